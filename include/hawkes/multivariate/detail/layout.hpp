// Which pairs of types a likelihood has, and where it keeps each value.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "hawkes/core/detail/typed_catalogue.hpp"
#include "hawkes/multivariate/detail/typed_recipe.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// Values come by target: its background, and then each term's weight from each source. The border follows, which has
/// all that targets share: a tied background or its tied shapes, tied weights, and last the kernel.
struct TypedLayout {
  static constexpr Index untied = ~Index{0};

  struct Pair {
    Index source;
    Index group = untied;
  };
  using Columns = List<List<Pair>>;

  enum class Role : std::uint8_t { level, shape, weight, kernel };
  struct Slot {
    Role role;
    Index number;  ///< Among the shapes or the kernel's parameters. For a weight, how many pairs have it.

    [[nodiscard]] bool linear() const { return role == Role::level || role == Role::weight; }
  };

  Columns columns;  ///< By target: the untied pairs and then the tied, each by source.
  std::vector<std::string> groups;
  std::size_t terms;
  std::size_t background;  ///< The number of values in one.
  bool tied_backgrounds;
  bool tied_shapes;  ///< True for tied backgrounds too.
  /// How many values of its background a target has to itself: all of them, only the level, or none.
  std::size_t own_background;
  Positions first;  ///< Of each target's own values, and then of the border.
  std::size_t first_tied = 0;
  std::size_t first_kernel = 0;
  List<Slot> slots;
  HAWKES_API TypedLayout(const TypedRecipe& recipe, Columns pairs, std::vector<std::string> group_names);

  [[nodiscard]] std::size_t size() const { return slots.size(); }
  [[nodiscard]] std::size_t types() const { return columns.size(); }
  [[nodiscard]] std::size_t border() const { return first.back(); }
  [[nodiscard]] std::size_t own_size(std::size_t target) const { return first[target + 1] - first[target]; }
  [[nodiscard]] Values kernel(Values values) const { return values.subspan(first_kernel); }

  /// The position of the level of a target's background.
  [[nodiscard]] std::size_t level(std::size_t target) const { return tied_backgrounds ? border() : first[target]; }
  /// The position of the first shape of a target's background. The other shapes follow it.
  [[nodiscard]] std::size_t shapes(std::size_t target) const {
    return own_background == 1 ? border() : level(target) + 1;
  }
  /// The position of value `b` of a target's background, where 0 is the level and the shapes follow.
  [[nodiscard]] std::size_t in_background(std::size_t target, std::size_t b) const {
    return b == 0 ? level(target) : shapes(target) + b - 1;
  }
  /// The level and then the shapes of a target's background.
  [[nodiscard]] Vector background_of(Values values, std::size_t target) const {
    Vector own(background);
    for (std::size_t b = 0; b < background; ++b) own[b] = values[in_background(target, b)];
    return own;
  }
  /// Overwrites every target's background in `values` with that in `theirs`, which are in the layout `other`.
  void copy_backgrounds(const TypedLayout& other, Values theirs, Vector& values) const {
    for (std::size_t k = 0; k < types(); ++k) {
      for (std::size_t b = 0; b < background; ++b) values[in_background(k, b)] = theirs[other.in_background(k, b)];
    }
  }

  /// That of the first term, for pair `n` of a column.
  [[nodiscard]] std::size_t weight(std::size_t target, std::size_t n) const {
    const Index group = columns[target][n].group;
    return group == untied ? first[target] + own_background + n * terms : first_tied + group * terms;
  }

  [[nodiscard]] std::optional<std::size_t> find(Index source, std::size_t target) const {
    const List<Pair>& column = columns[target];
    for (const Index group : {untied, Index{0}}) {
      const auto found = std::lower_bound(column.begin(), column.end(), Pair{source, group}, before);
      if (found != column.end() && found->source == source)
        return weight(target, static_cast<std::size_t>(found - column.begin()));
    }
    return std::nullopt;
  }

  [[nodiscard]] std::size_t pairs() const {
    std::size_t count = 0;
    for (const List<Pair>& column : columns) count += column.size();
    return count;
  }

  /// Calls `visit(source, target, position of the first weight)`.
  template <std::invocable<Index, Index, std::size_t> Visit>
  void each_pair(const Visit& visit) const {
    for (Index k = 0; k < types(); ++k) {
      for (std::size_t n = 0; n < columns[k].size(); ++n) visit(columns[k][n].source, k, weight(k, n));
    }
  }

  /// Over the terms, for the pair whose first weight is there.
  [[nodiscard]] double total(Values values, std::size_t position) const {
    return std::accumulate(values.data() + position, values.data() + position + terms, 0.0);
  }

  /// The tied pairs, and those others for which `wanted(position of the first weight)` holds.
  [[nodiscard]] Columns columns_where(const Function<bool(std::size_t)>& wanted) const {
    Columns kept(types());
    for (std::size_t k = 0; k < types(); ++k) {
      for (std::size_t n = 0; n < columns[k].size(); ++n) {
        if (columns[k][n].group != untied || wanted(weight(k, n))) kept[k].push_back(columns[k][n]);
      }
    }
    return kept;
  }

  /// The values of another layout with the same groups. A pair that it lacks has weights of 0.
  [[nodiscard]] Vector taken_from(const TypedLayout& other, Values theirs) const {
    Vector values(size());
    std::copy(theirs.begin() + static_cast<std::ptrdiff_t>(other.border()), theirs.end(), values.data() + border());
    copy_backgrounds(other, theirs, values);
    each_pair([&](Index j, Index k, std::size_t position) {
      if (const auto there = other.find(j, k)) std::copy_n(&theirs[*there], terms, &values[position]);
    });
    return values;
  }

 private:
  static bool before(const Pair& a, const Pair& b) {
    return std::pair(a.group != untied, a.source) < std::pair(b.group != untied, b.source);
  }

  HAWKES_API void add_background(std::size_t from, std::size_t to);
  void add_weights(Index uses) { slots.resize(slots.size() + terms, {Role::weight, uses}); }
};

using SharedLayout = std::shared_ptr<const TypedLayout>;

/// Values, with the layout that they are in.
struct TypedPoint {
  SharedLayout layout;
  Vector values;
};

HAWKES_API SharedLayout make_layout(const TypedRecipe& recipe, TypedLayout::Columns columns,
                                    std::vector<std::string> groups = {});

/// Whether every pair is allowed and has its own weights, so that a layout may list only those that are not 0.
inline bool is_open(const TypedRecipe& recipe) { return !recipe.structure().pairs && !recipe.structure().tie_pairs; }

/// With every pair that the model allows. Throws InvalidInput if its list does not go with these types.
HAWKES_API SharedLayout whole_layout(const TypedRecipe& recipe, const std::vector<std::string>& types);

/// The names and domains of its values, or of those in its border. docs/networks.md lists them.
HAWKES_API std::vector<Parameter> parameters_in(const TypedRecipe& recipe, const TypedLayout& layout,
                                                bool border_only = false);

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/multivariate/detail/layout_impl.hpp"
#endif
