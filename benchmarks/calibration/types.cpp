// Fits with types: how often their intervals cover, and which edges a penalty keeps.
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iostream>
#include <optional>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "../networks.hpp"
#include "study.hpp"

namespace study {
namespace {

struct TypedCase {
  std::string name;
  ModelChoice choice;
  Parameters kernel;
  std::size_t sets;
};

/// Three types in a ring, each exciting the next through every term, and itself through the first.
Tally try_typed(const TypedCase& each, std::uint64_t seed) {
  const MultivariateModel model(make_model(each.choice));
  MultivariateParameters truth{{"a", "b", "c"}, Eigen::Vector3d::Constant(0.4), {}, each.kernel};
  for (std::size_t k = 0; k < 3; ++k) {
    truth.by_term.push_back({k, k, 0, 0.15});
    for (std::size_t s = 0; s < model.terms(); ++s) truth.by_term.push_back({k, (k + 1) % 3, s, 0.15});
  }
  const auto shapes = static_cast<Eigen::Index>(model.shape_parameters().size());
  if (shapes > 0) truth.shapes = Eigen::Vector3d(0.6, -0.4, 0.2).replicate(1, shapes);
  const bool spatial = each.choice.spatial != "none";
  const Events events = simulate(model, truth,
                                 {.end = 2500,
                                  .region = Rectangle{0, 30, 0, 30},
                                  .marks = [](Random& random) { return random.uniform(); },
                                  .seed = seed},
                                 Serial{})
                            .events;
  const MultivariateFit fit = maximum_likelihood(MultivariateLikelihood(
      model, events, Serial{},
      {.window = {0, 2500}, .types = truth.types, .area = spatial ? std::optional(900.0) : std::nullopt}));
  Tally tally{{"converged", fit.status == FitStatus::converged ? 1 : 0},
              {"warned", fit.warnings.empty() ? 0 : 1},
              {"below", fit.log_likelihood <
                                MultivariateLikelihood(model, events, Serial{},
                                                       {.window = {0, 2500}, .types = truth.types, .area = 900})(truth)
                            ? 1
                            : 0}};
  const auto judge = [&](const std::string& kind, double estimate, double error, double value) {
    ++tally[kind];
    tally[kind + " covered"] += std::abs(estimate - value) < 1.96 * error && std::isfinite(error) ? 1 : 0;
  };
  for (const auto& [name, value] : truth.kernel)
    judge("kernel", fit.parameters.kernel[name], fit.standard_errors.kernel[name], value);
  for (const auto& [j, k, s, weight] : truth.by_term)
    judge("weight", weights_of(fit.parameters, s).data()[3 * k + j],
          weights_of(fit.standard_errors, s).data()[3 * k + j], weight);
  for (Eigen::Index e = 0; e < truth.shapes.size(); ++e)
    judge("shape", fit.parameters.shapes.data()[e], fit.standard_errors.shapes.data()[e], truth.shapes.data()[e]);
  return tally;
}

void study_typed_intervals(const Settings& settings) {
  const Parameters two{{"time_scale_1", 0.02}, {"time_scale_2", 1}};
  const std::vector<TypedCase> cases{
      {"two scales", {.temporal = "exponentials:2"}, two, 200},
      {"three scales",
       {.temporal = "exponentials:3"},
       {{"time_scale_1", 0.001}, {"time_scale_2", 0.04}, {"time_scale_3", 2}},
       200},
      {"two scales, a cycle and marks",
       {.temporal = "exponentials:2", .marks = {true, false, 0.5}, .cycles = {{50, 1}}},
       two.with({{"mark_productivity", 1}}),
       200},
      {"places", {.spatial = "gaussian"}, {{"time_scale", 1}, {"space_scale", 0.1}}, 40}};
  print_heading({"model", "sets", "converged", "below the truth", "warns", "covers: kernel", "weights", "shapes"});
  for (const TypedCase& each : cases) {
    if (!wanted(settings, each.name)) continue;
    Tally t = repeat(settings, each.sets, [&](std::uint64_t seed) { return try_typed(each, seed); });
    print_row({each.name, detail::format_number(t["sets"]), percent(t["converged"], t["sets"]),
               percent(t["below"], t["sets"]), percent(t["warned"], t["sets"]),
               percent(t["kernel covered"], t["kernel"]), percent(t["weight covered"], t["weight"]),
               percent(t["shape covered"], t["shape"])});
  }
}

void study_edges(const Settings& settings) {
  const std::vector<std::pair<std::string, bench::RandomNetwork>> cases{
      {"network", {.types = 100, .count = 5e4}},
      {"network, ten times as busy", {.types = 100, .rate = 1, .count = 5e4}},
      {"network, 50 events a type", {.types = 100, .count = 5e3}},
      {"network, lags with a peak", {.types = 100, .count = 5e4, .shape = 4}},
      {"no network", {.types = 100, .weight = 0, .count = 5e4}}};
  print_heading({"events", "sets", "converged", "true radius", "mean radius", "refitted", "edges found",
                 "false among the kept", "refit covers", "warns"});
  for (const auto& [name, given] : cases) {
    if (!wanted(settings, name)) continue;
    Tally t = repeat(settings, 20, [&, &plan = given](std::uint64_t seed) {
      bench::RandomNetwork network = plan;
      network.seed = seed;
      const MultivariateLikelihood likelihood(make_multivariate_model("exponential"), network.events(), Serial{},
                                              {.window = {0, network.end()}});
      const MultivariateFit fit = maximum_likelihood(likelihood, {.choose_l1 = true});
      if (settings.verbose) std::cerr << (std::ostringstream() << "seed " << seed << ": " << fit).str();
      Tally tally = network.judge(fit);
      tally["converged"] = fit.converged() ? 1 : 0;
      tally["refit"] = fit.refitted ? 1 : 0;
      tally["warned"] = fit.warnings.empty() ? 0 : 1;
      return tally;
    });
    const double excited = given.weight > 0 ? t["sets"] : 0;
    print_row({name, detail::format_number(t["sets"]), percent(t["converged"], t["sets"]),
               detail::format_number(given.radius()), detail::format_fixed(t["radius"] / t["sets"], 3),
               percent(t["refit"], t["sets"]), percent(t["found"], excited), percent(t["false"], excited),
               percent(t["covered"], excited), percent(t["warned"], t["sets"])});
  }
}

}  // namespace

void study_types(const Settings& settings) {
  study_typed_intervals(settings);
  study_edges(settings);
}

}  // namespace study
