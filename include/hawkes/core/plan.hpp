// How sums may be formed, and how they were.
#pragma once

#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "hawkes/core/detail/text.hpp"

namespace hawkes {

/// Which ways of summing a likelihood may use.
enum class Summation {
  automatic,   ///< The fastest method that meets the tolerance.
  neighbours,  ///< Pair by pair, without the recursion, the lattice or the Gauss transform.
  /// Distant sources are replaced by a few stand-ins, which suits heavy tails in space. Its error, about 1e-4 of a
  /// rate, is measured and not bounded, and within it results depend on earlier calls.
  far_field,
  exact,  ///< As `automatic`, but a fit ends on sums that meet the tolerance however long they take.
};

/// One way of summing, and how many events it served.
struct MethodUse {
  /// "formula", "all-pairs", "neighbours", "recursion", "lattice", "gauss-transform", "far-field", "device all-pairs",
  /// "device neighbours" or "device far-field"; for a flexible kernel, "basis sums", "kept pairs" or "basis sums, made
  /// again".
  std::string method;
  std::size_t events = 0;  ///< A smoother in time counts each distinct time once.
};

/// How far the intensities of far-field sums are from exact ones, relative to those, at some evenly spaced events.
struct SumError {
  double rms = 0;
  double worst = 0;
  std::size_t events = 0;
};

/// How an evaluation was summed, for the background and for all the terms of the trigger.
struct Plan {
  std::vector<MethodUse> background;
  std::vector<MethodUse> trigger;
  std::string backend;
  std::optional<SumError> error = {};  ///< Empty if the sums meet the tolerance.
};

namespace detail {

HAWKES_API std::string describe(const std::vector<MethodUse>& uses);
HAWKES_API std::string describe(const SumError& error);

}  // namespace detail

/// Prints the methods on one line.
HAWKES_API std::ostream& operator<<(std::ostream& out, const Plan& plan);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/core/detail/plan_impl.hpp"
#endif
