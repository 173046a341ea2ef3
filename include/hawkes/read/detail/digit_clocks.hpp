// Times of day that are written as bare numbers, often without their leading zeros.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/read/detail/numbers.hpp"
#include "hawkes/read/detail/roles.hpp"
#include "hawkes/time/detail/dates.hpp"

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

enum class HalfDay : char { unsaid, am, pm };

inline HalfDay half_day_of(std::string_view text) {
  if (text.size() > 5) return HalfDay::unsaid;
  const std::string mark = simplify(text);
  return mark == "am" || mark == "a" ? HalfDay::am : mark == "pm" || mark == "p" ? HalfDay::pm : HalfDay::unsaid;
}

struct BareClock {
  std::string text;  ///< With a point for a comma, since its mark need not be that of the file's other numbers.
  HalfDay half;
};

/// Takes off a last letter, as in 0301A.
inline BareClock bare_clock(std::string_view given) {
  const bool lettered = given.size() > 3 && !is_digit(given.back());
  const HalfDay half = lettered ? half_day_of(given.substr(given.size() - 1)) : HalfDay::unsaid;
  std::string text(given.substr(0, given.size() - (half == HalfDay::unsaid ? 0 : 1)));
  std::replace(text.begin(), text.end(), ',', '.');
  return {text, half};
}

/// Nothing if it cannot be in that half. Some write noon as 0 PM, and some add PM to a clock of 24 hours.
inline std::optional<Exact> in_half_day(Exact clock, HalfDay half) {
  constexpr std::int64_t noon = std::int64_t{12} * 3600;
  if (half == HalfDay::am && clock.whole >= noon + 3600) return std::nullopt;
  if (half == HalfDay::am && clock.whole >= noon) clock.whole -= noon;
  if (half == HalfDay::pm && clock.whole < noon) clock.whole += noon;
  return clock;
}

/// A column of times of day in digits, whose form only the whole of it shows.
class DigitClocks {
 public:
  /// For the time at that position. Returns false unless the text is such a number.
  bool add(std::string_view given, HalfDay half, std::size_t position, std::size_t line) {
    const auto [text, own] = bare_clock(given);
    if (own != HalfDay::unsaid && half != HalfDay::unsaid && own != half) return false;
    if (own != HalfDay::unsaid) half = own;
    const std::size_t digits = whole_digits(text);
    const auto number = digits > 0 ? parse_plain(text) : std::nullopt;
    if (!number) return false;
    widest_ = std::max(widest_, digits);
    greatest_ = std::max(greatest_, *number);
    if (digits < text.size()) note_fraction(std::string_view(text).substr(digits + 1));
    numbers_.resize(position);
    numbers_.push_back(*number);
    halves_.resize(position);
    halves_.push_back(half);
    for (std::size_t form = 0; form < against_.size(); ++form) {
      if (against_[form].line != 0) continue;
      const auto clock = digit_clock(*number, ClockDigits{form});
      if (!clock || !in_half_day(*clock, half))
        against_[form].note(line, concat({given, clock && own == HalfDay::unsaid ? " AM" : ""}));
    }
    return true;
  }

  /// Adds each to its day, and returns the form in words, or nothing if there were none.
  std::string_view add_to(List<Exact>& times) const {
    if (numbers_.empty()) return {};
    constexpr std::array<std::string_view, 4> names{"hours", "HHMM", "HHMMSS", "HHMMSS and milliseconds"};
    const ClockDigits form = clock_form(widest_);
    const bool of_day = form == ClockDigits::hours && greatest_ < 1 && fractions_ > 0 && (!like_minutes_ || uneven_);
    // A spreadsheet writes 6.10 as 6.1, but a dozen decimal hours would hardly all stay below .6.
    const bool dotted =
        form == ClockDigits::hours && !of_day && like_minutes_ && !quarters_ && (!uneven_ || fractions_ >= 12);
    const std::string_view name = dotted   ? "HH.MM"
                                  : of_day ? "fractions of a day"
                                           : names[static_cast<std::size_t>(form)];
    if (const Sighting& bad = against_[static_cast<std::size_t>(form)]; bad.line != 0)
      fail({"line ", bad.line, ": ", in_quotes(bad.text), " is not a time of day in the form of its column, ", name,
            "; if the column holds the time itself, name it with the option `time`"});
    for (std::size_t i = 0; i < numbers_.size(); ++i) {
      const auto read = dotted ? digit_clock(std::round(1e4 * numbers_[i]), ClockDigits::seconds)
                               : digit_clock((of_day ? 24 : 1) * numbers_[i], form);
      const Exact clock = in_half_day(read.value_or(Exact{}), halves_[i]).value_or(read.value_or(Exact{}));
      times[i] = {times[i].whole + clock.whole, times[i].rest + clock.rest};
    }
    return name;
  }

 private:
  void note_fraction(std::string_view digits) {
    uneven_ = uneven_ || digits.size() != 2;
    digits = digits.substr(0, digits.find_last_not_of('0') + 1);
    like_minutes_ = like_minutes_ && digits.size() <= 4 && digits < "6" && (digits.size() < 3 || digits[2] < '6');
    fractions_ += digits.empty() ? 0U : 1U;
    quarters_ = quarters_ && (digits.empty() || digits == "25" || digits == "5");
  }

  std::vector<double> numbers_;
  List<HalfDay> halves_;
  std::size_t widest_ = 0;
  double greatest_ = 0;
  std::size_t fractions_ = 0;        ///< Other than 0.
  bool like_minutes_ = true;         ///< Each could be minutes, and perhaps seconds.
  bool uneven_ = false;              ///< One has other than two digits.
  bool quarters_ = true;             ///< Each is a whole number of quarters.
  std::array<Sighting, 4> against_;  ///< By form.
};

}  // namespace hawkes::detail
