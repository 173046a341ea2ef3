// Ozaki's recursion: O(N) sums over earlier events, for each exponential of a mixture.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <utility>

#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/core/detail/executor.hpp"
#include "hawkes/numeric/detail/decayed_sums.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/summation/detail/jet_arrays.hpp"
#include "hawkes/summation/detail/mixture.hpp"
#include "hawkes/summation/detail/sum_call.hpp"

namespace hawkes::detail {

/// The sums A_p(i) of u^p exp(-rate · u) over the events before i follow from those of event i - 1. Tied events are
/// held back and released together when time moves on.
///
/// To use vectors and threads, the events are cut into runs, one to a lane. A first pass finds what each run leaves
/// behind, which for a fast rate takes only its last few events. A scan turns that into the state at the start of each
/// run, and a second pass gives the results.
class Recursion {
 public:
  Recursion(const Points& points, const Executor& executor)
      : points_(points),
        executor_(executor),
        steps_(std::min<std::size_t>(256, padded(points.size) / lanes)),
        tasks_((points.size + steps_ * lanes - 1) / (steps_ * lanes)),
        gaps_(tasks_ * steps_ * lanes),
        released_(gaps_.size()),
        ages_(tasks_ * steps_),
        spans_(tasks_ * lanes, 0.0) {
    for (std::size_t i = 0; i < points.size && points.has_marks(); ++i) {
      widest_mark_ = std::max(widest_mark_, std::abs(points.mark[i] - points.mark[0]));
    }
    arrange([](std::size_t /*event*/) { return 1.0; });
    executor.for_each(tasks_, [&](std::size_t task) { measure_runs(task); });
  }

  /// With `marked`, each event has the weight exp(productivity · mark), and the productivity is one more parameter.
  /// `tilts` are the logarithms of further weights, or empty.
  void sum(const Mixture& mixture, bool marked, double productivity, Values tilts, JetArrays& out) {
    List<List<Tap>> taps(mixture.rates.size());
    const auto last_extra = static_cast<std::size_t>(marked ? mixture.layout.order : 0);
    for (std::size_t extra = 0; extra <= last_extra; ++extra) {
      if (marked || !tilts.empty()) {
        arrange([&](std::size_t i) {
          const double mark = marked ? points_.mark[i] : 0;
          return std::exp(productivity * mark + (tilts.empty() ? 0 : tilts[i])) * (extra == 0   ? 1
                                                                                   : extra == 1 ? mark
                                                                                                : mark * mark);
        });
      }
      for (std::size_t k = 0; k < taps.size(); ++k) {
        taps[k] = taps_of(mixture, k, marked);
        taps[k].erase_if([&](const Tap& tap) { return tap.extra != extra; });
      }
      // Past this many time scales, all of a run's older events together are below the rounding of its newest,
      // if that is a source: exp(-45) is 3e-20.
      const double memory =
          !points_.roles.empty() || !tilts.empty()
              ? infinity
              : 45 + std::log(static_cast<double>(points_.size)) + 2 * std::abs(productivity) * widest_mark_;
      Buffer states(tasks_ * taps.size() * state_size, 0.0);
      executor_.for_each(tasks_, [&](std::size_t task) { summarise_runs(task, mixture, memory, states); });
      scan(mixture, states);
      executor_.for_each(tasks_, [&](std::size_t task) { finish_runs(task, mixture, taps, states, extra == 0, out); });
    }
  }

 private:
  /// The gap at the start of a sequence: it decays everything to exactly 0, and 256 of them still add up.
  static constexpr double forever = 1e300;
  static constexpr std::size_t state_size = 3 * lanes;

  /// Stores, by task, step and lane, the gap before each event and the weight that is released over it.
  template <std::invocable<std::size_t> Weight>
  void arrange(const Weight& weight) {
    const Segment* segment = points_.segments.data();
    double held = 0;
    std::size_t i = 0;
    for (std::size_t run = 0; run < tasks_ * lanes; ++run) {
      std::size_t slot = run / lanes * steps_ * lanes + run % lanes;
      for (std::size_t step = 0; step < steps_; ++step, ++i, slot += lanes) {
        gaps_[slot] = released_[slot] = 0;
        if (i >= points_.size) continue;
        while (segment->end <= i) ++segment;
        gaps_[slot] = i == segment->begin ? forever : points_.t[i] - points_.t[i - 1];
        if (gaps_[slot] > 0) released_[slot] = std::exchange(held, 0.0);
        held += points_.is_source(i) ? weight(i) : 0;
      }
    }
  }

  /// For each step, the least over the lanes of the time from its release to the run's last release.
  void measure_runs(std::size_t task) {
    const double* const gaps = &gaps_[task * steps_ * lanes];
    std::array<double, lanes> ages{};
    double* const spans = &spans_[task * lanes];
    for (std::size_t step = steps_; step-- > 0;) {
      double least = infinity;
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        if (spans[lane] > 0) ages[lane] += gaps[step * lanes + lane];
        spans[lane] += gaps[step * lanes + lane];
        least = std::min(least, ages[lane]);
      }
      ages_[task * steps_ + step] = least;
    }
  }

  /// Carries `state` from step `first` to the end of the runs. Each step's sums go to `trace`, by power, if it is
  /// given.
  void advance(std::size_t task, std::size_t first, double rate, bool moments, double* state, double* trace) const {
    const double* const gaps = &gaps_[task * steps_ * lanes];
    const double* const released = &released_[task * steps_ * lanes];
    const std::size_t count = steps_ * lanes;
    vectorised(executor_.instructions, [=]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      for (std::size_t lane = 0; lane < lanes; lane += P::size) {
        DecayedSums<P> sums{P::load(state + lane), P::load(state + lanes + lane), P::load(state + 2 * lanes + lane)};
        for (std::size_t i = first * lanes + lane; i < count; i += lanes) {
          const P gap = P::load(gaps + i);
          sums.plain += P::load(released + i);
          sums.age(exp_bounded(-rate * gap), gap, moments ? 3 : 1);
          if (trace == nullptr) continue;
          sums.plain.store(trace + i);
          if (!moments) continue;
          sums.once.store(trace + count + i);
          sums.twice.store(trace + 2 * count + i);
        }
        sums.plain.store(state + lane);
        sums.once.store(state + lanes + lane);
        sums.twice.store(state + 2 * lanes + lane);
      }
    });
  }

  void summarise_runs(std::size_t task, const Mixture& mixture, double memory, Buffer& states) const {
    const double* const ages = &ages_[task * steps_];
    for (std::size_t k = 0; k < mixture.rates.size(); ++k) {
      const double oldest = memory / mixture.rates[k];
      const double* const first = std::partition_point(ages, ages + steps_, [&](double age) { return age > oldest; });
      advance(task, static_cast<std::size_t>(first - ages), mixture.rates[k], mixture.powers > 1,
              &states[(task * mixture.rates.size() + k) * state_size], nullptr);
    }
  }

  /// Replaces what each run leaves behind by what it starts with.
  void scan(const Mixture& mixture, Buffer& states) const {
    executor_.for_each(mixture.rates.size(), [&](std::size_t k) {
      DecayedSums<double> carried{};
      for (std::size_t run = 0; run < tasks_ * lanes; ++run) {
        double* const state = &states[(run / lanes * mixture.rates.size() + k) * state_size + run % lanes];
        const double span = spans_[run];
        const double decay = mixture.rates[k] * span < 700 ? std::exp(-mixture.rates[k] * span) : 0;
        DecayedSums<double> next = carried;
        next.age(decay, span, 3);
        next.plain += std::exchange(state[0], carried.plain);
        next.once += std::exchange(state[lanes], carried.once);
        next.twice += std::exchange(state[2 * lanes], carried.twice);
        carried = next;
      }
    });
  }

  void finish_runs(std::size_t task, const Mixture& mixture, const List<List<Tap>>& taps, Buffer& states,
                   bool overwrite, JetArrays& out) const {
    const std::size_t count = steps_ * lanes;
    const std::size_t components = out.layout().components();
    Buffer work((3 + components) * count);
    double* const totals = &work[3 * count];
    std::fill_n(totals, components * count, 0.0);
    for (std::size_t k = 0; k < taps.size(); ++k) {
      advance(task, 0, mixture.rates[k], mixture.powers > 1, &states[(task * taps.size() + k) * state_size],
              work.data());
      for (const Tap& tap : taps[k]) {
        vectorised(executor_.instructions, [count, factor = tap.coefficient, from = &work[tap.power * count],
                                            to = totals + tap.component * count]<std::size_t W>() HAWKES_LOOP {
          using P = WidePack<W>;
          for (std::size_t i = 0; i < count; i += P::size) (factor * P::load(from + i)).add_to(to + i);
        });
      }
    }
    for (std::size_t c = 0; c < components; ++c) {
      for (std::size_t lane = 0, begin = task * count; lane < lanes && begin < points_.size; ++lane, begin += steps_) {
        const double* const from = totals + c * count + lane;
        double* const to = out[c] + begin;
        const std::size_t length = std::min(steps_, points_.size - begin);
        if (overwrite) {
          for (std::size_t step = 0; step < length; ++step) to[step] = from[step * lanes];
        } else {
          for (std::size_t step = 0; step < length; ++step) to[step] += from[step * lanes];
        }
      }
    }
  }

  const Points& points_;
  Executor executor_;
  std::size_t steps_;  ///< Events in a run.
  std::size_t tasks_;  ///< Each has one run for each lane.
  Buffer gaps_;
  Buffer released_;
  Buffer ages_;
  Buffer spans_;
  double widest_mark_ = 0;
};

/// Serves every target, if the kernel is a sum of exponentials with fewer terms than a pair sum has.
inline const char* try_recursion(SumCall& call) {
  const auto mixture = call.checked_mixture(0.5 * call.accuracy.tolerance);
  call.all_done = mixture && 2 * mixture->rates.size() <= call.longest_sequence;
  if (call.all_done) {
    call.kept<Recursion>(call.points, call.executor)
        .sum(*mixture, call.kernel.productivity, call.kernel.productivity_at(call.values), call.tilts, call.out);
  }
  return "recursion";
}

}  // namespace hawkes::detail
