// One target type's share of the log-likelihood, with its derivatives.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <limits>
#include <optional>
#include <utility>

#include "hawkes/engine/detail/term_pass.hpp"
#include "hawkes/multivariate/detail/pair_sums.hpp"
#include "hawkes/multivariate/detail/target_share.hpp"
#include "hawkes/numeric/detail/compensated_sum.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/matrix_product.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

struct TypedRequest {
  int order = 0;
  bool kernel = true;        ///< Whether derivatives in the kernel's parameters are wanted.
  bool border_only = false;  ///< The curvature is then only that in what targets share, which is linear in the pairs.
  /// If not, the curvature leaves out the second derivatives of a background's shape. They average 0 at a maximum,
  /// and away from it they would make a block indefinite.
  bool exact = false;
};

/// With z the gradient of λ divided by λ, the gradient of Σ log λ is Σ z and its curvature is Σ z zᵀ - Σ ∇²λ / λ.
class TargetPass {
 public:
  /// Takes a block's intensities, the part of them that is background, and the rows of its pairs.
  using Watcher = Function<void(std::size_t target, const Block&, const double* rates, const double* background,
                                const double* rows, std::size_t stride)>;

  TargetPass(const PairSums& sums, const TypedRequest& request, std::size_t target)
      : sums_(sums),
        data_(sums.data),
        layout_(sums.layout),
        request_(request),
        target_(target),
        pairs_(layout_.columns[target].size()),
        own_(layout_.own_size(target)),
        level_(sums.values[layout_.level(target)]) {
    list_shared();
    if (const auto& engine = data_.types[target].background) {
      const int order = request.exact ? request.order : std::min(request.order, 1);
      const Vector own = data_.recipe.background_values(layout_.background_of(sums.values, target));
      state_ = make_owned<TermState>(engine->state(0, own, 0, {.order = order}));
      if (order > 0) pass_.emplace(*state_, order, false, data_.executor.instructions);
    }
    from_ = request.order < 2 ? size() : request.border_only ? own_ : 0;
    products_ = size() - from_;
    first_linear_ = 2 + (pass_ ? pass_->width : 1);
    first_product_ = first_linear_ + (request.order > 0 ? pairs_ * sums.rows.size : 0);
  }

  /// The expected events of the background for each unit of its level.
  [[nodiscard]] double exposure() const { return state_ ? state_->unit_mass() : data_.events.duration; }

  /// No intensity is below this.
  [[nodiscard]] double least() const { return state_ ? state_->least() : level_ / data_.area; }

  /// The totals of some of the type's scored events: Σ log λ, a flag that is -infinity if a λ is 0 and not a number if
  /// one overflows, the weighted sums of the background and of each row, and Σ z zᵀ.
  struct Tally {
    Vector totals = {};  ///< Empty before the first block.
    CompensatedSum logs = {};
  };

  [[nodiscard]] Tally sum(std::size_t begin, std::size_t end, const Watcher& watcher) const {
    Tally tally;
    if (begin == end) return tally;
    const PairSums::Reader read = sums_.open(target_, least());
    const std::size_t stride = std::min(Block::stride, padded(end - begin));
    Buffer rows(pairs_ * sums_.rows.size * stride);
    Buffer work;
    for (Block block{begin, 0}; block.begin < end; block.begin += block.count) {
      block.count = std::min(Block::most, end - block.begin);
      read(block, rows.data(), stride);
      add(block, rows.data(), stride, watcher, work, tally);
    }
    return tally;
  }

  void add(const Block& block, const double* rows, std::size_t stride, const Watcher& watcher, Buffer& work,
           Tally& tally) const {
    data_.executor.stop_if_interrupted();
    Vector& totals = tally.totals;
    totals.resize(tally_size());
    work.resize((3 + TermPass::work_rows + layout_.background + products_) * Block::stride);
    double* const rates = work.data();
    double* const background = rates + Block::stride;
    double* const weights = background + Block::stride;
    double* const ones = weights + Block::stride;
    std::fill_n(ones, Block::stride, 1.0);
    std::fill_n(background, padded(block.count), 0.0);
    add_times(state_ ? level_ * state_->term->scale : level_ / data_.area,
              state_ ? state_->product(block, data_.executor.instructions, ones, weights) : ones, block, background);
    std::copy_n(background, padded(block.count), rates);
    each_term([&](std::size_t row, std::size_t /*term*/, std::size_t position) {
      if (sums_.values[position] > 0) add_times(sums_.values[position], &rows[row * stride], block, rates);
    });
    if (watcher) watcher(target_, block, rates, background, rows, stride);
    tally.logs += take_logs(rates, block.count, weights, totals[1]);
    if (request_.order > 0 && totals[1] == 0) weigh(block, weights, rows, stride, ones, totals.data());
    totals[0] = totals[1] == 0 ? tally.logs.value() : 0;
  }

  /// From the tallies of all its events, and the masses of each source type.
  [[nodiscard]] TargetShare finish(List<Tally> tallies, const List<Buffer>& masses) const {
    Vector totals;
    for (Tally& tally : tallies) {
      if (!tally.totals.empty())
        totals = totals.empty() ? std::move(tally.totals) : plus(std::move(totals), 1, tally.totals);
    }
    totals.resize(tally_size());
    TargetShare share{totals[0] + totals[1] - level_ * exposure()};
    share.shared = shared_;
    const std::size_t each = sums_.rows.size;
    const auto mass = [&](std::size_t row) { return masses[layout_.columns[target_][row / each].source][row % each]; };
    each_term([&](std::size_t row, std::size_t /*term*/, std::size_t position) {
      if (sums_.values[position] > 0) share.value -= sums_.values[position] * mass(row);
    });
    if (request_.order == 0) return share;
    share.gradient.resize(size());
    Square& curvature = share.curvature = Square(size() - from_);
    for (std::size_t a = 0; a < curvature.size; ++a) {
      for (std::size_t b = 0; b <= a; ++b)
        curvature(a, b) = curvature(b, a) = totals[first_product_ + a * products_ + b];
    }
    const auto bend = [&](std::size_t a, std::size_t b, double second) {
      if (std::min(a, b) >= from_) curvature(a - from_, b - from_) -= second;
    };
    finish_background(&totals[2], share.gradient, bend);
    each_term([&](std::size_t row, std::size_t term, std::size_t position) {
      const auto net = [&](std::size_t c) { return totals[first_linear_ + row + c] - mass(row + c); };
      const double weight = sums_.values[position];
      const JetLayout own = sums_.rows.terms[term];
      share.gradient[slot(position)] += net(0);
      for (std::size_t p = 0; p < own.size && own.order > 0; ++p) {
        const double slope = net(JetLayout::first(p));
        share.gradient[kernel_slot(term, p)] += weight * slope;
        bend(kernel_slot(term, p), slot(position), slope);
        bend(slot(position), kernel_slot(term, p), slope);
        for (std::size_t q = 0; q < own.size && own.order > 1 && weight > 0; ++q)
          bend(kernel_slot(term, p), kernel_slot(term, q), weight * net(own.second(p, q)));
      }
    });
    return share;
  }

 private:
  [[nodiscard]] std::size_t size() const { return own_ + shared_.size(); }
  [[nodiscard]] std::size_t tally_size() const { return first_product_ + products_ * products_; }

  void list_shared() {
    for (std::size_t a = layout_.border(); a < layout_.first_tied; ++a) shared_.push_back(a);
    for (std::size_t n = 0; n < pairs_; ++n) {
      const std::size_t first = layout_.weight(target_, n);
      for (std::size_t s = 0; s < layout_.terms && first >= layout_.border(); ++s) shared_.push_back(first + s);
    }
    std::sort(shared_.begin(), shared_.end());
    shared_.erase(std::unique(shared_.begin(), shared_.end()), shared_.end());
    first_kernel_ = size();
    for (std::size_t a = layout_.first_kernel; a < layout_.size() && request_.kernel; ++a) shared_.push_back(a);
  }

  /// The variable of a position in the layout.
  [[nodiscard]] std::size_t slot(std::size_t position) const {
    if (position < layout_.border()) return position - layout_.first[target_];
    return own_ + static_cast<std::size_t>(ranges::lower_bound(shared_, position) - shared_.begin());
  }
  [[nodiscard]] std::size_t kernel_slot(std::size_t term, std::size_t p) const {
    return first_kernel_ + data_.recipe.terms[term][p];
  }
  /// That of a parameter of the background's own engine.
  [[nodiscard]] std::size_t background_slot(std::size_t parameter) const {
    const Positions& order = data_.recipe.background;
    return slot(
        layout_.in_background(target_, static_cast<std::size_t>(ranges::find(order, parameter) - order.begin())));
  }

  /// Calls `visit(first row, term, position of the weight)` for each term of each pair.
  template <std::invocable<std::size_t, std::size_t, std::size_t> Visit>
  void each_term(const Visit& visit) const {
    for (std::size_t n = 0; n < pairs_; ++n) {
      const std::size_t first = layout_.weight(target_, n);
      for (std::size_t s = 0; s < layout_.terms; ++s) visit(n * sums_.rows.size + sums_.rows.first[s], s, first + s);
    }
  }

  void add_times(double factor, const double* row, const Block& block, double* to) const {
    vectorised(data_.executor.instructions, [=, count = block.count]<std::size_t W>() HAWKES_LOOP {
      for (std::size_t i = 0; i < count; i += lanes) Pack<W, lanes / W>::load(row + i).add_times_to(factor, to + i);
    });
  }

  /// Returns Σ log λ, and leaves 1 / λ in `weights`.
  double take_logs(double* rates, std::size_t count, double* weights, double& flag) const {
    std::fill(rates + count, rates + padded(count), 1.0);
    double result = 0;
    vectorised(data_.executor.instructions, [&]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      P total(0.0);
      P zeros(0.0);
      P overflows(0.0);
      for (std::size_t i = 0; i < count; i += P::size) {
        const P rate = P::load(rates + i);
        zeros += if_less(rate, std::numeric_limits<double>::min(), 1.0, 0.0);
        overflows += if_less(rate, largest_intensity, 0.0, 1.0);
        total += log(rate);
        (1.0 / rate).store(weights + i);
      }
      result = total.sum();
      if (zeros.sum() > 0) flag -= infinity;
      if (overflows.sum() > 0) flag = std::numeric_limits<double>::quiet_NaN();
    });
    std::fill(weights + count, weights + padded(count), 0.0);
    return result;
  }

  /// `work` has the rows of a TermPass, the background's slopes, and then z.
  void weigh(const Block& block, const double* weights, const double* rows, std::size_t stride, double* work,
             double* totals) const {
    const InstructionSet instructions = data_.executor.instructions;
    double* const slopes = work + TermPass::work_rows * Block::stride;
    double* const z = slopes + layout_.background * Block::stride;
    double* const scratch = work + Block::stride;
    const auto z_of = [&](std::size_t a) { return a >= from_ ? z + (a - from_) * Block::stride : nullptr; };
    for (std::size_t a = from_; a < from_ + products_; ++a) {
      if (a < layout_.own_background || a >= own_) std::fill_n(z_of(a), padded(block.count), 0.0);
    }
    if (pass_) {
      pass_->add(block, weights, work, totals + 2, slopes);
      for (std::size_t v = 0; v < pass_->variables.size(); ++v) {
        if (double* const to = z_of(background_slot(pass_->variables[v].parameters[0])))
          add_times(pass_->factors[v], slopes + v * Block::stride, block, to);
      }
    } else {
      totals[2] +=
          weighted_sum(weights, work, 1 / data_.area, block.count, instructions, z_of(slot(layout_.level(target_))));
    }
    each_term([&](std::size_t row, std::size_t term, std::size_t position) {
      const JetLayout own = sums_.rows.terms[term];
      const double weight = sums_.values[position];
      const auto add = [&](std::size_t c, double* terms) {
        totals[first_linear_ + row + c] +=
            weighted_sum(weights, rows + (row + c) * stride, 1, block.count, instructions, terms);
      };
      const bool tied = position >= layout_.border() && products_ > 0;
      add(0, tied ? scratch : z_of(slot(position)));
      if (tied) add_times(1, scratch, block, z_of(slot(position)));
      for (std::size_t c = 1; c < own.components() && (c <= own.size || weight > 0); ++c) {
        const bool enters = c <= own.size && weight > 0 && products_ > 0;
        add(c, enters ? scratch : nullptr);
        if (enters) add_times(weight, scratch, block, z_of(kernel_slot(term, c - 1)));
      }
    });
    add_gram(instructions, z, products_, padded(block.count), Block::stride, totals + first_product_);
  }

  void finish_background(const double* totals, Vector& gradient,
                         const Function<void(std::size_t, std::size_t, double)>& bend) const {
    if (!pass_) return void(gradient[slot(layout_.level(target_))] = *totals - exposure());
    const std::size_t count = layout_.background;
    Vector first(count);
    Square second(count);
    const Slopes out{first.data(), request_.exact && request_.order > 1 ? second.entries.data() : nullptr, count};
    pass_->finish(totals, out);
    subtract_product(state_->integrals, out);
    for (std::size_t a = 0; a < count; ++a) {
      gradient[background_slot(a)] = first[a];
      for (std::size_t b = 0; b < count; ++b) bend(background_slot(a), background_slot(b), second(a, b));
    }
  }

  const PairSums& sums_;
  const TypedData& data_;
  const TypedLayout& layout_;
  TypedRequest request_;
  std::size_t target_;
  std::size_t pairs_;
  std::size_t own_;
  double level_;
  Positions shared_;
  Owned<TermState> state_;  ///< Of a background with a shape.
  std::optional<TermPass> pass_;
  std::size_t first_kernel_ = 0;
  std::size_t from_ = 0;      ///< The first variable that has a curvature.
  std::size_t products_ = 0;  ///< The number of those.
  std::size_t first_linear_ = 0;
  std::size_t first_product_ = 0;
};

}  // namespace hawkes::detail
