// What the command adds to an analysis: flags in messages, its handling of signals, and saved models as inputs.
#include <cmath>
#include <filesystem>
#include <numbers>
#include <string>

#include "support/pages.hpp"
#include "support/shell.hpp"

TEST_CASE("the command prints a remedy as flags, and gives it as data in JSON", "[command]") {
  const Shell shell;
  Random random(5);
  std::string text = "time\n";
  for (double t = 0; t < 400; t += random.exponential() / 6) {
    if (random.uniform() < 0.5 + 0.45 * std::sin(2 * std::numbers::pi * t / 20)) text += detail::concat({t, "\n"});
  }
  (void)shell.write("season.csv", text);
  const auto warning = shell.json("hawkes fit season.csv --save m.txt")["warnings"].at(0);
  REQUIRE(warning["code"] == "confounded");
  const std::string cycle = warning["remedy"].at("cycle");
  CHECK_THAT(std::stod(cycle), WithinRel(20, 0.02));
  CHECK_THAT(warning["message"].get<std::string>(), has("--cycle " + cycle) && !has("`"));
  for (const std::string line : {"forecast season.csv --horizon 1 --paths 9", "score season.csv",
                                 "residuals season.csv", "loglik season.csv", "simulate --end 9"}) {
    INFO(line);
    CHECK_THAT(shell.json("hawkes " + line + " --model m.txt")["warnings"].dump(),
               has("doubtful-fit") && has("confounded"));
  }
  // A user's text is not respelt.
  CHECK_THAT(shell.run("hawkes fit season.csv --time '`seed`'").errors, has("'`seed`'"));
}

TEST_CASE("the command keeps a model that is its input, unless it is saved over", "[command]") {
  const Shell shell;
  (void)shell.json("hawkes fit events.csv --end 100 --save m.txt");
  const std::string before = contents_of(shell / "m.txt");
  const Outcome refused = shell.run("hawkes forecast events.csv --model m.txt --horizon 1 --out m.txt");
  CHECK(refused.status == 1);
  CHECK_THAT(refused.errors, has("is an input"));
  CHECK(contents_of(shell / "m.txt") == before);
  (void)shell.json("hawkes fit events.csv --model m.txt --save m.txt");
  CHECK(contents_of(shell / "m.txt") != before);
}

TEST_CASE("the command keeps the file behind its standard input", "[command]") {
  const Shell shell;
  (void)shell.json("hawkes fit - --end 100 --save m.txt --per-event other.csv < events.csv");
  const std::string before = contents_of(shell / "events.csv") + contents_of(shell / "m.txt");
  for (const std::string line :
       {"fit - --per-event events.csv < events.csv", "forecast events.csv --horizon 1 --model - --out m.txt < m.txt"}) {
    const Outcome refused = shell.run("hawkes " + line);
    CHECK(refused.status == 1);
    CHECK_THAT(refused.errors, has("is an input"));
  }
  CHECK(contents_of(shell / "events.csv") + contents_of(shell / "m.txt") == before);
}

TEST_CASE("the command finds a saved model's types by their column and their names", "[command]") {
  const Shell shell;
  const Events events = read_csv(shell / "events.csv").events;
  std::string forwards;
  std::string backwards;
  for (std::size_t i = 0; i < events.size(); ++i) {
    const std::string row = detail::concat({events.time()[i], i > 0 && events.x()[i] < 8 ? ",buy\n" : ",sell\n"});
    forwards += row;
    backwards.insert(0, row);
  }
  (void)shell.write("a.csv", "time,way\n" + forwards);
  (void)shell.write("b.csv", "time,way\n" + backwards.insert(0, "9999,buy\n"));
  const auto fit = shell.json("hawkes fit a.csv --type way --end 500 --save m.txt --fix 'time_scale=0.4'");
  CHECK_THAT(shell.json("hawkes loglik b.csv --model m.txt --end 500")["log_likelihood"].get<double>(),
             WithinAbs(fit["log_likelihood"].get<double>(), 1e-6));
  const std::string values =
      " --type way --end 500 --set 'time_scale=1,background_rate_{buy}=1,background_rate_{sell}=0.2,"
      "weight_{buy}_{buy}=0.5,weight_{buy}_{sell}=0,weight_{sell}_{buy}=0.1,weight_{sell}_{sell}=0.3'";
  CHECK_THAT(shell.json("hawkes loglik b.csv" + values)["log_likelihood"].get<double>(),
             WithinAbs(shell.json("hawkes loglik a.csv" + values)["log_likelihood"].get<double>(), 1e-6));
}

TEST_CASE("no signal that asks the command to end leaves an unfinished file", "[command]") {
  const Shell shell;
  const std::string quakes = tests_folder() + "/../examples/data/quakes.csv";
  const std::string start =
      "hawkes forecast '" + quakes +
      "' --project --max-magnitude 7 --horizon 100 --paths 100000000 --threads 1"
      " --catalogues-out all.csv 2> log & while kill -0 $! && [ -z \"$(find . -name '*.part' -size +1k)\" ];"
      " do sleep 0.01; done; ";
  for (const std::string signal : {"HUP", "USR1", "XCPU"}) {
    INFO(signal);
    CHECK(shell.run(detail::concat({start, "kill -", signal, " $!; wait $!"})).status == 130);
    CHECK(shell.run("ls | grep part").out.empty());
  }
  // As under nohup.
  CHECK(shell.run("trap '' HUP; " + start + "kill -HUP $!; sleep 0.3; kill -KILL $!; wait $!").status == 137);
}
