// Whether a smoother in the background has taken the trigger's place.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include "hawkes/diagnostics/detail/excitation.hpp"
#include "hawkes/engine/detail/ratios.hpp"

namespace hawkes::detail {

/// A smoother raises the rate around each event, as a trigger does. It can stand in for one unless it is far wider
/// than the clusters, in time or in space. If the trigger has vanished there are no clusters to compare with. Then what
/// the smoother follows tells: clusters gain it under a nat for each bandwidth of time, and seasons gain it more.
inline void review_smoother(Engine& engine, Values values, const Evidence& evidence, bool excited,
                            std::vector<Warning>& warnings) {
  if (!engine.recipe().has_smoother()) return;
  const ParameterMap& map = engine.map();
  const Catalogue& catalogue = engine.catalogue();
  std::size_t time = values.size();
  double area = engine.recipe().uses_area() ? engine.area() : 0;
  for (const std::size_t k : map.bandwidths) {
    if (map.all[k].unit == Unit::time) time = k;
    if (map.all[k].unit == Unit::length) area = 2 * std::numbers::pi * values[k] * values[k];
  }
  if (time == values.size() || values[time] > catalogue.mean_window() / 10) return;
  if (excited) {
    // It takes about cluster / bandwidth of the ratio, whose standard error is about 1 / √N.
    const double far_wider = std::max(30.0, std::sqrt(static_cast<double>(catalogue.scored)));
    const double cluster = engine.lags(values).quantile(0.5) / std::max(0.1, 1 - mean_branching_ratio(engine, values));
    constexpr double far_larger = 20;
    const bool apart_in_space = engine.recipe().spatial &&
                                area > far_larger * std::numbers::pi * engine.squared_distances(values).quantile(0.5);
    if (apart_in_space || values[time] > far_wider * cluster) return;
  } else {
    // Nearly explosive clusters gain more too, so the more bandwidths a window holds, the more is asked of seasons.
    const double bandwidths = catalogue.mean_window() / values[time];
    const double gain = evidence.log_likelihood - evidence.steady;
    const bool seasons = gain > catalogue.duration / values[time] * std::max(0.9, bandwidths / 66) && bandwidths < 500;
    if (seasons || gain < price_of(2, catalogue)) return;
  }
  warn(warnings, "narrow-smoother",
       {map.all[time].name, " is ", format_number(values[time], 3),
        ", narrow enough for the background to take the trigger's place: the branching ratio may be too low, and "
        "forecast intervals far too narrow; fix it at a wider value, or use a constant background"},
       {{"background", "constant"}});
}

}  // namespace hawkes::detail
