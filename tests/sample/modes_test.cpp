// Posteriors with several modes.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "support/files.hpp"
#include "support/misleading.hpp"

namespace {

/// The share of the draws above a level is within four Monte Carlo errors of `expected`.
void check_share_above(const Draws& draws, const std::string& name, double level, double expected) {
  std::vector<double> above;
  for (const double value : draws[name]) above.push_back(value > level ? 1 : 0);
  const double effective = diagnose(above, draws.chains).ess_bulk;
  CHECK(effective > 500);
  CHECK_THAT(detail::mean_of(above), within_errors(expected, 4, std::sqrt(expected * (1 - expected) / effective)));
}

/// The posterior's mass above a time scale of 0.3, by a plain sum over a grid of logarithms.
double slow_mass(const Likelihood& likelihood) {
  const std::vector<NormalPrior> prior = likelihood.default_prior();
  const double top = maximum_likelihood(likelihood).log_likelihood;
  std::array<double, 2> mass{};
  for (int s = -30; s < 22; ++s) {
    for (int n = -45; n < 3; ++n) {
      // The count fixes the rate to a few percent, given the ratio.
      const double ratio = std::exp(0.1 * n);
      const double rate = static_cast<double>(likelihood.observations()) / likelihood.end() * std::max(0.1, 1 - ratio);
      const double step = 0.04 / std::max(0.15, 1 - ratio);
      for (int r = -8; r <= 8; ++r) {
        const std::array logs{std::log(rate) + step * r, std::log(ratio), 0.25 * s};
        double value = likelihood(std::array{std::exp(logs[0]), ratio, std::exp(logs[2])}) - top;
        for (std::size_t k = 0; k < 3; ++k) value -= 0.5 * std::pow((logs[k] - prior[k].mean) / prior[k].sd, 2);
        mass[logs[2] > std::log(0.3) ? 1 : 0] += step * std::exp(value);
      }
    }
  }
  return mass[1] / (mass[0] + mass[1]);
}

}  // namespace

TEST_CASE("chains share their time between two modes as the mass does, with any proposal and from any start") {
  for (const Proposal proposal : {Proposal::mixed, Proposal::covariance, Proposal::coordinate}) {
    for (const double start : {0.0, 20.0}) {
      const Draws draws =
          adaptive_metropolis(TwoBumps{}, {.draws = 3000, .start = {{"u", start}, {"v", 0}}, .proposal = proposal});
      check_share_above(draws, "u", 10, 0.3);
      // A chance of 0.1587 in the wide mode, and of 3e-7 in the narrow one.
      check_share_above(draws, "v", 1, 0.7 * 0.158655);
      CHECK(summarize(draws).converged());
      CHECK_THAT(message_of(draws.warnings, "several-modes"), has("u=20"));
    }
  }
  CHECK(adaptive_metropolis(TwoBumps{}, {.chains = 1, .draws = 50, .first_chain = 1}).columns[0] ==
        copy_of(adaptive_metropolis(TwoBumps{}, {.chains = 2, .draws = 50})["u"].last(50)));
}

TEST_CASE("the posterior of two time scales is that of a sum over a grid") {
  const Likelihood likelihood(temporal_model, two_time_scales(250, 4), Serial{}, {.window = {0, 250}});
  const double expected = slow_mass(likelihood);
  REQUIRE((expected > 0.1 && expected < 0.9));
  const Parameters quick{{"background_rate", 1.2}, {"branching_ratio", 0.05}, {"time_scale", 0.01}};
  const Draws draws = adaptive_metropolis(likelihood, {.draws = 2000, .start = quick});
  check_share_above(draws, "time_scale", 0.3, expected);
  CHECK(has_warning(draws.warnings, "several-modes"));
  check_share_above(resampled_metropolis(likelihood, {{1e-6, 0}, 100}, {.draws = 2000}), "time_scale", 0.3, expected);
  CHECK_THAT(message_of(surrogate_metropolis(likelihood, {.draws = 20}).warnings, "surrogate-failed"), has("several"));
}

TEST_CASE("a run over several modes resumes to the draws of an unbroken one") {
  const Folder folder;
  (void)adaptive_metropolis(TwoBumps{}, {.draws = 30, .checkpoint = checkpoint_file(folder / "run")});
  CHECK(adaptive_metropolis(TwoBumps{}, {.draws = 90, .checkpoint = checkpoint_file(folder / "run")}).columns ==
        adaptive_metropolis(TwoBumps{}, {.draws = 90}).columns);
}
