// The doubts that follow a fitted model into its forecasts, scores and checks.
#pragma once

#include <string>
#include <vector>

#include "hawkes/sample/draws.hpp"

namespace hawkes {

/// It is defined in fitted.hpp.
class Fitted;

namespace detail {

/// Returns those of a fit's warnings that bear on what is computed from the fit.
HAWKES_API std::vector<Warning> doubts_of(const Fitted& fitted);

}  // namespace detail

/// Adds the warning `doubtful-fit` if the fit collapsed, did not converge or left parameters undetermined, if its draws
/// did not mix, or if it has any other warning that bears on its estimates, such as `confounded`. The message names
/// each of those warnings. The library calls this for the results that it computes from a Fitted.
HAWKES_API void warn_if_doubtful(std::vector<Warning>& warnings, const Fitted& fitted);

/// The same for draws alone.
HAWKES_API void warn_if_doubtful(std::vector<Warning>& warnings, const Draws& draws);

/// Adds the warning `numbered-types` if the values refer to types by number and do not know which types those are. It
/// is meant for values that a user typed, where `types` are in the order in which a file first has them.
HAWKES_API void warn_if_numbered(std::vector<Warning>& warnings, const Parameters& values,
                                 const std::vector<std::string>& types);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/estimation/detail/doubts_impl.hpp"
#endif
