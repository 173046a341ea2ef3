// The background's map, cycles and trend.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/report/contents.hpp"
#include "hawkes/report/detail/plots.hpp"

namespace hawkes::detail {

/// The hours of a day, the days of a week or the months of a year, if the period is one of those.
inline std::vector<Plot::Tick> cycle_ticks(double period, const TimeAxis& axis) {
  const auto is = [&](TimeUnit unit) {
    return axis.unit && std::abs(period * seconds_in(*axis.unit) / seconds_in(unit) - 1) < 1e-9;
  };
  std::vector<std::string_view> names;
  if (is(TimeUnit::days)) names = {"00:00", "04:00", "08:00", "12:00", "16:00", "20:00"};
  if (is(TimeUnit::weeks)) names = {"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"};
  if (is(TimeUnit::years)) names.assign(short_months.begin(), short_months.end());
  std::vector<Plot::Tick> ticks;
  for (const std::string_view name : names)
    ticks.emplace_back(period * static_cast<double>(ticks.size()) / static_cast<double>(names.size()), name);
  return ticks;
}

/// They have one title.
inline std::string plot_background(std::span<const BackgroundCurve> curves, const TimeAxis& axis) {
  List<List<Place>> lines;
  Rectangle range = empty_box;
  for (const BackgroundCurve& curve : curves.first(std::min(curves.size(), series_colours.size()))) {
    List<Place>& line = lines.emplace_back();
    for (std::size_t k = 0; k < std::min(curve.x.size(), curve.y.size()); ++k) {
      line.push_back({curve.x[k], curve.y[k]});
      include(range, curve.x[k], curve.y[k]);
    }
  }
  const BackgroundCurve& first = curves[0];
  Plot plot(first.title, {range.x0, range.x1, 0, 1.08 * range.y1});
  if (first.period == 0) {
    time_axes(plot, axis, "time", first.height);
  } else if (const auto ticks = cycle_ticks(first.period, axis); !ticks.empty()) {
    plot.axes_at(ticks, "in UTC", first.height);
  } else {
    plot.axes(with_own_unit("time in the cycle", unit_name(Unit::time, {axis})), first.height);
  }
  for (std::size_t k = 0; k < lines.size(); ++k)
    plot.line(lines[k], series_colours[k]).legend(k, shortened(curves[k].name, 20));
  return plot.svg();
}

/// Colours go by the logarithm, over up to four powers of ten. Cells of one colour are one path, to keep the page
/// small.
inline std::string plot_background(const BackgroundMap& map, const Report& report, double width) {
  constexpr std::size_t colours = 16;
  double top = 0;
  double least = infinity;
  for (const double rate : map.rates) top = std::max(top, rate), least = rate > 0 ? std::min(least, rate) : least;
  if (!(top > 0) || map.rates.size() != map.grid.cells()) return "";
  least = std::clamp(least, 1e-4 * top, top / 2);
  std::array<std::vector<Rectangle>, colours> cells;
  for (std::size_t k = 0; k < std::min<std::size_t>(map.rates.size(), 20000); ++k) {
    const double level = std::log(std::max(map.rates[k], least) / least) / std::log(top / least);
    if (map.rates[k] > 0)
      cells[std::min(colours - 1, static_cast<std::size_t>(level * colours))].push_back(map.grid.cell(k));
  }
  Plot plot = map_plot("Map of the background", map.grid.region(), width);
  plot.axes(report.x_name, report.y_name);
  for (std::size_t c = 0; c < colours; ++c)
    plot.boxes(cells[c], colour_at(pale_to_dark, 0.05 + 0.95 * static_cast<double>(c) / (colours - 1)));
  const std::string length = unit_of_row("distance", report.units);
  const std::string time = unit_name(Unit::rate, {report.axis});
  return plot
      .scale(pale_to_dark, format_number(least, 2),
             concat({format_number(top, 2), " events ", time.empty() ? "per unit of time" : time, " and ",
                     length.empty()        ? "area"
                     : length == "degrees" ? "degree²"
                                           : length + "²"}))
      .svg();
}

}  // namespace hawkes::detail
