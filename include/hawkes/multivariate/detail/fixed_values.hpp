// The values that a fit of a model with many types holds fixed, by name and by position.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/typed_values.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

/// Whether any of the values is the weight of a pair that is not tied.
inline bool names_own_weight(const Parameters& values) {
  return ranges::any_of(values, [](const Parameters::Entry& entry) { return entry.name.starts_with("weight_"); });
}

/// Returns the values with the model's own numbers for its types. Throws InvalidInput if one is unknown or not allowed.
/// Of very many types, the names of weights are checked only `with_weights`, which takes a list of all the pairs.
inline Parameters checked_by_name(const TypedRecipe& recipe, const std::vector<std::string>& types,
                                  const Parameters& given, bool with_weights) {
  if (given.empty()) return given;
  const bool whole = names_every_pair(recipe, types.size()) || (with_weights && names_own_weight(given));
  const SharedLayout layout =
      whole ? whole_layout(recipe, types) : make_layout(recipe, TypedLayout::Columns(types.size()));
  const std::vector<Parameter> known = with_types(parameters_in(recipe, *layout), types, recipe.linear.map.all);
  Parameters own = matched(known, given);
  Parameters checked;
  for (const auto& [name, value] : own) {
    if (whole || !name.starts_with("weight_")) checked.set(name, value);
  }
  check_subset(known, checked);
  return own;
}

/// Which values of one layout a search may move.
class FixedValues {
 public:
  /// `given` has the model's own numbers for its types. The weights of pairs that the layout lacks are passed over.
  FixedValues(const TypedRecipe& recipe, const TypedLayout& layout, const Parameters& given)
      : fixed_(layout.size()), terms_(layout.terms) {
    take(parameters_in(recipe, layout, true), layout.border(), given);
    // Naming every pair is slow, and most fits fix only the kernel.
    if (values_.size() < given.size()) {
      std::vector<Parameter> own = parameters_in(recipe, layout);
      own.resize(layout.border());
      take(own, 0, given);
    }
    for (std::size_t a = layout.border(); a < layout.size(); ++a) {
      if (!fixed_[a]) free_border_.push_back(a);
    }
  }

  [[nodiscard]] bool has(std::size_t position) const { return fixed_[position]; }
  /// Whether any weight is fixed in the pair whose first weight is at `position`.
  [[nodiscard]] bool has_pair(std::size_t position) const {
    for (std::size_t s = 0; s < terms_; ++s) {
      if (fixed_[position + s]) return true;
    }
    return false;
  }
  /// The positions in the border that are not fixed.
  [[nodiscard]] const Positions& free_border() const { return free_border_; }

  /// Returns `values` with the fixed ones in their places.
  [[nodiscard]] Vector applied_to(Vector values) const {
    for (std::size_t n = 0; n < values_.size(); ++n) values[positions_[n]] = values_[n];
    return values;
  }

  /// Whether the layout has pairs, and every weight of this term is fixed at 0.
  [[nodiscard]] bool rules_out(const TypedLayout& layout, std::size_t term) const {
    const Vector values = applied_to(Vector(layout.size(), 1));
    bool all = layout.pairs() > 0;
    layout.each_pair(
        [&](Index /*source*/, Index /*target*/, std::size_t position) { all = all && values[position + term] == 0; });
    return all;
  }

 private:
  void take(const std::vector<Parameter>& parameters, std::size_t first, const Parameters& given) {
    for (std::size_t p = 0; p < parameters.size(); ++p) {
      if (!given.contains(parameters[p].name)) continue;
      fixed_[first + p] = true;
      positions_.push_back(first + p);
      values_.push_back(given[parameters[p].name]);
    }
  }

  std::vector<bool> fixed_;
  std::size_t terms_;
  Positions positions_;
  Vector values_;
  Positions free_border_;
};

}  // namespace hawkes::detail
