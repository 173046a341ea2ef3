// From the derivatives of a kernel's logarithm at some pairs to the sums of the kernel's own.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/summation/detail/pair_kernel.hpp"

namespace hawkes::detail {

/// Rows of working memory, each with an entry for every pair of a chunk. The temporal stage's rows start at `time`.
struct PairRows {
  static constexpr std::size_t chunk = 32;  ///< In rows of `lanes` pairs. A Hessian's rows then stay in the cache.
  static constexpr std::size_t stride = (chunk + 1) * lanes;
  enum : std::size_t { lag, distance, mark, extra, weight, time };

  std::size_t space = time;
  std::size_t spread = time;
  std::size_t end = time;

  PairRows() = default;
  PairRows(const PairKernel& kernel, int order)
      : space(time + JetLayout{kernel.time.size, order}.components()),
        spread(space + JetLayout{kernel.space.size, order}.components()),
        end(spread + 2 + kernel.space.size) {}
};

/// For h = exp(L): ∇h = h ∇L and ∇²h = h (∇L ∇Lᵀ + ∇²L).
class PairProducts {
 public:
  PairProducts() = default;

  /// Without `outer`, ∇L ∇Lᵀ is left out.
  PairProducts(const PairKernel& kernel, int order, bool outer) : rows_(kernel, order), layout_{kernel.size(), order} {
    const std::vector<std::size_t> rows = locate(kernel);
    for (std::size_t c = 1; c < rows.size(); ++c) {
      if (rows[c] != none) add_product(none, rows[c], c);
    }
    for (std::size_t k = 0; k < layout_.size && order >= 2 && outer; ++k) {
      for (std::size_t l = 0; l <= k; ++l)
        add_product(rows[JetLayout::first(k)], rows[JetLayout::first(l)], layout_.second(k, l));
    }
  }

  /// In doubles, after the rows.
  [[nodiscard]] std::size_t spare() const { return groups_.size() * Group::most * lanes; }

  /// Adds to each derivative's `lanes` sums, from the first `count` entries of the rows.
  void add(std::size_t count, double* rows, double* sums, InstructionSet instructions) const {
    if (multiply(count, rows, sums, instructions, false)) return;
    // Where h is 0, L and its derivatives may be infinite or undefined.
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t r = PairRows::time; r < rows_.spread && rows[PairRows::weight * stride + i] == 0; ++r)
        rows[r * stride + i] = 0;
    }
    multiply(count, rows, sums, instructions, true);
  }

 private:
  static constexpr std::size_t stride = PairRows::stride;
  static constexpr std::size_t none = ~std::size_t{0};

  /// The sums of h times a common row times each of a few others. They are independent, which hides their latency.
  struct Group {
    static constexpr std::size_t most = 4;
    std::size_t common;
    std::size_t size = 0;
    std::array<std::size_t, most> rows{};
    std::array<std::size_t, most> components{};
  };

  void add_product(std::size_t common, std::size_t row, std::size_t component) {
    if (groups_.empty() || groups_.back().common != common || groups_.back().size == Group::most)
      groups_.emplace_back(Group{common}).rows.fill(row);
    Group& group = groups_.back();
    group.rows[group.size] = row;
    group.components[group.size++] = component;
  }

  /// For each component, the row with that derivative of L. A spread stretches a length, so its derivatives are those
  /// in the logarithm of that length, times half the mark.
  std::vector<std::size_t> locate(const PairKernel& kernel) {
    std::vector<std::size_t> rows(layout_.components(), none);
    const auto locate_factor = [&](std::size_t size, std::size_t offset, std::size_t row) {
      const JetLayout own{size, layout_.order};
      for (std::size_t k = 0; k < size; ++k) {
        rows[JetLayout::first(offset + k)] = row + JetLayout::first(k);
        for (std::size_t l = 0; l <= k && own.order >= 2; ++l)
          rows[layout_.second(offset + k, offset + l)] = row + own.second(k, l);
      }
    };
    const std::size_t time_size = kernel.time.size;
    locate_factor(time_size, 0, PairRows::time);
    locate_factor(kernel.space.size, time_size, rows_.space);
    if (kernel.productivity) rows[JetLayout::first(time_size + kernel.space.size)] = PairRows::mark;
    if (!kernel.spread_of) return rows;
    const std::size_t spread = layout_.size - 1;
    const std::size_t length = time_size + *kernel.spread_of;
    const auto stretch = [&](std::size_t from, std::size_t to) {
      rows[to] = rows_.spread + stretched_.size();
      stretched_.push_back(rows[from]);
    };
    stretch(JetLayout::first(length), JetLayout::first(spread));
    if (layout_.order < 2) return rows;
    for (std::size_t k = time_size; k < time_size + kernel.space.size; ++k)
      stretch(layout_.second(length, k), layout_.second(spread, k));
    stretch(layout_.second(spread, length), layout_.second(spread, spread));
    return rows;
  }

  /// Unless it is `final`, it adds nothing and returns false if any sum is not finite.
  bool multiply(std::size_t count, double* rows, double* sums, InstructionSet instructions, bool final) const {
    bool added = false;
    vectorised(instructions, [&]<std::size_t W>() HAWKES_LOOP {
      using P = Pack<W, lanes / W>;
      for (std::size_t k = 0; k < stretched_.size(); ++k) {
        const double* const from = rows + stretched_[k] * stride;
        double* const to = rows + (rows_.spread + k) * stride;
        for (std::size_t i = 0; i < count; i += lanes)
          (0.5 * P::load(rows + PairRows::mark * stride + i) * P::load(from + i)).store(to + i);
      }
      double* const results = rows + rows_.end * stride;
      double* result = results;
      P all(0.0);
      for (const Group& group : groups_) {
        const double* const common = group.common != none ? rows + group.common * stride : nullptr;
        std::array<const double*, Group::most> others;
        std::array<P, Group::most> totals;
        HAWKES_UNROLL
        for (std::size_t k = 0; k < Group::most; ++k) others[k] = rows + group.rows[k] * stride, totals[k] = 0.0;
        for (std::size_t i = 0; i < count; i += lanes) {
          P factor = P::load(rows + PairRows::weight * stride + i);
          if (common != nullptr) factor *= P::load(common + i);
          HAWKES_UNROLL
          for (std::size_t k = 0; k < Group::most; ++k) totals[k] += factor * P::load(others[k] + i);
        }
        HAWKES_UNROLL
        for (std::size_t k = 0; k < Group::most; ++k, result += lanes) totals[k].store(result);
        all += (totals[0] + totals[1]) + (totals[2] + totals[3]);
      }
      added = final || std::isfinite(all.sum());
      for (std::size_t g = 0; g < groups_.size() && added; ++g) {
        for (std::size_t k = 0; k < groups_[g].size; ++k)
          P::load(results + (g * Group::most + k) * lanes).add_to(sums + groups_[g].components[k] * lanes);
      }
    });
    return added;
  }

  PairRows rows_;
  JetLayout layout_;
  List<Group> groups_;
  std::vector<std::size_t> stretched_;  ///< For each row from `rows_.spread` on, the row that it is made from.
};

}  // namespace hawkes::detail
