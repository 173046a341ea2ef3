// Which events a likelihood covers, and how exactly it sums over them.
#pragma once

#include <cstddef>
#include <optional>

#include "hawkes/core/parameters.hpp"
#include "hawkes/core/plan.hpp"
#include "hawkes/core/window.hpp"

namespace hawkes {

/// The options of a Likelihood.
struct LikelihoodOptions {
  Window window = {};
  /// Of the region that an even background covers, in the coordinates' units. The convex hull's unless given.
  std::optional<double> area = {};
  /// A bound on the relative error of every intensity. 0 sums all pairs.
  double tolerance = 1e-9;
  Summation summation = Summation::automatic;
  /// The first event of each sequence, with any tied to it, is history, and its window starts no earlier. That suits
  /// sequences that were recorded because an event began them.
  bool condition_on_first = false;
  /// For one sequence whose window starts later: the time that a background such as `decaying` counts from.
  std::optional<double> elapsed_from = {};
  /// A MapBackground and the knots of a flexible kernel are learnt with a rough fit, which holds the first of these.
  /// Without knots to learn, it starts from the second.
  Parameters map_fixed = {};
  Parameters map_start = {};
  /// The most memory that the sums of a flexible kernel keep. Those beyond it are made again at each evaluation.
  std::size_t basis_bytes = std::size_t{1} << 30;
};

namespace detail {

inline constexpr double loose_tolerance = 1e-4;

/// Whether sums at that tolerance are worth having. On so many events they move an estimate by a hundredth of a
/// standard error or so.
inline bool gains_by_loose_sums(bool spatial, std::size_t events) { return spatial && events >= 20000; }

}  // namespace detail
}  // namespace hawkes
