// Zones from the properties of GeoJSON features.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/backgrounds/zones.hpp"
#include "hawkes/core/covariates.hpp"
#include "hawkes/core/parameters.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/read/detail/geojson_features.hpp"
#include "hawkes/read/detail/layout.hpp"

namespace hawkes::detail {

/// Null if the feature lacks it.
inline const nlohmann::json* find_property(const Feature& feature, const std::string& name) {
  if (feature.properties == nullptr) return nullptr;
  const auto found = feature.properties->find(name);
  return found != feature.properties->end() && !found->is_null() ? &*found : nullptr;
}

/// One that every feature has, as numbers if all are, and otherwise as text. True and false are 1 and 0.
inline Covariate property_of(const List<Feature>& features, const std::string& name) {
  Covariate covariate{name};
  std::vector<std::string> texts;
  for (const Feature& feature : features) {
    const nlohmann::json* const value = find_property(feature, name);
    if (value == nullptr) {
      std::vector<std::string> others;
      if (feature.properties != nullptr) {
        for (const auto& item : feature.properties->items()) {
          if (item.key() != name) others.push_back(in_quotes(item.key()));
        }
      }
      fail({feature.label, " has no value for the property ", in_quotes(name), others.empty() ? "" : "; it has ",
            join_some(others)});
    }
    if (value->is_structured())
      fail({"the property ", in_quotes(name), " of ", feature.label, " is an ", value->type_name(),
            ", not a number or a text"});
    if (!value->is_string())
      covariate.values.push_back(value->is_boolean() ? (value->get<bool>() ? 1 : 0) : value->get<double>());
    texts.push_back(value->is_string()           ? value->get<std::string>()
                    : value->is_number_integer() ? value->dump()
                                                 : format_number(covariate.values.back()));
  }
  if (covariate.values.size() < texts.size()) covariate.values.clear();
  covariate.labels = Labels::of(texts);
  return covariate;
}

/// Numbers in quotes. Whole ones may be codes, and stay text.
inline bool spells_fractions(const std::vector<std::string>& texts) {
  return std::all_of(texts.begin(), texts.end(),
                     [](const std::string& text) { return parse_plain(text).has_value(); }) &&
         std::any_of(texts.begin(), texts.end(),
                     [](const std::string& text) { return text.find('.') != std::string::npos; });
}

/// Whether mapping programs and agencies give that name to a code or to a measure of the shape.
inline bool is_bookkeeping(const std::string& name) {
  constexpr std::string_view usual =
      " id fid gid objectid ogcfid cartodbid geoid affgeoid index code fips statefp countyfp tractce zip area "
      "perimeter shapearea "
      "shapeleng shapelength aland awater intptlat intptlon ";
  std::string simple = simplify(name);
  simple.erase(simple.find_last_not_of("0123456789") + 1);
  return usual.find(" " + simple + " ") != std::string_view::npos || name.ends_with("_id") || name.ends_with("_ID");
}

/// Throws InvalidInput unless the property is a number in every feature or in none.
inline Covariate covariate_of(const List<Feature>& features, const std::string& name, bool numbers_only) {
  Covariate covariate = property_of(features, name);
  const auto is_text = [&](const Feature& feature) { return find_property(feature, name)->is_string(); };
  const auto text = std::find_if(features.begin(), features.end(), is_text);
  if (text == features.end()) covariate.labels = {};
  if (text != features.end() && spells_fractions(covariate.labels.names)) {
    for (const std::uint32_t code : covariate.labels.codes)
      covariate.values.push_back(*parse_plain(covariate.labels.names[code]));
    return {name, std::move(covariate.values)};
  }
  if (text != features.end() && (numbers_only || !std::all_of(features.begin(), features.end(), is_text)))
    fail({"the property ", in_quotes(name), " of ", text->label, " is the text ",
          in_quotes(find_property(*text, name)->get<std::string>()), ", where a number is needed"});
  return covariate;
}

/// Every property that tells some zones apart and is no mere name or code: numbers, and text with a few levels.
inline std::vector<Covariate> likely_covariates(const List<Feature>& features, const std::string& key) {
  constexpr std::size_t few_levels = 12;
  std::set<std::string> names;
  for (const Feature& feature : features) {
    if (feature.properties == nullptr) continue;
    for (const auto& item : feature.properties->items()) {
      if (item.value().is_primitive() && !item.value().is_null()) names.insert(item.key());
    }
  }
  std::vector<Covariate> covariates;
  for (const std::string& name : names) {
    if (name == key || name == "offset" || is_bookkeeping(name)) continue;
    std::set<nlohmann::json> distinct;
    for (const Feature& feature : features) {
      if (const nlohmann::json* const value = find_property(feature, name); value != nullptr && value->is_primitive())
        distinct.insert(*value);
    }
    const bool text =
        std::all_of(distinct.begin(), distinct.end(), [](const nlohmann::json& value) { return value.is_string(); });
    std::vector<std::string> texts;
    for (const nlohmann::json& value : distinct) texts.push_back(text ? value.get<std::string>() : "");
    if (distinct.size() > 1 &&
        (!text || spells_fractions(texts) || distinct.size() <= std::min(few_levels, features.size() / 2)))
      covariates.push_back(covariate_of(features, name, false));
  }
  return covariates;
}

inline Zones zones_of(const List<Feature>& features, const std::string& key,
                      const std::optional<std::vector<std::string>>& covariates) {
  const auto reserved = [&](const std::string& name) {
    const bool any = std::any_of(features.begin(), features.end(),
                                 [&](const Feature& feature) { return find_property(feature, name) != nullptr; });
    return any ? covariate_of(features, name, true).values : std::vector<double>{};
  };
  const std::vector<double> areas = reserved("area");
  const std::vector<double> offsets = reserved("offset");
  const Labels names = key.empty() ? Labels{} : property_of(features, key).labels;
  Zones zones{{}, covariates ? std::vector<Covariate>{} : likely_covariates(features, key), key};
  for (const std::string& name : covariates.value_or(std::vector<std::string>{}))
    zones.covariates.push_back(covariate_of(features, name, false));
  for (std::size_t z = 0; z < features.size(); ++z) {
    const std::string name = key.empty() ? concat({z + 1}) : names.names[names.codes[z]];
    try {
      zones.zones.push_back({name, Boundary(features[z].polygons), offsets.empty() ? 0 : offsets[z],
                             areas.empty() ? std::nullopt : std::optional(areas[z])});
    } catch (const InvalidInput& error) {
      fail({features[z].label, key.empty() ? "" : " (" + in_quotes(name) + ")", ": ", error.what()});
    }
  }
  return zones;
}

}  // namespace hawkes::detail
