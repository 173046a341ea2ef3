// Flexible kernels beside the truth, and simulation-based calibration of the no-U-turn sampler.
#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "../ranks.hpp"
#include "../shapes.hpp"
#include "study.hpp"

namespace study {
namespace {

struct ShapeCase {
  std::string name;
  shapes::Gammas lags;
  shapes::Gammas distances;
  ModelChoice choice;
  double events = 20000;
  bool sampled = false;
};

Tally try_shape(const ShapeCase& row, bool sampled, std::uint64_t seed) {
  const double rate = row.distances.empty() ? 0.25 : 10;
  const double end = row.events * (1 - shapes::ratio) / rate;
  const Likelihood likelihood(make_model(row.choice), shapes::simulate(rate, end, row.lags, row.distances, seed),
                              Serial{}, {.window = {0, end}, .area = shapes::side * shapes::side});
  const Fitted fitted =
      sampled ? Fitted(likelihood, no_u_turn(likelihood)) : Fitted(likelihood, maximum_likelihood(likelihood));
  const std::vector<KernelBand> bands = kernel_bands(fitted);
  const shapes::Misfit misfit(bands.back(), row.distances.empty() ? row.lags : row.distances);
  Tally tally{{"error", misfit.error},
              {"under", misfit.error < 0.1 ? 1 : 0},
              {"covered", misfit.covered},
              {"bump", misfit.rise > 1 ? 1 : 0},
              {"missed", has_warning(fitted.warnings(), "missed-peak") ? 1 : 0},
              {"ratio", fitted.parameters()["branching_ratio"]}};
  const auto add = [&](double lower, double upper, bool converged) {
    tally["covers"] = lower <= shapes::ratio && shapes::ratio <= upper ? 1 : 0;
    tally["converged"] = converged ? 1 : 0;
  };
  if (const Fit* const fit = fitted.result<Fit>()) {
    add((*fit)["branching_ratio"].lower, (*fit)["branching_ratio"].upper, fit->status == FitStatus::converged);
  } else {
    const Summary summary = summarize(*fitted.result<Draws>());
    add(summary["branching_ratio"].lower, summary["branching_ratio"].upper, summary.converged());
    tally["divergent"] = static_cast<double>(summary.divergences);
  }
  return tally;
}

void study_ranks(const Settings& settings) {
  print_heading({"metric", "sets", "parameter", "ranks in each tenth", "chi-squared on 9"});
  for (const Metric metric : {Metric::dense, Metric::diagonal}) {
    Tally tally = repeat(settings, 1000, [&](std::uint64_t seed) {
      Tally own;
      for (const auto& [name, tenth] : ranks::of_truth(metric, seed)) own[detail::concat({name, tenth})] = 1;
      return own;
    });
    for (const auto& [name, prior] : ranks::priors) {
      std::vector<std::string> counts;
      double statistic = 0;
      for (int tenth = 0; tenth < 10; ++tenth) {
        const double count = tally[detail::concat({name, tenth})];
        counts.push_back(detail::format_fixed(count, 0));
        statistic += std::pow(count - tally["sets"] / 10, 2) / (tally["sets"] / 10);
      }
      print_row({metric == Metric::dense ? "dense" : "diagonal", detail::format_fixed(tally["sets"], 0), name,
                 detail::join(counts, " "), detail::format_fixed(statistic, 1)});
    }
  }
}

}  // namespace

void study_flexible(const Settings& settings) {
  using detail::format_fixed;
  const ModelChoice in_time{.temporal = "flexible"};
  const std::vector<ShapeCase> rows{
      {"decay and bump", shapes::decay_and_bump(), {}, in_time, 20000, true},
      {"decay and bump, 2,000 events", shapes::decay_and_bump(), {}, in_time, 2000},
      {"decay and narrow bump", shapes::narrow_bump(), {}, in_time},
      {"sharp delay", shapes::sharp_delay(), {}, in_time},
      {"decay and far bump", shapes::far_bump(), {}, in_time},
      {"exponential", shapes::exponential(), {}, in_time, 20000, true},
      {"exponential, 2,000 events", shapes::exponential(), {}, in_time, 2000},
      {"ring, exponential in time", shapes::exponential(), shapes::ring(), {.spatial = "flexible"}},
      {"ring, both flexible",
       shapes::decay_and_bump(),
       shapes::ring(),
       {.temporal = "flexible", .spatial = "flexible"},
       20000,
       true}};
  print_heading({"kernel", "by", "sets", "converged", "L1 error", "under 0.1", "mass in the band", "claims a bump",
                 "`missed-peak`", "ratio: mean", "covers", "divergent"});
  for (const bool sampled : {false, true}) {
    for (const ShapeCase& row : rows) {
      const std::string method = sampled ? "posterior" : "fit";
      if (!wanted(settings, row.name + " " + method) || (sampled && !row.sampled)) continue;
      Tally tally = repeat(settings,
                           sampled                 ? 4
                           : row.distances.empty() ? 100
                                                   : 40,
                           [&](std::uint64_t seed) { return try_shape(row, sampled, seed); });
      const double sets = tally["sets"];
      print_row({row.name, method, format_fixed(sets, 0), percent(tally["converged"], sets),
                 format_fixed(tally["error"] / sets, 3), percent(tally["under"], sets), percent(tally["covered"], sets),
                 percent(tally["bump"], sets), percent(tally["missed"], sets), format_fixed(tally["ratio"] / sets, 3),
                 percent(tally["covers"], sets), sampled ? format_fixed(tally["divergent"] / sets, 1) : ""});
    }
  }
  if (wanted(settings, "ranks")) study_ranks(settings);
}

}  // namespace study
