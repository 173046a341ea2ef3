// The definitions behind optimize/prior.hpp: the use and the check of a gradient that comes with a custom prior.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include "hawkes/optimize/detail/objective.hpp"
#include "hawkes/optimize/prior.hpp"

namespace hawkes::detail {

/// A custom prior as a function of the free parameters in unconstrained form, without the Jacobian.
class UnconstrainedPrior {
 public:
  UnconstrainedPrior(const Prior& prior, const FreeParameters& parameters) : prior_(prior), parameters_(parameters) {}

  [[nodiscard]] double value(const Vector& at) const { return prior_.log_density()(named_at(at)); }

  [[nodiscard]] Vector gradient(const Vector& at) const {
    const std::span<const Parameter> all = parameters_.all;
    Vector by_position(all.size());
    std::size_t position = 0;
    for (const auto& [name, slope] : matched(all, prior_.gradient()(named_at(at))))
      by_position[position = index_of(all, name, position)] = slope;
    Vector result(at.size());
    for (std::size_t k = 0; k < at.size(); ++k) result[k] = by_position[parameters_.free[k]] * stretch(at, k);
    return result;
  }

  /// Throws InvalidInput unless each entry of the gradient lies between the density's slopes on its two sides, which
  /// differ at a kink. An entry that is not finite is a fault only if `strict`.
  void check(const Vector& at, bool strict) const {
    const double centre = value(at);
    if (!std::isfinite(centre)) return;
    const Vector given = gradient(at);
    for (std::size_t k = 0; k < at.size(); ++k) {
      bool agrees = !strict && !std::isfinite(given[k]);
      double expected = 0;
      for (const double h : {1e-4, 1e-6}) {
        if (agrees) break;
        const double up = (value(moved(at, k, h)) - centre) / h;
        const double down = (centre - value(moved(at, k, -h))) / h;
        expected = (up + down) / 2;
        const double margin = 1e-4 * std::abs(expected) + 1e-13 * (1 + std::abs(centre)) / h;
        agrees = !std::isfinite(expected) ||
                 (given[k] >= std::min(up, down) - margin && given[k] <= std::max(up, down) + margin);
      }
      if (!agrees)
        fail({"the prior's gradient in ", parameter(k).name, " is ", format_number(given[k] / stretch(at, k), 6),
              ", but the slope of its log-density is ", format_number(expected / stretch(at, k), 6), " at ",
              describe_values(parameters_.all, values_at(at))});
    }
  }

  /// By differences of the gradient. One that would leave the prior's support counts as 0.
  void add_curvature(Expansion& sum) const {
    constexpr double h = 1e-5;
    for (std::size_t k = 0; k < sum.at.size(); ++k) {
      const Vector up = moved(sum.at, k, h);
      const Vector down = moved(sum.at, k, -h);
      if (!std::isfinite(value(up) + value(down))) continue;
      const Vector change = plus(gradient(up), -1, gradient(down));
      for (std::size_t l = 0; l < change.size(); ++l) {
        const double half = std::isfinite(change[l]) ? change[l] / (4 * h) : 0;
        sum.curvature(k, l) -= half;
        sum.curvature(l, k) -= half;
      }
    }
  }

 private:
  static Vector moved(Vector at, std::size_t k, double by) {
    at[k] += by;
    return at;
  }

  [[nodiscard]] const Parameter& parameter(std::size_t k) const { return parameters_.all[parameters_.free[k]]; }
  /// The derivative of a free parameter in its unconstrained form.
  [[nodiscard]] double stretch(const Vector& at, std::size_t k) const {
    return is_logged(parameter(k)) ? std::exp(at[k]) : 1;
  }
  [[nodiscard]] Vector values_at(const Vector& at) const { return parameters_.values_at(at); }
  [[nodiscard]] Parameters named_at(const Vector& at) const { return named_values(parameters_.all, values_at(at)); }

  const Prior& prior_;
  const FreeParameters& parameters_;
};

HAWKES_API bool add_given_gradient(const Prior& prior, const FreeParameters& parameters, int order, bool& checked,
                                   Expansion& sum) {
  const UnconstrainedPrior function(prior, parameters);
  const double value = function.value(sum.at);
  if (!std::isfinite(value)) return false;
  if (!checked) {
    function.check(sum.at, false);
    // A search often starts at the prior's mode, where a gradient with a wrong factor is still right.
    for (const double step : {0.0731, -0.0731}) {
      Vector beside = sum.at;
      for (std::size_t k = 0; k < beside.size(); ++k) beside[k] += step * (1 + static_cast<double>(k % 7) / 7);
      function.check(beside, true);
    }
    checked = true;
  }
  const Vector gradient = function.gradient(sum.at);
  if (!std::isfinite(dot(gradient, gradient))) return false;
  sum.value += value;
  sum.gradient = plus(sum.gradient, 1, gradient);
  if (order >= 2) function.add_curvature(sum);
  return true;
}

}  // namespace hawkes::detail

namespace hawkes {

namespace detail {

HAWKES_API std::vector<double> FreeParameters::values_at(std::span<const double> at) const {
  std::vector<double> result(values.begin(), values.end());
  for (std::size_t k = 0; k < free.size(); ++k) result[free[k]] = constrain(all[free[k]], at[k]);
  return result;
}

}  // namespace detail

HAWKES_API Prior Prior::paper() {
  Prior prior;
  prior.standard_ = true;
  return prior;
}

HAWKES_API Prior Prior::with(std::string_view name, const NormalPrior& normal) const {
  detail::require_finite(detail::concat({"the prior mean of ", name}), normal.mean);
  detail::require_positive(detail::concat({"the prior sd of ", name}), normal.sd);
  Prior prior = *this;
  prior.means_.set(name, normal.mean);
  prior.sds_.set(name, normal.sd);
  return prior;
}

HAWKES_API std::vector<NormalPrior> normals_of(const Prior& prior, const detail::AnyTarget& target) {
  std::vector<NormalPrior> normals =
      prior.standard_ || prior.custom_ ? std::vector<NormalPrior>{} : target.default_prior();
  normals.resize(target.parameters().size(), {0, prior.standard_ ? 1.0 : 0.0});
  const Parameters sds = detail::matched(target.parameters(), prior.sds_);
  for (const auto& [name, mean] : detail::matched(target.parameters(), prior.means_))
    normals[detail::index_of(target.parameters(), name)] = {mean, sds[name]};
  return normals;
}

}  // namespace hawkes
