// Values for types must follow the types' names, in whatever order some events number them.
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "support/files.hpp"
#include "support/misleading.hpp"
#include "support/types.hpp"

namespace {

using TypeList = std::vector<std::string>;

MultivariateParameters buys_excite_sells() {
  return {{"buy", "sell"}, Eigen::Vector2d(0.8, 0.1), Eigen::Matrix2d{{0.1, 0.6}, {0.05, 0.2}}, {{"time_scale", 0.4}}};
}

Events trades(double end) { return simulate(exponential_types(), buys_excite_sells(), {.end = end}).events; }

/// The same events, as a window that begins with the other type would number them.
Events sells_first(const Events& events) {
  Labels labels{{"sell", "buy"}, events.types().codes};
  for (std::uint32_t& code : labels.codes) code = 1 - code;
  return events.with_types(labels);
}

}  // namespace

TEST_CASE("every kind of name follows its types into another order") {
  const Parameters values = Parameters{{"background_rate_0", 1}, {"weight_0_1", 2},   {"weight_0_0_1", 3},
                                       {"swing_1", 4},           {"lag_mean_1_0", 5}, {"lag_precision_1_1", 6},
                                       {"trend_1_type_0", 7},    {"time_scale_1", 8}, {"shared_weight_type_1", 9}}
                                .for_types({"a_b", "{1}"});
  CHECK(values.for_types({"{1}", "a_b"}) == Parameters{{"background_rate_1", 1},
                                                       {"weight_1_0", 2},
                                                       {"weight_1_1_1", 3},
                                                       {"swing_0", 4},
                                                       {"lag_mean_0_1", 5},
                                                       {"lag_precision_0_0", 6},
                                                       {"trend_1_type_1", 7},
                                                       {"time_scale_1", 8},
                                                       {"shared_weight_type_1", 9}});
  CHECK(values["weight_{a_b}_{{1}}"] == 2);
  CHECK(values["weight_{a_b}_0_1"] == 3);
  CHECK(values["trend_1_type_{a_b}"] == 7);
  CHECK(values.with({{"swing_{{1}}", 0}})["swing_1"] == 0);
  CHECK(values.with(Parameters{{"swing_0", 0}}.for_types({"{1}", "a_b"}))["swing_1"] == 0);
  CHECK(values != values.for_types({}).for_types({"{1}", "a_b"}));
  CHECK_ERROR(InvalidInput, "the type 'a_b', which is not", values.for_types({"{1}", "c"}));
  CHECK_ERROR(InvalidInput, "the type 'c', which is not", values["swing_{c}"]);
  CHECK_ERROR(InvalidInput, "there are 2 types",
              values.with({{"swing_99999999999999999999", 1}}).for_types({"{1}", "a_b"}));
  CHECK(Parameters{{"weight_0_0", 1}}.for_types({"all"}).for_types({"only"}).contains("weight_0_0"));
  // A covariate may have a name that ends as a type's shape does.
  const std::vector<Parameter> shared{{"land_type_1"}};
  const auto listed = [&](const TypeList& types) {
    return detail::with_types({{"land_type_1"}, {"land_type_1_type_0"}, {"land_type_1_type_1"}}, types, shared);
  };
  CHECK(detail::ordered_values(listed({"b", "a"}),
                               detail::named_values(listed({"a", "b"}), std::vector{1.0, 2.0, 3.0})) ==
        std::vector{1.0, 3.0, 2.0});
}

TEST_CASE("the values of one window mean the same on the next, by every route") {
  const Events events = trades(100);
  const Events swapped = sells_first(events);
  const MultivariateModel model = exponential_types();
  const MultivariateLikelihood first(model, events);
  const MultivariateLikelihood next(model, swapped);
  REQUIRE(next.types() == TypeList{"sell", "buy"});
  const Fitted fitted = fit(model, events);
  const double best = first(multivariate_parameters(fitted));
  const Folder folder;
  save(folder / "model", fitted);
  for (const Parameters& values : {fitted.parameters(), load_model(folder / "model").parameters,
                                   to_named(model, multivariate_parameters(fitted))}) {
    CHECK_THAT(next(from_named(model, next.types(), values)), WithinRel(best, 1e-12));
    for (const Fitted& moved : {Fitted(next, values), Fitted(model, values, swapped),
                                Fitted(model, values, swapped, {.types = next.types()})})
      CHECK_THAT(assess(moved).log_likelihood().value_or(0), WithinRel(best, 1e-12));
    CHECK_THAT(maximum_likelihood(next, FitOptions{.fixed = values}).log_likelihood, WithinRel(best, 1e-12));
    CHECK_THAT(fit(model, swapped, {.start = values, .max_iterations = 1}).log_likelihood().value_or(0),
               WithinAbs(best, 1e-3));
    CHECK(Fitted(model, values).description().types == TypeList{"buy", "sell"});
  }
  CHECK(next(from_named(model, next.types(), fitted.parameters().for_types({}))) < best - 10);
  CHECK_ERROR(InvalidInput, "other types", next(multivariate_parameters(fitted)));
  const Events others = events.with_types({{"bid", "ask"}, events.types().codes});
  CHECK_ERROR(InvalidInput, "the type 'buy', which is not", Fitted(model, fitted.parameters(), others));

  const Draws draws = adaptive_metropolis(first, {.chains = 1, .draws = 20, .warmup = 10});
  write_csv(folder / "draws.csv", draws);
  const Fitted drawn(next, read_draws(folder / "draws.csv"));
  CHECK(drawn.parameters()["weight_1_0"] == summarize(draws)["weight_0_1"].median);
  CHECK(drawn["weight_1_0"].value == summarize(draws)["weight_0_1"].median);
  const auto sells = [](const Fitted& from, std::size_t position) {
    return forecast(from, {.horizon = 20, .paths = 100}).types.at(position).mean();
  };
  CHECK_THAT(sells(drawn, 0), WithinRel(sells(Fitted(first, draws), 1), 0.2));
}

TEST_CASE("the nonlinear model matches its values by name too") {
  const Events events = trades(30);
  const NonlinearModel model = make_nonlinear_model("softplus");
  const NonlinearLikelihood first(model, events);
  const NonlinearLikelihood next(model, sells_first(events));
  const Parameters values = first.starting_point({{"time_scale", 0.4}, {"weight_{buy}_{sell}", 0.7}});
  const double expected = first(first.arrange(values));
  CHECK_THAT(next(next.arrange(values)), WithinRel(expected, 1e-9));
  CHECK_THAT(assess(Fitted(next, values)).log_likelihood().value_or(0), WithinRel(expected, 1e-9));
}

TEST_CASE("a user may give types by name, and is warned of giving them by number") {
  const Events swapped = sells_first(trades(60));
  const MultivariateModel model = exponential_types();
  const MultivariateLikelihood likelihood(model, swapped);
  const Parameters named{{"background_rate_{buy}", 0.8},
                         {"background_rate_{sell}", 0.1},
                         {"weight_{buy}_{buy}", 0.1},
                         {"weight_{buy}_{sell}", 0.6},
                         {"weight_{sell}_{buy}", 0.05},
                         {"weight_{sell}_{sell}", 0.2},
                         {"time_scale", 0.4}};
  CHECK(Fitted(model, named, swapped).parameters()["weight_1_0"] == 0.6);
  CHECK(multivariate_parameters(Fitted(model, named)).weights == buys_excite_sells().weights);
  const Parameters held{{"weight_{buy}_{sell}", 0.5}};
  CHECK(maximum_likelihood(likelihood, FitOptions{.fixed = held})["weight_1_0"].condition == Condition::fixed);
  const Fit pulled = posterior_mode(likelihood, Prior().with("weight_{sell}_{buy}", {-1, 1e-3}));
  CHECK_THAT(pulled.parameters["weight_0_1"], WithinRel(std::exp(-1), 0.01));
  CHECK(backtest({{"typed", model, {}, named}}, swapped, {.first_origin = 45, .horizon = 10, .paths = 5})
            .models[0]
            .failures == 0);

  const auto warned = [](const Parameters& values, const TypeList& types) {
    std::vector<Warning> warnings;
    warn_if_numbered(warnings, values, types);
    return has_warning(warnings, "numbered-types");
  };
  const Parameters by_number{{"weight_0_1", 0.5}};
  CHECK(warned(by_number, {"sell", "buy"}));
  CHECK(warned(by_number, {"1", "0"}));
  CHECK(!warned(by_number, {"0", "1"}));
  CHECK(!warned(by_number.for_types({"buy", "sell"}), {"sell", "buy"}));
  CHECK(!warned(named, {"sell", "buy"}));
}
