// Simulated earthquake catalogues, in the CSV form that pyCSEP reads.
#pragma once

#include <cstddef>
#include <string>

#include "hawkes/core/events.hpp"
#include "hawkes/write/detail/frame_columns.hpp"

namespace hawkes {

/// Writes the paths of a forecast to one file, as they come: give `add` to ForecastOptions::each_path. Times are in
/// UTC. The model has no depths, so each is 0. Nothing appears at the path before `commit`.
class CatalogueWriter {
 public:
  /// Throws FileError if the file cannot be made.
  explicit CatalogueWriter(const std::string& path) : out_(path) {
    out_.cells({"lon", "lat", "mag", "time_string", "depth", "catalog_id", "event_id"}).end_row();
  }

  /// Throws InvalidInput unless the events have dates, projected places and marks, as their catalogues then will.
  static void check(const Events& events) {
    if (!events.frame().axis.unit) detail::fail({"catalogues for pyCSEP need dates, but the times are plain numbers"});
    if (!events.has_places() || !events.frame().projection)
      detail::fail(
          {"catalogues for pyCSEP need longitudes and latitudes that were read with `project`, and a spatial kernel"});
    if (!events.has_marks()) detail::fail({"catalogues for pyCSEP need magnitudes, but there are no marks"});
  }

  /// The next catalogue. One with no events gets a row with its number alone, so that it is counted. It throws what
  /// `check` does.
  void add(const Events& events) {
    check(events);
    const std::size_t number = catalogues_++;
    if (events.empty()) (out_.cells({"", "", "", "", ""}) << number << "").end_row();
    for (std::size_t i = 0; i < events.size(); ++i) {
      const std::string time = detail::full_date(events.frame().axis, events.time()[i]);
      if (time.empty()) detail::fail({"the time ", events.time()[i], " is beyond the year 9999"});
      for (const double angle : events.frame().projection->to_degrees(events.x()[i], events.y()[i]))
        out_ << detail::rounded_degrees(angle);
      out_ << events.marks()[i] << time + "000" << 0 << number << i;
      out_.end_row();
    }
  }

  void commit() { out_.commit(); }

 private:
  detail::CsvWriter out_;
  std::size_t catalogues_ = 0;
};

}  // namespace hawkes
