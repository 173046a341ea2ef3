// How often 95% intervals hold the truth, when the model is right.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <string>
#include <vector>

#include "study.hpp"

namespace study {
namespace {

constexpr Rectangle square{0, 10, 0, 10};

constexpr const char* moments = ", by moments on whole days";
constexpr const char* fixed_width = ", bandwidth fixed";

struct Design {
  std::string background;
  std::string temporal;
  std::string spatial = "none";
  std::string method = {};  ///< Maximum likelihood with every parameter free, unless it is one of the two above.
};

/// Half the events are triggered, and there are two in a unit of time.
Parameters truth_of(const Design& design) {
  Parameters truth{{"branching_ratio", 0.5}, {"time_scale", 0.2}};
  if (design.temporal != "exponential") truth.set("time_shape", design.temporal == "weibull" ? 2 : 1);
  if (design.method == moments) truth.set("time_scale", 1);
  if (design.spatial != "none") truth.set("space_scale", design.background == "grid" ? 0.01 : 0.1);
  if (design.spatial == "power-law") truth.set("space_shape", 1.5);
  if (design.background == "constant" || design.background == "decaying") truth.set("background_rate", 1);
  if (design.background == "decaying") truth.set("initial_rate", 50);
  for (int cell = 0; cell < 4 && design.background == "grid"; ++cell)
    truth.set("background_rate_" + std::to_string(cell), 0.1 * (cell + 1));
  return truth;
}

/// A smoother has no process of its own, so its data has a background that rises to three times its level and falls
/// back.
Events simulate_design(const Design& design, const AnyModel& model, double end, std::uint64_t seed) {
  SimulateOptions options{.start = 0, .end = end, .region = square, .seed = seed};
  Parameters values = truth_of(design);
  if (design.background == "smooth-time") {
    constexpr int points = 4000;
    std::vector<double> times;
    for (double u = 0; u < 1; u += 1 / (points * (1 - 0.5 * std::cos(2 * std::numbers::pi * u))))
      times.push_back(u * end);
    options.smoothed = Events(times, times, times);
    values = values.with({{"background_weight", end / points}, {"background_time_scale", end / points}});
  }
  const Events events = simulate(model, values, options, Serial{}).events;
  if (design.background != "grid") return design.method == moments ? floored(events, 1) : events;
  std::vector<std::size_t> inside;
  for (std::size_t i = 0; i < events.size(); ++i) {
    if (square.contains(events.x()[i], events.y()[i])) inside.push_back(i);
  }
  return events.select(inside);
}

Tally try_design(const Design& design, double count, std::uint64_t seed, bool verbose) {
  const AnyModel model = make_model({design.background, design.temporal, design.spatial, {}, Grid(square, 2, 2)});
  LikelihoodOptions options{.window = {0, count / 2}, .tolerance = 1e-6};
  if (design.spatial != "none" && design.background != "grid") options.area = square.area();
  const Likelihood likelihood(model, simulate_design(design, model, count / 2, seed), Serial{}, options);
  FitOptions fitting;
  if (design.method == fixed_width) fitting.fixed = {{"background_time_scale", 0.6 * std::sqrt(count)}};
  const Fit fit = design.method == moments ? static_cast<Fit>(method_of_moments(likelihood))
                                           : maximum_likelihood(likelihood, fitting);
  Tally tally{{fit.warnings.empty() ? "quiet" : "warned", 1}};
  for (const Warning& warning : fit.warnings) tally[warning.code] = 1;
  bool missed = false;
  for (const auto& [name, value] : truth_of(design)) {
    const bool covered = fit[name].lower <= value && value <= fit[name].upper;
    tally["all " + name] = covered ? 1 : 0;
    tally["quiet " + name] = covered && fit.warnings.empty() ? 1 : 0;
    missed = missed || (!covered && fit.warnings.empty());
  }
  if (verbose && missed) std::cerr << "seed " + std::to_string(seed) + ": " + to_table(fit);
  return tally;
}

/// The mean over the parameters, and their range.
std::string coverage(const Design& design, Tally& tally, const std::string& prefix, double sets) {
  std::vector<double> counts;
  for (const auto& [name, value] : truth_of(design)) counts.push_back(tally[prefix + name]);
  const auto [least, most] = std::minmax_element(counts.begin(), counts.end());
  // Too few fits were quiet for a share of them to mean anything.
  if (sets < 30) return "";
  return percent(detail::mean_of(counts), sets) + " (" + percent(*least, sets) + " to " + percent(*most, sets) + ")";
}

}  // namespace

void study_intervals(const Settings& settings) {
  const std::vector<Design> designs{{"constant", "exponential"},
                                    {"constant", "power-law"},
                                    {"constant", "weibull"},
                                    {"decaying", "exponential"},
                                    {"smooth-time", "exponential", "none", fixed_width},
                                    {"smooth-time", "exponential"},
                                    {"constant", "exponential", "gaussian"},
                                    {"constant", "weibull", "gaussian"},
                                    {"constant", "exponential", "power-law"},
                                    {"grid", "exponential", "gaussian"},
                                    {"smooth-time", "exponential", "gaussian"},
                                    {"constant", "exponential", "none", moments}};
  print_heading({"model", "events", "sets", "cover, all fits", "warn", "cover, quiet fits", "`several-modes`",
                 "`narrow-smoother`"});
  for (const Design& design : designs) {
    for (const double count : {100, 1000, 10000}) {
      const std::string name = design.background + "/" + design.temporal + "/" + design.spatial + design.method;
      if (!wanted(settings, name + " " + detail::format_number(count) + ".")) continue;
      Tally tally = repeat(settings, count < 10000 ? 1000 : 400,
                           [&](std::uint64_t seed) { return try_design(design, count, seed, settings.verbose); });
      const double sets = tally["sets"];
      print_row({name, detail::format_number(count), detail::format_number(sets), coverage(design, tally, "all ", sets),
                 percent(tally["warned"], sets), coverage(design, tally, "quiet ", tally["quiet"]),
                 percent(tally["several-modes"], sets),
                 design.background == "smooth-time" ? percent(tally["narrow-smoother"], sets) : ""});
    }
  }
}

}  // namespace study
