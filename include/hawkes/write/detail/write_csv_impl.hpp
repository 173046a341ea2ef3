// The definitions behind write/write_csv.hpp.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "hawkes/write/detail/frame_columns.hpp"
#include "hawkes/write/tables.hpp"
#include "hawkes/write/write_csv.hpp"
#include "hawkes/write/write_table.hpp"

namespace hawkes {

namespace detail {

/// Those whose names no other column has.
inline std::vector<const Covariate*> written_covariates(const Events& events) {
  std::vector<const Covariate*> covariates;
  for (const std::string& name : events.covariate_names()) {
    const bool taken = name == "time" || (name == "sequence" && events.has_sequences()) ||
                       (name == "mark" && events.has_marks()) ||
                       ((name == "x" || name == "y") && events.has_places()) || (name == "type" && events.has_types());
    if (!taken) covariates.push_back(&events.covariate(name));
  }
  return covariates;
}

inline void write_event_header(CsvWriter& out, const Events& events) {
  if (events.has_sequences()) out << "sequence";
  out << "time";
  if (events.has_places())
    out << "x"
        << "y";
  if (events.has_marks()) out << "mark";
  if (events.has_types()) out << "type";
  for (const Covariate* covariate : written_covariates(events)) out << covariate->name;
}

inline void write_event(CsvWriter& out, const Events& events, const std::vector<const Covariate*>& covariates,
                        std::size_t i) {
  if (events.has_sequences()) out << events.sequences().names[events.sequences().codes[i]];
  out.time(events.frame().axis, events.time()[i], events.time()[i]);
  if (events.has_places()) out << events.x()[i] << events.y()[i];
  if (events.has_marks()) out << events.marks()[i];
  if (events.has_types()) out << events.types().names[events.types().codes[i]];
  for (const Covariate* own : covariates)
    own->is_text() ? out << own->labels.names[own->labels.codes[i]] : out << own->values[i];
}

/// The row from 1 of the event at a position, or an empty cell.
inline void write_row_number(CsvWriter& out, std::optional<std::size_t> position, std::span<const std::size_t> rows) {
  if (position && !rows.empty() && *position >= rows.size())
    fail({"there is no row for event ", *position, " among ", rows.size()});
  position ? out << (rows.empty() ? *position + 1 : rows[*position]) : out << "";
}

}  // namespace detail

HAWKES_API void write_csv(const std::string& path, const Events& events) {
  detail::CsvWriter out(path);
  detail::write_event_header(out, events);
  const auto covariates = detail::written_covariates(events);
  const detail::FrameColumns frame(events, events.covariate_names());
  frame.write_header(out);
  for (std::size_t i = 0; out.end_row(), i < events.size(); ++i) {
    detail::write_event(out, events, covariates, i);
    frame.write(out, i);
  }
  out.commit();
}

HAWKES_API void write_csv(const std::string& path, const Simulation& simulation,
                          std::span<const std::size_t> history_rows) {
  const auto position = [](std::int32_t parent) {
    return parent >= 0 ? std::optional(static_cast<std::size_t>(parent)) : std::nullopt;
  };
  detail::CsvWriter out(path);
  detail::write_event_header(out, simulation.events);
  const auto covariates = detail::written_covariates(simulation.events);
  const bool tree = simulation.parent.size() == simulation.events.size();
  if (tree) out.cells({"parent", "generation"});
  if (!simulation.history_parent.empty()) out << "history_parent";
  const detail::FrameColumns frame(simulation.events, simulation.events.covariate_names());
  frame.write_header(out);
  for (std::size_t i = 0; out.end_row(), i < simulation.events.size(); ++i) {
    detail::write_event(out, simulation.events, covariates, i);
    if (tree) {
      detail::write_row_number(out, position(simulation.parent[i]), {});
      out << simulation.generation[i];
      if (!simulation.history_parent.empty())
        detail::write_row_number(out, position(simulation.history_parent[i]), history_rows);
    }
    frame.write(out, i);
  }
  out.commit();
}

HAWKES_API void write_csv(const std::string& path, const EventRates& rates, std::span<const std::size_t> rows,
                          const Events& events) {
  detail::CsvWriter out(path);
  out.cells({"row", "intensity", "triggered_probability"});
  const detail::FrameColumns frame(events);
  frame.write_header(out);
  for (std::size_t i = 0; out.end_row(), i < rates.event.size(); ++i) {
    detail::write_row_number(out, rates.event[i], rows);
    out << rates.intensity[i] << rates.triggered_probability[i];
    frame.write(out, rates.event[i]);
  }
  out.commit();
}

HAWKES_API void write_csv(const std::string& path, const TypedRates& rates, std::span<const std::size_t> rows,
                          const Events& events) {
  detail::CsvWriter out(path);
  out.cells({"row", "type", "intensity", "triggered_probability", "likeliest_source", "likeliest_probability"});
  const detail::FrameColumns frame(events);
  frame.write_header(out);
  for (std::size_t i = 0; out.end_row(), i < rates.event.size(); ++i) {
    detail::write_row_number(out, rates.event[i], rows);
    const std::optional<std::size_t> source = rates.likeliest_source.at(i);
    out << rates.types.at(rates.type.at(i)) << rates.intensity[i] << rates.triggered_probability[i]
        << (source ? rates.types.at(*source) : "") << rates.likeliest_probability.at(i);
    frame.write(out, rates.event[i]);
  }
  out.commit();
}

HAWKES_API void write_csv(const std::string& path, const Intensities& intensities, const TimeAxis& axis) {
  const auto& [types, times, rates] = intensities;
  if (rates.rows() != std::ssize(times) || rates.cols() != std::ssize(types))
    detail::fail({"there are ", times.size(), " times and ", types.size(), " types, but ", rates.rows(), " by ",
                  rates.cols(), " rates"});
  detail::CsvWriter out(path);
  out.cells({"time", "type", "intensity"});
  if (axis.unit) out << "date";
  out.end_row();
  for (std::size_t n = 0; n < times.size(); ++n) {
    for (std::size_t k = 0; k < types.size(); ++k) {
      out.time(axis, times[n], axis.number(times[n])) << types[k] << rates.data()[k * times.size() + n];
      if (axis.unit) out << detail::full_date(axis, times[n]);
      out.end_row();
    }
  }
  out.commit();
}

HAWKES_API void write_csv(const std::string& path, const std::vector<PairCurve>& curves) {
  write_csv(path, table_of(curves));
}

HAWKES_API void write_csv(const std::string& path, const Parentage& parentage, std::span<const std::size_t> rows,
                          const Events& events) {
  detail::CsvWriter out(path);
  out.cells({"row", "background_probability", "likeliest_parent", "likeliest_probability", "drawn_parent"});
  for (std::size_t k = 0; k < parentage.term_probability.size(); ++k)
    out << detail::concat({"term_", k + 1, "_probability"});
  const detail::FrameColumns frame(events);
  frame.write_header(out);
  for (std::size_t i = 0; out.end_row(), i < parentage.event.size(); ++i) {
    detail::write_row_number(out, parentage.event[i], rows);
    detail::write_row_number(out << parentage.background_probability[i], parentage.likeliest_parent[i], rows);
    detail::write_row_number(out << parentage.likeliest_probability[i], parentage.drawn_parent[i], rows);
    for (const std::vector<double>& term : parentage.term_probability) out << term[i];
    frame.write(out, parentage.event[i]);
  }
  out.commit();
}

HAWKES_API void write_csv(const std::string& path, const std::vector<KernelBand>& bands) {
  write_csv(path, table_of(bands));
}

HAWKES_API void write_csv(const std::string& path, const Residuals& residuals) { write_csv(path, table_of(residuals)); }

}  // namespace hawkes
