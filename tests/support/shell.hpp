// Runs the hawkes command as a user does.
#pragma once

#include <cstdlib>
#include <string>

#include <sys/wait.h>

#include <nlohmann/json.hpp>

#include "support/files.hpp"
#include "support/test.hpp"

struct Outcome {
  int status = 0;
  std::string out;
  std::string errors;
};

/// A folder with events.csv: about 1,000 simulated events.
class Shell : public Folder {
 public:
  static constexpr const char* truth = " --set background_rate=1,branching_ratio=0.5,time_scale=0.4,space_scale=0.2";

  Shell() {
    REQUIRE(run(std::string("hawkes simulate --end 500 --region 0,10,0,10 --out events.csv") + truth).status == 0);
  }

  [[nodiscard]] Outcome run(const std::string& line) const {
    const std::string script =
        "cd '" + *this / "" + "' && PATH='" + bin_folder() + "':$PATH && { " + line + "; } >.out 2>.errors";
    const int status = std::system(script.c_str());
    return {WEXITSTATUS(status), contents_of(*this / ".out"), contents_of(*this / ".errors")};
  }

  [[nodiscard]] nlohmann::json json(const std::string& line) const {
    const Outcome outcome = run(line + " --json");
    INFO(line << "\n" << outcome.errors);
    REQUIRE(outcome.status == 0);
    return nlohmann::json::parse(outcome.out);
  }
};
