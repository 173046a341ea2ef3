// The command line, whose commands and flags are generated from the library's option table.
#pragma once

#include <hawkes/spec/spec.hpp>
#include <optional>
#include <string>

namespace cli {

struct CommandLine {
  std::optional<hawkes::Spec> spec;  ///< Empty after --help, --version or a usage error, which have been printed.
  int status = 0;                    ///< The exit status in those cases.
  bool json = false;
};

CommandLine parse(int argc, char** argv);

/// Respells the options that a text of the library names: `time_unit=days` becomes --time-unit days.
std::string with_flags(const std::string& text);

}  // namespace cli
