// A prior's own gradient, and the objective for a user's optimizer.
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "support/cases.hpp"

namespace {

/// Independent standard normals on the logarithms, with exact derivatives.
struct LogBowl {
  std::size_t size = 2;
  std::vector<Penalty> roughness = {};

  [[nodiscard]] std::vector<Parameter> parameters() const {
    std::vector<Parameter> list;
    for (std::size_t k = 0; k < size; ++k) list.push_back({detail::concat({"p", k})});
    return list;
  }
  [[nodiscard]] std::vector<Penalty> penalties() const { return roughness; }
  double operator()(std::span<const double> values) const { return derivatives(values, {}).value; }
  [[nodiscard]] Derivatives derivatives(std::span<const double> values, const DerivativeOptions& /*options*/) const {
    const auto count = static_cast<Eigen::Index>(size);
    Derivatives result{0, Eigen::VectorXd(count), -Eigen::MatrixXd::Identity(count, count)};
    for (std::size_t k = 0; k < size; ++k) result.gradient.data()[k] = -std::log(values[k]);
    result.value = -result.gradient.squaredNorm() / 2;
    return result;
  }
};

/// A target with no derivatives, whose parameters have each kind of domain.
struct ThreeDomains {
  static std::vector<Parameter> parameters() {
    return {{"above", Unit::none, Domain::non_negative, 0.5, -1}, {"any", Unit::none, Domain::real}, {"positive"}};
  }
  double operator()(std::span<const double> v) const {
    return v[1] > 50 ? -infinite : -std::pow(v[0] - v[1], 2) - std::pow(v[1] - 2, 2) + std::log(v[2]) - v[2];
  }
};

double coupled_log_prior(const Parameters& p) { return -p["branching_ratio"] * p["time_scale"] - 3 * p["time_scale"]; }
Parameters coupled_prior_slopes(const Parameters& p) {
  return {{"time_scale", -p["branching_ratio"] - 3}, {"branching_ratio", -p["time_scale"]}};
}

Likelihood likelihood_for_objective() {
  return {temporal_model, simulate(temporal_model, temporal_truth(), {.end = 150}).events, Serial{}};
}

void check_objective_derivatives(const UnconstrainedObjective& objective, const std::vector<double>& point) {
  const std::size_t size = objective.size();
  std::vector<double> gradient(size);
  std::vector<double> hessian(size * size);
  CHECK_THAT(objective(point, gradient, hessian), WithinRel(objective(point), 1e-9));
  for (std::size_t k = 0; k < size; ++k) {
    std::vector<double> moved = point;
    std::vector<double> up(size);
    std::vector<double> down(size);
    moved[k] = point[k] + 1e-4;
    const double high = objective(moved, up);
    moved[k] = point[k] - 1e-4;
    CHECK_THAT(gradient[k], WithinAbs((high - objective(moved, down)) / 2e-4, 1e-4));
    for (std::size_t l = 0; l < size; ++l) CHECK_THAT(hessian[k * size + l], WithinAbs((up[l] - down[l]) / 2e-4, 1e-4));
  }
}

}  // namespace

TEST_CASE("a prior's gradient gives the mode and the errors that its differences give") {
  const Likelihood likelihood = likelihood_for_objective();
  for (const Parameters& fixed : {Parameters{}, Parameters{{"branching_ratio", 0.4}}}) {
    const Fit expected = posterior_mode(likelihood, Prior::custom(coupled_log_prior), {.fixed = fixed});
    const Fit found =
        posterior_mode(likelihood, Prior::custom(coupled_log_prior, coupled_prior_slopes), {.fixed = fixed});
    for (const char* name : {"background_rate", "time_scale"}) {
      CHECK_THAT(found[name].value, WithinRel(expected[name].value, 1e-6));
      CHECK_THAT(found[name].standard_error, WithinRel(expected[name].standard_error, 1e-5));
    }
  }
}

TEST_CASE("with a prior's gradient, the no-U-turn sampler calls the density about once for each step") {
  std::size_t calls = 0;
  const auto log_density = [&](const Parameters& p) {
    ++calls;
    double sum = 0;
    for (const auto& [name, value] : p) sum -= std::log(value) + std::pow(std::log(value) - 1, 2) / 2;
    return sum;
  };
  const auto gradient = [](const Parameters& p) {
    Parameters slopes;
    for (const auto& [name, value] : p) slopes.set(name, -std::log(value) / value);
    return slopes;
  };
  const Draws draws =
      no_u_turn(LogBowl{12}, {.chains = 1, .draws = 300, .prior = Prior::custom(log_density, gradient)});
  // Differences would take 25 calls for each evaluation.
  CHECK(calls < 2 * draws.evaluations);
  Average logs;
  for (std::size_t i = 0; i < draws.size(); ++i) {
    for (const auto& [name, value] : draws.at(i)) logs.add(std::log(value));
  }
  CHECK(logs.distance(0.5) < 4);
}

TEST_CASE("a prior's gradient that disagrees with its density is refused, and one at a kink or an edge is not") {
  const auto with_slope = [](double factor, const char* name = "p1") {
    return Prior::custom([](const Parameters& p) { return -std::pow(p["p1"] - 1, 2); },
                         [=](const Parameters& p) {
                           return Parameters{{name, -factor * (p["p1"] - 1)}};
                         });
  };
  CHECK(posterior_mode(LogBowl{}, with_slope(2)).converged());
  // The search starts at the prior's mode, where each of these but the NaN is right.
  for (const double factor : {1.0, -2.0, 2.01, 0.0, not_a_number})
    CHECK_ERROR(InvalidInput, "the prior's gradient in p1 is", posterior_mode(LogBowl{}, with_slope(factor)));
  CHECK_ERROR(InvalidInput, "the prior's gradient", no_u_turn(LogBowl{}, {.prior = with_slope(1)}));
  CHECK_ERROR(InvalidInput, "the prior's gradient", adaptive_metropolis(LogBowl{}, {.prior = with_slope(1)}));
  CHECK_ERROR(InvalidInput, "unknown parameter", posterior_mode(LogBowl{}, with_slope(2, "p7")));
  CHECK_ERROR(InvalidInput, "needs a function", Prior::custom(coupled_log_prior, nullptr));

  const Prior awkward =
      Prior::custom([](const Parameters& p) { return p["p0"] > 1 ? -infinite : -std::abs(p["p1"] - 1); },
                    [](const Parameters& p) {
                      CHECK(p["p0"] <= 1);
                      return Parameters{{"p1", (1 - p["p1"]) / std::abs(p["p1"] - 1)}};
                    });
  const UnconstrainedObjective objective(LogBowl{}, {.prior = awkward});
  std::vector<double> gradient(2);
  std::vector<double> hessian(4);
  for (const double at : {0.0, 0.3}) {
    CHECK(std::isfinite(objective(std::vector{0.0, at}, gradient, hessian)));
    CHECK((all_finite(gradient) && all_finite(hessian)));
  }
}

TEST_CASE("the unconstrained objective is the function that the estimators maximise") {
  const Likelihood likelihood = likelihood_for_objective();
  const Parameters fixed{{"background_rate", 0.9}};
  const Prior prior = Prior::custom(coupled_log_prior, coupled_prior_slopes).with("time_scale", {0, 2});
  for (const bool bayesian : {false, true}) {
    const UnconstrainedObjective loss(likelihood, {fixed, bayesian ? std::optional(prior) : std::nullopt, true});
    REQUIRE(loss.names() == std::vector<std::string>{"branching_ratio", "time_scale"});
    std::vector<double> point = loss.starting_points().at(0);
    check_objective_derivatives(loss, point);
    std::vector<double> gradient(loss.size());
    for (int step = 0; step < 600; ++step) {
      loss(point, gradient);
      for (std::size_t k = 0; k < point.size(); ++k) point[k] -= 0.005 * gradient[k];
    }
    const Fit fit = bayesian ? posterior_mode(likelihood, prior, {.fixed = fixed})
                             : maximum_likelihood(likelihood, {.fixed = fixed});
    for (const auto& [name, value] : fit.parameters)
      CHECK_THAT(loss.to_parameters(point)[name], WithinRel(value, 1e-4));
    if (!bayesian) CHECK_THAT(loss(loss.to_point(fit.parameters)), WithinRel(-fit.log_likelihood, 1e-9));
  }
}

TEST_CASE("the unconstrained objective takes any target, and refuses bad input") {
  const UnconstrainedObjective objective{ThreeDomains{}};
  const Parameters values{{"above", -0.5}, {"any", -3}, {"positive", 2}};
  const std::vector<double> point = objective.to_point(values);
  CHECK(point == std::vector{std::log(0.5), -3.0, std::log(2.0)});
  for (const auto& [name, value] : values) CHECK_THAT(objective.to_parameters(point)[name], WithinRel(value, 1e-15));
  CHECK(objective.starting_points({{"any", 7}}).at(0) == std::vector{std::log(1.5), 7.0, 0.0});
  check_objective_derivatives(objective, point);

  for (const std::vector<double>& far : {std::vector{0.0, 60.0, 0.0}, {0, 0, 800}, {not_a_number, 0, 0}}) {
    std::vector<double> gradient(3, 1);
    CHECK(objective(far, gradient) == -infinite);
    CHECK(gradient == std::vector<double>(3));
  }
  std::vector<double> two(2);
  CHECK_ERROR(InvalidInput, "a point needs 3 entries", objective(two));
  CHECK_ERROR(InvalidInput, "a gradient needs 3 entries", objective(point, two));
  CHECK_ERROR(InvalidInput, "a Hessian needs 9 entries", objective(point, {}, two));
  CHECK_ERROR(InvalidInput, "positive must be", objective.to_parameters(std::vector{0.0, 0.0, 800.0}));
  CHECK_ERROR(InvalidInput, "no value is given for above", objective.to_point({}));
  CHECK_ERROR(InvalidInput, "on the boundary", objective.to_point(values.with({{"above", -1}})));
  CHECK_ERROR(InvalidInput, "unknown parameter", UnconstrainedObjective(ThreeDomains{}, {.fixed = {{"other", 1}}}));
}

TEST_CASE("the unconstrained objective holds a penalty at the scale that it is given") {
  const LogBowl target{2, {{"roughness", {{{0, 1}, {1, -1}}}, 2, 3}}};
  const std::vector<double> point{1, -1};
  CHECK_THAT(UnconstrainedObjective(target)(point), WithinAbs(-1 - 0.5, 1e-12));
  const UnconstrainedObjective tight(target, {.penalty_scales = {{"roughness", 0.5}}});
  CHECK_THAT(tight(point), WithinAbs(-1 - 8, 1e-12));
  check_objective_derivatives(tight, point);
  CHECK_ERROR(InvalidInput, "no penalty named", UnconstrainedObjective(target, {.penalty_scales = {{"other", 1}}}));
}
