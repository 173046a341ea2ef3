// A model with many types as Clusters.
#pragma once

#include <cstddef>

#include "hawkes/multivariate/model.hpp"
#include "hawkes/process/detail/clusters.hpp"
#include "hawkes/process/detail/typed_form.hpp"

namespace hawkes::detail {

/// Throws InvalidInput unless the parameters fit together and are allowed.
inline Clusters typed_clusters(const MultivariateModel& model, const MultivariateParameters& parameters) {
  const Vector values = flatten(parameters, model.kernel_parameters());
  const std::size_t types = parameters.types.size();
  Clusters clusters{typed_form(model.name(), parameters.types), {}, {{lags_of(model, parameters.kernel)}}};
  clusters.broods.assign(types, {Clusters::Brood{}});
  const double* next = values.data();
  for (Index k = 0; k < types; ++k) {
    clusters.streams.push_back({k, *next++});
    for (std::size_t j = 0; j < types; ++j, ++next) {
      if (*next > 0) clusters.broods[j][0].types.push_back(k), clusters.broods[j][0].ratios.push_back(*next);
    }
  }
  return clusters;
}

}  // namespace hawkes::detail
