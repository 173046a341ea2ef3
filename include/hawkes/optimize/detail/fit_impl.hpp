// The definitions behind optimize/fit.hpp.
#pragma once

#include <algorithm>
#include <cstddef>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/optimize/fit.hpp"

namespace hawkes {

HAWKES_API const Estimate& Fit::operator[](std::string_view name) const {
  for (const std::vector<Estimate>* list : {&estimates, &derived_estimates}) {
    for (const Estimate& estimate : *list) {
      if (estimate.name == name) return estimate;
    }
  }
  detail::fail({"the fit has no parameter ", detail::in_quotes(name)});
}

namespace detail {

HAWKES_API void warn_if_unfinished(std::vector<Warning>& warnings, FitStatus status, std::size_t iterations) {
  if (status <= FitStatus::collapsed) return;
  warn(warnings, "not-converged",
       {"the search ended before a maximum: ", to_string(status), " after ", iterations, " iterations"});
  if (status == FitStatus::cancelled) warn(warnings, "cancelled", {"the fit was cancelled"});
}

HAWKES_API void warn_of_rivals(std::vector<Warning>& warnings, const Rival& rival, double behind, double discount,
                               const std::vector<std::string>& shown) {
  if (behind + discount > rival_margin || has_warning(warnings, "no-excitation") ||
      has_warning(warnings, "several-modes"))
    return;
  std::vector<std::string> items;
  for (const std::string& name : shown) items.push_back(concat({name, "=", format_number(rival.parameters[name], 4)}));
  warn(warnings, "several-modes",
       {"another maximum is only ", format_fixed(std::max(0.0, behind), 2), " below this one, at ", join_some(items),
        "; the data does not choose between them, so sample the posterior, or try a kernel that can hold both"});
}

HAWKES_API std::string describe_intervals(const Fit& fit) {
  std::vector<std::string> names;
  bool all = true;
  for (const Estimate& estimate : fit.estimates) {
    if (estimate.profiled) names.push_back(estimate.name);
    all = all && (estimate.profiled || estimate.condition != Condition::estimated);
  }
  return names.empty() ? "" : all ? "intervals by profile" : concat({"intervals by profile for ", join_some(names)});
}

HAWKES_API std::string describe_smoothing(const Fit& fit) {
  if (!fit.effective_parameters) return "";
  std::string text = format_fixed(*fit.effective_parameters, 1) + " effective parameters";
  for (const auto& [name, value] : fit.penalty_scales) text += concat({"; ", name, " ", format_number(value, 2)});
  return text;
}

HAWKES_API std::vector<std::vector<std::string>> fit_rows(const Fit& fit) {
  std::vector<std::vector<std::string>> rows{{"parameter", "estimate", "std. error", "2.5%", "97.5%"}};
  const auto add = [&](const Estimate& e, const char* note) {
    const bool fixed =
        e.condition == Condition::estimated && e.standard_error == 0;  // as what follows from fixed values is
    const bool known = e.condition == Condition::estimated && !fixed;
    rows.push_back(
        {e.name + note, format_number(e.value, 6),
         known ? format_number(e.standard_error, 3) : std::string(to_string(fixed ? Condition::fixed : e.condition))});
    for (const double end : {e.lower, e.upper}) rows.back().push_back(known ? format_number(end, 6) : "");
  };
  for (const Estimate& estimate : fit.estimates) {
    if (!is_slope(estimate.name)) add(estimate, "");
  }
  for (const Estimate& estimate : fit.derived_estimates) add(estimate, " (derived)");
  return rows;
}

}  // namespace detail

HAWKES_API std::string to_table(const Fit& fit, const Units& units) {
  using namespace detail;
  const std::string intervals = describe_intervals(fit);
  return concat({fit.method,
                 ": ",
                 to_string(fit.status),
                 " after ",
                 fit.iterations,
                 " iterations",
                 intervals.empty() ? "" : "; ",
                 intervals,
                 "\n",
                 format_table(with_units(fit_rows(fit), units)),
                 "log-likelihood ",
                 format_fixed(fit.log_likelihood, 3),
                 ", AIC ",
                 format_fixed(fit.aic, 3),
                 ", BIC ",
                 format_fixed(fit.bic, 3),
                 "\n",
                 describe_smoothing(fit),
                 fit.effective_parameters ? "\n" : "",
                 fit.criteria_comparable ? "" : concat({incomparable_note, "\n"}),
                 fit.sum_error ? describe(*fit.sum_error) + "\n" : ""});
}

HAWKES_API std::ostream& operator<<(std::ostream& out, const Fit& fit) {
  return detail::print_result(out, to_table(fit), fit.warnings);
}

}  // namespace hawkes
