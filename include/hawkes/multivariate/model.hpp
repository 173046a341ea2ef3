// The linear model with many types, and its parameters.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include "hawkes/core/detail/typed_catalogue.hpp"
#include "hawkes/engine/detail/precompiled.hpp"
#include "hawkes/kernels/detail/diagnostics.hpp"
#include "hawkes/kernels/detail/lag_family.hpp"
#include "hawkes/summation/detail/factor.hpp"

namespace hawkes {

/// λ_k(t) = background[k] + Σ weights(type_j, k) · g(t - t_j), over t_j < t. All pairs of types share the kernel g.
class MultivariateModel {
 public:
  template <class T>
  requires(!std::same_as<T, MultivariateModel> &&
           detail::CheckedTemporal<T>) explicit MultivariateModel(const T& kernel)
      : name_(T::name), factor_(detail::make_factor(kernel)), family_(kernel) {}

  MultivariateModel(std::string name, detail::Factor factor, detail::LagFamily family)
      : name_(std::move(name)), factor_(std::move(factor)), family_(std::move(family)) {}

  /// That of a linear model with this kernel. A saved one tells them apart by its types.
  [[nodiscard]] std::string name() const { return "constant/" + name_ + "/none"; }
  [[nodiscard]] const std::string& kernel_name() const { return name_; }
  [[nodiscard]] const std::vector<Parameter>& kernel_parameters() const { return family_.parameters; }

  friend const detail::Factor& factor_of(const MultivariateModel& model) { return model.factor_; }
  friend const detail::LagFamily& lag_family_of(const MultivariateModel& model) { return model.family_; }
  friend detail::Distribution lags_of(const MultivariateModel& model, const Parameters& kernel) {
    return model.family_.at(detail::ordered_values(model.family_.parameters, kernel));
  }

 private:
  std::string name_;
  detail::Factor factor_;
  detail::LagFamily family_;
};

/// The values of a model with many types. Rows and columns are in the order of `types`.
struct MultivariateParameters {
  std::vector<std::string> types;
  Eigen::VectorXd background;  ///< Events of each type in a unit of time.
  Eigen::MatrixXd weights;     ///< [source, target]: the expected number of children.
  Parameters kernel;
};

namespace detail {

inline Eigen::Index signed_size(std::size_t size) { return static_cast<Eigen::Index>(size); }

/// One list for all the values: for each target its background and then its weights, and last the kernel's parameters.
/// They are named background_rate_TARGET and weight_SOURCE_TARGET, with types numbered from 0.
inline std::vector<Parameter> list_parameters(std::size_t types, std::span<const Parameter> kernel, Domain domain) {
  std::vector<Parameter> all;
  for (std::size_t k = 0; k < types; ++k) {
    all.push_back({concat({"background_rate_", k}), Unit::rate, domain});
    for (std::size_t j = 0; j < types; ++j)
      all.push_back({concat({"weight_", j, "_", k}), Unit::none, domain, 0.5 / static_cast<double>(types)});
  }
  all.insert(all.end(), kernel.begin(), kernel.end());
  return all;
}

/// The checked values, in that order.
inline std::vector<double> flatten(const MultivariateParameters& given, std::span<const Parameter> kernel,
                                   Domain domain = Domain::non_negative) {
  const Eigen::Index types = signed_size(given.types.size());
  if (types == 0 || given.background.size() != types || given.weights.rows() != types ||
      given.weights.cols() != types) {
    fail({"the parameters have ", types, " types, ", given.background.size(), " background rates and ",
          given.weights.rows(), " by ", given.weights.cols(), " weights"});
  }
  std::vector<double> values;
  for (Eigen::Index k = 0; k < types; ++k) {
    for (Eigen::Index j = -1; j < types; ++j) {
      values.push_back(j < 0 ? given.background[k] : given.weights(j, k));
      if (std::isfinite(values.back()) && (values.back() >= 0 || domain == Domain::real)) continue;
      const auto name = [&](Eigen::Index type) { return in_quotes(given.types[static_cast<std::size_t>(type)]); };
      check_value(
          {j < 0 ? concat({"the background of ", name(k)}) : concat({"the weight from ", name(j), " to ", name(k)}),
           Unit::none, domain},
          values.back());
    }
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

}  // namespace detail

/// By name, as SavedModel and the generic estimators hold them: background_rate_TARGET, weight_SOURCE_TARGET and the
/// kernel's own, with types numbered from 0.
inline Parameters to_named(const MultivariateModel& model, const MultivariateParameters& parameters) {
  const std::vector<double> values = detail::flatten(parameters, model.kernel_parameters());
  return detail::named_values(
      detail::list_parameters(parameters.types.size(), model.kernel_parameters(), Domain::non_negative), values);
}

/// The inverse of to_named. Throws InvalidInput if a value is missing, unknown or outside its domain.
inline MultivariateParameters from_named(const MultivariateModel& model, const std::vector<std::string>& types,
                                         const Parameters& named) {
  const std::size_t needed = types.size() * (types.size() + 1) + model.kernel_parameters().size();
  if (named.size() + 20 < needed)
    detail::fail({types.size(), " types need ", needed, " parameters, but ", named.size(), " were given"});
  const std::vector<Parameter> all =
      detail::list_parameters(types.size(), model.kernel_parameters(), Domain::non_negative);
  return detail::unflatten(types, model.kernel_parameters(), detail::ordered_values(all, named));
}

}  // namespace hawkes
