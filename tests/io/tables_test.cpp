// Results as tables, and the views of a table.
#include <cmath>
#include <cstddef>
#include <string>

#include "support/cases.hpp"
#include "support/files.hpp"
#include "support/types.hpp"

TEST_CASE("the estimates of any family make one kind of table") {
  const Events plain = temporal_events(300);
  const Events typed = untidy_types(300);
  for (const Fitted& fitted :
       {fit(temporal_model, plain), fit(exponential_types(), typed), fit(make_nonlinear_model("softplus"), plain)}) {
    INFO(fitted.model().name());
    const Table table = table_of(fitted);
    REQUIRE(table.rows() == fitted.estimates().size());
    REQUIRE(table.rows() >= fitted.parameters().size());
    for (std::size_t i = 0; i < table.rows(); ++i) {
      const Estimate& estimate = fitted[table["parameter"].texts.at(i)];
      CHECK(table["estimate"].numbers.at(i) == estimate.value);
      CHECK(table["standard_error"].numbers.at(i) == estimate.standard_error);
      CHECK(table["lower"].numbers.at(i) <= table["upper"].numbers.at(i));
      CHECK(table["condition"].texts.at(i) == to_string(estimate.condition));
    }
  }
}

TEST_CASE("draws, forecasts and scores make tables of their own figures") {
  const Events events = temporal_events(200);
  const Likelihood likelihood(temporal_model, events);
  const Draws draws = adaptive_metropolis(likelihood, {.chains = 2, .draws = 20, .warmup = 20});
  const Table drawn = table_of(draws);
  CHECK(drawn["chain"].numbers.at(20) == 2);
  CHECK(drawn["draw"].numbers.at(20) == 1);
  CHECK(drawn["time_scale"].numbers == copy_of(draws["time_scale"]));
  CHECK(table_of(summarize(draws))["median"].numbers.at(0) == summarize(draws).rows[0].median);
  const Fitted fitted(likelihood, draws);
  const Forecast counts = forecast(fitted, {.origin = 200, .horizon = 4, .periods = 2, .paths = 50});
  CHECK(table_of(counts)["end"].numbers == std::vector<double>{202, 204});
  CHECK(table_of(counts)["mean"].numbers.at(1) == counts.periods[1].mean());
  const Score held_out = score(fitted, events, {.from = 100});
  CHECK(table_of(held_out)["log_likelihood"].numbers == std::vector{held_out.log_likelihood});
}

TEST_CASE("a table is written and printed with its missing numbers empty and its text kept as text") {
  const Folder folder;
  Table table{{{"name", {}, {"=1+1", "a,b"}}, {"value", {0.1, not_a_number}}}};
  write_csv(folder / "table.csv", table);
  CHECK(contents_of(folder / "table.csv") == "name,value\n\"'=1+1\",0.1\n\"a,b\",\n");
  CHECK(to_table(table) == "name  value\n=1+1    0.1\na,b\n");
  CHECK_THROWS_WITH(table["absent"], has("'absent'"));
  table.columns[1].numbers.push_back(3);
  CHECK_THROWS_WITH(write_csv(folder / "table.csv", table), has("'value' has 3"));
  CHECK_THROWS_WITH(to_table(table), has("'value' has 3"));
}
