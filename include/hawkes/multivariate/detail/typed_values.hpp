// From MultivariateParameters to the values of a layout, and back.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <unordered_set>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/layout.hpp"
#include "hawkes/multivariate/model.hpp"
#include "hawkes/numeric/detail/eigen.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

HAWKES_API void check_sizes(const MultivariateParameters& given, bool needs_matrix);

/// A weight or, if the source is -1, a background.
inline double checked_entry(const std::vector<std::string>& types, Eigen::Index source, Eigen::Index target,
                            double value, Domain domain = Domain::non_negative) {
  if (std::isfinite(value) && (value >= 0 || domain == Domain::real)) return value;
  const auto name = [&](Eigen::Index type) { return in_quotes(types[static_cast<std::size_t>(type)]); };
  check_value({source < 0 ? concat({"the background of ", name(target)})
                          : concat({"the weight from ", name(source), " to ", name(target)}),
               Unit::none, domain},
              value);
  return value;
}

/// The checked weights that are not 0, from whichever form they are in.
HAWKES_API std::vector<TermWeight> entries_of(const MultivariateParameters& given, std::size_t terms);

/// Throws InvalidInput if a value is not allowed, has no place in the layout, or differs from one that it is tied to.
HAWKES_API Vector values_in(const TypedRecipe& recipe, const TypedLayout& layout, const MultivariateParameters& given);

/// In a layout that lists no more pairs than it must.
HAWKES_API TypedPoint point_of(const TypedRecipe& recipe, const MultivariateParameters& given);

/// The entries of `by_term` are those at which `values` is not 0. The result holds `shown`, such as standard errors,
/// and `absent` for a pair that the layout lacks.
HAWKES_API MultivariateParameters parameters_from(const TypedRecipe& recipe, const std::vector<std::string>& types,
                                                  const TypedLayout& layout, Values values, Values shown,
                                                  double absent);

HAWKES_API MultivariateParameters parameters_from(const TypedRecipe& recipe, const std::vector<std::string>& types,
                                                  const TypedLayout& layout, Values values);

/// For more types than this, a list by name leaves out the pairs whose weights are 0.
inline constexpr std::size_t most_named_types = 300;

inline bool names_every_pair(const TypedRecipe& recipe, std::size_t types) {
  return types <= most_named_types || !is_open(recipe);
}

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/multivariate/detail/typed_values_impl.hpp"
#endif
