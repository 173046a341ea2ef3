// How sums may be formed, and how they were.
#pragma once

#include <cstddef>
#include <ostream>
#include <string>
#include <vector>

#include "hawkes/core/detail/text.hpp"

namespace hawkes {

/// Which ways of summing a likelihood may use.
enum class Summation {
  automatic,   ///< The fastest method that meets the tolerance.
  neighbours,  ///< Pair by pair, without the recursion, the lattice or the Gauss transform.
};

/// One way of summing, and how many events it served.
struct MethodUse {
  /// "formula", "all-pairs", "neighbours", "recursion", "lattice", "gauss-transform", "device all-pairs" or "device
  /// neighbours".
  std::string method;
  std::size_t events = 0;  ///< A smoother in time counts each distinct time once.
};

/// How an evaluation was summed, for the background and for all the terms of the trigger.
struct Plan {
  std::vector<MethodUse> background;
  std::vector<MethodUse> trigger;
  std::string backend;
};

namespace detail {

inline std::string describe(const std::vector<MethodUse>& uses) {
  std::vector<std::string> items;
  for (const MethodUse& use : uses)
    items.push_back(uses.size() == 1 ? use.method : concat({use.method, " (", use.events, ")"}));
  return items.empty() ? "nothing to sum" : join(items, " + ");
}

}  // namespace detail

/// Prints the methods on one line.
inline std::ostream& operator<<(std::ostream& out, const Plan& plan) {
  return out << "background: " << detail::describe(plan.background) << "; trigger: " << detail::describe(plan.trigger)
             << "; on " << plan.backend;
}

}  // namespace hawkes
