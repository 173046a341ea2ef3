// A fitted model of any family, with all that a later step needs.
#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <mutex>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "hawkes/backends/openmp.hpp"
#include "hawkes/estimation/any_model.hpp"
#include "hawkes/sample/draws.hpp"
#include "hawkes/simulate/options.hpp"
#include "hawkes/simulate/simulation.hpp"

namespace hawkes {

/// A model with an estimate or draws, and with its events, window, region, reference mark, time axis, projection and
/// types. `simulate`, `forecast`, `score`, `residuals`, `make_report` and `save` take one, whatever its family, so they
/// cannot disagree about any of those. It never changes, and is cheap to copy.
class Fitted {
 public:
  /// From the result of one of the estimators:
  ///   a Likelihood, MultivariateLikelihood or NonlinearLikelihood, with a Fit, Draws or Parameters
  ///   a MultivariateLikelihood, with a MultivariateFit
  ///   the Events, with a NetworkPosterior, a NeuralFit or a NeuralModel
  template <class Source, class Result>
  requires requires(const Source& source, const Result& result) {
    { fitted_of(source, result) } -> std::same_as<detail::FittedState>;
  }
  Fitted(const Source& source, const Result& result) : Fitted(fitted_of(source, result)) {}

  /// From given values. Without events it has an empty history. A map is learnt from the events at these values. Throws
  /// InvalidInput if a value is missing or not allowed, or if the events lack what the model needs.
  Fitted(const AnyModel& model, const Parameters& values, const Events& events = {}, const FitSettings& settings = {})
      : Fitted(detail::settle(family_of(model), values, events, settings)) {}

  /// From what load_model gave, with no events. Throws InvalidInput if it is for another model.
  template <std::same_as<SavedModel> Saved>
  Fitted(const AnyModel& model, const Saved& saved) : Fitted(detail::restore(family_of(model), saved)) {}

  explicit Fitted(detail::FittedState state) {
    state.description.status = state.status;
    state.description.warnings = state.warnings;
    state_ = std::make_shared<const detail::FittedState>(std::move(state));
  }

  /// With its map and its knots, which `fit` would learn again.
  [[nodiscard]] AnyModel model() const { return AnyModel(state_->family); }
  /// The parameters, with the area, reference mark, axis and all else that gives them their meaning.
  [[nodiscard]] const SavedModel& description() const { return state_->description; }
  /// The estimate, or the medians of the draws. A neural model has none by name.
  [[nodiscard]] const Parameters& parameters() const { return description().parameters; }
  [[nodiscard]] Units units() const { return state_->units(); }
  [[nodiscard]] const Events& events() const { return state_->events; }
  /// With several sequences, the earliest start and the latest end.
  [[nodiscard]] double start() const { return state_->start; }
  [[nodiscard]] double end() const { return state_->end; }
  /// The events in the window, and those after it.
  [[nodiscard]] std::size_t observations() const { return state_->observations; }
  [[nodiscard]] std::size_t left_out() const { return state_->left_out; }
  /// Those outside the boundary, which are in neither.
  [[nodiscard]] std::size_t outside() const { return state_->outside; }
  [[nodiscard]] FitStatus status() const { return state_->status; }
  /// Whether the estimator finished. Given values and draws count as finished, so read the warnings too.
  [[nodiscard]] bool converged() const { return status() <= FitStatus::flat; }
  [[nodiscard]] const std::vector<Warning>& warnings() const { return state_->warnings; }
  /// The checks that apply to this model and did not run here, each with the reason. A warning that is absent tells
  /// nothing if its code is listed. They are all listed for a neural model, for a cancelled fit, and for given or
  /// loaded values that `assess` has not seen.
  [[nodiscard]] HAWKES_API std::vector<SkippedCheck> skipped_checks() const;

  /// The log-likelihood of `parameters()` on `events()`, without any prior or penalty. It is empty unless a point
  /// estimator reported it or `assess` computed it.
  [[nodiscard]] std::optional<double> log_likelihood() const { return state_->log_likelihood; }
  /// Each parameter with its standard error, 95% interval and condition, followed by the derived quantities. For draws
  /// and a network these are the posterior median, standard deviation and quantiles. Given or loaded values are
  /// `fixed`, and a neural model lists none. The list is made on first use, and lives as long as this does.
  [[nodiscard]] HAWKES_API const std::vector<Estimate>& estimates() const;
  /// Returns one of `estimates()`. Throws InvalidInput if there is none of that name.
  HAWKES_API const Estimate& operator[](std::string_view name) const;

  /// What the estimator returned: a Fit, MomentFit, Draws, MultivariateFit, NetworkPosterior, NeuralFit or NeuralModel.
  /// Null if there is none of that type. It lives as long as this does.
  template <std::copy_constructible Result>
  [[nodiscard]] const Result* result() const {
    return state_->result<Result>();
  }

  /// The same values on other events, as a loaded model needs before it can forecast. Events that read_csv gave are
  /// brought to this model's unit, origin and projection. `window` is on the events' own axis. A background that counts
  /// time from the start of a fit to one sequence goes on counting from there.
  [[nodiscard]] HAWKES_API Fitted on(const Events& events, const Window& window = {},
                                     bool condition_on_first = false) const;

  /// With draws of its parameters, from which it then forecasts. Their medians replace its values unless those are an
  /// estimate, and their warnings join its own. Throws InvalidInput if they are for another model, time unit, reference
  /// mark or grid.
  [[nodiscard]] HAWKES_API Fitted with(const Draws& draws) const;

  /// Takes over the status and the warnings of a saved model, for values that were taken from that model.
  [[nodiscard]] HAWKES_API Fitted inheriting(const SavedModel& saved) const;

  /// With an even background falling in this region when it simulates. The area stays as it is.
  [[nodiscard]] HAWKES_API Fitted within(const Rectangle& region) const;

  friend const detail::FittedState& state_of(const Fitted& fitted) { return *fitted.state_; }

 private:
  struct Listed {
    std::once_flag made;
    std::vector<Estimate> estimates;
    std::unordered_map<std::string_view, const Estimate*> by_name;
  };

  std::shared_ptr<const detail::FittedState> state_;
  std::shared_ptr<Listed> listed_ = std::make_shared<Listed>();
};

namespace detail {

HAWKES_API Simulation simulate_fitted(const Fitted& fitted, SimulateOptions options, bool by_thinning,
                                      const Executor& executor);

HAWKES_API void add_draws(FittedState& state, const Draws& draws);

/// Gives a state that was assessed afresh the doubts of the fit that its values came from.
HAWKES_API void keep_doubts(FittedState& state, const FittedState& fit);

/// A likelihood whose family can make a state from its named values.
template <class L>
concept NamedLikelihood = requires(const L& likelihood, const Parameters& values) {
  { state_at(likelihood, values) } -> std::same_as<FittedState>;
};

}  // namespace detail

/// For the constructor of Fitted.
template <detail::NamedLikelihood L, class Result>
requires std::derived_from<Result, Fit> || std::same_as<Result, Draws> || std::same_as<Result, Parameters>
    detail::FittedState fitted_of(const L& likelihood, const Result& result) {
  if constexpr (std::same_as<Result, Parameters>) {
    return state_at(likelihood, result);
  } else if constexpr (std::same_as<Result, Draws>) {
    detail::FittedState state = state_at(likelihood, result.at(0));
    detail::add_draws(state, result);
    return state;
  } else {
    detail::FittedState state = state_at(likelihood, result.parameters);
    state.adopt<Fit>(result);
    if constexpr (!std::same_as<Result, Fit>) state.keep(result);
    return state;
  }
}

/// Fits a model of any family by the method of the settings, which is maximum likelihood unless given. A network is
/// sampled and a neural model is trained. A fit that did not converge is returned with its warnings. Throws
/// InvalidInput if the events or the settings do not suit the model.
template <Backend Where = OpenMp>
Fitted fit(const AnyModel& model, const Events& events, const FitSettings& settings = {}, const Where& backend = {}) {
  return Fitted(family_of(model)->fit(events, settings, executor_of(backend), nullptr));
}

/// The same values and estimates, with their log-likelihood on their own events. For a linear or a nonlinear model, it
/// and the warnings are also the `result`, whose AIC and BIC count the values as if they had been fitted there.
template <Backend Where = OpenMp>
Fitted assess(const Fitted& fitted, const Where& backend = {}) {
  detail::FittedState state = state_of(fitted);
  state.family->assess(state, executor_of(backend));
  detail::keep_doubts(state, state_of(fitted));
  if (!state_of(fitted).results.empty()) state.estimates = [fitted] { return fitted.estimates(); };
  return Fitted(std::move(state));
}

/// One path from the estimate. Unless the options say otherwise, it starts at the fit's end, after its events, if those
/// are one sequence. From the fit's start, it draws that window afresh; a neural model does so from its first event.
/// Throws as `simulate` does for a model.
template <Backend Where = OpenMp>
Simulation simulate(const Fitted& fitted, const SimulateOptions& options, const Where& backend = {}) {
  return detail::simulate_fitted(fitted, options, false, executor_of(backend));
}

/// The same by thinning, on one thread.
inline Simulation simulate_by_thinning(const Fitted& fitted, const SimulateOptions& options) {
  return detail::simulate_fitted(fitted, options, true, {});
}

/// The estimator's own table or, for given values, a list of them; without the warnings.
HAWKES_API std::string to_table(const Fitted& fitted);

/// Prints its table, and then its warnings.
inline std::ostream& operator<<(std::ostream& out, const Fitted& fitted) {
  return detail::print_result(out, to_table(fitted), fitted.warnings());
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/estimation/detail/estimates_impl.hpp"
#include "hawkes/estimation/detail/fitted_impl.hpp"
#include "hawkes/estimation/detail/skipped_checks_impl.hpp"
#endif
