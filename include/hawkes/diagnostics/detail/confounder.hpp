// Tries a rival account of some excitation: a rate for each of some cells, which EM fits beside the trigger's weight
// while the kernels stay as they are. A warning needs both a gain far beyond chance and a fall in the triggered share.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/engine/detail/engine.hpp"

namespace hawkes::detail {

/// Some events, with their rates under the estimate.
struct RateSample {
  std::vector<Index> events;
  Vector background = {};
  Vector triggered = {};
  Vector rival =
      {};  ///< The background that the cells multiply, with the same mass. It is the estimate's own at first.

  RateSample(std::vector<Index> chosen, const std::vector<TermState>& terms) : events(std::move(chosen)) {
    for (const Index i : events) {
      background.push_back(std::max(terms[0].rate_at(i), 1e-300));
      triggered.push_back(0);
      for (std::size_t t = 1; t < terms.size(); ++t) triggered.back() += terms[t].rate_at(i);
    }
    rival = background;
  }

  [[nodiscard]] double chance(std::size_t k) const { return background[k] / (background[k] + triggered[k]); }
};

struct Confounder {
  double gain = 0;    ///< In log-likelihood.
  double before = 0;  ///< The share of the events that is triggered.
  double after = 0;

  /// `shares` are those of the rival's mass in each cell. The estimate is taken to balance on the sample as it
  /// does on all the events, so no other integral is needed.
  Confounder(const RateSample& sample, const std::vector<Index>& cells, const Vector& shares) {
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
        const double own = factors[cells[k]] * sample.rival[k];
        counts[cells[k]] += own / (own + ratio * sample.triggered[k]);
      }
      const double last =
          std::exchange(after, std::max(0.0, 1 - std::accumulate(counts.begin(), counts.end(), 0.0) / count));
      if (std::abs(after - last) < 1e-4) break;
    }
    for (std::size_t k = 0; k < cells.size() && matters(); ++k)
      gain += std::log((factors[cells[k]] * sample.rival[k] + ratio * sample.triggered[k]) /
                       (sample.background[k] + sample.triggered[k]));
  }

  [[nodiscard]] bool matters() const { return before - after > 0.02; }

  /// `price` is well above what the cells would gain by chance.
  void warn_above(double price, const std::string& what, const std::string& cure,
                  std::vector<Warning>& warnings) const {
    if (!(matters() && gain > price)) return;
    warn(warnings, "confounded",
         {what, " that the model lacks explains some of what it calls excitation",
          ": allowing for it lowers the triggered share of the events from ", format_fixed(100 * before, 0), "% to ",
          format_fixed(100 * after, 0), "% or less; use ", cure});
  }
};

/// Equal bins of time, with the background's share of its mass in each.
struct TimeBins {
  double from;
  double width;
  Vector shares = {};

  /// About `count` from `start` to `end`. If times come in steps, each bin holds a whole number of those.
  TimeBins(Engine& engine, const Clusters& clusters, double start, double end, double count)
      : from(start), width((end - start) / count) {
    const Catalogue& catalogue = engine.catalogue();
    if (const double step = engine.time_step().step; step > 0) {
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
      const Curve integrals = engine.recipe().has(&FactorKind::timed)
                                  ? clusters.streams[0].law(Outlook::over(catalogue, segment)).integrals
                                  : Curve{};
      const Vector totals = integrals ? values_of(integrals, edges) : edges;
      for (std::size_t k = 0; k + 1 < totals.size(); ++k) shares[first + k] += totals[k + 1] - totals[k];
    }
    shares = plus(Vector(shares.size()), 1 / std::accumulate(shares.begin(), shares.end(), 0.0), shares);
  }

  [[nodiscard]] std::size_t bin_of(double t) const {
    return static_cast<std::size_t>(std::clamp((t - from) / width, 0.0, static_cast<double>(shares.size() - 1)));
  }

  /// With the bins gathered into `count` cells.
  [[nodiscard]] Confounder gathered(const Points& points, const RateSample& sample, std::size_t count,
                                    const std::function<Index(std::size_t)>& cell_of) const {
    Vector masses(count);
    for (std::size_t b = 0; b < shares.size(); ++b) masses[cell_of(b)] += shares[b];
    std::vector<Index> cells;
    for (const Index i : sample.events) cells.push_back(cell_of(bin_of(points.t[i])));
    return {sample, cells, masses};
  }
};

}  // namespace hawkes::detail
