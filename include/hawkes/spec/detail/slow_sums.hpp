// The notice that exact sums would take long.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>

#include "hawkes/linear/cost.hpp"
#include "hawkes/spec/detail/inputs.hpp"

namespace hawkes::detail::spec {

inline std::string duration_in_words(double seconds) {
  if (seconds < 120) return show(seconds, 2) + " s";
  if (seconds < 6000) return show(seconds / 60, 2) + " minutes";
  return seconds < 3e5 ? show(seconds / 3600, 2) + " hours" : show(seconds / 86400, seconds < 8e6 ? 2 : 5) + " days";
}

/// Returns about how many values of the likelihood an analysis needs, apart from those of a fit.
inline double values_needed(const Inputs& inputs) {
  const Arguments& a = inputs.a;
  double values = a.is("loglik") ? static_cast<double>(a.repeat) : a.is("report") ? 1 : 0;
  if (inputs.task.samples)
    values += static_cast<double>(a.chains.value_or(4)) *
              (a.sampler == "surrogate" ? 25 : static_cast<double>(a.draws.value_or(1000)));
  if (!a.is("score")) return values;
  const auto times = inputs.data.events.time();
  const double from = inputs.time_of(a.from).value_or(-infinity);
  return values + static_cast<double>(std::count_if(times.begin(), times.end(), [&](double t) { return t > from; })) /
                      static_cast<double>(std::max<std::size_t>(times.size(), 1));
}

/// Says so at once if the exact sums of an analysis would take over a minute.
inline void note_slow_sums(const Inputs& inputs) {
  constexpr double patience = 60;
  // A search takes some tens of Hessians. Finishing one takes two, and its diagnostics take a value.
  constexpr double search = 20;
  constexpr double finish = 2;
  const Arguments& a = inputs.a;
  const Task& task = inputs.task;
  // A device's speed is not known before it runs.
  if (task.typed || a.backend == "opencl" || a.is("simulate") || a.method == "moments") return;
  const double values = values_needed(inputs);
  // All the pairs of so few events take seconds.
  if (std::pow(static_cast<double>(inputs.data.events.size()), 2) * (values + 4 * search) < 1e9) return;
  LikelihoodOptions options = inputs.options;
  const bool far = options.summation == Summation::far_field && options.tolerance > 0;
  if (far) options.summation = Summation::automatic;
  const SumCost cost =
      exact_cost(inputs.model(), inputs.data.events, inputs.initial.with(inputs.values), options, inputs.backend);
  Context& context = inputs.context;
  if (a.is("fit") && !a.per_event.empty() && cost.value_seconds > patience)
    context.note(
        concat({"note: `per_event` finds parents by exact sums whatever `summation` says, which will take over ",
                duration_in_words(cost.value_seconds)}));
  const bool smooth = cost.far_pairs > cost.pairs / 2;
  if (far && smooth) return;
  double seconds = values * cost.value_seconds;
  const double fit = (cost.searches_far ? finish : search) * cost.hessian_seconds + cost.value_seconds;
  const bool fits = task.fits || task.backtests;
  if (fits && !cost.ends_exactly)
    context.note(concat({"note: ending a fit on exact sums would take about ", duration_in_words(fit),
                         ", so it will end as with `summation=far-field`; `summation=exact` waits for them"}));
  if ((fits && cost.ends_exactly) || task.samples) seconds += fit;
  if (seconds <= patience) return;
  context.note(
      concat({"note: exact sums will take ", task.backtests ? "many times " : "about ", duration_in_words(seconds),
              smooth ? concat({"; `summation=far-field`", options.tolerance == 0 ? " without `tolerance=0`" : "",
                               " is far faster, with rates off by about 1e-4"})
                     : "; the kernel is not smooth, so it has no far field"}));
}

}  // namespace hawkes::detail::spec
