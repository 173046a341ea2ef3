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
#include "hawkes/time/detail/axis_change.hpp"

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
inline void check_covariate(const Covariate& covariate, std::size_t count, std::string_view things) {
  const std::string name = in_quotes(covariate.name);
  if (covariate.name.empty()) fail({"a covariate has no name"});
  if (covariate.size() != count)
    fail({"there are ", count, " ", things, " but ", covariate.size(), " values of ", name});
  for (const double value : covariate.values) require_between(name, value, -largest_value, largest_value);
  for (const std::uint32_t code : covariate.labels.codes) {
    if (code >= covariate.labels.names.size())
      fail({name, " code ", code, " has no name among ", covariate.labels.names.size()});
  }
}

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
  Events() = default;
  /// Times are numbers, or std::chrono time points or durations. Time points, and whole numbers too large for a double,
  /// count from the earliest event; `time_of` and `window` convert other readings of the same clock.
  explicit Events(Column time) {
    set_times(std::move(time));
    detail::require_between("the number of events", static_cast<double>(size()), 0, detail::largest_count);
    check("time", time_);
  }
  Events(Column time, Column x, Column y) : Events(std::move(time)) {
    x_ = std::move(x);
    y_ = std::move(y);
    check("x", x_);
    check("y", y_);
  }

  [[nodiscard]] Events with_marks(Column marks) const {
    check("mark", marks);
    Events result = *this;
    result.marks_ = std::move(marks);
    return result;
  }

  /// Events of different sequences are independent of each other and share only the parameters.
  [[nodiscard]] Events with_sequences(Labels sequences) const {
    Events result = *this;
    result.sequences_ = checked("sequence", std::move(sequences));
    result.windows_ = {};
    return result;
  }

  /// When each sequence was observed, in the order of `sequences().names`. A sequence may have no events, and still
  /// counts as time in which none happened. The window of a likelihood cuts these further.
  [[nodiscard]] Events with_windows(std::vector<Window> windows) const {
    const std::vector<std::string>& names = sequences().names;
    if (windows.size() != names.size())
      detail::fail({"there are ", names.size(), " sequences but ", windows.size(), " windows"});
    for (std::size_t k = 0; k < names.size(); ++k) {
      const double start = windows[k].start.value_or(-largest);
      const double end = windows[k].end.value_or(largest);
      if (!(-largest <= start && start <= end && end <= largest))
        detail::fail(
            {"the window of sequence ", detail::in_quotes(names[k]), " starts at ", start, " and ends at ", end});
      check_on_axis(*this, windows[k]);
    }
    Events result = *this;
    result.windows_ = std::make_shared<const std::vector<Window>>(std::move(windows));
    return result;
  }

  [[nodiscard]] Events with_types(Labels types) const {
    Events result = *this;
    result.types_ = checked("type", std::move(types));
    return result;
  }

  /// It replaces any of the same name. A model may use it for productivity, or to name each event's zone.
  [[nodiscard]] Events with_covariate(Covariate covariate) const {
    detail::check_covariate(covariate, size(), "events");
    Events result = *this;
    std::erase_if(result.covariates_, [&](const auto& known) { return known->name == covariate.name; });
    result.covariates_.push_back(std::make_shared<const Covariate>(std::move(covariate)));
    return result;
  }

  /// The same events at other times or places.
  [[nodiscard]] Events with_times(Column time) const {
    check("time", time);
    Events result = *this;
    const bool has_axis = time.times_ != nullptr;
    result.set_times(std::move(time));
    result.recorded_time_ = {};
    result.precision_.time = 0;
    if (has_axis && windows_) {
      std::vector<Window> windows = *windows_;
      for (Window& own : windows) own = detail::AxisChange(frame_.axis, result.frame_.axis).of(own);
      result.windows_ = std::make_shared<const std::vector<Window>>(std::move(windows));
    }
    return result;
  }
  [[nodiscard]] Events with_places(Column x, Column y) const {
    check("x", x);
    check("y", y);
    Events result = *this;
    result.x_ = std::move(x);
    result.y_ = std::move(y);
    result.precision_.place = 0;
    result.frame_.projection = {};
    return result;
  }

  /// The same numbers, now known to be in this frame, which replaces any origin that they had. `with_times` and
  /// `with_places` forget their part of it.
  [[nodiscard]] Events with_frame(const Frame& frame) const {
    Events result = *this;
    result.frame_ = frame;
    return result;
  }

  /// The same events, now known to come from these columns of a file. A model that is fitted to them keeps the names.
  [[nodiscard]] Events with_column_names(ColumnNames names) const {
    Events result = *this;
    result.column_names_ = std::make_shared<const ColumnNames>(std::move(names));
    return result;
  }

  /// The events at these positions, in this order.
  [[nodiscard]] Events select(std::span<const std::size_t> positions) const {
    for (const std::size_t i : positions) {
      if (i >= size()) detail::fail({"there is no event at position ", i, " among ", size(), " events"});
    }
    const auto pick = [&](const Column& column) {
      if (!column.given()) return Column();
      std::vector<double> values(positions.size());
      for (std::size_t k = 0; k < values.size(); ++k) values[k] = column.values()[positions[k]];
      return Column(std::move(values));
    };
    const auto pick_labels = [&](const std::shared_ptr<const Labels>& labels) {
      if (!labels) return labels;
      Labels picked{labels->names, {}};
      for (const std::size_t i : positions) picked.codes.push_back(labels->codes[i]);
      return std::make_shared<const Labels>(std::move(picked));
    };
    Events result = *this;
    result.time_ = pick(time_);
    result.recorded_time_ = pick(recorded_time_);
    result.x_ = pick(x_);
    result.y_ = pick(y_);
    result.marks_ = pick(marks_);
    result.sequences_ = pick_labels(sequences_);
    result.types_ = pick_labels(types_);
    for (auto& covariate : result.covariates_) {
      Covariate picked{covariate->name, {}, {covariate->labels.names}};
      for (const std::size_t i : positions)
        covariate->is_text() ? picked.labels.codes.push_back(covariate->labels.codes[i])
                             : picked.values.push_back(covariate->values[i]);
      covariate = std::make_shared<const Covariate>(std::move(picked));
    }
    return result;
  }

  /// The events at or before a time, in their order.
  [[nodiscard]] Events until(double end) const {
    check_on_axis(*this, "the end", end);
    std::vector<std::size_t> positions;
    for (std::size_t i = 0; i < size(); ++i) {
      if (time()[i] <= end) positions.push_back(i);
    }
    return select(positions);
  }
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

  [[nodiscard]] std::vector<std::string> covariate_names() const {
    std::vector<std::string> names;
    for (const auto& covariate : covariates_) names.push_back(covariate->name);
    return names;
  }
  /// Throws InvalidInput if there is none of that name.
  [[nodiscard]] const Covariate& covariate(std::string_view name) const {
    for (const auto& covariate : covariates_) {
      if (covariate->name == name) return *covariate;
    }
    detail::fail({"the events have no covariate ", detail::in_quotes(name), covariates_.empty() ? "" : ", only ",
                  detail::join(covariate_names())});
  }

  [[nodiscard]] const Frame& frame() const { return frame_; }
  [[nodiscard]] ColumnNames column_names() const { return column_names_ ? *column_names_ : ColumnNames{}; }
  /// What `resample` moved the events within, and their times before it did.
  [[nodiscard]] const Precision& precision() const { return precision_; }
  [[nodiscard]] std::span<const double> recorded_time() const {
    return recorded_time_.given() ? recorded_time_.values() : time();
  }

  /// For `resample`.
  friend Events resampled_from(Events moved, const Events& source, const Precision& precision) {
    moved.precision_ = {std::max(source.precision_.time, precision.time),
                        std::max(source.precision_.place, precision.place)};
    if (precision.time > 0) moved.recorded_time_ = source.recorded_time_.given() ? source.recorded_time_ : source.time_;
    moved.frame_ = source.frame_;
    return moved;
  }

  /// For a change of axis, which keeps the count of `merged_times`.
  friend Events retimed(const Events& events, std::vector<double> times) {
    Events result = events.with_times(std::move(times));
    result.merged_ = events.merged_;
    return result;
  }

  /// The number of distinct clock readings that became equal to another when they were rounded to doubles.
  friend std::size_t merged_times(const Events& events) { return events.merged_; }

  /// Throws InvalidInput for a time that is plainly a reading of the events' clock with the origin still in it.
  friend void check_on_axis(const Events& events, std::string_view name, std::optional<double> time) {
    const TimeAxis& axis = events.frame_.axis;
    const auto origin = static_cast<double>(axis.origin);
    if (!time || !detail::counts_ticks(axis) || !(std::abs(*time - origin) < std::abs(*time) / 2)) return;
    for (const double own : events.time()) {
      if (2 * std::abs(own) >= std::abs(*time)) return;
    }
    detail::fail({name, ", ", *time, ", looks like a reading of the events' clock, but their times count from ",
                  std::to_string(axis.origin), "; convert it with Events::time_of or Events::window"});
  }
  friend void check_on_axis(const Events& events, const Window& window) {
    check_on_axis(events, "the window's start", window.start);
    check_on_axis(events, "the window's end", window.end);
  }

 private:
  /// Differences are squared, so larger values would overflow.
  static constexpr double largest = detail::largest_value;

  static const Labels& no_labels() {
    static const Labels none;
    return none;
  }

  void set_times(Column time) {
    const std::shared_ptr<const detail::ColumnTimes> exact = std::exchange(time.times_, nullptr);
    if (exact && exact->refuse != nullptr) exact->refuse(exact->refused);
    if (exact) time.values_ = exact->values;
    time_ = std::move(time);
    frame_.axis = exact ? exact->axis : TimeAxis{};
    merged_ = exact ? exact->merged : 0;
  }

  void check_length(std::string_view name, std::size_t length) const {
    if (length != size()) detail::fail({"there are ", size(), " times but ", length, " values of ", name});
  }

  void check(std::string_view name, const Column& column) const {
    const auto values = column.values();
    check_length(name, values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (!(std::abs(values[i]) <= largest)) {
        detail::fail(
            {name, " of the event at position ", i, " is ", values[i], "; it must be finite and within 1e100"});
      }
    }
  }

  [[nodiscard]] std::shared_ptr<const Labels> checked(std::string_view name, Labels labels) const {
    check_length(name, labels.codes.size());
    for (const std::uint32_t code : labels.codes) {
      if (code >= labels.names.size()) detail::fail({name, " code ", code, " has no name among ", labels.names.size()});
    }
    return std::make_shared<const Labels>(std::move(labels));
  }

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
