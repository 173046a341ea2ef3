// Searches from starting values that a user gives for some of the parameters of a model with many types.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/maxima.hpp"
#include "hawkes/multivariate/detail/typed_values.hpp"

namespace hawkes::detail {

/// The same options, with the kernel's parameters held where they have starting values. A search for the rest of a
/// start takes these.
inline MultivariateFitOptions holding_initial(const TypedRecipe& recipe, MultivariateFitOptions options) {
  for (const Parameter& parameter : recipe.kernel) {
    if (options.initial.contains(parameter.name) && !options.fixed.contains(parameter.name))
      options.fixed.set(parameter.name, options.initial[parameter.name]);
  }
  return options;
}

/// `options.initial` over `options.start` or, without that, over each start that the data suggests for the other
/// values.
inline std::vector<Vector> given_starts(const TypedEngine& engine, const MultivariateFitOptions& options) {
  const TypedLayout& layout = engine.layout();
  const std::vector<Parameter> parameters = parameters_in(engine.recipe(), layout);
  check_subset(parameters, options.initial);
  const TypedSearch search(engine, options);
  const Vector even = search.guess(1);
  std::vector<Vector> starts{even};
  if (options.start) {
    starts = {values_in(engine.recipe(), layout, *options.start)};
  } else if (options.initial.with(options.fixed).size() < layout.size()) {
    starts = kernel_starts(engine, holding_initial(engine.recipe(), options));
  }
  for (Vector& values : starts) {
    for (std::size_t a = 0; a < values.size(); ++a) {
      if (options.initial.contains(parameters[a].name)) values[a] = options.initial[parameters[a].name];
      // EM cannot move a weight that is exactly 0, and no other parameter has a logarithm there.
      if (slope_of(parameters[a], values[a]) == 0) values[a] = layout.slots[a].linear() ? 1e-6 * even[a] : even[a];
    }
    values = search.with_fixed(std::move(values));
  }
  return starts;
}

/// The maxima from the starting values of the options, from those that the data suggests, or from both.
inline TypedMaxima search_types(const TypedEngine& engine, const MultivariateFitOptions& options, bool by_em) {
  const bool given = options.start || !options.initial.empty();
  std::vector<Vector> starts = given ? given_starts(engine, options) : std::vector<Vector>{};
  if (!given || options.also_own_starts) {
    for (Vector& start : kernel_starts(engine, options)) starts.push_back(std::move(start));
  }
  return climb_types(engine, options, starts, given ? 0 : first_em_steps(engine), by_em);
}

}  // namespace hawkes::detail
