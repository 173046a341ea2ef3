// Peaks: the narrow ones that a curve shows or misses, which need knots of their own, and false ones.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "hawkes/engine/detail/engine.hpp"
#include "hawkes/flexible/detail/spline_basis.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

struct Peak {
  double centre;
  double sd;
  double ratio = 0;    ///< What it would add to the branching ratio, if the curve misses it.
  bool sharp = false;  ///< It may be narrower than the knots can show.
};

/// The narrow or sharp ones among the maxima that hold some of a mixture's mass.
inline List<Peak> peaks_of(const SplineBasis& basis, const Vector& shares, Values slopes) {
  List<Peak> peaks;
  for (std::size_t k = 1; k + 1 < shares.size(); ++k) {
    if (!(slopes[k - 1] > 0 && slopes[k] < 0 && shares[k - 1] + shares[k] + shares[k + 1] > 0.05)) continue;
    // The logarithms of the three coefficients are taken as a parabola.
    const double bend = slopes[k - 1] - slopes[k];
    const double gap = (basis.centre(k + 1) - basis.centre(k - 1)) / 2;
    const Peak peak{basis.centre(k) + gap * (slopes[k - 1] / bend - 0.5), gap / std::sqrt(std::min(bend, 16.0)), 0,
                    bend > 1.4};
    if (peak.sharp || peak.sd < 0.12 * peak.centre) peaks.push_back(peak);
  }
  return peaks;
}

/// In time alone: the first trough beyond which the curve holds no more children than chance pairs would give, or
/// infinity. Wide functions see much noise, and a hump of that would count in the branching ratio.
inline double last_trough(const SplineBasis& basis, const Vector& shares, Values slopes, double ratio,
                          const Catalogue& events) {
  const auto count = static_cast<double>(events.scored);
  double trough = infinity;
  double beyond = 0;
  for (std::size_t k = shares.size() - 1; k-- > shares.size() / 2;) {
    beyond += shares[k + 1];
    const double chance_pairs = count * count / events.duration * (basis.top() - basis.centre(k));
    if (slopes[k - 1] < 0 && slopes[k] > 0 && beyond < 0.3 && beyond * ratio * count < 2 * std::sqrt(chance_pairs))
      trough = basis.centre(k);
  }
  return trough;
}

/// A score test for a peak at every lag and of every width, in time alone. It counts each event's forerunners at a lag,
/// over the event's intensity. Under the right intensity that sum is a straight line in the lag, but for noise.
class LagScan {
 public:
  LagScan(Engine& engine, Values values) : events_(engine.catalogue()) {
    const double gap = events_.duration / static_cast<double>(events_.scored);
    const double step = engine.events().precision().time > 0 ? 0 : engine.time_step().step;
    cell_ = step > 0 ? step * std::ceil(gap / 4 / step) : gap / 4;
    // Beyond a thousand events, chance pairs would drown any peak.
    const double longest = std::min(1000 * gap, events_.mean_window() / 2) / cell_;
    for (std::size_t edge = 1; static_cast<double>(edge) <= longest; edge += 1 + edge / 100) edges_.push_back(edge);
    sums_.resize(blocks * edges_.size());
    if (edges_.size() > 3) add_events(engine.states(values));
  }

  /// Those that stand `clear` by so many standard errors, the clearest first.
  [[nodiscard]] List<Peak> missed(double clear) const {
    constexpr std::size_t most = 3;
    List<std::pair<double, Peak>> found;
    for (const std::size_t width : {1U, 2U, 3U, 4U, 6U, 8U, 12U, 16U}) {
      for (std::size_t first = 0; first + 3 * width < edges_.size(); first += 1 + width / 4) {
        if (const auto tried = test(first, width); tried.first > clear) found.push_back(tried);
      }
    }
    ranges::stable_sort(found, std::greater<>(), &std::pair<double, Peak>::first);
    List<Peak> peaks;
    for (const auto& tried : found) {
      const Peak& peak = tried.second;
      const auto overlaps = [&](const Peak& other) {
        return std::abs(other.centre - peak.centre) < 3 * (other.sd + peak.sd);
      };
      if (peaks.size() < most && peak.ratio > 0.01 && ranges::none_of(peaks, overlaps)) peaks.push_back(peak);
    }
    return peaks;
  }

 private:
  /// The events are cut into so many, whose spread gives the errors.
  static constexpr std::size_t blocks = 64;

  void add_events(const List<TermState>& terms) {
    const std::size_t stride = 1 + events_.scored / 65536;
    const std::size_t longest = edges_.back();
    std::size_t seen = 0;
    for (const Segment& segment : events_.segments) {
      if (segment.scored == segment.end) continue;
      // For each cell, the number of events up to it. The first cells are there for the lags to reach back to.
      const double origin = events_.t[segment.scored] - static_cast<double>(longest) * cell_;
      const auto cell_of = [&](std::size_t i) { return std::floor((events_.t[i] - origin) / cell_ + 0.25); };
      Vector counts(static_cast<std::size_t>(cell_of(segment.end - 1)) + 1);
      for (std::size_t j = segment.begin; j < segment.end; ++j)
        ++counts[static_cast<std::size_t>(std::max(cell_of(j), 0.0))];
      std::partial_sum(counts.begin(), counts.end(), counts.begin());
      for (std::size_t i = segment.scored; i < segment.end; ++i) {
        double* const row = &sums_[seen * blocks / events_.scored * edges_.size()];
        if (seen++ % stride != 0) continue;
        double rate = 0;
        for (const TermState& term : terms) rate += term.rate_at(i);
        const double weight = 1 / rate;
        const std::size_t own = std::max(static_cast<std::size_t>(cell_of(i)), longest);
        if (!std::isfinite(weight) || own >= counts.size()) continue;
        weight_ += weight;
        for (std::size_t k = 0; k < edges_.size(); ++k) row[k] += weight * (counts[own] - counts[own - edges_[k]]);
      }
    }
  }

  /// The middle of three windows of lags against the line between the others, in standard errors.
  [[nodiscard]] std::pair<double, Peak> test(std::size_t first, std::size_t width) const {
    std::array<double, 4> edge{};
    for (std::size_t n = 0; n < 4; ++n) edge[n] = static_cast<double>(edges_[first + n * width]);
    const double along = (edge[2] - edge[0]) / (edge[3] + edge[2] - edge[1] - edge[0]);
    double total = 0;
    double squares = 0;
    for (std::size_t b = 0; b < blocks; ++b) {
      const double* const row = &sums_[b * edges_.size() + first];
      const auto height = [&](std::size_t n) {
        return (row[(n + 1) * width] - row[n * width]) / (edge[n + 1] - edge[n]);
      };
      const double excess = height(1) - (1 - along) * height(0) - along * height(2);
      total += excess;
      squares += excess * excess;
    }
    const double span = edge[2] - edge[1];
    const double error = std::sqrt((squares - total * total / blocks) * blocks / (blocks - 1));
    return {error > 0 ? total / error : 0,
            {(edge[1] + edge[2] - 1) / 2 * cell_, span * cell_ / 3, total * span / weight_, true}};
  }

  const Catalogue& events_;
  double cell_ = 0;                 ///< Times are rounded to its multiples.
  std::vector<std::size_t> edges_;  ///< Lags, in cells.
  Vector sums_;                     ///< For each block and edge, over the lags below that.
  double weight_ = 0;
};

/// With places there are far fewer chance pairs, so a fit sees its peaks by itself.
inline List<Peak> missed_peaks(Engine& engine, Values values, double clear) {
  return engine.recipe().spatial || engine.catalogue().scored == 0 ? List<Peak>{}
                                                                   : LagScan(engine, values).missed(clear);
}

}  // namespace hawkes::detail
