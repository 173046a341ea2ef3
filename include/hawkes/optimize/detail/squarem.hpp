// Varadhan and Roland's SQUAREM, which speeds up any EM.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>

#include "hawkes/optimize/detail/objective.hpp"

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

}  // namespace hawkes::detail
