// Transfer functions, which turn a signed excitation into an intensity.
#pragma once

#include <concepts>
#include <string_view>

#include "hawkes/core/error.hpp"
#include "hawkes/numeric/detail/jet.hpp"
#include "hawkes/numeric/detail/strict_number.hpp"

namespace hawkes {

/// A non-negative, non-decreasing function, written once over the number type. `value_of(x)` gives the plain value to
/// branch on. Optional: `kink`, an argument at which the slope jumps, and `name`, for a saved model.
template <class F>
concept Transfer = std::copy_constructible<F> && requires(const F& transfer, const detail::Jet<double, 1, 2>& dual) {
  { transfer(1.0) } -> std::convertible_to<double>;
  { transfer(dual) } -> std::convertible_to<detail::Jet<double, 1, 2>>;
};

/// A number without its derivatives, for a transfer function that must branch.
using detail::value_of;

/// scale · log(1 + exp(x / scale)). The scale is a rate; as it goes to 0 this becomes the rectifier.
struct Softplus {
  static constexpr std::string_view name = "softplus";
  double scale = 1;

  template <Number T>
  T operator()(const T& x) const {
    detail::require_positive("the scale of a softplus", scale);
    return value_of(x) > 0 ? x + scale * math::log1p(math::exp(-x / scale)) : scale * math::log1p(math::exp(x / scale));
  }
};

/// max(x, 0). With no negative weight, the model is the linear one.
struct Rectifier {
  static constexpr std::string_view name = "rectifier";
  static constexpr double kink = 0;

  template <Number T>
  T operator()(const T& x) const {
    return value_of(x) > 0 ? x : 0.0 * x;
  }
};

/// exp(x).
struct ExponentialTransfer {
  static constexpr std::string_view name = "exponential";

  template <Number T>
  T operator()(const T& x) const {
    return math::exp(x);
  }
};

}  // namespace hawkes
