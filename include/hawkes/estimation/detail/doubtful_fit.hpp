// Passes the doubts about a fit on to the results that rest on it.
#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/error.hpp"
#include "hawkes/core/fit_status.hpp"

namespace hawkes::detail {

/// Whether a fit's warning bears on what is computed from the fit. All do, except for notes on how the data were taken
/// and on how the work was done.
inline bool is_doubt(const Warning& warning) {
  constexpr std::array<std::string_view, 11> notes{
      "events-left-out", "rounded-times", "repeated-places",  "area-unused",    "outside-boundary", "outside-zones",
      "unmatched-pairs", "sums-not-kept", "surrogate-failed", "max-tree-depth", "ignored-option"};
  return std::find(notes.begin(), notes.end(), warning.code) == notes.end();
}

/// Appends the warnings that are not there yet.
inline void merge_warnings(std::vector<Warning>& warnings, const std::vector<Warning>& more) {
  for (const Warning& warning : more) {
    if (std::find(warnings.begin(), warnings.end(), warning) == warnings.end()) warnings.push_back(warning);
  }
}

/// Adds `doubtful-fit` if the status or the warnings of a fit leave a doubt. It gives the code of each doubt, with the
/// first message that has that code, and their remedies together. `subject` says what the result rests on.
__attribute__((noinline, cold)) inline void warn_of_doubts(std::vector<Warning>& warnings, std::string_view subject,
                                                           FitStatus status, const std::vector<Warning>& of_fit) {
  std::vector<Warning> doubts;
  std::vector<std::string> items;
  Remedy remedy;
  for (const Warning& warning : of_fit) {
    if (!is_doubt(warning)) continue;
    for (const OptionValue& each : warning.remedy) {
      if (std::none_of(remedy.begin(), remedy.end(),
                       [&](const OptionValue& known) { return known.option == each.option; }))
        remedy.push_back(each);
    }
    if (has_warning(doubts, warning.code)) continue;
    doubts.push_back(warning);
    items.push_back(concat({warning.code, " (", warning.message, ")"}));
  }
  // A weight of 0 is a proper estimate. A parameter that runs to infinity has a warning of its own.
  const std::string_view ending = status <= FitStatus::boundary    ? ""
                                  : status == FitStatus::flat      ? " that left parameters undetermined"
                                  : status == FitStatus::collapsed ? " that collapsed"
                                                                   : " that did not converge";
  if (ending.empty() && items.empty()) return;
  std::string text = concat({"this rests on ", subject, ending,
                             items.empty()    ? ""
                             : ending.empty() ? " with"
                                              : ", with",
                             items.empty()       ? ""
                             : items.size() == 1 ? " the warning "
                                                 : " the warnings ",
                             join(items, "; ")});
  // The text may come from a file, and a message is one line.
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return c < ' ' || c == 127; }, ' ');
  warn(warnings, "doubtful-fit", {text}, remedy);
}

}  // namespace hawkes::detail
