// Finds a file's delimiter and its header, and keeps a view of its first rows.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/read/detail/numbers.hpp"
#include "hawkes/read/detail/roles.hpp"
#include "hawkes/time/detail/dates.hpp"

namespace hawkes::detail {

class Heading {
 public:
  struct Row {
    std::size_t line;
    std::size_t next_line;
    List<Field> fields;

    /// Empty if the value is missing.
    [[nodiscard]] std::string_view at(std::size_t k) const {
      return k < fields.size() && !is_missing(fields[k].raw) ? fields[k].raw : "";
    }
  };

  std::vector<std::string> names;  ///< Numbers if there is no header.
  bool has_header = false;
  bool doubtful = false;  ///< There is no header, or only a comment that has a word for each column.
  bool is_log = false;    ///< It is a web server's, whose lines may differ in their last fields.
  List<Row> data;         ///< The first rows. Valid until the reader reads on.

  /// Leaves the reader at the first row of data.
  Heading(RecordReader& reader, const CsvOptions& options) : options_(options) {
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

    List<Row> rows = peek(splitter);
    if (rows.empty()) fail({"the file is empty"});
    const std::size_t first = find_first_row(rows, splitter.delimiter);
    if (has_header) drop_hash(rows[first], splitter.delimiter);
    for (std::size_t k = 0; k < rows[first].fields.size(); ++k)
      names.push_back(has_header ? rows[first].fields[k].text() : concat({k + 1}));
    is_log = !has_header && splitter.delimiter == ' ' && has_stamp(rows[first]);
    const std::size_t data_line = has_header ? rows[first].next_line : rows[first].line;
    for (Row& row : rows) {
      if (row.line >= data_line && !(is_comment(row.fields[0].raw) && !has_value(row))) data.push_back(std::move(row));
    }
    while (splitter.next_line < data_line) splitter.next();
  }

  /// The first value of a column, or nothing.
  [[nodiscard]] std::string_view first_in(std::size_t k) const {
    for (const Row& row : data) {
      if (!row.at(k).empty()) return row.at(k);
    }
    return {};
  }

  /// The first column from `from` on that has one of these names, in the form that `simplify` gives.
  [[nodiscard]] std::optional<std::size_t> first_named(std::string_view list, std::size_t from = 0) const {
    for (std::size_t k = from; k < names.size() && has_header; ++k) {
      if (is_among(simplify(names[k]), list)) return k;
    }
    return std::nullopt;
  }

  /// For a message.
  [[nodiscard]] std::string label(std::size_t k) const {
    return has_header ? in_quotes(names[k]) : "column " + names[k];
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
          names.size() > 30 ? " and more" : "",
          role ? concat({"; name one with the option `", role_names[*role].option, "`"}) : ""});
  }

  /// By its name or its number.
  [[nodiscard]] std::optional<std::size_t> find_given(const std::string& given) const {
    if (const auto found = find(given)) return found;
    const double number = parse_plain(given).value_or(0);
    if (!(number >= 1 && number <= static_cast<double>(names.size()) && number == std::floor(number)))
      return std::nullopt;
    return static_cast<std::size_t>(number) - 1;
  }

  /// The same, but throws InvalidInput if there is none.
  [[nodiscard]] std::size_t given_column(std::optional<Role> role, const std::string& given) const {
    const auto found = find_given(given);
    if (!found) lacks(role, given);
    return *found;
  }

 private:
  static bool lists_fields(std::string_view name) {
    return equal_ignoring_case(name, "fields") || equal_ignoring_case(name.substr(0, 7), "fields:");
  }

  /// Takes the # off a header, with the word Fields: that a log may have after it.
  static void drop_hash(Row& row, char delimiter) {
    std::string_view& name = row.fields[0].raw;
    if (!name.starts_with('#')) return;
    name = trim(name.substr(std::min(name.find_first_not_of('#'), name.size())));
    const bool listed = lists_fields(name);
    if (listed) name = trim(name.substr(std::min<std::size_t>(7, name.size())));
    if (name.empty() && (delimiter == ' ' || listed) && row.fields.size() > 1) row.fields.erase(row.fields.begin());
  }

  static bool has_stamp(const Row& row) {
    return std::any_of(row.fields.begin(), row.fields.end(),
                       [](const Field& field) { return field.raw.starts_with('[') && DateParser::date(field.raw); });
  }

  /// The first rows that are not blank. A fault among them is reported when they are really read.
  static List<Row> peek(Splitter splitter, bool quiet = false) {
    List<Row> rows;
    try {
      while (rows.size() < 200 && splitter.next() == Splitter::record) {
        if (!splitter.blank()) rows.push_back({splitter.line, splitter.next_line, splitter.fields});
      }
    } catch (const InvalidInput&) {
      if (rows.size() < 2 && !quiet) throw;
    }
    return rows;
  }

  /// Whether an option gives a column by name, and not by numbers.
  static bool is_named(std::string_view given) {
    return given.find_first_not_of("0123456789,. -") != std::string_view::npos;
  }

  static bool is_value(const Field& field) {
    NumberReader numbers(0);
    return parse_plain(numbers.normalise(field.raw, 1)) || DateParser::date(field.raw);
  }

  static bool has_value(const Row& row) { return std::any_of(row.fields.begin(), row.fields.end(), is_value); }

  /// It is a value, or has nothing but spaces to cut it at.
  static bool is_one_value(const Row& row) {
    return has_value(row) || row.fields[0].raw.find_first_of(",;|") == std::string_view::npos;
  }

  /// The commonest number of fields in the later rows, and how many of all the rows have it.
  static std::pair<std::size_t, std::size_t> usual_width(const List<Row>& rows) {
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
    splitter.delimiter = ' ';
    if (const List<Row> rows = peek(splitter, true); !rows.empty() && rows[0].fields.size() > 1 && has_stamp(rows[0]))
      return ' ';
    char best = ',';
    double best_score = 0;
    for (const char delimiter : {'\t', ';', '|', ',', ' '}) {
      splitter.delimiter = delimiter;
      List<Row> rows = peek(splitter, true);
      const auto [width, count] = usual_width(rows);
      const auto header = std::find_if(rows.begin(), rows.end(), [&](const Row& row) { return names_time(row); });
      if (header != rows.end()) drop_hash(*header, delimiter);
      const bool named = header != rows.end() && header->fields.size() > 1;
      // A header of one name means one column, whatever its values hold.
      if (header != rows.end() && !named && header + 1 != rows.end() && is_one_value(header[1]) && delimiter == '\t' &&
          header[1].fields.size() == 1) {
        const std::string_view name = header->fields[0].raw;
        if (name.find_first_of(",;| ") == std::string_view::npos || equal_ignoring_case(name, options_.time))
          return '\t';
      }
      const auto cut_by_best = [&](const Field& field) { return field.raw.find(best) != std::string_view::npos; };
      if (width < 2 ||
          (delimiter == ' ' && best_score > 0 &&
           (!named || (best_score > 0.9 &&
                       (best == '\t' ? header->fields.size() != width
                                     : std::any_of(header->fields.begin(), header->fields.end(), cut_by_best))))))
        continue;
      const double score = static_cast<double>(count) / static_cast<double>(rows.size()) +
                           (named ? (header->fields.size() == width ? 1 : 0.5) : 0);
      if (score > best_score + 0.05) best = delimiter, best_score = score;
    }
    splitter.delimiter = '\t';
    const List<Row> lines = peek(splitter, true);
    const bool one_date =
        !lines.empty() && lines.back().fields.size() == 1 && DateParser::date(lines.back().fields[0].raw);
    const auto is_date = [](const Row& row) { return DateParser::date(row.fields[0].raw).has_value(); };
    const bool spaced_dates = best == ' ' && options_.count.empty() && std::all_of(lines.begin(), lines.end(), is_date);
    splitter.delimiter = best;
    const bool counts = !spaced_dates && is_date_and_count(peek(splitter, true), best);
    return one_date && best_score <= 1 && !counts ? '\t' : best;
  }

  /// `2020-01-06,3` is also a date with an hour. Numbers of one width may well be a time of day, unless a header names
  /// them.
  static bool is_date_and_count(const List<Row>& rows, char delimiter) {
    if (rows.empty() || !DateParser::date(rows.back().at(0))) return false;
    const std::size_t width = whole_digits(rows.back().at(1));
    if (rows.back().fields.size() != 2 || width == 0) return false;
    const bool named = delimiter != ' ' && rows[0].fields.size() == 2 && !has_value(rows[0]);
    return named || width == 1 || std::any_of(rows.begin() + 1, rows.end(), [&](const Row& row) {
             return whole_digits(row.at(1)) > 0 && whole_digits(row.at(1)) != width;
           });
  }

  [[nodiscard]] bool names_time(const Row& row) const {
    const std::vector<std::string_view> usual = words_of(role_names[time_role].usual);
    const bool by_name = is_named(options_.time);
    return !has_value(row) && std::any_of(row.fields.begin(), row.fields.end(), [&](const Field& field) {
      const std::string name = simplify(field.text());
      return by_name ? name == simplify(options_.time) : std::find(usual.begin(), usual.end(), name) != usual.end();
    });
  }

  /// The header is the last row before the values that names the time column; titles come before it.
  std::size_t find_first_row(const List<Row>& rows, char delimiter) {
    const std::size_t width = usual_width(rows).first;
    const auto filled = [](const Row& row) {
      return static_cast<std::size_t>(
          std::count_if(row.fields.begin(), row.fields.end(), [](const Field& field) { return !field.raw.empty(); }));
    };
    std::optional<std::size_t> header;
    for (std::size_t k = 0; k < rows.size() && options_.header != false; ++k) {
      if (header && has_value(rows[k]) && rows[k].fields.size() == rows[*header].fields.size()) break;
      if (header && rows[*header].fields[0].raw.starts_with('#') && lists_fields(rows[*header].fields[0].raw.substr(1)))
        break;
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
    const bool by_name = is_named(options_.time);
    doubtful = has_value(rows[k]);
    for (std::size_t above = k; above-- > 0 && doubtful && options_.header != false;) {
      Row comment = rows[above];
      drop_hash(comment, delimiter);
      if (!is_comment(rows[above].fields[0].raw) || comment.fields.size() != rows[k].fields.size() ||
          has_value(comment) || simplify(comment.fields[0].raw).empty())
        continue;
      has_header = true;
      return above;
    }
    has_header = options_.header.value_or(by_name || !doubtful);
    doubtful = !has_header;
    return k;
  }

  const CsvOptions& options_;
};

}  // namespace hawkes::detail
