// A Fitted of any family in a file, and the families by name.
#pragma once

#include <concepts>
#include <optional>
#include <string>

#include "hawkes/linear/by_name.hpp"
#include "hawkes/multivariate/family.hpp"
#include "hawkes/multivariate/network/family.hpp"
#include "hawkes/neural/family.hpp"
#include "hawkes/store/saved_neural.hpp"

namespace hawkes {

namespace detail {

HAWKES_API AnyModel model_for(const Registry& registry, const SavedModel& saved);
/// Empty unless the file is a neural model's.
HAWKES_API std::optional<Fitted> load_if_neural(const std::string& path);

}  // namespace detail

/// The model with many types that has constant backgrounds and a temporal kernel as ModelChoice names it. Throws
/// InvalidInput for a name that is not known. For any other, give MultivariateModel the result of `make_model`.
template <std::convertible_to<std::string> Name>
MultivariateModel make_multivariate_model(const Name& temporal) {
  return MultivariateModel(detail::model_from(detail::policies_for<std::decay_t<Name>>(), {.temporal = temporal}));
}

/// The nonlinear model with the transfer function "rectifier", "exponential", "softplus" or "softplus:SCALE". Throws
/// InvalidInput for another name.
HAWKES_API NonlinearModel make_nonlinear_model(const std::string& transfer);

/// The model, of any family but the neural, that a description names. Throws InvalidInput unless its policies are built
/// in.
template <std::same_as<SavedModel> Saved>
AnyModel model_of(const Saved& saved) {
  return detail::model_for(detail::policies_for<Saved>(), saved);
}

/// Stores the estimate, or the medians of draws, with its description, and without the events. Throws FileError if the
/// file cannot be written, and then leaves an earlier one whole.
HAWKES_API void save(const std::string& path, const Fitted& fitted);

/// Opens what `save`, `save_model` or `save_neural` wrote. It has no events until `on` gives it some. Throws FileError
/// if the file cannot be read, and InvalidInput if it is damaged or names a policy that is not built in.
template <std::convertible_to<std::string> Path>
Fitted load_fitted(const Path& path) {
  if (std::optional<Fitted> neural = detail::load_if_neural(path)) return *neural;
  const SavedModel saved = load_model(path);
  return {detail::model_for(detail::policies_for<std::decay_t<Path>>(), saved), saved};
}

/// The same for a model with policies of your own. Throws InvalidInput if the file is for another.
HAWKES_API Fitted load_fitted(const std::string& path, const AnyModel& model);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/store/detail/fitted_file_impl.hpp"
#endif
