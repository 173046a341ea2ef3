// The claims of docs/accuracy.md. summation/tolerance_test.cpp holds each method to the bound on intensities.
#include <array>
#include <cmath>
#include <cstddef>
#include <map>
#include <numbers>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <hawkes/engine/detail/engine.hpp>
#include <hawkes/summation/detail/lattice.hpp>

#include "support/cases.hpp"
#include "support/pages.hpp"
#include "support/reference.hpp"

namespace {

using MethodNames = std::set<std::string>;

/// A kernel that tells the engine nothing about its tail.
struct TailUnknown {
  static constexpr std::string_view name = "tail-unknown";
  static auto parameters() { return Exponential::parameters(); }

  template <Number T>
  static auto log_density(const T& scale) {
    return Exponential::log_density(scale);
  }

  template <Number T>
  static auto cdf(const T& scale) {
    return Exponential::cdf(scale);
  }
};

/// All but a few events lie within 0.15 of (5, 5). Those few are alone, far from it and from each other.
Events town_and_farms(std::size_t count) {
  Random random(1);
  std::array<std::vector<double>, 4> columns;
  for (std::size_t i = 0; i < count; ++i) {
    columns[0].push_back(random.uniform(0, 100));
    columns[1].push_back(i < 5 ? 100 * static_cast<double>(i + 1) : random.uniform(4.85, 5.15));
    columns[2].push_back(random.uniform(4.85, 5.15));
    columns[3].push_back(2 + 0.5 * random.exponential());
  }
  return Events(columns[0], columns[1], columns[2]).with_marks(columns[3]);
}

/// A trigger that lasts long enough for the town to be a crowd.
Parameters lasting_values(const AnyModel& model) { return some_values(model.parameters()).with({{"time_scale", 20}}); }

Plan plan_for(const ModelChoice& choice, const Events& events, const LikelihoodOptions& options = {}) {
  const AnyModel model = make_model(choice);
  return Likelihood(model, events, options).plan(lasting_values(model));
}

MethodNames method_names(const std::vector<MethodUse>& uses) {
  MethodNames names;
  for (const MethodUse& use : uses) names.insert(use.method);
  return names;
}

}  // namespace

TEST_CASE("each part of a model takes the methods that the table of costs gives it") {
  const Events town = town_and_farms(2500);
  const Events few = untidy_events(200);
  const auto trigger = [&](const char* temporal, const char* spatial, const Marks& marks = {}) {
    return method_names(plan_for({"constant", temporal, spatial, marks, {}}, town).trigger);
  };
  const auto background = [&](const char* name, const char* spatial, const Events& events) {
    return method_names(plan_for({name, "exponential", spatial, {}, Grid(ten_by_ten, 2, 2)}, events).background);
  };
  std::map<std::string, std::vector<MethodNames>> found;
  found["Exponential in time"] = {trigger("exponential", "none"), trigger("exponential", "none", {true})};
  found["Power law in time"] = {trigger("power-law", "none"), trigger("power-law", "none", {true})};
  found["Exponential and Gaussian"] = {trigger("exponential", "gaussian")};
  found["Power law and Gaussian"] = {method_names(
      plan_for({"constant", "power-law", "gaussian", {}, {}}, town_and_farms(16000), {.tolerance = 1e-6}).trigger)};
  found["Weibull, a user's kernel with a tail bound, or marks in a model with places"] = {
      trigger("weibull", "none"), trigger("weibull", "gaussian"), trigger("exponential", "gaussian", {true}),
      trigger("exponential", "gaussian", {false, true})};
  found["Power law in space"] = {trigger("exponential", "power-law")};
  found["A kernel with no tail bound, or a tolerance of 0"] = {
      method_names(Likelihood(Model{ConstantBackground{}, TailUnknown{}}, few).plan(temporal_truth()).trigger),
      method_names(plan_for({"constant", "exponential", "gaussian", {}, {}}, few, {.tolerance = 0}).trigger)};
  MethodNames smoother = background("smooth-time", "none", town);
  smoother.merge(method_names(
      Likelihood(make_model({"smooth-time", "exponential", "none", {}, {}}), few)
          .plan(
              {{"background_weight", 1}, {"background_time_scale", 0.01}, {"branching_ratio", 0.5}, {"time_scale", 1}})
          .background));
  found["`smooth-time`"] = {smoother};
  found["`smooth-space-time`"] = {background("smooth-space-time", "gaussian", town)};
  found["`constant`, `decaying`, `grid`"] = {background("constant", "none", few), background("decaying", "none", few),
                                             background("grid", "gaussian", few)};

  const std::map<std::string, std::string> words{{"formula", "formula"},       {"all-pairs", "all pairs"},
                                                 {"neighbours", "neighbours"}, {"recursion", "recursion"},
                                                 {"lattice", "lattice"},       {"gauss-transform", "Gauss transform"}};
  const auto rows = page_table("docs/accuracy.md", "part of the model");
  CHECK(rows.size() == found.size());
  for (const auto& row : rows) {
    INFO(row[0]);
    MethodNames stated;
    for (const auto& [method, word] : words) {
      if (row.at(1).find(word) != std::string::npos) stated.insert(method);
    }
    REQUIRE(found.contains(row[0]));
    for (const MethodNames& used : found[row[0]]) CHECK(used == stated);
  }
}

TEST_CASE("a plan counts each event once, and leaves the lone ones to the neighbour sum") {
  const Plan plan = plan_for({"constant", "exponential", "gaussian", {}, {}}, town_and_farms(2500));
  REQUIRE(plan.trigger.size() == 2);
  CHECK(plan.trigger[0].events + plan.trigger[1].events == 2500);
  CHECK(plan.trigger[1].method == "neighbours");
  CHECK(plan.trigger[1].events >= 5);
  CHECK(plan.trigger[1].events < 100);
}

TEST_CASE("the linear methods give way below a tolerance of 1e-12, on request, and on short sequences") {
  const Events town = town_and_farms(2500);
  for (const std::string spatial : {"none", "gaussian"}) {
    const ModelChoice choice{"smooth-time", "exponential", spatial, {}, {}};
    const Plan linear = plan_for(choice, town, {.tolerance = 1e-12});
    CHECK(linear.background.at(0).method == "gauss-transform");
    CHECK(linear.trigger.at(0).method == (spatial == "none" ? "recursion" : "lattice"));
    for (const LikelihoodOptions& options :
         {LikelihoodOptions{.tolerance = 0.99e-12}, {.summation = Summation::neighbours}}) {
      const Plan plan = plan_for(choice, town, options);
      CHECK(method_names(plan.background) == MethodNames{"neighbours"});
      CHECK(method_names(plan.trigger) == MethodNames{"neighbours"});
    }
    CHECK(method_names(plan_for(choice, untidy_events(32)).trigger) == MethodNames{"all-pairs"});
    CHECK(!method_names(plan_for(choice, untidy_events(33)).trigger).contains("all-pairs"));
  }
  CHECK(method_names(plan_for({"constant", "power-law", "none", {}, {}}, untidy_events(40)).trigger) ==
        MethodNames{"neighbours"});
}

TEST_CASE("the tolerance is 1e-9 unless set, and N times it bounds the error of the log-likelihood") {
  CHECK(LikelihoodOptions{}.tolerance == 1e-9);
  const Events events = town_and_farms(1200);
  CHECK_ERROR(InvalidInput, "from 0 to 0.1", Likelihood(temporal_model, events, {.tolerance = 0.11}));
  for (const ModelChoice& choice : {ModelChoice{"smooth-time", "exponential", "gaussian", {}, {}},
                                    {"smooth-time", "power-law", "none", {}, {}},
                                    {"smooth-space-time", "weibull", "power-law", {}, {}}}) {
    const AnyModel model = make_model(choice);
    const Parameters values = lasting_values(model);
    const Reference plain(choice, values, events, 0, 100, 100);
    for (const double tolerance : {0.1, 1e-4, 1e-9, 1e-13, 0.0}) {
      INFO(model.name() << ", tolerance " << tolerance);
      const Likelihood likelihood(model, events, {{0, 100}, 100, tolerance});
      CHECK(worst_difference(likelihood.rates(values).intensity, plain.intensity) <= tolerance + 1e-14);
      CHECK_THAT(likelihood(values), WithinAbs(plain.log_likelihood, 1200 * (tolerance + 1e-14)));
    }
  }
}

TEST_CASE("an intensity just above 1e-290 keeps the tolerance, and rounding costs it under 1e-12") {
  // With no background, each event is excited only by the one before, through exp(-665).
  std::vector<double> times;
  for (int i = 0; i < 100; ++i) times.push_back(665.0 * i);
  const std::vector<double> places(times.size(), 0);
  for (const std::string spatial : {"none", "gaussian"}) {
    const AnyModel model = make_model({"constant", "exponential", spatial, {}, {}});
    Parameters values{{"background_rate", 0}, {"branching_ratio", 1}, {"time_scale", 1}};
    if (model.is_spatial()) values.set("space_scale", 1 / std::sqrt(2 * std::numbers::pi));
    for (const double tolerance : {1e-9, 1e-13, 0.0}) {
      const Likelihood likelihood(model, Events(times, places, places), {.area = 1, .tolerance = tolerance});
      CHECK_THAT(likelihood.rates(values).intensity[50], WithinRel(std::exp(-665.0), tolerance + 1e-12));
    }
  }
}

TEST_CASE("the neighbour sum gives the derivatives of the sum over all pairs") {
  const Events events = untidy_events(600);
  for (const ModelChoice& choice : {ModelChoice{"smooth-space-time", "weibull", "gaussian", {}, {}},
                                    {"constant", "exponential", "power-law", {true, true}, {}}}) {
    const AnyModel model = make_model(choice);
    const Parameters values = some_values(model.parameters());
    const Likelihood fast(model, events);
    CHECK(method_names(fast.plan(values).trigger) == MethodNames{"neighbours"});
    const Derivatives found = fast.derivatives(values, {.unconstrained = true});
    const Derivatives exact = Likelihood(model, events, {.tolerance = 0}).derivatives(values, {.unconstrained = true});
    Worst worst;
    for (Eigen::Index k = 0; k < exact.gradient.size(); ++k) worst.add(std::abs(found.gradient[k] - exact.gradient[k]));
    for (Eigen::Index k = 0; k < exact.hessian.size(); ++k)
      worst.add(std::abs(found.hessian.data()[k] - exact.hessian.data()[k]));
    CHECK(worst.value() <= 600 * 1e-6);
  }
}

TEST_CASE("a move in a weight needs no new sum, unless a sum that was cut off meets another floor") {
  for (const std::string spatial : {"none", "gaussian"}) {
    INFO(spatial);
    const AnyModel model =
        make_model({spatial == "none" ? "smooth-time" : "smooth-space-time", "exponential", spatial, {}, {}});
    const Likelihood likelihood(model, untidy_events(300));
    std::size_t& background = engine_of(likelihood).terms()[0].parts[0]->computed;
    std::size_t& trigger = engine_of(likelihood).terms()[1].parts[0]->computed;
    Parameters values = some_values(model.parameters());
    const auto sums_after = [&](const std::string& name, double factor) {
      values.set(name, factor * values[name]);
      background = trigger = 0;
      CHECK(std::isfinite(likelihood(values)));
      return std::array{static_cast<int>(background), static_cast<int>(trigger)};
    };
    CHECK(sums_after("branching_ratio", 1) == std::array{1, 1});
    CHECK(sums_after("branching_ratio", 1.001) == std::array{0, 0});
    CHECK(sums_after("background_weight", 1.001) == std::array{0, 0});
    CHECK(sums_after("time_scale", 1.001) == std::array{0, 1});
    CHECK(sums_after("background_time_scale", 1.001) == std::array{1, 0});
    CHECK(sums_after("background_weight", 0.25) == std::array{0, spatial == "none" ? 0 : 1});
  }
}

TEST_CASE("the lattice's window follows the tolerance, and a power law takes a few dozen exponentials") {
  for (const auto& [tolerance, window] : {std::pair{1e-4, 14U}, {1e-9, 24U}, {1e-12, 30U}})
    CHECK(detail::Lattice::nodes_for(0.3, tolerance).window == window);
  for (const double shape : {0.1, 1.0, 3.0}) {
    const std::size_t terms = PowerLaw::exponentials({1e-4, 1e3, 0.5e-9}, 0.1, shape).size();
    CHECK(terms >= 24);
    CHECK(terms <= 72);
  }
}

TEST_CASE("a chain's draws depend on its number, and a path's on its own, whatever else runs") {
  const Likelihood likelihood(temporal_model, temporal_events(50));
  const Draws three = adaptive_metropolis(likelihood, {.chains = 3, .draws = 20});
  const Draws last = adaptive_metropolis(likelihood, {.chains = 1, .draws = 20, .first_chain = 2});
  CHECK(copy_of(three["time_scale"].last(20)) == copy_of(last["time_scale"]));
  CHECK(worst_difference(three["time_scale"].first(20), last["time_scale"]) > 0);

  const auto paths = [](std::size_t count, const OpenMp& backend) {
    std::vector<std::vector<double>> times;
    simulate_paths(
        temporal_model, temporal_truth(), {.end = 20}, count,
        [&](std::size_t /*number*/, const Simulation& path) { times.push_back(copy_of(path.events.time())); }, backend);
    return times;
  };
  const auto few = paths(3, {1});
  CHECK(few.at(0) == copy_of(temporal_events(20).time()));
  CHECK(few.at(2) == paths(20, two_threads()).at(2));
  CHECK(few.at(2) != few.at(1));
}

TEST_CASE("fits and forecasts have the same bits on odd numbers of threads") {
  const Events events = spatial_events(1500);
  const auto results = [&](int threads) {
    const Fit fit = maximum_likelihood(Likelihood(spatial_model, events, OpenMp{threads}));
    const Forecast ahead =
        forecast(spatial_model, fit.parameters, events, {.horizon = 10, .paths = 100}, OpenMp{threads});
    std::vector<double> numbers = numbers_of(fit.parameters);
    numbers.insert(numbers.end(), {fit["time_scale"].standard_error, ahead.total.mean(), ahead.total.sd()});
    return numbers;
  };
  const std::vector<double> serial = results(1);
  for (const int threads : {3, 7}) CHECK(worst_difference(results(threads), serial) == 0);
}
