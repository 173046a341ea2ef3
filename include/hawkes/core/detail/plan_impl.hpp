// The definitions behind core/plan.hpp.
#pragma once

#include <ostream>
#include <string>
#include <vector>

#include "hawkes/core/plan.hpp"

namespace hawkes {

namespace detail {

HAWKES_API std::string describe(const std::vector<MethodUse>& uses) {
  std::vector<std::string> items;
  for (const MethodUse& use : uses)
    items.push_back(uses.size() == 1 ? use.method : concat({use.method, " (", use.events, ")"}));
  return items.empty() ? "nothing to sum" : join(items, " + ");
}

HAWKES_API std::string describe(const SumError& error) {
  return concat({"far-field rates off by ", format_number(error.rms, 2), " rms and ", format_number(error.worst, 2),
                 " at most, at ", error.events, " events"});
}

}  // namespace detail

HAWKES_API std::ostream& operator<<(std::ostream& out, const Plan& plan) {
  return out << "background: " << detail::describe(plan.background) << "; trigger: " << detail::describe(plan.trigger)
             << "; on " << plan.backend << (plan.error ? "; " + detail::describe(*plan.error) : "");
}

}  // namespace hawkes
