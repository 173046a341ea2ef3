// What each option needs from the other options and from the data in order to act. The capability table says which
// families and estimators have a use for it.
#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/spec/capabilities.hpp"
#include "hawkes/spec/detail/capability_table.hpp"

namespace hawkes::detail::spec {

struct OptionCondition {
  std::string_view options;  ///< With spaces between.
  Predicate holds;
  std::string_view otherwise;

  [[nodiscard]] bool fails(std::string_view option, const Task& task) const {
    return is_among(option, split(options, ' ')) && !holds(task);
  }
};

inline bool estimates(const Task& t) { return t.fits || t.backtests || t.a.is("network") || t.a.is("neural"); }
inline bool samples_network(const Task& t) { return t.has("network") && estimates(t); }
inline bool trains(const Task& t) { return !t.a.is("neural") || t.a.epochs != 0U; }
inline bool evaluates(const Task& t) {
  return !t.a.is("simulate") && (!t.a.is("forecast") || t.fits || !t.a.cells_out.empty());
}
inline bool sums_kernels(const Task& t) { return evaluates(t) && (!t.a.is("residuals") || t.fits); }
inline bool fits_without_types(const Task& t) { return t.a.is("fit") && !t.typed; }

inline bool region_matters(const Task& t) {
  if (!t.a.cells.empty() || !t.a.cells_out.empty() || !t.a.save.empty() || !t.a.catalogues_out.empty()) return true;
  if (t.has_factor("grid")) return !t.saved_grid;
  return t.even && !t.bounded && (!t.a.area || t.a.is("simulate") || t.a.is("report"));
}

inline bool has_tied_times(const Events& events) {
  std::vector<double> times(events.time().begin(), events.time().end());
  std::sort(times.begin(), times.end());
  return std::adjacent_find(times.begin(), times.end()) != times.end();
}

inline bool is_random(const Task& t) {
  const bool resampled = t.a.time_precision.value_or(0) + t.a.place_precision.value_or(0) > 0;
  if (estimates(t) && (t.has("network") || t.has("neural"))) return trains(t);
  if (t.a.is("residuals")) return resampled || has_tied_times(t.data.events);
  return t.a.is("fit") || t.a.is("score") ? resampled || (!t.a.per_event.empty() && !t.typed)
                                          : !t.a.is("loglik") && trains(t);
}

inline bool starts_only_free_parameters(const Task& t) {
  const Parameters held = parse_assignments(t.a.fix).with(parse_assignments(t.a.set));
  const Parameters initial = parse_assignments(t.a.initial);
  return std::none_of(initial.begin(), initial.end(), [&](const auto& entry) { return held.contains(entry.name); });
}

inline bool ties_more_than_shapes(const Task& t) {
  return std::any_of(t.a.tie.begin(), t.a.tie.end(), [](const std::string& tie) { return tie != "shapes"; });
}

// clang-format off
/// An option is refused unless every row that names it holds. The text follows "needs".
inline constexpr auto requirements = std::to_array<OptionCondition>({
    {"devices precision device_speedup", HAWKES_WHEN(t.a.backend == "opencl"), "`backend=opencl`"},
    {"grid", HAWKES_WHEN(t.has_factor("grid")), "`background=grid`"},
    {"zone_covariates", HAWKES_WHEN(t.gives("zones")), "`zones`"},
    {"blocks", HAWKES_WHEN(t.a.graph == "blocks" || !t.has("network")), "`graph=blocks`"},
    {"prior", HAWKES_WHEN(t.a.method == "mode" || !fits_without_types(t)), "`method=mode`"},
    {"bin_width burn_in", HAWKES_WHEN(t.a.method == "moments" || !fits_without_types(t)), "`method=moments`"},
    {"cells cells_out", HAWKES_WHEN(t.spatial || !t.typed), "`spatial` in a model with types"},
    {"resample_every",
     HAWKES_WHEN(t.a.sampler != "surrogate" && t.a.time_precision.value_or(0) + t.a.place_precision.value_or(0) != 0),
     "`time_precision` or `place_precision`, and an exact sampler"},
});

/// An option has an effect if every row that names it holds. The first that does not gives the reason.
inline constexpr auto effects = std::to_array<OptionCondition>({
    {"refit", HAWKES_WHEN(!t.a.l1.empty()), "there is no `l1`"},
    {"both_ways", HAWKES_WHEN(!t.a.edges.empty()), "there is no `edges`"},
    {"tie", HAWKES_WHEN(t.shaped || ties_more_than_shapes(t)), "the background has no cycle, trend or covariate to share"},
    {"intensity_points", HAWKES_WHEN(!t.a.intensity_out.empty()), "there is no `intensity_out`"},
    {"transfer", HAWKES_WHEN(t.has("nonlinear")), "the model is not nonlinear"},
    {"max_lag graph blocks sweeps_per_draw", samples_network, "no network is sampled"},
    {"hidden epochs batch learning_rate", HAWKES_WHEN(t.has("neural") && estimates(t)), "no neural model is trained"},
    {"temporal", HAWKES_WHEN(t.has("linear")), "only a linear model has a choice of kernel"},
    {"tolerance", HAWKES_WHEN(t.has("linear") || estimates(t) || t.a.is("report")),
     "a nonlinear model is scored at a fixed accuracy"},
    {"condition_on_first", HAWKES_WHEN(t.a.is("neural") || !t.has("neural") || t.families.size() > 1),
     "a neural model always does"},
    {"method", HAWKES_WHEN(t.a.method != "branching" || t.has("linear") || t.has("network")),
     "this model has no family tree, and is simulated by thinning"},
    {"time clock count sequence windows type x y project time_unit epoch date_order delimiter decimal no_header",
     HAWKES_WHEN(!t.a.file.empty()), "no file is read"},
    {"time_precision place_precision", HAWKES_WHEN(t.context.has_events()), "no file is read"},
    {"time_unit date_order", HAWKES_WHEN(t.data.axis.unit.has_value()), "the times are plain numbers"},
    {"epoch", HAWKES_WHEN(!t.data.axis.unit || t.data.epoch), "the times are written as dates"},
    {"start end", HAWKES_WHEN(trains(t) || t.a.test.empty()), "nothing is trained, and `test` is scored whole"},
    {"windows", HAWKES_WHEN(!t.a.is("simulate") || t.data.events.sequences().names.size() > 1), "no likelihood is computed"},
    {"x y project area region grid place_precision", HAWKES_WHEN(!t.typed || t.spatial),
     "a model with types has no places, unless it is linear and `spatial` gives it a kernel"},
    {"x y project area region grid place_precision device_speedup", HAWKES_WHEN(t.spatial), "the model has no places"},
    {"area", HAWKES_WHEN(!t.bounded), "the boundary has its own area"},
    {"area", HAWKES_WHEN(t.even || t.backtests), "this background has its own shape in space"},
    {"area", HAWKES_WHEN(!t.a.is("simulate")), "background events fall in `region`"},
    {"region", region_matters, "`area`, the boundary or the background settles where events fall"},
    {"grid", HAWKES_WHEN(!t.saved_grid), "the saved model has its own grid"},
    {"mark_reference mark_rate", HAWKES_WHEN(t.marks.used()), "the model has no marks"},
    {"condition_on_first", evaluates, "no likelihood is computed"},
    {"tolerance summation devices precision device_speedup", sums_kernels, "no likelihood is computed"},
    {"summation", HAWKES_WHEN(t.a.summation != "far-field" || t.a.tolerance != 0.0), "`tolerance=0` sums all pairs"},
    {"backend", HAWKES_WHEN(t.a.backend != "opencl" || (sums_kernels(t) && (t.fits || !t.a.is("score")))),
     "simulation, scores and residuals run on the host"},
    {"devices precision device_speedup", HAWKES_WHEN(why_ignored("backend", t).empty()),
     "a flexible kernel is summed on the host"},
    {"backend threads", HAWKES_WHEN(t.a.method != "thinning"), "thinning runs on one thread"},
    {"threads", HAWKES_WHEN(t.a.backend != "serial"), "the serial backend has one thread"},
    {"seed", is_random, "nothing here is random"},
    {"repeat bin_width burn_in basis_memory", HAWKES_WHEN(!t.typed), "it does not apply to a model with types"},
    {"initial", HAWKES_WHEN(t.fits || t.samples || t.backtests), "nothing is estimated"},
    {"initial", starts_only_free_parameters, "it names a parameter that is fixed"},
    {"intervals", HAWKES_WHEN(t.fits), "nothing is fitted"},
    {"method", HAWKES_WHEN(t.a.method != "sample" || t.samples), "`posterior` gives the draws"},
    {"prior", HAWKES_WHEN(t.a.method == "mode" || !t.a.is("fit")), "there is no `method=mode`"},
    {"prior", HAWKES_WHEN(t.samples || t.a.is("fit")), "no posterior is sampled"},
    {"chains draws warmup", HAWKES_WHEN(t.samples || samples_network(t)), "no posterior is sampled"},
    {"sampler target_ess", HAWKES_WHEN(t.samples), "no posterior is sampled"},
    {"metric target_acceptance max_tree_depth",
     HAWKES_WHEN(t.samples && (t.a.sampler == "nuts" || (t.a.sampler.empty() && (t.flexible || t.typed)))),
     "the no-U-turn sampler does not run"},
    {"basis_memory", HAWKES_WHEN(t.flexible), "no kernel is flexible"},
    {"basis_memory", HAWKES_WHEN(sums_kernels(t) && (t.fits || (!t.a.is("score") && !t.a.is("forecast")))),
     "no sums are kept"},
    {"checkpoint_seconds", HAWKES_WHEN(!t.a.checkpoint.empty()), "there is no `checkpoint`"},
    {"cells", HAWKES_WHEN(!t.context.options.text_only || !t.a.cells_out.empty()),
     "cells are given only in JSON and in `cells_out`"},
    {"steady_level", HAWKES_WHEN(t.drifts), "this background's level is steady in any case"},
    {"simulate_gap", HAWKES_WHEN(t.gap), "no `origin` lies after the end of the data"},
    {"first_origin step", HAWKES_WHEN(t.backtests), "there is no `backtest`"},
    {"validation batch learning_rate", trains, "nothing is trained"},
});
// clang-format on

#undef HAWKES_WHEN

/// Throws InvalidInput if the capability table refuses the task, or an option lacks another that it needs.
inline void refuse_conflicts(const Task& task) {
  refuse_unsupported(task);
  for (const std::string& option : task.a.given) {
    for (const OptionCondition& row : requirements) {
      if (row.fails(option, task)) fail({"`", option, "` needs ", row.otherwise});
    }
  }
}

/// Returns the warning `ignored-option` for each option that was given and has no effect.
inline std::vector<Warning> ignored_options(const Task& task) {
  std::vector<Warning> warnings;
  for (const std::string& option : task.a.given) {
    std::string reason = why_ignored(option, task);
    for (const OptionCondition& row : effects) {
      if (reason.empty() && row.fails(option, task)) reason = row.otherwise;
    }
    if (!reason.empty()) warn(warnings, "ignored-option", {"`", option, "` has no effect: ", reason});
  }
  return warnings;
}

}  // namespace hawkes::detail::spec
