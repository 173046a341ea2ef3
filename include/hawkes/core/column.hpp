// A column of numbers, or of clock readings, with one entry for each event.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "hawkes/time/time_axis.hpp"

namespace hawkes {

/// A std::vector, std::span, array or Eigen vector of numbers.
template <class R>
concept NumberRange = requires(const R& range) {
  { *std::begin(range) } -> std::convertible_to<double>;
  std::end(range);
};

namespace detail {

template <class R>
using ElementOf = std::remove_cvref_t<decltype(*std::begin(std::declval<const R&>()))>;

/// What a column holds if it is used as times.
struct ColumnTimes {
  std::shared_ptr<const std::vector<double>> values;
  TimeAxis axis = {};
  std::size_t merged = 0;  ///< The number of distinct readings that rounding made equal to an earlier reading.
  /// Throws InvalidInput if the readings cannot be times. It is null if they can.
  void (*refuse)(std::uint64_t) = nullptr;
  std::uint64_t refused = 0;
};

/// Counts the distinct readings that `convert` rounds to the same time as the reading before.
template <class R, std::invocable<ElementOf<R>> Convert>
std::size_t count_merged(const R& range, const Convert& convert) {
  std::vector<ElementOf<R>> sorted(std::begin(range), std::end(range));
  std::sort(sorted.begin(), sorted.end());
  std::size_t merged = 0;
  for (std::size_t i = 1; i < sorted.size(); ++i)
    merged += sorted[i - 1] < sorted[i] && convert(sorted[i - 1]) == convert(sorted[i]) ? 1U : 0U;
  return merged;
}

}  // namespace detail

/// A std::vector, std::span or array of std::chrono time points or durations.
template <class R>
concept ChronoRange = ChronoTimePoint<detail::ElementOf<R>> || ChronoDuration<detail::ElementOf<R>>;

/// One number for each event. Copies share their storage, which never changes.
///
/// As the times of Events, readings that a double would round count from an exact origin, which is the earliest reading
/// and is kept in the events' TimeAxis. docs/files.md has the rules.
class Column {
 public:
  Column() = default;
  HAWKES_API Column(std::vector<double> values);
  HAWKES_API Column(std::initializer_list<double> values);
  template <NumberRange R>
  Column(const R& range) : Column(std::vector<double>(std::begin(range), std::end(range))) {
    using T = detail::ElementOf<R>;
    if constexpr (std::integral<T> && sizeof(T) == sizeof(std::int64_t)) keep_ticks(range);
  }

  /// In seconds. Time points of the system clock are dates.
  template <ChronoRange R>
  Column(const R& range) {
    keep_chrono(range, TimeUnit::seconds);
  }
  /// Time points of the system clock, in this unit since the earliest.
  template <ChronoRange R>
  requires detail::CalendarTime<detail::ElementOf<R>> Column(const R& range, TimeUnit unit) {
    keep_chrono(range, unit);
  }

  [[nodiscard]] bool given() const { return values_ != nullptr; }
  [[nodiscard]] std::span<const double> values() const { return values_ ? *values_ : std::span<const double>(); }

 private:
  friend class Events;

  template <NumberRange R>
  void keep_ticks(const R& range) {
    using T = detail::ElementOf<R>;
    if (values_->empty()) return;
    T first = *std::begin(range);
    T last = first;
    for (const T count : range) first = std::min(first, count), last = std::max(last, count);
    const auto size = [](T count) { return static_cast<std::uint64_t>(count) * (count > 0 ? 1U : ~std::uint64_t{0}); };
    if (std::max(size(first), size(last)) <= std::uint64_t{1} << 53) return;

    detail::ColumnTimes times{values_};
    // An origin gains little for counts that reach back towards 0, so those keep their own.
    const bool shifted = (first > 0 || last < 1) && std::min(size(first), size(last)) >= std::uint64_t{1} << 52;
    const auto convert = [=](T count) {
      return shifted ? static_cast<double>(size(static_cast<T>(count - first))) : static_cast<double>(count);
    };
    const T extreme = size(first) > size(last) ? first : last;
    if (static_cast<double>(size(extreme)) > detail::largest_reading) {
      times.refuse = [](std::uint64_t bits) { (void)detail::reading_of(static_cast<T>(bits)); };
      times.refused = static_cast<std::uint64_t>(extreme);
    } else if (shifted) {
      times.axis.origin = static_cast<std::int64_t>(first);
      times.values = converted(range, convert);
    }
    if (!shifted || convert(last) >= 2 * detail::large_count) times.merged = detail::count_merged(range, convert);
    times_ = std::make_shared<const detail::ColumnTimes>(std::move(times));
  }

  template <ChronoRange R>
  void keep_chrono(const R& range, TimeUnit unit) {
    using T = detail::ElementOf<R>;
    detail::ColumnTimes times;
    if (detail::CalendarTime<T>) times.axis.unit = unit;
    const auto convert = [&](const T& reading) { return times.axis.time_of(reading); };
    const auto ticks = [](const T& reading) { return static_cast<double>(detail::ticks_of(reading)); };
    const auto [first, last] = std::minmax_element(std::begin(range), std::end(range));
    if (first != std::end(range)) {
      // Durations count from 0, unless they are as large as microseconds since 1970.
      const bool shifted = ChronoTimePoint<T> || ticks(*first) >= detail::large_count / 4;
      const detail::Reading origin = shifted ? detail::reading_of(*first) : detail::Reading{};
      times.axis.origin = origin.whole;
      times.axis.origin_fraction = origin.rest;
      const double reach = shifted ? ticks(*last) - ticks(*first) : std::max(ticks(*last), -ticks(*first));
      if (std::integral<typename T::rep> && reach > detail::large_count / 4)
        times.merged = detail::count_merged(range, convert);
    }
    values_ = times.values = converted(range, convert);
    times_ = std::make_shared<const detail::ColumnTimes>(std::move(times));
  }

  template <class R, std::invocable<detail::ElementOf<R>> Convert>
  static std::shared_ptr<const std::vector<double>> converted(const R& range, const Convert& convert) {
    std::vector<double> values(static_cast<std::size_t>(std::distance(std::begin(range), std::end(range))));
    std::transform(std::begin(range), std::end(range), values.begin(), convert);
    return std::make_shared<const std::vector<double>>(std::move(values));
  }

  std::shared_ptr<const std::vector<double>> values_;
  std::shared_ptr<const detail::ColumnTimes> times_;  ///< Null if the values serve as times as they are.
};

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/core/detail/column_impl.hpp"
#endif
