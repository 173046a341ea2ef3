// Collects the times of a file, and decides from the whole column what they mean.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/read/csv_options.hpp"
#include "hawkes/read/detail/digit_clocks.hpp"
#include "hawkes/read/detail/odd_stamps.hpp"
#include "hawkes/read/detail/roles.hpp"
#include "hawkes/time/detail/dates.hpp"

namespace hawkes::detail {

class TimeColumn {
 public:
  TimeColumn(const CsvOptions& options, std::string name, NumberReader& numbers)
      : options_(options), name_(std::move(name)), numbers_(numbers) {}

  /// What other columns add to a time of day.
  struct Extras {
    HalfDay half = HalfDay::unsaid;
    double seconds = 0;
  };

  void add(std::string_view text, std::string_view clock, Extras extras, std::size_t line) {
    // A number may be a date such as YYYYMMDD if it has a time of day beside it, or eight digits and a name like
    // "date".
    const bool packed =
        !options_.plain_times && !options_.epoch && number_.line == 0 &&
        (!clock.empty() ||
         (text.size() == 8 && (name_.find("ate") != std::string::npos || name_.find("ATE") != std::string::npos)));
    if (date_.line == 0 && !(packed && DateParser::date(text))) {
      if (const auto number = parse_exact(numbers_.normalise(text, line))) {
        if (!clock.empty() || extras.half != HalfDay::unsaid)
          fail({"line ", line, ": ", in_quotes(text), " in column ", in_quotes(name_),
                " is not a date, so it takes no time of day"});
        number_.note(line, text);
        return times_.push_back(*number);
      }
    }
    auto date = DateParser::date(text);
    if (!date || number_.line != 0) refuse(text, line);
    if (!clock.empty()) {
      if (date->seconds.value() != 0)
        fail({"line ", line, ": ", in_quotes(text), " has a time of day already, so ", in_quotes(clock),
              " cannot be added"});
      if (const auto time = DateParser::clock(clock)) {
        date->seconds = time->seconds;
        date->zoned = time->zoned;
        date->twelve_hours = time->twelve_hours;
      } else if (!digit_clocks_.add(clock, std::exchange(extras.half, HalfDay::unsaid), times_.size(), line)) {
        fail({"line ", line, ": ", in_quotes(clock), " is not a time of day; `clock=none` reads the dates alone"});
      }
    }
    if (extras.half != HalfDay::unsaid || extras.seconds != 0)
      complete(*date, extras, clock.empty() ? text : clock, line);
    add_date(*date, text, line);
  }

  /// The events' times. Sets the result's axis, and adds to its description and warnings.
  std::vector<double> finish(CsvResult& result) {
    TimeAxis& axis = result.axis;
    if (date_.line != 0) axis.order = settle_order(result.warnings);
    if (const std::string_view form = digit_clocks_.add_to(times_); !form.empty())
      result.description += concat({" (", form, ")"});
    const bool dated = date_.line != 0 || read_stamps(result);
    const std::optional<TimeUnit> epoch = dated ? std::nullopt : epoch_unit();
    if (epoch) to_seconds(*epoch);
    if (dated || epoch) axis.unit = options_.time_unit.value_or(TimeUnit::days);
    if (!axis.unit && !options_.plain_times) doubt_numbers(result.warnings);
    const auto earliest =
        std::min_element(times_.begin(), times_.end(), [](const Exact& a, const Exact& b) { return a.minus(b) < 0; });
    if (options_.axis && !times_.empty()) {
      if (options_.axis->unit.has_value() != axis.unit.has_value()) {
        fail({"column ", in_quotes(name_), " holds ",
              axis.unit ? "dates, where plain numbers" : "plain numbers, where dates", " are expected"});
      }
      axis = {options_.axis->unit, options_.axis->origin, options_.axis->origin_fraction, axis.order};
    } else if (!times_.empty() && (axis.unit || options_.rebase)) {
      axis.origin = earliest->whole;
      axis.origin_fraction = axis.unit ? earliest->rest : 0;
    }
    result.epoch = epoch;
    if (epoch) result.description += concat({" (", to_string(*epoch), " since 1970)"});
    if (axis.unit) result.description += concat({" in ", to_string(*axis.unit), " since ", axis.format(0)});
    if (zoned_.line != 0 && unzoned_.line != 0) {
      warn(result.warnings, "mixed-zones",
           {"line ", zoned_.line, " gives a time zone but line ", unzoned_.line,
            " does not; times without one are taken as UTC"});
    }
    std::vector<double> times(times_.size());
    const double unit = axis.unit ? seconds_in(*axis.unit) : 1;
    for (std::size_t i = 0; i < times.size(); ++i)
      times[i] = times_[i].minus({axis.origin, axis.origin_fraction}) / unit;
    times_ = {};
    return times;
  }

 private:
  static void complete(DateText& date, Extras extras, std::string_view text, std::size_t line) {
    const auto clock = date.zoned ? std::nullopt : in_half_day(date.seconds, extras.half);
    if (extras.half != HalfDay::unsaid) {
      if (!clock || (date.twelve_hours && clock->whole != date.seconds.whole))
        fail({"line ", line, ": ", in_quotes(text), " does not go with ", extras.half == HalfDay::am ? "AM" : "PM",
              date.zoned ? " in another column, as it has a time zone" : ""});
      date.seconds = *clock;
      date.twelve_hours = true;
    }
    const double whole = std::floor(extras.seconds);
    date.seconds = {date.seconds.whole + static_cast<std::int64_t>(whole),
                    date.seconds.rest + (extras.seconds - whole)};
  }

  void doubt_numbers(std::vector<Warning>& warnings) const {
    if (all_fit(TimeUnit::seconds)) {
      if (options_.axis) return;
      warn(warnings, "plain-times",
           {"times such as ", in_quotes(number_.text),
            " look like seconds since 1970, but are read as plain numbers; give `epoch=none` if they are not, "
            "or a unit to read them as dates"},
           {{"time_unit", "days"}});
    } else if (whole_digits(number_.text) >= 6 && simplify(name_).ends_with("date")) {
      warn(warnings, "plain-times",
           {"column ", in_quotes(name_), " is named for dates, but ", in_quotes(number_.text),
            " and the others are read as plain numbers; write dates with years of four digits, ",
            "or say that they are numbers"},
           {{"epoch", "none"}});
    } else if (const std::string_view form = odd_stamp_form(times_); !form.empty()) {
      warn(warnings, "plain-times",
           {"times such as ", in_quotes(number_.text), " look like dates of the form ", form,
            ", but are read as plain numbers; write them as YYYYMMDDhhmmss, or say that they are numbers"},
           {{"epoch", "none"}});
    }
  }

  [[noreturn]] void refuse(std::string_view text, std::size_t line) {
    const Sighting& first = number_.line != 0 ? number_ : date_;
    const std::string where = concat({"line ", line, ": ", in_quotes(text), " in column ", in_quotes(name_)});
    if (DateParser::clock(text))
      fail({where,
            " is a time of day with no date; name the dates with the option `time` and this column with `clock`"});
    if (const std::size_t gap = text.rfind(' ');
        gap != std::string_view::npos && !is_digit(text.back()) && DateParser::date(text.substr(0, gap)))
      fail({where, " ends in ", in_quotes(text.substr(gap + 1)),
            ", which names no one time zone; write an offset such as -05:00, or none"});
    if (DateParser::date(concat({text, " 2000"}))) fail({where, " has no year"});
    const char* const hint = date_.line == 0 ? separators_hint(text) : "";
    if (first.line == 0) fail({where, " is neither a finite number nor a date", hint});
    fail({where, number_.line != 0 ? " is not a finite number" : " is not a valid date", " like ",
          in_quotes(first.text), " on line ", first.line, hint});
  }

  /// Numbers are taken for stamps such as 20210301125526 if every one is valid as that. A few short ones might be so by
  /// chance, and need a name that says so, or dates to go with.
  bool read_stamps(CsvResult& result) {
    const std::size_t digits =
        times_.empty() ? 0 : whole_digits(format_fixed(std::floor(times_[0].value() / 1000), 0)) + 3;
    const std::string name = simplify(name_);
    const bool hinted = options_.axis || name.find("date") != std::string::npos ||
                        name.find("month") != std::string::npos || name.starts_with("yyyy") || name == "ym";
    const auto valid = [&](const Exact& time) { return stamp_seconds(time, digits).has_value(); };
    if (options_.plain_times || options_.epoch || (options_.axis && !options_.axis->unit) || times_.empty() ||
        !valid(times_[0]))
      return false;
    const auto bad = std::find_if_not(times_.begin(), times_.end(), valid);
    const auto good = static_cast<std::size_t>(std::count_if(times_.begin(), times_.end(), valid));
    const std::string_view form = std::string_view("YYYYMMDDHHMMSSfff").substr(0, digits);
    if (bad != times_.end() && digits >= 12 && good >= 10 && 10 * good >= 9 * times_.size()) {
      fail({"column ", in_quotes(name_), " holds stamps of the form ", form, ", but ",
            std::to_string(bad->whole + static_cast<std::int64_t>(std::clamp(bad->rest, -1e18, 1e18))), " in row ",
            result.rows[static_cast<std::size_t>(bad - times_.begin())],
            " is no such time; `epoch=none` reads them as plain numbers"});
    }
    std::size_t changes = 0;
    for (std::size_t i = 1; i < times_.size(); ++i) changes += times_[i].minus(times_[i - 1]) != 0 ? 1U : 0U;
    if (bad != times_.end() || (digits < 12 && changes < 10 && (!hinted || (digits == 10 && !options_.axis))))
      return false;
    const auto like_short_date = [](const Exact& time) {
      return day_start(2000, static_cast<int>(time.value()) / 100 % 100, 1).has_value();
    };
    if (digits == 6 && std::all_of(times_.begin(), times_.end(), like_short_date))
      warn(result.warnings, "date-order",
           {"times such as ", in_quotes(number_.text),
            " are read as YYYYMM; if they are YYMMDD, write their years with four digits"});
    for (Exact& time : times_) time = stamp_seconds(time, digits).value_or(time);
    result.description += concat({" (", form, ")"});
    return true;
  }

  void add_date(const DateText& date, std::string_view text, std::size_t line) {
    date_.note(line, text);
    (date.zoned ? zoned_ : unzoned_).note(line, text);
    if (date.numeric_order && date.short_year) short_year_.note(line, text);
    if (!date.day_first) only_month_first_.note(line, text);
    if (!date.month_first) only_day_first_.note(line, text);
    if (date.month_first && date.day_first && date.month_first != date.day_first) {
      either_.note(line, text);
      dotted_ = dotted_ && date.dotted;
      twelve_hours_ = twelve_hours_ && date.twelve_hours;
      day_first_shift_.resize(times_.size());
      day_first_shift_.push_back(static_cast<std::int16_t>((*date.day_first - *date.month_first) / 86400));
    }
    times_.push_back(
        {(date.month_first ? *date.month_first : *date.day_first) + date.seconds.whole, date.seconds.rest});
  }

  DateOrder settle_order(std::vector<Warning>& warnings) {
    DateOrder order = options_.date_order;
    if (order == DateOrder::automatic) {
      if (only_month_first_.line != 0 && only_day_first_.line != 0) {
        fail({"line ", only_month_first_.line, " has its month first in ", in_quotes(only_month_first_.text),
              ", but line ", only_day_first_.line, " has its day first in ", in_quotes(only_day_first_.text),
              "; the option `date_order` names the order that all must have"});
      }
      if (short_year_.line != 0 && !(dotted_ && either_.line != 0) && only_month_first_.line == 0) {
        fail({"line ", short_year_.line, ": with a year of two digits, the order in ", in_quotes(short_year_.text),
              " is unclear; give the option `date_order`"});
      }
      if (only_month_first_.line != 0) order = DateOrder::month_first;
      if (only_day_first_.line != 0) order = DateOrder::day_first;
    }
    if (order == DateOrder::automatic && either_.line != 0) {
      if (!dotted_) {
        fail({"line ", either_.line, ": ", in_quotes(either_.text),
              " may have its day or its month first, and no other date settles it; give the option `date_order`",
              twelve_hours_ ? " (month-first for a US export)" : ""});
      }
      order = DateOrder::day_first;
      warn(warnings, "date-order",
           {"dates such as ", in_quotes(either_.text),
            " are read day first, as dots imply; say so if the month comes first"},
           {{"date_order", "month-first"}});
    }
    const Sighting& against = order == DateOrder::day_first ? only_month_first_ : only_day_first_;
    if (against.line != 0) {
      fail({"line ", against.line, ": ", in_quotes(against.text), " cannot have its ",
            order == DateOrder::day_first ? "day" : "month", " first, as the option `date_order` says"});
    }
    for (std::size_t i = 0; i < day_first_shift_.size() && order == DateOrder::day_first; ++i)
      times_[i].whole += std::int64_t{86400} * day_first_shift_[i];
    return order;
  }

  /// Whether the numbers, in that unit since 1970, would all fall from 1979 to 2112.
  [[nodiscard]] bool all_fit(TimeUnit unit) const {
    return !times_.empty() && std::all_of(times_.begin(), times_.end(), [&](const Exact& time) {
      return time.value() * seconds_in(unit) >= 3e8 && time.value() * seconds_in(unit) < 4.5e9;
    });
  }

  [[nodiscard]] std::optional<TimeUnit> epoch_unit() const {
    if (options_.plain_times || options_.epoch) return options_.plain_times ? std::nullopt : options_.epoch;
    if (options_.axis && !options_.axis->unit) return std::nullopt;
    for (const TimeUnit unit :
         {TimeUnit::seconds, TimeUnit::milliseconds, TimeUnit::microseconds, TimeUnit::nanoseconds}) {
      const bool asked = unit != TimeUnit::seconds || options_.time_unit || options_.axis;
      if (asked && all_fit(unit)) return unit;
    }
    return std::nullopt;
  }

  void to_seconds(TimeUnit unit) {
    const double size = seconds_in(unit);
    const std::int64_t per_second = size < 1 ? std::llround(1 / size) : 1;
    for (Exact& time : times_) {
      require_between("a time since 1970, in seconds,", time.value() * size, -1e12, 1e12);
      const double whole = std::floor(time.rest);
      const std::int64_t count = time.whole + static_cast<std::int64_t>(std::clamp(whole, -4e18, 4e18));
      const double rest = static_cast<double>(count % per_second) + (time.rest - whole);
      time = size < 1 ? Exact{count / per_second, rest / static_cast<double>(per_second)}
                      : Exact{count * std::llround(size), rest * size};
    }
  }

  const CsvOptions& options_;
  std::string name_;
  NumberReader& numbers_;
  List<Exact> times_;                          ///< Dates are read month first where they can be.
  std::vector<std::int16_t> day_first_shift_;  ///< In days.
  DigitClocks digit_clocks_;
  Sighting number_, date_, zoned_, unzoned_, short_year_, only_month_first_, only_day_first_, either_;
  bool dotted_ = true;
  bool twelve_hours_ = true;
};

}  // namespace hawkes::detail
