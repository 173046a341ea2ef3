// A check that did not run on a result.
#pragma once

#include <string>

namespace hawkes {

/// A check that applies to a result and did not run, so the absence of its warning says nothing.
struct SkippedCheck {
  std::string code;    ///< The code of the warning that the check gives.
  std::string reason;  ///< Why it did not run.

  bool operator==(const SkippedCheck&) const = default;
};

}  // namespace hawkes
