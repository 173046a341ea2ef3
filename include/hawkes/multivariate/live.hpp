// The intensity of each type, kept up to date as events arrive.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/multivariate/family.hpp"
#include "hawkes/numeric/detail/buffer.hpp"

namespace hawkes {

namespace detail {
class Calendar;
}  // namespace detail

/// All that a LiveIntensity has learnt from its events. `save_live_state` stores it.
struct LiveState {
  std::uint64_t model = 0;              ///< A digest of the types, the weights and the kernel that it is for.
  std::optional<double> time = {};      ///< Of the last event.
  std::vector<double> excitation = {};  ///< At that time, by term and then by type.
};

/// For live use of a model whose terms are exponentials. An event or a question costs O(terms · types), however many
/// events came before. No member allocates after construction, except `state()` with no argument and any that throws.
/// Use each object from one thread at a time.
///
/// Types are numbered as in `types()`. Times never go back: a member throws InvalidInput for one before the last event,
/// or for a type that does not exist, and then changes nothing. Answers count every event so far, even one at the very
/// time that is asked about; a likelihood leaves those out. With places, rates are over the whole plane.
class LiveIntensity {
 public:
  /// With no events yet. Throws InvalidInput for another kernel, for zones or a boundary, or for marks with no
  /// reference.
  HAWKES_API LiveIntensity(const MultivariateModel& model, const MultivariateParameters& parameters);
  /// After the fit's own events up to its end, if they are one sequence; a loaded model has none. Times are the
  /// numbers in its file, or for a file of dates those of its TimeAxis.
  HAWKES_API explicit LiveIntensity(const Fitted& fitted);

  [[nodiscard]] const std::vector<std::string>& types() const { return types_; }
  /// The number of the type with this name. O(types).
  [[nodiscard]] HAWKES_API std::size_t type(std::string_view name) const;

  /// A model with marks needs one.
  HAWKES_API void add(double time, std::size_t type, std::optional<double> mark = {});

  [[nodiscard]] HAWKES_API double rate(double time, std::size_t type) const;
  /// `out` has an entry for each type.
  HAWKES_API void rates(double time, std::span<double> out) const;
  /// That an event of any type comes within `horizon` after `time`, given none between the last event and `time`.
  [[nodiscard]] HAWKES_API double chance_within(double time, double horizon) const;
  /// That the next event comes within the horizon and is of this type. Over the types these add up to `chance_within`.
  /// It takes a quadrature, and so some microseconds. The chance that a type comes at all is higher; `forecast` gives
  /// it.
  [[nodiscard]] HAWKES_API double chance_of_next(double time, double horizon, std::size_t type) const;

  /// Into one that has held a state of this model before, this allocates nothing.
  HAWKES_API void state(LiveState& out) const;
  [[nodiscard]] LiveState state() const {
    LiveState result;
    state(result);
    return result;
  }
  /// Throws InvalidInput if the state is for other types, weights or kernels. The backgrounds may differ.
  HAWKES_API void restore(const LiveState& state);
  /// Forgets every event.
  HAWKES_API void reset();

 private:
  /// What an event adds to neighbouring entries of the excitation.
  struct Kick {
    std::array<double, detail::lanes> amounts;
    std::size_t first;
  };

  HAWKES_API void check(double time, std::size_t type) const;
  /// Each type's excitation at some time since the last event, over all the terms, for those from `first` on.
  HAWKES_API void excitation_at(double since, std::size_t first, std::span<double> out) const;
  HAWKES_API void add_backgrounds(double time, std::size_t first, std::span<double> out) const;
  /// The integral of the total intensity from `delay` after `time`, whose sum would round a short one away. It may
  /// stop once no survival is left.
  [[nodiscard]] HAWKES_API double expected(double time, double delay, double horizon) const;
  [[nodiscard]] HAWKES_API double panel_end(double from, double to) const;

  std::vector<std::string> types_;
  std::size_t width_ = 0;  ///< The number of types, padded.
  std::size_t terms_ = 0;
  std::vector<double> decays_;  ///< One over each scale, padded.
  std::vector<double> levels_;
  std::vector<Kick> kicks_;
  std::vector<std::size_t> first_kick_;  ///< By source.
  double productivity_ = 0;
  double reference_ = 0;
  bool marked_ = false;
  std::uint64_t digest_ = 0;
  InstructionSet instructions_ = best_instruction_set();

  std::shared_ptr<const detail::Calendar> calendar_;  ///< Null if the backgrounds are constant in time.
  std::vector<double> shapes_;                        ///< By type.
  std::vector<double> cuts_;
  double panel_ = 0;
  double origin_ = 0;  ///< The time that is 0 on the calendar.
  mutable std::vector<double> basis_, work_;

  double now_ = -detail::largest_value;
  std::vector<double> excitation_;
};

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/multivariate/detail/live_impl.hpp"
#endif
