// Plots as SVG text. Each stands alone, with no script and no style sheet.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/geometry/detail/measures.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/read/detail/text_source.hpp"

namespace hawkes::detail {
/// A user's text, safe between tags and inside quoted attributes. Very long text is cut.
inline std::string escape_markup(std::string_view text, std::size_t most = 2000) {
  std::string out;
  for (const char c : shortened(to_utf8(text), most)) {
    const auto code = static_cast<unsigned char>(c);
    std::string_view("<>&\"'").find(c) != std::string_view::npos ? out.append(concat({"&#", code, ";"}))
                                                                 : out.append(1, code < ' ' ? ' ' : c);
  }
  return out;
}

inline constexpr std::array<const char*, 6> series_colours{"#1f5fa8", "#d9640f", "#2a8a57",
                                                           "#9a4fb0", "#a07c10", "#5b6470"};

using Ramp = std::array<std::array<double, 3>, 3>;
inline constexpr Ramp cold_to_hot{{{38, 96, 172}, {190, 184, 176}, {205, 48, 32}}};
inline constexpr Ramp pale_to_dark{{{247, 249, 252}, {104, 160, 210}, {12, 44, 100}}};

/// For a level from 0 to 1.
inline std::string colour_at(const Ramp& ramp, double level) {
  const double position = level > 0 ? 2 * std::min(level, 1.0) : 0;
  const std::size_t low = position < 1 ? 0 : 1;
  std::string colour = "#";
  for (std::size_t c = 0; c < 3; ++c) {
    const auto value = static_cast<std::size_t>(ramp[low][c] + (position - static_cast<double>(low)) *
                                                                   (ramp[low + 1][c] - ramp[low][c]));
    colour += {"0123456789abcdef"[value / 16], "0123456789abcdef"[value % 16]};
  }
  return colour;
}

class Plot {
 public:
  using Format = Function<std::string(double)>;
  using Tick = std::pair<double, std::string>;
  static constexpr double left = 62;
  static constexpr double right = 22;
  static constexpr double top = 40;  ///< With room for a scale under the title.
  static constexpr double bottom = 44;

  /// A range that is empty or not finite is widened.
  Plot(std::string_view title, Rectangle range, double width = 460, double height = 270)
      : range_(range), width_(width), height_(height) {
    widen(range_.x0, range_.x1);
    widen(range_.y0, range_.y1);
    svg_ = concat(
        {R"(<svg xmlns="http://www.w3.org/2000/svg" role="img" font-family="sans-serif" font-size="11" viewBox="0 0 )",
         width, " ", height, R"(" width=")", width, R"("><rect width="100%" height="100%" fill="#fff"/><text x=")",
         left, R"(" y="16" font-size="13" font-weight="bold">)", escape_markup(title, 80), "</text>"});
  }

  /// Ticks at round numbers, and the axes' names.
  Plot& axes(std::string_view x_name, std::string_view y_name, const Format& x_format = {},
             const Format& y_format = {}) {
    return grid(x_name, y_name, round_ticks(range_.x0, range_.x1, width_ / 120, x_format),
                round_ticks(range_.y0, range_.y1, height_ / 60, y_format));
  }

  /// The same with given ticks along x.
  Plot& axes_at(const std::vector<Tick>& xs, std::string_view x_name, std::string_view y_name) {
    return grid(x_name, y_name, xs, round_ticks(range_.y0, range_.y1, height_ / 60));
  }

  /// About that many.
  static std::vector<Tick> round_ticks(double low, double high, double count, const Format& format = {}) {
    std::vector<Tick> all;
    for (const double value : ticks(low, high, count))
      all.push_back({value, format ? format(value) : format_number(value, 7)});
    return all;
  }

  [[nodiscard]] const Rectangle& range() const { return range_; }
  [[nodiscard]] double width() const { return width_; }

  /// The same where all coordinates are logarithms to base 10.
  Plot& logarithmic_axes(std::string_view x_name, std::string_view y_name) {
    return grid(x_name, y_name, powers(range_.x0, range_.x1, width_ / 70), powers(range_.y0, range_.y1, height_ / 30));
  }

  Plot& line(const List<Place>& points, std::string_view colour, double thickness = 1.6) {
    svg_ += concat({R"(<path fill="none" stroke=")", colour, R"(" stroke-width=")", thickness, R"(" d=")",
                    path(points, "L", ""), R"("/>)"});
    return *this;
  }

  Plot& area(const List<Place>& outline, std::string_view colour, std::string_view tip = {}) {
    svg_ += concat({R"(<path fill=")", colour, R"(" d=")", path(outline, "L", ""),
                    tip.empty() ? R"("/>)" : concat({R"("><title>)", escape_markup(tip, 90), "</title></path>"})});
    return *this;
  }

  Plot& box(const Rectangle& r, std::string_view colour, std::string_view tip = {}) {
    return area({{r.x0, r.y0}, {r.x1, r.y0}, {r.x1, r.y1}, {r.x0, r.y1}}, colour, tip);
  }

  Plot& boxes(const std::vector<Rectangle>& all, std::string_view colour) {
    svg_ += concat({R"(<path shape-rendering="crispEdges" fill=")", colour, R"(" d=")"});
    for (const Rectangle& r : all)
      svg_ += concat({path({{r.x0, r.y0}}, "", ""), "H", format_fixed(column(r.x1), 1), "V", format_fixed(row(r.y1), 1),
                      "H", format_fixed(column(r.x0), 1), "z"});
    svg_ += R"("/>)";
    return *this;
  }

  /// Those outside the range are left out.
  Plot& dots(List<Place> points, std::string_view colour, double size) {
    points.erase_if([&](const Place& point) { return !range_.contains(point.x, point.y); });
    svg_ += concat({R"(<path stroke-linecap="round" stroke=")", colour, R"(" stroke-width=")", size, R"(" d=")",
                    path(points, "M", "h.01"), R"("/>)"});
    return *this;
  }

  /// At a position in pixels.
  Plot& text(double x, double y, std::string_view words, std::string_view anchor = "middle", double angle = 0,
             std::string_view colour = "#333") {
    svg_ += concat({R"(<text text-anchor=")", anchor, R"(" fill=")", colour, R"(" transform="translate()",
                    format_fixed(x, 1), " ", format_fixed(y, 1), ") rotate(", angle, ")\">", escape_markup(words, 70),
                    "</text>"});
    return *this;
  }

  /// A colour scale at the top left.
  Plot& scale(const Ramp& ramp, std::string_view low, std::string_view high) {
    const double start = left + 4 + 6.5 * static_cast<double>(low.size());
    for (int k = 0; k < 10; ++k)
      svg_ += concat({R"(<rect y="24" width="7" height="10" x=")", start + 7 * k, R"(" fill=")",
                      colour_at(ramp, (k + 0.5) / 10), R"("/>)"});
    return text(start - 4, 33, low, "end").text(start + 74, 33, high, "start");
  }

  /// Names the series of that number, at the top right.
  Plot& legend(std::size_t series, std::string_view name) {
    return text(width_ - right - 6, top + 14 + 14 * static_cast<double>(series), name, "end", 0,
                series_colours[series]);
  }

  [[nodiscard]] double column(double x) const {
    return left + (width_ - left - right) * share(x, range_.x0, range_.x1);
  }
  [[nodiscard]] double row(double y) const {
    return height_ - bottom - (height_ - top - bottom) * share(y, range_.y0, range_.y1);
  }
  [[nodiscard]] std::string svg() const { return svg_ + "</svg>\n"; }

 private:
  Plot& grid(std::string_view x_name, std::string_view y_name, const std::vector<Tick>& xs,
             const std::vector<Tick>& ys) {
    for (const auto& [x, label] : xs)
      line({{x, range_.y0}, {x, range_.y1}}, "#e6e8eb", 1).text(column(x), height_ - bottom + 15, label);
    for (const auto& [y, label] : ys)
      line({{range_.x0, y}, {range_.x1, y}}, "#e6e8eb", 1).text(left - 5, row(y) + 4, label, "end");
    return text((left + width_ - right) / 2, height_ - 9, x_name)
        .text(11, (top + height_ - bottom) / 2, y_name, "middle", -90);
  }

  /// Up to about that many powers of 10, with twice and five times each if they are few.
  static std::vector<Tick> powers(double low, double high, double count) {
    std::vector<Tick> all;
    const int stride = 1 + static_cast<int>((high - low) / count);
    for (auto power = static_cast<int>(std::floor(low)); power <= high; power += stride) {
      for (const double digit : {1.0, 2.0, 5.0}) {
        const double at = power + std::log10(digit);
        if (at >= low && at <= high && (digit == 1 || 3.5 * (high - low) < count))
          all.emplace_back(at, format_number(digit * std::pow(10, power), 5));
      }
    }
    return all;
  }

  static void widen(double& low, double& high) {
    if (!std::isfinite(high - low)) low = high = 0;
    if (high - low > 1e-12 * std::abs(high) + 1e-290) return;
    const double margin = std::abs(high) > 1e-280 ? 0.05 * std::abs(high) : 1;
    low -= margin;
    high += margin;
  }

  static double share(double value, double low, double high) {
    return value > low ? std::min(1.0, (value - low) / (high - low)) : 0;
  }

  static std::vector<double> ticks(double low, double high, double count) {
    const double rough = (high - low) / count;
    const double decade = std::pow(10, std::floor(std::log10(rough)));
    const double step = decade * (rough > 7 * decade ? 10 : rough > 3.2 * decade ? 5 : rough > 1.4 * decade ? 2 : 1);
    std::vector<double> values;
    for (int k = 0; (std::ceil(low / step) + k) * step <= high; ++k)
      values.push_back((std::ceil(low / step) + k) * step + 0.0);
    return values;
  }

  [[nodiscard]] std::string path(const List<Place>& points, const char* move, const char* after) const {
    std::string steps;
    for (const Place& point : points)
      steps += concat(
          {steps.empty() ? "M" : move, format_fixed(column(point.x), 1), " ", format_fixed(row(point.y), 1), after});
    return steps;
  }

  Rectangle range_;
  double width_;
  double height_;
  std::string svg_;
};

/// The width of a plot that fills the page, on a wide screen and on a narrow one.
inline constexpr double wide_plot = 944;
inline constexpr double narrow_plot = 400;

/// A quantity and, if it is known, its unit.
inline std::string with_unit(std::string_view name, std::string_view unit) {
  return unit.empty() ? std::string(name) : concat({name, " (", unit, ")"});
}

/// The same for a quantity that has a unit, known or not.
inline std::string with_own_unit(std::string_view name, std::string_view unit) {
  return with_unit(name, unit.empty() ? "the file's unit" : unit);
}

inline Rectangle range_of(const List<Place>& points) {
  Rectangle range = empty_box;
  for (const Place& point : points) include(range, point.x, point.y);
  return range;
}
}  // namespace hawkes::detail
