// What a family of models gives to `fit`, to backtests and to loading, and what a Fitted keeps.
#pragma once

#include <any>
#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/core/description.hpp"
#include "hawkes/core/units.hpp"
#include "hawkes/diagnostics/skipped_check.hpp"
#include "hawkes/estimation/fit_settings.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/process/detail/process.hpp"

namespace hawkes::detail {

class Family;

/// The contents of a Fitted.
struct FittedState {
  std::shared_ptr<const Family> family;
  SavedModel description;
  Events events = {};
  LikelihoodOptions options = {};  ///< The window is as it was given.
  double start = 0;
  double end = 0;
  std::size_t observations = 0;
  std::size_t left_out = 0;
  std::size_t outside = 0;
  std::shared_ptr<const Process> process = {};
  /// For a posterior.
  std::size_t draws = 0;
  Function<std::shared_ptr<const Process>(std::size_t)> draw = {};

  std::vector<std::any> results = {};  ///< Shared pointers to what the estimator returned, the latest last.
  bool detached = false;               ///< It was loaded, so the events of its window are not at hand.
  bool estimated = false;              ///< Whether its values are a point estimate, which draws do not replace.
  std::string table = {};
  FitStatus status = FitStatus::converged;
  std::vector<Warning> warnings = {};
  std::optional<double> log_likelihood = {};
  /// Lists the estimator's estimates, derived ones last. Empty for draws and for given values.
  Function<std::vector<Estimate>()> estimates = {};

  [[nodiscard]] Units units() const;

  template <std::copy_constructible Result>
  void keep(Result result) {
    results.emplace_back(std::make_shared<const Result>(std::move(result)));
  }

  /// For the result of an estimator.
  template <class Result>
  requires requires(const Result& result) { result.status, result.warnings, to_table(result); }
  void adopt(const Result& result) {
    keep(result);
    estimated = true;
    if constexpr (requires { to_table(result, Units{}); }) {
      table = to_table(result, units());
    } else {
      table = to_table(result);
    }
    status = result.status;
    warnings = result.warnings;
    if constexpr (requires { result.estimates; }) {
      log_likelihood = result.log_likelihood;
      estimates = [kept = std::any_cast<std::shared_ptr<const Result>>(results.back())] {
        std::vector<Estimate> all = kept->estimates;
        all.insert(all.end(), kept->derived_estimates.begin(), kept->derived_estimates.end());
        return all;
      };
    }
  }

  template <class Result>
  requires std::is_object_v<Result>
  [[nodiscard]] const Result* result() const {
    for (std::size_t k = results.size(); k-- > 0;) {
      if (const auto* const found = std::any_cast<std::shared_ptr<const Result>>(&results[k])) return found->get();
    }
    return nullptr;
  }
};

/// A model without parameter values.
class Family : public std::enable_shared_from_this<Family> {
 public:
  virtual ~Family() = default;

  Form form;  ///< Without types, which come with the events.
  bool typed = false;
  bool stops_early = false;           ///< A fit that reaches its limit of iterations is still worth using.
  std::vector<Parameter> parameters;  ///< Those that do not depend on the types.
  std::optional<Grid> grid;
  std::shared_ptr<const SettingSummary> setting;

  [[nodiscard]] bool uses_area() const { return form.spatial && form.even; }
  [[nodiscard]] virtual std::vector<Parameter> parameters_for(std::size_t /*types*/) const { return parameters; }
  /// Throws InvalidInput unless the values are all there and allowed.
  [[nodiscard]] virtual std::shared_ptr<const Process> process(const SavedModel& values) const = 0;
  /// With all that the model takes from events, as a map is: learnt from these if it lacks that, or as it was saved.
  [[nodiscard]] virtual std::shared_ptr<const Family> learnt_on(const Events& /*events*/,
                                                                const LikelihoodOptions& /*options*/) const {
    return shared_from_this();
  }
  [[nodiscard]] virtual std::shared_ptr<const Family> learnt_as(const SavedModel& /*saved*/) const {
    return shared_from_this();
  }
  /// It learns afresh. `previous` is a fit to fewer of the same events, to start from, or null.
  [[nodiscard]] virtual FittedState fit(const Events& events, const FitSettings& settings, const Executor& executor,
                                        const FittedState* previous) const = 0;
  /// One of a series of fits to more and more events. It may keep in its result what the next can use, which that then
  /// takes.
  [[nodiscard]] virtual FittedState refit(const Events& events, const FitSettings& settings, const Executor& executor,
                                          const FittedState* previous) const {
    return fit(events, settings, executor, previous);
  }
  /// Adds the likelihood and the warnings of the state's own values on its own events, where the family has them.
  virtual void assess(FittedState& /*state*/, const Executor& /*executor*/) const {}
  /// The checks that this family cannot run on an estimate with these values.
  [[nodiscard]] virtual std::vector<SkippedCheck> skipped_checks(const SavedModel& /*values*/) const { return {}; }
};

inline Units FittedState::units() const {
  return units_of(family->parameters, {description.axis, description.projection});
}

/// Values that were given, and so have no errors.
inline std::vector<Estimate> fixed_estimates(const Parameters& values) {
  std::vector<Estimate> all;
  for (const auto& [name, value] : values) all.push_back({name, value, 0, value, value, Condition::fixed});
  return all;
}

/// Given values on some events, which may be none. This is the one place where a Fitted gets its window, area, types
/// and reference mark.
HAWKES_API FittedState settle(const std::shared_ptr<const Family>& given, const Parameters& values,
                              const Events& events, const FitSettings& settings);
/// A stored description, with no events. Throws InvalidInput if it is for another model.
HAWKES_API FittedState restore(const std::shared_ptr<const Family>& family, const SavedModel& saved);

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/estimation/detail/family_impl.hpp"
#endif
