// The definitions behind linear/by_name.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/detail/spelling.hpp"
#include "hawkes/linear/by_name.hpp"

namespace hawkes {

namespace detail {

HAWKES_API std::vector<std::string> split_names(const std::string& text, char separator) {
  std::vector<std::string> names(1);
  for (const char c : text) c == separator ? void(names.emplace_back()) : names.back().push_back(c);
  return names;
}

/// One name for each term.
inline std::vector<std::string> temporal_names(const std::string& text) {
  constexpr std::string_view counted = "exponentials:";
  std::vector<std::string> names;
  for (const std::string& name : split_names(text, '+')) {
    const double count = name.starts_with(counted) ? parse_plain(name.substr(counted.size())).value_or(0) : 1;
    if (!(count >= 1 && count <= most_terms && count == std::floor(count)))
      fail({in_quotes(name), " needs a whole number of terms from 1 to ", most_terms});
    names.insert(names.end(), static_cast<std::size_t>(count),
                 name.starts_with(counted) ? std::string(Exponential::name) : name);
  }
  return names;
}

HAWKES_API PolicyNames names_in(const Registry& registry) {
  PolicyNames names;
  for (const Registry::Entry& entry : registry.backgrounds) {
    names.backgrounds.emplace_back(entry.name);
    if (entry.placed) names.placed.emplace_back(entry.name);
    if (entry.gridded) names.gridded.emplace_back(entry.name);
  }
  for (const TriggerKind& kind : registry.triggers) {
    if (kind.space_name == NoSpace::name) names.temporal.push_back(kind.time_name);
    if (kind.time_name == Exponential::name) names.spatial.push_back(kind.space_name);
  }
  return names;
}

inline std::size_t position_among(const std::vector<std::string>& known, const std::string& name, const char* kind,
                                  const char* more = "") {
  const auto found = std::find(known.begin(), known.end(), name);
  if (found == known.end()) fail({"unknown ", kind, " ", in_quotes(name), "; the choices are ", join(known), more});
  return static_cast<std::size_t>(found - known.begin());
}

HAWKES_API AnyModel model_from(const Registry& registry, const ModelChoice& choice) {
  Recipe recipe{{}, {}, choice.marks, nullptr, term_rules(), true};
  const PolicyNames known = names_in(registry);
  const std::vector<std::string> temporal = temporal_names(choice.temporal);
  const std::vector<std::string> spatial = split_names(choice.spatial, '+');
  for (const auto& [t, s] : pair_terms(temporal.size(), spatial.size())) {
    position_among(known.temporal, temporal[t], "temporal kernel",
                   ", exponentials:K, and sums of those such as exponential+weibull");
    position_among(known.spatial, spatial[s], "spatial kernel");
    if (spatial.size() > 1 && spatial[s] == NoSpace::name)
      fail({"either every term has a spatial kernel or none has, but they are ", in_quotes(choice.spatial)});
    for (const TriggerKind& kind : registry.triggers) {
      if (kind.time_name == temporal[t] && kind.space_name == spatial[s]) recipe.triggers.push_back(kind);
    }
  }
  if (choice.boundary || !choice.productivity.empty())
    Additions{choice.boundary, choice.productivity, source_rules()}.add_to(recipe);
  std::size_t shapes = 0;
  for (const std::string& name : split_names(choice.background, '*')) {
    const Registry::Entry& entry = registry.backgrounds[position_among(known.backgrounds, name, "background")];
    if (entry.placed && choice.spatial == NoSpace::name)
      fail({"the background ", in_quotes(name), " needs places and a spatial kernel"});
    if ((shapes += entry.placed ? 1 : 0) > 1)
      fail({"only one factor of a background may have a shape in space, but it is ", in_quotes(choice.background)});
    if (entry.placed && choice.zones && name != MapBackground::name)
      fail({"only one factor of a background may have a shape in space, so ", in_quotes(name),
            " does not go with zones; a map does"});
    if (name != ConstantBackground::name || !choice.zones) entry.add(choice, recipe);
  }
  if (choice.zones && choice.spatial == NoSpace::name) fail({"zones need places and a spatial kernel"});
  if (choice.zones) add_to_setting(*choice.zones, recipe);
  if (choice.zones && shapes > 0) join_map_and_zones(recipe);
  for (const Cycle& cycle : choice.cycles) add_to_setting(cycle, recipe);
  if (choice.trend) add_to_setting(*choice.trend, recipe);
  if (choice.periods) add_to_setting(*choice.periods, recipe);
  if (recipe.factors.size() > 1) recipe.products = product_rules();
  recipe.setting.structure = choice.structure;
  compose(recipe);
  if (choice.learnt) adopt_learnt(*choice.learnt, recipe);
  return AnyModel(linear_family(std::move(recipe)));
}

}  // namespace detail

HAWKES_API ModelChoice choice_of(const SavedModel& saved) {
  const std::vector<std::string> names = detail::split_names(saved.name, '/');
  if (names.size() != 3) detail::fail({"the saved model ", detail::in_quotes(saved.name), " is not a linear one"});
  ModelChoice choice{names[0],
                     names[1],
                     names[2],
                     {saved.parameters.contains("mark_productivity"), saved.parameters.contains("mark_spread"),
                      saved.mark_reference, saved.magnitudes},
                     saved.grid};
  choice.boundary = saved.boundary;
  const auto setting = choice.learnt = detail::setting_of(saved);
  if (!setting) return choice;
  choice.structure = setting->structure;
  choice.cycles = setting->cycles;
  choice.trend = setting->trend;
  choice.periods = setting->periods;
  choice.zones = setting->zones;
  choice.productivity = setting->productivity;
  std::vector<std::string> factors = detail::split_names(names[0], '*');
  std::erase_if(factors, [&](const std::string& name) {
    return (name == Cycle::name && !choice.cycles.empty()) || (name == Trend::name && choice.trend) ||
           (name == Periods::name && choice.periods) || (name == Zones::name && choice.zones);
  });
  choice.background = factors.empty() ? std::string(ConstantBackground::name) : detail::join(factors, "*");
  return choice;
}

}  // namespace hawkes
