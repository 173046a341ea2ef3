// The columns that give a time as a date, and a projected place in degrees, after a file's others.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/events.hpp"
#include "hawkes/write/detail/csv_writer.hpp"

namespace hawkes::detail {

/// In UTC, always to the millisecond, so that a column has one form. Empty beyond the year 9999.
inline std::string full_date(const TimeAxis& axis, double time) {
  constexpr std::string_view whole = "0000-00-00T00:00:00.000";
  const std::string text = axis.format(time);
  return text.size() < 10 || text[4] != '-' || text[7] != '-' ? "" : concat({text, whole.substr(text.size())});
}

/// A millionth of a degree is about 10 cm.
inline double rounded_degrees(double angle) { return std::round(angle * 1e6) / 1e6 + 0.0; }

class FrameColumns {
 public:
  /// It leaves out those whose names are `taken`.
  explicit FrameColumns(const Events& events, const std::vector<std::string>& taken = {}) : events_(events) {
    const auto is_free = [&](const char* name) { return std::find(taken.begin(), taken.end(), name) == taken.end(); };
    dates_ = events.frame().axis.unit && is_free("date");
    degrees_ = events.has_places() && events.frame().projection && is_free("longitude") && is_free("latitude");
  }

  void write_header(CsvWriter& out) const {
    if (dates_) out << "date";
    if (degrees_) out.cells({"longitude", "latitude"});
  }

  void write(CsvWriter& out, std::size_t i) const {
    if ((dates_ || degrees_) && i >= events_.size()) fail({"there is no event ", i, " among ", events_.size()});
    if (dates_) out << full_date(events_.frame().axis, events_.time()[i]);
    if (!degrees_) return;
    for (const double angle : events_.frame().projection->to_degrees(events_.x()[i], events_.y()[i]))
      out << rounded_degrees(angle);
  }

 private:
  const Events& events_;
  bool dates_;
  bool degrees_;
};

}  // namespace hawkes::detail
