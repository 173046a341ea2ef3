// The maxima of a model with many types: its starting points, and its use of the multi-start driver.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/estimation/detail/search/multi_start.hpp"
#include "hawkes/multivariate/detail/starting_points.hpp"
#include "hawkes/numeric/detail/list.hpp"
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
  List<Other> others;  ///< The best first.

  std::vector<std::string> collapsed;
};

/// Climbs from every start by Newton's method, after `em_steps` of EM, or else `by_em` throughout.
inline TypedMaxima climb_types(const TypedEngine& engine, const MultivariateFitOptions& options,
                               const std::vector<Vector>& starts, int em_steps, bool by_em = false) {
  const TypedLayout& layout = engine.layout();
  TypedSearch search(engine, options);
  const auto objective = [&](const TypedExpansion& at) { return search.objective(at); };
  // For a given kernel the likelihood is concave in the weights, so the kernel alone tells maxima apart.
  const auto same_maximum = [&](const TypedExpansion& a, const TypedExpansion& b) {
    return std::abs(objective(a) - objective(b)) < 1e-2 ||
           kernels_alike(engine.recipe(), layout.kernel(a.values), layout.kernel(b.values), true);
  };
  const MultiStart<TypedExpansion> driver{objective, same_maximum, {}, [](TypedExpansion& at) { at.shares.clear(); }};
  const auto newton = [&](const Vector& start) {
    search.begin(start, em_steps);
    search.run_newton();
    return AscentOf<TypedExpansion>{start, search.release()};
  };
  const auto em = [&](const Vector& start) {
    search.begin(start, 0);
    search.run_em();
    return AscentOf<TypedExpansion>{start, search.release()};
  };
  auto maxima = by_em ? driver.run_em(starts, newton, em, [](const TypedExpansion& point) { return point.values; })
                      : driver.run(starts, newton);
  SearchOf<TypedExpansion>& top = maxima[0].search;
  if (by_em) top.best = search.expand(std::move(top.best.values), false);
  TypedMaxima found;
  found.layout = engine.shared_layout();
  found.start = std::move(maxima[0].start);
  found.collapsed = search.collapsed(top.best.values);
  found.best = std::move(top.best);
  found.status = top.status;
  found.path = std::move(top.path);
  found.evaluations = search.evaluations;
  for (std::size_t m = 1; m < maxima.size(); ++m) {
    const TypedExpansion& other = maxima[m].search.best;
    const Values kernel = layout.kernel(other.values);
    found.others.push_back({{kernel.begin(), kernel.end()}, other.value, objective(other)});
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
    start = whole.with_fixed(allowing_for_flat(engine, std::move(start)));
  }
  return starts;
}

}  // namespace hawkes::detail
