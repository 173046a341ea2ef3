// The user's events, validated and kept in the user's order.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "hawkes/core/column.hpp"
#include "hawkes/core/column_names.hpp"
#include "hawkes/core/error.hpp"
#include "hawkes/core/frame.hpp"
#include "hawkes/core/window.hpp"

namespace hawkes {

/// One name for each event, such as its sequence or its type: `names[codes[i]]`.
struct Labels {
  std::vector<std::string> names = {};
  std::vector<std::uint32_t> codes = {};

  /// From strings or whole numbers. Names are numbered in order of first appearance.
  template <class R>
  requires requires(const R& range) { std::begin(range); }
  static Labels of(const R& range) {
    Labels labels;
    std::unordered_map<std::string, std::uint32_t> known;
    for (const auto& item : range) {
      std::string name = detail::concat({item});
      if constexpr (std::integral<detail::ElementOf<R>>) {
        if (std::abs(static_cast<double>(item)) >= 2 * detail::large_count) name = std::to_string(item);
      }
      const auto [entry, added] = known.try_emplace(name, static_cast<std::uint32_t>(known.size()));
      if (added) labels.names.push_back(std::move(name));
      labels.codes.push_back(entry->second);
    }
    return labels;
  }
};

/// A named column of numbers, or of text, with an entry for each event, zone or period.
struct Covariate {
  std::string name;
  std::vector<double> values = {};
  Labels labels = {};  ///< In place of `values`.

  [[nodiscard]] bool is_text() const { return !labels.names.empty(); }
  [[nodiscard]] std::size_t size() const { return is_text() ? labels.codes.size() : values.size(); }
};

namespace detail {

/// `things` says what there are `count` of.
HAWKES_API void check_covariate(const Covariate& covariate, std::size_t count, std::string_view things);

}  // namespace detail

/// How finely events were recorded. 0 means exact.
struct Precision {
  /// Times are cut down, as dates are: a time t stands for one from t to t + time.
  double time = 0;
  /// Coordinates are rounded: x stands for one from x - place / 2 to x + place / 2, and so does y.
  double place = 0;
};

/// Times and, optionally, places, marks, sequences, types and covariates. Any order and tied times are fine. Cheap to
/// copy.
class Events {
 public:
  HAWKES_API Events() noexcept;
  HAWKES_API Events(const Events& other);
  HAWKES_API Events(Events&& other) noexcept;
  HAWKES_API Events& operator=(const Events& other);
  HAWKES_API Events& operator=(Events&& other) noexcept;
  HAWKES_API ~Events();
  /// Times are numbers, or std::chrono time points or durations. Time points, and whole numbers too large for a double,
  /// count from the earliest event; `time_of` and `window` convert other readings of the same clock.
  HAWKES_API explicit Events(Column time);

  HAWKES_API Events(Column time, Column x, Column y);
  [[nodiscard]] HAWKES_API Events with_marks(Column marks) const;

  /// Events of different sequences are independent of each other and share only the parameters.
  [[nodiscard]] HAWKES_API Events with_sequences(Labels sequences) const;

  /// When each sequence was observed, in the order of `sequences().names`. A sequence may have no events, and still
  /// counts as time in which none happened. The window of a likelihood cuts these further.
  [[nodiscard]] HAWKES_API Events with_windows(std::vector<Window> windows) const;

  [[nodiscard]] HAWKES_API Events with_types(Labels types) const;

  /// It replaces any of the same name. A model may use it for productivity, or to name each event's zone.
  [[nodiscard]] HAWKES_API Events with_covariate(Covariate covariate) const;

  /// The same events at other times or places.
  [[nodiscard]] HAWKES_API Events with_times(Column time) const;
  [[nodiscard]] HAWKES_API Events with_places(Column x, Column y) const;

  /// The same numbers, now known to be in this frame, which replaces any origin that they had. `with_times` and
  /// `with_places` forget their part of it.
  [[nodiscard]] HAWKES_API Events with_frame(const Frame& frame) const;

  /// The same events, now known to come from these columns of a file. A model that is fitted to them keeps the names.
  [[nodiscard]] HAWKES_API Events with_column_names(ColumnNames names) const;

  /// The events at these positions, in this order.
  [[nodiscard]] HAWKES_API Events select(std::span<const std::size_t> positions) const;

  /// The events at or before a time, in their order.
  [[nodiscard]] HAWKES_API Events until(double end) const;
  /// The events at or before a reading of their clock. A whole number below 2^52 is a time, as a double is.
  template <ClockReading T>
  [[nodiscard]] Events until(const T& end) const {
    if constexpr (std::integral<T>) {
      const auto plain = static_cast<double>(end);
      if (std::abs(plain) < detail::large_count || std::abs(plain) > detail::largest_reading) return until(plain);
    }
    return until(time_of(end));
  }

  /// A reading of the events' clock as a time on their axis, for an option such as the origin of a forecast.
  template <ClockReading T>
  [[nodiscard]] double time_of(const T& reading) const {
    return frame_.axis.time_of(reading);
  }
  /// The window between two readings of the events' clock.
  template <ClockReading Start, ClockReading End>
  [[nodiscard]] Window window(const Start& start, const End& end) const {
    return {time_of(start), time_of(end)};
  }

  [[nodiscard]] std::size_t size() const { return time().size(); }
  [[nodiscard]] bool empty() const { return size() == 0; }
  [[nodiscard]] bool has_places() const { return x_.given(); }
  [[nodiscard]] bool has_marks() const { return marks_.given(); }
  [[nodiscard]] bool has_sequences() const { return sequences_ != nullptr; }
  [[nodiscard]] bool has_types() const { return types_ != nullptr; }

  /// What the events lack is empty.
  [[nodiscard]] std::span<const double> time() const { return time_.values(); }
  [[nodiscard]] std::span<const double> x() const { return x_.values(); }
  [[nodiscard]] std::span<const double> y() const { return y_.values(); }
  [[nodiscard]] std::span<const double> marks() const { return marks_.values(); }
  [[nodiscard]] const Labels& sequences() const { return sequences_ ? *sequences_ : no_labels(); }
  [[nodiscard]] const Labels& types() const { return types_ ? *types_ : no_labels(); }
  [[nodiscard]] std::span<const Window> windows() const { return windows_ ? *windows_ : std::span<const Window>(); }

  [[nodiscard]] HAWKES_API std::vector<std::string> covariate_names() const;
  /// Throws InvalidInput if there is none of that name.
  [[nodiscard]] HAWKES_API const Covariate& covariate(std::string_view name) const;

  [[nodiscard]] const Frame& frame() const { return frame_; }
  [[nodiscard]] HAWKES_API ColumnNames column_names() const;
  /// What `resample` moved the events within, and their times before it did.
  [[nodiscard]] const Precision& precision() const { return precision_; }
  [[nodiscard]] std::span<const double> recorded_time() const {
    return recorded_time_.given() ? recorded_time_.values() : time();
  }

  /// For `resample`.
  friend HAWKES_API Events resampled_from(Events moved, const Events& source, const Precision& precision);

  /// For a change of axis, which keeps the count of `merged_times`.
  friend HAWKES_API Events retimed(const Events& events, std::vector<double> times);

  /// The number of distinct clock readings that became equal to another when they were rounded to doubles.
  friend std::size_t merged_times(const Events& events) { return events.merged_; }

  /// Throws InvalidInput for a time that is plainly a reading of the events' clock with the origin still in it.
  friend HAWKES_API void check_on_axis(const Events& events, std::string_view name, std::optional<double> time);
  friend HAWKES_API void check_on_axis(const Events& events, const Window& window);

 private:
  /// Differences are squared, so larger values would overflow.
  static constexpr double largest = detail::largest_value;
  HAWKES_API static const Labels& no_labels();
  HAWKES_API void set_times(Column time);
  HAWKES_API void check_length(std::string_view name, std::size_t length) const;
  HAWKES_API void check(std::string_view name, const Column& column) const;
  [[nodiscard]] HAWKES_API std::shared_ptr<const Labels> checked(std::string_view name, Labels labels) const;

  Column time_, x_, y_, marks_, recorded_time_;
  std::size_t merged_ = 0;
  Precision precision_;
  Frame frame_;
  std::shared_ptr<const ColumnNames> column_names_;
  std::shared_ptr<const std::vector<Window>> windows_;
  std::shared_ptr<const Labels> sequences_, types_;
  std::vector<std::shared_ptr<const Covariate>> covariates_;
};

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/core/detail/events_impl.hpp"
#endif
