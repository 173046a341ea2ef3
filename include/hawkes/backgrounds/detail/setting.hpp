// The data that a linear model holds beside its policies, and that a saved one must keep.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "hawkes/backgrounds/cycle.hpp"
#include "hawkes/backgrounds/map.hpp"
#include "hawkes/backgrounds/periods.hpp"
#include "hawkes/backgrounds/trend.hpp"
#include "hawkes/backgrounds/zones.hpp"
#include "hawkes/core/covariates.hpp"
#include "hawkes/core/description.hpp"
#include "hawkes/core/detail/fingerprint.hpp"

namespace hawkes::detail {

class PlaceMap;

struct Setting : SettingSummary {
  std::optional<Boundary> boundary;
  std::vector<CovariateTerm> productivity;
  std::vector<Cycle> cycles;
  std::optional<Trend> trend;
  std::optional<Periods> periods;
  std::optional<Zones> zones;

  // Learnt from events, as the knots are, and `span` unless the trend has its own.
  std::shared_ptr<const PlaceMap> map;
  /// For a model with types, by name. A type that is not here takes the map of all the events.
  std::map<std::string, std::shared_ptr<const PlaceMap>> type_maps;
  Parameters rough_fit;  ///< That those were learnt with. It is not stored.
  /// Whether the events show excitation up to the end of what the knots may cover, in time and in space. Not stored.
  std::array<bool, 2> cut_short = {};

  [[nodiscard]] bool empty() const { return outline.empty() && !map && knots.empty(); }

  [[nodiscard]] bool has_own_span() const { return trend && trend->span.start && trend->span.end; }

  HAWKES_API void forget();

  /// Fills in the outline. Periods show only through their terms, so that a forecast can be given more of them.
  HAWKES_API void summarise();

 private:
  HAWKES_API static Fingerprint print_of(const Boundary& shape);
};

/// Every summary is one of a Setting.
inline std::shared_ptr<const Setting> setting_of(const SavedModel& model) {
  return std::static_pointer_cast<const Setting>(model.setting);
}

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/backgrounds/detail/setting_impl.hpp"
#endif
