// Sampling that carries the coarseness of the data into the posterior.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>

#include "hawkes/core/resample.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/sample/adaptive_metropolis.hpp"

namespace hawkes {

/// A Target that can be rebuilt on other events, as Likelihood can.
template <class T>
concept ResamplableTarget = Target<T> && requires(const T& target, const Events& events) {
  { target.events() } -> std::convertible_to<Events>;
  { target.on(events, target.options()) } -> Target;
};

/// How `resampled_metropolis` spreads coarse times and places.
struct Resampling {
  Precision precision = {};
  std::size_t every = 25;  ///< Draws from each version of the data.
};

namespace detail {

/// Calls its second argument with the target on the events that its first seeds.
using Versions = Function<void(std::uint64_t, const Function<void(const AnyTarget&)>&)>;

HAWKES_API Draws sample_versions(const Versions& version, std::size_t every, const SampleOptions& options);

}  // namespace detail

/// Draws from the cut posterior: the average of the posteriors of many versions of the data, each resampled within its
/// precision with no regard to the model. With big data those posteriors are far apart, so on each version the chain
/// finds the modes again and warms up, for 20 iterations unless `options.warmup` is given.
/// It throws what adaptive_metropolis does, and takes no checkpoint and no target ESS.
template <ResamplableTarget T>
Draws resampled_metropolis(const T& target, const Resampling& resampling, const SampleOptions& options = {}) {
  const std::optional<SavedModel> own = detail::described(target, {}).model;
  const std::optional<Boundary> boundary = own ? own->boundary : std::nullopt;
  std::optional<SavedModel> first;
  const auto version = [&](std::uint64_t seed, const std::function<void(const detail::AnyTarget&)>& use) {
    const auto moved = target.on(resample(target.events(), resampling.precision, seed, boundary), target.options());
    if (!first) first = detail::described(moved, {}).model;
    use(detail::TargetRef(moved));
  };
  Draws draws = detail::sample_versions(version, resampling.every, options);
  draws.model = first;
  return draws;
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/sample/detail/resampled_metropolis_impl.hpp"
#endif
