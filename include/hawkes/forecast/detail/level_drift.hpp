// The uncertainty in the level of a background.
//
// Real counts vary more than any fixed background allows. What the history's counts leave unexplained, bin by bin, is
// taken as a level that drifts and returns (an Ornstein-Uhlenbeck process) plus one that is new in each bin. A Kalman
// filter chooses their sizes by likelihood, and says where the level stands at the end.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/process/detail/cdf_sums.hpp"
#include "hawkes/process/detail/clusters.hpp"
#include "hawkes/simulate/detail/scenario.hpp"
#include "hawkes/time/detail/time_step.hpp"

namespace hawkes::detail {

struct LevelDrift {
  double bin = 0;       ///< 0 if the counts vary as the model says.
  double memory = 1;    ///< The time over which the drift returns.
  double variance = 0;  ///< Of the drift, as a share of the level.
  double noise = 0;     ///< The variance that is new in each bin.
  // The drift at the end of the history.
  double mean = 0;
  double end_variance = 0;

  /// Runs the filter, and returns the log-likelihood of the excesses, which have these variances of their own.
  double filter(const Vector& excesses, const Vector& variances) {
    const double kept = std::exp(-bin / memory);
    double total = 0;
    mean = 0;
    end_variance = variance;
    for (std::size_t b = 0; b < excesses.size(); ++b) {
      mean *= kept;
      end_variance = variance + kept * kept * (end_variance - variance);
      const double spread = end_variance + noise + variances[b];
      const double surprise = excesses[b] - mean;
      total -= (std::log(spread) + surprise * surprise / spread) / 2;
      mean += surprise * end_variance / spread;
      end_variance -= end_variance * end_variance / spread;
    }
    return total;
  }

  static LevelDrift fitted_to(const Vector& excesses, const Vector& variances, double bin) {
    constexpr double least_gain = 4;  // in nats, which chance seldom gives under the model
    const double unit = quantile(sorted(variances), 0.5);
    LevelDrift best;
    double top = LevelDrift{bin}.filter(excesses, variances) + least_gain;
    for (const double bins : {1.5, 3.0, 6.0, 12.0, 24.0, 48.0}) {
      for (int drift = -3; drift <= 14; ++drift) {
        for (int noise = -3; noise <= 12; ++noise) {
          // Larger ones than 1 would be no shares of a level.
          const auto size = [&](int power) { return power < -2 ? 0 : std::min(1.0, std::ldexp(unit, power)); };
          LevelDrift trial{bin, bins * bin, size(drift), size(noise)};
          if (const double value = trial.filter(excesses, variances); value > top) top = value, best = trial;
        }
      }
    }
    return best;
  }
};

/// The time over which a sequence was observed before the earliest start of a forecast.
struct ObservedStretch {
  std::size_t sequence;
  double from;
  double to;
};

inline List<ObservedStretch> observed_stretches(const Scenario& scenario) {
  List<ObservedStretch> stretches;
  const auto windows = scenario.options.history.windows();
  for (std::size_t s = 0; s < scenario.spans.size(); ++s) {
    const double to = std::min(
        scenario.start, scenario.spans.size() > 1 && !windows.empty() ? windows[s].end.value_or(infinity) : infinity);
    if (scenario.observed_from(s) < to) stretches.push_back({s, scenario.observed_from(s), to});
  }
  return stretches;
}

/// Bins that end at the start of a forecast, each with some tens of events. Empty if the history is too short.
inline Vector drift_edges(const Scenario& scenario, const List<ObservedStretch>& stretches) {
  constexpr double least_bins = 12;
  constexpr double most_bins = 128;
  constexpr double least_in_bin = 25;
  const Catalogue& history = scenario.history;
  double count = 0;
  double begin = infinity;
  for (const auto& [sequence, from, to] : stretches) {
    const Segment& own = history.segments[sequence];
    count +=
        static_cast<double>(history.first_after(own.begin, own.end, to) - history.first_from(own.begin, own.end, from));
    begin = std::min(begin, from);
  }
  if (count < least_bins * least_in_bin) return {};
  double end = scenario.start;
  double width = (end - begin) / std::min(most_bins, std::floor(count / least_in_bin));
  // Times that come in steps must each lie well inside a bin, and every bin must hold as many steps.
  if (const double step = find_time_step(history).step; step > 0) {
    const double last = history.t[history.size - 1];
    width = step * std::ceil(width / step);
    end = last + step * (std::floor((end - last) / step - 0.5) + 0.5);
  }
  Vector edges;
  for (auto k = static_cast<int>(width > 0 ? (end - begin) / width : 0); k >= 0; --k) edges.push_back(end - k * width);
  return static_cast<double>(edges.size()) > least_bins ? edges : Vector{};
}

/// All sequences share the level, so their counts are pooled in each bin.
inline LevelDrift measure_drift(const Clusters& clusters, const Scenario& scenario, const Executor& executor) {
  const List<ObservedStretch> stretches = observed_stretches(scenario);
  const Vector edges = drift_edges(scenario, stretches);
  if (edges.empty()) return {};
  const Catalogue& history = scenario.history;
  std::vector<Vector> weights;  // by brood, then parent
  for (const Clusters::Brood& brood : clusters.broods[0]) {
    Vector& own = weights.emplace_back();
    if (brood.ratio() == 0) continue;
    own = clusters.tilts(brood.kernel, history, executor);
    own.resize(history.size);
    for (std::size_t j = 0; j < history.size; ++j)
      own[j] = std::exp(own[j]) * clusters.fertility(birth_at(history, j).mark);
  }
  // These three are cumulative, at the edges: the background's compensator, the whole compensator and the count.
  Vector background(edges.size());
  Vector total(edges.size());
  Vector counts(edges.size());
  for (const auto& [sequence, from, to] : stretches) {
    const Segment& segment = history.segments[sequence];
    Vector times;
    for (const double edge : edges) times.push_back(std::clamp(edge, from, to));
    const Law law = clusters.streams[0].law({&history, segment, from, from, to, false});
    const Vector integrals = law.integrals ? values_of(law.integrals, times) : times;
    background = plus(std::move(background), law.level, integrals);
    total = plus(std::move(total), law.level, integrals);
    for (std::size_t k = 0; k < weights.size(); ++k) {
      const Clusters::Brood& brood = clusters.broods[0][k];
      if (weights[k].empty() || segment.size() == 0) continue;
      total = plus(std::move(total), brood.ratio(),
                   CdfSums({history.t.data() + segment.begin, segment.size()},
                           Values(weights[k]).subspan(segment.begin, segment.size()),
                           clusters.kernels[brood.kernel].lag.cdf, CdfSums::none)
                       .at(times, executor));
    }
    for (std::size_t b = 0; b < times.size(); ++b)
      counts[b] += static_cast<double>(history.first_after(segment.begin, segment.end, times[b]));
  }
  Vector excesses;
  Vector variances;
  for (std::size_t b = 0; b + 1 < edges.size(); ++b) {
    const double seen = counts[b + 1] - counts[b];
    const double own = background[b + 1] - background[b];
    const double expected = total[b + 1] - total[b];
    if (!(own > 1e-100 && expected < infinity)) return {};
    excesses.push_back((seen - expected) / own);
    variances.push_back(std::max(expected, 1.0) / (own * own));
  }
  return LevelDrift::fitted_to(excesses, variances, edges[1] - edges[0]);
}

/// Draws what the background of each path is multiplied by. The mean over paths is where the drift is expected to
/// stand.
class LevelPaths {
 public:
  LevelPaths(const LevelDrift& drift, const Wander& wander, double start, double end)
      : drift_(drift), wander_(wander), start_(start), end_(end) {
    // Any wider, and the mean would rest on paths too rare to be drawn.
    const double excess = std::max(1.0, trend_variance(end));
    for (double* variance : {&wander_.start_variance, &wander_.walk_variance, &wander_.slope_variance})
      *variance /= excess;
    if (drift.bin > 0 || (wander.walk_variance > 0 && end > wander.from))
      steps_ =
          static_cast<std::size_t>(std::clamp(drift.bin > 0 ? std::ceil((end - start) / drift.bin) : 0, 16.0, 256.0));
  }

  /// Of the logarithm of the level, without the noise of one bin.
  [[nodiscard]] double variance_at(double t) const {
    const double kept = std::exp(-(t - start_) / drift_.memory);
    return drift_.variance + kept * kept * (drift_.end_variance - drift_.variance) + trend_variance(t);
  }

  /// Empty, with no random number taken, if the level is certain.
  Vector draw(Random& random) const {
    if (steps_ == 0) return {};
    const double step = (end_ - start_) / static_cast<double>(steps_);
    const double noise_variance = drift_.noise * std::min(1.0, drift_.bin / step);
    double drift = std::sqrt(drift_.end_variance) * random.normal();
    double walk = std::sqrt(wander_.start_variance) * random.normal();
    const double slope = std::sqrt(wander_.slope_variance) * random.normal();
    double noise = 0;
    double noise_until = start_;
    double walked = 0;
    Vector levels;
    while (levels.size() < steps_) {
      const double t = start_ + (static_cast<double>(levels.size()) + 0.5) * step;
      const double kept = std::exp(-(levels.empty() ? step / 2 : step) / drift_.memory);
      drift = kept * drift + std::sqrt(drift_.variance * (1 - kept * kept)) * random.normal();
      const double ahead = std::max(0.0, t - wander_.from);
      walk += std::sqrt(wander_.walk_variance * (ahead - walked)) * random.normal();
      walked = ahead;
      if (t > noise_until)
        noise = std::sqrt(noise_variance) * random.normal(), noise_until += std::max(drift_.bin, step);
      const double expected = std::max(0.1, 1 + drift_.mean * std::exp(-(t - start_) / drift_.memory));
      levels.push_back(expected * std::exp(drift + noise + (ahead > 0 ? walk + slope * ahead : 0) -
                                           (variance_at(t) + noise_variance) / 2));
    }
    return levels;
  }

 private:
  [[nodiscard]] double trend_variance(double t) const {
    const double ahead = t - wander_.from;
    return ahead > 0 ? wander_.start_variance + ahead * (wander_.walk_variance + ahead * wander_.slope_variance) : 0;
  }

  LevelDrift drift_;
  Wander wander_;
  double start_;
  double end_;
  std::size_t steps_ = 0;
};

}  // namespace hawkes::detail
