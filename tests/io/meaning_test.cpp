// Stored values keep their meaning: the model, the time unit and origin, and the reference mark.
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <sstream>
#include <string>
#include <vector>

#include "support/cases.hpp"
#include "support/factors.hpp"
#include "support/files.hpp"

namespace {

/// The same dated events, in any unit, from the one at `first` on.
Events dated_events(TimeUnit unit, std::size_t first = 0) {
  const Events events = temporal_events(100);
  const TimeAxis axis{.unit = TimeUnit::days, .origin = 1600000000};
  std::string text = "date,mag\n";
  for (std::size_t i = first; i < events.size(); ++i)
    text += detail::concat({axis.format(events.time()[i]), ",", 2 + i * 7 % 11, "\n"});
  std::istringstream stream(text);
  return read_csv(stream, {.marks = Want::always, .time_unit = unit}).events;
}

}  // namespace

TEST_CASE("a fitted model brings events in another unit, or from another origin, to its own") {
  const Events days = dated_events(TimeUnit::days);
  const Fitted fitted = fit(make_model({.marks = {true}}), days, {.window = {{}, 50}});
  const Score own = score(fitted, days);
  CHECK_THAT(score(fitted, dated_events(TimeUnit::hours)).log_likelihood, WithinRel(own.log_likelihood, 1e-9));
  CHECK_THAT(score(fitted, dated_events(TimeUnit::seconds, 20)).log_likelihood, WithinRel(own.log_likelihood, 1e-9));
  // Nor does the reference mark follow the new events.
  CHECK(fitted.on(days.select(std::vector<std::size_t>{1, 2, 3})).description().mark_reference == 2);
}

TEST_CASE("a background goes on counting time from the start of its fit") {
  const AnyModel model = Model{ConstantBackground{} * Growth{}, Exponential{}};
  const Parameters values{{"background_rate", 1}, {"growth", 1}, {"branching_ratio", 0}, {"time_scale", 1}};
  const Events all = simulate(model, values, {.end = 330}).events;
  std::vector<std::size_t> late;
  for (std::size_t i = all.until(280).size(); i < all.size(); ++i) late.push_back(i);
  const Events recent = all.select(late);
  const Fitted first(model, values, all, {.window = {100, 300}});
  const Folder folder;
  save(folder / "model", first.on(recent.until(300)));
  const double expected = 100 * (std::exp(2.1) - std::exp(2.0));
  const double later = score(first, all).log_likelihood;
  for (const Fitted& fitted : {first, load_fitted(folder / "model", model)}) {
    for (const Events& events : {all, recent}) {
      CHECK_THAT(score(fitted, events, {.from = 300}).log_likelihood, WithinRel(later, 1e-12));
      const Fitted moved = fitted.on(events, {{}, 300});
      CHECK_THAT(forecast(moved, {.horizon = 10}).total.mean(), within_errors(expected, 4, std::sqrt(expected / 1000)));
    }
    const Simulation path = simulate(fitted, {.start = 300, .end = 310, .history = recent.until(300)});
    CHECK_THAT(static_cast<double>(path.events.size()), within_errors(expected, 4, std::sqrt(expected)));
    CHECK_THAT(assess(fitted.on(recent, {300, all.time().back()})).result<Fit>()->log_likelihood,
               WithinRel(later, 1e-9));
  }
}

TEST_CASE("a saved model is refused for another grid") {
  const auto model_on = [](const Rectangle& region) -> AnyModel {
    return Model{GridBackground(Grid(region, 2, 2)), Exponential{}, Gaussian{}};
  };
  const Folder folder;
  save(folder / "model", Fitted(model_on(ten_by_ten), some_values(model_on(ten_by_ten).parameters())));
  CHECK_ERROR(InvalidInput, "0,10,0,10, not", load_fitted(folder / "model", model_on({0, 20, 0, 20})));
}

TEST_CASE("stored draws say what they are for, and are refused for anything else") {
  const Folder folder;
  const Events days = dated_events(TimeUnit::days);
  const SampleOptions options{.chains = 2, .draws = 20, .fixed = {{"branching_ratio", 0.4}}};
  write_csv(folder / "draws.csv", adaptive_metropolis(Likelihood(temporal_model, days), options));
  const Draws draws = read_draws(folder / "draws.csv");
  CHECK((draws.warnings.empty() && draws.fixed["branching_ratio"] == 0.4));
  const ForecastOptions ahead{.horizon = 5, .paths = 20};
  CHECK(forecast(temporal_model, draws, days, ahead).total.mean() > 0);
  const Events hours = dated_events(TimeUnit::hours);
  CHECK_ERROR(InvalidInput, "hours", forecast(temporal_model, draws, hours, ahead));
  CHECK_ERROR(InvalidInput, "days", Fitted(Likelihood(temporal_model, hours), draws));
  CHECK_ERROR(InvalidInput, "constant/exponential/none", fit(make_model({.temporal = "weibull"}), days).with(draws));

  // Another run's description is never taken for these draws'.
  write_csv(folder / "other.csv", adaptive_metropolis(Likelihood(temporal_model, hours), options));
  std::filesystem::rename(folder / "other.csv", folder / "draws.csv");
  CHECK(has_warning(read_draws(folder / "draws.csv").warnings, "unchecked-draws"));
  CHECK(!read_draws(folder / "draws.csv").model);
  (void)folder.write("draws.csv.model", "hawkes-model 2\n");
  CHECK_ERROR(InvalidInput, "draws.csv.model", read_draws(folder / "draws.csv"));
}
