// Maximum likelihood and EM for a model with many types.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/multivariate/likelihood.hpp"
#include "hawkes/multivariate/search.hpp"
#include "hawkes/multivariate/spectral_radius.hpp"

namespace hawkes {
namespace detail {

/// The kernel's parameters, from a few EM steps at each of several time scales on the first part of the events.
inline Vector pilot_kernel(const MultivariateLikelihood& likelihood, const MultivariateFitOptions& options) {
  const TypedEngine& whole = engine_of(likelihood);
  const TypedCatalogue& events = whole.events();
  const std::size_t wanted = 10000 + 400 * events.types();
  std::size_t end = 0;
  Window window = likelihood.options().window;
  for (std::size_t s = 0, taken = 0; s < events.segments.size() && (taken < wanted || end == 0); ++s) {
    const Segment& segment = events.segments[s];
    taken += segment.end - segment.scored;
    if (segment.end_time > segment.start_time) end = segment.end;
    if (events.segments.size() == 1 && taken > 2 * wanted &&
        events.t[segment.scored + wanted] > events.t[segment.scored]) {
      window.end = events.t[segment.scored + wanted];
      end = events.first_after(0, end, *window.end);
    }
  }
  const std::vector<std::size_t> positions(events.origin.data(), events.origin.data() + end);
  const TypedEngine pilot(whole.model(), {likelihood.events().select(positions), window, events.names}, 1e-4,
                          whole.executor());
  TypedSearch search(pilot, options);
  const double gap = pilot.events().duration / static_cast<double>(pilot.events().scored);
  const double longest = std::min(pilot.events().longest_lag / 4, 30 * gap * static_cast<double>(events.types()));
  const double shortest = std::max(gap / 3000, std::min(gap, pilot.events().least_gap));
  Vector best = search.guess(gap);
  double best_value = impossible;
  for (double scale = shortest; scale == shortest || scale < longest; scale *= 6) {
    if (search.free_kernel().empty()) break;
    search.begin(search.guess(scale), 3);
    if (search.path[0] > best_value) best = search.best.values;
    best_value = std::max(best_value, search.path[0]);
  }
  return {best.end() - signed_size(whole.kernel_size()), best.end()};
}

inline Vector typed_start(const MultivariateLikelihood& likelihood, const TypedSearch& search,
                          const MultivariateFitOptions& options) {
  Vector values = search.guess(1);
  if (options.start) {
    // EM cannot move a weight that is exactly 0.
    const Vector given = values_of(likelihood, *options.start);
    for (std::size_t a = 0; a < given.size(); ++a) values[a] = given[a] == 0 ? 1e-6 * values[a] : given[a];
    return search.with_fixed(std::move(values));
  }
  const Vector kernel = pilot_kernel(likelihood, options);
  std::copy(kernel.begin(), kernel.end(), values.end() - signed_size(kernel.size()));
  return values;
}

inline MultivariateFit fit_types(const MultivariateLikelihood& likelihood, const MultivariateFitOptions& options,
                                 bool by_em) {
  const TypedEngine& engine = engine_of(likelihood);
  const std::vector<Parameter>& kernel = engine.model().kernel_parameters();
  TypedSearch search(engine, options);
  search.begin(typed_start(likelihood, search, options), by_em || options.start ? 0 : 2);
  by_em ? search.run_em() : search.run_newton();
  if (by_em) search.best = engine.expand(search.best.values, 2);

  const ArrowModel model(engine, search.best, options.l1, search.free_kernel());
  Vector errors = model.standard_errors();
  const Vector& values = search.best.values;
  const std::size_t linear = values.size() - kernel.size();
  MultivariateFit fit;
  fit.method = std::string(by_em ? "EM" : "maximum likelihood");  // GCC 12 warns falsely of assigning a literal
  fit.status = search.status;
  for (std::size_t p = 0; p < kernel.size(); ++p) {
    if (is_logged(kernel[p])) errors[linear + p] *= values[linear + p];
    if (std::isfinite(errors[linear + p]) || !fit.converged()) continue;
    fit.status = FitStatus::flat;
    warn(fit.warnings, "flat", {"the likelihood is flat in ", kernel[p].name, ", which the data does not determine"});
  }
  auto count = static_cast<double>(search.free_kernel().size());
  for (std::size_t a = 0; a < linear; ++a)
    count += model.bounded(a / engine.column_size(), a % engine.column_size()) ? 0 : 1;
  fit.parameters = unflatten(likelihood.types(), kernel, values);
  fit.standard_errors = unflatten(likelihood.types(), kernel, errors);
  fit.spectral_radius = spectral_radius(fit.parameters.weights);
  fit.log_likelihood = search.best.value;
  fit.aic = 2 * count - 2 * fit.log_likelihood;
  fit.bic = count * std::log(static_cast<double>(likelihood.observations())) - 2 * fit.log_likelihood;
  fit.iterations = search.path.size() - 1;
  fit.path = std::move(search.path);
  fit.evaluations = search.evaluations;
  warn_if_explosive(fit.warnings, fit.spectral_radius);
  if (!fit.converged())
    warn(fit.warnings, "not-converged",
         {"the search ended before a maximum: ", to_string(fit.status), " after ", fit.iterations, " iterations"});
  return fit;
}

}  // namespace detail

/// Newton's method over the backgrounds, the weights and the kernel together, in parallel over target types. Weights
/// may end at exactly 0. An iteration takes O(N · K² + K⁴) time and O(K³) memory.
inline MultivariateFit maximum_likelihood(const MultivariateLikelihood& likelihood,
                                          const MultivariateFitOptions& options = {}) {
  return detail::fit_types(likelihood, options, false);
}

/// Reaches the same maximum, and no iteration lowers the penalised likelihood. Weights only approach 0.
inline MultivariateFit expectation_maximization(const MultivariateLikelihood& likelihood,
                                                const MultivariateFitOptions& options = {}) {
  return detail::fit_types(likelihood, options, true);
}

}  // namespace hawkes
