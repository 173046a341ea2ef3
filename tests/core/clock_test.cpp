// Events from 64-bit counts and from std::chrono, and the other times that go with them.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "support/cases.hpp"
#include "support/files.hpp"

namespace {

constexpr std::int64_t clock_epoch = 1700000000123456789;
using NanoDate = std::chrono::sys_time<std::chrono::nanoseconds>;

NanoDate nano_date(std::int64_t count) { return NanoDate(std::chrono::nanoseconds(count)); }

/// Distinct counts from 0, with bursts at a scale of 400 ticks.
std::vector<std::int64_t> burst_ticks() {
  const Events events = temporal_events(300);
  std::vector<std::int64_t> ticks;
  for (const double time : events.time()) ticks.push_back(std::llround(1000 * (time - events.time()[0])));
  ticks.erase(std::unique(ticks.begin(), ticks.end()), ticks.end());
  return ticks;
}

std::vector<std::int64_t> ticks_from(std::int64_t origin, std::vector<std::int64_t> ticks) {
  for (std::int64_t& tick : ticks) tick += origin;
  return ticks;
}

Parameters burst_values() { return {{"background_rate", 1e-3}, {"branching_ratio", 0.5}, {"time_scale", 400}}; }

}  // namespace

TEST_CASE("64-bit counts keep every tick, and small ones are the times that they were") {
  const std::vector<std::int64_t> ticks{7, 0, 1, 300, 1};
  const std::vector<double> times(ticks.begin(), ticks.end());
  for (const std::int64_t origin : {clock_epoch, -clock_epoch, std::int64_t{1} << 53}) {
    const std::vector<std::int64_t> counts = ticks_from(origin, ticks);
    for (const Events& events : {Events(counts), Events(counts, times, times), Events(times).with_times(counts)}) {
      CHECK(copy_of(events.time()) == times);
      CHECK(events.frame().axis.origin == origin);
      CHECK(events.time_of(origin - 3) == -3);
      CHECK(events.frame().axis.reading_at<std::int64_t>(300.4) == origin + 300);
      CHECK(events.frame().axis.format(7) == std::to_string(origin + 7));
      CHECK(events.frame().axis.parse(events.frame().axis.format(7.25)) == 7.25);
      CHECK(events.until(origin + 1).size() == 3);
      CHECK(events.until(1).size() == 3);
    }
    CHECK(Events(times).with_marks(counts).marks()[0] == static_cast<double>(origin + 7));
  }
  const std::vector<std::uint64_t> unsigned_counts{clock_epoch + 5, clock_epoch};
  CHECK(copy_of(Events(unsigned_counts).time()) == std::vector<double>{5, 0});
  CHECK(Events(unsigned_counts).time_of(std::uint64_t{clock_epoch - 2}) == -2);
  const Eigen::Matrix<std::int64_t, 2, 1> vector(clock_epoch + 1, clock_epoch);
  CHECK(Events(vector).time()[0] == 1);

  for (const std::int64_t origin : {std::int64_t{5}, clock_epoch / 1000, (std::int64_t{1} << 53) - 300}) {
    const Events events(ticks_from(origin, ticks));
    CHECK(events.frame().axis.origin == 0);
    CHECK(events.time()[3] == static_cast<double>(origin + 300));
  }
  CHECK(Events(std::vector<std::int64_t>{}).empty());
  CHECK(Labels::of(unsigned_counts).names == std::vector<std::string>{"1700000000123456794", "1700000000123456789"});
  CHECK_ERROR(InvalidInput, "-9223372036854775808 is beyond",
              Events(std::vector{clock_epoch, std::numeric_limits<std::int64_t>::min()}));
  using Marker = std::chrono::sys_time<std::chrono::nanoseconds>;
  for (const Marker marker : {Marker::min(), Marker::max()})
    CHECK_ERROR(InvalidInput, "marks a missing time", Events(std::vector{Marker(std::chrono::seconds(5)), marker}));
  CHECK_ERROR(InvalidInput, "18446744073709551615 is beyond", Events(std::vector{~std::uint64_t{0}}));
}

TEST_CASE("a fit to epoch nanoseconds is the fit to their differences, in every later step") {
  const std::vector<std::int64_t> ticks = burst_ticks();
  const std::vector<std::int64_t> counts = ticks_from(clock_epoch, ticks);
  const Events events(counts);
  const Fitted plain = fit(temporal_model, Events(ticks), {.window = {-10, 200001}});
  const Fitted exact = fit(temporal_model, events, {.window = events.window(clock_epoch - 10, clock_epoch + 200001)});
  CHECK(exact.log_likelihood().value() == plain.log_likelihood().value());
  CHECK(!has_warning(exact.warnings(), "coarse-times"));
  const std::vector<double> rounded(counts.begin(), counts.end());
  CHECK(has_warning(fit(temporal_model, Events(rounded)).warnings(), "coarse-times"));

  const Folder folder;
  save(folder / "model.txt", exact);
  const Fitted loaded = load_fitted(folder / "model.txt");
  const double expected = score(plain, Events(std::vector(ticks.begin() + 50, ticks.end()))).log_likelihood;
  const std::vector<std::int64_t> later(counts.begin() + 50, counts.end());
  std::vector<NanoDate> dates;
  for (const std::int64_t count : later) dates.push_back(nano_date(count));
  CHECK(score(loaded, Events(later)).log_likelihood == expected);
  CHECK_THAT(score(loaded, Events(dates)).log_likelihood, WithinRel(expected, 1e-9));
  CHECK(loaded.on(Events(later)).events().time()[0] == static_cast<double>(ticks[50]));

  const ForecastOptions options{.origin = events.time_of(clock_epoch + 200001), .horizon = 5000, .paths = 50};
  write_csv(folder / "forecast.csv", forecast(exact, options), exact.description().axis);
  CHECK_THAT(contents_of(folder / "forecast.csv"), has("1700000000123656790,1700000000123661790"));

  write_csv(folder / "events.csv", events);
  const Events read = read_csv(folder / "events.csv", {.axis = events.frame().axis}).events;
  CHECK(copy_of(read.time()) == copy_of(events.time()));
  const Events in_days = read_csv(folder / "events.csv").events;
  CHECK_THAT(score(exact, in_days).log_likelihood, WithinRel(score(exact, events).log_likelihood, 1e-9));
  const Simulation path = simulate(exact, {.end = 220000});
  write_csv(folder / "path.csv", path);
  CHECK_THAT(read_csv(folder / "path.csv", {.axis = events.frame().axis}).events.time()[0],
             WithinAbs(path.events.time()[0], 1e-9));
}

TEST_CASE("a clock reading that is given as a time is refused") {
  const Events events(ticks_from(clock_epoch, burst_ticks()));
  const Fitted fitted(temporal_model, burst_values(), events);
  const auto raw = static_cast<double>(clock_epoch + 200000);
  const std::string advice = "count from 1700000000123456789; convert it with Events::time_of";
  CHECK_ERROR(InvalidInput, advice, Likelihood(temporal_model, events, {.window = {{}, raw}}));
  CHECK_ERROR(InvalidInput, advice, fitted.on(events, {raw}));
  CHECK_ERROR(InvalidInput, advice, events.until(raw));
  CHECK_ERROR(InvalidInput, advice, forecast(fitted, {.origin = raw, .horizon = 1}));
  CHECK_ERROR(InvalidInput, advice, simulate(fitted, {.end = raw}));
  CHECK_ERROR(InvalidInput, advice, score(fitted, events, {.from = raw}));
  const Events named = events.with_sequences(Labels::of(std::vector<int>(events.size())));
  CHECK_ERROR(InvalidInput, advice, named.with_windows({{0, raw}}));

  const Events moved = named.with_windows({named.window(clock_epoch - 5, clock_epoch + 400000)})
                           .with_times(ticks_from(clock_epoch + 2, burst_ticks()));
  CHECK(moved.windows()[0].start == -7);
  const Events uptime(ticks_from(std::int64_t{1} << 54, {0, 1}));
  CHECK_ERROR(InvalidInput, "not nanoseconds since 1970", in_frame(uptime, {{TimeUnit::days}}));
}

TEST_CASE("a span that a double cannot count is rounded, with a warning if that makes ties") {
  constexpr std::int64_t year = std::int64_t{1} << 55;
  const auto warnings_of = [](const Events& events) { return Likelihood(temporal_model, events).warnings(); };
  const Events apart(ticks_from(clock_epoch, {0, 1, year + 3, year + 1001}));
  CHECK(copy_of(apart.time()) == std::vector<double>{0, 1, 0x1p55, 0x1p55 + 1000});
  CHECK(!has_warning(warnings_of(apart), "rounded-times"));
  const std::vector<std::int64_t> close{year + 2, 0, 0, year, year + 1};
  std::vector<NanoDate> dates;
  for (const std::int64_t count : close) dates.push_back(nano_date(clock_epoch + count));
  for (const Events& events : {Events(close), Events(ticks_from(clock_epoch, close)), Events(dates)})
    CHECK_THAT(warnings_of(events).at(0).message, has("2 distinct times were rounded"));
}

TEST_CASE("time points and durations become seconds, and come back as they were") {
  using namespace std::chrono_literals;
  namespace chrono = std::chrono;
  Random random(3);
  for (const std::int64_t origin : {clock_epoch, -clock_epoch}) {
    std::vector<NanoDate> dates{nano_date(origin)};
    while (dates.size() < 500) dates.push_back(nano_date(origin + std::llround(std::exp(random.uniform(0, 34)))));
    for (const Events& events : {Events(dates), Events(Column(dates, TimeUnit::hours))}) {
      std::vector<NanoDate> back;
      for (const double time : events.time()) back.push_back(events.frame().axis.reading_at<NanoDate>(time));
      CHECK((back == dates));
      CHECK(events.time()[0] == 0);
      CHECK(events.time_of(dates[9]) == events.time()[9]);
      CHECK(events.until(dates[0]).size() == 1);
    }
  }
  const std::vector<chrono::sys_days> days{chrono::sys_days(chrono::days(19002)),
                                           chrono::sys_days(chrono::days(19000))};
  const TimeAxis axis = Events(Column(days, TimeUnit::days)).frame().axis;
  CHECK(copy_of(Events(days).time()) == std::vector<double>{172800, 0});
  CHECK(axis.format(2) == "2022-01-10");
  CHECK(axis.time_of(days[0] + 12h) == 2.5);
  CHECK(axis.time_of(std::int64_t{19001} * 86400 * 1000000000) == 1);
  CHECK(axis.reading_at<std::int64_t>(1) == std::int64_t{19001} * 86400 * 1000000000);
  CHECK((axis.reading_at<chrono::sys_days>(2.2) == days[0]));
  CHECK(axis.length_of(36h) == 1.5);

  const TimeAxis ticks = Events(std::vector{clock_epoch}).frame().axis;
  CHECK(ticks.time_of(nano_date(clock_epoch + 2000000001)) == 2000000001);
  CHECK((ticks.reading_at<NanoDate>(5) == nano_date(clock_epoch + 5)));
  CHECK(ticks.length_of(3ms) == 3e6);

  CHECK(copy_of(Events(std::vector{1500ms, -250ms}).time()) == std::vector<double>{1.5, -0.25});
  CHECK(Events(std::vector{1.5min}).time()[0] == 90);
  const chrono::microseconds since_1970(clock_epoch / 1000);
  CHECK_THAT(Events(std::vector{since_1970, since_1970 + 1us}).time()[1], WithinAbs(1e-6, 1e-15));
  const chrono::steady_clock::time_point boot(1000h);
  const Events steady(std::vector{boot + 1ns, boot});
  CHECK(steady.time()[0] == 1e-9);
  CHECK(!steady.frame().axis.unit);

  CHECK_ERROR(InvalidInput, "not of the system clock", axis.time_of(boot));
  CHECK_ERROR(InvalidInput, "thousands of years", axis.time_of(clock_epoch / 1000));
  CHECK_ERROR(InvalidInput, "does not fit", ticks.reading_at<int>(0));
  CHECK_ERROR(InvalidInput, "nan", Events(std::vector{1.0s, 1.0s * not_a_number}));
  CHECK_ERROR(InvalidInput, "is beyond", Events(std::vector{chrono::sys_seconds::max()}));
}
