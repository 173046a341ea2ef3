// Every fast path against the plain sum, event by event.
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "support/cases.hpp"
#include "support/reference.hpp"

namespace {

/// Checks all tolerances, and returns the methods that were used.
std::set<std::string> check_tolerances(const ModelChoice& choice, const Parameters& values, const Events& events,
                                       double end = 101) {
  const Reference plain(choice, values, events, -1, end, 100);
  std::set<std::string> methods;
  for (const double tolerance : {1e-1, 1e-3, 1e-5, 1e-6, 1e-9, 1e-12}) {
    const Likelihood likelihood(make_model(choice), events, {.window = {-1, end}, .area = 100, .tolerance = tolerance});
    const Plan plan = likelihood.plan(values);
    INFO(likelihood.model_name() << " at " << values << ", tolerance " << tolerance << ": " << plan);
    CHECK(worst_difference(likelihood.rates(values).intensity, plain.intensity) <= tolerance);
    for (const auto* uses : {&plan.background, &plan.trigger}) {
      for (const MethodUse& use : *uses) methods.insert(use.method);
    }
  }
  return methods;
}

/// A crowd of width 0.3 about (5, 5), and a few lone events at growing distances from it.
Events crowd_and_loners(std::size_t count, std::uint64_t seed) {
  Random random(seed);
  std::array<std::vector<double>, 3> columns;
  for (std::size_t i = 0; i < count; ++i) {
    columns[0].push_back(random.uniform(0, 100));
    columns[1].push_back(i < 40 ? 5.3 + 0.12 * static_cast<double>(i) : random.uniform(4.85, 5.15));
    columns[2].push_back(random.uniform(4.85, 5.15));
  }
  return {columns[0], columns[1], columns[2]};
}

}  // namespace

TEST_CASE("rates are within the tolerance for every model, at random parameters") {
  std::uint64_t seed = 0;
  for (const ModelChoice& choice : all_choices()) {
    ++seed;
    Parameters values = some_values(make_model(choice).parameters(), seed);
    values.set("time_scale", std::exp(Random(seed).uniform(-4, 3)));
    check_tolerances(choice, values, untidy_events(500, seed));
  }
}

TEST_CASE("the lattice is within the tolerance for lone events beside a crowd under a weak background") {
  for (const double background : {1.0, 1e-12}) {
    for (const double time_scale : {0.4, 30.0}) {
      const Parameters values{
          {"background_rate", background}, {"branching_ratio", 0.9}, {"time_scale", time_scale}, {"space_scale", 0.2}};
      const auto methods =
          check_tolerances({"constant", "exponential", "gaussian", {}, {}}, values, crowd_and_loners(2500, 1));
      CHECK((time_scale < 1 || methods.contains("lattice")));
    }
  }
}

TEST_CASE("the lattice serves a power law in a large crowd") {
  const Events events = crowd_and_loners(16000, 2);
  const AnyModel model = make_model({"constant", "power-law", "gaussian", {}, {}});
  const Parameters values{{"background_rate", 0.01},
                          {"branching_ratio", 0.9},
                          {"time_scale", 5},
                          {"time_shape", 0.6},
                          {"space_scale", 0.2}};
  const Likelihood fast(model, events, {.area = 100, .tolerance = 1e-6});
  CHECK(fast.plan(values).trigger[0].method == "lattice");
  CHECK(worst_difference(fast.rates(values).intensity,
                         Likelihood(model, events, {.area = 100, .tolerance = 0}).rates(values).intensity) <= 1e-6);
}

TEST_CASE("the recursion and the Gauss transform are within the tolerance at any scale") {
  const Events events = untidy_events(1500, 3);
  std::set<std::string> methods;
  for (const double scale : {0.02, 2.0, 500.0}) {
    const Parameters values{
        {"background_weight", 0.3}, {"background_time_scale", scale}, {"branching_ratio", 0.5}, {"time_scale", scale}};
    methods.merge(check_tolerances({"smooth-time", "exponential", "none", {}, {}}, values, events));
    methods.merge(
        check_tolerances({"smooth-time", "power-law", "none", {}, {}}, values.with({{"time_shape", 0.3}}), events));
  }
  CHECK(methods.contains("recursion"));
  CHECK(methods.contains("gauss-transform"));
}

TEST_CASE("rates are within the tolerance on degenerate catalogues") {
  const Events events = crowd_and_loners(1200, 4);
  const std::vector<double> same(events.size(), 5);
  std::vector<double> far = copy_of(events.x());
  far[7] = 1e9;
  far[8] = -3e14;
  std::vector<double> spread = copy_of(events.time());
  for (std::size_t i = 0; i < spread.size(); ++i) spread[i] += 1e6 * static_cast<double>(i % 3);
  for (const std::string temporal : {"exponential", "power-law"}) {
    for (const std::string spatial : {"gaussian", "none"}) {
      const ModelChoice choice{"smooth-time", temporal, spatial, {}, {}};
      const Parameters values = some_values(make_model(choice).parameters()).with({{"time_scale", 2}});
      check_tolerances(choice, values, events.with_places(same, same));
      check_tolerances(choice, values, events.with_times(same));
      check_tolerances(choice, values, events.with_places(far, events.y()));
      check_tolerances(choice, values, events.with_times(spread), 3e6);
    }
  }
}

TEST_CASE("the fast paths give the derivatives of the sum over all pairs") {
  const Events events = crowd_and_loners(4000, 5);
  for (const ModelChoice& choice :
       {ModelChoice{"smooth-time", "exponential", "gaussian", {}, {}}, {"smooth-time", "power-law", "none", {}, {}}}) {
    const AnyModel model = make_model(choice);
    const Parameters values = some_values(model.parameters()).with({{"time_scale", 20}});
    const Likelihood fast(model, events, {.area = 100});
    CHECK(fast.plan(values).trigger[0].method == (model.is_spatial() ? "lattice" : "recursion"));
    const Derivatives found = fast.derivatives(values, {.unconstrained = true});
    const Derivatives exact =
        Likelihood(model, events, {.area = 100, .tolerance = 0}).derivatives(values, {.unconstrained = true});
    REQUIRE(static_cast<std::size_t>(exact.hessian.size()) == values.size() * values.size());
    for (Eigen::Index k = 0; k < exact.gradient.size(); ++k)
      CHECK_THAT(found.gradient[k], WithinAbs(exact.gradient[k], 1e-7 * 4000));
    for (Eigen::Index k = 0; k < exact.hessian.size(); ++k)
      CHECK_THAT(found.hessian.data()[k], WithinAbs(exact.hessian.data()[k], 1e-6 * 4000));
  }
}

TEST_CASE("the integral over heavily tied times is that of the plain sum", "[summation]") {
  const Events untidy = untidy_events(1500);
  std::vector<double> days = copy_of(untidy.time());
  for (double& t : days) t = t < 90 ? 5 * std::floor(t / 5) : t;
  const Events events(days);
  for (const ModelChoice& choice : {ModelChoice{}, {"constant", "power-law"}}) {
    const AnyModel model = make_model(choice);
    const Parameters values = some_values(model.parameters()).with({{"time_scale", 30}});
    const Likelihood likelihood(model, events, {.window = {42, 100}});
    CHECK_THAT(likelihood(values), WithinRel(Reference(choice, values, events, 42, 100, 1).log_likelihood, 1e-9));
    check_derivatives(likelihood, numbers_of(values));
  }
}
