// A background that follows covariates from one period to the next.
#pragma once

#include <string_view>
#include <vector>

#include "hawkes/backgrounds/product.hpp"
#include "hawkes/core/covariates.hpp"
#include "hawkes/core/events.hpp"
#include "hawkes/time/time_axis.hpp"

namespace hawkes {

/// A factor exp(offset + Σ background_NAME · covariate NAME) in each period. A period holds its start and not its end.
/// They must cover all the time that is fitted, simulated or forecast.
struct Periods {
  static constexpr std::string_view name = "periods";
  static constexpr bool in_setting = true;

  std::vector<double> edges;  ///< The start of each period, rising, and then the end of the last.
  std::vector<Covariate> covariates = {};
  std::vector<double> offsets = {};  ///< Empty if all are 0.
  /// The levels and references of any of the covariates, as a saved model has them. The others' are their own.
  std::vector<CovariateTerm> terms = {};
  TimeAxis axis = {};  ///< Only so that messages can give dates.
};

}  // namespace hawkes
