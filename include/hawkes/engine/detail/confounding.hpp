// Whether a trend, a cycle or a map that a model lacks would explain what it calls excitation.
//
// Each is tried as a rate for each of some cells, which EM fits beside the trigger's weight while the kernels stay as
// they are. A warning needs both a gain far beyond chance and a fall in the share of the events that is triggered.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/core/detail/spelling.hpp"
#include "hawkes/engine/detail/periodogram.hpp"
#include "hawkes/engine/detail/review.hpp"

namespace hawkes::detail {

/// Some events, with their rates under the estimate.
struct RateSample {
  std::vector<Index> events;
  Vector background = {};
  Vector triggered = {};

  RateSample(std::vector<Index> chosen, const std::vector<TermState>& terms) : events(std::move(chosen)) {
    for (const Index i : events) {
      background.push_back(std::max(terms[0].rate_at(i), 1e-300));
      triggered.push_back(0);
      for (std::size_t t = 1; t < terms.size(); ++t) triggered.back() += terms[t].rate_at(i);
    }
  }

  [[nodiscard]] double chance(std::size_t k) const { return background[k] / (background[k] + triggered[k]); }
};

struct Confounder {
  double gain = 0;    ///< In log-likelihood.
  double before = 0;  ///< The share of the events that is triggered.
  double after = 0;

  /// `shares` are those of the background's mass in each cell. The estimate is taken to balance on the sample as it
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
        const double own = factors[cells[k]] * sample.background[k];
        counts[cells[k]] += own / (own + ratio * sample.triggered[k]);
      }
      const double last =
          std::exchange(after, std::max(0.0, 1 - std::accumulate(counts.begin(), counts.end(), 0.0) / count));
      if (std::abs(after - last) < 1e-4) break;
    }
    for (std::size_t k = 0; k < cells.size() && matters(); ++k)
      gain += std::log(factors[cells[k]] * sample.chance(k) + ratio * (1 - sample.chance(k)));
  }

  [[nodiscard]] bool matters() const { return before - after > 0.02; }

  /// `price` is well above what the cells would gain by chance.
  void warn_above(double price, const std::string& what, const std::string& cure,
                  std::vector<Warning>& warnings) const {
    if (!(matters() && gain > price)) return;
    warn(warnings, "confounded",
         {what,
          " that the model lacks explains some of what it calls excitation: allowing for it lowers the triggered share "
          "of the events from ",
          format_fixed(100 * before, 0), "% to ", format_fixed(100 * after, 0), "% or less; use ", cure});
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

inline void review_trend(Engine& engine, const Clusters& clusters, const RateSample& sample,
                         std::vector<Warning>& warnings) {
  const std::optional<Trend>& trend = engine.recipe().setting.trend;
  const Catalogue& catalogue = engine.catalogue();
  const TimeBins bins(engine, clusters, catalogue.earliest_start(), catalogue.latest_end(),
                      trend ? 3 * static_cast<double>(trend->pieces) : 8);
  const std::size_t count = bins.shares.size();
  bins.gathered(catalogue, sample, count, [](std::size_t b) { return static_cast<Index>(b); })
      .warn_above(static_cast<double>(count) + 7, "a trend", trend ? concat({"--trend-pieces ", count}) : "--trend",
                  warnings);
}

/// The value of --cycle that holds a wave of this period, which is known to within `error` of itself.
inline std::string cycle_flag(const Engine& engine, double period, double error) {
  const auto harmonic_of = [&](double whole) {
    const double k = std::round(whole / period);
    return k >= 1 && std::abs(whole / k / period - 1) < error ? k : 0;
  };
  for (const Cycle& cycle : engine.recipe().setting.cycles) {
    const double k = harmonic_of(cycle.period);
    if (k > static_cast<double>(cycle.harmonics) && k <= 2 * static_cast<double>(cycle.harmonics) &&
        !(cycle.label == "week" && k == 7))
      return concat({cycle.label.empty() ? format_number(cycle.period, 8) : cycle.label, ":", 2 * cycle.harmonics});
  }
  if (const TimeAxis& axis = engine.events().frame().axis; axis.unit) {
    for (const Cycle& cycle : {Cycle::day(axis), Cycle::week(axis), Cycle::year(axis)}) {
      if (const double k = harmonic_of(cycle.period); k > 0 && k <= 4) return cycle.label;
    }
  }
  for (int digits = 1;; ++digits) {
    const std::string text = format_number(period, digits);
    if (const double rounded = parse_plain(text).value_or(0); std::abs(rounded / period - 1) < error || digits == 12)
      return format_number(rounded);
  }
}

/// On the latest events, since a wave can be seen only where they are all counted.
inline void review_cycle(Engine& engine, const Clusters& clusters, const std::vector<TermState>& terms,
                         std::size_t most, std::vector<Warning>& warnings) {
  const Catalogue& catalogue = engine.catalogue();
  const double end = catalogue.latest_end();
  double start = catalogue.earliest_start();
  if (catalogue.scored > most) {
    const Vector times = sorted(gather(catalogue.t, sample_scored(catalogue, 1024)));
    start = quantile(times, 1 - static_cast<double>(most) / static_cast<double>(catalogue.scored));
  }
  std::vector<Index> latest;
  for (const Segment& segment : catalogue.segments) {
    for (std::size_t i = catalogue.first_from(segment.scored, segment.end, start); i < segment.end; ++i)
      latest.push_back(static_cast<Index>(i));
  }
  if (!(end > start) || latest.empty()) return;
  const RateSample sample(std::move(latest), terms);
  const auto wanted = static_cast<double>(
      std::bit_floor(std::clamp<std::size_t>(2 * sample.events.size() / catalogue.segments.size(), 256, most)) - 2);
  const TimeBins bins(engine, clusters, start, end, wanted);
  Vector residuals(bins.shares.size());
  for (std::size_t k = 0; k < sample.events.size(); ++k)
    residuals[bins.bin_of(catalogue.t[sample.events[k]])] += sample.chance(k);
  residuals = plus(residuals, -std::accumulate(residuals.begin(), residuals.end(), 0.0), bins.shares);
  const std::optional<double> frequency = find_frequency(residuals);
  if (!frequency) return;
  constexpr std::size_t phases = 12;
  const auto phase_of = [&](std::size_t b) {
    return static_cast<Index>(static_cast<std::size_t>(static_cast<double>(b * phases) * *frequency + 0.5) % phases);
  };
  const double period = bins.width / *frequency;
  const std::string flag = cycle_flag(engine, period, 0.25 * period / (end - start));
  bins.gathered(catalogue, sample, phases, phase_of)
      .warn_above(phases + std::log(wanted) + 4, "a cycle", "--cycle " + flag, warnings);
}

/// Cells are the leaves of a quadtree. Those that are empty cost nothing, since their rate is 0.
inline void review_towns(Engine& engine, const RateSample& sample, std::vector<Warning>& warnings) {
  const Catalogue& catalogue = engine.catalogue();
  const std::size_t most_in_cell = std::max<std::size_t>(24, sample.events.size() / 256);
  const Vector x = gather(catalogue.x, sample.events);
  const Vector y = gather(catalogue.y, sample.events);
  const std::optional<Boundary>& boundary = engine.recipe().setting.boundary;
  std::vector<std::pair<Rectangle, std::vector<Index>>> pending{{bounding_box(x, y), identity_order(x.size())}};
  const double least_area = 1e-8 * pending[0].first.area();  // repeated places would be split for ever
  if (!(least_area > 0)) return;
  std::vector<Index> cells(x.size());
  Vector shares;
  while (!pending.empty()) {
    const auto [box, members] = std::move(pending.back());
    pending.pop_back();
    if (members.size() <= most_in_cell || box.area() < least_area) {
      for (const Index k : members) cells[k] = static_cast<Index>(shares.size());
      shares.push_back(box.area() * (boundary ? outline_of(*boundary).share_of(edges_of(box)) : 1) / engine.area());
      continue;
    }
    const Place middle{(box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2};
    const std::size_t first = pending.size();
    for (const auto& [y0, y1] : {std::pair(box.y0, middle.y), std::pair(middle.y, box.y1)}) {
      pending.push_back({{box.x0, middle.x, y0, y1}, {}});
      pending.push_back({{middle.x, box.x1, y0, y1}, {}});
    }
    for (const Index k : members)
      pending[first + (x[k] >= middle.x ? 1 : 0) + (y[k] >= middle.y ? 2 : 0)].second.push_back(k);
  }
  Confounder(sample, cells, shares)
      .warn_above(static_cast<double>(shares.size()) + 10, "a map of busy and quiet places", "--background map",
                  warnings);
}

inline void review_confounding(Engine& engine, Values values, const Clusters& clusters,
                               std::vector<Warning>& warnings) {
  // Enough events to see what matters, and few enough to take some milliseconds.
  constexpr std::size_t most = 16384;
  const std::vector<TermState> terms = engine.states(values);
  const RateSample sample(sample_scored(engine.catalogue(), most), terms);
  if (engine.recipe().uses_area()) review_towns(engine, sample, warnings);
  if (engine.recipe().has_smoother()) return;  // which follows both of the others itself
  review_trend(engine, clusters, sample, warnings);
  review_cycle(engine, clusters, terms, most, warnings);
}

}  // namespace hawkes::detail
