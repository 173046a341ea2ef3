// Finds a file's delimiter, its header and the columns to read.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/detail/dates.hpp"
#include "hawkes/read/csv_options.hpp"
#include "hawkes/read/detail/numbers.hpp"

namespace hawkes::detail {

enum Role : std::size_t { time_role, clock_role, x_role, y_role, mark_role, sequence_role, type_role, roles };

struct RoleNames {
  std::string_view option;
  std::string CsvOptions::*given;
  std::string CsvResult::*found;
  std::string_view usual;  ///< In order of preference, in the form that `simplify` gives.
};

inline constexpr std::array<RoleNames, roles> role_names{{
    {"time", &CsvOptions::time, &CsvResult::time,
     "time timestamp datetime date origintime eventtime eventdate incidentdate occurredat timeutc dateutc epoch "
     "unixtime ts t"},
    {"clock", &CsvOptions::clock, &CsvResult::clock, ""},
    {"x", &CsvOptions::x, &CsvResult::x, "x longitude lon long lng easting xcoordinate xcoord"},
    {"y", &CsvOptions::y, &CsvResult::y, "y latitude lat lat lat northing ycoordinate ycoord"},
    {"mark", &CsvOptions::mark, &CsvResult::mark, "mark magnitude mag"},
    {"sequence", &CsvOptions::sequence, &CsvResult::sequence, "sequence seq sequenceid"},
    {"type", &CsvOptions::type, &CsvResult::type, "type eventtype category"},
}};

/// In lower case, without spaces, punctuation or a unit in brackets.
inline std::string simplify(std::string_view name) {
  std::string simple;
  for (const char c : name.substr(0, name.find_first_of("([", 1))) {
    if (is_digit(c) || (lower(c) >= 'a' && lower(c) <= 'z') || (c & 0x80) != 0) simple.push_back(lower(c));
  }
  return simple;
}

class Layout {
 public:
  std::vector<std::string> names;  ///< Numbers if there is no header.
  bool has_header = false;
  std::array<std::optional<std::size_t>, roles> column;
  std::optional<std::size_t> unread_sequence;  ///< A column that is named as if it told sequences apart.
  bool names_owners = false;  ///< That column names who an event belongs to, which may or may not make a sequence.
  std::vector<std::pair<std::string, std::size_t>> covariates;  ///< The name and the column of each.

  /// Leaves the reader at the first row of data.
  Layout(RecordReader& reader, const CsvOptions& options) : options_(options) {
    Splitter& splitter = reader.splitter;
    while (!splitter.complete &&
           std::count_if(splitter.text.begin(), splitter.text.end(), [](char c) { return c == '\n' || c == '\r'; }) < 6)
      reader.refill();
    splitter.delimiter = options.delimiter;
    if (equal_ignoring_case(splitter.text.substr(0, 4), "sep=") && splitter.text.size() > 5) {  // Excel's hint
      if (splitter.delimiter == 0) splitter.delimiter = splitter.text[4];
      splitter.text.remove_prefix(5);
    }
    if (splitter.delimiter == 0) splitter.delimiter = guess_delimiter(splitter);
    if (splitter.delimiter == '"' || splitter.delimiter == '\n' || splitter.delimiter == '\r')
      fail({"a quote or a line break cannot be the delimiter"});

    const std::vector<Row> rows = peek(splitter);
    if (rows.empty()) fail({"the file is empty"});
    const std::size_t first = find_first_row(rows);
    for (std::size_t k = 0; k < rows[first].fields.size(); ++k)
      names.push_back(has_header ? rows[first].fields[k].text() : concat({k + 1}));
    if (has_header && names[0].starts_with('#')) names[0] = trim(names[0].substr(1));
    if (has_header && names[0].empty() && splitter.delimiter == ' ') names.erase(names.begin());
    choose_columns({rows.data() + first + (has_header ? 1 : 0), rows.data() + rows.size()});
    const std::size_t data_line = has_header ? rows[first].next_line : rows[first].line;
    while (splitter.next_line < data_line) splitter.next();
  }

 private:
  struct Row {
    std::size_t line;
    std::size_t next_line;
    std::vector<Field> fields;
  };

  /// The first rows that are not blank. A fault among them is reported when they are really read.
  static std::vector<Row> peek(Splitter splitter, bool quiet = false) {
    std::vector<Row> rows;
    try {
      while (rows.size() < 200 && splitter.next() == Splitter::record) {
        if (!splitter.blank()) rows.push_back({splitter.line, splitter.next_line, splitter.fields});
      }
    } catch (const InvalidInput&) {
      if (rows.size() < 2 && !quiet) throw;
    }
    return rows;
  }

  static bool is_value(const Field& field) {
    NumberReader numbers(0);
    return parse_plain(numbers.normalise(field.raw, 1)) || DateParser::date(field.raw);
  }

  static bool has_value(const Row& row) { return std::any_of(row.fields.begin(), row.fields.end(), is_value); }

  /// The commonest number of fields in the later rows, and how many of all the rows have it.
  static std::pair<std::size_t, std::size_t> usual_width(const std::vector<Row>& rows) {
    std::pair<std::size_t, std::size_t> best{1, 0};
    for (std::size_t k = rows.size(); k-- > rows.size() / 2;) {
      const std::size_t width = rows[k].fields.size();
      const auto count = static_cast<std::size_t>(
          std::count_if(rows.begin(), rows.end(), [&](const Row& row) { return row.fields.size() == width; }));
      if (count > best.second) best = {width, count};
    }
    return best;
  }

  /// The one that cuts the most rows into the same number of fields, preferably with a known name above them. Commas
  /// and spaces also occur inside values, so they have to do better than the others to win.
  [[nodiscard]] char guess_delimiter(Splitter splitter) const {
    char best = ',';
    double best_score = 0;
    for (const char delimiter : {'\t', ';', '|', ',', ' '}) {
      splitter.delimiter = delimiter;
      const std::vector<Row> rows = peek(splitter, true);
      const auto [width, count] = usual_width(rows);
      const auto header = std::find_if(rows.begin(), rows.end(), [&](const Row& row) { return names_time(row); });
      const bool named = header != rows.end() && header->fields.size() > 1;
      // A header of one name means one column, whatever its values hold.
      if (header != rows.end() && !named && header + 1 != rows.end() && has_value(header[1]) && delimiter == '\t' &&
          header[1].fields.size() == 1) {
        const std::string_view name = header->fields[0].raw;
        if (name.find_first_of(",;| ") == std::string_view::npos || equal_ignoring_case(name, options_.time))
          return '\t';
      }
      if (width < 2 || (delimiter == ' ' && best_score > 0 && !named)) continue;
      const double score = static_cast<double>(count) / static_cast<double>(rows.size()) +
                           (named ? (header->fields.size() == width ? 1 : 0.5) : 0);
      if (score > best_score + 0.05) best = delimiter, best_score = score;
    }
    splitter.delimiter = '\t';
    const std::vector<Row> lines = peek(splitter, true);
    const bool one_date =
        !lines.empty() && lines.back().fields.size() == 1 && DateParser::date(lines.back().fields[0].raw);
    return one_date && best_score <= 1 ? '\t' : best;
  }

  [[nodiscard]] bool names_time(const Row& row) const {
    const std::vector<std::string_view> usual = words_of(role_names[time_role].usual);
    const bool by_name = !options_.time.empty() && !parse_plain(options_.time);
    return !has_value(row) && std::any_of(row.fields.begin(), row.fields.end(), [&](const Field& field) {
      const std::string name = simplify(field.text());
      return by_name ? name == simplify(options_.time) : std::find(usual.begin(), usual.end(), name) != usual.end();
    });
  }

  /// The header is the last row before the values that names the time column; titles come before it.
  std::size_t find_first_row(const std::vector<Row>& rows) {
    const std::size_t width = usual_width(rows).first;
    const auto filled = [](const Row& row) {
      return static_cast<std::size_t>(
          std::count_if(row.fields.begin(), row.fields.end(), [](const Field& field) { return !field.raw.empty(); }));
    };
    std::optional<std::size_t> header;
    for (std::size_t k = 0; k < rows.size() && options_.header != false; ++k) {
      if (header && has_value(rows[k]) && rows[k].fields.size() == rows[*header].fields.size()) break;
      if (names_time(rows[k]) && (!header || filled(rows[k]) >= std::min(width, filled(rows[*header])))) header = k;
    }
    has_header = header.has_value();
    if (header) return *header;
    std::size_t k = 0;
    while (k + 1 < rows.size() &&
           (is_comment(rows[k].fields[0].raw) || (rows[k].fields.size() < width && !has_value(rows[k])) ||
            (!has_value(rows[k]) && !has_value(rows[k + 1]) && filled(rows[k]) < width))) {
      ++k;
    }
    const bool by_name = !options_.time.empty() && !parse_plain(options_.time);
    has_header = options_.header.value_or(by_name || !has_value(rows[k]));
    return k;
  }

  [[nodiscard]] std::optional<std::size_t> find(std::string_view name) const {
    for (int pass = 0; pass < 3; ++pass) {
      std::optional<std::size_t> found;
      for (std::size_t k = 0; k < names.size(); ++k) {
        const bool same = pass == 0   ? names[k] == name
                          : pass == 1 ? equal_ignoring_case(names[k], trim(name))
                                      : !simplify(name).empty() && simplify(names[k]) == simplify(name);
        if (same && found)
          fail({"columns ", *found + 1, " and ", k + 1, " are both named ", in_quotes(name),
                "; give the number of the one to read"});
        if (same) found = k;
      }
      if (found) return found;
    }
    return std::nullopt;
  }

  [[noreturn]] void lacks(std::optional<Role> role, std::string_view name) const {
    std::vector<std::string> shown;
    for (std::size_t k = 0; k < std::min<std::size_t>(names.size(), 30); ++k) shown.push_back(in_quotes(names[k]));
    fail({"there is no column ",
          name.empty() ? concat({"for ", role ? role_names[*role].option : "a covariate"}) : in_quotes(name), "; ",
          has_header ? "the columns are " : "the file has no header, so its columns are ", join(shown),
          names.size() > 30 ? " and more" : "", role ? "; name one with the option --" : "",
          role ? role_names[*role].option : ""});
  }

  /// By its name or its number.
  [[nodiscard]] std::size_t given_column(std::optional<Role> role, const std::string& given) const {
    if (const auto found = find(given)) return *found;
    const double number = parse_plain(given).value_or(0);
    if (!(number >= 1 && number <= static_cast<double>(names.size()) && number == std::floor(number)))
      lacks(role, given);
    return static_cast<std::size_t>(number) - 1;
  }

  void choose_covariates() {
    const auto add = [&](const std::string& name, std::size_t k) {
      if (std::none_of(covariates.begin(), covariates.end(), [&](const auto& known) { return known.first == name; }))
        covariates.emplace_back(name, k);
    };
    for (const std::vector<std::string>* list : {&options_.text_covariates, &options_.covariates}) {
      for (const std::string& name : *list) add(name, given_column({}, name));
    }
    for (std::size_t k = 0; k < names.size() && options_.other_columns; ++k) {
      if (!names[k].empty() && std::find(column.begin(), column.end(), k) == column.end())
        add(names[k], given_column({}, names[k]));
    }
  }

  void choose_columns(std::span<const Row> data) {
    for (std::size_t role = 0; role < roles; ++role) {
      const std::string& given = options_.*role_names[role].given;
      if (!given.empty()) column[role] = given_column(static_cast<Role>(role), given);
    }
    choose_usual(time_role, Want::always);
    if (!column[clock_role]) join_date_and_clock(data);
    choose_places();
    choose_usual(mark_role, options_.marks);
    choose_usual(sequence_role, options_.sequences);
    choose_usual(type_role, options_.types);
    choose_covariates();
    constexpr std::string_view like_sequences =
        "sequence seq sequenceid seqid trial trialid session sessionid subject subjectid cascade cascadeid episode "
        "realization realisation replicate run runid";
    constexpr std::string_view like_owners =
        "user userid patient patientid customer customerid person individual unit series seriesid group id";
    for (const std::string_view list : {like_sequences, like_owners}) {
      for (const std::string_view name : words_of(list)) {
        for (std::size_t k = 0; k < names.size() && !column[sequence_role] && !unread_sequence; ++k) {
          if (simplify(names[k]) != name || std::find(column.begin(), column.end(), k) != column.end()) continue;
          unread_sequence = k;
          names_owners = list == like_owners;
        }
      }
    }
  }

  void choose_usual(Role role, Want want) {
    if (want == Want::never) return;
    for (const std::string_view name : words_of(role_names[role].usual)) {
      if (!column[role]) column[role] = find(name);
    }
    if (!column[role] && role == time_role && (!has_header || names.size() == 1)) column[role] = 0;
    if (!column[role] && want == Want::always) lacks(role, "");
  }

  /// Coordinates are taken in pairs, so that a longitude is never matched with a northing.
  void choose_places() {
    const Want want = column[x_role] || column[y_role]          ? Want::always
                      : options_.project || options_.projection ? Want::always
                                                                : options_.places;
    if (want == Want::never) return;
    const auto xs = words_of(role_names[x_role].usual);
    const auto ys = words_of(role_names[y_role].usual);
    const bool in_degrees = options_.project || options_.projection;
    for (std::size_t step = 0; step < xs.size() && !column[x_role] && !column[y_role]; ++step) {
      const std::size_t k = (step + (in_degrees ? 1 : 0)) % xs.size();
      const bool angles = k >= 1 && k <= 4;
      const auto y = angles && find("latitude") ? find("latitude") : angles ? find("lat") : find(ys[k]);
      if (y && find(xs[k])) column[x_role] = find(xs[k]), column[y_role] = y;
    }
    if (!has_header && names.size() == 3 && !column[clock_role] && column[time_role] == 0U && !column[x_role] &&
        !column[y_role])
      column[x_role] = 1, column[y_role] = 2;
    if (want != Want::always) return;
    choose_usual(x_role, want);
    choose_usual(y_role, want);
  }

  /// A column of dates and one of times of day belong together, whichever of them was chosen.
  void join_date_and_clock(std::span<const Row> data) {
    const auto holds = [&](std::optional<std::size_t> k, bool clocks) {
      for (const Row& row : data) {
        if (!k || *k >= row.fields.size() || is_missing(row.fields[*k].raw)) continue;
        const std::string_view text = row.fields[*k].raw;
        const auto date = DateParser::date(text);
        return clocks ? DateParser::clock(text).has_value() : date && date->seconds.value() == 0;
      }
      return false;
    };
    const auto partner = [&](std::string_view own, std::string_view other, bool clocks) -> std::optional<std::size_t> {
      std::string twin = simplify(names[*column[time_role]]);
      if (const std::size_t at = twin.find(own); at != std::string::npos) twin.replace(at, own.size(), other);
      for (const std::string_view name :
           {std::string_view(twin), other, std::string_view(clocks ? "timeofday" : "day")}) {
        if (holds(find(name), clocks)) return find(name);
      }
      return !has_header && clocks && holds(*column[time_role] + 1, true) ? std::optional(*column[time_role] + 1)
                                                                          : std::nullopt;
    };
    if (holds(column[time_role], false)) column[clock_role] = partner("date", "time", true);
    if (!holds(column[time_role], true)) return;
    if (const auto date = partner("time", "date", false)) column[clock_role] = std::exchange(column[time_role], date);
  }

  const CsvOptions& options_;
};

}  // namespace hawkes::detail
