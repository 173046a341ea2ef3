// A fitted background as a report's curves and map.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/backgrounds/detail/calendar.hpp"
#include "hawkes/forecast/spatial_residuals.hpp"
#include "hawkes/report/contents.hpp"
#include "hawkes/report/detail/words.hpp"

namespace hawkes::detail {

/// All the types together, over the longest sequence, in steps that hold whole turns of the short cycles. Empty if it
/// is constant.
inline std::optional<BackgroundCurve> background_rate(const FittedState& state, const Clusters& clusters,
                                                      std::span<const Cycle> cycles) {
  Catalogue events = clusters.form.arrange(state.events, state.options.window, state.options.condition_on_first);
  if (clusters.form.spatial) events.add_places(state.events);
  const auto length = [](const Segment& segment) { return segment.end_time - segment.start_time; };
  const auto longest = std::max_element(events.segments.begin(), events.segments.end(),
                                        [&](const Segment& a, const Segment& b) { return length(a) < length(b); });
  if (longest == events.segments.end() || !(length(*longest) > 0)) return std::nullopt;
  double step = length(*longest) / 400;
  for (const Cycle& cycle : cycles) {
    if (cycle.period < length(*longest) / 40) step = cycle.period * std::ceil(step / cycle.period);
  }
  const std::string unit = unit_name(Unit::rate, {state.description.axis});
  BackgroundCurve curve{"Rate of the background", "", concat({"events ", unit.empty() ? "per unit of time" : unit})};
  for (int k = 0; (k + 0.999) * step <= length(*longest); ++k)
    curve.x.push_back(longest->start_time + (k + 0.5) * step);
  curve.y.resize(curve.x.size());
  for (const Clusters::Stream& stream : clusters.streams) {
    const Law law = stream.law(Outlook::over(events, *longest));
    for (std::size_t k = 0; k < curve.x.size(); ++k)
      curve.y[k] += law.integral(std::max(longest->start_time, curve.x[k] - step / 2),
                                 std::min(longest->end_time, curve.x[k] + step / 2)) /
                    step;
  }
  const auto [least, greatest] = std::minmax_element(curve.y.begin(), curve.y.end());
  return !curve.y.empty() && *greatest > 1.005 * *least ? std::optional(curve) : std::nullopt;
}

/// A time at which a turn begins, as its plot has it: a midnight, a Monday or a new year where the period is that of
/// one.
inline double calendar_origin(const Cycle& cycle, const TimeAxis& axis) {
  if (!axis.unit) return cycle.origin;
  for (const Cycle& usual : {Cycle::day(axis), Cycle::week(axis), Cycle::year(axis)}) {
    if (std::abs(cycle.period / usual.period - 1) < 1e-9) return usual.origin;
  }
  return cycle.origin;
}

/// Each cycle and the trend as a factor on the rate: for the model, or for each of its first types.
inline std::vector<BackgroundCurve> calendar_factors(const FittedState& state, const Setting& setting) {
  const Calendar calendar(setting, setting.span);
  const SavedModel& model = state.description;
  std::vector<BackgroundCurve> curves;
  const auto add = [&](BackgroundCurve curve, std::size_t first, std::size_t end, double origin) {
    Vector basis(calendar.parameters.size());
    const bool shared = model.parameters.contains(calendar.parameters[first].name);
    for (std::size_t type = 0; type < (shared ? 1 : std::min<std::size_t>(model.types.size(), 6)); ++type) {
      curve.name = shared ? "" : model.types[type];
      curve.y.clear();
      for (const double x : curve.x) {
        calendar.basis(origin + x, basis.data());
        double exponent = 0;
        for (std::size_t k = first; k < end; ++k)
          exponent += basis[k] *
                      model.parameters[concat({calendar.parameters[k].name, shared ? "" : concat({"_type_", type})})];
        curve.y.push_back(std::exp(std::min(exponent, 200.0)));
      }
      curves.push_back(curve);
    }
  };
  const auto spaced = [](double from, double to) {
    Vector points;
    for (int k = 0; k <= 240; ++k) points.push_back(std::lerp(from, to, k / 240.0));
    return points;
  };
  std::size_t first = 0;
  for (const Cycle& cycle : setting.cycles) {
    const std::size_t end = first + 2 * cycle.harmonics;
    const double origin = calendar_origin(cycle, model.axis);
    add({concat({"Cycle of ", cycle.label.empty() ? in_words(cycle.period, model.axis) : "a " + cycle.label}), "",
         "factor on the rate", cycle.period, spaced(0, cycle.period)},
        std::exchange(first, end), end, origin);
  }
  if (setting.trend)
    add({"Trend", "", "factor on the rate", 0, spaced(state.start, state.end)}, first, calendar.first_regressor, 0);
  return curves;
}

inline std::vector<BackgroundCurve> background_curves(const FittedState& state, const Clusters& clusters) {
  const std::shared_ptr<const Setting> setting = setting_of(state.description);
  std::vector<BackgroundCurve> curves;
  if (auto rate = background_rate(state, clusters, setting ? setting->cycles : std::span<const Cycle>()))
    curves.push_back(std::move(*rate));
  if (!setting || (setting->cycles.empty() && !setting->trend)) return curves;
  for (BackgroundCurve& curve : calendar_factors(state, *setting)) curves.push_back(std::move(curve));
  return curves;
}

/// On about 6,000 square cells over a region.
inline BackgroundMap background_map(const FittedState& state, const Clusters& clusters, const Rectangle& region) {
  const double aspect = std::clamp((region.x1 - region.x0) / (region.y1 - region.y0), 0.02, 50.0);
  const Grid grid(region, static_cast<std::size_t>(std::sqrt(6000 * aspect)),
                  static_cast<std::size_t>(std::sqrt(6000 / aspect)));
  BackgroundMap map{
      grid, count_in_cells(&clusters, state.events, grid,
                           {state.options.window, state.description.region, state.options.condition_on_first}, true)
                .expected};
  const double duration = Catalogue(state.events, state.options.window, state.options.condition_on_first).duration;
  for (double& rate : map.rates) rate /= duration * grid.cell(0).area();
  return map;
}

}  // namespace hawkes::detail
