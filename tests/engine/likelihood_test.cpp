#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "support/cases.hpp"
#include "support/reference.hpp"

TEST_CASE("every model agrees with the plain sum, with history and later events") {
  const Events events = untidy_events(211);
  for (const ModelChoice& choice : all_choices()) {
    const Likelihood likelihood(make_model(choice), events, {.window = {20, 80}, .area = 100, .tolerance = 0});
    const Parameters values = some_values(likelihood.parameters());
    INFO(likelihood.model_name());
    const Reference plain(choice, values, events, 20, 80, 100);
    CHECK_THAT(likelihood(values), WithinRel(plain.log_likelihood, 1e-13));
    CHECK(worst_difference(likelihood.rates(values).intensity, plain.intensity) < 1e-13);
    CHECK(likelihood.history() + likelihood.observations() + likelihood.left_out() == events.size());
  }
}

TEST_CASE("every model's derivatives agree with differences") {
  const Events events = untidy_events(150, 2);
  for (const ModelChoice& choice : all_choices()) {
    const Likelihood likelihood(make_model(choice), events, {.window = {10, 95}, .tolerance = 1e-12});
    INFO(likelihood.model_name());
    check_derivatives(likelihood, numbers_of(some_values(likelihood.parameters(), 2)), 1e-7);
  }
}

TEST_CASE("sequences add up") {
  const Events events = untidy_events(600);
  std::vector<std::size_t> names;
  std::array<std::vector<std::size_t>, 3> members;
  for (std::size_t i = 0; i < events.size(); ++i) members[names.emplace_back(i % 7 % 3)].push_back(i);
  for (const ModelChoice& choice : all_choices()) {
    const Likelihood all(make_model(choice), events.with_sequences(Labels::of(names)), {.area = 100});
    const Parameters values = some_values(all.parameters());
    double total = 0;
    for (const auto& own : members) total += all.on(events.select(own), all.options())(values);
    CHECK_THAT(all(values), WithinRel(total, 1e-9));
  }
}

TEST_CASE("epoch seconds lose no accuracy") {
  const Events events = untidy_events(2000);
  std::vector<double> late = copy_of(events.time());
  std::vector<double> early;
  for (double& t : late) early.push_back((t += 1.7e9) - 1.7e9);
  for (const ModelChoice& choice :
       {ModelChoice{"smooth-time", "exponential", "gaussian", {}, {}}, {"decaying", "power-law", "none", {}, {}}}) {
    const AnyModel model = make_model(choice);
    const Parameters values = some_values(model.parameters());
    CHECK_THAT(Likelihood(model, events.with_times(late))(values),
               WithinRel(Likelihood(model, events.with_times(early))(values), 1e-11));
  }
}

TEST_CASE("cached sums never change a result") {
  const Events events = untidy_events(1500);
  const AnyModel model = make_model({"smooth-time", "exponential", "gaussian", {}, {}});
  const Likelihood used(model, events);
  Parameters values = some_values(model.parameters());
  Random random(1);
  for (int move = 0; move < 40; ++move) {
    const std::string& name = model.parameters()[random.index(5)].name;
    const Parameters moved = values.with({{name, values[name] * std::exp(random.normal())}});
    CHECK_THAT(used(moved), WithinAbs(Likelihood(model, events)(moved), 0));
    if (move % 3 == 0) values = moved;
  }
}

TEST_CASE("no events and one event have the right likelihood") {
  CHECK(Likelihood(temporal_model, Events{}, {.window = {0, 7}})(temporal_truth()) == -7);
  CHECK_THAT(Likelihood(spatial_model, Events({2.0}, {0.0}, {0.0}), {.window = {0, 3}, .area = 5})(spatial_truth()),
             WithinRel(std::log(0.2) - 3 - 0.5 * (1 - std::exp(-2.5)), 1e-14));
  CHECK(Likelihood(temporal_model, Events({1.0, 2.0}))(temporal_truth().with({{"background_rate", 0}})) == -infinite);
}

TEST_CASE("bad input to a likelihood names its cause") {
  const Events events = spatial_events(20);
  const Likelihood likelihood(spatial_model, events);
  CHECK_ERROR(InvalidInput, "there are no events", Likelihood(temporal_model, Events{}));
  CHECK_ERROR(InvalidInput, "the window is empty", Likelihood(temporal_model, Events({3.0})));
  CHECK_ERROR(InvalidInput, "starts at 5 and ends at 5", Likelihood(temporal_model, events, {.window = {5, 5}}));
  CHECK_ERROR(InvalidInput, "no places", Likelihood(spatial_model, Events({1.0, 2.0})));
  CHECK_ERROR(InvalidInput, "the area must be given",
              Likelihood(spatial_model, Events({1.0, 2.0}, {1.0, 2.0}, {1.0, 2.0})));
  CHECK_ERROR(InvalidInput, "tolerance must be from 0", Likelihood(spatial_model, events, {.tolerance = -1}));
  CHECK_ERROR(InvalidInput, "space_scale must be positive and finite, but is -2",
              likelihood(spatial_truth().with({{"space_scale", -2}})));
  CHECK_ERROR(InvalidInput, "branching_ratio must be finite",
              likelihood(spatial_truth().with({{"branching_ratio", not_a_number}})));
  CHECK_ERROR(InvalidInput, "unknown parameter 'omega'", likelihood(spatial_truth().with({{"omega", 1}})));
  CHECK_ERROR(InvalidInput, "no value is given for space_scale", likelihood(temporal_truth()));
  CHECK(has_warning(Likelihood(spatial_model, events, {.area = 1e6}).warnings(), "area-mismatch"));
}

TEST_CASE("extreme parameters give a number or an error, never NaN") {
  const Events events = untidy_events(300);
  Random random(1);
  for (const ModelChoice& choice : all_choices()) {
    const Likelihood likelihood(make_model(choice), events);
    int numbers = 0;
    for (int trial = 0; trial < 12; ++trial) {
      Parameters values = some_values(likelihood.parameters());
      for (int k = 0; k < 2; ++k)
        values.set(likelihood.parameters()[random.index(values.size())].name, std::pow(10, random.uniform(-300, 300)));
      INFO(likelihood.model_name() << " at " << values);
      try {
        const double value = likelihood(values);
        CHECK(value < infinite);
        numbers += std::isfinite(value) ? 1 : 0;
        const Derivatives derivatives = likelihood.derivatives(values);
        CHECK(derivatives.gradient.allFinite());
        CHECK(derivatives.hessian.allFinite());
      } catch (const NumericalError& error) {
        CHECK_THAT(error.what(), has("double precision"));
      }
    }
    INFO(likelihood.model_name());
    CHECK(numbers > 0);
  }
}

TEST_CASE("parents are drawn with their probabilities") {
  const Events events({3.0, 1.0, 2.5});
  const Likelihood likelihood(temporal_model, events);
  const Parameters values{{"background_rate", 0.1}, {"branching_ratio", 0.8}, {"time_scale", 2}};
  const double rate = 0.1 + 0.4 * (std::exp(-1.0) + std::exp(-0.25));
  const Parentage parentage = likelihood.parentage(values);
  CHECK(parentage.likeliest_parent[0] == 2U);
  CHECK(!parentage.likeliest_parent[1]);
  CHECK_THAT(parentage.background_probability[0], WithinRel(0.1 / rate, 1e-12));
  Average oldest;
  for (std::uint64_t seed = 0; seed < 4000; ++seed)
    oldest.add(likelihood.parentage(values, seed).drawn_parent[0] == 1U ? 1 : 0);
  CHECK(oldest.distance(0.4 * std::exp(-1.0) / rate) < 4);
}
