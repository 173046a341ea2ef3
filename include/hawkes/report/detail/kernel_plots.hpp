// Kernels, and a band with the curves of other fits over it, on logarithmic axes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/report/contents.hpp"
#include "hawkes/report/detail/svg.hpp"

namespace hawkes::detail {

/// Names the axes of a kernel in time or in space.
inline Plot& kernel_axes(Plot& plot, std::string_view argument, const Report& report) {
  const Frame frame{report.axis};
  if (argument != "distance")
    return plot.logarithmic_axes(with_own_unit(argument, unit_name(Unit::time, frame)),
                                 with_unit("density", unit_name(Unit::rate, frame)));
  const std::string unit = unit_of_row("distance", report.units);
  return plot.logarithmic_axes(
      with_own_unit(argument, unit),
      with_unit("density",
                unit.empty() ? "over the plane" : concat({"per ", unit == "degrees" ? "degree" : unit, "²"})));
}

inline std::string plot_kernel(const KernelCurve& kernel, const Report& report) {
  constexpr double decades = 16;  // below the top
  List<Place> points;
  for (std::size_t k = 0; k < std::min(kernel.x.size(), kernel.density.size()); ++k) {
    const Place point{std::log10(kernel.x[k]), std::log10(kernel.density[k])};
    if (std::isfinite(point.x + point.y)) points.push_back(point);
  }
  if (points.empty()) return "";
  const double top = range_of(points).y1;
  points.erase_if([&](const Place& point) { return point.y < top - decades; });
  Rectangle range = range_of(points);
  range.y0 = std::min(range.y0, top - 1);
  range.y1 += 0.2;
  Plot plot(kernel.title, range);
  return kernel_axes(plot, kernel.argument, report).line(points, series_colours[0]).svg();
}

/// The first of the report's bands has the band. Curves that are the same on this axis share a name, and only the first
/// is drawn.
inline std::string plot_band(const Report& report, const KernelBand& band, double width) {
  constexpr double decades = 6;  // below the top; a band that falls further is cut off
  const bool in_time = band.axis == "time";
  const auto curve = [](const KernelBand& of, const Vector& heights) {
    List<Place> points;
    for (std::size_t k = 0; k < points_in(of); k += 2)
      points.push_back({std::log10(of.at[k]), std::log10(std::clamp(heights[k], 1e-300, 1e300))});
    return points;
  };
  List<Place> outline = curve(band, band.upper);
  const List<Place> middle = curve(band, band.density);
  Rectangle range = range_of(middle);
  range.y0 = std::max(range.y0, range.y1 - decades) - 0.2;
  range.y1 = std::min(range_of(outline).y1, range.y1 + 1) + 0.2;
  const List<Place> lower = curve(band, band.lower);
  outline.append(std::reverse_iterator(lower.end()), std::reverse_iterator(lower.begin()));
  const char* const with = band.lower == band.upper ? " kernel, at given values" : " kernel, with its 95% band";
  Plot plot(concat({in_time ? "Temporal" : "Spatial", with}), range, width, 360);
  kernel_axes(plot, in_time ? "lag" : "distance", report).area(outline, "#cfe0f3");
  std::vector<std::string> names;
  for (const NamedBands& other : report.bands) {
    const auto own = ranges::find(other.bands, band.axis, &KernelBand::axis);
    const std::size_t slash = other.name.find('/');
    const std::string name = in_time ? other.name.substr(0, slash) : other.name.substr(slash + 1);
    if (own == other.bands.end() || ranges::count(names, name) > 0 || names.size() == series_colours.size()) continue;
    List<Place> points = curve(*own, own->density);
    points.erase_if([&](const Place& point) { return point.x < range.x0 || point.x > range.x1; });
    plot.line(points, series_colours[names.size()], names.empty() ? 2 : 1.2).legend(names.size(), name);
    names.push_back(name);
  }
  return plot.svg();
}

}  // namespace hawkes::detail
