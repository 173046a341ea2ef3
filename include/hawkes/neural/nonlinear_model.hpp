// The nonlinear Hawkes process, in which an event can also suppress others.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "hawkes/kernels/exponential.hpp"
#include "hawkes/multivariate/model.hpp"
#include "hawkes/neural/detail/signed_values.hpp"
#include "hawkes/neural/transfer.hpp"

namespace hawkes {

/// λ_k(t) = transfer(background[k] + Σ weights(type_j, k) · exp(-(t - t_j) / s) / s), over t_j < t, with s =
/// time_scale. Its parameters are MultivariateParameters of either sign.
class NonlinearModel {
 public:
  using Slopes = detail::Jet<double, 1, 2>;

  template <class F>
  requires(!std::same_as<F, NonlinearModel> && Transfer<F>) explicit NonlinearModel(const F& transfer)
      : value_([transfer](double x) -> double { return transfer(x); }), slopes_([transfer](double x) -> Slopes {
          return transfer(Slopes{{x, 1, 0}});
        }) {
    if constexpr (requires { F::kink; }) kink_ = F::kink;
    if constexpr (detail::Named<F>) name_ = F::name;
    if constexpr (std::same_as<F, Softplus>) name_ += detail::concat({":", transfer.scale});
  }

  /// As "nonlinear/rectifier" or "nonlinear/softplus:0.2".
  [[nodiscard]] std::string name() const { return "nonlinear/" + name_; }

  [[nodiscard]] double transfer(double x) const { return value_(x); }
  [[nodiscard]] std::optional<double> kink() const { return kink_; }
  /// The transfer function with its first two derivatives.
  friend Slopes slopes_of(const NonlinearModel& model, double x) { return model.slopes_(x); }

 private:
  std::function<double(double)> value_;
  std::function<Slopes(double)> slopes_;
  std::optional<double> kink_;
  std::string name_ = "custom";
};

namespace detail {

/// With more, its dense Hessian would have over 10,000 parameters.
inline void check_nonlinear_types(std::size_t types) {
  require_between("the number of types in a nonlinear model", static_cast<double>(types), 1, 99);
}

/// The lag at which level + amplitude · exp(-lag / scale) meets the kink, which it does at most once; negative if
/// never.
inline double kink_lag(const NonlinearModel& model, double level, double amplitude, double scale) {
  const double rise = model.kink().value_or(level) - level;
  return rise * amplitude > 0 ? scale * std::log(amplitude / rise) : -1;
}

inline std::vector<double> flatten_signed(const MultivariateParameters& parameters) {
  return flatten(parameters, Exponential::parameters());
}

}  // namespace detail
}  // namespace hawkes
