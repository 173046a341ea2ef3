#include "effects.hpp"

#include <algorithm>
#include <array>
#include <string_view>
#include <vector>

#include "input.hpp"
#include "setting.hpp"

namespace cli {
namespace {

struct Rule {
  std::string_view flags;  ///< With a space before and after each.
  bool (*holds)(const Run&);
  std::string_view otherwise;

  [[nodiscard]] bool covers(const std::string& flag) const {
    return flags.find(" " + flag + " ") != std::string_view::npos;
  }
};

bool is(const Run& r, std::string_view command) { return r.a.command == command; }
bool has(const Run& r, std::string_view family) {
  return std::find(r.families.begin(), r.families.end(), family) != r.families.end();
}
bool estimates(const Run& r) { return r.fits || r.backtests || is(r, "network") || is(r, "neural"); }
bool sweeps(const Run& r) { return has(r, "network") && estimates(r); }
bool by_likelihood(const Run& r) { return has(r, "linear") || has(r, "nonlinear"); }
bool trains(const Run& r) { return !is(r, "neural") || r.a.epochs != 0U; }

bool evaluates(const Run& r) { return !is(r, "simulate") && (!is(r, "forecast") || r.fits || !r.a.cells_out.empty()); }
bool sums(const Run& r) { return evaluates(r) && (!is(r, "residuals") || r.fits); }

bool region_matters(const Run& r) {
  if (!r.a.cells.empty() || !r.a.cells_out.empty() || !r.a.save.empty() || !r.a.catalogues_out.empty()) return true;
  if (r.background.find("grid") != std::string::npos) return !r.saved_grid;
  return r.even && !r.bounded && (!r.a.area || is(r, "simulate") || is(r, "report"));
}

bool has_tied_times(const hawkes::Events& events) {
  std::vector<double> times(events.time().begin(), events.time().end());
  std::sort(times.begin(), times.end());
  return std::adjacent_find(times.begin(), times.end()) != times.end();
}

bool is_random(const Run& r) {
  const bool resampled = r.a.time_precision.value_or(0) + r.a.place_precision.value_or(0) > 0;
  if (estimates(r) && (has(r, "network") || has(r, "neural"))) return trains(r);
  if (is(r, "residuals")) return resampled || has_tied_times(r.data.events);
  return is(r, "fit") || is(r, "score") ? resampled || (!r.a.per_event.empty() && !r.typed)
                                        : !is(r, "loglik") && trains(r);
}

bool starts_a_free_parameter(const Run& r) {
  const hawkes::Parameters held = parse_assignments(r.a.fix).with(parse_assignments(r.a.set));
  const hawkes::Parameters initial = parse_assignments(r.a.initial);
  return std::none_of(initial.begin(), initial.end(), [&](const auto& entry) { return held.contains(entry.name); });
}

/// A flag has an effect if every rule that names it holds.
constexpr std::array rules{
    // Wherever these are taken they act, or are refused with an error.
    Rule{" --json --background --temporal --spatial --mark --mark-effect --model --set --fix --per-event --save --out "
         "--l1 --checkpoint --resample-every --replicate --max-events --horizon --origin --periods --posterior "
         "--cells-out --paths --level --backtest --report --test --family --from --cycle --trend --trend-pieces "
         "--periods-file --boundary --zones --zone --zone-covariates --productivity --min-magnitude --max-magnitude "
         "--magnitude-bin --b-value --magnitudes --catalogues-out --kernel-out --edges --tie --intensity-out --check ",
         [](const Run& /*r*/) { return true; }, ""},

    Rule{" --refit ", [](const Run& r) { return !r.a.l1.empty(); }, "there is no --l1"},
    Rule{" --both-ways ", [](const Run& r) { return !r.a.edges.empty(); }, "there is no --edges"},
    Rule{" --intensity-points ", [](const Run& r) { return !r.a.intensity_out.empty(); },
         "there is no --intensity-out"},
    Rule{" --transfer ", [](const Run& r) { return has(r, "nonlinear"); }, "the model is not nonlinear"},
    Rule{" --max-lag --graph --blocks --sweeps-per-draw ", sweeps, "no network is sampled"},
    Rule{" --hidden --epochs --batch --learning-rate ", [](const Run& r) { return has(r, "neural") && estimates(r); },
         "no neural model is trained"},
    Rule{" --temporal ", [](const Run& r) { return has(r, "linear"); }, "only a linear model has a choice of kernel"},
    Rule{" --tolerance --max-iterations ", by_likelihood, "it does not apply to a network or a neural model"},
    Rule{" --tolerance ", [](const Run& r) { return has(r, "linear") || estimates(r) || is(r, "report"); },
         "a nonlinear model is scored at a fixed accuracy"},
    Rule{" --condition-on-first ",
         [](const Run& r) { return is(r, "neural") || !has(r, "neural") || r.families.size() > 1; },
         "a neural model always does"},
    Rule{" --method ", [](const Run& r) { return r.a.method != "branching" || has(r, "linear") || has(r, "network"); },
         "this model has no family tree, and is simulated by thinning"},
    Rule{" --time --clock --count --sequence --windows --type --x --y --project --time-unit --epoch --date-order "
         "--delimiter "
         "--decimal --no-header --time-precision --place-precision ",
         [](const Run& r) { return !r.a.file.empty(); }, "no file is read"},
    Rule{" --time-unit --date-order ", [](const Run& r) { return r.data.axis.unit.has_value(); },
         "the times are plain numbers"},
    Rule{" --epoch ", [](const Run& r) { return !r.data.axis.unit || r.data.epoch.has_value(); },
         "the times are written as dates"},
    Rule{" --start --end ", [](const Run& r) { return trains(r) || r.a.test.empty(); },
         "nothing is trained, and --test is scored whole"},
    Rule{" --windows ", [](const Run& r) { return !is(r, "simulate"); }, "no likelihood is computed"},

    Rule{" --x --y --project --area --region --grid --place-precision ",
         [](const Run& r) { return !r.typed || r.spatial; },
         "a model with types has no places, unless it is linear and --spatial gives it a kernel"},
    Rule{" --x --y --project --area --region --grid --place-precision ", [](const Run& r) { return r.spatial; },
         "the model has no places"},
    Rule{" --area ", [](const Run& r) { return !r.bounded; }, "the boundary has its own area"},
    Rule{" --area ", [](const Run& r) { return r.even || r.backtests; }, "this background has its own shape in space"},
    Rule{" --area ", [](const Run& r) { return !is(r, "simulate"); }, "background events fall in --region"},
    Rule{" --region ", region_matters, "--area, the boundary or the background settles where events fall"},
    Rule{" --grid ", [](const Run& r) { return !r.saved_grid; }, "the saved model has its own grid"},
    Rule{" --mark-reference --mark-rate ", [](const Run& r) { return r.marked; }, "the model has no marks"},

    Rule{" --condition-on-first ", evaluates, "no likelihood is computed"},
    Rule{" --tolerance --summation --devices --precision --device-speedup ", sums, "no likelihood is computed"},
    Rule{" --summation ", [](const Run& r) { return r.a.summation != "far-field" || r.a.tolerance != 0.0; },
         "--tolerance 0 sums all pairs"},
    Rule{" --backend ",
         [](const Run& r) { return r.a.backend != "opencl" || (sums(r) && (r.fits || !is(r, "score"))); },
         "simulation, scores and residuals run on the host"},
    Rule{" --backend --threads ", [](const Run& r) { return r.a.method != "thinning"; }, "thinning runs on one thread"},
    Rule{" --threads ", [](const Run& r) { return r.a.backend != "serial"; }, "the serial backend has one thread"},
    Rule{" --seed ", is_random, "nothing here is random"},
    Rule{" --prior ", [](const Run& r) { return !r.typed || r.samples; }, "it does not apply to a fit with types"},
    Rule{" --summation --repeat --bin-width --burn-in --basis-memory ", [](const Run& r) { return !r.typed; },
         "it does not apply to a model with types"},

    Rule{" --intervals ", [](const Run& r) { return !r.typed || has(r, "nonlinear"); },
         "it does not apply to this model with types"},
    Rule{" --initial ", [](const Run& r) { return r.fits || r.samples || r.backtests; }, "nothing is estimated"},
    Rule{" --initial ", starts_a_free_parameter, "it names a parameter that is fixed"},
    Rule{" --initial --max-iterations --intervals ", [](const Run& r) { return r.a.method != "moments"; },
         "it does not apply to the method of moments"},
    Rule{" --intervals ", [](const Run& r) { return r.fits; }, "nothing is fitted"},
    Rule{" --method ", [](const Run& r) { return r.a.method != "sample" || r.samples; }, "--posterior gives the draws"},
    Rule{" --prior ", [](const Run& r) { return r.samples || is(r, "fit"); }, "no posterior is sampled"},
    Rule{" --chains --draws --warmup ", [](const Run& r) { return r.samples || sweeps(r); }, "no posterior is sampled"},
    Rule{" --sampler --target-ess ", [](const Run& r) { return r.samples; }, "no posterior is sampled"},
    Rule{" --metric --target-acceptance --max-tree-depth ",
         [](const Run& r) {
           return r.samples && (r.a.sampler == "nuts" || (r.a.sampler.empty() && (r.flexible || r.typed)));
         },
         "the no-U-turn sampler does not run"},
    Rule{" --basis-memory ", [](const Run& r) { return r.flexible; }, "no kernel is flexible"},
    Rule{" --basis-memory ",
         [](const Run& r) { return sums(r) && (r.fits || (!is(r, "score") && !is(r, "forecast"))); },
         "no sums are kept"},
    Rule{" --device-speedup ", [](const Run& r) { return r.spatial; }, "the model has no places"},
    Rule{" --backend --devices --precision --device-speedup ",
         [](const Run& r) {
           return r.a.backend != "opencl" || !r.flexible || r.a.temporal.size() > 1 || r.terms > 1 ||
                  r.background.find("smooth") != std::string::npos;
         },
         "a flexible kernel is summed on the host"},
    Rule{" --checkpoint-seconds ", [](const Run& r) { return !r.a.checkpoint.empty(); }, "there is no --checkpoint"},

    Rule{" --cells ", [](const Run& r) { return r.a.json || !r.a.cells_out.empty(); },
         "cells are given only in --json and --cells-out"},
    Rule{" --steady-level ", [](const Run& r) { return r.drifts; }, "this background's level is steady in any case"},
    Rule{" --simulate-gap ", [](const Run& r) { return r.gap; }, "no --origin lies after the end of the data"},
    Rule{" --first-origin --step ", [](const Run& r) { return r.backtests; }, "there is no --backtest"},
    Rule{" --validation --batch --learning-rate ", trains, "nothing is trained"},
};

}  // namespace

Run Input::run() const {
  const Arguments& a = arguments;
  // The flags that made some draws may be given again.
  const bool own_grid = saved && saved->grid &&
                        !(a.model_file.empty() &&
                          a.grid == std::to_string(saved->grid->columns()) + "," + std::to_string(saved->grid->rows()));
  Run planned{a,
              data,
              typed(),
              families[0] == "linear" && choice.spatial != "none",
              choice.marks.used(),
              own_grid,
              choice.background};
  planned.families = families;
  planned.even = !has_factor(choice.background, hawkes::policy_names().placed) && !choice.zones;
  std::string kernels = choice.temporal + choice.spatial;
  for (const std::string& other : a.temporal) kernels += other;
  planned.flexible = kernels.find(hawkes::Flexible::name) != std::string::npos;
  planned.terms = std::max(split(choice.temporal, '+').size(), split(choice.spatial, '+').size());
  planned.bounded = choice.boundary.has_value();
  planned.drifts = !typed() && (follows_calendar(choice) || choice.zones || has_factor(choice.background, {"map"})) &&
                   choice.background.find("smooth") == std::string::npos;
  // A report describes a saved model as it stands, unless it is asked to estimate.
  const bool reports_anew = a.command == "report" && (a.model_file.empty() || !a.method.empty());
  planned.fits = a.command == "fit" || reports_anew;
  planned.samples =
      a.command == "sample" || (reports_anew && families[0] == "linear" &&
                                (typed() ? a.method == "sample" : a.method != "ml") && a.posterior.empty());
  planned.backtests = a.command == "backtest" || a.with_backtest;
  if (const auto origin = parse_time(a.origin)) {
    const auto times = data.events.time();
    planned.gap = options.window.end
                      ? *origin > *options.window.end
                      : std::all_of(times.begin(), times.end(), [&](double time) { return time < *origin; });
  }
  if ((a.command == "forecast" || a.command == "score" || a.command == "residuals") && a.posterior.empty()) {
    const std::size_t needed = model().parameters(std::max<std::size_t>(1, types().size())).size();
    planned.fits = needed > 0 ? values.size() < needed : !saved && !values.contains("max_lag");
  }
  return planned;
}

bool has_rule(const std::string& flag) {
  return std::any_of(rules.begin(), rules.end(), [&](const Rule& rule) { return rule.covers(flag); });
}

void warn_of_ignored_flags(const Run& run) {
  for (const std::string& flag : run.a.given) {
    const auto* const broken = std::find_if(rules.begin(), rules.end(),
                                            [&](const Rule& rule) { return rule.covers(flag) && !rule.holds(run); });
    if (broken != rules.end()) warn({{"ignored-option", flag + " has no effect: " + std::string(broken->otherwise)}});
  }
}

}  // namespace cli
