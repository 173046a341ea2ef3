// The model with many types as a family: for `fit`, Fitted, AnyModel and backtests.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "hawkes/forecast/fitted.hpp"
#include "hawkes/multivariate/estimate.hpp"

namespace hawkes {

namespace detail {

inline FitSettings settings_of(const MultivariateOptions& options, const std::vector<std::string>& types) {
  return {.window = options.window,
          .types = types,
          .condition_on_first = options.condition_on_first,
          .tolerance = options.tolerance};
}

}  // namespace detail

/// For AnyModel.
HAWKES_API std::shared_ptr<const detail::Family> family_of(const MultivariateModel& model);
/// For Fitted.
HAWKES_API detail::FittedState state_at(const MultivariateLikelihood& likelihood, const Parameters& values);
HAWKES_API detail::FittedState fitted_of(const MultivariateLikelihood& likelihood, const MultivariateFit& result);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/multivariate/detail/family_impl.hpp"
#endif
