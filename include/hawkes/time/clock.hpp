// Readings of a clock: whole numbers, and the time points and durations of std::chrono, which are known here by their
// members so that <chrono> need not be included.
#pragma once

#include <cmath>
#include <concepts>
#include <cstdint>
#include <limits>
#include <string>
#include <type_traits>

#include "hawkes/core/error.hpp"

namespace hawkes {

/// A std::chrono::duration.
template <class T>
concept ChronoDuration = std::is_arithmetic_v<typename T::rep> && requires(const T& length) {
  length.count() * T::period::num / T::period::den;
};

/// A std::chrono::time_point.
template <class T>
concept ChronoTimePoint = ChronoDuration<typename T::duration> && requires(const T& point) {
  typename T::clock;
  point.time_since_epoch();
};

/// A time that is given exactly: a whole number of any clock's ticks, a time point, or a duration since an epoch.
template <class T>
concept ClockReading = std::integral<T> || ChronoDuration<T> || ChronoTimePoint<T>;

namespace detail {

/// A time point of the system clock, which counts from 1970.
template <class T>
concept CalendarTime = ChronoTimePoint<T> && requires(const T& point) {
  T::clock::to_time_t(typename T::clock::time_point());
};

/// From 2^52 on, a double holds no fraction, and from twice that it no longer holds every whole number.
inline constexpr double large_count = 4503599627370496.0;
/// The difference of two counts up to this size fits in 64 bits.
inline constexpr double largest_reading = 4.6e18;
/// About 30,000 years.
inline constexpr double largest_seconds = 1e12;
inline constexpr std::int64_t nanoseconds_per_second = 1000000000;

/// Whether a count, as nanoseconds since 1970, would fall from 1979 to 2112. read_csv applies the same rule.
constexpr bool is_epoch_nanoseconds(std::int64_t count) {
  return count >= 300000000 * nanoseconds_per_second && count < 4500000000 * nanoseconds_per_second;
}

/// A clock reading without its type. Its value is `whole` + `rest`.
struct Reading {
  enum class Kind { ticks, seconds, date };

  Kind kind = Kind::ticks;
  std::int64_t whole = 0;
  double rest = 0;
};

inline Reading date_of_nanoseconds(std::int64_t count) {
  const std::int64_t whole = count / nanoseconds_per_second;
  return {Reading::Kind::date, whole, static_cast<double>(count % nanoseconds_per_second) / 1e9};
}

/// The number of ticks in a reading.
template <ClockReading T>
constexpr auto ticks_of(const T& reading) {
  if constexpr (ChronoTimePoint<T>) {
    return reading.time_since_epoch().count();
  } else if constexpr (ChronoDuration<T>) {
    return reading.count();
  } else {
    return reading;
  }
}

/// Throws InvalidInput for a value that is out of range, as the markers of missing times are.
template <ClockReading T>
Reading reading_of(const T& reading) {
  const auto ticks = ticks_of(reading);
  if constexpr (std::integral<T>) {
    if (std::abs(static_cast<double>(ticks)) > largest_reading)
      fail({"the time ", std::to_string(ticks), " is beyond ", largest_reading,
            " in size; leave it out if it marks a missing time, and otherwise subtract a common origin"});
    return {Reading::Kind::ticks, static_cast<std::int64_t>(ticks)};
  } else {
    constexpr auto kind = CalendarTime<T> ? Reading::Kind::date : Reading::Kind::seconds;
    constexpr auto num = T::period::num;
    constexpr auto den = T::period::den;
    const double seconds = static_cast<double>(ticks) * num / den;
    if (!(std::abs(seconds) <= largest_seconds))
      fail({"a time of ", seconds, " seconds is not finite, or is beyond ", largest_seconds, " in size"});
    if constexpr (std::integral<typename T::rep>) {
      using Limits = std::numeric_limits<typename T::rep>;
      if (ticks == Limits::max() || (Limits::is_signed && ticks == Limits::min()))
        fail({"a time of ", seconds, " seconds is the limit of its type; leave it out if it marks a missing time"});
      using Wide = std::common_type_t<typename T::rep, std::int64_t>;
      const auto part = static_cast<std::int64_t>(ticks % Wide{den}) * num;
      const std::int64_t whole = static_cast<std::int64_t>(ticks / Wide{den}) * num + part / den;
      return {kind, whole, static_cast<double>(part % den) / den};
    } else {
      return {kind, static_cast<std::int64_t>(seconds), seconds - std::trunc(seconds)};
    }
  }
}

/// The reading of that type that is nearest to a value. Throws InvalidInput if the type cannot hold it.
template <ClockReading T>
T reading_as(const Reading& value) {
  if constexpr (ChronoTimePoint<T>) {
    return T(reading_as<typename T::duration>(value));
  } else {
    using Ticks = decltype(ticks_of(T{}));
    std::int64_t num = 1;
    std::int64_t den = 1;
    if constexpr (ChronoDuration<T>) num = T::period::num, den = T::period::den;
    const double scale = static_cast<double>(den) / static_cast<double>(num);
    const double ticks = (static_cast<double>(value.whole) + value.rest) * scale;
    if constexpr (std::integral<Ticks>) {
      using Limits = std::numeric_limits<Ticks>;
      if (!(std::abs(ticks) <= largest_reading && ticks >= static_cast<double>(Limits::min()) &&
            ticks <= static_cast<double>(Limits::max())))
        fail({"a reading of ", ticks, " ticks does not fit the type that is asked for"});
      const double whole_rest = std::trunc(value.rest);
      const std::int64_t whole = value.whole + static_cast<std::int64_t>(whole_rest);
      const double rest = static_cast<double>(whole % num) + (value.rest - whole_rest);
      return T(static_cast<Ticks>(whole / num * den + std::llround(rest * scale)));
    } else {
      return T(static_cast<Ticks>(ticks));
    }
  }
}

}  // namespace detail
}  // namespace hawkes
