// The definitions behind store/fitted_file.hpp.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/detail/spelling.hpp"
#include "hawkes/multivariate/detail/network/values.hpp"
#include "hawkes/store/fitted_file.hpp"

namespace hawkes {

namespace detail {

HAWKES_API AnyModel model_for(const Registry& registry, const SavedModel& saved) {
  constexpr std::string_view nonlinear = "nonlinear/";
  if (saved.name == network_name) return NetworkFamily{{.max_lag = saved.parameters["max_lag"]}};
  if (saved.name.starts_with(nonlinear)) return make_nonlinear_model(saved.name.substr(nonlinear.size()));
  const ModelChoice choice = choice_of(saved);
  if (saved.types.empty()) return model_from(registry, choice);
  return MultivariateModel(model_from(registry, choice));
}

HAWKES_API std::optional<Fitted> load_if_neural(const std::string& path) {
  if (!holds_neural_model(path)) return std::nullopt;
  const SavedNeural saved = load_neural(path);
  FittedState state =
      neural_state({{.hidden = saved.model.hidden()}}, saved.model, Events().with_frame({saved.axis}), saved.window);
  state.detached = true;
  state.description.columns = saved.columns;
  state.status = saved.status;
  state.warnings = saved.warnings;
  return Fitted(std::move(state));
}

}  // namespace detail

HAWKES_API NonlinearModel make_nonlinear_model(const std::string& transfer) {
  using namespace detail;
  if (transfer == Rectifier::name) return NonlinearModel(Rectifier{});
  if (transfer == ExponentialTransfer::name) return NonlinearModel(ExponentialTransfer{});
  const std::vector<std::string> words = split_names(transfer, ':');
  const double scale = words.size() == 1 ? Softplus{}.scale : parse_plain(words[1]).value_or(0);
  if (words[0] != Softplus::name || words.size() > 2 || !(scale > 0))
    fail({"unknown transfer function ", in_quotes(transfer),
          "; the choices are softplus, softplus:SCALE with a positive scale, rectifier and exponential"});
  return NonlinearModel(Softplus{scale});
}

HAWKES_API void save(const std::string& path, const Fitted& fitted) {
  const SavedModel& description = fitted.description();
  const NeuralModel* const neural = fitted.result<NeuralModel>();
  neural != nullptr ? save_neural(path, {*neural, description.axis, description.window, description.status,
                                         description.warnings, description.columns})
                    : save_model(path, description);
}

HAWKES_API Fitted load_fitted(const std::string& path, const AnyModel& model) {
  std::optional<Fitted> neural = detail::load_if_neural(path);
  if (!neural) return {model, load_model(path)};
  if (neural->model().name() != model.name())
    detail::fail({"the saved model is a neural one, not ", detail::in_quotes(model.name())});
  return *neural;
}

}  // namespace hawkes
