// A kernel summed over some events at others, for scores and maps after a fit.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/process/detail/process.hpp"
#include "hawkes/summation/detail/far_field.hpp"
#include "hawkes/summation/detail/kernel_sum.hpp"
#include "hawkes/summation/detail/window_mass.hpp"

namespace hawkes::detail {

/// The scored events for which `wanted` holds, as the targets of a sum.
inline Points scored_points(const Catalogue& events, const Function<bool(std::size_t)>& wanted = {}) {
  std::vector<Index> chosen;
  for (const Segment& segment : events.segments) {
    for (std::size_t i = segment.scored; i < segment.end; ++i) {
      if (!wanted || wanted(i)) chosen.push_back(static_cast<Index>(i));
    }
  }
  return targets_among(events, chosen);
}

/// An intensity at some targets, with its integral over their windows.
struct LaterRates {
  const Points& targets;
  Vector rates = Vector(targets.size);
  double mass = 0;
  SampledErrors errors = {};

  /// Adds the background that a forecast would use, which sees the history alone. Without `places`, its rate is that
  /// over the whole plane or the boundary.
  void add_background(const Clusters::Stream& stream, const Scoring& scoring, bool places, const Executor& executor) {
    for (std::size_t s = 0; s < targets.segments.size(); ++s) {
      const Segment& segment = targets.segments[s];
      if (!is_watched(segment)) continue;
      const Law law = stream.law(scoring.outlook(s));
      const Vector in_time = values_of(law.rates, {targets.t.data() + segment.begin, segment.size()});
      mass += law.integral(segment.start_time, segment.end_time);
      // The density of a smoother is a sum over its recent events, so tasks are short.
      executor.for_ranges(segment.size(), 64, [&](std::size_t begin, std::size_t end) {
        for (std::size_t i = segment.begin + begin; i < segment.begin + end; ++i) {
          const double density = !places ? 1
                                 : !targets.zones.empty()
                                     ? law.zone_density({targets.x[i], targets.y[i]}, targets.zones[i])
                                 : law.density ? law.density(targets.t[i], {targets.x[i], targets.y[i]}, scoring.extend)
                                               : 1 / scoring.options.area.value_or(1);
          rates[i] += law.level * in_time[i - segment.begin] * density;
        }
      });
    }
  }

  /// Adds `weight` times a kernel's sum over the sources. The error is within the tolerance of that sum plus `floor`.
  /// The sources have the logarithms of further weights, or none: `tilts` in the sum, and `mass_tilts` in its integral.
  void add(const Points& sources, PairKernel kernel, LinearMethod linear, Values own, double weight, double floor,
           const SumSettings& settings, Values tilts = {}, Values mass_tilts = {}) {
    if (weight == 0) return;
    kernel.tilted = !tilts.empty();
    // These pointers own nothing.
    KernelSum sum({std::shared_ptr<void>(), &sources}, {std::shared_ptr<void>(), &targets}, kernel, linear, settings);
    JetArrays out;
    const FarPoint point{own, tilts, std::min(floor / weight, 1e280)};
    sum.sum(own, {}, point.floor, out, tilts);
    if (sum.far_field() != nullptr) errors.add(sum.far_field()->errors(point), weight);
    rates = plus(std::move(rates), weight, {out[0], targets.size});
    mass += weight * WindowMass(kernel, sources, own, 0, settings.executor, mass_tilts).total()[0];
  }

  [[nodiscard]] double least() const {
    return rates.empty() ? 0 : std::max(0.0, *std::min_element(rates.begin(), rates.end()));
  }

  /// -infinity if a rate is 0.
  [[nodiscard]] double log_likelihood() const {
    CompensatedSum total;
    for (const double rate : rates) {
      if (rate == 0) return -infinity;
      total += std::log(rate);
    }
    return total.value() - mass;
  }
};

}  // namespace hawkes::detail
