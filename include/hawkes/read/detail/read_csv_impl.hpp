// The definitions behind read/read_csv.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <istream>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/read/detail/inspect.hpp"
#include "hawkes/read/detail/layout.hpp"
#include "hawkes/read/detail/time_column.hpp"
#include "hawkes/read/read_csv.hpp"

namespace hawkes {

namespace detail {

class LabelColumn {
 public:
  Labels labels;

  void add(const Field& field) {
    if (labels.codes.empty() || field.raw != last_) {
      last_ = field.raw;
      const auto [entry, added] = known_.try_emplace(name_of(field), static_cast<std::uint32_t>(known_.size()));
      if (added) labels.names.push_back(entry->first);
      code_ = entry->second;
    }
    labels.codes.push_back(code_);
  }

 private:
  std::unordered_map<std::string, std::uint32_t> known_;
  std::string last_;
  std::uint32_t code_ = 0;
};

/// A covariate is read as text, since only its whole column can show that it holds numbers.
class CovariateColumn {
 public:
  void add(const Field& field, std::size_t line) {
    column_.add(field);
    lines_.resize(column_.labels.names.size(), line);
  }

  /// A few words among many numbers are more likely slips than levels.
  Covariate finish(const std::string& name, bool as_text, NumberReader& numbers) {
    const std::vector<std::string>& texts = column_.labels.names;
    const auto is_word = [trial = NumberReader(numbers)](const std::string& text) mutable {
      return !parse_plain(trial.normalise(text, 1));
    };
    const auto words = static_cast<std::size_t>(std::count_if(texts.begin(), texts.end(), is_word));
    if (as_text || (words > 0 && (texts.size() < 10 || 4 * words > texts.size())))
      return {name, {}, std::move(column_.labels)};
    std::vector<double> distinct;
    for (std::size_t k = 0; k < texts.size(); ++k) {
      const auto value = parse_plain(numbers.normalise(texts[k], lines_[k]));
      if (!value || std::abs(*value) > largest_value)
        fail({"line ", lines_[k], ": ", in_quotes(texts[k]), " in column ", in_quotes(name),
              " is not a finite number, as most of its values are"});
      distinct.push_back(*value);
    }
    return {name, gather(distinct, column_.labels.codes)};
  }

 private:
  LabelColumn column_;
  std::vector<std::size_t> lines_;  ///< On which each text first stands.
};

class CsvReader {
 public:
  CsvReader(ByteSource bytes, const CsvOptions& options)
      : options_(options),
        records_(std::move(bytes)),
        layout_(records_, options),
        numbers_(options.decimal),
        times_(options, layout_.names[*layout_.column[time_role]], numbers_),
        covariates_(layout_.covariates.size()) {}

  CsvResult read() {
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
      if (layout_.column[role]) result_.*role_names[role].found = layout_.names[*layout_.column[role]];
    }
    result_.description = concat(
        {result_.rows.size(), result_.rows.size() == 1 ? " event: time" : " events: time", source_of(time_role)});
    if (layout_.column[clock_role]) result_.description += concat({" and ", in_quotes(result_.clock)});
    Events& events = result_.events = Events(times_.finish(result_));
    for (const Role role : {x_role, y_role, mark_role, sequence_role, type_role}) {
      if (layout_.column[role]) result_.description += concat({", ", role_names[role].option, source_of(role)});
    }
    for (Covariate& covariate : covariates) {
      result_.description +=
          concat({", ", in_quotes(covariate.name), covariate.is_text() ? " as text" : " as numbers"});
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
    events = events.with_frame({result_.axis, result_.projection});
    inspect_times(result_);
    if (layout_.unread_sequence) unread_.review(layout_.names[*layout_.unread_sequence], layout_.names_owners, result_);
    return std::move(result_);
  }

 private:
  [[nodiscard]] std::string source_of(Role role) const {
    const std::string& name = layout_.names[*layout_.column[role]];
    return layout_.has_header ? concat({" from ", in_quotes(name)}) : concat({" from column ", name});
  }

  void skip(std::size_t line, std::size_t column) {
    if (result_.rows_skipped++ == 0)
      first_skipped_ = concat({"on line ", line, " in column ", in_quotes(layout_.names[column])});
  }

  void read_row(const std::vector<Field>& fields, std::size_t line) {
    const std::size_t time = *layout_.column[time_role];
    const bool comment = !fields[0].was_quoted && is_comment(fields[0].raw) &&
                         (fields.size() < layout_.names.size() || (time == 0 && !is_overflow_mark(fields[0].raw)));
    const bool header_again = layout_.has_header && time < fields.size() && !layout_.names[time].empty() &&
                              fields[time].raw == layout_.names[time] && !parse_plain(fields[time].raw);
    if (comment || header_again) return;
    for (std::size_t k = layout_.names.size(); k < fields.size(); ++k) {
      if (fields[k].raw.empty()) continue;
      fail({"line ", line, " has ", fields.size(), " fields where ", layout_.names.size(),
            " are expected; quote values that hold the delimiter, or give the option --delimiter"});
    }
    ++row_;
    std::array<Field, roles> chosen{};
    for (std::size_t role = 0; role < roles; ++role) {
      if (!layout_.column[role]) continue;
      if (*layout_.column[role] < fields.size()) chosen[role] = fields[*layout_.column[role]];
      if (role >= sequence_role ? is_missing_label(chosen[role].raw) : is_missing(chosen[role].raw))
        return skip(line, *layout_.column[role]);
    }
    for (const auto& [name, k] : layout_.covariates) {
      if (k >= fields.size() || is_missing_label(fields[k].raw)) return skip(line, k);
    }
    for (std::size_t k = 0; k < covariates_.size(); ++k) covariates_[k].add(fields[layout_.covariates[k].second], line);
    times_.add(chosen[time_role].raw, chosen[clock_role].raw, line);
    for (const Role role : {x_role, y_role, mark_role}) {
      if (layout_.column[role]) values_[role].push_back(number(chosen[role].raw, role, line));
    }
    if (layout_.column[sequence_role]) sequences_.add(chosen[sequence_role]);
    if (layout_.column[type_role]) types_.add(chosen[type_role]);
    if (layout_.unread_sequence.value_or(fields.size()) < fields.size())
      unread_.add(fields[*layout_.unread_sequence].raw);
    result_.rows.push_back(row_);
  }

  double number(std::string_view text, Role role, std::size_t line) {
    const auto value = parse_plain(numbers_.normalise(text, line));
    const bool angle = (options_.project || options_.projection) && role != mark_role;
    const double limit = !angle ? largest_value : role == x_role ? 360 : 90;
    if (value && std::abs(*value) <= limit) return *value;
    fail({"line ", line, ": ", in_quotes(text), " in column ", in_quotes(layout_.names[*layout_.column[role]]),
          value && angle
              ? (role == x_role ? " is not a longitude" : " is not a latitude; check the options --x and --y")
              : " is not a finite number",
          !value && text.find_first_of(",.") != std::string_view::npos
              ? "; if it has separators, give the option --decimal"
              : ""});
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
      inspect_places(x, y, result_);
    }
    result_.events = result_.events.with_places(std::move(x), std::move(y));
  }

  const CsvOptions& options_;
  RecordReader records_;
  Layout layout_;
  NumberReader numbers_;
  TimeColumn times_;
  std::vector<CovariateColumn> covariates_;
  std::array<std::vector<double>, roles> values_;
  LabelColumn sequences_;
  LabelColumn types_;
  UnreadSequences unread_;
  std::size_t row_ = 0;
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
