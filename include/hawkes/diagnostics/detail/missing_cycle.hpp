// Whether a cycle that a model lacks would explain what it calls excitation, and which flag adds it.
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

#include "hawkes/diagnostics/detail/confounder.hpp"
#include "hawkes/diagnostics/detail/periodogram.hpp"
#include "hawkes/engine/detail/compose.hpp"

namespace hawkes::detail {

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
inline void review_shape(Engine& engine, Values values, double earliest, std::size_t most,
                         std::vector<Warning>& warnings) {
  const std::vector<Cycle>& cycles = engine.recipe().setting.cycles;
  const Catalogue& catalogue = engine.catalogue();
  if (cycles.empty()) return;
  // The cells stand in place of the cycles, which may have been bent far out of shape.
  Vector flat(values.begin(), values.end());
  for (const auto& part : engine.terms()[0].parts) {
    const std::size_t* position = part->parameters.data();
    for (const Cycle& cycle : cycles) {
      for (std::size_t k = 0; k < 2 * cycle.harmonics && part->timed && !part->exponent.empty(); ++k)
        flat[*position++] = 0;
    }
  }
  // The phases are the cells, unless a function of the time gathers them into fewer.
  const auto review = [&](double period, std::size_t phases, const std::string& cure, std::size_t cells = 0,
                          const std::function<std::size_t(double)>& cell_of = {}) {
    const double end = catalogue.latest_end();
    const double width = period / static_cast<double>(phases);
    const double count = std::min(std::floor((end - earliest) / width), static_cast<double>(most));
    if (count < 3 * static_cast<double>(phases) || engine.time_step().step > 0.51 * width ||
        has_warning(warnings, "confounded"))
      return;
    const TimeBins bins(engine, clusters_of(engine.recipe(), flat), end - count * width, end, count);
    const std::vector<TermState> fitted = engine.states(values);
    RateSample sample(scored_from(catalogue, end - count * width), fitted);
    const double mass = fitted[0].mass();
    const std::vector<TermState> even = engine.states(flat);
    sample.rival =
        plus(Vector(sample.events.size()), mass / even[0].mass(), RateSample(sample.events, even).background);
    const auto phase_of = [&](std::size_t b) {
      const double middle = (static_cast<double>(b) + 0.5) * bins.width;
      return static_cast<Index>(cell_of ? cell_of(bins.from + middle)
                                        : static_cast<std::size_t>(middle / width) % phases);
    };
    if (!cell_of) cells = phases;
    bins.gathered(catalogue, sample, cells, phase_of)
        .warn_above(0.6 * static_cast<double>(cells) + 10, "a finer cycle", "--cycle " + cure, warnings);
  };
  for (const Cycle& cycle : cycles) {
    const auto shorter = [&](const Cycle& other) { return other.period < cycle.period; };
    const bool alone = std::none_of(cycles.begin(), cycles.end(), shorter);
    if (alone && cycle.harmonics < Cycle::most_harmonics)
      review(cycle.period, std::max<std::size_t>(12, 6 * cycle.harmonics), doubled(cycle));
    if (const TimeAxis& axis = engine.events().frame().axis; cycle.label == "day" && axis.unit) {
      review(7 * cycle.period, 168, whole_week, 48, [week = Cycle::week(axis)](double t) {
        const double turns = (t - week.origin) / week.period;
        const auto hour = static_cast<std::size_t>(168 * (turns - std::floor(turns)));
        return hour % 24 + (hour / 24 >= 5 ? 24 : 0);  // of a working day, or of the weekend
      });
      review(7 * cycle.period, 168, whole_week);
    }
    for (const Cycle& other : cycles) {
      const double turns = std::round(cycle.period / other.period);
      if (other.label != "day" && turns > 1 && turns <= 16 && std::abs(cycle.period / other.period - turns) < 1e-9)
        review(cycle.period, static_cast<std::size_t>(24 * turns),
               concat({cycle.period, ":", 6 * turns, " in place of those within it"}));
    }
  }
}

/// On the latest events, since a wave can be seen only where they are all counted.
inline void review_cycle(Engine& engine, Values values, const Clusters& clusters, const std::vector<TermState>& terms,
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
      return static_cast<Index>(static_cast<std::size_t>(std::llround(static_cast<double>(b * phases) * *frequency)) %
                                phases);
    };
    const double period = bins.width / *frequency;
    const std::string flag = cycle_flag(engine, period, 0.25 * period / (end - start));
    bins.gathered(catalogue, sample, phases, phase_of)
        .warn_above(phases + std::log(wanted) + 4, "a cycle", "--cycle " + flag, warnings);
  }
  review_shape(engine, values, start, most, warnings);
}

}  // namespace hawkes::detail
