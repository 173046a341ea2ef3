// The definitions behind engine/detail/recipe.hpp.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <vector>

#include "hawkes/engine/detail/recipe.hpp"

namespace hawkes::detail {

HAWKES_API std::vector<Penalty> Recipe::penalties() const {
  return flexible != nullptr && !lacks_knots() ? flexible->penalties(*this) : std::vector<Penalty>{};
}

HAWKES_API bool Recipe::must_learn() const {
  return lacks_knots() ||
         std::any_of(factors.begin(), factors.end(), [](const FactorKind& factor) { return factor.learn != nullptr; });
}

HAWKES_API void Recipe::learn(const Events& events, const LikelihoodOptions& options) {
  for (const bool from_events : {false, true}) {
    for (const FactorKind& factor : factors) {
      if (factor.learn != nullptr && factor.from_events == from_events) factor.learn(*this, events, options), remake();
    }
  }
  if (lacks_knots()) flexible->learn(*this, events, options);
}

HAWKES_API std::shared_ptr<const Setting> Recipe::kept_setting() const {
  return setting.empty() ? nullptr : std::make_shared<const Setting>(setting);
}

HAWKES_API Form Recipe::form() const {
  Form made{.name = name,
            .spatial = spatial,
            .even = !has(&FactorKind::placed),
            .marks = marks,
            .elapsed = has(&FactorKind::elapsed),
            .boundary = setting.boundary,
            .productivity = setting.productivity};
  for (const FactorKind& factor : factors) {
    if (factor.zoning) made.zoning = factor.zoning;
  }
  made.drifts = has_setting_factor() && !has_smoother();  // which follows the level itself
  made.setting = static_cast<const SettingSummary&>(setting);
  return made;
}

HAWKES_API bool exchangeable(const Recipe& recipe, std::size_t a, std::size_t b, Values values,
                             const std::vector<bool>& fixed) {
  const TriggerKind& first = recipe.triggers[a];
  const TriggerKind& second = recipe.triggers[b];
  if (first.time_name != second.time_name || first.space_name != second.space_name ||
      first.instances != second.instances || recipe.map.triggers[a].own != recipe.map.triggers[b].own)
    return false;
  for (std::size_t n = 0; n <= recipe.map.triggers[a].own && !fixed.empty(); ++n) {
    const std::size_t k = recipe.map.triggers[a].ratio + n;
    const std::size_t l = recipe.map.triggers[b].ratio + n;
    if (fixed[k] != fixed[l] || (fixed[k] && values[k] != values[l])) return false;
  }
  return true;
}

}  // namespace hawkes::detail
