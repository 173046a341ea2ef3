// The operation `loglik`.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <sstream>
#include <string>
#include <vector>

#include "hawkes/estimation/detail/doubtful_fit.hpp"
#include "hawkes/spec/detail/estimate.hpp"
#include "hawkes/spec/detail/outputs.hpp"
#include "hawkes/spec/detail/scope.hpp"

namespace hawkes::detail::spec {

/// Every parameter moves a little each time, as under a sampler, so that no cached sum serves.
inline double median_seconds(const Likelihood& likelihood, const Parameters& values, std::size_t repeats) {
  Random random(1);
  std::vector<double> seconds;
  while (seconds.size() < repeats) {
    Parameters moved;
    for (const auto& [name, value] : values) moved.set(name, value * (1 + 1e-4 * random.normal()));
    const Stopwatch watch;
    (void)likelihood(moved);
    seconds.push_back(watch.seconds());
  }
  std::sort(seconds.begin(), seconds.end());
  return (seconds[(repeats - 1) / 2] + seconds[repeats / 2]) / 2;
}

[[noreturn]] inline void explain_zero(const Inputs& inputs, const Likelihood& likelihood) {
  const EventRates rates = likelihood.rates(inputs.values);
  std::size_t k = 0;
  while (k + 1 < rates.event.size() &&
         (rates.intensity[k] > 1e-307 || inputs.data.events.time()[rates.event[k]] < likelihood.start()))
    ++k;
  fail<NumericalError>(
      {"the log-likelihood is minus infinity: the intensity is 0, or below 1e-307, at the event in row ",
       inputs.data.rows[rates.event[k]]});
}

/// Adds the warnings about these events, and then any doubts about the fit that gave a saved model.
inline void add_warnings_and_doubts(const Inputs& inputs, std::vector<Warning> warnings) {
  if (inputs.saved) warn_of_doubts(warnings, "a fit", inputs.saved->status, inputs.saved->warnings);
  inputs.context.add_warnings(warnings);
}

inline void run_typed_loglik(const Inputs& inputs) {
  const Stopwatch watch;
  const Fitted fitted =
      assess(at_values(inputs, inputs.values, inputs.data.events, inputs.options.window), inputs.backend);
  add_warnings_and_doubts(inputs, fitted.warnings());
  const double value = fitted.log_likelihood().value();
  begin_result(inputs, fitted, concat({"log-likelihood ", show(value, 15), "\n"}))
      .update({{"log_likelihood", value}, {"seconds", watch.seconds()}});
  write_parents(inputs, fitted);
  write_intensities(inputs, fitted);
  inputs.context.result.fitted = inputs.saved ? fitted.inheriting(*inputs.saved) : fitted;
}

inline void run_loglik(const Inputs& inputs) {
  if (inputs.task.typed) return run_typed_loglik(inputs);
  const Arguments& a = inputs.a;
  if (a.repeat == 0) fail({"`repeat` must be at least 1, but is 0"});
  const Likelihood likelihood = inputs.likelihood(inputs.model());
  const Stopwatch watch;
  const double value = likelihood(inputs.values);
  const double first = watch.seconds();
  if (!std::isfinite(value)) explain_zero(inputs, likelihood);
  add_warnings_and_doubts(inputs, likelihood.warnings());
  const Plan methods = likelihood.plan(inputs.values);
  const std::string plan = (std::ostringstream() << methods).str();
  if (!a.per_event.empty())
    write_csv(a.per_event, likelihood.rates(inputs.values), inputs.data.rows, inputs.data.events);
  if (!a.intensity_out.empty()) write_intensities(inputs, {likelihood, inputs.values});
  // A slow first evaluation is as good a measure as a second one, since building the index is then a small part of it.
  const double seconds =
      a.repeat == 1 && first > 5 && !methods.error ? first : median_seconds(likelihood, inputs.values, a.repeat);
  begin_result(inputs, likelihood,
               concat({"log-likelihood ", show(value, 15), "\n", show(seconds, 3), " s an evaluation; ", plan, "\n"}))
      .update({{"log_likelihood", value}, {"seconds", seconds}, {"plan", plan}});
  add_sum_error(inputs, methods.error);
}

}  // namespace hawkes::detail::spec
