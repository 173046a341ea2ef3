// The intensity of each type, kept up to date as events arrive.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/multivariate/family.hpp"
#include "hawkes/time/detail/axis_change.hpp"

namespace hawkes {

namespace detail {
struct LiveModel;
struct LiveValues;
}  // namespace detail

/// The excitation that a LiveIntensity has built up from its events. `save_live_state` stores it.
struct LiveState {
  std::uint64_t model = 0;              ///< A digest of the types, the weights and the kernel that it is for.
  std::optional<double> time = {};      ///< Of the last event.
  std::vector<double> excitation = {};  ///< At that time, by term and then by type.
  double time_remainder = 0;            ///< The exact time less `time`, where a double cannot hold the clock's reading.
};

/// How much of its stream a LiveIntensity remembers.
struct LiveOptions {
  /// How long before the latest event an event may lie and still be added. Unless it is given, it is the model's
  /// shortest time scale. Any limit, even infinity, costs the same, so it serves only to catch bad times.
  std::optional<double> lateness = {};
  /// The number of recent events that are kept for `update`. Each takes 24 bytes, and 8 more for each covariate.
  std::size_t memory = 16384;
};

/// For live use of a linear model whose terms are exponentials. An event or a question costs O(terms · types), however
/// many events came before, and allocates nothing unless it throws. Use each object from one thread at a time.
///
/// Types are numbered as in `types()`, and may be left out if there is only one. A time is a double or an exact
/// ClockReading. A member throws InvalidInput for a question about a time before the latest event, or for a type that
/// does not exist, and a member that throws changes nothing. Answers count every event so far, even one at the very
/// time that is asked about; a likelihood leaves those out. With places, rates are over the whole plane.
class LiveIntensity {
 public:
  /// Stands for the type of a model that has just one, or has none.
  static constexpr std::size_t only_type = std::numeric_limits<std::size_t>::max();

  /// With no events yet. Throws InvalidInput for another kernel, for a boundary or a smoother, or for marks with no
  /// reference.
  HAWKES_API LiveIntensity(const MultivariateModel& model, const MultivariateParameters& parameters,
                           const LiveOptions& options = {});
  /// After the fit's own events up to its end, if they are one sequence; a loaded model has none. A time that is a
  /// double is a number as in the fit's file, with any origin still in it, or for dates a time on its TimeAxis.
  HAWKES_API explicit LiveIntensity(const Fitted& fitted, const LiveOptions& options = {});

  /// A model without types has the one type "all".
  [[nodiscard]] HAWKES_API const std::vector<std::string>& types() const;
  /// The number of the type with this name. O(types).
  [[nodiscard]] HAWKES_API std::size_t type(std::string_view name) const;
  /// The covariates that `add` takes, and that `set_background` takes, in order.
  [[nodiscard]] HAWKES_API const std::vector<std::string>& event_covariates() const;
  [[nodiscard]] HAWKES_API const std::vector<std::string>& background_covariates() const;
  /// The value that stands for one level of a covariate of text, in `add` and in `set_background`.
  [[nodiscard]] HAWKES_API double event_level(std::string_view covariate, std::string_view level) const;
  [[nodiscard]] HAWKES_API double background_level(std::string_view covariate, std::string_view level) const;
  /// The limit on late events that is in force.
  [[nodiscard]] double lateness() const { return lateness_; }
  /// A duration in the unit of the times, for a horizon.
  template <ChronoDuration D>
  [[nodiscard]] double length_of(const D& duration) const {
    return clock_.length_of(duration);
  }

  /// A model with marks needs one, and `covariates` has a value for each of `event_covariates()`. An event up to
  /// `lateness()` before the latest has the same effect as if it had come in order. An earlier one throws InvalidInput.
  void add(double time, std::size_t type = only_type, std::optional<double> mark = {},
           std::span<const double> covariates = {}) {
    add_at(local(time), type, mark, covariates);
  }
  template <ClockReading T>
  void add(const T& time, std::size_t type = only_type, std::optional<double> mark = {},
           std::span<const double> covariates = {}) {
    const double since = clock_.time_of(time);
    const bool ticks = std::integral<T> || detail::counts_ticks(clock_);
    if (clock_.unit || std::abs(since) < (ticks ? detail::large_count : large_seconds))
      return add_at(since, type, mark, covariates);
    (void)checked_weight(since, numbered(type), mark, covariates);
    move_origin(since);
    add_at(clock_.time_of(time), type, mark, covariates);
  }

  /// For a model with Periods: gives each of `background_covariates()` a value, and the background an offset, from this
  /// time on. They replace the model's own periods, and any values that were set from the same time or a later one.
  /// Room for 64 changes that lie ahead is allocated at construction.
  void set_background(double from, std::span<const double> covariates, double offset = 0) {
    set_background_at(local(from), covariates, offset);
  }
  template <ClockReading T>
  void set_background(const T& from, std::span<const double> covariates, double offset = 0) {
    set_background_at(clock_.time_of(from), covariates, offset);
  }

  /// Replaces the model, as if the new one had seen the stream from the start. Times keep their unit and origin, and
  /// types, covariates and levels keep their numbers; new ones follow them. It costs an `add` for each kept event.
  ///
  /// Events that are no longer kept, or that lack a mark or covariate for the new model, are taken from the fit's own
  /// events. Throws InvalidInput if those do not reach far enough and the missing events are within 30 time scales of
  /// the latest, or if the new model lacks a type.
  HAWKES_API void update(const Fitted& refitted);

  [[nodiscard]] double rate(double time, std::size_t type = only_type) const { return rate_at(local(time), type); }
  template <ClockReading T>
  [[nodiscard]] double rate(const T& time, std::size_t type = only_type) const {
    return rate_at(clock_.time_of(time), type);
  }

  /// `out` has an entry for each type.
  void rates(double time, std::span<double> out) const { rates_at(local(time), out); }
  template <ClockReading T>
  void rates(const T& time, std::span<double> out) const {
    rates_at(clock_.time_of(time), out);
  }

  /// That an event of any type comes within `horizon` after `time`, given none between the last event and `time`.
  [[nodiscard]] double chance_within(double time, double horizon) const { return chance_at(local(time), horizon); }
  template <ClockReading T>
  [[nodiscard]] double chance_within(const T& time, double horizon) const {
    return chance_at(clock_.time_of(time), horizon);
  }

  /// That the next event comes within the horizon and is of this type. Over the types these add up to `chance_within`.
  /// It takes a quadrature, and so some microseconds. The chance that a type comes at all is higher; `forecast` gives
  /// it.
  [[nodiscard]] double chance_of_next(double time, double horizon, std::size_t type) const {
    return chance_of_next_at(local(time), horizon, type);
  }
  template <ClockReading T>
  [[nodiscard]] double chance_of_next(const T& time, double horizon, std::size_t type) const {
    return chance_of_next_at(clock_.time_of(time), horizon, type);
  }

  /// The state is on the axis and in the numbering of the current model, and holds neither the kept events nor the
  /// values from `set_background`. Into one that has held a state of this model before, this allocates nothing.
  HAWKES_API void state(LiveState& out) const;
  [[nodiscard]] LiveState state() const {
    LiveState result;
    state(result);
    return result;
  }
  /// Throws InvalidInput if the state is for other types, weights or kernels. The backgrounds may differ.
  HAWKES_API void restore(const LiveState& state);
  /// Forgets every event, and the values from `set_background`.
  HAWKES_API void reset();

 private:
  /// Up to this many seconds, a double tells nanoseconds apart.
  static constexpr double large_seconds = 4194304;
  static constexpr double never = -detail::largest_value;
  /// A kept event is its time, type and mark, and then its covariates. A change of the background is its time and
  /// offset, and then its covariates.
  static constexpr std::size_t event_head = 3;
  static constexpr std::size_t change_head = 2;

  // Times in these members are on `clock_`.
  HAWKES_API LiveIntensity(const detail::LiveValues& values, const LiveOptions& options);
  [[nodiscard]] double local(double time) const { return (time - origin_high_) - origin_low_; }
  [[nodiscard]] HAWKES_API std::string text_of(double time) const;
  [[nodiscard]] HAWKES_API std::size_t numbered(std::size_t type) const;
  HAWKES_API void check(double time) const;
  [[noreturn]] HAWKES_API void refuse(double time) const;
  /// Returns what an event's mark and covariates multiply its offspring by. Throws InvalidInput if it cannot be added.
  [[nodiscard]] HAWKES_API double checked_weight(double time, std::size_t type, std::optional<double> mark,
                                                 std::span<const double> covariates) const;
  HAWKES_API void add_at(double time, std::size_t type, std::optional<double> mark, std::span<const double> covariates);
  HAWKES_API void add_checked(double time, std::size_t type, std::optional<double> mark,
                              std::span<const double> covariates);
  /// Writes an event into the ring, whose rows have this length.
  HAWKES_API void keep(double time, std::size_t type, std::optional<double> mark, std::size_t row);
  /// Adds an event's excitation. `advance` does so for an event that is not late.
  HAWKES_API void excite(double time, std::size_t type, double weight);
  HAWKES_API void advance(double time, std::size_t type, double weight);
  HAWKES_API void set_background_at(double from, std::span<const double> covariates, double offset);
  [[nodiscard]] HAWKES_API double rate_at(double time, std::size_t type) const;
  HAWKES_API void rates_at(double time, std::span<double> out) const;
  [[nodiscard]] HAWKES_API double chance_at(double time, double horizon) const;
  [[nodiscard]] HAWKES_API double chance_of_next_at(double time, double horizon, std::size_t type) const;

  /// A type's excitation at some time since the last event, over all the terms.
  [[nodiscard]] HAWKES_API double excitation_at(double since, std::size_t type) const;
  /// Adds the background of each type from `first` on.
  HAWKES_API void add_backgrounds(double time, std::size_t first, std::span<double> out) const;
  HAWKES_API void add_varying_backgrounds(double time, std::size_t first, std::span<double> out) const;
  /// The number of changes of the background at or before a time.
  [[nodiscard]] HAWKES_API std::size_t changes_until(double time) const;
  /// The integral of the total intensity from `delay` after `time`, whose sum would round a short one away. It may
  /// stop once no survival is left.
  [[nodiscard]] HAWKES_API double expected(double time, double delay, double horizon) const;
  [[nodiscard]] HAWKES_API double panel_end(double from, double to) const;

  HAWKES_API void set_clock(const TimeAxis& clock, const TimeAxis& model);
  /// Moves the origin of plain times near to this time, so that later readings stay exact.
  HAWKES_API void move_origin(double time);
  /// The time of a number on the model's axis, as a LiveState has it.
  [[nodiscard]] HAWKES_API double from_state(double number) const;
  /// Sizes the buffers for a model, and clears the excitation.
  HAWKES_API void adopt(std::shared_ptr<const detail::LiveModel> model);
  HAWKES_API void forget_events();
  /// Takes the fit's own events up to a time. With `kept` they are added, and otherwise they only excite.
  HAWKES_API void take_events(const Fitted& fitted, double until, bool kept);
  /// Builds the excitation of a new model, for a stream whose latest event was at `latest`.
  HAWKES_API void replay(const Fitted& refitted, double latest);

  std::shared_ptr<const detail::LiveModel> model_;
  LiveOptions options_;
  double lateness_ = 0;
  std::size_t types_ = 0;
  bool weighs_events_ = false;  ///< Whether events need marks or covariates.
  InstructionSet instructions_ = best_instruction_set();

  TimeAxis clock_;
  double origin_high_ = 0;  ///< With the next member, the number that is 0 on `clock_`.
  double origin_low_ = 0;
  detail::AxisChange to_model_;

  double now_ = never;
  std::vector<double> excitation_;
  std::vector<double> recent_;  ///< A ring of kept events. An empty slot has the time `never`.
  std::size_t next_ = 0;        ///< Where the next event goes in the ring.
  double forgotten_ = never;    ///< The time of the latest event that is not kept.
  std::vector<double> changes_;
  mutable std::vector<double> basis_, work_;
};

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/multivariate/detail/live_history_impl.hpp"
#include "hawkes/multivariate/detail/live_impl.hpp"
#endif
