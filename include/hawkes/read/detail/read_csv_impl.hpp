// The definitions behind read/read_csv.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <istream>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/read/detail/doubts.hpp"
#include "hawkes/read/detail/inspect.hpp"
#include "hawkes/read/detail/similar_labels.hpp"
#include "hawkes/read/detail/text_columns.hpp"
#include "hawkes/read/detail/time_column.hpp"
#include "hawkes/read/detail/time_parts.hpp"
#include "hawkes/read/read_csv.hpp"

namespace hawkes {

namespace detail {

class CsvReader {
 public:
  CsvReader(ByteSource bytes, const CsvOptions& options)
      : options_(options),
        records_(std::move(bytes)),
        layout_(records_, options),
        numbers_(options.decimal),
        times_(options, layout_.heading.names[*layout_.column[time_role]], numbers_),
        parts_(layout_.times, layout_.heading),
        covariates_(layout_.covariates.size()) {}

  CsvResult read() {
    const std::vector<Warning> doubts = Doubts(layout_, options_).warnings;
    while (records_.next()) {
      if (!records_.splitter.blank()) read_row(records_.splitter.fields, records_.splitter.line);
    }
    std::vector<Covariate> covariates;
    for (std::size_t k = 0; k < covariates_.size(); ++k) {
      const std::vector<std::string>& texts = options_.text_covariates;
      const std::string& name = layout_.covariates[k].first;
      covariates.push_back(
          covariates_[k].finish(name, std::find(texts.begin(), texts.end(), name) != texts.end(), numbers_));
    }
    numbers_.check();
    for (std::size_t role = 0; role < roles; ++role) {
      if (layout_.column[role]) result_.*role_names[role].found = layout_.heading.names[*layout_.column[role]];
    }
    result_.description = concat({"time", source_of(time_role)});
    for (std::size_t part = TimeLayout::month; part < TimeLayout::part_count; ++part) {
      if (part == TimeLayout::hour && layout_.column[clock_role])
        result_.description += concat({" and ", layout_.heading.label(*layout_.column[clock_role])});
      if (const auto& k = layout_.times.parts[part]) result_.description += concat({", ", layout_.heading.label(*k)});
    }
    if (layout_.times.half_day)
      result_.description += concat({" with ", layout_.heading.label(*layout_.times.half_day)});
    Events& events = result_.events = Events(times_.finish(result_));
    for (const Role role : {x_role, y_role, mark_role, count_role, sequence_role, type_role}) {
      if (layout_.column[role]) result_.description += concat({", ", role_names[role].option, source_of(role)});
    }
    for (Covariate& covariate : covariates) {
      result_.description +=
          concat({", ", in_quotes(covariate.name), covariate.is_text() ? " as text" : " as numbers"});
      warn_of_similar_labels(covariate.labels, covariate.name, "levels", result_.warnings);
      events = events.with_covariate(std::move(covariate));
    }
    if (result_.rows_skipped > 0) {
      warn(result_.warnings, "rows-skipped",
           {result_.rows_skipped, result_.rows_skipped == 1 ? " row is" : " rows are",
            " skipped for a missing value, first ", first_skipped_});
    }
    if (layout_.column[x_role]) add_places();
    if (layout_.column[mark_role]) events = events.with_marks(std::move(values_[mark_role]));
    if (layout_.column[sequence_role]) events = events.with_sequences(std::move(sequences_.labels));
    if (layout_.column[type_role]) events = events.with_types(std::move(types_.labels));
    events = events.with_frame({result_.axis, result_.projection}).with_column_names(layout_.named);
    warn_of_similar_labels(events.sequences(), result_.sequence, "sequences", result_.warnings);
    warn_of_similar_labels(events.types(), result_.type, "types", result_.warnings);
    if (layout_.column[count_role]) repeat_rows();
    result_.description = concat({events.size(), events.size() == 1 ? " event: " : " events: ", result_.description});
    inspect_times(result_);
    append(result_.warnings, doubts);
    if (const Sighting& year = parts_.far_year; year.line != 0)
      warn(result_.warnings, "date-order",
           {"line ", year.line, ": the year ", in_quotes(year.text),
            " is taken to be after 2000, as all below 69 are; write it with four digits"});
    if (layout_.unread_sequence)
      unread_.review(layout_.heading.names[*layout_.unread_sequence], layout_.names_owners, result_);
    return std::move(result_);
  }

 private:
  [[nodiscard]] std::string source_of(Role role) const {
    return " from " + layout_.heading.label(*layout_.column[role]);
  }

  void skip(std::size_t line, std::size_t column) {
    if (result_.rows_skipped++ == 0)
      first_skipped_ = concat({"on line ", line, " in column ", in_quotes(layout_.heading.names[column])});
  }

  void read_row(const List<Field>& fields, std::size_t line) {
    const std::size_t time = *layout_.column[time_role];
    const bool comment =
        !fields[0].was_quoted && is_comment(fields[0].raw) &&
        (fields.size() < layout_.heading.names.size() || (time == 0 && !is_overflow_mark(fields[0].raw)));
    const bool header_again = layout_.heading.has_header && time < fields.size() &&
                              !layout_.heading.names[time].empty() && fields[time].raw == layout_.heading.names[time] &&
                              !parse_plain(fields[time].raw);
    if (comment || header_again) return;
    for (std::size_t k = layout_.heading.names.size(); k < fields.size(); ++k) {
      if (fields[k].raw.empty() || layout_.heading.is_log) continue;
      fail({"line ", line, " has ", fields.size(), " fields where ", layout_.heading.names.size(),
            " are expected; quote values that hold the delimiter, or give the option `delimiter`",
            records_.splitter.delimiter == ',' ? "; a decimal comma needs another one, and `decimal`" : ""});
    }
    ++row_;
    for (std::size_t role = 0; role < roles; ++role) {
      if (!layout_.column[role]) continue;
      chosen_[role] = *layout_.column[role] < fields.size() ? fields[*layout_.column[role]] : Field{};
      if (role >= sequence_role ? is_missing_label(chosen_[role].raw) : is_missing(chosen_[role].raw))
        return skip(line, *layout_.column[role]);
    }
    for (const auto& [name, k] : layout_.covariates) {
      if (k >= fields.size() || is_missing_label(fields[k].raw)) return skip(line, k);
    }
    TimeColumn::Extras extras;
    if (const auto& k = layout_.times.half_day) {
      if (*k >= fields.size() || is_missing(fields[*k].raw)) return skip(line, *k);
      extras.half = parts_.half_day(fields[*k].raw, line);
    }
    if (in_parts_) {
      for (const auto& k : std::span(layout_.times.parts).first(TimeLayout::hour)) {
        if (k && (*k >= fields.size() || is_missing(fields[*k].raw))) return skip(line, *k);
      }
      if (layout_.times.parts[TimeLayout::year]) chosen_[time_role].raw = parts_.date(fields, line);
      if (layout_.times.parts[TimeLayout::hour]) chosen_[clock_role].raw = parts_.clock(fields, line);
      extras.seconds = parts_.seconds(fields, line, numbers_);
    }
    for (std::size_t k = 0; k < covariates_.size(); ++k) covariates_[k].add(fields[layout_.covariates[k].second], line);
    times_.add(chosen_[time_role].raw, chosen_[clock_role].raw, extras, line);
    for (const Role role : {x_role, y_role, mark_role}) {
      if (layout_.column[role]) values_[role].push_back(number(chosen_[role].raw, role, line));
    }
    if (layout_.column[count_role]) values_[count_role].push_back(count(chosen_[count_role].raw, line));
    if (layout_.column[sequence_role]) sequences_.add(chosen_[sequence_role]);
    if (layout_.column[type_role]) types_.add(chosen_[type_role]);
    if (layout_.unread_sequence.value_or(fields.size()) < fields.size())
      unread_.add(fields[*layout_.unread_sequence].raw);
    result_.rows.push_back(row_);
  }

  double number(std::string_view text, Role role, std::size_t line) {
    const auto value = parse_plain(numbers_.normalise(text, line));
    const bool angle = (options_.project || options_.projection) && role != mark_role;
    const double limit = !angle ? largest_value : role == x_role ? 360 : 90;
    if (value && std::abs(*value) <= limit) return *value;
    fail({"line ", line, ": ", in_quotes(text), " in column ", in_quotes(layout_.heading.names[*layout_.column[role]]),
          value && angle
              ? (role == x_role ? " is not a longitude" : " is not a latitude; check the options `x` and `y`")
              : " is not a finite number",
          value ? "" : separators_hint(text)});
  }

  double count(std::string_view text, std::size_t line) {
    constexpr double most_events = 1e8;  // about 20 GB in a likelihood
    const auto value = parse_plain(numbers_.normalise(text, line));
    if (!value || *value < 0 || *value != std::floor(*value))
      fail({"line ", line, ": ", in_quotes(text), " in column ",
            in_quotes(layout_.heading.names[*layout_.column[count_role]]),
            " is not a count, which is a whole number from 0 up", separators_hint(text)});
    if ((counted_ += *value) > most_events)
      fail({"line ", line, ": the counts add up to more than ", most_events, " events"});
    return *value;
  }

  /// Each as often as its count says.
  void repeat_rows() {
    std::vector<std::size_t> positions;
    for (std::size_t i = 0; i < result_.rows.size(); ++i)
      positions.insert(positions.end(), static_cast<std::size_t>(values_[count_role][i]), i);
    const Events rows = std::exchange(result_.events, result_.events.select(positions));
    if (result_.projection) {
      const Events places = rows.with_places(result_.longitudes, result_.latitudes).select(positions);
      result_.longitudes = places.x();
      result_.latitudes = places.y();
    }
    for (std::size_t& position : positions) position = result_.rows[position];
    result_.rows = std::move(positions);
    if (result_.events.empty() || rows.has_sequences()) return;
    const auto [first, last] = std::minmax_element(rows.time().begin(), rows.time().end());
    const auto [from, to] = std::minmax_element(result_.events.time().begin(), result_.events.time().end());
    if (*first < *from) result_.watched.start = *first;
    if (*last > *to) result_.watched.end = *last;
  }

  void add_places() {
    std::vector<double>& x = values_[x_role];
    std::vector<double>& y = values_[y_role];
    if (options_.project || options_.projection) {
      const Projection projection = options_.projection ? *options_.projection : Projection::about(x, y);
      result_.longitudes = x;
      result_.latitudes = y;
      // Longitudes are first brought to the centre's side of the date line, so that it makes no outliers.
      for (double& longitude : x)
        longitude -= longitude == 0 ? 0 : 360 * std::round((longitude - projection.longitude) / 360);
      inspect_places(x, y, result_);
      for (std::size_t i = 0; i < x.size(); ++i) {
        const auto [east, north] = projection.to_km(std::remainder(x[i], 360), y[i]);
        x[i] = east;
        y[i] = north;
      }
      result_.projection = projection;
      result_.description += concat({"; places in km about (", format_fixed(projection.longitude, 3), ", ",
                                     format_fixed(projection.latitude, 3), ")"});
    } else {
      inspect_longitudes(x, y, result_);
      if (!has_warning(result_.warnings, "date-line")) inspect_places(x, y, result_);
    }
    result_.events = result_.events.with_places(std::move(x), std::move(y));
  }

  const CsvOptions& options_;
  RecordReader records_;
  Layout layout_;
  NumberReader numbers_;
  TimeColumn times_;
  TimeParts parts_;
  bool in_parts_ = layout_.times.parts != decltype(layout_.times.parts){};
  std::array<Field, roles>
      chosen_{};  ///< The row's fields. Clearing them for each row would take a twentieth of the time.
  List<CovariateColumn> covariates_;
  std::array<std::vector<double>, roles> values_;
  LabelColumn sequences_;
  LabelColumn types_;
  UnreadSequences unread_;
  std::size_t row_ = 0;
  double counted_ = 0;
  std::string first_skipped_;
  CsvResult result_;
};

}  // namespace detail

HAWKES_API CsvResult read_csv(std::istream& input, const CsvOptions& options) {
  const auto bytes = [&input](char* buffer, std::size_t size) {
    if (input.read(buffer, static_cast<std::streamsize>(size)).bad())
      detail::fail<FileError>({"the stream of events cannot be read"});
    return static_cast<std::size_t>(input.gcount());
  };
  return detail::CsvReader(bytes, options).read();
}

HAWKES_API CsvResult read_csv(const std::string& path, const CsvOptions& options) {
  try {
    return detail::CsvReader(detail::open_bytes(path), options).read();
  } catch (const InvalidInput& error) {
    detail::fail({path == "-" ? "standard input" : detail::in_quotes(path), ": ", error.what()});
  }
}

}  // namespace hawkes
