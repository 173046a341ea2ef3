// The claims of docs/api.md about the command.
#include <cstdlib>
#include <set>
#include <string>

#include <sys/wait.h>

#include <nlohmann/json.hpp>

#include "support/cases.hpp"
#include "support/pages.hpp"

namespace {

/// A folder with events.csv, and the two streams of the last line that ran there.
struct CommandFolder : Folder {
  std::string out;
  std::string errors;

  CommandFolder() { write_csv(*this / "events.csv", spatial_events(200)); }

  int status_of(const std::string& line) {
    const std::string script =
        "cd '" + *this / "" + "' && PATH='" + bin_folder() + "':$PATH && { " + line + "; } >.out 2>.errors";
    const int status = std::system(script.c_str());
    REQUIRE(WIFEXITED(status));
    out = contents_of(*this / ".out");
    errors = contents_of(*this / ".errors");
    return WEXITSTATUS(status);
  }
};

}  // namespace

TEST_CASE("the page lists the commands, and each has its help", "[command]") {
  CommandFolder folder;
  REQUIRE(folder.status_of("hawkes --help") == 0);
  std::set<std::string> offered;
  for (const std::string& line : split_at(text_between(folder.out + "\n", "ommands:\n", "\n\n"), '\n')) {
    if (line.find_first_not_of(' ') == 2) offered.insert(text_between(line + " ", "  ", " "));
  }
  std::set<std::string> listed;
  const std::string sentence = text_between(project_file("docs/api.md"), "`hawkes COMMAND --help`", ".");
  for (const std::string& name : all_between(sentence, "`", "`")) {
    INFO(name);
    listed.insert(name);
    CHECK(folder.status_of(detail::concat({"hawkes ", name, " --help"})) == 0);
    CHECK_THAT(folder.out, has("--json"));
  }
  CHECK(!listed.empty());
  CHECK(offered == listed);
}

TEST_CASE("the exit status is 1 for an error and 2 for bad usage", "[command]") {
  CommandFolder folder;
  for (const std::string line : {"hawkes fit absent.csv", "hawkes fit events.csv --start 9 --end 3"}) {
    INFO(line);
    CHECK(folder.status_of(line) == 1);
  }
  for (const std::string line : {"hawkes", "hawkes bogus", "hawkes fit", "hawkes fit events.csv --bogus",
                                 "hawkes sample events.csv --draws many"}) {
    INFO(line);
    CHECK(folder.status_of(line) == 2);
  }
}

TEST_CASE("Ctrl-C gives a status of 130, and keeps the draws", "[command]") {
  CommandFolder folder;
  // The command takes over the shell's process, since a job in the background would start with the signal ignored.
  CHECK(folder.status_of(
            "sh -c '(while kill -0 $$; do [ -f run ] && [ $(wc -c < run) -gt 4000 ] && kill -INT $$ && break;"
            " sleep 0.01; done) & exec hawkes sample events.csv --threads 1 --chains 1 --draws 500000"
            " --checkpoint run --checkpoint-seconds 0 --out part.csv'") == 130);
  CHECK(read_draws(folder / "part.csv").iterations > 0);
}

TEST_CASE("a fit that did not converge exits with 0, with its result and its warning on their own streams",
          "[command]") {
  CommandFolder folder;
  const std::string line = "hawkes fit events.csv --max-iterations 1";
  REQUIRE(folder.status_of(line) == 0);
  CHECK_THAT(folder.out, has("branching_ratio") && !has("warning:"));
  CHECK_THAT(folder.errors, has("warning:") && !has("log-likelihood"));
  REQUIRE(folder.status_of(line + " --json") == 0);
  CHECK_THAT(folder.errors, has("warning:"));
  const auto result = nlohmann::json::parse(folder.out);
  CHECK(!result.at("converged").get<bool>());
  CHECK(result.at("seconds").is_number());
  CHECK_THAT(result.at("warnings").dump(), has("not-converged"));
}

TEST_CASE("loglik prints the plan", "[command]") {
  CommandFolder folder;
  REQUIRE(folder.status_of(
              "hawkes loglik events.csv --spatial none --set background_rate=1,branching_ratio=0.5,time_scale=1") == 0);
  CHECK_THAT(folder.out, has("background: formula; trigger: recursion"));
}

TEST_CASE("a part of a report that cannot be made is a warning", "[command]") {
  CommandFolder folder;
  REQUIRE(folder.status_of(
              "hawkes report events.csv --method ml --backtest --horizon 500 --paths 10 --out report.html --json") ==
          0);
  CHECK_THAT(nlohmann::json::parse(folder.out).at("warnings").dump(), has("report-part-missing"));
}
