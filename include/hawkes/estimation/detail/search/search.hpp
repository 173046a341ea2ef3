// The state of one local search for a maximum, which every optimizer and every family shares.
#pragma once

#include <cstddef>
#include <string_view>

#include "hawkes/core/fit_status.hpp"
#include "hawkes/core/progress.hpp"
#include "hawkes/numeric/detail/trust_region.hpp"

namespace hawkes::detail {

/// A `Point` holds some parameters, with the objective and its derivatives there.
template <class Point>
struct SearchOf {
  Point best = {};
  FitStatus status = FitStatus::iteration_limit;  ///< It keeps this value while the search is running.
  Vector path = {};                               ///< The objective at the start and after each iteration.

  /// Reports progress, and returns whether the search is still running and has an iteration left.
  bool may_iterate(std::size_t max_iterations, const ProgressCallback& progress, std::string_view stage) {
    if (status == FitStatus::iteration_limit && !carry_on(progress, {stage, path.size() - 1, 0}))
      status = FitStatus::cancelled;
    return status == FitStatus::iteration_limit && path.size() <= max_iterations;
  }
};

using Search = SearchOf<Expansion>;

}  // namespace hawkes::detail
