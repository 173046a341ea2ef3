// The trust-region Newton method (Nocedal and Wright, Numerical Optimization, chapter 4).
//
// Each iteration maximises a quadratic model of the objective within a region where the model is trusted, evaluates the
// objective there, and widens or narrows the region by how well the model predicted the gain. As in the Ceres solver,
// there is one loop, and a strategy supplies the linear algebra and owns the region: DenseSteps for a dense Hessian,
// and ArrowSteps for the block-arrow Hessian of a model with many types.
#pragma once

#include <concepts>
#include <optional>
#include <utility>

#include "hawkes/estimation/detail/search/search.hpp"
#include "hawkes/numeric/detail/function.hpp"

namespace hawkes::detail {

/// What the trust-region loop needs of a strategy.
///
///   objective(point)          `impossible` where it cannot be computed
///   propose(point)            the maximum of the quadratic model within the region
///   evaluate(point, step)     the point that the step leads to. The strategy may shorten the step first, and returns
///                             nothing if no part of the step goes uphill
///   adapt(point, trial, step, gain)  resizes the region, and returns whether the search moves to the trial
///   radius()                  the size of the region, where 1 is an ordinary step
template <class Strategy, class Point>
concept StepStrategy = requires(Strategy& strategy, const Point& point, Step& step, double gain) {
  { strategy.objective(point) } -> std::same_as<double>;
  { strategy.propose(point) } -> std::same_as<Step>;
  { strategy.evaluate(point, step) } -> std::same_as<std::optional<Point>>;
  { strategy.adapt(point, point, step, gain) } -> std::same_as<bool>;
  { strategy.radius() } -> std::same_as<double>;
};

/// A search whose region has shrunk to this radius has stalled, however little it expects to gain.
inline constexpr double stalled_radius = 1e-3;

/// Climbs from `search.best` until a step is expected to gain less than `least_gain`. `may_step` is asked before each
/// iteration. It may move the search, or end it by returning false.
template <class Point, StepStrategy<Point> Strategy>
void climb_in_trust_region(Strategy& strategy, SearchOf<Point>& search, double least_gain,
                           const Function<bool()>& may_step) {
  const auto finish = [&](bool converged) { search.status = converged ? FitStatus::converged : FitStatus::stalled; };
  double last_gain = 0;
  while (may_step()) {
    const double height = strategy.objective(search.best);
    const double noise = noise_in(height);
    Step step = strategy.propose(search.best);
    // A tiny gain that is growing comes from a parameter on its way back from 0.
    if (step.gain < least_gain && (!step.damped || step.gain <= last_gain))
      return finish(strategy.radius() > stalled_radius || step.gain < noise);
    last_gain = step.gain;
    std::optional<Point> trial = strategy.evaluate(search.best, step);
    if (!trial) return finish(step.gain < 100 * noise);
    if (strategy.adapt(search.best, *trial, step, strategy.objective(*trial) - height + noise))
      search.best = std::move(*trial);
    search.path.push_back(strategy.objective(search.best));
  }
}

}  // namespace hawkes::detail
