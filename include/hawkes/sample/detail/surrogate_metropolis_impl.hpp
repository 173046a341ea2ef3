// The definitions behind sample/surrogate_metropolis.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/sample/detail/sampler.hpp"
#include "hawkes/sample/surrogate_metropolis.hpp"

namespace hawkes::detail {

/// The posterior as a quartic has it.
class SurrogateRun final : public Objective {
 public:
  SurrogateRun(Problem& problem, const SampleOptions& options, Quartic quartic)
      : problem_(problem), options_(options), quartic_(std::move(quartic)) {}

  double error = -impossible;

  Expansion expand(const Vector& at, int /*order*/) override { return {at, quartic_.value(at)}; }
  [[nodiscard]] bool in_order(const Vector& at) const override { return problem_.in_order(at); }

  /// Empty if the check fails. Throws Cancelled if the callback says so.
  std::optional<Draws> run() {
    Sampler sampler(problem_, options_);
    sampler.start(*this, {{{quartic_.ellipse}}});
    Draws draws = sampler.finish(*this);
    if (draws.cancelled) fail<Cancelled>({"sampling was cancelled"});
    if (!check(sampler.run().chains)) return std::nullopt;
    draws.evaluations = problem_.evaluations;
    return draws;
  }

 private:
  /// At the extremes of each parameter, and in turn at the distinct draws furthest from the mode and at draws spread
  /// through the chains: 12 of each, or 35 if the error is then above a third of the limit.
  bool check(const List<Chain>& chains) {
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
      const Vector z = quartic_.ellipse.whiten(at);
      closeness[i] = -dot(z, z);
      for (std::size_t k = 0; k < size; ++k) {
        if (at[k] < draw(chosen[2 * k])[k]) chosen[2 * k] = i;
        if (at[k] > draw(chosen[2 * k + 1])[k]) chosen[2 * k + 1] = i;
      }
    }
    const std::size_t extremes = chosen.size();
    constexpr std::size_t most = 35;
    for (const Index i : order_of(closeness)) {
      const std::size_t n = (chosen.size() - extremes) / 2;
      if (n == most || closeness[i] == closeness[chosen.back()]) continue;
      chosen.push_back(n * 13 % most * total / most);  // so that the first few are spread too
      chosen.push_back(i);
    }

    error = 0;
    for (std::size_t k = 0; k < chosen.size() && (k < extremes + 24 || error > surrogate_error_limit / 3); ++k) {
      if (!carry_on(options_.progress, {"checking the surrogate", k, chosen.size()}))
        fail<Cancelled>({"the check of the surrogate was cancelled"});
      if (std::count(chosen.data(), chosen.data() + k, chosen[k]) == 0)
        error = std::max(error, std::abs(quartic_.value(draw(chosen[k])) - problem_.value(draw(chosen[k]))));
    }
    return error <= surrogate_error_limit;
  }

  Problem& problem_;
  const SampleOptions& options_;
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
  try {
    const bool suits = problem.size() <= Quartic::most_variables && !modes->several();
    if (auto quartic = suits ? train_quartic(problem, modes->each[0].ellipse, options) : std::nullopt) {
      SurrogateRun surrogate(problem, options, std::move(*quartic));
      if (std::optional<Draws> draws = surrogate.run()) {
        draws->surrogate = {true, surrogate.error};
        return *std::move(draws);
      }
      check.error = surrogate.error;
    }
  } catch (const Cancelled&) {
    return collect(problem, {}, true);
  }
  if (!exact.start_exactly(*modes)) return collect(problem, {}, true);
  Draws draws = exact.finish(problem);
  draws.surrogate = check;
  const std::string reason =
      modes->several() ? "follows one mode, and the posterior has several"
      : problem.size() > Quartic::most_variables
          ? concat({"takes at most ", Quartic::most_variables, " free parameters"})
          : concat({"was off by ", format_number(check.error, 3), " nats, above the limit of ", surrogate_error_limit});
  warn(draws.warnings, "surrogate-failed", {"the surrogate ", reason, ", so the draws are from the exact sampler"});
  return draws;
}

}  // namespace hawkes::detail
