// The kernel summed over earlier events by their type, at the events of one target type.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/pair_sums.hpp"
#include "hawkes/numeric/detail/buffer.hpp"
#include "hawkes/numeric/detail/decayed_sums.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/summation/detail/all_pairs.hpp"
#include "hawkes/summation/detail/tail_bounds.hpp"

namespace hawkes::detail {

/// How to sum at given kernel parameters. It is shared by all target types.
struct ExcitationPlan {
  JetLayout layout;
  InstructionSet instructions;
  double tolerance;
  std::optional<Mixture> mixture;  ///< For the recursion; without it, pairs are summed.
  List<List<Tap>> taps;
  Stage log_density;
  std::optional<TailTable> tail;

  ExcitationPlan(const Factor& kernel, Values values, int order, const TypedCatalogue& events, double allowed,
                 InstructionSet set)
      : layout{kernel.size, order},
        instructions(set),
        tolerance(allowed),
        log_density(kernel.log_density(values, order, set)) {
    if (tolerance == 0 || events.longest_lag == 0) return;
    double visited =
        static_cast<double>(events.size) / static_cast<double>(2 * events.segments.size());  // sources, by a pair sum
    if (kernel.log_tail_bound) {
      const ScalarFunction bound = kernel.log_tail_bound(values);
      tail.emplace([&](double lag) { return bound(std::max(lag, events.least_gap)); },
                   std::exp(bound(events.least_gap)), events.longest_lag);
      visited *= std::min(1.0, 2 * tail->reach(1e-6 * tolerance * tail->peak()) / events.longest_lag);
    }
    if (!kernel.mixture || tolerance < 1e-12) return;
    const LagRange range{events.least_gap, events.longest_lag, tolerance / 2};
    mixture = kernel.mixture(values, order, range);
    const bool cheaper = static_cast<double>(mixture->rates.size() * events.types()) < 3 * visited;
    if (!cheaper || !matches_density(*mixture, kernel.scalar_log_density(values), range)) mixture.reset();
    for (std::size_t k = 0; mixture && k < mixture->rates.size(); ++k) taps.push_back(taps_of(*mixture, k, false));
  }
};

/// Visits events in order. With the recursion each type's state is carried from one visit to the next, so one target
/// costs O(N + its events · K) and all of them O(N · K).
class Excitation {
 public:
  /// `column` is the target's background and then its weights. Its rates are within the plan's tolerance.
  Excitation(const ExcitationPlan& plan, const TypedCatalogue& events, Values column)
      : plan_(plan),
        events_(events),
        column_(column),
        width_(padded(events.types())),
        largest_weight_(std::max(0.01, *std::max_element(column.begin() + 1, column.end()))),
        sums_(plan.layout.components() * width_),
        state_(plan.mixture ? plan.mixture->rates.size() * plan.mixture->powers * width_ : 0),
        lags_(chunk),
        terms_(plan.layout.components() * chunk) {}

  void move_to(std::size_t event) {
    if (segment_ == nullptr || event >= segment_->end) {
      segment_ = segment_at(events_, event);
      added_ = segment_->begin;
      now_ = events_.t[event];
      std::fill_n(state_.data(), state_.size(), 0.0);
    }
    const double time = events_.t[event];
    const bool tied = event > added_ && events_.t[event - 1] == time;
    const std::size_t end = tied ? events_.first_from(added_, event, time) : event;
    std::fill_n(sums_.data(), sums_.size(), 0.0);
    plan_.mixture ? recur(end, time) : sum_pairs(end, time);
  }

  /// One component of the sums, by source type, padded with zeros.
  const double* operator[](std::size_t component) const { return &sums_[component * width_]; }

 private:
  static constexpr std::size_t chunk = 128;

  void load_lags(std::size_t begin, std::size_t count, double time) {
    for (std::size_t j = 0; j < count; ++j) lags_[j] = time - events_.t[begin + j];
    std::fill(&lags_[count], &lags_[padded(count)], lags_[0]);
  }

  void recur(std::size_t end, double time) {
    const std::size_t powers = plan_.mixture->powers;
    const std::vector<double>& rates = plan_.mixture->rates;
    const double gap = time - std::exchange(now_, time);
    vectorised(plan_.instructions, [&]<std::size_t W>() HAWKES_LOOP {
      using P = Pack<W>;
      for (std::size_t k = 0; k < rates.size(); ++k) {
        double* const state = &state_[k * powers * width_];
        const P decay = exp_bounded(P(-rates[k] * gap));
        for (std::size_t j = 0; j < width_; j += W) {
          // Dropping what is below 1e-290 keeps subnormal numbers, which are slow, out of the state.
          DecayedSums<P> sums{P::load(state + j), powers > 1 ? P::load(state + width_ + j) : P(0.0),
                              powers > 2 ? P::load(state + 2 * width_ + j) : P(0.0)};
          sums.age(if_less(decay * sums.plain, 1e-290, 0.0, decay), gap, powers);
          sums.plain.store(state + j);
          if (powers > 1) sums.once.store(state + width_ + j);
          if (powers > 2) sums.twice.store(state + 2 * width_ + j);
        }
      }
      for (std::size_t count = 0; added_ < end; added_ += count) {
        load_lags(added_, count = std::min(chunk, end - added_), time);
        for (std::size_t k = 0; k < rates.size(); ++k) {
          for (std::size_t j = 0; j < count; j += W) exp_bounded(-rates[k] * P::load(&lags_[j])).store(&terms_[j]);
          add_by_type(&state_[k * powers * width_], count, powers);
        }
      }
      for (std::size_t k = 0; k < rates.size(); ++k) {
        for (const Tap& tap : plan_.taps[k]) {
          const double* const from = &state_[(k * powers + tap.power) * width_];
          for (std::size_t j = 0; j < width_; j += W)
            P::load(from + j).add_times_to(tap.coefficient, &sums_[tap.component * width_ + j]);
        }
      }
    });
  }

  void add_by_type(double* state, std::size_t count, std::size_t powers) const {
    for (std::size_t j = 0; j < count; ++j) {
      double* const own = state + events_.type[added_ + j];
      const double term = terms_[j];
      const double lag = lags_[j];
      own[0] += term;
      if (powers > 1) own[width_] += term * lag;
      if (powers > 2) own[2 * width_] += term * lag * lag;
    }
  }

  /// Backwards, until a bound on all that is left is within the tolerance of the rate so far.
  void sum_pairs(std::size_t end, double time) {
    double rate = column_[0];
    for (std::size_t step = 2 * lanes; end > segment_->begin; step = std::min(chunk, 2 * step)) {
      const std::size_t left = end - segment_->begin;
      if (plan_.tail && static_cast<double>(left) * largest_weight_ * plan_.tail->from(time - events_.t[end - 1]) <=
                            plan_.tolerance * rate)
        return;
      const std::size_t count = std::min(step, left);
      load_lags(end -= count, count, time);
      plan_.log_density(lags_.data(), padded(count), terms_.data(), chunk);
      vectorised(plan_.instructions, [&]<std::size_t W>() HAWKES_LOOP {
        for (std::size_t j = 0; j < count; j += W) exp_bounded(Pack<W>::load(&terms_[j])).store(&terms_[j]);
      });
      for (std::size_t j = 0; j < count; ++j) {
        if (terms_[j] != 0) add_pair(events_.type[end + j], &terms_[j]);
        rate += column_[1 + events_.type[end + j]] * terms_[j];
      }
    }
  }

  /// From the density and the derivatives of its logarithm.
  void add_pair(Index source, const double* term) {
    const JetLayout& layout = plan_.layout;
    sums_[source] += term[0];
    for (std::size_t k = 0; k < layout.size && layout.order >= 1; ++k) {
      const double slope = term[JetLayout::first(k) * chunk];
      sums_[JetLayout::first(k) * width_ + source] += term[0] * slope;
      for (std::size_t l = 0; l <= k && layout.order >= 2; ++l) {
        const std::size_t second = layout.second(k, l);
        sums_[second * width_ + source] += term[0] * (slope * term[JetLayout::first(l) * chunk] + term[second * chunk]);
      }
    }
  }

  const ExcitationPlan& plan_;
  const TypedCatalogue& events_;
  Values column_;
  std::size_t width_;
  double largest_weight_;  ///< At least 0.01, which keeps derivatives in weights near 0 accurate.
  Buffer sums_;
  Buffer state_;  ///< By exponential, power of the lag, then type.
  Buffer lags_;
  Buffer terms_;
  const Segment* segment_ = nullptr;
  std::size_t added_ = 0;  ///< The events before this are in the state.
  double now_ = 0;
};

/// For one kernel in time alone without marks. It takes all the source types at once, which suits a full matrix.
class ExcitationPairs final : public PairSums {
 public:
  ExcitationPairs(const TypedData& of, const TypedLayout& in, Values at, int highest)
      : PairSums(of, in, at, highest),
        plan_(data.recipe.linear.triggers[0].kernel.time, kernel, order, data.events, data.options.tolerance,
              data.executor.instructions) {}

  [[nodiscard]] Reader open(std::size_t target, double least) const override {
    const List<TypedLayout::Pair>& pairs = layout.columns[target];
    const auto column = std::make_shared<Vector>(1 + layout.types());
    (*column)[0] = least;
    for (std::size_t n = 0; n < pairs.size(); ++n) (*column)[1 + pairs[n].source] = values[layout.weight(target, n)];
    return [this, target, column, sums = std::make_shared<Excitation>(plan_, data.events, *column)](
               const Block& block, double* out, std::size_t stride) {
      const List<TypedLayout::Pair>& own = layout.columns[target];
      for (std::size_t i = 0; i < padded(block.count); ++i) {
        if (i < block.count) sums->move_to(data.events.members[target][block.begin + i]);
        for (std::size_t c = 0; c < rows.size; ++c) {
          const double* const by_source = (*sums)[c];
          for (std::size_t n = 0; n < own.size(); ++n) out[(n * rows.size + c) * stride + i] = by_source[own[n].source];
        }
      }
    };
  }

 private:
  ExcitationPlan plan_;
};

}  // namespace hawkes::detail
