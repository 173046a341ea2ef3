// Whether a trend, a cycle or a map that a model lacks would explain what it calls excitation.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/core/detail/spelling.hpp"
#include "hawkes/engine/detail/confounder.hpp"
#include "hawkes/engine/detail/periodogram.hpp"
#include "hawkes/engine/detail/review.hpp"

namespace hawkes::detail {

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

inline constexpr const char* whole_week = "week:42 in place of day and week";

inline std::string doubled(const Cycle& cycle) {
  return concat({cycle.label.empty() ? format_number(cycle.period, 8) : cycle.label, ":",
                 std::min(2 * cycle.harmonics, Cycle::most_harmonics)});
}

/// The value of --cycle that holds a wave of this period, which is known to within `error` of itself.
inline std::string cycle_flag(const Engine& engine, double period, double error) {
  const auto harmonic_of = [&](double whole) {
    const double k = std::round(whole / period);
    return k >= 1 && std::abs(whole / k / period - 1) < error ? k : 0;
  };
  for (const Cycle& cycle : engine.recipe().setting.cycles) {
    const double k = harmonic_of(cycle.period);
    if (const double in_week = harmonic_of(7 * cycle.period);
        cycle.label == "day" && k == 0 && in_week > 4 && in_week <= 42)
      return whole_week;
    if (k > static_cast<double>(cycle.harmonics) && k <= 2 * static_cast<double>(cycle.harmonics) &&
        !(cycle.label == "week" && k == 7))
      return doubled(cycle);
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

/// The scored events from `start` on.
inline std::vector<Index> scored_from(const Catalogue& catalogue, double start) {
  std::vector<Index> latest;
  for (const Segment& segment : catalogue.segments) {
    for (std::size_t i = catalogue.first_from(segment.scored, segment.end, start); i < segment.end; ++i)
      latest.push_back(static_cast<Index>(i));
  }
  return latest;
}

/// A shape that the model's cycles cannot take, such as that of weekends, is spread over too many waves for any to
/// stand out. So time from `earliest` on is folded onto the longest cycle, or onto a week if there is a day.
inline void review_shape(Engine& engine, const Clusters& clusters, const std::vector<TermState>& terms, double earliest,
                         std::size_t most, std::vector<Warning>& warnings) {
  const std::vector<Cycle>& cycles = engine.recipe().setting.cycles;
  const Catalogue& catalogue = engine.catalogue();
  const auto review = [&](double period, std::size_t phases, const std::string& cure) {
    const double end = catalogue.latest_end();
    const double width = period / static_cast<double>(phases);
    const double count = std::min(std::floor((end - earliest) / width), static_cast<double>(most));
    if (count < 3 * static_cast<double>(phases) || engine.time_step().step > 0.51 * width ||
        has_warning(warnings, "confounded"))
      return;
    const TimeBins bins(engine, clusters, end - count * width, end, count);
    const auto phase_of = [&](std::size_t b) {
      return static_cast<Index>(static_cast<std::size_t>((static_cast<double>(b) + 0.5) * bins.width / width) % phases);
    };
    bins.gathered(catalogue, {scored_from(catalogue, end - count * width), terms}, phases, phase_of)
        .warn_above(0.75 * static_cast<double>(phases) + 10, "a finer cycle", "--cycle " + cure, warnings);
  };
  for (const Cycle& cycle : cycles) {
    const auto shorter = [&](const Cycle& other) { return other.period < cycle.period; };
    const bool alone = std::none_of(cycles.begin(), cycles.end(), shorter);
    if (alone && cycle.harmonics < Cycle::most_harmonics)
      review(cycle.period, std::max<std::size_t>(12, 6 * cycle.harmonics), doubled(cycle));
    if (cycle.label == "day") review(7 * cycle.period, 168, whole_week);
    for (const Cycle& other : cycles) {
      const double turns = std::round(cycle.period / other.period);
      if (other.label != "day" && turns > 1 && turns <= 16 && std::abs(cycle.period / other.period - turns) < 1e-9)
        review(cycle.period, static_cast<std::size_t>(24 * turns),
               concat({cycle.period, ":", 6 * turns, " in place of those within it"}));
    }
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
  std::vector<Index> latest = scored_from(catalogue, start);
  if (!(end > start) || latest.empty()) return;
  const RateSample sample(std::move(latest), terms);
  const auto wanted = static_cast<double>(
      std::bit_floor(std::clamp<std::size_t>(2 * sample.events.size() / catalogue.segments.size(), 256, most)) - 2);
  const TimeBins bins(engine, clusters, start, end, wanted);
  Vector residuals(bins.shares.size());
  for (std::size_t k = 0; k < sample.events.size(); ++k)
    residuals[bins.bin_of(catalogue.t[sample.events[k]])] += sample.chance(k);
  residuals = plus(residuals, -std::accumulate(residuals.begin(), residuals.end(), 0.0), bins.shares);
  if (const std::optional<double> frequency = find_frequency(residuals)) {
    constexpr std::size_t phases = 12;
    const auto phase_of = [&](std::size_t b) {
      return static_cast<Index>(static_cast<std::size_t>(static_cast<double>(b * phases) * *frequency + 0.5) % phases);
    };
    const double period = bins.width / *frequency;
    const std::string flag = cycle_flag(engine, period, 0.25 * period / (end - start));
    bins.gathered(catalogue, sample, phases, phase_of)
        .warn_above(phases + std::log(wanted) + 4, "a cycle", "--cycle " + flag, warnings);
  }
  review_shape(engine, clusters, terms, start, most, warnings);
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
