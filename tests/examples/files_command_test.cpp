// The command on files of other shapes, and its results in the user's units.
#include <string>

#include "support/cases.hpp"
#include "support/shell.hpp"

TEST_CASE("writing to standard output keeps the log that it goes to", "[command]") {
  const Shell shell;
  REQUIRE(shell.run("echo first > log; hawkes fit events.csv --per-event /dev/stdout --kernel-out /dev/stdout >> log")
              .status == 0);
  const std::string log = contents_of(shell / "log");
  CHECK(log.starts_with("first\naxis,at"));
  CHECK_THAT(log, has("\nrow,background_probability") && has("log-likelihood"));
  CHECK_THAT(shell.run("hawkes fit events.csv --per-event /dev/fd/4 3>&- 4>&-").errors, has("Bad file descriptor"));
}

TEST_CASE("the command reads counts, whose zeros at the ends are watched time", "[command]") {
  const Shell shell;
  (void)shell.write("days.csv", "date,cases\n2021-03-01,0\n2021-03-02,3\n2021-03-03,5\n2021-03-04,0\n");
  const std::string line = "hawkes loglik days.csv --set background_rate=1,branching_ratio=0,time_scale=1";
  CHECK_THAT(shell.run(line).errors, has("--count cases"));
  const auto result = shell.json(line + " --count cases");
  CHECK(result.at("events") == 8);
  CHECK(result.at("log_likelihood") == -3);
  CHECK(result.at("end_date") == "2021-03-04");
}

TEST_CASE("the command answers in dates, degrees and units, and writes a map", "[command]") {
  const Shell shell;
  write_csv(shell / "own.csv", spatial_events(300).with_frame({{TimeUnit::days, 1614600000}, Projection{179.96, -18}}));
  const std::string file = " own.csv --time date --project --time-unit hours";
  CHECK_THAT(shell.run("hawkes fit" + file + " --per-event each.csv --save model.txt").out,
             has("hours\n") && has("km\n") && has("per hour\n"));
  CHECK_THAT(contents_of(shell / "each.csv"), has("drawn_parent,date,longitude,latitude\n") && has(",2021-03-0"));
  const auto ahead =
      shell.json("hawkes forecast" + file + " --model model.txt --horizon 99 --cells 3,2 --cells-out map.geojson");
  CHECK(ahead.at("units").at("space_scale") == "km");
  const auto features = nlohmann::json::parse(contents_of(shell / "map.geojson")).at("features");
  REQUIRE(features.size() == 6);
  CHECK(features[4].at("properties").at("mean") == ahead.at("cells").at(4).at("mean"));
  CHECK(features[4].at("geometry").at("type") == "MultiPolygon");
  CHECK(features[0].at("geometry").at("coordinates").at(0).at(0).at(0) < ahead.at("cells").at(0).at("longitude"));
  REQUIRE(shell.run("hawkes simulate --model model.txt --region 0,9,0,9 --end 99 --out path.csv").status == 0);
  CHECK_THAT(contents_of(shell / "path.csv"), has("generation,date,longitude,latitude\n"));
}
