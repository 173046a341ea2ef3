// The capability table. It gives the refusals, the warnings about options that a family has no use for, and the table
// in docs/capabilities.md. A test runs every cell.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>

#include "hawkes/spec/capabilities.hpp"
#include "hawkes/spec/detail/task.hpp"

namespace hawkes::detail::spec {

using Predicate = bool (*)(const Task&);

struct CapabilityColumn {
  std::string_view name;
  Predicate applies;
  std::string_view phrase;       ///< Completes "... does not apply to".
  std::string_view advice = {};  ///< Follows a refusal.
};

/// The families come first. A backtest may have several, and takes any feature that one of them supports.
inline constexpr std::size_t family_columns = 5;

#define HAWKES_WHEN(condition) [](const Task& t) -> bool { return condition; }

inline constexpr auto capability_columns = std::to_array<CapabilityColumn>({
    {"linear", HAWKES_WHEN(t.has("linear") && !t.linear_has_types), "a linear model without types"},
    {"types", HAWKES_WHEN(t.has("linear") && t.linear_has_types), "events with types"},
    {"nonlinear", HAWKES_WHEN(t.has("nonlinear")), "the nonlinear family"},
    {"network", HAWKES_WHEN(t.has("network")), "the network family"},
    {"neural", HAWKES_WHEN(t.has("neural")), "the neural family"},
    {"EM", HAWKES_WHEN(t.a.method == "em" && !t.typed), "EM", "; use `method=ml`"},
    {"EM, types", HAWKES_WHEN(t.a.method == "em" && t.typed), "EM with types", "; use `method=ml`"},
    {"moments", HAWKES_WHEN(t.a.method == "moments"), "the method of moments",
     ", which needs a constant or decaying background, an exponential kernel, `spatial=none` and no marks"},
    {"sampling", HAWKES_WHEN(t.a.is("sample") && !t.typed), "sampling"},
    {"sampling, types", HAWKES_WHEN(t.a.is("sample") && t.typed), "sampling with types"},
    {"flexible kernel", HAWKES_WHEN(t.flexible&& t.has("linear") && t.a.temporal.size() < 2), "a flexible kernel"},
});

struct CapabilityRow {
  /// For each column: + supported, - refused, i ignored with a warning, . not applicable. Spaces only align them.
  std::string_view cells;
  std::string_view feature;
  std::string_view option;
  /// Whether a task asks for the feature. If this is null, it does when the option is given.
  Predicate asked = nullptr;
  std::string_view advice = {};  ///< Follows a refusal by a family.

  [[nodiscard]] Support support(std::size_t column) const {
    std::string marks(cells);
    std::erase(marks, ' ');
    return static_cast<Support>(std::string_view("+-i.").find(marks.at(column)));
  }

  [[nodiscard]] bool is_asked(const Task& task) const { return asked != nullptr ? asked(task) : task.gives(option); }
};

/// Whether a model has a sum other than a flexible kernel's, which a device could take.
inline bool has_other_sums(const Task& t) { return t.terms > 1 || t.background.find("smooth") != std::string::npos; }

inline bool names_kernel(const Task& t, std::string_view name) {
  return !t.a.temporal.empty() && t.a.temporal[0].find(name) != std::string::npos;
}

// clang-format off
inline constexpr auto capability_rows = std::to_array<CapabilityRow>({
    // linear, types, nonlinear, network, neural; EM, with types; moments; sampling, with types; flexible kernel
    {"++--- ++ - ++ +", "places", "spatial", HAWKES_WHEN(t.spatial || (!t.a.spatial.empty() && t.a.spatial != "none"))},
    {"++iii ++ - ++ .", "a kernel with a shape", "temporal=weibull",
     HAWKES_WHEN(names_kernel(t, "weibull") || names_kernel(t, "gamma") || names_kernel(t, "power-law") || names_kernel(t, "omori"))},
    {"++iii ++ - ++ +", "several terms", "temporal=A+B", HAWKES_WHEN(names_kernel(t, "+") || names_kernel(t, "exponentials"))},
    {"++iii -- - +- +", "a flexible kernel", "temporal=flexible", HAWKES_WHEN(names_kernel(t, "flexible"))},
    {"++--- ++ - ++ +", "marks", "mark", HAWKES_WHEN(t.marks.used())},
    {"++--- ++ - ++ -", "marks that widen the kernel", "mark_effect=spread", HAWKES_WHEN(t.marks.spread)},
    {"+---- +- - +- +", "a law of magnitudes", "max_magnitude", HAWKES_WHEN(wants_law(t.a))},
    {"++--- ++ - ++ +", "covariates of productivity", "productivity"},
    {"+---- +- + +- +", "a decaying background", "background=decaying", HAWKES_WHEN(t.has_factor("decaying"))},
    {"+---- +- - +- +", "a smoother in time", "background=smooth-time", HAWKES_WHEN(t.has_factor("smooth-time"))},
    {"+---- +- - +- +", "a smoother in space and time", "background=smooth-space-time",
     HAWKES_WHEN(t.has_factor("smooth-space-time"))},
    {"+---- +- - +- +", "a grid", "background=grid", HAWKES_WHEN(t.has_factor("grid"))},
    {"++--- ++ - ++ +", "a map", "background=map", HAWKES_WHEN(t.has_factor("map"))},
    {"++--- +- - ++ +", "cycles", "cycle"},
    {"++--- +- - ++ +", "a trend", "trend", HAWKES_WHEN(t.a.trend || t.a.trend_pieces)},
    {"++--- +- - ++ +", "covariates by period", "periods_file"},
    {"++--- ++ - ++ +", "zones", "zones"},
    {"++--- ++ - ++ +", "a boundary", "boundary"},
    {"+++++ ++ + ++ +", "several sequences", "sequence"},
    {"-+--- -+ - -+ -", "listed pairs of types", "edges", nullptr, "; it needs `type`"},
    {"-+--- -+ - -+ -", "values that types share", "tie", nullptr, "; it needs `type`"},
    {"-+--- -+ - .. -", "an L1 penalty", "l1", nullptr, "; it needs `type`"},
    {"+++-- ++ + ++ +", "fixed values", "fix", HAWKES_WHEN(t.gives("fix") && (t.a.is("fit") || t.a.is("sample")))},
    {"+++-- ++ i ++ +", "starting values", "initial"},
    {"+++ii ++ i .. +", "a choice of intervals", "intervals"},
    {"+++ii ++ i .. +", "a limit on iterations", "max_iterations"},
    {"++--- ++ . .. -", "EM", "method=em", HAWKES_WHEN(t.a.method == "em")},
    {"+---- .. + .. -", "the method of moments", "method=moments", HAWKES_WHEN(t.a.method == "moments")},
    {"+++-- .. . .. +", "the posterior mode", "method=mode", HAWKES_WHEN(t.a.method == "mode")},
    {"++-+- .. . .. +", "a posterior in a report", "method=sample", HAWKES_WHEN(t.a.method == "sample")},
    {"+-... .. . +- -", "repeated resampling", "resample_every"},
    {"+---- .. . .. +", "simulating a file's own window", "replicate", HAWKES_WHEN(t.a.replicate)},
    {"++--- ++ + .. +", "results for each event", "per_event"},
    {"++--- ++ + ++ +", "a file of the kernels", "kernel_out"},
    {"-+-+- -+ - .. -", "a file of the weights between types", "out", HAWKES_WHEN(t.a.is("fit") && t.gives("out")),
     "; it needs `type`"},
    {"+++ii ++ + ++ +", "a tolerance", "tolerance"},
    {"+iiii +i + +i +", "a choice of summation", "summation"},
    {"+---- +- + +- i", "OpenCL devices", "backend=opencl", HAWKES_WHEN(t.a.backend == "opencl" && !has_other_sums(t)),
     "; use the serial and OpenMP backends"},
    {"+---- +- - +- +", "OpenCL devices, with a smoother or several terms", "backend=opencl",
     HAWKES_WHEN(t.a.backend == "opencl" && has_other_sums(t)), "; use the serial and OpenMP backends"},
});
// clang-format on

/// Returns a column that gives the row this verdict in the task, or null. The families give it only if none of them
/// does better.
inline const CapabilityColumn* column_with(Support verdict, const CapabilityRow& row, const Task& task) {
  const CapabilityColumn* found = nullptr;
  bool outdone = false;
  for (std::size_t k = 0; k < capability_columns.size() && row.is_asked(task); ++k) {
    if (!capability_columns[k].applies(task)) continue;
    const Support support = row.support(k);
    if (k < family_columns && support != verdict && support != Support::refused) outdone = true;
    if (k >= family_columns && outdone) std::tie(found, outdone) = std::pair(nullptr, false);
    if (support == verdict && found == nullptr) found = &capability_columns[k];
  }
  return outdone ? nullptr : found;
}

/// Throws InvalidInput for the first feature that the task asks for and the table refuses.
inline void refuse_unsupported(const Task& task) {
  for (const CapabilityRow& row : capability_rows) {
    const CapabilityColumn* const column = column_with(Support::refused, row, task);
    if (column == nullptr) continue;
    // A feature may come from a saved model or from the file's columns, and then no option names it.
    const std::string_view name = row.option.substr(0, row.option.find('='));
    const bool by_option = task.gives(name) && name != "temporal";
    // Advice to add types would not help any family but the first.
    const bool helps =
        column->advice.empty() && (column == capability_columns.data() || row.support(1) == Support::refused);
    fail({by_option ? concat({"`", row.option, "`"}) : concat({"a model with ", row.feature}), " does not apply to ",
          column->phrase, column->advice, helps ? row.advice : ""});
  }
}

/// Returns why the table ignores an option in this task, or an empty text if it does not.
inline std::string why_ignored(std::string_view option, const Task& task) {
  for (const CapabilityRow& row : capability_rows) {
    if (row.option.substr(0, row.option.find('=')) != option) continue;
    if (const CapabilityColumn* const column = column_with(Support::ignored, row, task))
      return concat({"it does not apply to ", column->phrase});
  }
  return {};
}

}  // namespace hawkes::detail::spec
