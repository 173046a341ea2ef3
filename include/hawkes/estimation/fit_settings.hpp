// The options of `fit`, which are the same for every family of models.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/likelihood_options.hpp"
#include "hawkes/optimize/expectation_maximization.hpp"
#include "hawkes/optimize/fit.hpp"
#include "hawkes/optimize/method_of_moments.hpp"
#include "hawkes/optimize/prior.hpp"

namespace hawkes {

/// The estimator that `fit` runs.
enum class FitMethod {
  maximum_likelihood,  ///< For a network and a neural model, this stands for their own sampler and training.
  em,                  ///< For a linear model, with or without types.
  moments,             ///< For an exponential kernel in time alone, without types.
  posterior_mode,      ///< For a linear or a nonlinear model.
};

/// Returns the value of the option `method` that chooses it.
constexpr std::string_view to_string(FitMethod method) {
  constexpr std::array<std::string_view, 4> names{"ml", "em", "moments", "mode"};
  return names[static_cast<std::size_t>(method)];
}

/// A FitMethod as FitSettings holds it, which converts to and from one. It carries the code of EM and of the method of
/// moments, so that a program which never sets a method does not compile them.
class ChosenMethod {
 public:
  ChosenMethod() = default;
  template <std::same_as<FitMethod> Method, std::floating_point Real = double>
  ChosenMethod(Method method) : method_(method), em_(detail::run_em), moments_(detail::fit_moments<Real>) {}

  operator FitMethod() const { return method_; }

  // For the families. Call these only if that method was chosen.
  friend Fit run_em(const ChosenMethod& chosen, const detail::AnyTarget& target, const FitOptions& options) {
    return chosen.em_(target, options);
  }
  friend MomentFit run_moments(const ChosenMethod& chosen, const detail::MomentData& data,
                               const MomentOptions& options) {
    return chosen.moments_(data, options);
  }

 private:
  FitMethod method_ = FitMethod::maximum_likelihood;
  Fit (*em_)(const detail::AnyTarget&, const FitOptions&) = nullptr;
  MomentFit (*moments_)(const detail::MomentData&, const MomentOptions&) = nullptr;
};

/// The options of `fit`. It throws InvalidInput if the family cannot honour the method, or a prior, penalty or bins.
struct FitSettings {
  Window window = {};
  /// Where an even background falls, in the fit and in what is simulated from it. The convex hull unless given.
  std::optional<Rectangle> region = {};
  std::optional<double> area = {};  ///< That of the region unless given.
  Parameters fixed = {};
  Parameters start = {};
  std::vector<std::string> types = {};  ///< For a family with types: those of the events unless given.

  // As in LikelihoodOptions.
  bool condition_on_first = false;
  double tolerance = LikelihoodOptions{}.tolerance;
  Summation summation = Summation::automatic;

  // As in FitOptions.
  Intervals intervals = Intervals::automatic;
  std::size_t max_iterations = FitOptions{}.max_iterations;
  double least_gain = FitOptions{}.least_gain;
  bool also_search = false;
  ProgressCallback progress = {};

  /// As in LikelihoodOptions. Events before it are history unless the window has a start.
  std::optional<double> elapsed_from = {};
  std::size_t basis_bytes = LikelihoodOptions{}.basis_bytes;  ///< As in LikelihoodOptions.
  double last_step_gain = 0;                                  ///< As in FitOptions.

  ChosenMethod method = {};  ///< A FitMethod.
  Prior prior = {};          ///< For the posterior mode.

  // For a linear model with types, as in MultivariateFitOptions.
  double l1 = 0;
  bool choose_l1 = false;
  bool refit = false;

  // For the method of moments, as in MomentOptions.
  std::optional<double> bin_width = {};
  std::optional<double> burn_in = {};
};

namespace detail {

inline FitOptions fit_options_of(const FitSettings& settings) {
  return {settings.fixed,    settings.start,     Optimizer::automatic, settings.max_iterations, settings.least_gain,
          settings.progress, settings.intervals, settings.also_search, settings.last_step_gain};
}

/// For a family whose parameters cannot be held or started by name.
inline void refuse_values(const FitSettings& settings, std::string_view family) {
  for (const auto& [name, value] : settings.fixed.with(settings.start))
    fail({family, " takes no fixed or starting values, but ", in_quotes(name), " is given"});
}

/// Throws InvalidInput unless the family has the method, and the prior, the bins and the L1 penalty all have a use.
inline void check_method(const FitSettings& settings, std::string_view family, std::initializer_list<FitMethod> others,
                         bool takes_l1 = false) {
  const FitMethod method = settings.method;
  if (method != FitMethod::maximum_likelihood && std::find(others.begin(), others.end(), method) == others.end())
    fail({family, " cannot be fitted with `method=", to_string(method), "`"});
  if (!settings.prior.is_default() && method != FitMethod::posterior_mode) fail({"`prior` needs `method=mode`"});
  if ((settings.bin_width || settings.burn_in) && method != FitMethod::moments)
    fail({settings.bin_width ? "`bin_width`" : "`burn_in`", " needs `method=moments`"});
  if (!takes_l1 && (settings.l1 != 0 || settings.choose_l1 || settings.refit))
    fail({settings.l1 != 0 || settings.choose_l1 ? "`l1`" : "`refit`", " needs a linear model with types, but this is ",
          family});
}

inline FitSettings settings_of(const LikelihoodOptions& options) {
  return {.window = options.window,
          .area = options.area,
          .condition_on_first = options.condition_on_first,
          .tolerance = options.tolerance,
          .summation = options.summation,
          .elapsed_from = options.elapsed_from,
          .basis_bytes = options.basis_bytes};
}

/// The area is that of the region only for a model that `uses_area`.
inline LikelihoodOptions likelihood_options_of(const FitSettings& settings, bool uses_area) {
  if (settings.region) check_rectangle(*settings.region);
  return {settings.window,
          !settings.area && settings.region && uses_area ? settings.region->area() : settings.area,
          settings.tolerance,
          settings.summation,
          settings.condition_on_first,
          settings.elapsed_from,
          settings.fixed,
          settings.start,
          settings.basis_bytes};
}

}  // namespace detail

}  // namespace hawkes
