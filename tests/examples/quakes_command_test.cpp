#include <cstddef>
#include <string>
#include <vector>

#include "support/pages.hpp"
#include "support/quakes.hpp"
#include "support/shell.hpp"

namespace {

std::string usgs_export() { return " '" + tests_folder() + "/../examples/data/quakes.csv'"; }
const char* const etas_flags = " --temporal tapered-omori --spatial power-law --mark-effect both";

}  // namespace

TEST_CASE("the command goes from an export to chances by magnitude, by way of a saved model", "[command]") {
  const Shell shell;
  const auto law = shell.json(std::string("hawkes magnitudes") + usgs_export());
  CHECK(law["completeness"] == 2.5);
  const auto fitted = shell.json(detail::concat(
      {"hawkes fit", usgs_export(), etas_flags,
       " --project --min-magnitude auto --max-magnitude 7.5 --intervals wald --save etas.txt --per-event rows.csv"}));
  CHECK((fitted["events"] == law["events"] && fitted["below_threshold"] == law["below_threshold"]));
  CHECK(fitted["standard_errors"].contains("law_branching_ratio"));
  CHECK(split_at(contents_of(shell / "rows.csv"), '\n').size() == 1 + law["events"].get<std::size_t>());

  const std::string forecast =
      detail::concat({"hawkes forecast", usgs_export(), " --model etas.txt --horizon 7 --paths 50"});
  const auto week = shell.json(forecast + " --periods 7 --magnitudes 2.5,5 --catalogues-out paths.csv --out days.csv");
  CHECK(week["magnitude_law"] == fitted["magnitude_law"]);
  CHECK(week["by_magnitude"][1]["chance"] == week["by_magnitude"][1]["chance_by_period_end"][6]);
  CHECK_THAT(static_cast<double>(split_at(contents_of(shell / "paths.csv"), '\n').size() - 1),
             WithinAbs(50 * week["by_magnitude"][0]["mean"].get<double>(), 1e-6));
  CHECK_THAT(contents_of(shell / "days.csv"), has("upper,chance_2.5,chance_5\n"));
  CHECK_THAT(shell.run(forecast + " --min-magnitude 3").errors, has("are for magnitudes from 2.5"));
  CHECK_THAT(shell.run("hawkes forecast events.csv --horizon 1 --magnitudes 5").errors, has("no column for mark"));
  CHECK(shell.json("hawkes simulate --model etas.txt --region 0,9,0,9 --start 0 --end 900")["events"] > 0);
}

TEST_CASE("a threshold suits the catalogue and the saved values, and leaves the window whole", "[command]") {
  const Shell shell;
  const std::string in_time = usgs_export() + " --spatial none";
  const std::string forecast = "hawkes forecast" + in_time + " --horizon 1 --paths 20 --magnitudes 5";
  CHECK(shell.json(forecast)["magnitude_law"]["threshold"] == 2.5);
  const auto all = shell.json("hawkes fit" + in_time + " --mark mag --save all.txt");
  CHECK(shell.json(forecast + " --model all.txt")["magnitude_law"]["threshold"] < 2.3);
  CHECK_THAT(shell.run(forecast + " --model all.txt --min-magnitude 3").errors, has("fit again with it"));
  const auto large = shell.json("hawkes fit" + in_time + " --min-magnitude 3.5 --save large.txt");
  CHECK((large.at("start") == all.at("start") && large.at("end") == all.at("end")));
  CHECK_THAT(shell.run(forecast + " --model large.txt --max-magnitude 6").errors, has("has been a magnitude of 6.4"));
  CHECK_THAT(shell.run(forecast + " --out same.csv --catalogues-out ./same.csv").errors, has("given for two outputs"));
}

TEST_CASE("the command reports the far field's error, and resumes a checkpoint on it", "[command]") {
  const Shell shell;
  const std::string far = " events.csv --spatial power-law --summation far-field";
  CHECK(shell.json("hawkes loglik" + far + Shell::truth + ",space_shape=2")["sum_error"]["rms"] < 3e-4);
  CHECK(shell.json("hawkes sample" + far + " --chains 1 --draws 10 --warmup 10 --checkpoint run.bin")
            .contains("sum_error"));
  CHECK(shell.json("hawkes sample" + far + " --chains 1 --draws 20 --warmup 10 --checkpoint run.bin")["draws"] == 20);
  CHECK_THAT(shell.run("hawkes fit events.csv --spatial none --summation far-field").errors,
             has("--summation has no effect"));
}

TEST_CASE("long exact sums are announced at once, and long work reports to a file", "[command]") {
  const Shell shell;
  write_csv(shell / "long.csv", fault_events(20000));
  // Only the watcher's first line ends it, so no speed is assumed but that of a million evaluations.
  const Outcome outcome = shell.run(
      "hawkes sample long.csv --spatial power-law --tolerance 0 --threads 1 --draws 250000 2>log & "
      "while kill -0 $! && ! grep -q 'working for' log; do sleep 0.2; done; kill -KILL $!; cat log");
  CHECK_THAT(outcome.out, has("note: exact sums will take about") && has("--summation far-field") &&
                              has("hawkes: working for 10 s"));
}
