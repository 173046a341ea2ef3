// Which checks did not run on a Fitted.
#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/diagnostics/detail/skipped.hpp"
#include "hawkes/estimation/fitted.hpp"

namespace hawkes {

HAWKES_API std::vector<SkippedCheck> Fitted::skipped_checks() const {
  // A sampler checks the centre of its draws. Draws that were read from a file count no evaluations.
  const Draws* const draws = state_->estimated ? nullptr : result<Draws>();
  std::vector<SkippedCheck> skipped = state_->family->skipped_checks(description());
  std::string reason;
  if (status() == FitStatus::cancelled || (draws != nullptr && draws->cancelled)) {
    reason = std::string("the estimator was cancelled");
  } else if (!state_->estimated && (draws == nullptr || draws->evaluations == 0)) {
    reason = std::string("the values were given or loaded, and have not been assessed on events");
  } else {
    return skipped;
  }
  for (SkippedCheck& check : detail::skip_every_check(state_->family->form, reason)) {
    const auto same = [&](const SkippedCheck& known) { return known.code == check.code; };
    if (std::none_of(skipped.begin(), skipped.end(), same)) skipped.push_back(std::move(check));
  }
  return skipped;
}

}  // namespace hawkes
