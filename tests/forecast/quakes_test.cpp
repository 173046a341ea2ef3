#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "support/pages.hpp"
#include "support/quakes.hpp"

namespace {

Parameters sized_values() { return temporal_truth().with({{"branching_ratio", 0.3}, {"mark_productivity", 1}}); }
AnyModel sized_model(const GutenbergRichter& law) { return make_model({.marks = {true, false, {}, law}}); }

}  // namespace

TEST_CASE("simulation draws magnitudes from the law, and a fit gives the branching ratio under it") {
  const double ratio = 0.3 * quakes::law.mean_weight(1, 2);
  const Simulation path = simulate(sized_model(quakes::law), sized_values(), {.end = 2500});
  Average triggered;
  for (const std::uint32_t generation : path.generation) triggered.add(generation > 0 ? 1 : 0);
  CHECK_THAT(triggered.mean(), within_errors(ratio, 4, 2 * triggered.error()));

  const MagnitudeFit magnitudes = fit_magnitudes(path.events.marks(), {.threshold = 2, .upper = 7});
  CHECK_THAT(magnitudes.law.b_value, within_errors(1, 4, magnitudes.law.b_error));
  const auto estimate = [&](double b_error) {
    GutenbergRichter law = magnitudes.law;
    law.b_error = b_error;
    return maximum_likelihood(Likelihood(sized_model(law), path.events),
                              {.intervals = Intervals::wald})["law_branching_ratio"];
  };
  const Estimate found = estimate(magnitudes.law.b_error);
  CHECK_THAT(found.value, within_errors(ratio, 4, found.standard_error));
  CHECK(found.standard_error > 1.02 * estimate(0).standard_error);

  // The sample has no great earthquake, but the law does.
  const Likelihood wild(sized_model({1, 2, 0.1, 12}), path.events);
  const Parameters steep = sized_values().with({{"branching_ratio", 0.05}, {"mark_productivity", 2.3}});
  CHECK(wild.derived(numbers_of(steep))["mean_branching_ratio"] < 1);
  CHECK(has_warning(wild.warnings(numbers_of(steep)), "explosive"));
  CHECK_ERROR(InvalidInput, "below the model's threshold of 3", Likelihood(sized_model({1, 3}), path.events));
}

TEST_CASE("a fit takes its b-value from its own window, unless that was given") {
  const Events events = simulate(sized_model(quakes::law), sized_values(), {.end = 600}).events;
  GutenbergRichter law = quakes::law;
  const FitSettings early{.window = {0, 300}, .intervals = Intervals::wald};
  CHECK(fit(sized_model(law), events, early).description().magnitudes.value_or(GutenbergRichter{2}).b_value == 1);
  law.b_error = 0.1;
  CHECK(fit(sized_model(law), events, early).description().magnitudes.value_or(law).b_value ==
        fit_magnitudes(events.until(300).marks(), {.threshold = 2, .upper = 7}).law.b_value);
}

TEST_CASE("the chance of a large event is that of a Poisson count, where nothing is triggered") {
  const Fitted calm(sized_model(quakes::law), sized_values().with({{"branching_ratio", 0}, {"background_rate", 20}}));
  std::size_t seen = 0;
  const auto count = [&](std::size_t /*number*/, const Events& path) {
    seen += std::any_of(path.marks().begin(), path.marks().end(), [](double m) { return m >= 4; }) ? 1U : 0U;
  };
  const Forecast week = forecast(
      calm, {.origin = 0, .horizon = 7, .periods = 2, .paths = 2000, .magnitudes = {2, 4, 7}, .each_path = count});
  CHECK(week.magnitudes[0].total.mean() == week.total.mean());
  for (std::size_t k = 0; k < 2; ++k) {
    const double chance = -std::expm1(-20 * 3.5 * static_cast<double>(k + 1) * 0.01);
    CHECK_THAT(week.magnitudes[1].cumulative[k].chance_of_any(),
               within_errors(chance, 4, std::sqrt(chance * (1 - chance) / 2000)));
  }
  CHECK_THAT(static_cast<double>(seen), WithinAbs(2000 * week.magnitudes[1].total.chance_of_any(), 1e-6));
  CHECK_THAT(to_table(week), has("4 or more"));
  CHECK_ERROR(InvalidInput, "cannot forecast those from 1.9",
              forecast(calm, {.origin = 0, .horizon = 1, .magnitudes = {1.9}}));
  const Events few = untidy_events(20);
  CHECK_ERROR(InvalidInput, "needs a model with marks",
              forecast(temporal_model, temporal_truth(), few, {.horizon = 1, .magnitudes = {3}}));
  CHECK(has_warning(
      forecast(make_model({.marks = {true}}), sized_values(), few, {.horizon = 1, .paths = 2, .magnitudes = {3}})
          .warnings,
      "no-magnitude-law"));
}

TEST_CASE("catalogues for pyCSEP have its columns, whole time stamps, and a row for each empty one") {
  const Folder folder;
  const Frame frame{{TimeUnit::days, 1577836800}, Projection{179.9, -20}};
  const Events two =
      Events({0.0, 1.5 + 0.25 / 86400}, {0.0, 100.0}, {0.0, 0.0}).with_marks({2.5, -0.1}).with_frame(frame);
  CatalogueWriter writer(folder / "paths.csv");
  for (const Events& path : {two.until(-1), two, two.until(-1)}) writer.add(path);
  writer.commit();
  CHECK(contents_of(folder / "paths.csv") ==
        "lon,lat,mag,time_string,depth,catalog_id,event_id\n,,,,,0,\n179.9,-20,2.5,2020-01-01T00:00:00.000000,0,1,0\n"
        "-179.142964,-19.997431,-0.1,2020-01-02T12:00:00.250000,0,1,1\n,,,,,2,\n");
  CHECK_ERROR(InvalidInput, "need dates", CatalogueWriter::check(two.with_frame({})));
  CHECK_ERROR(InvalidInput, "`project`", CatalogueWriter::check(two.with_frame({frame.axis})));
}

TEST_CASE("a model of format 4 opens whole, with its law of magnitudes") {
  const Folder folder;
  const Fitted loaded = load_fitted(fixture("quakes-4.txt"));
  const GutenbergRichter law = loaded.description().magnitudes.value_or(GutenbergRichter{});
  CHECK((law.threshold == 2.5 && law.bin == 0.1 && law.upper == 7.5 && law.b_error > 0));
  save(folder / "again", loaded);
  CHECK(contents_of(folder / "again") == contents_of(fixture("quakes-4.txt")));
  const Events drawn = simulate(loaded, {.start = 0, .end = 2000, .region = ten_by_ten}).events;
  CHECK(*std::min_element(drawn.marks().begin(), drawn.marks().end()) == 2.5);
  std::string broken = contents_of(folder / "again");
  broken.insert(broken.find("magnitudes ") + 11, "-");
  CHECK_ERROR(InvalidInput, "the b-value must be", load_model(folder.write("broken", broken)));
}
