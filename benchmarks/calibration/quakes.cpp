// ETAS and the law of magnitudes, on catalogues from a simulator of their own.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "../faults.hpp"
#include "study.hpp"

namespace study {
namespace {

Tally try_etas(double rate, std::uint64_t seed, bool verbose) {
  const Events events = quakes::Simulator(false, seed).at_rate(rate);
  ModelChoice choice = quakes::etas();
  choice.marks.law = fit_magnitudes(events.marks(), {.threshold = 2, .upper = 7}).law;
  const auto estimate = [&](Summation summation) {
    return maximum_likelihood(
        Likelihood(make_model(choice), events, Serial{},
                   {.window = {0, quakes::days}, .area = quakes::side * quakes::side, .summation = summation}),
        {.intervals = Intervals::wald});
  };
  const Fit exact = estimate(Summation::automatic);
  const Fit far = estimate(Summation::far_field);
  const Parameters truth = quakes::truth(rate);
  const double ratio = truth["branching_ratio"] * quakes::law.mean_weight(truth["mark_productivity"], 2);
  Tally tally{{"events", static_cast<double>(events.size())},
              {"converged", exact.status == FitStatus::converged ? 1 : 0}};
  double apart = 0;
  for (const auto& [name, value] : truth.with({{"law_branching_ratio", ratio}})) {
    const Estimate& found = exact[name];
    tally[truth.contains(name) ? "covers" : "ratio covers"] += found.lower <= value && value <= found.upper ? 1 : 0;
    apart = std::max(apart, std::abs(far[name].value - found.value) / found.standard_error);
  }
  if (verbose && (apart > 0.1 || exact.status != FitStatus::converged)) std::cerr << to_table(exact) + to_table(far);
  tally["ratio"] = exact["law_branching_ratio"].value;
  tally["apart"] = apart;
  tally["near"] = apart < 0.1 ? 1 : 0;
  return tally;
}

/// With a `width`, the chance that an event is seen rises as a normal distribution function about magnitude 2.
Tally try_completeness(std::size_t count, double width, std::uint64_t seed) {
  Random random(seed);
  std::vector<double> magnitudes;
  while (magnitudes.size() < count) {
    const double magnitude = (width > 0 ? 0.95 : 1.95) - std::log10(random.uniform());
    if (magnitude < 9 && (width == 0 || magnitude > 2 + width * random.normal()))
      magnitudes.push_back(std::round(10 * magnitude) / 10);
  }
  const MagnitudeFit all = fit_magnitudes(magnitudes, {.threshold = 2});
  if (!all.completeness) return {};
  const GutenbergRichter law = fit_magnitudes(magnitudes).law;
  return {{"found", 1},
          {"completeness", law.threshold},
          {"b", law.b_value},
          {"covers", std::abs(law.b_value - 1) < 1.96 * law.b_error ? 1 : 0},
          {"b from 2", all.law.b_value},
          {"warns", has_warning(all.warnings, "incomplete") ? 1 : 0}};
}

}  // namespace

void study_quakes(const Settings& settings) {
  using detail::format_fixed;
  print_heading({"events", "sets", "converged", "parameters cover", "ratio under the law: mean", "covers",
                 "far field: furthest estimate, mean", "within 0.1"});
  for (const double rate : {0.1, 0.5}) {
    if (!wanted(settings, detail::concat({"etas ", rate}))) continue;
    Tally tally = repeat(settings, rate < 0.3 ? 100 : 40,
                         [&](std::uint64_t seed) { return try_etas(rate, seed, settings.verbose); });
    const double sets = tally["sets"];
    print_row({format_fixed(tally["events"] / sets, 0), format_fixed(sets, 0), percent(tally["converged"], sets),
               percent(tally["covers"], 9 * sets), format_fixed(tally["ratio"] / sets, 3),
               percent(tally["ratio covers"], sets), format_fixed(tally["apart"] / sets, 3),
               percent(tally["near"], sets)});
  }
  print_heading(
      {"detection", "events", "sets", "completeness", "b from there", "covers", "b from 2", "`incomplete` at 2"});
  for (const double width : {0.0, 0.1, 0.25}) {
    for (const std::size_t count : {500U, 5000U, 50000U}) {
      if (!wanted(settings, "completeness")) continue;
      Tally tally = repeat(settings, 400, [&](std::uint64_t seed) { return try_completeness(count, width, seed); });
      const double sets = tally["found"];
      print_row({width > 0 ? detail::concat({"2 ± ", width}) : "all from 2", std::to_string(count),
                 format_fixed(sets, 0), format_fixed(tally["completeness"] / sets, 2),
                 format_fixed(tally["b"] / sets, 3), percent(tally["covers"], sets),
                 format_fixed(tally["b from 2"] / sets, 3), percent(tally["warns"], sets)});
    }
  }
}

}  // namespace study
