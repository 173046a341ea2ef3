// Simulation-based calibration (Talts and others, 2018). Where the truth is drawn from the prior, its rank among
// independent draws from the posterior is uniform.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <hawkes/hawkes.hpp>
#include <utility>

namespace ranks {

inline constexpr std::array<std::pair<const char*, hawkes::NormalPrior>, 3> priors{
    {{"background_rate", {0, 0.5}}, {"branching_ratio", {-1.2, 0.3}}, {"time_scale", {-1, 1}}}};

/// For each parameter, the tenth that its rank falls in. Some 60 events leave the posterior skewed.
inline hawkes::Parameters of_truth(hawkes::Metric metric, std::uint64_t seed) {
  constexpr std::size_t thinning = 5;
  constexpr std::size_t kept = 19;
  const hawkes::Model model{hawkes::ConstantBackground{}, hawkes::Exponential{}};
  hawkes::Random random(seed, 77);
  hawkes::Parameters truth;
  hawkes::SampleOptions options{.chains = 1, .draws = thinning * kept, .warmup = 100, .seed = seed, .metric = metric};
  for (const auto& [name, prior] : priors) {
    truth.set(name, std::exp(prior.mean + prior.sd * random.normal()));
    options.prior = options.prior.with(name, prior);
  }
  const hawkes::Events events = hawkes::simulate(model, truth, {.end = 40, .seed = random()}, hawkes::Serial{}).events;
  const hawkes::Draws draws =
      hawkes::no_u_turn(hawkes::Likelihood(model, events, hawkes::Serial{}, {.window = {0, 40}}), options);
  hawkes::Parameters tenths;
  for (const auto& [name, value] : truth) {
    double below = 0;
    for (std::size_t k = 0; k < kept; ++k) below += draws[name][thinning * k] < value ? 1 : 0;
    tenths.set(name, std::floor(below / 2));
  }
  return tenths;
}

}  // namespace ranks
