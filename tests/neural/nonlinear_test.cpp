#include <cmath>
#include <cstddef>
#include <vector>

#include "support/types.hpp"

namespace {

MultivariateParameters inhibitory() {
  return {three_types().types,
          Eigen::Vector3d(0.9, 0.7, 0.8),
          Eigen::Matrix3d{{0.2, -0.5, 0.3}, {0.3, -0.3, -0.4}, {-0.5, 0.3, 0.2}},
          {{"time_scale", 0.5}}};
}

std::vector<NonlinearModel> all_transfers() {
  return {NonlinearModel(Softplus{0.3}), NonlinearModel(Rectifier{}), NonlinearModel(ExponentialTransfer{})};
}

/// The midpoint rule on a fine grid.
double brute_force(const NonlinearModel& model, const MultivariateParameters& p, const Events& events, double start,
                   double end) {
  const auto rate = [&](Eigen::Index k, double t) {
    double x = p.background[k];
    for (std::size_t j = 0; j < events.size(); ++j)
      x += events.time()[j] < t ? p.weights(events.types().codes[j], k) * 2 * std::exp(-2 * (t - events.time()[j])) : 0;
    return model.transfer(x);
  };
  double total = 0;
  double from = start;
  for (std::size_t i = 0; i <= events.size(); ++i) {
    const double to = i < events.size() ? events.time()[i] : end;
    if (to < start) continue;
    for (int step = 0; step < 6000; ++step)
      total -= (to - from) / 2000 * rate(step % 3, from + (to - from) * (std::floor(step / 3.0) + 0.5) / 2000);
    if (i < events.size()) total += std::log(rate(events.types().codes[i], to));
    from = to;
  }
  return total;
}

}  // namespace

TEST_CASE("the nonlinear likelihood agrees with brute force, and its derivatives with differences") {
  for (const NonlinearModel& model : all_transfers()) {
    MultivariateParameters truth = inhibitory();
    if (model.transfer(0) == 1) truth.background.array() -= 1.5;
    const Events events = simulate(model, truth, {.end = 20});
    const NonlinearLikelihood likelihood(model, events, {.window = {3, 20}, .tolerance = 1e-12});
    CHECK_THAT(likelihood(truth), WithinAbs(brute_force(model, truth, events, 3, 20), 1e-5));
    check_derivatives(likelihood, detail::flatten_signed(truth), 1e-6);
  }
}

TEST_CASE("the rectifier with no negative weight is the linear model") {
  const Events events = untidy_types(500);
  CHECK_THAT(held_out_score(NonlinearModel(Rectifier{}), three_types(), events).log_likelihood,
             WithinRel(held_out_score(exponential_types(), three_types(), events).log_likelihood, 1e-9));
}

TEST_CASE("an inhibitory network is recovered, signs included") {
  const MultivariateParameters truth = inhibitory();
  for (const NonlinearModel& model : {NonlinearModel(Softplus{0.3}), NonlinearModel(Rectifier{})}) {
    const NonlinearLikelihood likelihood(model, simulate(model, truth, {.end = 1500}));
    const Fit fit = maximum_likelihood(likelihood);
    INFO(fit);
    CHECK(fit.status == FitStatus::converged);
    const std::vector<double> expected = detail::flatten_signed(truth);
    for (std::size_t k = 0; k < expected.size(); ++k)
      CHECK_THAT(fit.estimates[k].value, within_errors(expected[k], 4, fit.estimates[k].standard_error));
    CHECK((likelihood.arrange(fit.parameters).weights.array() * truth.weights.array() > 0).all());
  }
}

TEST_CASE("a nonlinear simulation that explodes is an error") {
  MultivariateParameters runaway = three_types();
  runaway.weights.setConstant(1);
  CHECK_ERROR(NumericalError, "explodes", simulate(NonlinearModel(ExponentialTransfer{}), runaway, {.end = 100}));
  CHECK_ERROR(NumericalError, "limit of 1000",
              simulate(NonlinearModel(Rectifier{}), runaway, {.end = 100, .max_events = 1000}));
}
