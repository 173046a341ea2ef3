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

  TypedLayout(const TypedRecipe& recipe, Columns pairs, std::vector<std::string> group_names)
      : columns(std::move(pairs)),
        groups(std::move(group_names)),
        terms(recipe.terms.size()),
        background(recipe.background.size()),
        tied_backgrounds(recipe.structure().tie_backgrounds),
        tied_shapes(recipe.structure().shares_shapes()),
        own_background(tied_backgrounds ? 0
                       : tied_shapes    ? 1
                                        : background) {
    std::vector<Index> uses(groups.size());
    for (List<Pair>& column : columns) {
      std::sort(column.begin(), column.end(), before);
      first.push_back(slots.size());
      add_background(0, own_background);
      for (const Pair& pair : column) pair.group == untied ? add_weights(1) : void(++uses[pair.group]);
    }
    first.push_back(slots.size());
    add_background(own_background, background);
    first_tied = slots.size();
    for (const Index count : uses) add_weights(count);
    first_kernel = slots.size();
    for (Index p = 0; p < recipe.kernel.size(); ++p) slots.push_back({Role::kernel, p});
  }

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

  void add_background(std::size_t from, std::size_t to) {
    for (auto b = static_cast<Index>(from); b < to; ++b)
      slots.push_back(b == 0 ? Slot{Role::level, 0} : Slot{Role::shape, b - 1});
  }
  void add_weights(Index uses) { slots.resize(slots.size() + terms, {Role::weight, uses}); }
};

using SharedLayout = std::shared_ptr<const TypedLayout>;

/// Values, with the layout that they are in.
struct TypedPoint {
  SharedLayout layout;
  Vector values;
};

inline SharedLayout make_layout(const TypedRecipe& recipe, TypedLayout::Columns columns,
                                std::vector<std::string> groups = {}) {
  return std::make_shared<const TypedLayout>(recipe, std::move(columns), std::move(groups));
}

/// Whether every pair is allowed and has its own weights, so that a layout may list only those that are not 0.
inline bool is_open(const TypedRecipe& recipe) { return !recipe.structure().pairs && !recipe.structure().tie_pairs; }

/// With every pair that the model allows. Throws InvalidInput if its list does not go with these types.
inline SharedLayout whole_layout(const TypedRecipe& recipe, const std::vector<std::string>& types) {
  const TypeStructure& structure = recipe.structure();
  TypedLayout::Columns columns(types.size());
  std::vector<std::string> groups;
  std::unordered_map<std::string, Index> numbers;
  const auto group_of = [&](const std::string& name) {
    if (name.empty() && !structure.tie_pairs) return TypedLayout::untied;
    const auto [entry, added] = numbers.try_emplace(name, static_cast<Index>(groups.size()));
    if (added) groups.push_back(name);
    return entry->second;
  };
  if (!structure.pairs) {
    const auto count = static_cast<double>(types.size());
    require_memory(64 * count * count * static_cast<double>(recipe.terms.size()),
                   {"all the pairs of ", types.size(), " types"});
    const Index group = group_of("");
    for (List<TypedLayout::Pair>& column : columns) {
      for (Index j = 0; j < types.size(); ++j) column.push_back({j, group});
    }
    return make_layout(recipe, std::move(columns), std::move(groups));
  }
  std::unordered_map<std::string_view, Index> known;
  for (const std::string& name : types) known.emplace(name, static_cast<Index>(known.size()));
  const auto code_of = [&](const std::string& name) {
    if (!known.contains(name))
      fail({"the pairs name ", in_quotes(name), ", which is not one of the ", types.size(), " types"});
    return known[name];
  };
  std::unordered_map<std::uint64_t, Index> seen;
  for (const TypePair& pair : *structure.pairs) {
    const TypedLayout::Pair own{code_of(pair.source), group_of(pair.group)};
    const Index target = code_of(pair.target);
    const auto [entry, added] = seen.try_emplace(std::uint64_t{target} << 32 | own.source, own.group);
    if (added) columns[target].push_back(own);
    if (entry->second != own.group)
      fail({"the pair from ", in_quotes(pair.source), " to ", in_quotes(pair.target), " is listed with two groups"});
  }
  return make_layout(recipe, std::move(columns), std::move(groups));
}

/// The names and domains of its values, or of those in its border. docs/networks.md lists them.
inline std::vector<Parameter> parameters_in(const TypedRecipe& recipe, const TypedLayout& layout,
                                            bool border_only = false) {
  const std::size_t from = border_only ? layout.border() : 0;
  std::vector<Parameter> all(layout.size() - from);
  for (std::size_t k = 0; k < (layout.tied_backgrounds || border_only ? 1 : layout.types()); ++k) {
    if (layout.tied_backgrounds || !border_only)
      all[layout.level(k) - from] = {layout.tied_backgrounds ? "background_rate" : concat({"background_rate_", k}),
                                     Unit::rate, Domain::non_negative};
    for (std::size_t b = 0; b < recipe.shapes.size() && (layout.tied_shapes || !border_only); ++b) {
      Parameter& shape = all[layout.shapes(k) + b - from] = recipe.shapes[b];
      if (!layout.tied_shapes) shape.name += concat({"_type_", k});
    }
  }
  const double typical = 0.5 * static_cast<double>(layout.types()) /
                         static_cast<double>(std::max(layout.pairs(), layout.types()) * layout.terms);
  const auto name_weights = [&](const std::string& name, std::size_t position) {
    for (std::size_t s = 0; s < layout.terms; ++s)
      all[position - from + s] = {layout.terms > 1 ? concat({name, "_", s + 1}) : name, Unit::none,
                                  Domain::non_negative, typical};
  };
  layout.each_pair([&](Index j, Index k, std::size_t position) {
    if (!border_only && position < layout.border()) name_weights(concat({"weight_", j, "_", k}), position);
  });
  for (std::size_t g = 0; g < layout.groups.size(); ++g)
    name_weights(concat({"shared_weight", layout.groups[g].empty() ? "" : "_", layout.groups[g]}),
                 layout.first_tied + g * layout.terms);
  std::copy(recipe.kernel.begin(), recipe.kernel.end(), all.data() + (layout.first_kernel - from));
  return all;
}

}  // namespace hawkes::detail
