// Brings events to the frame that a model was fitted in.
#pragma once

#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/core/events.hpp"
#include "hawkes/time/detail/axis_change.hpp"

namespace hawkes::detail {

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
    events = retimed(events, std::move(times));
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
