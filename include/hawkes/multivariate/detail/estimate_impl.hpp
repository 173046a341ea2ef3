// The definitions behind multivariate/estimate.hpp.
#pragma once

#include <cmath>
#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/penalty.hpp"
#include "hawkes/multivariate/estimate.hpp"

namespace hawkes::detail {

/// EM cannot move a weight that is exactly 0.
inline Vector given_start(const MultivariateLikelihood& likelihood, const TypedSearch& search,
                          const MultivariateParameters& start) {
  Vector values = search.guess(1);
  const Vector given = values_of(likelihood, start);
  for (std::size_t a = 0; a < given.size(); ++a) values[a] = given[a] == 0 ? 1e-6 * values[a] : given[a];
  return search.with_fixed(std::move(values));
}

/// Where there are several starts Newton's method picks the basin, because EM can crawl for long in one that will lose.
inline TypedMaxima search_types(const MultivariateLikelihood& likelihood, const MultivariateFitOptions& options,
                                bool by_em) {
  const TypedEngine& engine = engine_of(likelihood);
  TypedSearch search(engine, options);
  const std::vector<Vector> starts = options.start
                                         ? std::vector<Vector>{given_start(likelihood, search, *options.start)}
                                         : kernel_starts(engine, options);
  TypedMaxima found;
  found.start = starts[0];
  if (!by_em || starts.size() > 1) found = climb_types(engine, options, starts, options.start ? 0 : 2);
  if (!by_em || found.status == FitStatus::cancelled) return found;
  const auto run_em = [&](const Vector& start) {
    search.status = FitStatus::iteration_limit;
    search.begin(start, 0);
    search.run_em();
  };
  run_em(found.start);
  if (!found.path.empty() && search.status != FitStatus::cancelled &&
      (search.path.back() < found.path.back() - 1e-2 || search.status == FitStatus::collapsed))
    run_em(found.best.values);
  search.best = engine.expand(search.best.values, 2);
  found.evaluations += search.evaluations;
  found.take(search);
  return found;
}

inline void review_fit(const MultivariateLikelihood& likelihood, const TypedMaxima& found, double weights,
                       MultivariateFit& fit) {
  const TypedEngine& engine = engine_of(likelihood);
  const LagFamily& family = lag_family_of(engine.model());
  append(fit.warnings, review_types(likelihood.events(), engine.events(), family,
                                    Values(found.best.values).last(engine.kernel_size()), fit.log_likelihood, weights));
  warn_if_overfit(fit.warnings, found.best, fit.parameters.weights, fit.spectral_radius, fit.l1);
  warn_if_explosive(fit.warnings, fit.spectral_radius);
  const LagShape best = LagShape::of(lags_of(engine.model(), fit.parameters.kernel));
  for (const TypedMaxima::Other& other : found.others) {
    fit.rivals.push_back({named_values(family.parameters, other.kernel), other.log_likelihood});
    warn_of_rivals(fit.warnings, fit.rivals.back(), found.path.back() - other.objective,
                   LagShape::of(family.at(other.kernel)).discount_beside(best), names_of(family.parameters));
  }
  if (fit.status == FitStatus::collapsed)
    warn(fit.warnings, "collapse", {"the search collapsed: ", join(family.shape_names()), collapse_note});
  warn_if_unfinished(fit.warnings, fit.status, fit.iterations);
}

HAWKES_API MultivariateFit fit_types(const MultivariateLikelihood& likelihood, MultivariateFitOptions options,
                                     bool by_em) {
  const TypedEngine& engine = engine_of(likelihood);
  const std::vector<Parameter>& kernel = engine.model().kernel_parameters();
  const std::vector<std::size_t> free_kernel = TypedSearch(engine, options).free_kernel();
  for (const std::size_t k : free_kernel) {
    if (const LagFamily& family = lag_family_of(engine.model()); family.jumps && family.is_scale(k))
      fail({"with types, ", kernel[k].name, " must be fixed for a kernel with a jump, such as the uniform one"});
  }
  // A callback that has said stop once is not asked again by the searches that follow.
  options.progress = [ask = options.progress, going = std::make_shared<bool>(true)](const Progress& progress) {
    return *going = *going && carry_on(ask, progress);
  };
  if (options.choose_l1) options.l1 = PenaltySearch(engine, options).run();
  const TypedMaxima search = search_types(likelihood, options, by_em);

  const ArrowModel model(engine, search.best, options.l1, free_kernel);
  Vector errors = model.standard_errors();
  const Vector& values = search.best.values;
  const std::size_t linear = values.size() - kernel.size();
  MultivariateFit fit;
  fit.method = std::string(by_em ? "EM" : "maximum likelihood");  // GCC 12 warns falsely of assigning a literal
  fit.status = search.status;
  for (std::size_t p = 0; p < kernel.size(); ++p) {
    errors[linear + p] *= slope_of(kernel[p], values[linear + p]);
    if (std::isfinite(errors[linear + p]) || !fit.converged()) continue;
    fit.status = FitStatus::flat;
    warn(fit.warnings, "flat", {"the likelihood is flat in ", kernel[p].name, ", which the data does not determine"});
  }
  auto count = static_cast<double>(free_kernel.size());
  double weights = 0;
  for (std::size_t a = 0; a < linear; ++a) {
    if (model.bounded(a / engine.column_size(), a % engine.column_size())) continue;
    ++count;
    weights += a % engine.column_size() != 0 ? 1 : 0;
  }
  fit.parameters = unflatten(likelihood.types(), kernel, values);
  fit.standard_errors = unflatten(likelihood.types(), kernel, errors);
  fit.spectral_radius = spectral_radius(fit.parameters.weights);
  fit.log_likelihood = search.best.value;
  fit.aic = 2 * count - 2 * fit.log_likelihood;
  fit.bic = count * std::log(static_cast<double>(likelihood.observations())) - 2 * fit.log_likelihood;
  fit.iterations = search.path.size() - 1;
  fit.path = search.path;
  fit.evaluations = search.evaluations;
  fit.l1 = options.l1;
  review_fit(likelihood, search, weights, fit);
  return fit;
}

}  // namespace hawkes::detail
