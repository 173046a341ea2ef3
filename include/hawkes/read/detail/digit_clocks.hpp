// Times of day that are written as bare numbers, often without their leading zeros.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "hawkes/core/detail/dates.hpp"
#include "hawkes/read/detail/numbers.hpp"

namespace hawkes::detail {

enum class ClockDigits : std::size_t { hours, minutes, seconds, milliseconds };

/// For a column whose widest number has that many digits.
inline ClockDigits clock_form(std::size_t widest) {
  return widest <= 2   ? ClockDigits::hours
         : widest <= 4 ? ClockDigits::minutes
         : widest <= 6 ? ClockDigits::seconds
                       : ClockDigits::milliseconds;
}

/// Seconds after midnight. Only hours and HHMMSS may have a fraction.
inline std::optional<Exact> digit_clock(double number, ClockDigits form) {
  if (form == ClockDigits::hours && number > 0 && number < 24) {
    const double seconds = std::round(number * 3.6e9) / 1e6;
    return Exact{static_cast<std::int64_t>(seconds), seconds - std::floor(seconds)};
  }
  if (!(number >= 0 && number < 1e9) || (form != ClockDigits::seconds && number != std::floor(number)))
    return std::nullopt;
  const auto whole = static_cast<std::int64_t>(number);
  const bool fine = form == ClockDigits::milliseconds;
  const auto seconds = clock_seconds(fine ? whole / 1000
                                          : whole * (form == ClockDigits::hours     ? 10000
                                                     : form == ClockDigits::minutes ? 100
                                                                                    : 1));
  if (!seconds) return std::nullopt;
  return Exact{*seconds, fine ? static_cast<double>(whole % 1000) / 1000 : number - std::floor(number)};
}

/// A column of them, whose form only the whole of it shows.
class DigitClocks {
 public:
  /// For the time at that position. Returns false unless the text is such a number.
  bool add(std::string_view text, std::size_t position, std::size_t line) {
    const std::size_t digits = whole_digits(text);
    const auto number = digits > 0 ? parse_plain(text) : std::nullopt;
    if (!number) return false;
    widest_ = std::max(widest_, digits);
    const std::string_view after = text.substr(digits);
    pointed_ = pointed_ || !after.empty();
    like_minutes_ = like_minutes_ && (after.empty() || (after.size() == 3 && after[1] < '6'));
    numbers_.resize(position);
    numbers_.push_back(*number);
    for (std::size_t form = 0; form < against_.size(); ++form) {
      if (against_[form].line == 0 && !digit_clock(*number, ClockDigits{form})) against_[form].note(line, text);
    }
    return true;
  }

  /// Adds each to its day, and returns the form in words, or nothing if there were none.
  std::string_view add_to(std::vector<Exact>& times) const {
    if (numbers_.empty()) return {};
    constexpr std::array<std::string_view, 4> names{"hours", "HHMM", "HHMMSS", "HHMMSS and milliseconds"};
    const ClockDigits form = clock_form(widest_);
    const bool dotted = form == ClockDigits::hours && pointed_ && like_minutes_;
    const std::string_view name = dotted ? "HH.MM" : names[static_cast<std::size_t>(form)];
    if (const Sighting& bad = against_[static_cast<std::size_t>(form)]; bad.line != 0)
      fail({"line ", bad.line, ": ", in_quotes(bad.text), " is not a time of day in the form of its column, ", name,
            "; if the column holds the time itself, name it with the option --time"});
    for (std::size_t i = 0; i < numbers_.size(); ++i) {
      const Exact clock =
          (dotted ? digit_clock(std::round(100 * numbers_[i]), ClockDigits::minutes) : digit_clock(numbers_[i], form))
              .value_or(Exact{});
      times[i] = {times[i].whole + clock.whole, times[i].rest + clock.rest};
    }
    return name;
  }

 private:
  std::vector<double> numbers_;
  std::size_t widest_ = 0;
  bool pointed_ = false;
  bool like_minutes_ = true;         ///< Every point has two digits after it, below 60.
  std::array<Sighting, 4> against_;  ///< By form.
};

}  // namespace hawkes::detail
