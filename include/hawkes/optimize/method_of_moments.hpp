// The generalised method of moments for the temporal exponential model, after Da Fonseca and Zaatour.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <string>

#include "hawkes/core/events.hpp"
#include "hawkes/optimize/maximum_likelihood.hpp"

namespace hawkes {

/// The options of `method_of_moments`.
struct MomentOptions {
  Parameters fixed = {};
  std::optional<double> bin_width =
      {};  ///< Chosen from the data unless given. If times come in steps, it is rounded to whole ones.
  /// The time dropped from the start of each sequence, because the moments are those of the settled process. Unless
  /// given, it is five times the settling time of a first fit, up to a quarter of the window.
  std::optional<double> burn_in = {};
  std::size_t lags = 8;  ///< The number of autocovariances.
};

/// What `method_of_moments` returns, with the bins that it used.
struct MomentFit : Fit {
  double bin_width = 0;
  double burn_in = 0;
  double time_step = 0;  ///< That of the recorded times, to which the bins are aligned; 0 if they have none.
};

/// A Target that can show its events, as Likelihood does.
template <class T>
concept EventTarget = Target<T> && requires(const T& target) {
  { target.events() } -> std::convertible_to<Events>;
  { target.options().window } -> std::convertible_to<Window>;
  { target.model_name() } -> std::convertible_to<std::string>;
};

namespace detail {

/// What the method needs to know of an EventTarget.
struct MomentData {
  const AnyTarget& target;
  std::string model;
  Events events;
  Window window;
  bool first_is_history = false;
};

/// `erased` refers to the target.
template <EventTarget T>
MomentData moment_data(const T& target, const AnyTarget& erased) {
  MomentData data{erased, target.model_name(), target.events(), target.options().window};
  if constexpr (requires { target.options().condition_on_first; })
    data.first_is_history = target.options().condition_on_first;
  return data;
}

/// A template, so that only a program that calls it compiles Eigen's solver.
template <std::same_as<double> Real>
MomentFit fit_moments(const MomentData& data, const MomentOptions& options);

}  // namespace detail

/// Matches the mean, variance and autocovariances of binned counts. It is O(N) and needs no exact times, but is less
/// precise than maximum likelihood. The settled moments do not involve the `initial_rate` of a decaying background, so
/// that is then found by maximum likelihood, given the rest.
///
/// Throws InvalidInput unless the model is exponential, in time alone, with a constant or decaying background, and the
/// window holds at least 40 bins.
template <EventTarget T, std::floating_point Real = double>
MomentFit method_of_moments(const T& target, const MomentOptions& options = {}) {
  return detail::fit_moments<Real>(detail::moment_data(target, detail::TargetRef(target)), options);
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/optimize/detail/method_of_moments_impl.hpp"
#endif

// Programs may count on this header for these too.
#include "hawkes/numeric/math.hpp"
