// Tries a rival account of some excitation: a factor on the background in each of some cells, which EM fits beside the
// trigger's weight while the kernels stay as they are. A warning needs both a gain far beyond chance and a fall in the
// triggered share.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/diagnostics/detail/subject.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

struct Confounder {
  double gain = 0;    ///< In log-likelihood.
  double before = 0;  ///< The share of the events that is triggered.
  double after = 0;

  /// The factors multiply `rival`, a background with the same mass as the estimate's own, and `shares` are those of
  /// that mass in each cell. The estimate is taken to balance on the sample as it does on all the events, so no other
  /// integral is needed.
  Confounder(const RateSample& sample, const Vector& rival, const std::vector<Index>& cells, const Vector& shares) {
    constexpr int most_steps = 40;
    const auto count = static_cast<double>(cells.size());
    for (std::size_t k = 0; k < cells.size(); ++k) before += (1 - sample.chance(k)) / count;
    if (!(before > 0 && before < 1)) return;
    // It starts between the estimate and a background that has every event, since EM is slow to leave a weight of 0.
    Vector counts = plus(Vector(shares.size()), 0.8 * (1 - before) * count, shares);
    for (const Index cell : cells) counts[cell] += 0.2;
    after = 0.8 * before;
    Vector factors(shares.size());
    double ratio = 1;
    for (int step = 0; step < most_steps; ++step) {
      for (std::size_t c = 0; c < shares.size(); ++c)
        factors[c] = std::exchange(counts[c], 0) / (std::max(shares[c], 1e-12) * (1 - before) * count);
      ratio = after / before;
      for (std::size_t k = 0; k < cells.size(); ++k) {
        const double own = factors[cells[k]] * rival[k];
        counts[cells[k]] += own / (own + ratio * sample.triggered[k]);
      }
      const double last =
          std::exchange(after, std::max(0.0, 1 - std::accumulate(counts.begin(), counts.end(), 0.0) / count));
      if (std::abs(after - last) < 1e-4) break;
    }
    for (std::size_t k = 0; k < cells.size() && matters(); ++k)
      gain += std::log((factors[cells[k]] * rival[k] + ratio * sample.triggered[k]) /
                       (sample.background[k] + sample.triggered[k]));
  }

  [[nodiscard]] bool matters() const { return before - after > 0.02; }
};

/// The events that one round of checks looks at: those of all the types together, or those of one type.
struct Scope {
  const Subject& subject;
  std::vector<Index> types = {};  ///< In ascending order. A model without types has the one type 0.
  /// The parts of their background, if it varies in time. Only their proportions matter.
  List<Clusters::Stream> streams = {};
  std::size_t most_bins = 0;  ///< The most bins of time over which to integrate each stream.
  std::string label = {};     ///< It ends a phrase of the warning.
  double surcharge = 0;       ///< What the best of several such scopes gains by chance.

  [[nodiscard]] bool has(Index type) const { return std::binary_search(types.begin(), types.end(), type); }

  /// `price` is well above what the cells would gain by chance, and `advice` ends the message.
  void warn_above(const Confounder& found, double price, const std::string& what, OptionValue part,
                  std::vector<Warning>& warnings, const std::string& advice = {}) const {
    if (!(found.matters() && found.gain > price + surcharge)) return;
    warn(warnings, "confounded",
         {what, " that the model lacks explains some of what it calls excitation", label,
          ": allowing for it lowers the triggered share of the events from ", format_fixed(100 * found.before, 0),
          "% to ", format_fixed(100 * found.after, 0), "% or less", advice},
         subject.remedy_for(std::move(part)));
  }
};

/// Equal bins of time, with the background's share of its mass in each.
struct TimeBins {
  double from;
  double width;
  Vector shares = {};

  /// About `count` from `start` to `end`. If times come in steps, each bin holds a whole number of those. Without
  /// `streams` the background is constant.
  TimeBins(const Subject& subject, const List<Clusters::Stream>& streams, double start, double end, double count)
      : from(start), width((end - start) / count) {
    const Catalogue& catalogue = subject.catalogue;
    if (const double step = subject.time_step.step; step > 0) {
      width = step * std::ceil(width / step);
      from = catalogue.t[0] + step * (std::floor((start - catalogue.t[0]) / step + 0.5) - 0.5);
    }
    shares.resize(static_cast<std::size_t>(std::ceil((end - from) / width)));
    for (const Segment& segment : catalogue.segments) {
      Vector edges{std::max(start, segment.start_time)};
      if (!(segment.end_time > edges[0])) continue;
      const std::size_t first = bin_of(edges[0]);
      for (std::size_t b = first + 1; b <= bin_of(segment.end_time); ++b)
        edges.push_back(from + static_cast<double>(b) * width);
      edges.push_back(segment.end_time);
      const auto add = [&](const Law& law) {
        const Vector totals = law.integrals ? values_of(law.integrals, edges) : edges;
        for (std::size_t k = 0; k + 1 < totals.size(); ++k)
          shares[first + k] += law.level * (totals[k + 1] - totals[k]);
      };
      if (streams.empty()) add({});
      for (const Clusters::Stream& stream : streams) add(stream.law(Outlook::over(catalogue, segment)));
    }
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (double& share : shares) share = total > 0 ? share / total : 0;
  }

  [[nodiscard]] std::size_t bin_of(double t) const {
    return static_cast<std::size_t>(std::clamp((t - from) / width, 0.0, static_cast<double>(shares.size() - 1)));
  }

  /// With the bins gathered into `count` cells.
  [[nodiscard]] Confounder gathered(const Points& points, const RateSample& sample, const Vector& rival,
                                    std::size_t count, const Function<Index(std::size_t)>& cell_of) const {
    Vector masses(count);
    for (std::size_t b = 0; b < shares.size(); ++b) masses[cell_of(b)] += shares[b];
    std::vector<Index> cells;
    for (const Index i : sample.events) cells.push_back(cell_of(bin_of(points.t[i])));
    return {sample, rival, cells, masses};
  }
};

}  // namespace hawkes::detail
