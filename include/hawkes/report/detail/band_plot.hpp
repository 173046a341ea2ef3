// A kernel's band, with the curves of other fits over it, on logarithmic axes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "hawkes/report/contents.hpp"
#include "hawkes/report/detail/svg.hpp"

namespace hawkes::detail {

/// `all[0]` has the band. Curves that are the same on this axis share a name, and only the first is drawn.
inline std::string plot_band(std::span<const NamedBands> all, const KernelBand& band) {
  constexpr double decades = 6;  // below the top; a band that falls further is cut off
  const bool in_time = band.axis == "time";
  const auto curve = [](const KernelBand& of, const Vector& heights) {
    std::vector<Place> points;
    for (std::size_t k = 0; k < points_in(of); k += 2)
      points.push_back({std::log10(of.at[k]), std::log10(std::clamp(heights[k], 1e-300, 1e300))});
    return points;
  };
  std::vector<Place> outline = curve(band, band.upper);
  const std::vector<Place> middle = curve(band, band.density);
  Rectangle range = range_of(middle);
  range.y0 = std::max(range.y0, range.y1 - decades) - 0.2;
  range.y1 = std::min(range_of(outline).y1, range.y1 + 1) + 0.2;
  const std::vector<Place> lower = curve(band, band.lower);
  outline.insert(outline.end(), lower.rbegin(), lower.rend());
  const char* const with = band.lower == band.upper ? " kernel, at given values" : " kernel, with its 95% band";
  Plot plot(concat({in_time ? "Temporal" : "Spatial", with}), range, 944, 360);
  plot.logarithmic_axes(in_time ? "lag" : "distance", in_time ? "density" : "density over the plane")
      .area(outline, "#cfe0f3");
  std::vector<std::string> names;
  for (const NamedBands& other : all) {
    const auto own = std::ranges::find(other.bands, band.axis, &KernelBand::axis);
    const std::size_t slash = other.name.find('/');
    const std::string name = in_time ? other.name.substr(0, slash) : other.name.substr(slash + 1);
    if (own == other.bands.end() || std::ranges::count(names, name) > 0 || names.size() == series_colours.size())
      continue;
    std::vector<Place> points = curve(*own, own->density);
    std::erase_if(points, [&](const Place& point) { return point.x < range.x0 || point.x > range.x1; });
    const char* const colour = series_colours[names.size()];
    plot.line(points, colour, names.empty() ? 2 : 1.2)
        .text(914, 46 + 15 * static_cast<double>(names.size()), name, "end", 0, colour);
    names.push_back(name);
  }
  return plot.svg();
}

}  // namespace hawkes::detail
