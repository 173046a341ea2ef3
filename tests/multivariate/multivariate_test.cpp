#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <numeric>
#include <string>
#include <vector>

#include "support/types.hpp"

namespace {

double double_loop(const detail::Distribution& lag, const MultivariateParameters& p, const Events& events, double start,
                   double end) {
  const auto t = events.time();
  const auto& type = events.types().codes;
  const auto& sequence = events.sequences().codes;
  double total = -2 * p.background.sum() * (end - start);
  for (std::size_t i = 0; i < t.size(); ++i) {
    if (t[i] > end) continue;
    total -= p.weights.row(type[i]).sum() * (lag.mass_to(end - t[i]) - lag.mass_to(start - t[i]));
    double rate = p.background[type[i]];
    for (std::size_t j = 0; j < t.size(); ++j) {
      if (t[j] < t[i] && sequence[j] == sequence[i])
        rate += p.weights(type[j], type[i]) * std::exp(lag.log_density(t[i] - t[j]));
    }
    if (t[i] >= start) total += std::log(rate);
  }
  return total;
}

}  // namespace

TEST_CASE("the multivariate likelihood agrees with a double loop, and its derivatives with differences") {
  const Events events = untidy_types(900);
  for (const std::string kernel : {"exponential", "power-law", "weibull"}) {
    INFO(kernel);
    const MultivariateModel model = make_multivariate_model(kernel);
    MultivariateParameters values = three_types();
    values.kernel = some_values(model.kernel_parameters());
    const double expected = double_loop(lags_of(model, values.kernel), values, events, 10, 90);
    for (const double tolerance : {0.0, 1e-11, 1e-4}) {
      CHECK_THAT(MultivariateLikelihood(model, events, {.window = {10, 90}, .tolerance = tolerance})(values),
                 WithinAbs(expected, 900 * (tolerance + 1e-14)));
    }
    values.weights.array() += 0.05;
    check_derivatives(MultivariateLikelihood(model, events, {.window = {10, 90}, .tolerance = 1e-12}),
                      numbers_of(to_named(model, values)), 1e-7);
  }
}

TEST_CASE("one type is the univariate model") {
  const Events events = temporal_events(1500);
  const Fit expected = maximum_likelihood(Likelihood(temporal_model, events));
  const MultivariateFit fit = maximum_likelihood(MultivariateLikelihood(exponential_types(), events));
  CHECK_THAT(fit.log_likelihood, WithinAbs(expected.log_likelihood, 1e-5));
  CHECK_THAT(fit.standard_errors.weights(0, 0), WithinRel(expected["branching_ratio"].standard_error, 1e-3));
  CHECK_THAT(fit.standard_errors.kernel["time_scale"], WithinRel(expected["time_scale"].standard_error, 1e-3));
}

TEST_CASE("maximum likelihood and EM recover a network, with and without a penalty") {
  const MultivariateParameters truth = three_types();
  const Events events = simulate(exponential_types(), truth, {.end = 4000}).events;
  const MultivariateLikelihood likelihood(exponential_types(), events, two_threads());
  const MultivariateFit fit = maximum_likelihood(likelihood);
  CHECK(fit.status == FitStatus::converged);
  for (Eigen::Index e = 0; e < 9; ++e) {
    const double weight = fit.parameters.weights.data()[e];
    const double error = fit.standard_errors.weights.data()[e];
    CHECK_THAT(weight, WithinAbs(truth.weights.data()[e], 0.1));
    if (weight == 0) {  // on its boundary
      CHECK(truth.weights.data()[e] == 0);
      CHECK(error == infinite);
    } else {
      CHECK_THAT(weight, within_errors(truth.weights.data()[e], 4, error));
    }
  }
  CHECK_THAT(fit.parameters.kernel["time_scale"], within_errors(0.4, 4, fit.standard_errors.kernel["time_scale"]));
  CHECK((fit.parameters.weights ==
         maximum_likelihood(MultivariateLikelihood(exponential_types(), events, Serial{})).parameters.weights));
  CHECK(maximum_likelihood(likelihood, {.start = fit.parameters}).iterations <= 1);
  CHECK(maximum_likelihood(likelihood, {.fixed = {{"time_scale", 2}}}).parameters.kernel["time_scale"] == 2);
  for (const double l1 : {0.0, 400.0}) {
    const MultivariateFit newton = maximum_likelihood(likelihood, {.l1 = l1});
    const MultivariateFit em = expectation_maximization(likelihood, {.l1 = l1});
    CHECK(em.converged());
    CHECK_THAT(em.path.back(), WithinAbs(newton.path.back(), 1e-3));
    CHECK(never_falls(em.path));
    if (l1 > 0) CHECK(((newton.parameters.weights.array() == 0) == (truth.weights.array() == 0)).all());
  }
  CHECK(residuals(exponential_types(), truth, events).p_value > 1e-3);
  MultivariateParameters wrong = truth;
  wrong.weights.transposeInPlace();
  CHECK(residuals(exponential_types(), wrong, events).p_value < 1e-6);
}

TEST_CASE("the generic sampler runs on a few types") {
  const MultivariateParameters truth = three_types();
  const MultivariateLikelihood likelihood(exponential_types(),
                                          simulate(exponential_types(), truth, {.end = 500}).events, Serial{});
  const Summary summary = summarize(adaptive_metropolis(likelihood, {.chains = 1, .draws = 1500}));
  CHECK_THAT(summary["weight_1_2"].median, within_errors(0.5, 4, summary["weight_1_2"].sd));
  CHECK(summary["weight_2_1"].median < 0.1);
}

TEST_CASE("a forecast by type has the stationary rates, and held-out scores add up") {
  const MultivariateParameters truth = three_types();
  const Events events = simulate(exponential_types(), truth, {.end = 100}).events;
  const Forecast result = forecast(exponential_types(), truth, events, {.horizon = 3000, .paths = 100});
  Eigen::Vector3d rates = truth.background;
  for (int step = 0; step < 100; ++step) rates = truth.background + truth.weights.transpose().lazyProduct(rates).eval();
  for (std::size_t k = 0; k < 3; ++k)
    CHECK_THAT(result.types[k].mean(), within_errors(3000 * rates.data()[k], 4, result.types[k].sd() / 10));
  const auto score = [&](const Window& window) { return held_out_score(exponential_types(), truth, events, window); };
  CHECK(score({}).events == events.size() - 1);
  CHECK_THAT(score({{}, 50}).log_likelihood + score({50, {}}).log_likelihood,
             WithinRel(score({}).log_likelihood, 1e-9));
}

TEST_CASE("children of a history go to the types that their parents excite") {
  MultivariateParameters chain = three_types();
  chain.background.setZero();
  chain.weights = Eigen::Matrix3d{{0, 0, 0}, {0, 0, 2}, {0, 0, 0}};
  const Events history = Events({0.0, 0.0}).with_types(Labels::of(std::array{"b", "a"}));
  const Forecast result = forecast(exponential_types(), chain, history, {.origin = 0.4, .horizon = 50, .paths = 10000});
  CHECK(result.types[0].mean() + result.types[1].mean() == 0);
  CHECK_THAT(result.types[2].mean(), within_errors(2 / std::numbers::e, 4, result.types[2].sd() / 100));
}

TEST_CASE("the spectral radius is right for periodic and reducible networks") {
  CHECK_THAT(spectral_radius(Eigen::MatrixXd{{0, 4}, {0.25, 0}}), WithinRel(1.0, 1e-11));
  CHECK_THAT(spectral_radius(Eigen::MatrixXd{{0.3, 5}, {0, 0.3}}), WithinRel(0.3, 1e-10));
  CHECK(spectral_radius(Eigen::MatrixXd{{0, 5}, {0, 0}}) == 0);
  CHECK_ERROR(InvalidInput, "-1", spectral_radius(Eigen::MatrixXd::Constant(1, 1, -1)));
}

TEST_CASE("a type may have one event or none, and bad types are refused") {
  const Events events = untidy_types(200);
  Labels types = events.types();
  types.names.insert(types.names.end(), {"once", "never"});
  types.codes[50] = 3;
  const MultivariateLikelihood likelihood(exponential_types(), events.with_types(types));
  for (const MultivariateFit& fit : {maximum_likelihood(likelihood), expectation_maximization(likelihood)}) {
    CHECK(fit.converged());
    CHECK(fit.parameters.background[4] + fit.parameters.weights.col(4).sum() + fit.parameters.weights.row(4).sum() <
          1e-12);
    CHECK(!fit.standard_errors.weights.hasNaN());
  }
  CHECK(sample_network(events.with_types(types), {.max_lag = 2, .draws = 20}).weight.allFinite());
  CHECK_ERROR(InvalidInput, "other types", likelihood(three_types()));
  CHECK_ERROR(InvalidInput, "'=c' is not one of the model's 2",
              MultivariateLikelihood(exponential_types(), events, {.types = {"a", "b"}}));
  MultivariateParameters negative = three_types();
  negative.weights(0, 1) = -1;
  CHECK_ERROR(InvalidInput, "the weight from 'a' to 'b' must not be negative",
              simulate(exponential_types(), negative, {.end = 1}));

  std::vector<double> many(400000);
  std::iota(many.begin(), many.end(), 0);
  const Events each_its_own = Events(many).with_types(Labels::of(many));
  CHECK_ERROR(InvalidInput, "GB of memory",
              maximum_likelihood(MultivariateLikelihood(exponential_types(), each_its_own)));
  CHECK_ERROR(InvalidInput, "GB of memory", sample_network(each_its_own, {.max_lag = 1}));
  CHECK_ERROR(InvalidInput, "pairs of events", sample_network(Events(temporal_events(1e6).time()), {.max_lag = 1e6}));
}
