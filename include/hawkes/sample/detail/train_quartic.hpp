// Fits a quartic to a posterior, and decides whether it should guide the exact sampler.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/optimize/detail/jumps.hpp"
#include "hawkes/optimize/detail/problem.hpp"
#include "hawkes/sample/detail/guide.hpp"
#include "hawkes/sample/options.hpp"

namespace hawkes::detail {

/// A Hessian costs about three values and gives (P + 1)(P + 2) / 2 numbers, so it is used where the target has one that
/// tells its shape. Empty if a point is impossible, or the fit singular. Throws Cancelled if the callback says so.
inline std::optional<Quartic> train_quartic(Problem& problem, const Ellipse& ellipse, const SampleOptions& options) {
  Quartic quartic(ellipse);
  const std::size_t size = problem.size();
  const bool bends = problem.target().has_derivatives() && free_jumps(problem.target(), problem.fixed()).empty();
  const std::size_t count = bends ? 4 * quartic.terms() / ((size + 1) * (size + 2)) + 3 : 5 * quartic.terms() / 2 + 20;
  Random random(options.seed, ~std::uint64_t{0});
  List<Expansion> points;
  while (points.size() < count) {
    if (!carry_on(options.progress, {"fitting the surrogate", points.size(), count}))
      fail<Cancelled>({"the fit of the surrogate was cancelled"});
    points.push_back(problem.expand(ellipse.point(normal_vector(random, size), Quartic::spread), bends ? 2 : 0));
    if (points.back().value == impossible) return std::nullopt;
  }
  if (!quartic.fit(points)) return std::nullopt;
  return quartic;
}

/// For the mixed proposals on one mode, where the quartic is within a tenth of a nat at some further points. It does
/// not look at the number of chains or draws, so neither changes a chain. With few observations a posterior is seldom
/// so near normal, and an evaluation is cheaper than the guide's own fit and moves.
inline std::optional<Guide> find_guide(Problem& problem, const Modes& modes, const SampleOptions& options) {
  const AnyTarget& target = problem.target();
  if (options.proposal != Proposal::mixed || modes.several() || problem.size() > Quartic::most_variables ||
      !target.has_derivatives() || !target.jumps().empty())
    return std::nullopt;
  const Ellipse& ellipse = modes.each[0].ellipse;
  const std::size_t terms = Quartic(ellipse).terms();
  if (target.observations() < std::max<std::size_t>(5000, terms * terms / 10)) return std::nullopt;
  std::optional<Quartic> quartic = train_quartic(problem, ellipse, options);
  if (!quartic) return std::nullopt;
  Random random(options.seed, ~std::uint64_t{1});
  for (int trial = 0; trial < 8; ++trial) {
    const Vector at = ellipse.point(normal_vector(random, problem.size()), 1);
    if (!(std::abs(quartic->value(at) - problem.value(at)) < 0.1)) return std::nullopt;
  }
  return Guide(std::move(*quartic));
}

}  // namespace hawkes::detail
