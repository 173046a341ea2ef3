#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "log_normal.hpp"
#include "support/quakes.hpp"
#include "support/reference.hpp"
#include "support/regions.hpp"

namespace {

void check_far_rates(const Likelihood& far, const Parameters& values, const std::vector<double>& expected) {
  const SumError error = errors_between(far.rates(values).intensity, expected);
  CHECK(error.rms < 3e-4);
  CHECK(error.worst < 5e-3);
  const Plan plan = far.plan(values);
  CHECK(plan.trigger[0].method == "far-field");
  CHECK(plan.error.value_or(SumError{1, 1, 0}).worst <= error.worst + 1e-8);
  CHECK(plan.error.value_or(SumError{}).rms >= error.rms / 3 - 1e-8);
}

void check_far_model(const AnyModel& model, const Events& events, const Parameters& values, LikelihoodOptions options) {
  INFO(model.name() << " at " << values);
  options.summation = Summation::far_field;
  const Likelihood far(model, events, options);
  options.tolerance = 0;
  const Likelihood exact(model, events, options);
  check_far_rates(far, values, exact.rates(values).intensity);
  const Derivatives found = far.derivatives(values, {.unconstrained = true});
  const Derivatives expected = exact.derivatives(values, {.unconstrained = true});
  CHECK((found.gradient - expected.gradient).norm() < 1e-3 * static_cast<double>(events.size()));
  CHECK(relative_distance(found.hessian, expected.hessian) < 5e-3);
}

/// A heavy tail, and as much again in a narrow bump at a lag of 100.
struct Echo {
  static constexpr std::string_view name = "echo";
  static auto parameters() { return std::array{Parameter{"width", Unit::time}}; }
  template <Number T>
  static auto log_density(const T& width) {
    return [=](const auto& lag) {
      const auto z = (lag - 100.0) / width;
      return math::log(10.0 / ((lag + 20.0) * (lag + 20.0)) + 0.19947114 / width * math::exp(-0.5 * z * z));
    };
  }
  template <Number T>
  static auto cdf(const T& width) {
    return [=](const auto& lag) {
      return 0.5 * lag / (lag + 20.0) + 0.25 * math::erfc((100.0 - lag) / width * 0.70710678);
    };
  }
};

}  // namespace

TEST_CASE("far-field rates are near those of a plain loop, and their error is measured") {
  const Events events = untidy_events(1200);
  for (const ModelChoice& choice : {ModelChoice{"constant", "power-law", "power-law", {true, true, 2.1}},
                                    {"constant", "weibull", "gaussian", {false, true, 2.1}},
                                    {"constant", "weibull", "none", {true, false, 2.1}},
                                    {"smooth-time", "exponential", "power-law"}}) {
    const AnyModel model = make_model(choice);
    const Parameters values = some_values(model.parameters());
    INFO(model.name());
    check_far_rates(Likelihood(model, events, {.window = {0, 100}, .area = 100, .summation = Summation::far_field}),
                    values, Reference(choice, values, events, 0, 100, 100).intensity);
  }
}

TEST_CASE("far-field sums take a user's kernel, several terms, covariates, a boundary and sequences") {
  const Events events = untidy_events(900);
  const AnyModel own = Model{ConstantBackground{}, LogNormal{}, SpatialPowerLaw{}};
  check_far_model(own, events, some_values(own.parameters()).with({{"time_median", 10}, {"time_spread", 0.3}}), {});
  const AnyModel rich = make_model({.temporal = "exponential+tapered-omori",
                                    .spatial = "power-law",
                                    .marks = {true},
                                    .boundary = coast(),
                                    .productivity = patient_terms()});
  check_far_model(rich, with_patients(events), some_values(rich.parameters()), {});
  std::vector<std::size_t> names(events.size());
  for (std::size_t i = 0; i < names.size(); ++i) names[i] = i == 0 ? 9 : i * i % 7;
  const AnyModel heavy = make_model({.temporal = "power-law", .spatial = "power-law"});
  check_far_model(heavy, events.with_sequences(Labels::of(names)), some_values(heavy.parameters()),
                  {.window = {20, 90}});
}

TEST_CASE("far-field sums keep their accuracy at random parameters, and on degenerate catalogues") {
  const AnyModel model = make_model(quakes::etas());
  const Events events = fault_events(700);
  const std::size_t size = events.size();
  std::vector<double> days;
  for (const double t : events.time()) days.push_back(50 * std::floor(t / 50));
  std::vector<double> far_out = copy_of(events.x());
  far_out[3] = 1e12;
  const std::vector<double> same(size, 2);
  Random random(1);
  for (const Events& each :
       {events, events.with_times(days), events.with_places(same, same), events.with_places(events.x(), events.x()),
        events.with_places(far_out, events.y()), events.with_marks(same)}) {
    Parameters values;
    for (const auto& [name, value] : quakes::truth(0.05))
      values.set(name, name == "time_shape"
                           ? random.uniform(-1, 1)
                           : value * std::exp(random.normal() * (name.starts_with("mark") ? 0.2 : 1.5)));
    check_far_model(model, each, values, quake_sums(Summation::far_field));
  }
}

TEST_CASE("far-field lists serve nearby values as one smooth function, and are made again for distant ones") {
  const AnyModel model = make_model(quakes::etas());
  const Events events = fault_events(1500);
  const Likelihood far(model, events, quake_sums(Summation::far_field));
  const Likelihood exact(model, events, quake_sums(Summation::automatic));
  check_derivatives(far, numbers_of(quakes::truth(0.1)));
  for (const Parameters& change : {Parameters{{"space_scale", 0.33}},
                                   {{"space_scale", 30}},
                                   {{"space_shape", 4}},
                                   {{"mark_productivity", -1}},
                                   {{"time_taper", 2}},
                                   {{"background_rate", 1e-9}}}) {
    const Parameters values = quakes::truth(0.1).with(change);
    INFO(change);
    check_far_rates(far, values, exact.rates(values).intensity);
  }
  const std::vector<double> wide = numbers_of(quakes::truth(0.1).with({{"space_scale", 300}}));
  CHECK(far.hold(wide, true));
  const double held = far(wide);
  (void)far(quakes::truth(0.1));
  CHECK(!far.hold(wide, true));
  CHECK_THAT(far.derivatives(wide).value, WithinRel(held, 1e-13));
  far.release();
}

TEST_CASE("far-field lists are made again when only a coefficient moves") {
  const Events plain = fault_events(1500);
  Random random(1);
  std::vector<double> z(plain.size());
  for (double& each : z) each = random.normal();
  const Events events = plain.with_covariate({"z", z});
  ModelChoice choice = quakes::etas();
  choice.productivity = terms_of(events, {"z"});
  const Likelihood far(make_model(choice), events, quake_sums(Summation::far_field));
  const Likelihood exact(make_model(choice), events, quake_sums(Summation::automatic));
  for (const double coefficient : {0, 2, 4, -4}) {
    Parameters values = quakes::truth(0.1);
    values.set("productivity_z", coefficient);
    INFO(coefficient);
    check_far_rates(far, values, exact.rates(values).intensity);
  }
}

TEST_CASE("far-field sums see a great event through a light tail, and a narrow bump") {
  const Events plain = fault_events(2500);
  std::vector<double> marks = copy_of(plain.marks());
  marks[200] = quakes::law.threshold + 6;
  const Events events = plain.with_marks(marks);
  const auto check = [](const AnyModel& model, const Events& on, const Parameters& values) {
    INFO(values);
    check_far_rates(Likelihood(model, on, quake_sums(Summation::far_field)), values,
                    Likelihood(model, on, quake_sums(Summation::automatic, 0)).rates(values).intensity);
  };
  for (const double shape : {3, 5, 50})
    check(make_model(quakes::etas()), events,
          quakes::truth(0.1).with({{"space_shape", shape}, {"space_scale", shape / 2}}));
  for (const double width : {3.0, 1.0, 0.2})
    check(Model{ConstantBackground{}, Echo{}}, events,
          {{"background_rate", 0.1}, {"branching_ratio", 0.7}, {"width", width}});
}

TEST_CASE("far-field lists that cannot be made accurate give way to exact sums") {
  // Whole days put many pairs on a spike that the kernel's table steps over.
  const Events plain = fault_events(2500);
  std::vector<double> days;
  for (const double t : plain.time()) days.push_back(std::floor(t));
  const Events events = plain.with_times(days);
  const Model model{ConstantBackground{}, Echo{}};
  const Parameters values{{"background_rate", 0.1}, {"branching_ratio", 0.7}, {"width", 1e-4}};
  const SumError error =
      errors_between(Likelihood(model, events, quake_sums(Summation::far_field)).rates(values).intensity,
                     Likelihood(model, events, quake_sums(Summation::automatic, 0)).rates(values).intensity);
  CHECK(error.worst < 5e-3);
}

TEST_CASE("the cost of exact sums follows the branching ratio, and says what the far field can take") {
  const Events events = fault_events(2500);
  const AnyModel steep = make_model({.temporal = "power-law", .spatial = "power-law"});
  const Parameters values{{"time_scale", 0.01}, {"time_shape", 2}, {"space_scale", 0.01}, {"space_shape", 2}};
  Parameters huge = values;
  huge.set("branching_ratio", 1e10);
  const SumCost cost = exact_cost(steep, events, huge);
  CHECK(cost.pairs > 2 * exact_cost(steep, events, values).pairs);
  CHECK(cost.far_pairs == cost.pairs);
  CHECK(exact_cost(make_model({.temporal = "uniform", .spatial = "power-law"}), events).far_pairs == 0);
}

TEST_CASE("far-field sums have the same bits on any number of threads") {
  const AnyModel model = make_model(quakes::etas());
  const Events events = fault_events(1500);
  const auto hessian = [&](const AnyBackend& backend) {
    return Likelihood(model, events, backend, quake_sums(Summation::far_field)).derivatives(quakes::truth()).hessian;
  };
  const Eigen::MatrixXd expected = hessian(Serial{});
  CHECK(hessian(two_threads()) == expected);
  for (const InstructionSet set : runnable_instruction_sets())
    CHECK(relative_distance(hessian(Serial{set}), expected) < 1e-11);
}

TEST_CASE("a kernel that jumps, or has a recursion, keeps its exact sums under the far field") {
  const Events events = untidy_events(300);
  for (const ModelChoice& choice :
       {ModelChoice{.temporal = "uniform", .spatial = "power-law"}, {.temporal = "power-law"}}) {
    const AnyModel model = make_model(choice);
    const Parameters values = some_values(model.parameters());
    const Likelihood asked(model, events, {.summation = Summation::far_field});
    CHECK(!asked.plan(values).error);
    CHECK(asked(values) == Likelihood(model, events)(values));
  }
}

TEST_CASE("a long catalogue is searched on far-field sums, and its fit ends on exact ones") {
  const AnyModel model = make_model(quakes::etas());
  const Events events = fault_events(5200);
  const Likelihood likelihood(model, events, quake_sums(Summation::automatic));
  REQUIRE(likelihood.approximation(numbers_of(quakes::truth(0.3))).has_value());
  const SumCost cost = exact_cost(model, events, {}, likelihood.options());
  CHECK((cost.searches_far && cost.ends_exactly && finite_and_positive(cost.hessian_seconds)));
  CHECK_THAT(cost.pairs, WithinRel(0.5 * std::pow(events.size(), 2), 0.05));
  CHECK(exact_cost(spatial_model, events).pairs == 0);

  const Fit fit = maximum_likelihood(likelihood);
  CHECK((fit.status == FitStatus::converged && !fit.sum_error && !has_warning(fit.warnings, "approximate")));
  const Derivatives there = Likelihood(model, events, quake_sums(Summation::automatic, 0)).derivatives(fit.parameters);
  CHECK_THAT(fit.log_likelihood, WithinAbs(there.value, 1e-5));
  CHECK(there.gradient.dot(fit.covariance * there.gradient) < 1e-6);

  const Likelihood far(model, events, quake_sums(Summation::far_field));
  for (const Fit& rough : {maximum_likelihood(far), expectation_maximization(far, {.start = quakes::truth(0.3)})}) {
    CHECK((rough.converged() && rough.sum_error.value_or(SumError{1, 1, 0}).rms < 3e-4));
    for (const Estimate& estimate : fit.estimates)
      CHECK_THAT(rough[estimate.name].value, within_errors(estimate.value, 0.1, estimate.standard_error));
  }
  const Score approximate = score(Fitted(far, fit), events, {.from = 3000});
  CHECK_THAT(approximate.per_event(),
             WithinAbs(score(Fitted(likelihood, fit), events, {.from = 3000}).per_event(), 1e-4));
  CHECK(approximate.sum_error.value_or(SumError{1, 1, 0}).rms < 3e-4);
}

namespace {

/// A normal log-density, whose approximation has its top a little aside.
struct Offset {
  double shift = 0;
  bool affordable = true;

  [[nodiscard]] std::vector<Parameter> parameters() const { return {{"mean", Unit::none, Domain::real, 0}}; }
  double operator()(std::span<const double> v) const { return -std::pow(v[0] - 3 - shift, 2) / 2; }
  [[nodiscard]] std::optional<Offset> approximation(std::span<const double> /*values*/) const {
    return shift == 0 ? std::optional(Offset{0.01}) : std::nullopt;
  }
  [[nodiscard]] bool is_affordable(std::span<const double> /*values*/) const { return affordable; }
  [[nodiscard]] std::optional<SumError> sum_error(std::span<const double> /*values*/) const {
    return shift != 0 ? std::optional(SumError{1e-4, 1e-3, 1}) : std::nullopt;
  }
};

}  // namespace

TEST_CASE("a fit that cannot afford to end on its target says so") {
  const Fit finished = maximum_likelihood(Offset{});
  CHECK_THAT(finished["mean"].value, WithinAbs(3, 1e-4));
  CHECK((finished.warnings.empty() && !finished.sum_error));
  const Fit unfinished = maximum_likelihood(Offset{0, false});
  CHECK_THAT(unfinished["mean"].value, WithinAbs(3.01, 1e-4));
  CHECK((has_warning(unfinished.warnings, "approximate") && unfinished.sum_error));
}
