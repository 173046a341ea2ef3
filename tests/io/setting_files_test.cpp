// Covariates and periods from CSV, and settings in a saved model.
#include <algorithm>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "support/files.hpp"
#include "support/regions.hpp"

TEST_CASE("a column is a covariate of numbers or of text, and is written back") {
  const Folder folder;
  const CsvOptions options{.covariates = {"dose", "age"}, .text_covariates = {"zone"}};
  const CsvResult read =
      read_csv(folder.write("a", "time;dose;age;zone\n1;0,5;3-18;01\n2;NA;19+;02\n3;-2;\"a,b\";1\n"), options);
  CHECK(read.rows_skipped == 1);
  write_csv(folder / "b", read.events);
  for (const Events& events : {read.events, read_csv(folder / "b", options).events}) {
    CHECK(events.covariate("dose").values == std::vector{0.5, -2.0});
    CHECK(events.covariate("age").labels.names == std::vector<std::string>{"3-18", "a,b"});
    CHECK(events.covariate("zone").labels.names == std::vector<std::string>{"01", "1"});
  }
  std::string slip = "time,dose\n";
  for (int k = 0; k < 20; ++k) slip += detail::concat({k, ",", k, k == 7 ? "mg\n" : "\n"});
  CHECK_ERROR(InvalidInput, "line 9: '7mg'", read_csv(folder.write("c", slip), {.covariates = {"dose"}}));
  CHECK_ERROR(InvalidInput, "no column 'age'", read_csv(folder / "c", {.covariates = {"age"}}));
}

TEST_CASE("periods are read in any order on the events' axis, and a gap is named") {
  const Folder folder;
  const TimeAxis axis = read_csv(folder.write("events", "date\n2020-01-11\n")).axis;
  const Periods periods = read_periods(
      folder.write("a", "start,end,offset,term\n2020-02-01,2020-03-01,0.5,in\n2020-01-01,2020-02-01,0,out\n"), axis);
  CHECK(periods.edges == std::vector{-10.0, 21.0, 50.0});
  CHECK(periods.offsets == std::vector{0.0, 0.5});
  CHECK(Model{ConstantBackground{} * periods, Exponential{}}.parameters()[1].name == "background_term_out");
  const Fitted fitted(Model{ConstantBackground{} * periods, Exponential{}},
                      temporal_truth().with({{"background_term_out", 0}}), Events({1.0, 2.0}).with_frame({axis}));
  save(folder / "model", fitted);
  CHECK_ERROR(InvalidInput, "gap from 2020-03-01",
              forecast(load_fitted(folder / "model").on(fitted.events()), {.horizon = 90}));
  Periods other = periods;
  std::replace(other.covariates[0].labels.names.begin(), other.covariates[0].labels.names.end(), std::string("in"),
               std::string("half"));
  CHECK_ERROR(InvalidInput, "levels in, out",
              load_fitted(folder / "model", Model{ConstantBackground{} * other, Exponential{}}));
  CHECK_ERROR(InvalidInput, "rows 1 and 2 leave a gap from 1 to 2",
              read_periods(folder.write("b", "start,end\n0,1\n2,3\n")));
  CHECK_ERROR(InvalidInput, "overlap from 1 to 2", read_periods(folder.write("b", "start,end\n0,2\n1,3\n")));
  CHECK_ERROR(InvalidInput, "incomplete", read_periods(folder.write("b", "start,end,heat\n0,1,\n1,3,2\n")));
  CHECK_ERROR(InvalidInput, "'end'", read_periods(folder.write("b", "start,stop\n0,1\n")));
}

TEST_CASE("models of format 3 open whole") {
  const Folder folder;
  const Events events =
      read_csv(fixture("cases.csv"), {.covariates = {"age", "dose"}, .text_covariates = {"district"}}).events;
  for (const auto& [name, expected] : {std::pair("zones-3.txt", -193.9725213), std::pair("map-3.txt", -161.2091793)}) {
    INFO(name);
    const Fitted fitted = load_fitted(fixture(name));
    CHECK_THAT(score(fitted, events, {{}, {0, 60}, true}).log_likelihood, WithinRel(expected, 1e-8));
    save(folder / name, fitted);
    CHECK(contents_of(folder / name) == contents_of(fixture(name)));
  }
}

TEST_CASE("saved values are refused for another setting") {
  const Folder folder;
  const Events events = spatial_events(100);
  const auto model = [](double period) {
    return Model{ConstantBackground{} * Cycle{period, 1}, Exponential{}, Gaussian{}};
  };
  const Likelihood likelihood(model(7).within(coast()), events);
  save(folder / "model", Fitted(likelihood, maximum_likelihood(likelihood)));
  CHECK_ERROR(InvalidInput, "a cycle of 7", load_fitted(folder / "model", model(5).within(coast())));
  CHECK_ERROR(InvalidInput, "a boundary of area 93", load_fitted(folder / "model", model(7)));
  const Draws draws = adaptive_metropolis(likelihood, {.chains = 1, .draws = 5, .warmup = 5});
  CHECK_ERROR(InvalidInput, "a cycle of 7", fit(model(5).within(coast()), events).with(draws));
  CHECK_ERROR(InvalidInput, "a cycle of 7", forecast(model(5).within(coast()), draws, events, {.horizon = 1}));
}
