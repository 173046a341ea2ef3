// The definitions behind multivariate/detail/layout.hpp.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/layout.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

HAWKES_API TypedLayout::TypedLayout(const TypedRecipe& recipe, Columns pairs, std::vector<std::string> group_names)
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

HAWKES_API void TypedLayout::add_background(std::size_t from, std::size_t to) {
  for (auto b = static_cast<Index>(from); b < to; ++b)
    slots.push_back(b == 0 ? Slot{Role::level, 0} : Slot{Role::shape, b - 1});
}

HAWKES_API SharedLayout make_layout(const TypedRecipe& recipe, TypedLayout::Columns columns,
                                    std::vector<std::string> groups) {
  return std::make_shared<const TypedLayout>(recipe, std::move(columns), std::move(groups));
}

HAWKES_API SharedLayout whole_layout(const TypedRecipe& recipe, const std::vector<std::string>& types) {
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

HAWKES_API std::vector<Parameter> parameters_in(const TypedRecipe& recipe, const TypedLayout& layout,
                                                bool border_only) {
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
