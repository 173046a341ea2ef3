// The definitions behind core/events.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/events.hpp"
#include "hawkes/time/detail/axis_change.hpp"

namespace hawkes {

namespace detail {

HAWKES_API void check_covariate(const Covariate& covariate, std::size_t count, std::string_view things) {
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

HAWKES_API Events::Events() noexcept = default;
HAWKES_API Events::Events(const Events& other) = default;
HAWKES_API Events::Events(Events&& other) noexcept = default;
HAWKES_API Events& Events::operator=(const Events& other) = default;
HAWKES_API Events& Events::operator=(Events&& other) noexcept = default;
HAWKES_API Events::~Events() = default;

HAWKES_API Events::Events(Column time) {
  set_times(std::move(time));
  detail::require_between("the number of events", static_cast<double>(size()), 0, detail::largest_count);
  check("time", time_);
}

HAWKES_API Events::Events(Column time, Column x, Column y) : Events(std::move(time)) {
  x_ = std::move(x);
  y_ = std::move(y);
  check("x", x_);
  check("y", y_);
}

HAWKES_API Events Events::with_marks(Column marks) const {
  check("mark", marks);
  Events result = *this;
  result.marks_ = std::move(marks);
  return result;
}

HAWKES_API Events Events::with_sequences(Labels sequences) const {
  Events result = *this;
  result.sequences_ = checked("sequence", std::move(sequences));
  result.windows_ = {};
  return result;
}

HAWKES_API Events Events::with_windows(std::vector<Window> windows) const {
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

HAWKES_API Events Events::with_types(Labels types) const {
  Events result = *this;
  result.types_ = checked("type", std::move(types));
  return result;
}

HAWKES_API Events Events::with_covariate(Covariate covariate) const {
  detail::check_covariate(covariate, size(), "events");
  Events result = *this;
  std::erase_if(result.covariates_, [&](const auto& known) { return known->name == covariate.name; });
  result.covariates_.push_back(std::make_shared<const Covariate>(std::move(covariate)));
  return result;
}

HAWKES_API Events Events::with_times(Column time) const {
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

HAWKES_API Events Events::with_places(Column x, Column y) const {
  check("x", x);
  check("y", y);
  Events result = *this;
  result.x_ = std::move(x);
  result.y_ = std::move(y);
  result.precision_.place = 0;
  result.frame_.projection = {};
  return result;
}

HAWKES_API Events Events::with_frame(const Frame& frame) const {
  Events result = *this;
  result.frame_ = frame;
  return result;
}

HAWKES_API Events Events::with_column_names(ColumnNames names) const {
  Events result = *this;
  result.column_names_ = std::make_shared<const ColumnNames>(std::move(names));
  return result;
}

HAWKES_API Events Events::select(std::span<const std::size_t> positions) const {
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

HAWKES_API Events Events::until(double end) const {
  check_on_axis(*this, "the end", end);
  std::vector<std::size_t> positions;
  for (std::size_t i = 0; i < size(); ++i) {
    if (time()[i] <= end) positions.push_back(i);
  }
  return select(positions);
}

HAWKES_API std::vector<std::string> Events::covariate_names() const {
  std::vector<std::string> names;
  for (const auto& covariate : covariates_) names.push_back(covariate->name);
  return names;
}

HAWKES_API const Covariate& Events::covariate(std::string_view name) const {
  for (const auto& covariate : covariates_) {
    if (covariate->name == name) return *covariate;
  }
  detail::fail({"the events have no covariate ", detail::in_quotes(name), covariates_.empty() ? "" : ", only ",
                detail::join(covariate_names())});
}

HAWKES_API ColumnNames Events::column_names() const { return column_names_ ? *column_names_ : ColumnNames{}; }

HAWKES_API Events resampled_from(Events moved, const Events& source, const Precision& precision) {
  moved.precision_ = {std::max(source.precision_.time, precision.time),
                      std::max(source.precision_.place, precision.place)};
  if (precision.time > 0) moved.recorded_time_ = source.recorded_time_.given() ? source.recorded_time_ : source.time_;
  moved.frame_ = source.frame_;
  return moved;
}

HAWKES_API Events retimed(const Events& events, std::vector<double> times) {
  Events result = events.with_times(std::move(times));
  result.merged_ = events.merged_;
  return result;
}

HAWKES_API void check_on_axis(const Events& events, std::string_view name, std::optional<double> time) {
  const TimeAxis& axis = events.frame_.axis;
  const auto origin = static_cast<double>(axis.origin);
  if (!time || !detail::counts_ticks(axis) || !(std::abs(*time - origin) < std::abs(*time) / 2)) return;
  for (const double own : events.time()) {
    if (2 * std::abs(own) >= std::abs(*time)) return;
  }
  detail::fail({name, ", ", *time, ", looks like a reading of the events' clock, but their times count from ",
                std::to_string(axis.origin), "; convert it with Events::time_of or Events::window"});
}

HAWKES_API void check_on_axis(const Events& events, const Window& window) {
  check_on_axis(events, "the window's start", window.start);
  check_on_axis(events, "the window's end", window.end);
}

HAWKES_API const Labels& Events::no_labels() {
  static const Labels none;
  return none;
}

HAWKES_API void Events::set_times(Column time) {
  const std::shared_ptr<const detail::ColumnTimes> exact = std::exchange(time.times_, nullptr);
  if (exact && exact->refuse != nullptr) exact->refuse(exact->refused);
  if (exact) time.values_ = exact->values;
  time_ = std::move(time);
  frame_.axis = exact ? exact->axis : TimeAxis{};
  merged_ = exact ? exact->merged : 0;
}

HAWKES_API void Events::check_length(std::string_view name, std::size_t length) const {
  if (length != size()) detail::fail({"there are ", size(), " times but ", length, " values of ", name});
}

HAWKES_API void Events::check(std::string_view name, const Column& column) const {
  const auto values = column.values();
  check_length(name, values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!(std::abs(values[i]) <= largest)) {
      detail::fail({name, " of the event at position ", i, " is ", values[i], "; it must be finite and within 1e100"});
    }
  }
}

HAWKES_API std::shared_ptr<const Labels> Events::checked(std::string_view name, Labels labels) const {
  check_length(name, labels.codes.size());
  for (const std::uint32_t code : labels.codes) {
    if (code >= labels.names.size()) detail::fail({name, " code ", code, " has no name among ", labels.names.size()});
  }
  return std::make_shared<const Labels>(std::move(labels));
}

}  // namespace hawkes
