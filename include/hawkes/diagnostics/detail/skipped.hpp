// Which checks apply to an estimate, for a result that must say that none of them ran.
#pragma once

#include <string>
#include <vector>

#include "hawkes/diagnostics/skipped_check.hpp"
#include "hawkes/process/detail/form.hpp"

namespace hawkes::detail {

/// Lists the checks that `review_estimate` would run on a process of this form, all with one reason.
inline std::vector<SkippedCheck> skip_every_check(const Form& form, const std::string& reason) {
  std::vector<SkippedCheck> skipped;
  for (const char* code : {"no-excitation", "confounded", "explosive", "below-precision"})
    skipped.push_back({code, reason});
  if (form.spatial) skipped.push_back({"no-spatial-clustering", reason});
  if (form.spatial && !form.boundary) skipped.push_back({"edge-effect", reason});
  return skipped;
}

}  // namespace hawkes::detail
