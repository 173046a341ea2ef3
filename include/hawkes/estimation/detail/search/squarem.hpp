// EM, accelerated by SQUAREM (Varadhan and Roland 2008).
//
// EM converges linearly, so two steps show the direction and the rate of its progress, and SQUAREM extrapolates them.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>

#include "hawkes/estimation/detail/search/search.hpp"
#include "hawkes/numeric/detail/function.hpp"

namespace hawkes::detail {

/// What SQUAREM needs of an EM whose states are `Point`s.
///
///   step(point)           one EM step, which is never lower
///   objective(point)      `impossible` where it cannot be computed
///   difference(to, from)  in the variables to extrapolate in
///   importance(point)     the weight of each variable in the length of the jump
///   moved(point, move)    which may shorten a wild move
template <class Steps, class Point>
concept EmSteps = requires(Steps& steps, const Point& point, const Vector& move) {
  { steps.step(point) } -> std::same_as<Point>;
  { steps.objective(point) } -> std::same_as<double>;
  { steps.difference(point, point) } -> std::same_as<Vector>;
  { steps.importance(point) } -> std::same_as<Vector>;
  { steps.moved(point, move) } -> std::same_as<Point>;
};

/// Extrapolates two steps, and keeps the result only if it beats them.
class Squarem {
 public:
  template <class Point, EmSteps<Point> Steps>
  Point advance(Steps& steps, const Point& from) {
    const Point once = steps.step(from);
    Point twice = steps.step(once);
    const Vector first = steps.difference(once, from);
    const Vector change = plus(steps.difference(twice, once), -1, first);
    const Vector importance = steps.importance(from);
    double first_norm = 0;
    double change_norm = 1e-300;
    for (std::size_t k = 0; k < first.size(); ++k)
      first_norm += importance[k] * first[k] * first[k], change_norm += importance[k] * change[k] * change[k];
    double length = std::min(longest_, std::sqrt(first_norm / change_norm));
    if (length == longest_) longest_ *= growth;
    // A length of 1 is the two steps themselves, so little is to be had near it.
    for (int tries = 0; tries < 3 && length > 1.5; ++tries, length /= 3) {
      const Point landed =
          steps.moved(from, plus(plus(Vector(first.size()), 2 * length, first), length * length, change));
      if (steps.objective(landed) == impossible) continue;
      if (Point settled = steps.step(landed); steps.objective(settled) >= steps.objective(twice)) return settled;
      longest_ = std::max(growth, length / 2);
    }
    return twice;
  }

 private:
  /// The limit on the length starts at this, and grows by it whenever it binds.
  static constexpr double growth = 4;
  double longest_ = growth;
};

/// When EM has arrived. EM can crawl while far from the maximum, so the gain that Newton's step expects decides.
struct EmStoppingRule {
  double small_step;     ///< The rule is applied only after an iteration that gains less than this.
  std::size_t interval;  ///< The rule costs a Hessian, so it is applied only once in this many iterations.
  double least_gain;     ///< The search ends when less than this is left to gain.
  /// What is left to gain at the search's present point, given the gain of the last iteration.
  Function<double(double)> gain_left;
};

/// Climbs from `search.best`. `may_step` is asked before each iteration, as in the trust-region loop.
template <class Point, EmSteps<Point> Steps>
void climb_by_em(Steps& steps, SearchOf<Point>& search, const EmStoppingRule& rule, const Function<bool()>& may_step) {
  Squarem squarem;
  for (std::size_t next_check = 0; may_step();) {
    const double before = steps.objective(search.best);
    search.best = squarem.advance(steps, search.best);
    search.path.push_back(steps.objective(search.best));
    const double gain = search.path.back() - before;
    if (gain > rule.small_step || (gain > 0 && search.path.size() < next_check)) continue;
    next_check = search.path.size() + rule.interval;
    const double left = rule.gain_left(gain);
    if (!(left < rule.least_gain) && gain > 0) continue;
    const bool arrived = left < rule.least_gain + 100 * noise_in(search.path.back());
    search.status = arrived ? FitStatus::converged : FitStatus::stalled;
    return;
  }
}

}  // namespace hawkes::detail
