// A function of unconstrained variables, as the optimizers and samplers see it.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/trust_region.hpp"

namespace hawkes::detail {

class Penalties;

/// To be maximised. Where it cannot be computed its value is `impossible`.
class Objective {
 public:
  virtual Expansion expand(const Vector& at, int order) = 0;
  /// Whether a search has gone where it can only run off to infinity.
  [[nodiscard]] virtual bool escaped(const Vector& /*at*/) const { return false; }
  /// Whether some variable is so far out that the function has reached a limiting form, to which it keeps rising.
  [[nodiscard]] virtual bool ran_away(const Vector& /*at*/) const { return false; }

  /// For a function that is approximated about a point: moves that here if need be, and returns whether it did.
  virtual bool recentre(const Vector& /*at*/, bool /*closely*/) { return false; }
  /// The size of an ordinary step in each variable. Empty stands for 1 in all.
  [[nodiscard]] virtual Vector units() const { return {}; }
  /// The variables whose scale is not known, so that an ordinary step is in proportion to their size.
  [[nodiscard]] virtual std::vector<std::size_t> unscaled() const { return {}; }

  /// Those that are part of it, if there may be any.
  [[nodiscard]] virtual const Penalties* own_penalties() const { return nullptr; }

  /// Whether interchangeable parameters are in their proper order. Chains stay where they are.
  [[nodiscard]] virtual bool in_order(const Vector& /*at*/) const { return true; }
  double value(const Vector& at) { return expand(at, 0).value; }
  double ordered_value(const Vector& at) { return in_order(at) ? value(at) : impossible; }

 protected:
  Objective() = default;
  Objective(const Objective&) = default;
  Objective& operator=(const Objective&) = default;
  ~Objective() = default;
};

/// Adds a function and its derivatives by central differences. Those that would leave its support count as 0.
inline void add_by_differences(const Function<double(const Vector&)>& function, int order, Expansion& sum) {
  constexpr double h = 1e-4;
  const double centre = function(sum.at);
  sum.value += centre;
  if (!std::isfinite(centre)) return;
  const auto moved = [&](std::size_t k, double by_k, std::size_t l, double by_l) {
    Vector point = sum.at;
    point[k] += by_k;
    point[l] += by_l;
    return function(point) - centre;
  };
  const auto finite = [](double value) { return std::isfinite(value) ? value : 0; };
  for (std::size_t k = 0; k < sum.at.size() && order >= 1; ++k) {
    const double up = moved(k, h, k, 0);
    const double down = moved(k, -h, k, 0);
    sum.gradient[k] += finite((up - down) / (2 * h));
    if (order < 2) continue;
    sum.curvature(k, k) -= finite((up + down) / (h * h));
    for (std::size_t l = 0; l < k; ++l) {
      const double cross = moved(k, h, l, h) - moved(k, h, l, -h) - moved(k, -h, l, h) + moved(k, -h, l, -h);
      sum.curvature(l, k) = sum.curvature(k, l) -= finite(cross / (4 * h * h));
    }
  }
}

}  // namespace hawkes::detail
