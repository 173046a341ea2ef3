// Whether a trend, a cycle or a map that a model lacks would explain what it calls excitation.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/diagnostics/detail/missing_cycle.hpp"
#include "hawkes/diagnostics/detail/missing_map.hpp"

namespace hawkes::detail {

HAWKES_API void review_trend(const Scope& scope, const RateSample& sample, std::vector<Warning>& warnings);

/// Looks for a missing part of the background in two samples of the events. One is spread evenly over the catalogue.
/// The other holds all of the latest events, since a wave can be seen only where they are all counted.
///
/// The types are tried together first. Their seasons or their towns may cancel there, so if that finds nothing, each of
/// the busiest types is tried alone.
class ConfoundingReview {
 public:
  HAWKES_API ConfoundingReview(const Subject& subject, const Clusters& clusters);
  HAWKES_API void run(std::vector<Warning>& warnings) const;

 private:
  /// Enough events to see what matters, and few enough to take some milliseconds.
  static constexpr std::size_t most_events = 16384;
  static constexpr std::size_t most_streams = 32;
  /// How many types are tried alone, and how many sampled events each of them needs.
  static constexpr std::size_t most_alone = 8;
  static constexpr double least_alone = 100;

  /// `bins` are shared between the types whose backgrounds must be integrated.
  [[nodiscard]] HAWKES_API Scope scope_of(std::vector<Index> types, std::size_t bins) const;

  /// The rim and the finer cycles are tried only with the types `together`.
  HAWKES_API void review(const Scope& scope, bool together, std::vector<Warning>& warnings) const;

  const Subject& subject_;
  const Clusters& clusters_;
  double start_;  ///< Of the latest events.
  RateSample even_;
  RateSample latest_;
};

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/diagnostics/detail/confounding_impl.hpp"
#endif
