// Converts times from one axis to another.
#pragma once

#include <optional>

#include "hawkes/core/window.hpp"
#include "hawkes/time/time_axis.hpp"

namespace hawkes::detail {

/// A time on the axis `from` is `factor` · time + `shift` on `to`. Plain numbers beside dates are taken to be on the
/// other's axis already, as simulated events are, unless they count the ticks of a clock from a large origin.
struct AxisChange {
  double factor = 1;
  double shift = 0;

  AxisChange() = default;
  AxisChange(TimeAxis from, TimeAxis to) {
    if (from.unit.has_value() != to.unit.has_value()) {
      TimeAxis& plain = from.unit ? to : from;
      if (!counts_ticks(plain)) return;
      plain = as_dates(plain);
    }
    const double unit = to.unit ? seconds_in(*to.unit) : 1;
    factor = from.unit ? seconds_in(*from.unit) / unit : 1;
    shift = (static_cast<double>(from.origin - to.origin) + (from.origin_fraction - to.origin_fraction)) / unit;
  }

  double operator()(double time) const { return factor * time + shift; }
  [[nodiscard]] double inverse(double time) const { return (time - shift) / factor; }
  [[nodiscard]] Window of(const Window& window) const {
    return {window.start ? std::optional((*this)(*window.start)) : std::nullopt,
            window.end ? std::optional((*this)(*window.end)) : std::nullopt};
  }
};

}  // namespace hawkes::detail
