// Climbs from each starting point of a model with many types, and keeps the best.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/starting_points.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

struct TypedMaxima {
  /// Another maximum, without the curvature, which is large.
  struct Other {
    Vector kernel;
    double log_likelihood;
    double objective;
  };

  SharedLayout layout;
  Vector start;
  TypedExpansion best;
  FitStatus status = FitStatus::collapsed;
  Vector path;
  std::size_t evaluations = 0;
  std::vector<Other> others;  ///< The best first.

  std::vector<std::string> collapsed;

  void take(TypedSearch& search) {
    collapsed = search.collapsed();
    best = std::move(search.best);
    status = search.status;
    path = std::move(search.path);
  }
};

/// By Newton's method, after `em_steps` of EM. A search that collapsed counts only if all did.
inline TypedMaxima climb_types(const TypedEngine& engine, const MultivariateFitOptions& options,
                               const std::vector<Vector>& starts, int em_steps) {
  TypedMaxima found;
  found.layout = engine.shared_layout();
  const TypedLayout& layout = engine.layout();
  std::vector<TypedMaxima::Other> tops;
  Vector losses;
  for (const Vector& start : starts) {
    TypedSearch search(engine, options);
    search.begin(start, em_steps);
    search.run_newton();
    found.evaluations += search.evaluations;
    const FitStatus status = search.status;
    const double objective = search.path.back();
    if (status == FitStatus::converged) {
      const Values kernel = layout.kernel(search.best.values);
      tops.push_back({{kernel.begin(), kernel.end()}, search.best.value, objective});
      losses.push_back(-objective);
    }
    // One that did not converge must be clearly higher, and among equals the earliest stands.
    const double lead = status == FitStatus::converged ? 1e-4 : 5e-3;
    if (found.path.empty() || (status != FitStatus::collapsed &&
                               (found.status == FitStatus::collapsed || objective > found.path.back() + lead))) {
      found.start = start;
      found.take(search);
    }
    if (status != FitStatus::cancelled) continue;
    found.status = status;
    return found;
  }
  // For a given kernel the likelihood is concave in the rest, so the kernel alone tells maxima apart.
  for (const Index k : order_of(losses)) {
    const auto is = [&](Values kernel, double objective) {
      return std::abs(objective - tops[k].objective) < 1e-2 ||
             kernels_alike(engine.recipe(), kernel, tops[k].kernel, true);
    };
    const auto same = [&](const TypedMaxima::Other& known) { return is(known.kernel, known.objective); };
    if (!is(layout.kernel(found.best.values), found.path.back()) && ranges::none_of(found.others, same))
      found.others.push_back(tops[k]);
  }
  return found;
}

/// The same options, with the kernel fixed.
inline MultivariateFitOptions holding(const TypedRecipe& recipe, MultivariateFitOptions options, Values kernel) {
  options.fixed = options.fixed.with(named_values(recipe.kernel, kernel));
  return options;
}

/// The maximum of the backgrounds with no pairs at all, as values in the engine's layout, and its log-likelihood.
inline std::pair<Vector, double> backgrounds_alone(const TypedEngine& engine) {
  const TypedEngine none = engine.over(TypedLayout::Columns(engine.layout().types()));
  MultivariateFitOptions options{.max_iterations = 50, .least_gain = 1e-3};
  const Vector start = TypedSearch(none, options).guess(1);
  options = holding(engine.recipe(), options, none.layout().kernel(start));
  const TypedMaxima found = climb_types(none, options, {start}, 1);
  return {engine.layout().taken_from(none.layout(), found.best.values), found.best.value};
}

/// Whether the starts come from a pilot's maxima, which save steps on many events. A pilot that covers part of a cycle
/// would say nothing of the rest.
inline bool climbs_pilot(const TypedEngine& engine) {
  const TypedRecipe& recipe = engine.recipe();
  return engine.events().scored > 4 * pilot_size(engine.events()) && recipe.shapes.empty() && !recipe.linear.spatial &&
         !recipe.flexible();
}

/// From the starts of `kernel_starts`, before Newton's method.
inline int first_em_steps(const TypedEngine& engine) { return climbs_pilot(engine) ? 0 : 2; }

/// The kernels that a pilot finds, each with weights that suit the whole of the events.
inline std::vector<Vector> kernel_starts(const TypedEngine& engine, const MultivariateFitOptions& options) {
  const TypedRecipe& recipe = engine.recipe();
  const TypedLayout& layout = engine.layout();
  const TypedSearch whole(engine, options);
  Vector even = whole.guess(engine.events().duration / static_cast<double>(engine.events().scored));
  // Otherwise a slow kernel could take the place of a cycle or a trend.
  if (!recipe.shapes.empty()) {
    const Vector alone = backgrounds_alone(engine).first;
    for (std::size_t a = 0; a < layout.size(); ++a) {
      if (layout.slots[a].role == TypedLayout::Role::level) even[a] = alone[a] > 0 ? alone[a] / 2 : even[a];
      if (layout.slots[a].role == TypedLayout::Role::shape) even[a] = alone[a];
    }
    even = whole.with_fixed(std::move(even));
  }
  const std::size_t few = pilot_size(engine.events());
  std::vector<Vector> starts{even};
  if (whole.kernel_is_free())
    starts = KernelTrials(recipe.linear.spatial ? engine : typed_pilot(engine, few), options, even).run();
  const bool climbs = climbs_pilot(engine);
  if (climbs) {
    const TypedEngine pilot = typed_pilot(engine, std::max(few, engine.events().scored / 25));
    MultivariateFitOptions rough = options;
    rough.l1 *= static_cast<double>(pilot.events().scored) / static_cast<double>(engine.events().scored);
    rough.least_gain = 1e-2;
    rough.max_iterations = std::min<std::size_t>(options.max_iterations, 30);
    const TypedMaxima found = climb_types(pilot, rough, starts, whole.kernel_is_free() ? 0 : 2);
    if (found.status == FitStatus::converged) {
      constexpr double decisive = 30;  // nats, which the rest of the events would only add to
      starts = {found.best.values};
      for (const TypedMaxima::Other& other : found.others) {
        if (found.path.back() - other.objective > decisive) continue;
        ranges::copy(other.kernel, starts.emplace_back(even).data() + layout.first_kernel);
      }
    }
  }
  for (Vector& start : starts) {
    // What the pilot put at 0 may be needed by an event outside it.
    for (std::size_t a = 0; a < layout.first_kernel; ++a)
      start[a] = even[a] + (climbs ? 0.999 * (start[a] - even[a]) : 0);
  }
  return starts;
}

}  // namespace hawkes::detail
