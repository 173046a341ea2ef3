// The definitions behind diagnostics/detail/missing_cycle.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/diagnostics/detail/missing_cycle.hpp"
#include "hawkes/numeric/detail/function.hpp"

namespace hawkes::detail {

HAWKES_API std::string doubled(const Cycle& cycle) {
  return concat({cycle.label.empty() ? format_number(cycle.period, 8) : cycle.label, ":",
                 std::min(2 * cycle.harmonics, Cycle::most_harmonics)});
}

HAWKES_API std::string cycle_for(const Subject& subject, double period, double error) {
  const auto harmonic_of = [&](double whole) {
    const double k = std::round(whole / period);
    return k >= 1 && std::abs(whole / k / period - 1) < error ? k : 0;
  };
  for (const Cycle& cycle : subject.setting.cycles) {
    const double k = harmonic_of(cycle.period);
    if (const double in_week = harmonic_of(7 * cycle.period);
        cycle.label == "day" && k == 0 && in_week > 4 && in_week <= 42)
      return whole_week;
    if (k > static_cast<double>(cycle.harmonics) && k <= 2 * static_cast<double>(cycle.harmonics) &&
        !(cycle.label == "week" && k == 7))
      return doubled(cycle);
  }
  if (const TimeAxis& axis = subject.events.frame().axis; axis.unit) {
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

HAWKES_API std::vector<Index> scored_from(const Catalogue& catalogue, double start) {
  std::vector<Index> latest;
  for (const Segment& segment : catalogue.segments) {
    for (std::size_t i = catalogue.first_from(segment.scored, segment.end, start); i < segment.end; ++i)
      latest.push_back(static_cast<Index>(i));
  }
  return latest;
}

HAWKES_API AcyclicScope::AcyclicScope(const Scope& scope, const RateSample& sample) : rates(sample.events.size()) {
  const Subject& subject = scope.subject;
  std::vector<std::vector<Index>> members(scope.types.back() + 1);  // places in the sample
  for (Index k = 0; k < sample.events.size(); ++k) members[subject.type_of(sample.events[k])].push_back(k);
  for (const Index type : scope.types) {
    std::vector<Index> chosen;
    for (const Index k : members[type]) chosen.push_back(sample.events[k]);
    if (chosen.empty()) continue;
    AcyclicBackground own = subject.without_cycles(type, chosen);
    for (std::size_t n = 0; n < chosen.size(); ++n) rates[members[type][n]] = std::max(own.rates[n], 1e-300);
    if (own.stream.weight > 0 && (subject.shapes_differ || streams.empty())) streams.push_back(std::move(own.stream));
  }
}

HAWKES_API void review_shape(const Scope& scope, const RateSample& latest, double earliest,
                             std::vector<Warning>& warnings) {
  const Subject& subject = scope.subject;
  const std::vector<Cycle>& cycles = subject.setting.cycles;
  const Catalogue& catalogue = subject.catalogue;
  // The phases are the cells, unless a function of the time gathers them into fewer.
  const auto review = [&](double period, std::size_t phases, const std::string& cure, const char* advice,
                          std::size_t cells = 0, const Function<std::size_t(double)>& cell_of = {}) {
    const double end = catalogue.latest_end();
    const double width = period / static_cast<double>(phases);
    const double count = std::min(std::floor((end - earliest) / width), static_cast<double>(scope.most_bins));
    if (count < 3 * static_cast<double>(phases) || subject.time_step.step > 0.51 * width ||
        has_warning(warnings, "confounded"))
      return;
    const RateSample sample = latest.where([&](Index i) { return catalogue.t[i] >= end - count * width; });
    // The cells stand in place of the cycles, which may have been bent far out of shape.
    const AcyclicScope rival(scope, sample);
    const TimeBins bins(subject, rival.streams, end - count * width, end, count);
    const auto phase_of = [&](std::size_t b) {
      const double middle = (static_cast<double>(b) + 0.5) * bins.width;
      return static_cast<Index>(cell_of ? cell_of(bins.from + middle)
                                        : static_cast<std::size_t>(middle / width) % phases);
    };
    if (!cell_of) cells = phases;
    scope.warn_above(bins.gathered(catalogue, sample, rival.rates, cells, phase_of),
                     0.6 * static_cast<double>(cells) + 10, "a finer cycle", {"cycle", cure}, warnings, advice);
  };
  for (const Cycle& cycle : cycles) {
    const auto shorter = [&](const Cycle& other) { return other.period < cycle.period; };
    const bool alone = std::none_of(cycles.begin(), cycles.end(), shorter);
    if (alone && cycle.harmonics < Cycle::most_harmonics)
      review(cycle.period, std::max<std::size_t>(12, 6 * cycle.harmonics), doubled(cycle), "");
    if (const TimeAxis& axis = subject.events.frame().axis; cycle.label == "day" && axis.unit) {
      review(7 * cycle.period, 168, whole_week, whole_week_advice, 48, [week = Cycle::week(axis)](double t) {
        const double turns = (t - week.origin) / week.period;
        const auto hour = static_cast<std::size_t>(168 * (turns - std::floor(turns)));
        return hour % 24 + (hour / 24 >= 5 ? 24 : 0);  // of a working day, or of the weekend
      });
      review(7 * cycle.period, 168, whole_week, whole_week_advice);
    }
    for (const Cycle& other : cycles) {
      const double turns = std::round(cycle.period / other.period);
      if (other.label != "day" && turns > 1 && turns <= 16 && std::abs(cycle.period / other.period - turns) < 1e-9)
        review(cycle.period, static_cast<std::size_t>(24 * turns), concat({cycle.period, ":", 6 * turns}),
               "; the new cycle takes the place of those within it");
    }
  }
}

HAWKES_API void review_cycle(const Scope& scope, const RateSample& sample, double start,
                             std::vector<Warning>& warnings) {
  const Catalogue& catalogue = scope.subject.catalogue;
  const double end = catalogue.latest_end();
  const auto wanted =
      static_cast<double>(std::bit_floor(std::clamp<std::size_t>(2 * sample.events.size() / catalogue.segments.size(),
                                                                 256, scope.most_bins)) -
                          2);
  const TimeBins bins(scope.subject, scope.streams, start, end, wanted);
  Vector residuals(bins.shares.size());
  for (std::size_t k = 0; k < sample.events.size(); ++k)
    residuals[bins.bin_of(catalogue.t[sample.events[k]])] += sample.chance(k);
  residuals = plus(residuals, -std::accumulate(residuals.begin(), residuals.end(), 0.0), bins.shares);
  const std::optional<double> frequency = find_frequency(residuals);
  if (!frequency) return;
  constexpr std::size_t phases = 12;
  const auto phase_of = [&](std::size_t b) {
    return static_cast<Index>(static_cast<std::size_t>(std::llround(static_cast<double>(b * phases) * *frequency)) %
                              phases);
  };
  const double period = bins.width / *frequency;
  const std::string cure = cycle_for(scope.subject, period, 0.25 * period / (end - start));
  scope.warn_above(bins.gathered(catalogue, sample, sample.background, phases, phase_of), phases + std::log(wanted) + 4,
                   "a cycle", {"cycle", cure}, warnings, cure == whole_week ? whole_week_advice : "");
}

}  // namespace hawkes::detail
