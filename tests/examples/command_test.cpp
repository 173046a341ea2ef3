// The hawkes command, run as a user runs it.
#include <algorithm>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "support/shell.hpp"

TEST_CASE("the command fits, saves, loads and forecasts", "[command]") {
  const Shell shell;
  auto fit = shell.json("hawkes fit events.csv --save model.txt --per-event parents.csv");
  CHECK(fit["converged"].get<bool>());
  CHECK_THAT(fit["parameters"]["space_scale"].get<double>(),
             within_errors(0.2, 4, fit["standard_errors"]["space_scale"].get<double>()));
  auto again = shell.json("hawkes loglik - --model model.txt --per-event rates.csv < events.csv");
  CHECK_THAT(again["log_likelihood"].get<double>(), WithinRel(fit["log_likelihood"].get<double>(), 1e-10));
  CHECK(contents_of(shell / "rates.csv").starts_with("row,intensity,triggered_probability\n1,"));
  CHECK(shell.json("hawkes sample events.csv --draws 100 --out draws.csv")["summary"]["time_scale"]["ess_bulk"]
            .get<double>() > 50);
  for (const std::string source : {"--model model.txt", "--posterior draws.csv"}) {
    CHECK_THAT(shell.json("hawkes forecast events.csv --horizon 50 --cells-out cells.csv " + source)["total"]["mean"]
                   .get<double>(),
               WithinRel(100.0, 0.25));
  }
  auto compared = shell.json("hawkes backtest events.csv --horizon 60 --paths 50 --temporal exponential,weibull");
  CHECK(compared["models"][0]["log_score"].get<double>() > compared["models"][2]["log_score"].get<double>());
  CHECK(shell.run("hawkes report events.csv --draws 50 --backtest --paths 50 --out report.html").status == 0);
  CHECK(contents_of(shell / "report.html").find("<h2>Backtest</h2>") != std::string::npos);
}

TEST_CASE("the command takes types", "[command]") {
  const Shell shell;
  const std::string events = " '" + fixture("events.csv") + "' --type type";
  auto fit = shell.json("hawkes fit" + events + " --save model.txt --out weights.csv");
  CHECK_THAT(shell.json("hawkes loglik" + events + " --model model.txt")["log_likelihood"].get<double>(),
             WithinRel(fit["log_likelihood"].get<double>(), 1e-9));
  CHECK(shell.json("hawkes simulate --model model.txt --end 100")["events"].get<int>() > 50);
  CHECK(shell.json("hawkes forecast" + events + " --horizon 5")["by_type"].size() == 2);
  CHECK(shell.run("hawkes report" + events + " --out report.html").status == 0);
  auto network =
      shell.json("hawkes network" + events + " --max-lag 2 --draws 50 --out edges.csv --report network.html");
  CHECK(network["types"] == fit["types"]);
  CHECK(network["edge_probability"][1].size() == 2);
  auto trained = shell.json("hawkes neural" + events + " --hidden 4 --epochs 3 --save neural.txt --test '" +
                            fixture("events.csv") + "'");
  CHECK(shell.json("hawkes neural" + events + " --model neural.txt --epochs 0")["test_log_likelihood_per_event"]
            .get<double>() == trained["test_log_likelihood_per_event"].get<double>());
}

TEST_CASE("dates go in and come out, in any time zone and locale", "[command]") {
  const Shell shell;
  (void)shell.write("dates.csv",
                    "Date\n03/07/2020 11:00 PM\n03/08/2020 03:30 AM\n03/13/2020 01:00 PM\n03/15/2020 12:00 AM\n");
  const std::string line =
      " hawkes forecast dates.csv --start 2020-03-08 --end 2020-03-14 --horizon 2 --set "
      "background_rate=1,branching_ratio=0.5,time_scale=1";
  const Outcome plain = shell.run("TZ=UTC LC_ALL=C" + line);
  CHECK_THAT(plain.out, has("2020-03-14 to 2020-03-16") && has("on 2 events"));
  CHECK(shell.run("TZ=EST5EDT LC_ALL=de_DE.UTF-8" + line).out == plain.out);
}

TEST_CASE("a run that is killed and resumed gives the draws of an unbroken one", "[command]") {
  const Shell shell;
  const std::string sample = "hawkes sample events.csv --threads 1 --chains 2 --draws 4000";
  REQUIRE(shell.run(sample + " --out whole.csv").status == 0);
  const std::string start =
      sample + " --checkpoint run --checkpoint-seconds 0 --out part.csv & until [ -f run ] && [ $(wc -c < run) -gt ";
  CHECK(shell.run(start + "20000 ]; do sleep 0.01; done; kill -KILL $!; wait $!").status == 137);
  CHECK(!std::filesystem::exists(shell / "part.csv"));
  CHECK(shell.run(start + "80000 ]; do sleep 0.01; done; kill -TERM $!; wait $!").status == 130);
  CHECK(read_draws(shell / "part.csv").iterations > 1000);
  CHECK_THAT(shell.run(sample + " --checkpoint run --out part.csv").errors, has("resuming"));
  CHECK((contents_of(shell / "part.csv") == contents_of(shell / "whole.csv")));
}

TEST_CASE("an error is one line that names its cause", "[command]") {
  const Shell shell;
  const std::vector<std::pair<std::string, std::string>> cases{
      {"hawkes", "a command is needed"},
      {"hawkes fit absent.csv", "absent.csv"},
      {"hawkes fit events.csv --bogus", "--bogus"},
      {"hawkes fit events.csv --temporal gumbel", "'gumbel'"},
      {"hawkes fit events.csv --fix time_scale=-1", "time_scale must be positive"},
      {"hawkes fit events.csv --start 9 --end 3", "the window is empty"},
      {"hawkes loglik events.csv --set time_scale=nan", "nan"},
      {"hawkes sample events.csv --draws -5", "'-5'"},
      {"hawkes sample events.csv --out absent/draws.csv", "cannot write"},
      {"hawkes sample events.csv --out events.csv", "would be overwritten"},
      {"hawkes sample events.csv --type generation --resample-every 5", "events with types"},
      {"hawkes network events.csv --max-lag 1", "--type"},
      {"hawkes forecast events.csv --horizon 1 --cells 2000,2000", "from 1 to 1000000, but is 4000000"},
      {"hawkes fit events.csv --background grid --grid 600,600", "from 1 to 250000, but is 360000"},
      {"hawkes fit events.csv --type generation --l1 some", "'some'"},
      {"hawkes fit events.csv --windows events.csv", "--sequence"},
      {"hawkes fit events.csv --devices 0", "--backend opencl"},
      {"hawkes devices --check --devices 99", "OpenCL"},
      {"OCL_ICD_VENDORS=$PWD/absent hawkes devices --check", "OpenCL"},
      {"OCL_ICD_VENDORS=$PWD/absent hawkes fit events.csv --backend opencl", "OpenCL"},
      {"hawkes simulate --end 1e9 --set background_rate=1,branching_ratio=2,time_scale=1", "limit of 20000000 events"}};
  for (const auto& [line, cause] : cases) {
    const Outcome outcome = shell.run(line);
    INFO(line);
    const bool usage = cause == "a command is needed" || cause == "--bogus" || cause == "'-5'";
    CHECK(outcome.status == (usage ? 2 : 1));
    CHECK(outcome.out.empty());
    const std::string last =
        outcome.errors.substr(std::min(outcome.errors.find("hawkes: error: "), outcome.errors.size()));
    CHECK_THAT(last, has(cause));
    CHECK(std::count(last.begin(), last.end(), '\n') == 1);
  }
  CHECK_THAT(shell.run("hawkes sample --help").out, has("--checkpoint"));
}

#ifdef HAWKES_HAS_OPENCL
TEST_CASE("a platform that fails to list its devices hides no other's", "[command]") {
  Shell shell;
  const Outcome outcome = shell.run("mkdir vendors && cp /etc/OpenCL/vendors/*.icd vendors && echo '" + bin_folder() +
                                    "/libbroken_driver.so' > vendors/a.icd && OCL_ICD_VENDORS=$PWD/vendors "
                                    "OCL_ICD_PLATFORM_SORT=none hawkes devices --json");
  CHECK_THAT(outcome.errors, has("the broken driver was asked"));
  const auto count = [](const Outcome& of) { return nlohmann::json::parse(of.out).at("devices").size(); };
  CHECK(count(outcome) > 0);
  CHECK(count(outcome) == count(shell.run("hawkes devices --json")));
}

TEST_CASE("the command checks and times a device", "[command]") {
  const Shell shell;
  const Outcome outcome = shell.run("hawkes devices --check --devices 0 --precision double --json");
  REQUIRE(outcome.status == 0);
  const nlohmann::json checks = nlohmann::json::parse(outcome.out).at("checks");
  CHECK(checks.size() == 4);
  for (const nlohmann::json& check : checks) {
    CHECK(check.at("passed") == true);
    CHECK(check.at("error").get<double>() < 1e-9);
    CHECK(finite_and_positive(check.at("device_seconds").get<double>()));
  }
  CHECK_THAT(shell.run("hawkes devices --precision mixed").errors, has("need --check"));
}
#endif
