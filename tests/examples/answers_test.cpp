// What the command does beyond the library to keep its answers right.
#include <cmath>
#include <cstddef>
#include <string>

#include "support/pages.hpp"
#include "support/shell.hpp"

TEST_CASE("the command's backtest scores an origin the same whatever comes later", "[command]") {
  const Shell shell;
  const Events events = read_csv(shell / "events.csv").events.until(120);
  // The latest come first, so that a row's position depends on the future.
  for (const bool changed : {false, true}) {
    std::string text = "time,longitude,latitude,mark\n";
    for (std::size_t i = events.size(); i-- > 0;) {
      const double shift = changed && events.time()[i] > 100 ? 20 : 0;
      if (shift == 0 || i % 2 == 0)
        text += detail::concat({events.time()[i], ",", events.x()[i] + shift, ",", events.y()[i], ",",
                                static_cast<double>(i % 5) - shift, "\n"});
    }
    (void)shell.write(changed ? "b.csv" : "a.csv", text);
  }
  for (const std::string flags :
       {"--background grid --grid 2,2", "--mark mark", "--project", "--time-precision 0.01 --place-precision 0.01"}) {
    INFO(flags);
    for (const std::string name : {"a", "b"})
      (void)shell.json(
          detail::concat({"hawkes backtest ", name, ".csv --first-origin 80 --horizon 15 --step 99 --paths 20 --out ",
                          name, ".out ", flags}));
    CHECK(split_at(contents_of(shell / "a.out"), '\n').at(1).ends_with(","));  // it has no failure
    CHECK(contents_of(shell / "a.out") == contents_of(shell / "b.out"));
  }
  // So does a forecast that fits. One from given parameters keeps the grid that they were found on.
  const std::string grid = " --background grid --grid 2,1 --origin 80 --horizon 5";
  CHECK(shell.json("hawkes forecast a.csv" + grid)["parameters"] ==
        shell.json("hawkes forecast b.csv" + grid)["parameters"]);
  auto given = shell.json(
      "hawkes forecast b.csv --cells 2,1 --set "
      "background_rate_0=0,background_rate_1=9,branching_ratio=0,time_scale=1,space_scale=1" +
      grid);
  CHECK((given["cells"][0]["mean"].get<double>() == 0 && given["cells"][1]["mean"].get<double>() > 40));
}

TEST_CASE("the command honours a saved model in a report, and --set beside draws", "[command]") {
  const Shell shell;
  auto saved = shell.json("hawkes fit events.csv --end 100 --save model.txt");
  auto report = shell.json("hawkes report events.csv --model model.txt --paths 10 --out report.html");
  CHECK(report["parameters"] == saved["parameters"]);
  CHECK_THAT(report["aic"].get<double>(), WithinRel(8 - 2 * report["log_likelihood"].get<double>(), 1e-12));
  CHECK(
      shell
          .json("hawkes report events.csv --model model.txt --method ml --paths 10 --out report.html")["log_likelihood"]
          .get<double>() > report["log_likelihood"].get<double>());

  (void)shell.json("hawkes sample events.csv --draws 50 --out draws.csv");
  auto ahead = shell.json(
      "hawkes forecast events.csv --horizon 10 --posterior draws.csv --set branching_ratio=0,background_rate=30");
  CHECK(ahead["parameters"]["background_rate"].get<double>() == 30);
  CHECK_THAT(ahead["total"]["mean"].get<double>(), within_errors(300, 4, std::sqrt(300.0 / 1000)));
}

TEST_CASE("the command fits to the data's end and simulates through a gap", "[command]") {
  const Shell shell;
  const std::string line = "hawkes forecast events.csv --origin 1000 --horizon 50";
  CHECK_THAT(shell.run(line).errors, has("--simulate-gap"));
  CHECK_THAT(shell.run(line + " --end 1000").errors, !has("gap"));
  auto ahead = shell.json(line + " --simulate-gap --cells-out cells.csv");
  CHECK(ahead["warnings"].empty());
  CHECK((ahead["end"].get<double>() <= 500 && ahead["simulated_from"] == ahead["end"]));
  CHECK_THAT(ahead["total"]["mean"].get<double>(), WithinRel(100.0, 0.15));
  const std::string inside = "hawkes forecast events.csv --origin 300 --horizon 5 --simulate-gap";
  CHECK_THAT(shell.run(inside).errors, has("--simulate-gap has no effect"));
  CHECK(shell.json(inside + " --end 200")["simulated_from"].get<double>() == 200);
}

TEST_CASE("the command says that a smoother's criteria do not compare, and that a given one is narrow", "[command]") {
  const Shell shell;
  auto fit = shell.json(
      "hawkes fit events.csv --end 200 --spatial none --background smooth-time --intervals wald --save model.txt");
  CHECK(!fit["criteria_comparable"].get<bool>());
  CHECK_THAT(fit["criteria_note"].get<std::string>(), has("AIC and BIC cannot be compared"));
  CHECK_THAT(shell.run("hawkes forecast events.csv --model model.txt --horizon 5").errors,
             has("take the trigger's place"));
}

TEST_CASE("an interrupt ends each kind of endless work, and leaves no unfinished file", "[command]") {
  const Shell shell;
  REQUIRE(
      shell.run(std::string("hawkes simulate --end 60000 --region 0,10,0,10 --out big.csv") + Shell::truth).status ==
      0);
  REQUIRE(shell.run("hawkes fit events.csv --save model.txt").status == 0);
  const std::ptrdiff_t files = shell.files();
  // Each would run for many minutes. The signal comes once the file has been read.
  for (const std::string line :
       {"fit big.csv --tolerance 0 --temporal weibull --save out",
        "fit big.csv --background grid --grid 500,500 --tolerance 0 --save out",
        "loglik big.csv --tolerance 0 --repeat 1000 --model model.txt", "sample big.csv --tolerance 0 --out out",
        "forecast big.csv --horizon 5 --tolerance 0 --out out"}) {
    INFO(line);
    const Outcome outcome =
        shell.run("hawkes " + line +
                  " 2> log & until grep -qs read log; do sleep 0.01; done; sleep 0.2; kill -INT $!; wait $!; "
                  "status=$?; rm log; exit $status");
    CHECK(outcome.status == 130);
    CHECK(shell.files() == files);
  }
}
