// The stretch of time and the piece of the plane that a model covers.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "hawkes/core/error.hpp"

namespace hawkes {

/// Events from start to end, both included, are scored. Earlier ones are history and later ones are left out.
/// An end that is not given is that of the sequence's own window, or else its first or last event.
struct Window {
  std::optional<double> start = {};
  std::optional<double> end = {};
};

/// The places with x from x0 to x1 and y from y0 to y1, edges included.
struct Rectangle {
  double x0 = 0;
  double x1 = 1;
  double y0 = 0;
  double y1 = 1;

  [[nodiscard]] double area() const { return (x1 - x0) * (y1 - y0); }
  [[nodiscard]] bool contains(double x, double y) const { return x >= x0 && x <= x1 && y >= y0 && y <= y1; }
};

namespace detail {

inline void check_interval(double start, double end) {
  require_between("the window's start", start, -largest_value, largest_value);
  require_between("the window's end", end, -largest_value, largest_value);
  if (!(start < end)) fail({"the window is empty: it starts at ", start, " and ends at ", end});
}

/// The time that both cover.
inline Window intersect(const Window& a, const Window& b) {
  return {a.start && b.start ? std::max(a.start, b.start)
          : a.start          ? a.start
                             : b.start,
          a.end && b.end ? std::min(a.end, b.end)
          : a.end        ? a.end
                         : b.end};
}

inline void check_rectangle(const Rectangle& r) {
  if (!(r.x0 < r.x1 && r.y0 < r.y1 && r.area() > 0 && std::isfinite(r.area()))) {
    fail({"the region needs finite x0 < x1 and y0 < y1, but is ", r.x0, ",", r.x1, ",", r.y0, ",", r.y1});
  }
}

}  // namespace detail
}  // namespace hawkes
