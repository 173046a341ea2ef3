// The likelihood of flexible kernels on given knots.
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "hawkes/flexible/detail/basis_rows.hpp"
#include "support/flexible.hpp"
#include "support/regions.hpp"

namespace {

std::vector<ModelChoice> flexible_forms(bool marked) {
  const Marks marks{marked, false, marked ? std::optional(2.0) : std::nullopt};
  return {{"constant", "flexible", "none", marks},
          {"constant", "flexible", "gaussian", marks},
          {"constant", "exponential", "flexible", marks},
          {"constant", "flexible", "flexible", marks},
          {"constant", "flexible", "flexible-by-lag", marks}};
}

/// Every tenth is at the place of the one before.
Events with_repeats(const Events& events) {
  std::array columns{copy_of(events.x()), copy_of(events.y())};
  for (std::vector<double>& column : columns) {
    for (std::size_t i = 1; i < column.size(); i += 10) column[i] = column[i - 1];
  }
  return events.with_places(columns[0], columns[1]);
}

}  // namespace

TEST_CASE("every flexible form has the likelihood of a plain sum, with ties, repeats, history and marks") {
  std::uint64_t seed = 0;
  for (const bool marked : {false, true}) {
    for (const ModelChoice& choice : flexible_forms(marked)) {
      // The longer range makes the search use its tree.
      ++seed;
      const GivenKnots given(choice, seed % 2 == 0 ? 70 : 4, Random(seed));
      const Events events = with_repeats(untidy_events(300, seed));
      INFO(given.model.name() << " " << marked);
      const double expected = plain_flexible(given, events, 10, 95);
      for (const InstructionSet set : runnable_instruction_sets()) {
        const auto at = [&](double tolerance) {
          return Likelihood(given.model, events, Serial{set},
                            {.window = {10, 95}, .area = 100, .tolerance = tolerance})(given.values);
        };
        CHECK_THAT(at(0), WithinAbs(expected, 1e-9));
        CHECK_THAT(at(1e-9), WithinAbs(expected, 300 * 6e-8));
      }
    }
  }
}

TEST_CASE("flexible kernels have the derivatives of their differences, in any setting and beside other terms") {
  std::vector<ModelChoice> choices = flexible_forms(false);
  choices.push_back({.temporal = "flexible", .marks = {true}, .productivity = {{"dose"}}});
  choices.push_back({.background = "smooth-time", .temporal = "exponential+flexible"});
  choices.push_back({"grid", "flexible+weibull", "flexible+gaussian", {true}, Grid(ten_by_ten, 2, 1)});
  choices.push_back(
      {.temporal = "flexible", .spatial = "power-law", .marks = {true}, .boundary = Boundary(ten_by_ten)});
  choices.push_back({.temporal = "weibull",
                     .spatial = "flexible",
                     .cycles = {{7, 1}},
                     .boundary = Boundary(ten_by_ten),
                     .productivity = {{"dose"}}});
  for (const ModelChoice& choice : choices) {
    const GivenKnots given(choice, 9, Random(3));
    INFO(given.model.name());
    check_derivatives(Likelihood(given.model, with_patients(untidy_events(100)), Serial{}, {.window = {10, 95}}),
                      numbers_of(given.values));
  }
}

TEST_CASE("basis sums do not depend on the memory that keeps them, on threads, or on earlier calls") {
  const Events events = untidy_events(2600);
  for (const ModelChoice& choice : flexible_forms(false)) {
    const GivenKnots given(choice, 1, Random(5));
    INFO(given.model.name());
    const Likelihood kept(given.model, events, Serial{}, {.tolerance = 1e-10});
    Parameters wider = given.values;
    for (const char* name : {"time_scale", "space_scale"}) {
      if (wider.contains(name)) wider.set(name, 1.6 * wider[name]);
    }
    (void)kept(wider);
    const Derivatives expected = kept.derivatives(given.values, {Order::gradient});
    CHECK(kept(given.values) == expected.value);
    CHECK(Likelihood(given.model, events, two_threads(), {.tolerance = 1e-10})
              .derivatives(given.values, {Order::gradient})
              .gradient == expected.gradient);
    for (const std::size_t bytes : {1U, 600000U}) {
      const Likelihood short_of(given.model, events, Serial{}, {.tolerance = 1e-10, .basis_bytes = bytes});
      CHECK(relative_distance(short_of.derivatives(given.values, {Order::gradient}).gradient, expected.gradient) <
            1e-12);
      if (bytes == 1) CHECK(short_of.plan(given.values).trigger.at(0).method == "basis sums, made again");
    }
  }
}

TEST_CASE("no run of sums is begun once the memory is spent") {
  std::size_t made = 0;
  const detail::RunStore<detail::BasisRows> store(100, 1, 2500, executor_of(Serial{}),
                                                  [&](std::size_t, std::size_t, detail::BasisRows& rows) {
                                                    rows.singles.resize(250);
                                                    ++made;
                                                  });
  CHECK((store.kept() == 2 && made == 3));
}

TEST_CASE("sequences with flexible kernels add up") {
  const Events first = untidy_events(150, 1);
  std::vector<std::string> names;
  std::array<std::vector<std::size_t>, 3> members;
  for (std::size_t i = 0; i < first.size(); ++i) names.push_back(std::to_string(i % 3)), members[i % 3].push_back(i);
  for (const ModelChoice& choice : flexible_forms(false)) {
    const GivenKnots given(choice, 20, Random(8));
    double expected = 0;
    for (const auto& own : members) expected += plain_flexible(given, first.select(own), 5, 99);
    CHECK_THAT(Likelihood(given.model, first.with_sequences(Labels::of(names)),
                          {.window = {5, 99}, .area = 100, .tolerance = 0})(given.values),
               WithinAbs(expected, 1e-9));
  }
}

TEST_CASE("a boundary takes from a flexible kernel what lies beyond it") {
  const GivenKnots given({.temporal = "flexible", .spatial = "flexible", .boundary = Boundary(ten_by_ten)}, 0.1,
                         Random(2));
  const PlainSpline distances(given.knots.distances, true, given.values, "space_slope_", "");
  // Events too far apart in time to meet, each near one edge only.
  const Events events({1.0, 2.0, 3.0}, {0.01, 5.0, 9.2}, {5.0, 0.3, 5.0});
  double inside = 0;
  for (const double gap : {0.01, 0.3, 0.8}) {
    constexpr int angles = 2000;
    inside += 0.5;
    for (int k = 0; k < angles; ++k)
      inside += distances.cdf(gap / std::cos((k + 0.5) * std::numbers::pi / 2 / angles)) / (2 * angles);
  }
  const double rate = given.values["background_rate"];
  CHECK_THAT(Likelihood(given.model, events, {.window = {0, 4}})(given.values),
             WithinAbs(3 * std::log(rate / 100) - 4 * rate - given.values["branching_ratio"] * inside, 1e-6));
}

TEST_CASE("scores, rates and parents of flexible kernels agree with their likelihood") {
  const Events events = with_patients(untidy_events(200));
  std::vector<ModelChoice> choices = flexible_forms(true);
  choices.push_back({.temporal = "flexible+exponential",
                     .spatial = "flexible-by-lag+gaussian",
                     .boundary = Boundary(ten_by_ten),
                     .productivity = patient_terms()});
  for (const ModelChoice& choice : choices) {
    const GivenKnots given(choice, 9, Random(4));
    INFO(given.model.name());
    const Likelihood later(given.model, events, {.window = {50.5, 100}, .area = 100, .tolerance = 0});
    const Fitted fitted(given.model, given.values, events, {.window = {0, 50.5}, .area = 100, .tolerance = 0});
    const Score found = score(fitted, events, {.window = {{}, 100}});
    CHECK_THAT(found.log_likelihood, WithinAbs(later(given.values), 1e-6));
    const detail::FittedState& state = state_of(fitted);
    detail::Scoring scoring = detail::scoring_of(state.process->form, events, later.options(), 50.5);
    if (!choice.boundary)
      CHECK_THAT(state.process->score(scoring, {}).in_time,
                 WithinAbs(state.process->Process::score(scoring, {}).in_time, 1e-8));
    std::vector<double> background = later.rates(given.values).triggered_probability;
    for (double& chance : background) chance = 1 - chance;
    const Parentage parents = later.parentage(given.values);
    CHECK(worst_difference(parents.background_probability, background) < 1e-9);
    for (std::size_t i = 0; i < parents.event.size(); ++i) {
      for (const auto& parent : {parents.drawn_parent[i], parents.likeliest_parent[i]})
        CHECK((!parent || events.time()[*parent] < events.time()[parents.event[i]]));
    }
  }
}

TEST_CASE("a spline's draws, quantiles and bound follow its density") {
  Random random(6);
  for (const bool planar : {false, true}) {
    const auto basis = std::make_shared<const detail::SplineBasis>(some_knots(16, 5, random), planar);
    std::vector<double> shares(16);
    for (double& share : shares) share = std::exp(3 * random.normal());
    const detail::Distribution curve = detail::spline_distribution(basis, shares);
    std::vector<double> drawn(4000);
    for (double& each : drawn) each = curve.draw(random);
    for (const double level : {0.01, 0.1, 0.5, 0.9}) {
      const double at = curve.quantile(level);
      CHECK_THAT(curve.cdf(at), WithinAbs(level, 1e-10));
      const auto below = static_cast<double>(detail::ranges::count_if(drawn, [&](double x) { return x < at; }));
      CHECK_THAT(below / 4000, within_errors(level, 4, std::sqrt(level * (1 - level) / 4000)));
      CHECK(detail::ranges::all_of(
          drawn, [&](double x) { return x < at || curve.log_density(x) <= curve.log_tail_bound(at) + 1e-12; }));
    }
  }
}
