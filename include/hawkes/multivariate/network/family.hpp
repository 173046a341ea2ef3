// The network model as a family: for `fit`, Fitted, AnyModel and backtests.
#pragma once

#include <memory>

#include "hawkes/estimation/fitted.hpp"
#include "hawkes/multivariate/network.hpp"

namespace hawkes {

/// The network that `sample_network` draws with these options. The settings of a fit give its window, types and
/// progress.
///
/// Its Fitted forecasts from up to 100 of the draws. Its other steps use the posterior mean, whose parameters are
/// max_lag, background_rate_TARGET and, for each edge that was ever present, weight_, lag_mean_ and
/// lag_precision_SOURCE_TARGET.
struct NetworkFamily {
  NetworkOptions options = {};
};

/// For AnyModel.
HAWKES_API std::shared_ptr<const detail::Family> family_of(const NetworkFamily& model);
/// For Fitted. Throws InvalidInput if the sampling was cancelled before its first draw.
HAWKES_API detail::FittedState fitted_of(const Events& events, const NetworkPosterior& network);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/multivariate/detail/network_family_impl.hpp"
#endif
