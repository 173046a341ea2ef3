// One readable compile error for the first requirement that a policy fails.
#pragma once

#include <array>
#include <concepts>
#include <string_view>

#include "hawkes/kernels/concepts.hpp"

namespace hawkes::detail {

template <class K>
consteval bool diagnose_description() {
  static_assert(Named<K>, "hawkes: a policy needs `static constexpr std::string_view name`");
  static_assert(NamesParameters<K>,
                "hawkes: a policy needs `parameters()`, returning a std::array of hawkes::Parameter");
  return Named<K> && NamesParameters<K>;
}

template <class K>
consteval bool diagnose_kernel() {
  if constexpr (diagnose_description<K>()) {
    static_assert(Has<K, LogDensity>, "hawkes: a kernel needs `log_density`, with one argument for each parameter");
    static_assert(Has<K, Cdf>, "hawkes: a kernel needs `cdf`, with one argument for each parameter");
    if constexpr (Rehearsed<K, LogDensity> && Rehearsed<K, Cdf> && Has<K, LogDensity> && Has<K, Cdf>) {
      static_assert(TakesDuals<K, LogDensity> && TakesDuals<K, Cdf>,
                    "hawkes: `log_density` and `cdf` must be templates over hawkes::Number, not functions of double");
      static_assert(ReturnsFormula<K, LogDensity> && ReturnsFormula<K, Cdf>,
                    "hawkes: `log_density` and `cdf` must return a generic lambda: [=](const auto& x) { ... }");
    }
  }
  return true;
}

template <class K>
consteval bool diagnose_temporal() {
  static_assert(!Planar<K>,
                "hawkes: a spatial kernel was given as the temporal one; the order is background, time, space");
  return diagnose_kernel<K>();
}

template <class K>
consteval bool diagnose_spatial() {
  if constexpr (std::same_as<K, NoSpace>) {
    return true;
  } else {
    static_assert(Planar<K>, "hawkes: a spatial kernel needs `static constexpr bool planar = true`");
    return diagnose_kernel<K>();
  }
}

// The concepts again, for the places where a user hands a policy over. These explain a refusal.
template <class K>
concept CheckedTemporal = diagnose_temporal<K>() && TemporalKernel<K>;
template <class K>
concept CheckedSpatial = diagnose_spatial<K>() && SpatialKernel<K>;
}  // namespace hawkes::detail
