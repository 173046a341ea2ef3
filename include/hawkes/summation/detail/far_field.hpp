// Sums in which distant blocks of sources are replaced by a few weighted points. It needs only the kernel's values, so
// it serves any smooth kernel. It suits heavy tails, which leave no neighbour out; a recursion or a lattice is both
// faster and exact. The cost is O(log² N) for each target, and making the lists takes about as long as two Hessians.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "hawkes/core/plan.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/summation/detail/block_sum.hpp"

namespace hawkes::detail {

/// What some sums are for. The floor is as in Accuracy.
struct FarPoint {
  Values values;
  Values tilts;
  double floor = 0;
};

/// What far-field sums exceed exact ones by, at some evenly spaced targets.
struct SampledErrors {
  std::vector<Index> targets;
  std::vector<double> excess;

  /// For another term over the same targets.
  void add(const SampledErrors& term, double weight) {
    if (term.targets.empty()) return;
    targets = term.targets;
    excess.resize(targets.size());
    for (std::size_t k = 0; k < excess.size(); ++k) excess[k] += weight * term.excess[k];
  }

  /// `rate` gives a target's far-field intensity. Empty if no target was sampled.
  [[nodiscard]] std::optional<SumError> relative_to(const Function<double(Index)>& rate) const {
    if (targets.empty()) return std::nullopt;
    SumError error{0, 0, targets.size()};
    for (std::size_t k = 0; k < targets.size(); ++k) {
      const double share = excess[k] != 0 ? std::abs(excess[k]) / std::max(rate(targets[k]) - excess[k], 1e-300) : 0;
      error.rms += share * share / static_cast<double>(targets.size());
      error.worst = std::max(error.worst, share);
    }
    error.rms = std::sqrt(error.rms);
    return error;
  }
};

/// Keeps its lists from call to call, and makes them again when the values have moved too far for them.
class FarField {
 public:
  virtual ~FarField() = default;

  /// Returns false, and leaves the sums to the other methods, if the kernel is too rough to be accurate.
  virtual bool sum(const FarPoint& point, const Request& request, JetArrays& out) = 0;

  /// A search needs one smooth function. This makes the lists again if they do not suit the point, well if `closely`,
  /// and keeps them until `release`. Returns whether they changed.
  virtual bool hold(const FarPoint& point, bool closely) = 0;
  virtual void release() = 0;

  /// Of the lists as they are. Empty if they are not in use.
  [[nodiscard]] virtual SampledErrors errors(const FarPoint& point) = 0;
};

/// Whether a kernel is smooth enough at these values.
HAWKES_API bool has_far_sums(const Points& points, const PairKernel& kernel, Values values);

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/summation/detail/far_field_impl.hpp"
#endif
