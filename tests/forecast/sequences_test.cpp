// Forecasts, simulations and backtests of several sequences, and the files of counts by type and by sequence.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <string>
#include <vector>

#include "support/cases.hpp"
#include "support/files.hpp"
#include "support/types.hpp"

namespace {

/// Joins paths as the sequences "s0", "s1" and so on.
Events joined_sequences(const std::vector<Events>& paths) {
  std::vector<double> times;
  Labels sequences;
  Labels types{paths[0].types().names};
  for (const Events& path : paths) {
    times.insert(times.end(), path.time().begin(), path.time().end());
    types.codes.insert(types.codes.end(), path.types().codes.begin(), path.types().codes.end());
    sequences.codes.resize(times.size(), static_cast<std::uint32_t>(sequences.names.size()));
    sequences.names.push_back("s" + std::to_string(sequences.names.size()));
  }
  const Events events = Events(times).with_sequences(sequences);
  return paths[0].has_types() ? events.with_types(types) : events;
}

/// A burst that ends at 10, two events long before 30, and a sequence that was watched until 20 and had no event.
Events three_histories() {
  return joined_sequences({Events({9.7, 9.8, 9.9, 9.9, 10}), Events({1, 2}), Events(std::vector<double>{})})
      .with_windows({{0, 10}, {0, 30}, {0, 20}});
}

/// The mean count of `temporal_truth` over a horizon, if the history adds `excitation` to the intensity at its start.
double rate_equation_mean(double excitation, double horizon) {
  return 2 * horizon + (excitation - 1) * -std::expm1(-1.25 * horizon) / 1.25;
}

double excitation_at(double time, const std::vector<double>& events) {
  double total = 0;
  for (const double t : events) total += 1.25 * std::exp(-(time - t) / 0.4);
  return total;
}

auto is_mean_of(const CountDistribution& counts) {
  return within_errors(counts.mean(), 4, counts.sd() / std::sqrt(static_cast<double>(counts.paths())));
}

double sum_of_means(const std::vector<CountDistribution>& all) {
  return std::accumulate(all.begin(), all.end(), 0.0,
                         [](double sum, const auto& counts) { return sum + counts.mean(); });
}

}  // namespace

TEST_CASE("each sequence is forecast from its own history and its own end", "[sequences]") {
  const ForecastOptions options{.horizon = 1, .periods = 2, .paths = 3000};
  const Forecast found = forecast(temporal_model, temporal_truth(), three_histories(), options, two_threads());
  REQUIRE(found.sequence_names == std::vector<std::string>{"s0", "s1", "s2"});
  CHECK((found.own_origins && found.origin == 0 && found.warnings.empty()));
  CHECK(found.sequence_origins == std::vector<double>{10, 30, 20});
  const double burst = excitation_at(10, {9.7, 9.8, 9.9, 9.9, 10});
  CHECK_THAT(rate_equation_mean(burst, 1), is_mean_of(found.sequences[0]));
  CHECK_THAT(rate_equation_mean(burst, 0.5), is_mean_of(found.sequence_periods[0][0]));
  for (const std::size_t s : {1U, 2U}) CHECK_THAT(rate_equation_mean(0, 1), is_mean_of(found.sequences[s]));
  CHECK_THAT(found.total.mean(), WithinRel(sum_of_means(found.sequences), 1e-12));
  double variance = 0;  // which adds up only if the sequences are independent
  for (const CountDistribution& counts : found.sequences) variance += counts.sd() * counts.sd();
  CHECK_THAT(found.total.sd() * found.total.sd(), WithinRel(variance, 0.1));
  CHECK(forecast(temporal_model, temporal_truth(), three_histories(), options, Serial{}).total.crps(5) ==
        found.total.crps(5));
  // The first sequence has the random numbers of a forecast of it alone.
  CHECK(forecast(temporal_model, temporal_truth(), Events({9.7, 9.8, 9.9, 9.9, 10}), options).total.crps(5) ==
        found.sequences[0].crps(5));
  CHECK_THAT(to_table(found), has("0.5 to 1 after each end") && has("sequence 's2'"));

  const Events bare = three_histories().with_sequences(three_histories().sequences());
  const Forecast guessed = forecast(temporal_model, temporal_truth(), bare, {.horizon = 1, .paths = 10});
  CHECK((guessed.sequence_origins[1] == 2 && guessed.sequences[2].mean() == 0));
  CHECK(has_warning(guessed.warnings, "skipped-sequences"));
}

TEST_CASE("sequences that share an origin warn of their gaps, or are simulated through them", "[sequences]") {
  ForecastOptions options{.origin = 10.5, .horizon = 1, .paths = 3000};
  const double burst = excitation_at(10, {9.7, 9.8, 9.9, 9.9, 10});
  const Forecast calm = forecast(temporal_model, temporal_truth(), three_histories(), options);
  CHECK((!calm.own_origins && calm.origin == 10.5));
  REQUIRE(has_warning(calm.warnings, "unobserved-gap"));
  CHECK(calm.warnings[0].remedy == Remedy{{"simulate_gap", "true"}});
  CHECK_THAT(rate_equation_mean(burst * std::exp(-1.25), 1), is_mean_of(calm.sequences[0]));
  options.simulate_gap = true;
  const Forecast through = forecast(temporal_model, temporal_truth(), three_histories(), options);
  CHECK((through.warnings.empty() && through.simulated_from == 10));
  CHECK_THAT(rate_equation_mean(burst, 1.5) - rate_equation_mean(burst, 0.5), is_mean_of(through.sequences[0]));
  const Forecast cut = forecast(temporal_model, temporal_truth(), three_histories(),
                                {.origin = 19.5, .horizon = 1, .paths = 3000, .within_windows = true});
  CHECK(cut.sequences[0].mean() == 0);
  CHECK_THAT(rate_equation_mean(0, 0.5), is_mean_of(cut.sequences[2]));

  // The earlier of a sequence's own end and the stated one ends the observation.
  const Events one = joined_sequences({Events({1, 2})}).with_windows({{0, 8}});
  for (const double until : {5.0, 9.0}) {
    CHECK(forecast(temporal_model, temporal_truth(), one,
                   {.origin = 12, .horizon = 1, .paths = 1, .observed_until = until, .simulate_gap = true})
              .simulated_from == std::min(until, 8.0));
  }
}

TEST_CASE("a continued simulation labels its events by sequence, and keeps each family tree in one", "[sequences]") {
  const Events history = three_histories();
  const Fitted fitted(temporal_model, temporal_truth(), history);
  const std::vector<double> ends{10, 30, 20};
  for (const bool by_thinning : {false, true}) {
    std::vector<Average> counts(3);
    std::size_t misplaced = 0;
    for (std::uint64_t seed = 1; seed <= 400; ++seed) {
      const SimulateOptions options{.end = 22, .seed = seed, .each_sequence = true};
      const Simulation path = by_thinning ? simulate_by_thinning(fitted, options) : simulate(fitted, options);
      const auto& codes = path.events.sequences().codes;
      for (std::size_t i = 0; i < codes.size(); ++i) {
        misplaced += path.events.time()[i] > ends[codes[i]] ? 0U : 1U;
        if (path.parent[i] >= 0) misplaced += codes[static_cast<std::size_t>(path.parent[i])] == codes[i] ? 0U : 1U;
        if (path.history_parent[i] >= 0)
          misplaced +=
              history.sequences().codes[static_cast<std::size_t>(path.history_parent[i])] == codes[i] ? 0U : 1U;
      }
      for (std::uint32_t s = 0; s < 3; ++s)
        counts[s].add(static_cast<double>(std::count(codes.begin(), codes.end(), s)));
    }
    CHECK(misplaced == 0);
    CHECK(counts[0].distance(rate_equation_mean(excitation_at(10, {9.7, 9.8, 9.9, 9.9, 10}), 12)) < 4);
    CHECK(counts[2].distance(rate_equation_mean(0, 2)) < 4);
  }
  const SimulateOptions options{.end = 200, .history = history};
  const Events path = simulate(temporal_model, temporal_truth(), options, two_threads()).events;
  CHECK(never_falls(path.time()));
  CHECK(copy_of(path.time()) == copy_of(simulate(temporal_model, temporal_truth(), options, Serial{}).events.time()));
  CHECK(!simulate(fitted, {.end = 22}).events.has_sequences());
  CHECK_ERROR(InvalidInput, "nothing to simulate", simulate(fitted, {.end = 5, .each_sequence = true}));
  CHECK_ERROR(NumericalError, "limit of 500", simulate(fitted, {.end = 200, .max_events = 500, .each_sequence = true}));
}

TEST_CASE("a smooth background follows the level of its own sequence", "[sequences]") {
  const AnyModel model = make_model({.background = "smooth-time"});
  const Parameters values{
      {"background_weight", 0.5}, {"background_time_scale", 10}, {"branching_ratio", 0.5}, {"time_scale", 0.4}};
  const Events busy = temporal_events(60);
  const Events events = joined_sequences({Events({3, 30, 55}), busy, Events(std::vector<double>{})});
  const Fitted fitted(model, values, events, {.window = {0, 60}});
  const Forecast all = forecast(fitted, {.horizon = 3, .paths = 1000});
  const Forecast alone = forecast(Fitted(model, values, busy, {.window = {0, 60}}), {.horizon = 3, .paths = 1000});
  CHECK_THAT(all.sequences[1].mean(), within_errors(alone.total.mean(), 4, alone.total.sd() / std::sqrt(500.0)));
  CHECK((all.origin == 60 && all.sequences[0].mean() < 1 && all.sequences[2].mean() == 0));
  const Events again = simulate(fitted, {.start = 0, .end = 60, .each_sequence = true}).events;
  const auto& codes = again.sequences().codes;
  CHECK(std::count(codes.begin(), codes.end(), 1U) > 3 * std::count(codes.begin(), codes.end(), 0U));
}

TEST_CASE("within a boundary, a smoother loses the mass of its own sequence's events", "[sequences]") {
  const AnyModel model =
      make_model({.background = "smooth-space-time", .spatial = "gaussian", .boundary = Boundary(ten_by_ten)});
  const Events events =
      Events({8, 9, 8, 9}, {5, 5, 0, 0}, {5, 5, 0, 0}).with_sequences({{"middle", "corner"}, {0, 0, 1, 1}});
  const Fitted fitted(model,
                      {{"background_weight", 20},
                       {"background_time_scale", 3},
                       {"background_space_scale", 0.5},
                       {"branching_ratio", 0},
                       {"time_scale", 1},
                       {"space_scale", 1}},
                      events, {.window = {0, 10}});
  const Forecast found = forecast(fitted, {.horizon = 10, .paths = 200});
  CHECK_THAT(found.sequences[0].mean() / 4,
             within_errors(found.sequences[1].mean(), 4,
                           std::hypot(found.sequences[0].sd() / 4, found.sequences[1].sd()) / std::sqrt(200.0)));
}

TEST_CASE("a forecast of several sequences measures one drifting level from them all", "[sequences]") {
  Random random(3);
  std::vector<Events> paths;
  for (int s = 0; s < 10; ++s) {
    std::vector<double> times;
    for (double t = 0; (t += random.exponential() / (t > 150 ? 1.5 : 0.5)) < 200;) times.push_back(t);
    paths.emplace_back(times);
  }
  const AnyModel model = make_model({.cycles = {{7, 1}}});
  Parameters values;
  for (const Parameter& parameter : model.parameters()) values.set(parameter.name, 0);
  const Fitted fitted(model, values.with({{"background_rate", 0.75}, {"time_scale", 1}}), joined_sequences(paths),
                      {.window = {0, 200}});
  const Forecast moving = forecast(fitted, {.horizon = 2, .paths = 300});
  CHECK_THAT(15.0, is_mean_of(forecast(fitted, {.horizon = 2, .paths = 300, .steady_level = true}).total));
  CHECK(moving.level_sd > 0);
  CHECK_THAT(moving.total.mean(), WithinAbs(30, 7));  // the recent level gives 30, and the model's own 15
}

TEST_CASE("every family forecasts, continues, backtests and reports several sequences", "[sequences]") {
  std::vector<Events> paths;
  for (std::uint64_t seed = 1; seed <= 3; ++seed)
    paths.push_back(simulate(exponential_types(), three_types(), {.end = 40, .seed = seed}).events);
  const Events events = joined_sequences(paths).with_windows({{0, 40}, {0, 25}, {0, 35}});
  const Folder folder;
  for (const AnyModel& model :
       {AnyModel(temporal_model), AnyModel(exponential_types()), AnyModel(NetworkFamily{{.max_lag = 3, .draws = 10}}),
        AnyModel(make_nonlinear_model("softplus:0.2")), AnyModel(NeuralFamily{{.hidden = 3, .epochs = 2}})}) {
    INFO(model.name());
    const Fitted fitted = fit(model, events, {.window = {0, 30}, .intervals = Intervals::wald});
    const Forecast all = forecast(fitted, {.horizon = 2, .paths = 300}, two_threads());
    CHECK(all.sequence_origins == std::vector<double>{30, 25, 30});
    CHECK(forecast(fitted, {.horizon = 2, .paths = 300}, Serial{}).total.crps(9) == all.total.crps(9));
    const Forecast alone = forecast(fitted.on(paths[1], {0, 25}), {.horizon = 2, .paths = 300});
    CHECK_THAT(all.sequences[1].mean(), within_errors(alone.total.mean(), 4, alone.total.sd() / std::sqrt(150.0)));
    CHECK(simulate(fitted, {.end = 33, .each_sequence = true}).events.sequences().names == events.sequences().names);

    const Backtest test = backtest({{"own", model}}, events, {.first_origin = 30, .horizon = 10, .paths = 20});
    INFO(test);
    REQUIRE(test.origins_scored == 1);
    const Score later = score(fitted, events, {.from = 30});
    CHECK(test.observed[0] == later.events);
    CHECK_THAT(test.models[0].log_score, WithinAbs(later.per_event(), 0.1));

    const Report report = make_report(fitted, {.forecast = {.horizon = 2, .periods = 2, .paths = 20}});
    REQUIRE(report.forecast);
    write_report(folder / "report.html", report);
    CHECK_THAT(contents_of(folder / "report.html"), has("after each end") && has("time since each sequence"));
  }
}

TEST_CASE("a backtest of several sequences sees nothing after an origin, and counts only observed time",
          "[sequences]") {
  const auto later_by = [](const Events& events, double shift) {
    std::vector<double> times = copy_of(events.time());
    for (double& t : times) t += shift;
    return Events(times);
  };
  const Events first = temporal_events(60, 1);
  const Events second = temporal_events(60, 2);
  const BacktestOptions options{.first_origin = 40, .horizon = 10, .paths = 200, .likelihood = {.window = {{}, 60}}};
  // In the other future the second sequence falls silent, and a new one appears.
  const Backtest one = backtest({{"own", temporal_model}}, joined_sequences({first, second}), options);
  const Backtest other =
      backtest({{"own", temporal_model}},
               joined_sequences({later_by(temporal_events(15, 3), 42), first, second.until(40)}), options);
  REQUIRE((one.origins_scored == 2 && other.origins_scored == 2));
  for (std::size_t m = 0; m < 2; ++m) {
    CHECK(numbers_of(one.models[m].steps[0].parameters) == numbers_of(other.models[m].steps[0].parameters));
    CHECK(one.models[m].steps[0].mean_count == other.models[m].steps[0].mean_count);
  }
  CHECK(other.observed[0] == first.until(50).size() - first.until(40).size());
  CHECK(other.observed[1] > first.size() - first.until(50).size());

  const Events windowed = joined_sequences({first, second, later_by(temporal_events(12, 3), 48)})
                              .with_windows({{0, 60}, {0, 43}, {48, 60}});
  const Backtest known = backtest({{"own", temporal_model}}, windowed, options);
  const double rate = static_cast<double>(windowed.until(40).size()) / 80;
  const BacktestStep& baseline = known.models[1].steps[0];
  CHECK_THAT(baseline.log_likelihood,
             WithinRel(static_cast<double>(known.observed[0]) * std::log(rate) - rate * (10 + 3 + 2), 1e-12));
  CHECK_THAT(known.models[0].steps[0].mean_count, WithinRel(rate * 15, 0.2));
  CHECK(has_warning(
      backtest({{"own", temporal_model}}, joined_sequences({first, second}), {.horizon = 20, .paths = 1}).warnings,
      "default-window"));
}

TEST_CASE("the counts by type and by sequence are those of the paths, and follow the other columns", "[sequences]") {
  const Events events =
      untidy_typed_places(90).with_sequences({{"a \"b\"", "second"}, untidy_types(90).sequences().codes});
  const AnyModel model = MultivariateModel(make_model({.spatial = "gaussian"}));
  const Fitted fitted(model, some_typed_values(model.parameters(3)), events,
                      {.window = {0, 100}, .region = ten_by_ten});
  const Grid grid({0, 10, 0, 8}, 2, 1);
  std::vector<CountDistribution> plain(4);
  const Forecast found =
      forecast(fitted, {.horizon = 2,
                        .periods = 2,
                        .paths = 100,
                        .grid = grid,
                        .each_path = [&](std::size_t /*number*/, const Events& path) {
                          std::vector<std::size_t> counts(4);
                          for (std::size_t i = 0; i < path.size(); ++i) {
                            const std::array in{path.time()[i] >= 101, grid.cell_of(path.x()[i], path.y()[i]) == 1};
                            for (std::size_t k = 0; k < 2; ++k) {
                              counts[k] += in[k] && path.types().codes[i] == 2 ? 1U : 0U;
                              counts[2 + k] += in[k] && path.sequences().codes[i] == 1 ? 1U : 0U;
                            }
                          }
                          for (std::size_t k = 0; k < 4; ++k) plain[k].add(counts[k]);
                        }});
  const std::array split{found.type_periods[2][1], found.type_cells[2][1], found.sequence_periods[1][1],
                         found.sequence_cells[1][1]};
  for (std::size_t k = 0; k < 4; ++k)
    CHECK((plain[k].mean() > 0 && split[k].paths() == 100 && split[k].crps(1) == plain[k].crps(1)));

  const Folder folder;
  write_csv(folder / "periods.csv", found);
  write_cells_csv(folder / "cells.csv", found);
  write_cells_geojson(folder / "cells.geojson", found);
  const auto row_end = [&](const CountDistribution& counts) {
    const auto [lower, upper] = counts.interval(found.level);
    return detail::concat({",", counts.mean(), ",", counts.quantile(0.5), ",", lower, ",", upper, "\n"});
  };
  CHECK_THAT(contents_of(folder / "periods.csv"), has("start,end,mean,median,lower,upper,type_a_mean,type_a_median,") &&
                                                      has(",sequence_second_upper\n") && has(row_end(split[2])));
  CHECK_THAT(contents_of(folder / "cells.csv"), has(",mean_intensity,type_a_mean,") && has(row_end(split[3])));
  CHECK_THAT(contents_of(folder / "cells.geojson"), has(detail::concat({"\"type_=c_mean\":", split[1].mean(), ","})) &&
                                                        has(R"("sequence_a \u0022b\u0022_upper":)"));

  const Forecast large = forecast(fitted, {.horizon = 1, .paths = 1, .grid = Grid(ten_by_ten, 800, 700)});
  CHECK(
      (large.type_cells.empty() && large.type_periods.size() == 3 && has_warning(large.warnings, "counts-not-split")));
}

TEST_CASE("the intensity of a model with types on a grid is the plain sum", "[sequences]") {
  const Events events = untidy_events(200).with_types(untidy_types(200).types());
  const AnyModel model = MultivariateModel(make_model({.spatial = "gaussian"}));
  const Fitted fitted(model, some_typed_values(model.parameters(3)), events, {.window = {0, 100}, .area = 100});
  const Grid grid(ten_by_ten, 5, 5);
  const std::vector<double> found = intensity_on_grid(fitted, grid, 100.01);
  const detail::Process& process = *state_of(fitted).process;
  detail::Catalogue catalogue = process.form.arrange(events, {0, 100}, false);
  catalogue.add_places(events);
  const auto state = process.begin(detail::Outlook::over(catalogue, catalogue.segments[0]));
  for (std::size_t j = 0; j < catalogue.size; ++j) state->add(detail::birth_at(catalogue, j));
  std::vector<double> plain;
  for (std::size_t k = 0; k < grid.cells(); ++k)
    plain.push_back(state->intensity(100.01, {grid.cell(k).x0 + 1, grid.cell(k).y0 + 1}, 100, false));
  CHECK(worst_difference(found, plain) < 1e-8);
  CHECK(*std::max_element(plain.begin(), plain.end()) > 1.1 * *std::min_element(plain.begin(), plain.end()));
}
