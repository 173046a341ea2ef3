// The command with cycles, trends, regions and covariates.
#include <cmath>
#include <string>

#include "support/pages.hpp"
#include "support/shell.hpp"

namespace {

std::string copy_outbreak() { return "cp '" + tests_folder() + "'/../examples/data/* ."; }
constexpr const char* outbreak_flags =
    " --boundary districts.geojson --zones districts.geojson --zone district --cycle year:1 --productivity "
    "age,vaccinated";

}  // namespace

TEST_CASE("an outbreak goes from two files to rate ratios, and its saved model needs no flags", "[command]") {
  const Shell shell;
  REQUIRE(shell.run(copy_outbreak()).status == 0);
  const auto fit = shell.json(std::string("hawkes fit cases.csv --save model.txt") + outbreak_flags);
  CHECK((fit["warnings"].empty() && fit["outside"] == 0));
  for (const auto& [name, truth] : Parameters{{"rate_ratio_background_deprivation", 1.5},
                                              {"rate_ratio_productivity_age_child", 2},
                                              {"rate_ratio_productivity_vaccinated_yes", 0.4}})
    CHECK((fit["intervals"][name][0] < truth && truth < fit["intervals"][name][1]));
  for (const std::string flags : {"", outbreak_flags})
    CHECK_THAT(shell.json("hawkes loglik cases.csv --model model.txt" + flags)["log_likelihood"].get<double>(),
               WithinRel(fit["log_likelihood"].get<double>(), 1e-9));

  // A file that starts later has another origin, and the season must not move with it.
  const std::string score = " --model model.txt --from 2024-06-01";
  REQUIRE(shell.run("grep -v ^2022 cases.csv > later.csv").status == 0);
  CHECK_THAT(shell.json("hawkes score later.csv" + score)["log_likelihood"].get<double>(),
             WithinRel(shell.json("hawkes score cases.csv" + score)["log_likelihood"].get<double>(), 1e-9));

  REQUIRE(shell.run("hawkes simulate cases.csv --model model.txt --replicate --out again.csv").status == 0);
  const auto again = shell.json("hawkes residuals again.csv --model model.txt");
  CHECK((again["outside"] == 0 && again["p_value"] > 0.001));
  CHECK(shell.json("hawkes forecast cases.csv --model model.txt --horizon 28 --cells 6,4")["cells"].size() == 24);
  CHECK_THAT(shell.run("hawkes loglik cases.csv --model model.txt --cycle week").errors, has("error") && has("cycle"));
  CHECK_THAT(shell.run("hawkes fit cases.csv --zone district").errors, has("--zone needs --zones"));
  CHECK_THAT(shell.run("hawkes fit cases.csv --cycle fortnight").errors, has("'fortnight'"));
  CHECK_THAT(shell.run("hawkes fit cases.csv --boundary districts.geojson --save districts.geojson").errors,
             has("is an input"));
}

TEST_CASE("a map and a trend go through the sampler, a forecast from its draws, and the report", "[command]") {
  const Shell shell;
  const std::string flags = " events.csv --background map --trend-pieces 2";
  CHECK(shell.json("hawkes sample --draws 40 --warmup 40 --out draws.csv" + flags)["model"] ==
        "map*trend/exponential/gaussian");
  CHECK(shell.json("hawkes forecast events.csv --posterior draws.csv --horizon 50 --paths 100")["level_sd"] > 0);
  CHECK_THAT(shell.run("hawkes report --draws 20 --warmup 20 --paths 20 --out report.html" + flags).errors,
             !has("has no"));
  CHECK_THAT(contents_of(shell / "report.html"), has("trend_2"));
  CHECK(shell.json(std::string("hawkes simulate events.csv --background map --end 600") + Shell::truth)["events"] >
        100);
}

TEST_CASE("a boundary is projected with the events", "[command]") {
  const Shell shell;
  REQUIRE(shell.run("sed '1s/x,y/lon,lat/' events.csv > degrees.csv").status == 0);
  (void)shell.write("west.geojson", R"({"type":"Polygon","coordinates":[[[0,0],[5,0],[5,10],[0,10],[0,0]]]})");
  const auto plain = shell.json("hawkes fit degrees.csv --boundary west.geojson");
  const auto in_km =
      shell.json("hawkes fit degrees.csv --boundary west.geojson --project --cycle 7:1 --save model.txt");
  CHECK_THAT(shell.json("hawkes loglik degrees.csv --model model.txt")["log_likelihood"].get<double>(),
             WithinRel(in_km["log_likelihood"].get<double>(), 1e-9));
  CHECK((plain["outside"] > 400 && in_km["outside"] == plain["outside"]));
  CHECK_THAT(in_km["area"].get<double>(), WithinRel(50 * 111.19 * 111.19, 0.01));
}
