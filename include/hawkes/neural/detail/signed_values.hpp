// The values of the nonlinear model, whose backgrounds and weights may be negative, as one list.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "hawkes/multivariate/detail/typed_values.hpp"
#include "hawkes/numeric/detail/eigen.hpp"

namespace hawkes::detail {

/// One list for all the values: for each target its background and then its weights, and last the kernel's parameters.
/// They are named background_rate_TARGET and weight_SOURCE_TARGET, with types numbered from 0.
inline std::vector<Parameter> list_parameters(std::size_t types, std::span<const Parameter> kernel) {
  std::vector<Parameter> all;
  for (std::size_t k = 0; k < types; ++k) {
    all.push_back({concat({"background_rate_", k}), Unit::rate, Domain::real});
    for (std::size_t j = 0; j < types; ++j)
      all.push_back({concat({"weight_", j, "_", k}), Unit::none, Domain::real, 0.5 / static_cast<double>(types)});
  }
  all.insert(all.end(), kernel.begin(), kernel.end());
  return all;
}

/// The checked values, in that order.
inline std::vector<double> flatten(const MultivariateParameters& given, std::span<const Parameter> kernel) {
  check_sizes(given, true);
  std::vector<double> values;
  for (Eigen::Index k = 0; k < given.background.size(); ++k) {
    for (Eigen::Index j = -1; j < given.background.size(); ++j)
      values.push_back(
          checked_entry(given.types, j, k, j < 0 ? given.background[k] : given.weights(j, k), Domain::real));
  }
  for (const double value : ordered_values(kernel, given.kernel)) values.push_back(value);
  return values;
}

inline MultivariateParameters unflatten(const std::vector<std::string>& names, std::span<const Parameter> kernel,
                                        Values values) {
  const Eigen::Index types = signed_size(names.size());
  MultivariateParameters result{names, Eigen::VectorXd(types), Eigen::MatrixXd(types, types),
                                named_values(kernel, values.last(kernel.size()))};
  const double* next = values.data();
  for (Eigen::Index k = 0; k < types; ++k) {
    result.background[k] = *next++;
    for (Eigen::Index j = 0; j < types; ++j) result.weights(j, k) = *next++;
  }
  return result;
}

}  // namespace hawkes::detail
