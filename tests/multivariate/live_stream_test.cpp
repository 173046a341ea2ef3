// A live intensity without types, and with late events, covariates, refitted models and exact clocks.
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "support/allocations.hpp"
#include "support/files.hpp"
#include "support/regions.hpp"
#include "support/types.hpp"

namespace {

/// In order of time, with ties, places, marks, three types and two covariates.
Events stream_events() {
  const Events events = with_patients(untidy_events(240).with_types(untidy_types(240).types()));
  const std::vector<detail::Index> order = detail::order_of(events.time());
  return events.select(std::vector<std::size_t>(order.begin(), order.end()));
}

Fitted stream_fit(const ModelChoice& choice, bool typed, const Events& events, std::uint64_t seed = 1,
                  const std::vector<std::string>& types = {}) {
  const AnyModel model = typed ? AnyModel(MultivariateModel(make_model(choice))) : make_model(choice);
  return {
      model, some_typed_values(model.parameters(typed ? 3 : 0), seed), events, {.window = {0, 100}, .types = types}};
}

/// The likelihood's intensity at each event.
std::vector<double> batch_rates(const Fitted& fitted) {
  if (fitted.model().has_types())
    return MultivariateLikelihood(multivariate_model(fitted), fitted.events(),
                                  {.window = {0, 100}, .types = fitted.description().types, .tolerance = 0})
        .rates(multivariate_parameters(fitted))
        .intensity;
  return Likelihood(fitted.model(), fitted.events(), {.window = {0, 100}, .tolerance = 0})
      .rates(fitted.parameters())
      .intensity;
}

std::size_t stream_type(const LiveIntensity& live, const Events& events, std::size_t i) {
  return live.types().size() > 1 ? live.type(events.types().names[events.types().codes[i]]) : 0;
}

void add_to_stream(LiveIntensity& live, const Events& events, std::size_t i) {
  std::array<double, 2> values{};
  const std::vector<std::string>& names = live.event_covariates();
  for (std::size_t c = 0; c < names.size(); ++c) {
    const Covariate& own = events.covariate(names[c]);
    values.at(c) = own.is_text() ? live.event_level(own.name, own.labels.names[own.labels.codes[i]]) : own.values[i];
  }
  live.add(events.time()[i], stream_type(live, events, i), events.marks()[i], {values.data(), names.size()});
}

/// Adds the events from `first` on, and returns the largest relative error in the rate just before each.
double stream_error(LiveIntensity& live, const Events& events, const std::vector<double>& expected,
                    std::size_t first = 0) {
  Worst worst;
  for (std::size_t i = first; i < events.size(); ++i) {
    if (i == 0 || events.time()[i] > events.time()[i - 1])
      worst.add(std::abs(live.rate(events.time()[i], stream_type(live, events, i)) / expected[i] - 1));
    add_to_stream(live, events, i);
  }
  return worst.value();
}

LiveIntensity stream_until(const Fitted& fitted, std::size_t count, const LiveOptions& options = {}) {
  LiveIntensity live(fitted, options);
  live.reset();
  for (std::size_t i = 0; i < count; ++i) add_to_stream(live, fitted.events(), i);
  return live;
}

}  // namespace

TEST_CASE("live rates are the likelihood's with or without types and covariates, and no event allocates") {
  const Events events = stream_events();
  const ModelChoice rich{.temporal = "exponentials:2",
                         .marks = {true},
                         .cycles = {{7, 2}},
                         .trend = Trend{2},
                         .periods = months(),
                         .productivity = patient_terms()};
  for (const auto& [choice, typed] : std::vector<std::pair<ModelChoice, bool>>{
           {{}, false}, {{.background = "decaying"}, false}, {rich, false}, {rich, true}}) {
    const Fitted fitted = stream_fit(choice, typed, events);
    const std::vector<double> expected = batch_rates(fitted);
    LiveIntensity live(fitted, {.memory = 50});
    const double at_end = live.rate(100, 0);
    live.reset();
    const std::size_t before = allocations();
    const double error = stream_error(live, events, expected);
    const double chance = live.chance_within(100, 0.5);
    const std::size_t after = allocations();
    CHECK(after == before);
    CHECK(error < 1e-11);
    CHECK(live.rate(100, 0) == at_end);
    double integral = 0;
    for (std::size_t k = 0; k < live.types().size(); ++k) {
      for (int n = 0; n < 500; ++n) integral += live.rate(100 + (n + 0.5) / 1000, k) / 1000;
    }
    CHECK_THAT(-std::log1p(-chance), WithinRel(integral, 1e-5));
  }
}

TEST_CASE("a live intensity over the whole plane is that of a score in time") {
  const Events events = stream_events();
  const Grid cells(ten_by_ten, 2, 2);
  for (const auto& [choice, typed] : std::vector<std::pair<ModelChoice, bool>>{
           {{.spatial = "gaussian", .marks = {true, true}}, false},
           {{.background = "grid*decaying", .spatial = "gaussian", .grid = cells}, false},
           {{.background = "map", .spatial = "gaussian"}, false},
           {{.spatial = "gaussian", .cycles = {{7, 1}}, .zones = strips()}, false},
           {{.spatial = "gaussian", .zones = strips()}, true}}) {
    const Fitted fitted = stream_fit(choice, typed, events);
    const Events last = events.until(events.time()[200]);
    const LiveIntensity live = stream_until(fitted, last.size() - 1);
    const double from = last.time()[last.size() - 2];
    const double to = last.time().back();
    REQUIRE(from < to);
    CHECK_THAT(std::log(live.rate(to, stream_type(live, last, last.size() - 1))) +
                   std::log1p(-live.chance_within(from, to - from)),
               WithinAbs(score(fitted, last, {.from = from}).time_score, 1e-8));
  }
  CHECK_ERROR(InvalidInput, "does not smooth", LiveIntensity(stream_fit({.background = "smooth-time"}, false, events)));
  CHECK_ERROR(InvalidInput, "within a boundary",
              LiveIntensity(stream_fit({.spatial = "gaussian", .boundary = coast()}, false, events)));
  CHECK_ERROR(InvalidInput, "no other factor",
              LiveIntensity(stream_fit({.background = "decaying", .cycles = {{7, 1}}}, false, events)));
  CHECK_ERROR(InvalidInput, "before the background's start",
              stream_until(stream_fit({.background = "decaying"}, false, events), 0).rate(-1));
}

TEST_CASE("a late event counts as if it had come in order, up to the limit") {
  const Events events = stream_events();
  const Fitted fitted = stream_fit({.temporal = "exponentials:3", .marks = {true}}, true, events);
  const std::vector<double> expected = batch_rates(fitted);
  Random random(4);
  for (int trial = 0; trial < 20; ++trial) {
    const std::size_t count = 20 + random.index(200);
    std::vector<std::pair<double, std::size_t>> arrivals;
    for (std::size_t i = 0; i < count; ++i) arrivals.emplace_back(events.time()[i] + random.uniform(0, 3), i);
    std::sort(arrivals.begin(), arrivals.end());
    LiveIntensity live = stream_until(fitted, 0, {.lateness = 3});
    const std::size_t before = allocations();
    for (const auto& arrival : arrivals) add_to_stream(live, events, arrival.second);
    const std::size_t after = allocations();
    CHECK(after == before);
    LiveIntensity updated = live;
    CHECK(stream_error(live, events, expected, count) < 1e-11);
    const Fitted refitted = stream_fit({}, true, events, 2);
    updated.update(refitted);
    CHECK(stream_error(updated, events, batch_rates(refitted), count) < 1e-11);
  }
  LiveIntensity live(Fitted(temporal_model, temporal_truth()));
  CHECK(live.lateness() == 0.4);
  live.add(2);
  live.add(1.8);
  CHECK_ERROR(InvalidInput, "1.5 is before that of the last event, 2, by 0.5, and an event may be late by 0.4",
              live.add(1.5));
  CHECK_ERROR(InvalidInput, "1.9 is before", live.rate(1.9));
  CHECK_THAT(live.rate(2), WithinRel(1 + 1.25 * (1 + std::exp(-0.5)), 1e-14));
  CHECK_ERROR(InvalidInput, "lateness", LiveIntensity(fitted, {.lateness = -1}));
  CHECK_ERROR(InvalidInput, "events to keep", LiveIntensity(fitted, {.memory = 0}));
  CHECK_ERROR(InvalidInput, "one must be given", LiveIntensity(fitted).rate(100));
}

TEST_CASE("new values of a background's covariates are the periods of a likelihood") {
  const Events events = stream_events();
  Periods whole = months();
  const std::vector<std::string> skies{"dry", "wet", "fog", "dry", "fog", "dry", "dry", "dry", "dry", "dry", "dry"};
  whole.covariates.push_back({"sky", {}, Labels::of(skies)});
  const Periods early{{-10, 20},
                      {{"heat", {std::sin(1)}}, {"sky", {}, Labels::of(std::array{"dry"})}},
                      {whole.offsets[0]},
                      {{"sky", {"dry", "fog", "wet"}}}};
  for (const bool typed : {false, true}) {
    const Fitted batch = stream_fit({.cycles = {{7, 1}}, .periods = whole}, typed, events);
    const auto model = make_model({.cycles = {{7, 1}}, .periods = early});
    const Fitted first(typed ? AnyModel(MultivariateModel(model)) : AnyModel(model), batch.parameters(),
                       events.until(19), {.window = {0, 19}});
    LiveIntensity live(first);
    live.reset();
    CHECK_ERROR(InvalidInput, "leaves a gap", live.rate(21, 0));
    const std::size_t before = allocations();
    live.set_background(60, std::array{9.0, 0.0});  // which the next call withdraws
    for (std::size_t k = 1; k < 5; ++k)
      live.set_background(whole.edges[k],
                          std::array{whole.covariates[0].values[k], live.background_level("sky", skies[k])},
                          whole.offsets[k]);
    const std::size_t after = allocations();
    CHECK(after == before);
    CHECK_THAT(live.chance_within(49.9, 0.3), WithinRel(stream_until(batch, 0).chance_within(49.9, 0.3), 1e-10));
    live.update(first);
    CHECK(stream_error(live, events, batch_rates(batch)) < 1e-11);
    live.set_background(200, std::array{0.0, 0.0});
    CHECK_THAT(live.rate(100, 0), WithinRel(LiveIntensity(batch).rate(100, 0), 1e-12));
    CHECK_ERROR(InvalidInput, "each of heat, sky", live.set_background(300, std::array{1.0}));
    CHECK_ERROR(InvalidInput, "'heat' is nan", live.set_background(300, std::array{not_a_number, 0.0}));
    CHECK_ERROR(InvalidInput, "'sky' is 3", live.set_background(300, std::array{0.0, 3.0}));
    CHECK_ERROR(InvalidInput, "no level 'hail'", live.background_level("sky", "hail"));
  }
  LiveIntensity live(stream_fit({.productivity = patient_terms()}, false, events));
  CHECK_ERROR(InvalidInput, "no periods", live.set_background(0, {}));
  CHECK_ERROR(InvalidInput, "each of dose, age", live.add(200));
  LiveIntensity marked(stream_fit({.marks = {true}}, false, events));
  CHECK_ERROR(InvalidInput, "the mark nan", marked.add(200, 0, not_a_number));
  CHECK_ERROR(InvalidInput, "the model has none", marked.add(200, 0, 2, std::array{1.0}));
  CHECK_ERROR(InvalidInput, "'age' is 0.5", live.add(200, 0, {}, std::array{0.0, 0.5}));
}

TEST_CASE("a refitted model goes on as if it had seen the stream from the start") {
  const Events events = stream_events();
  const std::vector<CovariateTerm> reordered{{"age", {"elder", "adult", "child"}}, {"dose", {}, 0.5}};
  const std::vector<std::string> types{"=c", "a", "b"};
  const ModelChoice choice{.temporal = "exponentials:2", .marks = {true, false, 2}, .productivity = reordered};
  const Fitted refitted = stream_fit(choice, true, events, 2, types);
  const Fitted loaded(refitted.model(), refitted.description());
  const std::vector<double> expected = batch_rates(refitted);
  const Fitted first = stream_fit({.productivity = patient_terms()}, true, events);

  LiveIntensity live = stream_until(first, 150);
  live.update(loaded);
  CHECK(live.types() == first.description().types);
  CHECK(live.event_covariates() == std::vector<std::string>{"dose", "age"});
  LiveIntensity restored(loaded);
  restored.restore(live.state());
  CHECK(stream_error(live, events, expected, 150) < 1e-11);
  restored.update(loaded);
  CHECK(stream_error(restored, events, expected, 150) < 1e-11);

  // The events that are not kept, or that lack a covariate, come from the fit.
  LiveIntensity forgetful = stream_until(first, 150, {.memory = 7});
  const double before = forgetful.rate(100, 1);
  CHECK_ERROR(InvalidInput, "raise LiveOptions::memory", forgetful.update(loaded));
  CHECK(forgetful.rate(100, 1) == before);
  forgetful.update(refitted);
  CHECK(stream_error(forgetful, events, expected, 150) < 1e-11);
  LiveIntensity plain = stream_until(stream_fit({}, true, events), 150);
  CHECK_ERROR(InvalidInput, "lack a mark or covariate", plain.update(loaded));
  std::vector<std::size_t> seen(150);
  std::iota(seen.begin(), seen.end(), std::size_t{0});
  plain.update(loaded.on(events.select(seen)));
  CHECK(stream_error(plain, events, expected, 150) < 1e-11);

  // Events that are long past do not matter.
  const Fitted brief(temporal_model, temporal_truth(), events, {.window = {0, 100}});
  LiveIntensity untyped = stream_until(stream_fit({}, false, events), 150, {.memory = 60});
  untyped.update(Fitted(temporal_model, temporal_truth()));
  CHECK(stream_error(untyped, events, batch_rates(brief), 150) < 1e-11);

  CHECK_ERROR(InvalidInput, "cannot replace", untyped.update(refitted));
  const MultivariateParameters two{
      {"b", "a"}, Eigen::Vector2d(1, 2), Eigen::Matrix2d::Constant(0.2), {{"time_scale", 1}}};
  CHECK_ERROR(InvalidInput, "lacks the type '=c'",
              live.update(Fitted(exponential_types(), to_named(exponential_types(), two))));
  LiveIntensity growing(exponential_types(), two);
  growing.add(0, growing.type("a"));
  growing.update(Fitted(exponential_types(), to_named(exponential_types(), three_types())));
  CHECK(growing.types() == std::vector<std::string>{"b", "a", "=c"});
  CHECK_THAT(growing.rate(0, 0), WithinRel(0.2 + 0.4 / 0.4, 1e-14));
}

TEST_CASE("a refit keeps a late event that came after its events were taken") {
  const Events seen({1.0, 2.0, 3.0, 4.0});
  const Parameters values{{"background_rate", 1}, {"branching_ratio", 0.5}, {"time_scale", 3}};
  double expected = 1;
  for (const double time : {1.0, 2.0, 2.5, 3.0, 4.0}) expected += 0.25 * std::exp((time - 5) / 2);
  for (const std::size_t memory : {1U, 2U, 3U, 9U}) {
    LiveIntensity live(Fitted(temporal_model, values, seen), {.memory = memory});
    live.add(2.5);
    live.update(Fitted(temporal_model, values.with({{"time_scale", 2}}), seen));
    CHECK_THAT(live.rate(5.0), WithinRel(expected, 1e-13));
  }
}

TEST_CASE("a live intensity keeps every nanosecond, through a refit and a saved state") {
  using Date = std::chrono::sys_time<std::chrono::nanoseconds>;
  constexpr std::int64_t epoch = 1700000000123456789;
  const auto date = [](std::int64_t count) { return Date(std::chrono::nanoseconds(count)); };
  const Parameters in_ticks{{"background_rate", 1e-3}, {"branching_ratio", 0.5}, {"time_scale", 100}};
  const Parameters in_seconds{{"background_rate", 1e6}, {"branching_ratio", 0.5}, {"time_scale", 1e-7}};
  const double expected = 1e-3 + 0.005 * (std::exp(-0.1) + std::exp(-0.07) + std::exp(-0.03));
  const Folder folder;

  // The last origin is more than a year before the stream.
  for (const Events& seen : {Events(), Events(std::vector{epoch - 90000, epoch - 80000}),
                             Events(std::vector{epoch - 40000000000000001, epoch - 40000000000000000})}) {
    const Fitted fitted(temporal_model, in_ticks, seen);
    LiveIntensity live(fitted);
    const std::size_t before = allocations();
    live.add(epoch), live.add(date(epoch + 7)), live.add(std::uint64_t{epoch + 3});
    const std::size_t after = allocations();
    CHECK(after == before);
    CHECK_THAT(live.rate(epoch + 10), WithinRel(expected, 1e-13));
    CHECK_ERROR(InvalidInput, "1700000000123456795 is before", live.rate(epoch + 6));
    save_live_state(folder / "live.txt", live.state());
    for (const std::string& path : {folder / "live.txt", fixture("live-2.txt")}) {
      LiveIntensity restored(fitted);
      restored.restore(load_live_state(path));
      CHECK_THAT(restored.rate(epoch + 10), WithinRel(expected, 1e-13));
    }
    // A model in seconds, whose own origin is elsewhere, answers in the stream's nanoseconds.
    const Fitted dated(temporal_model, in_seconds, Events(std::vector{date(epoch - 70000), date(epoch - 60000)}));
    live.update(dated);
    CHECK_THAT(live.rate(epoch + 10), WithinRel(expected, 1e-13));
    LiveIntensity in_dates(dated);
    in_dates.restore(live.state());
    CHECK_THAT(in_dates.rate(date(epoch + 10)), WithinRel(1e9 * expected, 1e-8));
    CHECK_THAT(in_dates.chance_within(epoch + 10, in_dates.length_of(std::chrono::nanoseconds(50))),
               WithinRel(live.chance_within(epoch + 10, 50), 1e-8));
  }
  LiveIntensity live(Fitted(temporal_model, in_seconds));
  for (const int tick : {0, 7, 3}) live.add(date(epoch + tick));
  CHECK_THAT(live.rate(date(epoch + 10)), WithinRel(1e9 * expected, 1e-8));
  live.update(Fitted(temporal_model, in_ticks,
                     Events(Column(std::vector{date(epoch - 9000), date(epoch - 8000)}, TimeUnit::nanoseconds))));
  CHECK_THAT(live.rate(date(epoch + 10)), WithinRel(1e9 * expected, 1e-8));

  LiveIntensity small(Fitted(temporal_model, in_ticks));
  small.add(5);
  save_live_state(folder / "live.txt", small.state());
  CHECK_THAT(contents_of(folder / "live.txt"), has("hawkes-live 1\n"));
  CHECK_ERROR(InvalidInput, "fitted to dates",
              small.update(Fitted(temporal_model, in_seconds, Events(std::vector{date(epoch), date(epoch + 1)}))));
}

TEST_CASE("a refit on another axis keeps its cycle in step with the stream") {
  const Events events = stream_events().with_frame({{TimeUnit::hours, 1700000000}});
  const Fitted hourly = stream_fit({.cycles = {{24, 1}}}, false, events);
  const Events in_days = in_frame(events, {{TimeUnit::days, 1700000000 - 6 * 3600}});
  const Parameters& values = hourly.parameters();
  const Fitted daily(
      make_model({.cycles = {{1, 1, 0.25}}}),
      values.with({{"background_rate", 24 * values["background_rate"]}, {"time_scale", values["time_scale"] / 24}}),
      in_days);
  LiveIntensity live = stream_until(stream_fit({}, false, events, 2), 150, {.memory = 5});
  live.update(daily);
  CHECK(stream_error(live, events, batch_rates(hourly), 150) < 1e-11);
  CHECK_THAT(live.chance_within(100, 0.5), WithinRel(LiveIntensity(hourly).chance_within(100, 0.5), 1e-10));
}
