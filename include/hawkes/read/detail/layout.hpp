// Chooses the columns of a file to read.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/read/detail/time_layout.hpp"

namespace hawkes::detail {

class Layout {
 public:
  Heading heading;
  TimeLayout times;
  std::array<std::optional<std::size_t>, roles> column;
  bool places_guessed = false;
  std::optional<std::size_t> unread_sequence;  ///< A column that is named as if it told sequences apart.
  bool names_owners = false;  ///< That column names who an event belongs to, which may or may not make a sequence.
  std::vector<std::pair<std::string, std::size_t>> covariates;  ///< The name and the column of each.
  ColumnNames named;  ///< The columns that were not found by their usual names.

  /// Leaves the reader at the first row of data.
  Layout(RecordReader& reader, const CsvOptions& options)
      : heading(reader, options), times(heading, options), column{times.time, times.clock}, options_(options) {
    choose_columns();
  }
  Layout(const Layout&) = delete;
  Layout& operator=(const Layout&) = delete;

  /// As other than a covariate.
  [[nodiscard]] bool uses(std::size_t k) const {
    return times.uses(k) || std::find(column.begin(), column.end(), k) != column.end();
  }

 private:
  void choose_covariates() {
    const auto add = [&](const std::string& name, std::size_t k) {
      if (std::none_of(covariates.begin(), covariates.end(), [&](const auto& known) { return known.first == name; }))
        covariates.emplace_back(name, k);
    };
    for (const std::vector<std::string>* list : {&options_.text_covariates, &options_.covariates}) {
      for (const std::string& name : *list) add(name, heading.given_column({}, name));
    }
    for (std::size_t k = 0; k < heading.names.size() && options_.other_columns; ++k) {
      if (!heading.names[k].empty() && !uses(k)) add(heading.names[k], heading.given_column({}, heading.names[k]));
    }
  }

  void choose_columns() {
    for (std::size_t role = x_role; role < roles; ++role) {
      const std::string& given = options_.*role_names[role].given;
      if (!given.empty()) column[role] = heading.given_column(static_cast<Role>(role), given);
    }
    choose_preferred();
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
        for (std::size_t k = 0; k < heading.names.size() && !column[sequence_role] && !unread_sequence; ++k) {
          if (simplify(heading.names[k]) != name || uses(k)) continue;
          unread_sequence = k;
          names_owners = list == like_owners;
        }
      }
    }
  }

  /// Takes the preferred columns that are wanted and not yet chosen, and records the names of all that are chosen so
  /// far.
  void choose_preferred() {
    if (!heading.has_header) return;
    const auto found = [&](std::string ColumnNames::*name) {
      const std::string& preferred = options_.preferred.*name;
      return preferred.empty() ? std::nullopt : heading.find_given(preferred);
    };
    const auto choose = [&](Role role, std::string ColumnNames::*name, bool wanted) {
      if (wanted && !column[role]) column[role] = found(name);
      if (column[role]) named.*name = heading.names[*column[role]];
    };
    const bool places = (options_.places != Want::never || options_.project || options_.projection) &&
                        !column[x_role] && !column[y_role] &&
                        (options_.preferred.x.empty() || found(&ColumnNames::x)) &&
                        (options_.preferred.y.empty() || found(&ColumnNames::y));
    choose(x_role, &ColumnNames::x, places);
    choose(y_role, &ColumnNames::y, places);
    choose(mark_role, &ColumnNames::mark, options_.marks != Want::never);
    choose(sequence_role, &ColumnNames::sequence, options_.sequences != Want::never);
    choose(type_role, &ColumnNames::type, options_.types != Want::never);
  }

  void choose_usual(Role role, Want want) {
    if (want == Want::never) return;
    for (const std::string_view name : words_of(role_names[role].usual)) {
      if (!column[role]) column[role] = heading.find(name);
    }
    if (!column[role] && want == Want::always) heading.lacks(role, "");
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
      const auto y = angles && heading.find("latitude") ? heading.find("latitude")
                     : angles                           ? heading.find("lat")
                                                        : heading.find(ys[k]);
      if (y && heading.find(xs[k])) column[x_role] = heading.find(xs[k]), column[y_role] = y;
    }
    const auto is_free_number = [&](std::size_t k) {
      const std::string_view first = heading.first_in(k);
      return !uses(k) && (first.empty() || parse_plain(NumberReader(options_.decimal).normalise(first, 1)));
    };
    places_guessed = heading.doubtful && heading.names.size() == 3 && !column[x_role] && !column[y_role] &&
                     is_free_number(1) && is_free_number(2) && column[time_role] == 0U;
    if (places_guessed) column[x_role] = 1, column[y_role] = 2;
    if (want != Want::always) return;
    choose_usual(x_role, want);
    choose_usual(y_role, want);
  }

  const CsvOptions& options_;
};

}  // namespace hawkes::detail
