// The definitions behind sample/surrogate_metropolis.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/sample/detail/quartic.hpp"
#include "hawkes/sample/detail/sampler.hpp"
#include "hawkes/sample/surrogate_metropolis.hpp"

namespace hawkes::detail {

class SurrogateRun {
 public:
  static constexpr std::size_t most_parameters = 10;

  SurrogateRun(Problem& problem, const SampleOptions& options, const Ellipse& ellipse)
      : problem_(problem), options_(options), ellipse_(ellipse), quartic_(ellipse, problem) {}

  double error = -impossible;
  bool cancelled = false;

  /// Empty if the check fails or the run is cancelled before it.
  std::optional<Draws> run() {
    if (!train()) return std::nullopt;
    Sampler sampler(problem_, options_);
    sampler.start(quartic_, {{{ellipse_}}});
    Draws draws = sampler.finish(quartic_);
    cancelled = draws.cancelled;
    if (cancelled || !check(sampler.run().chains)) return std::nullopt;
    draws.evaluations = problem_.evaluations;
    return draws;
  }

 private:
  bool proceed(const Progress& progress) {
    cancelled = !carry_on(options_.progress, progress);
    return !cancelled;
  }

  bool train() {
    const std::size_t count = 5 * quartic_.terms() / 2 + 20;
    Random random(options_.seed, ~std::uint64_t{0});
    std::vector<Vector> whitened;
    Vector values;
    while (values.size() < count) {
      if (!proceed({"fitting the surrogate", values.size(), count})) return false;
      whitened.push_back(plus(Vector(problem_.size()), Quartic::spread, normal_vector(random, problem_.size())));
      values.push_back(problem_.value(ellipse_.point(whitened.back(), 1)));
      if (values.back() == impossible) return false;
    }
    return quartic_.fit(whitened, values);
  }

  /// At 40 draws spread through the chains, the 30 distinct draws furthest from the mode, and the extremes of each
  /// parameter.
  bool check(const std::vector<Chain>& chains) {
    const std::size_t size = problem_.size();
    const std::size_t length = chains[0].kept();
    const std::size_t total = chains.size() * length;
    const auto draw = [&](std::size_t i) {
      const double* const first = &chains[i / length].draws[i % length * size];
      return Vector(first, first + size);
    };
    std::vector<std::size_t> chosen(2 * size);
    Vector closeness(total);
    for (std::size_t i = 0; i < total; ++i) {
      const Vector at = draw(i);
      const Vector z = ellipse_.whiten(at);
      closeness[i] = -dot(z, z);
      for (std::size_t k = 0; k < size; ++k) {
        if (at[k] < draw(chosen[2 * k])[k]) chosen[2 * k] = i;
        if (at[k] > draw(chosen[2 * k + 1])[k]) chosen[2 * k + 1] = i;
      }
    }
    for (const Index i : order_of(closeness)) {
      if (chosen.size() < 2 * size + 30 && closeness[i] != closeness[chosen.back()]) chosen.push_back(i);
    }
    for (std::size_t k = 0; k < 40; ++k) chosen.push_back(k * total / 40);

    error = 0;
    for (std::size_t k = 0; k < chosen.size(); ++k) {
      if (!proceed({"checking the surrogate", k, chosen.size()})) return false;
      error = std::max(error, std::abs(quartic_.value(draw(chosen[k])) - problem_.value(draw(chosen[k]))));
    }
    return error <= surrogate_error_limit;
  }

  Problem& problem_;
  const SampleOptions& options_;
  const Ellipse& ellipse_;
  Quartic quartic_;
};

HAWKES_API Draws sample_surrogate(const AnyTarget& target, const SampleOptions& options) {
  Problem problem(target, options.fixed, &options.prior);
  if (options.checkpoint.save || options.checkpoint.resume)
    fail({"the surrogate sampler takes no checkpoint; use the exact one"});
  if (options.proposal == Proposal::no_u_turn) fail({"the surrogate sampler makes no Hamiltonian moves"});
  Sampler exact(problem, options);
  const auto modes = find_modes(problem, options);
  if (!modes) return collect(problem, {}, true);

  SurrogateCheck check{false, -impossible};
  if (problem.size() <= SurrogateRun::most_parameters && !modes->several()) {
    SurrogateRun surrogate(problem, options, modes->each[0].ellipse);
    if (std::optional<Draws> draws = surrogate.run()) {
      draws->surrogate = {true, surrogate.error};
      return *std::move(draws);
    }
    if (surrogate.cancelled) return collect(problem, {}, true);
    check.error = surrogate.error;
  }
  exact.start(problem, *modes);
  Draws draws = exact.finish(problem);
  draws.surrogate = check;
  const std::string reason =
      modes->several() ? "follows one mode, and the posterior has several"
      : problem.size() > SurrogateRun::most_parameters
          ? concat({"takes at most ", SurrogateRun::most_parameters, " free parameters"})
          : concat({"was off by ", format_number(check.error, 3), " nats, above the limit of ", surrogate_error_limit});
  warn(draws.warnings, "surrogate-failed", {"the surrogate ", reason, ", so the draws are from the exact sampler"});
  return draws;
}

}  // namespace hawkes::detail
