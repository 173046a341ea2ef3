// The model with many types as a family: for `fit`, Fitted, AnyModel and backtests.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "hawkes/estimation/fitted.hpp"
#include "hawkes/multivariate/estimate.hpp"

namespace hawkes {

namespace detail {

inline FitSettings settings_of(const MultivariateOptions& options, const std::vector<std::string>& types) {
  return {.window = options.window,
          .area = options.area,
          .types = types,
          .condition_on_first = options.condition_on_first,
          .tolerance = options.tolerance};
}

}  // namespace detail

/// The model and the values of a Fitted that is linear and has types. Throws InvalidInput for any other.
HAWKES_API MultivariateModel multivariate_model(const Fitted& fitted);
HAWKES_API MultivariateParameters multivariate_parameters(const Fitted& fitted);

/// For AnyModel.
HAWKES_API std::shared_ptr<const detail::Family> family_of(const MultivariateModel& model);
/// For Fitted.
HAWKES_API detail::FittedState state_at(const MultivariateLikelihood& likelihood, const Parameters& values);
HAWKES_API detail::FittedState fitted_of(const MultivariateLikelihood& likelihood, const MultivariateFit& result);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/multivariate/detail/family_impl.hpp"
#endif
