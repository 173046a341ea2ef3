// Standard errors where the likelihood has a ridge.
#include <array>
#include <cmath>
#include <span>
#include <string_view>
#include <vector>

#include "support/types.hpp"

namespace {

/// G(u) = 1 - (1 + (u / s)^c)^-k. It tends to a Weibull kernel with shape c as s and k grow with s^c / k held.
struct RidgeBurr {
  static constexpr std::string_view name = "burr";
  static auto parameters() {
    return std::array{Parameter{"time_scale", Unit::time}, Parameter{"time_shape"}, Parameter{"time_tail"}};
  }

  template <Number T>
  static auto log_density(const T& scale, const T& shape, const T& tail) {
    return [shape, tail, log_scale = math::log(scale), log_top = math::log(shape * tail)](const auto& lag) {
      const auto z = shape * (math::log(lag) - log_scale);
      return (log_top - math::log(lag)) + (z - (tail + 1.0) * math::log1p(math::exp(z)));
    };
  }

  template <Number T>
  static auto cdf(const T& scale, const T& shape, const T& tail) {
    return [shape, tail, log_scale = math::log(scale)](const auto& lag) {
      return -math::expm1(-tail * math::log1p(math::exp(shape * (math::log(lag) - log_scale))));
    };
  }
};

/// A regression on two copies of one covariate, with a correlation of 0.99 between it and the third.
struct RidgeRegression {
  [[nodiscard]] static std::vector<Parameter> parameters() {
    return {
        {"first", Unit::none, Domain::real}, {"copy", Unit::none, Domain::real}, {"third", Unit::none, Domain::real}};
  }
  double operator()(std::span<const double> v) const { return derivatives(v, {}).value; }
  [[nodiscard]] static Derivatives derivatives(std::span<const double> v, const DerivativeOptions& /*options*/) {
    Derivatives result;
    result.hessian = -Eigen::Matrix3d{{1, 1, 0.99}, {1, 1, 0.99}, {0.99, 0.99, 1}};
    result.gradient = result.hessian * Eigen::Vector3d(v[0], v[1], v[2]);
    result.value = 0.5 * result.gradient.dot(Eigen::Vector3d(v[0], v[1], v[2]));
    return result;
  }
};

static_assert(Differentiable<RidgeRegression> && !HasStartingPoints<RidgeRegression> && !Approximable<RidgeRegression>);

/// Uniform lags have a lighter tail than any Burr or power-law kernel, which therefore run to their limits.
Events ridge_events(double end) {
  const AnyModel model = make_model({.temporal = "uniform"});
  return simulate(model, {{"background_rate", 0.3}, {"branching_ratio", 0.6}, {"time_scale", 1}}, {.end = end}).events;
}

}  // namespace

TEST_CASE("an error allows for the sum of two parameters that cannot be told apart") {
  const Fit fit = maximum_likelihood(RidgeRegression{}, {.intervals = Intervals::wald});
  CHECK(fit["first"].standard_error == infinite);
  CHECK(fit["copy"].standard_error == infinite);
  CHECK_THAT(fit["third"].standard_error, WithinRel(1 / std::sqrt(1 - 0.99 * 0.99), 1e-3));
}

TEST_CASE("a Burr kernel in its Weibull limit has the Weibull's errors, with or without types") {
  const Events events = ridge_events(150);
  const FitSettings settings{.start = {{"time_scale", 1}, {"time_shape", 1.5}, {"time_tail", 3}},
                             .intervals = Intervals::wald};
  const Fitted limit = fit(make_model({.temporal = "weibull"}), events, {.intervals = Intervals::wald}, Serial{});
  const Model burr{ConstantBackground{}, RidgeBurr{}};
  for (const Fitted& found :
       {fit(burr, events, settings, Serial{}), fit(MultivariateModel(burr), events, settings, Serial{})}) {
    INFO(found << limit);
    CHECK(found["time_scale"].standard_error == infinite);
    CHECK(found["time_tail"].standard_error == infinite);
    CHECK_THAT(found["time_shape"].standard_error, WithinRel(limit["time_shape"].standard_error, 0.05));
  }
}

TEST_CASE("with several types, a power law in its exponential limit has the exponential's errors") {
  MultivariateParameters truth = three_types();
  truth.kernel = {{"time_scale", 1}, {"time_shape", 1.4}};
  const Events events = simulate(make_multivariate_model("weibull"), truth, {.end = 200}).events;
  const Fitted limit = fit(exponential_types(), events, {}, Serial{});
  const Fitted found = fit(make_multivariate_model("power-law"), events, {}, Serial{});
  INFO(found << limit);
  CHECK(found["time_scale"].standard_error == infinite);
  CHECK(found.status() != FitStatus::converged);
  for (const char* name : {"background_rate_0", "background_rate_1", "spectral_radius"})
    CHECK_THAT(found[name].standard_error, WithinRel(limit[name].standard_error, 0.01));
}
