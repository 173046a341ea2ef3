// The definitions behind multivariate/detail/typed_values.hpp.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <unordered_set>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/typed_values.hpp"

namespace hawkes::detail {

HAWKES_API void check_sizes(const MultivariateParameters& given, bool needs_matrix) {
  const Eigen::Index types = signed_size(given.types.size());
  const bool square = given.weights.rows() == types && given.weights.cols() == types;
  if (types == 0 || given.background.size() != types || !(square || (!needs_matrix && given.weights.size() == 0))) {
    fail({"the parameters have ", types, " types, ", given.background.size(), " background rates and ",
          given.weights.rows(), " by ", given.weights.cols(), " weights"});
  }
}

HAWKES_API std::vector<TermWeight> entries_of(const MultivariateParameters& given, std::size_t terms) {
  const std::size_t types = given.types.size();
  check_sizes(given, terms == 1 && given.by_term.empty() && types <= most_dense_types);
  std::vector<TermWeight> entries;
  Eigen::MatrixXd rest = given.weights;
  for (const TermWeight& entry : given.by_term) {
    if (entry.source >= types || entry.target >= types || entry.term >= terms)
      fail({"there is a weight from type ", entry.source, " to type ", entry.target, " in term ", entry.term,
            ", but there are ", types, " types and ", terms, " terms, numbered from 0"});
    const auto j = signed_size(entry.source);
    const auto k = signed_size(entry.target);
    if (checked_entry(given.types, j, k, entry.weight) > 0) entries.push_back(entry);
    if (rest.size() > 0) rest(j, k) -= entry.weight;
  }
  const bool listed = terms > 1 || !given.by_term.empty();
  for (Eigen::Index k = 0; k < rest.cols(); ++k) {
    for (Eigen::Index j = 0; j < rest.rows(); ++j) {
      const double total = checked_entry(given.types, j, k, given.weights(j, k));
      const TermWeight entry{static_cast<std::size_t>(j), static_cast<std::size_t>(k), 0, total};
      if (!listed && total > 0) entries.push_back(entry);
      if (listed && std::abs(rest(j, k)) > 1e-12 * total)
        fail({"the weight from ", in_quotes(given.types[entry.source]), " to ", in_quotes(given.types[entry.target]),
              " is ", total, ", but by_term adds up to ", total - rest(j, k),
              "; change that, and leave the matrix of weights empty"});
    }
  }
  return entries;
}

HAWKES_API Vector values_in(const TypedRecipe& recipe, const TypedLayout& layout, const MultivariateParameters& given) {
  const std::vector<TermWeight> entries = entries_of(given, layout.terms);
  const Eigen::Index shapes = signed_size(recipe.shapes.size());
  if (given.shapes.cols() != shapes || (shapes > 0 && given.shapes.rows() != given.background.size()))
    fail({"the backgrounds need ", given.types.size(), " by ", shapes, " shapes, but there are ", given.shapes.rows(),
          " by ", given.shapes.cols()});
  Vector values(layout.size());
  for (Eigen::Index k = 0; k < given.background.size(); ++k) {
    for (Eigen::Index b = 0; b <= shapes; ++b) {
      const double value = b == 0 ? checked_entry(given.types, -1, k, given.background[k]) : given.shapes(k, b - 1);
      if (b > 0) check_value(recipe.shapes[static_cast<std::size_t>(b - 1)], value);
      const std::size_t position = layout.in_background(static_cast<std::size_t>(k), static_cast<std::size_t>(b));
      if (position >= layout.border() && k > 0 && values[position] != value)
        fail({"the backgrounds", layout.tied_backgrounds ? "" : "' shapes", " are tied, but have both ",
              values[position], " and ", value});
      values[position] = value;
    }
  }
  std::vector<Index> uses(layout.size());
  for (const auto& [j, k, term, weight] : entries) {
    const auto position = layout.find(static_cast<Index>(j), k);
    const std::size_t a = position.value_or(0) + term;
    if (!position || uses[a] == layout.slots[a].number || (uses[a] > 0 && values[a] != weight))
      fail({"the pair from ", in_quotes(given.types[j]), " to ", in_quotes(given.types[k]), " has a weight of ", weight,
            !position                           ? ", but is ruled out"
            : uses[a] == layout.slots[a].number ? ", and is given twice"
                                                : concat({", but is tied to one of ", values[a]})});
    values[a] = weight;
    ++uses[a];
  }
  for (std::size_t a = layout.first_tied; a < layout.first_kernel; ++a) {
    if (uses[a] > 0 && uses[a] < layout.slots[a].number)
      fail({layout.slots[a].number, " pairs are tied, but only ", uses[a], " of them have the weight ", values[a]});
  }
  ranges::copy(ordered_values(recipe.kernel, given.kernel), values.data() + layout.first_kernel);
  return values;
}

HAWKES_API TypedPoint point_of(const TypedRecipe& recipe, const MultivariateParameters& given) {
  SharedLayout layout;
  if (is_open(recipe)) {
    TypedLayout::Columns columns(given.types.size());
    std::unordered_set<std::uint64_t> seen;
    for (const TermWeight& entry : entries_of(given, recipe.terms.size())) {
      if (seen.insert(entry.target << 32 | entry.source).second)
        columns[entry.target].push_back({static_cast<Index>(entry.source)});
    }
    layout = make_layout(recipe, std::move(columns));
  } else {
    layout = whole_layout(recipe, given.types);
  }
  Vector values = values_in(recipe, *layout, given);
  return {layout, std::move(values)};
}

HAWKES_API MultivariateParameters parameters_from(const TypedRecipe& recipe, const std::vector<std::string>& types,
                                                  const TypedLayout& layout, Values values, Values shown,
                                                  double absent) {
  const Eigen::Index count = signed_size(types.size());
  const Eigen::Index dense = types.size() <= most_dense_types ? count : 0;
  MultivariateParameters result{types, Eigen::VectorXd(count), Eigen::MatrixXd::Constant(dense, dense, absent),
                                named_values(recipe.kernel, layout.kernel(shown))};
  if (!recipe.shapes.empty()) result.shapes.resize(count, signed_size(recipe.shapes.size()));
  for (Eigen::Index k = 0; k < count; ++k) {
    const Vector own = layout.background_of(shown, static_cast<std::size_t>(k));
    result.background[k] = own[0];
    for (Eigen::Index b = 0; b < result.shapes.cols(); ++b) result.shapes(k, b) = own[static_cast<std::size_t>(1 + b)];
  }
  layout.each_pair([&](Index j, Index k, std::size_t position) {
    if (dense > 0) result.weights(j, k) = layout.total(shown, position);
    for (std::size_t s = 0; s < layout.terms && (dense == 0 || layout.terms > 1); ++s) {
      if (values[position + s] > 0) result.by_term.push_back({j, k, s, shown[position + s]});
    }
  });
  return result;
}

HAWKES_API MultivariateParameters parameters_from(const TypedRecipe& recipe, const std::vector<std::string>& types,
                                                  const TypedLayout& layout, Values values) {
  return parameters_from(recipe, types, layout, values, values, 0);
}

}  // namespace hawkes::detail
