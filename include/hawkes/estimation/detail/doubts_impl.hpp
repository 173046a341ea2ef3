// The definitions behind estimation/doubts.hpp.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/estimation/detail/doubtful_fit.hpp"
#include "hawkes/estimation/doubts.hpp"
#include "hawkes/estimation/fitted.hpp"

namespace hawkes {

namespace detail {

/// Training that uses all its epochs has not failed.
inline bool used_all_epochs(const FittedState& state) {
  return state.family->stops_early && state.status == FitStatus::iteration_limit;
}

HAWKES_API std::vector<Warning> doubts_of(const Fitted& fitted) {
  std::vector<Warning> doubts = fitted.warnings();
  std::erase_if(doubts, [&](const Warning& warning) {
    return !is_doubt(warning) || (warning.code == "not-converged" && used_all_epochs(state_of(fitted)));
  });
  return doubts;
}

}  // namespace detail

HAWKES_API void warn_if_doubtful(std::vector<Warning>& warnings, const Fitted& fitted) {
  const detail::FittedState& state = state_of(fitted);
  detail::warn_of_doubts(warnings, state.draws > 0 ? "a posterior" : "a fit",
                         detail::used_all_epochs(state) ? FitStatus::converged : state.status,
                         detail::doubts_of(fitted));
}

HAWKES_API void warn_if_doubtful(std::vector<Warning>& warnings, const Draws& draws) {
  detail::warn_of_doubts(warnings, "a posterior", FitStatus::converged, summarize(draws).warnings);
}

HAWKES_API void warn_if_numbered(std::vector<Warning>& warnings, const Parameters& values,
                                 const std::vector<std::string>& types) {
  using namespace detail;
  bool own_numbers = true;
  for (std::size_t k = 0; k < types.size(); ++k) own_numbers = own_numbers && types[k] == concat({k});
  if (types.size() < 2 || own_numbers || numbering_of(values)) return;
  for (const auto& [name, value] : values) {
    for (const std::string_view reference : type_references(name)) {
      if (reference.front() == '{') continue;
      return warn(warnings, "numbered-types",
                  {in_quotes(name), " gives a type by its number, and these events number theirs from 0 as ",
                   TypeNumbering(types, {}).listed(),
                   "; other events may have another order, so write the name in braces, as in ",
                   in_quotes(concat({"weight_{", types[0], "}_{", types[1], "}"}))});
    }
  }
}

}  // namespace hawkes
