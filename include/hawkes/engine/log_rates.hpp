// The sum of log λ over the scored events, with the sums that its derivatives are made of.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <utility>
#include <vector>

#include "hawkes/engine/term.hpp"
#include "hawkes/numeric/compensated_sum.hpp"

namespace hawkes::detail {

/// A term at given parameter values.
struct TermState {
  const Term& term;
  const TermSums& sums;
  Values all;

  [[nodiscard]] JetLayout layout() const { return {term.shape.size(), sums.request.order}; }
  /// The value and the first derivatives, where they were computed.
  [[nodiscard]] std::size_t features() const { return layout().order > 0 ? 1 + layout().size : 1; }
  [[nodiscard]] double shape_at(std::size_t event) const {
    return term.scale_at(event) * (term.flat() ? 1 : sums.rates[0][event]);
  }
  [[nodiscard]] double rate_at(std::size_t event) const { return term.weight_at(all, event) * shape_at(event); }
  [[nodiscard]] double mass() const { return term.total_weight(all) * sums.mass[0]; }
};

/// With r the vector of a term's components at an event, times its scale and divided by λ:
struct LogRateSums {
  double value = 0;  ///< Σ log λ; -infinity if some λ is 0.
  bool overflow = false;
  std::array<std::vector<double>, 2> linear;  ///< Σ r, for the background and the trigger.
  /// Σ r rᵀ over the features of both terms, as a lower triangle by rows. For EM, it is instead Σ r rᵀ / r[0] over
  /// those of the background alone.
  std::vector<double> products;
};

class LogRates {
 public:
  LogRates(const Catalogue& catalogue, const Executor& executor) : executor_(executor) {
    for (const Segment& segment : catalogue.segments) {
      for (std::size_t i = segment.scored; i < segment.end; i = blocks_.back().second) {
        const bool joins = !blocks_.empty() && blocks_.back().second == i && i - blocks_.back().first < block;
        if (!joins) blocks_.emplace_back(i, i);
        blocks_.back().second = std::min(segment.end, blocks_.back().first + block);
      }
    }
  }

  [[nodiscard]] LogRateSums sum(const TermState& background, const TermState& trigger, const Request& request) const {
    const std::size_t features = background.features() + trigger.features();
    const std::size_t split = background.layout().components();
    const std::size_t linear = request.order > 0 ? split + trigger.layout().components() : 0;
    const std::size_t width = 3 + linear + (request.order > 1 ? features * (features + 1) / 2 : 0);
    constexpr std::size_t grain = 16;
    std::vector<double> partial((blocks_.size() + grain - 1) / grain * width);
    executor_.for_ranges(blocks_.size(), grain, [&](std::size_t begin, std::size_t end) {
      Buffer work((4 + features) * stride);
      std::fill_n(&work[stride], stride, 1.0);
      double* const totals = &partial[begin / grain * width];
      for (std::size_t b = begin; b < end; ++b) {
        add_logs(background, trigger, blocks_[b], request.order > 0, work.data(), totals);
        if (request.order > 0) add_derivatives(background, trigger, blocks_[b], request, work.data(), totals + 3);
      }
    });

    std::vector<double> totals(width);
    for (std::size_t c = 0; c < width; ++c) {
      CompensatedSum total;
      for (std::size_t k = c; k < partial.size(); k += width) total += partial[k];
      totals[c] = total.value();
    }
    LogRateSums result{totals[2] > 0 ? -infinity : totals[0], !(totals[1] < 1e300), {}, {}};
    if (request.order == 0) return result;
    const double* const first = totals.data() + 3;
    result.linear = {std::vector(first, first + split), std::vector(first + split, first + linear)};
    result.products.assign(first + linear, first + width - 3);
    return result;
  }

 private:
  static constexpr std::size_t block = 256;
  static constexpr std::size_t stride = block + lanes;
  using Block = std::pair<std::size_t, std::size_t>;

  // Rows of working memory: 1 / λ; ones; cell weights; a spare; then the features.
  static const double* row_of(const TermState& state, std::size_t component, const Block& range, const double* work) {
    return state.term.flat() ? work + stride : state.sums.rates[component] + range.first;
  }

  /// Adds Σ log λ, a total that shows overflow or a negative rate, and a flag for a zero rate. The logarithm is taken
  /// once, of the product of the mantissas, and the exponents are added up.
  void add_logs(const TermState& background, const TermState& trigger, const Block& range, bool invert, double* work,
                double* totals) const {
    const std::size_t count = range.second - range.first;
    const double* shape = row_of(background, 0, range, work);
    double weight = background.term.scale * background.term.weight_at(background.all, range.first);
    if (!background.term.cell.empty()) {
      for (std::size_t i = 0; i < padded(count); ++i) work[2 * stride + i] = background.rate_at(range.first + i);
      shape = work + 2 * stride;
      weight = 1;
    }
    const double* const excitation = row_of(trigger, 0, range, work);
    const double ratio = trigger.term.weight_at(trigger.all, 0);
    vectorised(executor_.instructions, [=]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      P size(0.0);
      for (std::size_t i = 0; i < padded(count); i += P::size) {
        const P rate = weight * P::load(shape + i) + ratio * P::load(excitation + i);
        size += P::load(shape + i) + P::load(excitation + i) + if_less(rate, 0.0, infinity, rate);
        rate.store(work + i);
      }
      std::fill(work + count, work + padded(count), 1.0);
      P mantissas(1.0);
      P exponents(0.0);
      P least(1.0);
      for (std::size_t i = 0; i < padded(count); i += P::size) {
        const P rate = P::load(work + i);
        least = if_less(rate, least, rate, least);
        mantissas *= rate.bits_and((1ULL << 52) - 1).bits_plus(std::bit_cast<std::uint64_t>(1.0));
        exponents += rate.bits_right(52).bits_plus(std::bit_cast<std::uint64_t>(0x1p52)) - (0x1p52 + 1023);
        if (invert) (1.0 / rate).store(work + i);
      }
      std::fill(work + count, work + padded(count), 0.0);
      totals[0] += (log(mantissas) + std::numbers::ln2 * exponents).sum();
      totals[1] += size.sum();
      totals[2] += if_less(least, std::numeric_limits<double>::min(), 1.0, 0.0).sum();
    });
  }

  /// Σ a · b · factor. The terms are kept in `terms` if it is given.
  double dot(const double* a, const double* b, double factor, std::size_t count, double* terms = nullptr) const {
    double result = 0;
    vectorised(executor_.instructions, [=, &result]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      P total(0.0);
      if (terms == nullptr) {
        for (std::size_t i = 0; i < count; i += P::size) total += P::load(a + i) * P::load(b + i);
        total *= factor;
      } else {
        for (std::size_t i = 0; i < count; i += P::size) {
          const P term = P::load(a + i) * P::load(b + i) * factor;
          term.store(terms + i);
          total += term;
        }
      }
      result = total.sum();
    });
    return result;
  }

  void add_derivatives(const TermState& background, const TermState& trigger, const Block& range,
                       const Request& request, double* work, double* totals) const {
    const std::size_t count = padded(range.second - range.first);
    double* const features = work + 4 * stride;
    std::size_t made = 0;
    for (const TermState* state : {&background, &trigger}) {
      for (std::size_t c = 0; c < state->layout().components(); ++c) {
        double* const keep = request.order > 1 && c < state->features() ? features + made++ * stride : nullptr;
        *totals++ += dot(work, row_of(*state, c, range, work), state->term.scale, count, keep);
      }
    }
    const bool complete = request.kind == Request::complete;
    for (std::size_t k = 0; k < (complete ? background.features() : made); ++k) {
      const double* left = features + k * stride;
      if (complete) {
        for (std::size_t i = 0; i < count; ++i) work[3 * stride + i] = features[i] > 0 ? left[i] / features[i] : 0;
        left = work + 3 * stride;
      }
      for (std::size_t l = 0; l <= k; ++l) *totals++ += dot(left, features + l * stride, 1, count);
    }
  }

  Executor executor_;
  std::vector<Block> blocks_;
};

}  // namespace hawkes::detail
