// Every family through every command.
#include <string>

#include "support/shell.hpp"
#include "support/types.hpp"

TEST_CASE("every family is fitted, saved, scored, checked, simulated, forecast and reported by the command",
          "[command]") {
  const Shell shell;
  write_csv(shell / "typed.csv", simulate(exponential_types(), three_types(), {.end = 500}).events);
  const std::string typed = " typed.csv --type type";
  for (const auto& [data, flags] :
       std::vector<std::pair<std::string, std::string>>{{" events.csv", " --temporal exponentials:2"},
                                                        {typed, ""},
                                                        {typed, " --family network --max-lag 3 --draws 30"},
                                                        {typed, " --family nonlinear"},
                                                        {typed, " --family neural --hidden 4 --epochs 3"}}) {
    INFO(flags);
    const auto line = [&data = data](const std::string& command, const std::string& rest) {
      return detail::concat({"hawkes ", command, data, rest});
    };
    (void)shell.json(line("fit", flags + " --start 0 --end 400 --save m.txt"));
    const nlohmann::json stored = shell.json(line("score", " --model m.txt --from 400"));
    const nlohmann::json direct = shell.json(line("score", flags + " --start 0 --from 400"));
    CHECK_THAT(stored["log_likelihood"].get<double>(), WithinRel(direct["log_likelihood"].get<double>(), 1e-9));
    CHECK_THAT(stored["time_score"].get<double>() + stored["space_score"].get<double>(),
               WithinRel(stored["log_likelihood_per_event"].get<double>(), 1e-12));
    CHECK(shell.json(line("residuals", " --model m.txt"))["gaps"].get<int>() > 800);
    CHECK(shell.json(line("simulate", " --model m.txt --end 600 --out new.csv"))["events"].get<int>() > 50);
    CHECK_THAT(shell.json(line("forecast", " --model m.txt --horizon 5 --paths 20")).dump(), has("mean"));
    CHECK_THAT(shell.json(line("report", " --model m.txt --paths 20 --out r.html")).dump(),
               !has("report-part-missing"));
  }
  const nlohmann::json ranks =
      shell.json("hawkes backtest" + typed +
                 " --family linear,network,nonlinear,neural --max-lag 3"
                 " --draws 30 --hidden 4 --epochs 3 --first-origin 400 --horizon 45 --paths 20");
  CHECK(ranks["models"].size() == 5);
}

TEST_CASE("a saved background keeps its clock on a later file, and a fresh fit in a saved model's place is warned of",
          "[command]") {
  const Shell shell;
  REQUIRE(shell.run("sed 2,700d events.csv > late.csv").status == 0);
  const std::string dated = " --epoch seconds --time-unit seconds";
  (void)shell.json(
      "hawkes fit events.csv --spatial none --background decaying --save m.txt --fix "
      "initial_rate=50,time_scale=100,branching_ratio=0,background_rate=1" +
      dated);
  const auto score_of = [&](const std::string& file) {
    return shell.json("hawkes score " + file + " --model m.txt --from 1970-01-01T00:07:30" + dated)["log_likelihood"]
        .get<double>();
  };
  CHECK_THAT(score_of("late.csv"), WithinRel(score_of("events.csv"), 1e-9));
  (void)shell.json("hawkes fit events.csv --save plain.txt");
  CHECK_THAT(shell.run("hawkes residuals events.csv --model plain.txt --mark x").errors, has("only starts a new fit"));
}

TEST_CASE("the command refuses draws that are for another model or unit", "[command]") {
  const Shell shell;
  const std::string dated = " events.csv --spatial none --epoch seconds";
  REQUIRE(shell.run("hawkes sample" + dated + " --time-unit seconds --draws 20 --out d.csv").status == 0);
  const std::string forecast = "hawkes forecast" + dated + " --posterior d.csv --horizon 5 --paths 20";
  CHECK(shell.run(forecast + " --time-unit seconds").status == 0);
  CHECK_THAT(shell.run(forecast + " --time-unit minutes").errors, has("error") && has("seconds") && has("minutes"));
  CHECK_THAT(shell.run(forecast + " --time-unit seconds --temporal weibull").errors, has("error") && has("weibull"));
}
