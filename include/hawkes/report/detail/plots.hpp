// The pictures of a report. Each has a bounded size, however much data it shows.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/per_event.hpp"
#include "hawkes/forecast/backtest_result.hpp"
#include "hawkes/forecast/forecast_result.hpp"
#include "hawkes/forecast/spatial_residuals.hpp"
#include "hawkes/forecast/uniformity.hpp"
#include "hawkes/numeric/detail/eigen.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/report/detail/time_ticks.hpp"
#include "hawkes/report/detail/words.hpp"
#include "hawkes/sample/draws.hpp"
#include "hawkes/time/time_axis.hpp"

namespace hawkes::detail {

inline Plot::Format time_format(const TimeAxis& axis, double span) {
  const bool days = axis.unit && span * seconds_in(*axis.unit) > 6 * 86400;
  return [axis, days](double time) { return axis.format(time).substr(0, days ? 10 : 19); };
}

inline std::string plot_trace(const Draws& draws, std::size_t k, std::string_view unit) {
  const auto [low, high] = std::minmax_element(draws.columns[k].begin(), draws.columns[k].end());
  Plot plot(with_unit(draws.names[k], unit), {1, static_cast<double>(draws.iterations), *low, *high}, 460, 190);
  plot.axes("draw", "");
  for (std::size_t c = 0; c < std::min(draws.chains, series_colours.size()); ++c) {
    List<Place> points;
    for (std::size_t i = 0; i < draws.iterations; i += draws.iterations / 400 + 1)
      points.push_back({static_cast<double>(i + 1), draws.columns[k][c * draws.iterations + i]});
    plot.line(points, series_colours[c], 0.5);
  }
  return plot.svg();
}

inline std::string plot_density(const Draws& draws, std::size_t k, std::string_view unit) {
  const Vector values = sorted(draws.columns[k]);
  const double spread = (quantile(values, 0.84) - quantile(values, 0.16)) / 2;
  const double width =
      std::max({spread, 1e-6 * std::abs(values.back()), 1e-200}) * std::pow(static_cast<double>(values.size()), -0.2);
  const double from = quantile(values, 0.001) - 2 * width;
  const double to = quantile(values, 0.999) + 2 * width;
  List<Place> curve{{from, 0}};
  for (int step = 0; step <= 100; ++step) {
    Place& point = curve.emplace_back(Place{from + (to - from) * step / 100, 0});
    for (std::size_t i = 0; i < values.size(); i += values.size() / 4000 + 1)
      point.y += std::exp(-0.5 * std::pow((values[i] - point.x) / width, 2));
  }
  curve.push_back({to, 0});
  return Plot("density", range_of(curve), 460, 190)
      .axes(with_unit(draws.names[k], unit), "", {}, [](double /*height*/) { return std::string(); })
      .area(curve, "#cfe0f3")
      .line(curve, series_colours[0])
      .svg();
}

/// A plot on which a unit of x is as long as one of y.
inline Plot map_plot(std::string_view title, Rectangle range, double whole_width) {
  const double width = whole_width - Plot::left - Plot::right;
  const double aspect = (range.y1 - range.y0) / (range.x1 - range.x0);
  const double height = std::round(aspect > 0.3 ? std::min({aspect * width, 520.0, 1.3 * width}) : 0.3 * width);
  const double unit = std::max((range.x1 - range.x0) / width, (range.y1 - range.y0) / height) / 2;
  const Place centre{(range.x0 + range.x1) / 2, (range.y0 + range.y1) / 2};
  range = {centre.x - unit * width, centre.x + unit * width, centre.y - unit * height, centre.y + unit * height};
  return {title, range, width + Plot::left + Plot::right, height + Plot::top + Plot::bottom};
}

/// Up to 30,000 events, or a fifth of that on a narrow screen, evenly spaced in the user's order: on a map, or against
/// time if they have no places.
inline std::string plot_events(const Events& events, const EventRates& rates, const TimeAxis& axis,
                               std::string_view x_name, std::string_view y_name, double width) {
  std::array<List<Place>, 10> classes;
  Vector xs;
  Vector ys;
  for (std::size_t i = 0; i < rates.event.size(); i += rates.event.size() / (width < wide_plot ? 6000 : 30000) + 1) {
    const std::size_t event = rates.event[i];
    if (event >= events.size())
      fail({"the rates are for event ", event, ", but the report has ", events.size(), " events"});
    xs.push_back(events.has_places() ? events.x()[event] : events.time()[event]);
    ys.push_back(events.has_places() ? events.y()[event] : rates.triggered_probability[i]);
    classes[std::min<std::size_t>(9, static_cast<std::size_t>(10 * rates.triggered_probability[i]))].push_back(
        {xs.back(), ys.back()});
  }
  if (xs.empty()) return "";
  xs = sorted(xs);
  ys = sorted(ys);
  const double cut = xs.size() > 1000 ? 0.004 : 0;  // a few far places would shrink the map to a dot
  const double margin = 0.02 * (quantile(ys, 1 - cut) - quantile(ys, cut));
  const std::string_view title = "Events by probability of being triggered";
  Plot plot = events.has_places() ? map_plot(title,
                                             {quantile(xs, cut) - margin, quantile(xs, 1 - cut) + margin,
                                              quantile(ys, cut) - margin, quantile(ys, 1 - cut) + margin},
                                             width)
                                  : Plot(title, {xs.front(), xs.back(), 0, 1}, width, 300);
  events.has_places() ? plot.axes(x_name, y_name) : time_axes(plot, axis, x_name, "probability");
  for (std::size_t k = 0; k < classes.size(); ++k)
    plot.dots(classes[k], colour_at(cold_to_hot, (static_cast<double>(k) + 0.5) / 10), xs.size() > 3000 ? 1.6 : 3);
  return plot.scale(cold_to_hot, "0", "1").svg();
}

inline std::string plot_residuals(const Residuals& residuals, std::string_view title = "Time-rescaled gaps") {
  List<Place> points;
  double most = 0;
  for (std::size_t k = 0; k < residuals.expected_quantiles.size(); ++k) {
    points.push_back({residuals.expected_quantiles[k], residuals.observed_quantiles[k]});
    most = std::max({most, 1.03 * points.back().x, 1.03 * points.back().y});
  }
  return Plot(title, {0, most, 0, most})
      .axes("quantile of the unit exponential", "observed")
      .line({{0, 0}, {most, most}}, "#999", 1)
      .dots(points, series_colours[0], 4)
      .svg();
}

inline std::string plot_residuals(const SpatialResiduals& residuals, std::string_view x_name, std::string_view y_name) {
  Plot plot = map_plot("Counts in space, standardised", residuals.grid.region(), 460);
  plot.axes(x_name, y_name);
  for (std::size_t k = 0; k < std::min<std::size_t>(residuals.grid.cells(), 4096); ++k) {
    if (residuals.observed[k] == 0 && residuals.expected[k] < 0.01) continue;
    plot.box(residuals.grid.cell(k), colour_at(cold_to_hot, 0.5 + residuals.standardised(k) / 8),
             concat({residuals.observed[k], " observed, ", format_fixed(residuals.expected[k], 1), " expected"}));
  }
  return plot.scale(cold_to_hot, "-4", "4").svg();
}

/// The counts that were observed in periods of the same length, then the median with its 50% and stated intervals.
/// Sequences that have their own origins are lined up at those.
inline std::string plot_forecast(const Forecast& forecast, const Events& events, const TimeAxis& axis, double width) {
  std::vector<double> times(events.time().begin(), events.time().end());
  if (forecast.own_origins && events.sequences().names != forecast.sequence_names) times.clear();
  for (std::size_t i = 0; i < times.size() && forecast.own_origins; ++i)
    times[i] -= forecast.sequence_origins.at(events.sequences().codes[i]);
  const double length = forecast.horizon / static_cast<double>(forecast.periods.size());
  const double first = times.empty() ? forecast.origin : *std::min_element(times.begin(), times.end());
  List<Place> past(
      static_cast<std::size_t>(std::clamp((forecast.origin - first) / length, 0.0,
                                          std::min(600.0, 3.0 * static_cast<double>(forecast.periods.size()) + 5))));
  for (std::size_t k = 0; k < past.size(); ++k) past[k].x = forecast.origin - (static_cast<double>(k) + 0.5) * length;
  for (const double time : times) {
    const double back = (forecast.origin - time) / length;
    if (back >= 0 && back < static_cast<double>(past.size())) ++past[static_cast<std::size_t>(back)].y;
  }
  const auto steps = [&](double probability) {
    List<Place> points;
    for (std::size_t k = 0, stride = forecast.periods.size() / 500 + 1; k < forecast.periods.size(); k += stride) {
      for (const std::size_t edge : {k, k + stride})
        points.push_back({forecast.period_start(edge), static_cast<double>(forecast.periods[k].quantile(probability))});
    }
    return points;
  };
  const double start = forecast.origin - length * static_cast<double>(past.size());
  const double most = std::max(range_of(past).y1, range_of(steps(std::max(0.75, (1 + forecast.level) / 2))).y1);
  Plot plot(concat({"Median, 50% and ", format_number(100 * forecast.level, 4), "% intervals"}),
            {start, forecast.origin + forecast.horizon, 0, 1.05 * most}, width, 300);
  time_axes(plot, forecast.own_origins ? TimeAxis{} : axis,
            forecast.own_origins ? "time since each sequence's end" : "time",
            concat({"events in ", in_words(length, axis)}));
  for (const auto& [level, colour] : {std::pair(forecast.level, "#cfe0f3"), std::pair(0.5, "#92b8e2")}) {
    List<Place> outline = steps((1 + level) / 2);
    const List<Place> lower = steps((1 - level) / 2);
    outline.append(std::reverse_iterator(lower.end()), std::reverse_iterator(lower.begin()));
    plot.area(outline, colour);
  }
  return plot.line(steps(0.5), series_colours[0]).line(past, "#444", 1.2).svg();
}

/// The baseline is left out, because it is usually so far behind that it would flatten the rest.
inline std::string plot_backtest(const Backtest& backtest, const TimeAxis& axis, double width) {
  if (backtest.origins.empty() || backtest.models.size() < 2) return "";
  const std::size_t shown =
      std::min(series_colours.size(), backtest.models.size() > 2 ? backtest.models.size() - 1 : 2);
  List<List<Place>> lines(shown);
  Rectangle range = empty_box;
  for (std::size_t m = 0; m < shown; ++m) {
    double total = 0;
    for (std::size_t o = 0; o < backtest.origins.size(); ++o) {
      const BacktestStep& own = backtest.models[m].steps[o];
      const BacktestStep& best = backtest.models[backtest.best].steps[o];
      if (own.failure.empty() && best.failure.empty()) total += own.log_likelihood - best.log_likelihood;
      if (o % (backtest.origins.size() / 500 + 1) == 0) lines[m].push_back({backtest.origins[o], total});
      include(range, backtest.origins[o], total);
    }
  }
  Plot plot("Held-out score, less the best model's", range, width, 300);
  time_axes(plot, axis, "origin", "nats so far");
  for (std::size_t m = 0; m < shown; ++m) plot.line(lines[m], series_colours[m]).legend(m, backtest.models[m].name);
  return plot.svg();
}

/// Sources in rows and targets in columns: the first 100 types in `order`.
inline std::string plot_matrix(std::string_view title, const std::vector<std::string>& types,
                               const Eigen::MatrixXd& matrix, std::span<const Index> order, double most) {
  order = order.first(std::min<std::size_t>(order.size(), 100));
  const auto size = static_cast<double>(order.size());
  const double side = order.size() > 30 ? 944 : 460;
  Plot plot(title, {-size / 25, size, -size / 13, size}, side, side);
  plot.box({0, size, 0, size}, colour_at(pale_to_dark, 0));
  for (std::size_t a = 0; a < order.size(); ++a) {
    const auto along = static_cast<double>(a);
    for (std::size_t b = 0; b < order.size(); ++b) {
      const double value = matrix(order[a], order[b]);
      const auto across = static_cast<double>(b);
      if (value > most / 200)
        plot.box({across, across + 1, size - along - 1, size - along}, colour_at(pale_to_dark, value / most),
                 concat({format_number(value, 3), ": ", shortened(types[order[a]], 10), " to ",
                         shortened(types[order[b]], 10)}));
    }
    if (order.size() > 80 && a % 2 == 1) continue;
    const std::string name = shortened(types[order[a]], 9);
    plot.text(plot.column(0) - 4, plot.row(size - along - 0.5) + 4, name, "end")
        .text(plot.column(along + 0.5) + 4, plot.row(0) + 4, name, "end", -90);
  }
  return plot.scale(pale_to_dark, "0", format_number(most, 2)).svg();
}

}  // namespace hawkes::detail
