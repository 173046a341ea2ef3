// Brings events to the frame that a model was fitted in.
#pragma once

#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/core/events.hpp"

namespace hawkes::detail {

/// A time on the axis `from` is `factor` · time + `shift` on `to`. Plain numbers beside dates are taken to be on the
/// other's axis already, as simulated events are.
struct AxisChange {
  double factor = 1;
  double shift = 0;

  AxisChange(const TimeAxis& from, const TimeAxis& to) {
    if (from.unit.has_value() != to.unit.has_value()) return;
    const double unit = to.unit ? seconds_in(*to.unit) : 1;
    factor = from.unit ? seconds_in(*from.unit) / unit : 1;
    shift = (static_cast<double>(from.origin - to.origin) + (from.origin_fraction - to.origin_fraction)) / unit;
  }

  double operator()(double time) const { return factor * time + shift; }
  [[nodiscard]] Window of(const Window& window) const {
    return {window.start ? std::optional((*this)(*window.start)) : std::nullopt,
            window.end ? std::optional((*this)(*window.end)) : std::nullopt};
  }
};

inline bool same_centre(const Projection& a, const Projection& b) {
  return a.longitude == b.longitude && a.latitude == b.latitude;
}

/// Places that were not projected are taken to be in the model's coordinates, whatever those are. They are looked at
/// only for a `spatial` model.
inline Events reframed(Events events, const Frame& to, bool spatial) {
  const Frame from = events.frame();
  const AxisChange change(from.axis, to.axis);
  if (change.factor != 1 || change.shift != 0) {
    std::vector<double> times;
    std::vector<Window> windows;
    for (const double time : events.time()) times.push_back(change(time));
    for (const Window& window : events.windows()) windows.push_back(change.of(window));
    events = events.with_times(std::move(times));
    if (!windows.empty()) events = events.with_windows(std::move(windows));
  }
  if (spatial && from.projection && !to.projection)
    fail({"the places are projected to km, but the model was fitted to places that were not"});
  if (spatial && from.projection && !same_centre(*from.projection, *to.projection)) {
    std::vector<double> x;
    std::vector<double> y;
    for (std::size_t i = 0; i < events.x().size(); ++i) {
      const auto [longitude, latitude] = from.projection->to_degrees(events.x()[i], events.y()[i]);
      const auto [east, north] = to.projection->to_km(longitude, latitude);
      x.push_back(east);
      y.push_back(north);
    }
    events = events.with_places(std::move(x), std::move(y));
  }
  return events.with_frame(to);
}

}  // namespace hawkes::detail
