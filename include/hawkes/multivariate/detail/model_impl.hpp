// The definitions behind multivariate/model.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/detail/spelling.hpp"
#include "hawkes/multivariate/detail/typed_values.hpp"
#include "hawkes/multivariate/model.hpp"
#include "hawkes/numeric/detail/eigen.hpp"

namespace hawkes {

namespace detail {

/// The pairs whose first weight is among the names.
inline TypedLayout::Columns named_pairs(const Parameters& named, std::size_t types, std::size_t terms) {
  constexpr std::string_view prefix = "weight_";
  TypedLayout::Columns columns(types);
  for (const auto& [name, value] : named) {
    if (!name.starts_with(prefix)) continue;
    std::string_view rest = std::string_view(name).substr(prefix.size());
    std::array<Index, 2> ends{};
    for (Index& end : ends) {
      const std::size_t length = std::min(rest.find('_'), rest.size());
      const double number = parse_plain(rest.substr(0, length)).value_or(-1);
      if (!(number >= 0 && number < static_cast<double>(types)))
        fail({"unknown parameter ", in_quotes(name), "; there are ", types, " types, numbered from 0"});
      end = static_cast<Index>(number);
      rest.remove_prefix(std::min(length + 1, rest.size()));
    }
    if (name == concat({prefix, ends[0], "_", ends[1], terms > 1 ? "_1" : ""})) columns[ends[1]].push_back({ends[0]});
  }
  return columns;
}

}  // namespace detail

HAWKES_API Eigen::MatrixXd weights_of(const MultivariateParameters& parameters, std::size_t term) {
  using namespace detail;
  const Eigen::Index types = signed_size(parameters.types.size());
  require_memory(8 * std::pow(static_cast<double>(types), 2), {"a matrix for ", types, " types"});
  if (parameters.by_term.empty() && term == 0 && parameters.weights.size() > 0) return parameters.weights;
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(types, types);
  for (const TermWeight& entry : parameters.by_term) {
    if (std::max(entry.source, entry.target) >= parameters.types.size())
      fail({"there is a weight from type ", entry.source, " to type ", entry.target, ", but there are ", types,
            " types"});
    if (entry.term == term) matrix(signed_size(entry.source), signed_size(entry.target)) = entry.weight;
  }
  return matrix;
}

HAWKES_API Parameters to_named(const MultivariateModel& model, const MultivariateParameters& parameters) {
  using namespace detail;
  const TypedRecipe& recipe = recipe_in(model);
  TypedPoint point = point_of(recipe, parameters);
  if (is_open(recipe) && names_every_pair(recipe, parameters.types.size())) {
    const SharedLayout whole = whole_layout(recipe, parameters.types);
    point = {whole, whole->taken_from(*point.layout, point.values)};
  }
  return named_values(with_types(parameters_in(recipe, *point.layout), parameters.types, recipe.linear.map.all),
                      point.values);
}

HAWKES_API MultivariateParameters from_named(const MultivariateModel& model, const std::vector<std::string>& types,
                                             const Parameters& named) {
  using namespace detail;
  const TypedRecipe& recipe = recipe_in(model);
  if (types.empty()) fail({"the model has no types"});
  if (const SharedNumbering own = number_types(types, names_of(recipe.linear.map.all)); needs_renumbering(named, own))
    return from_named(model, types, numbered(named, own));
  const SharedLayout layout = names_every_pair(recipe, types.size())
                                  ? whole_layout(recipe, types)
                                  : make_layout(recipe, named_pairs(named, types.size(), model.terms()));
  if (named.size() + 20 < layout->size())
    fail({types.size(), " types need ", layout->size(), " parameters, but ", named.size(), " were given"});
  return parameters_from(recipe, types, *layout, ordered_values(parameters_in(recipe, *layout), named));
}

}  // namespace hawkes
