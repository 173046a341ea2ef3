// A fitted model type by type: each one's intensity over time, and each pair's kernel.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "hawkes/estimation/fitted.hpp"
#include "hawkes/numeric/detail/eigen.hpp"

namespace hawkes {

/// The intensity of each type at some times, over the whole plane.
struct Intensities {
  std::vector<std::string> types;  ///< A model without types has one, "all".
  std::vector<double> times;
  Eigen::MatrixXd rates;  ///< [time, type].
  std::vector<Warning> warnings = {};

  /// `auto [types, times, rates] = intensities` binds the first three members.
  template <std::size_t I>
  [[nodiscard]] const auto& get() const {
    return std::get<I>(std::tie(types, times, rates));
  }
  template <std::size_t I>
  [[nodiscard]] auto& get() {
    return std::get<I>(std::tie(types, times, rates));
  }
};

/// Each is given the fit's own events before that time. Within a boundary, the children that fall outside it count too.
/// It costs the events in a kernel's reach for each time.
///
/// Throws InvalidInput unless the times rise from the fit's start or later, and the fit has one sequence of events.
HAWKES_API Intensities intensities(const Fitted& fitted, std::span<const double> times);

/// The same at this many times, evenly spaced from the fit's start to its end.
HAWKES_API Intensities intensities(const Fitted& fitted, std::size_t count = 1000);

/// What an event of one type adds to the rate of another, at some lags. It integrates to the pair's weight.
struct PairCurve {
  std::string source;
  std::string target;
  std::vector<double> lag;  ///< Even in the logarithm, and the same for every pair.
  std::vector<double> rate;
};

/// For up to `most` pairs, those with the largest weights first, and for a parent at the reference mark. Throws
/// InvalidInput unless the model is a linear one or a network, and has types.
HAWKES_API std::vector<PairCurve> pair_curves(const Fitted& fitted, std::size_t most = 1000);

}  // namespace hawkes

// For structured bindings.
template <>
struct std::tuple_size<hawkes::Intensities> : std::integral_constant<std::size_t, 3> {};
template <std::size_t I>
struct std::tuple_element<I, hawkes::Intensities>
    : std::tuple_element<I, std::tuple<std::vector<std::string>, std::vector<double>, Eigen::MatrixXd>> {};

#ifndef HAWKES_COMPILED
#include "hawkes/forecast/detail/by_type_impl.hpp"
#endif
