// The kernels of one term of a trigger, free of their types, and the templates that make that from policies.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <string>
#include <type_traits>
#include <vector>

#include "hawkes/kernels/check.hpp"
#include "hawkes/kernels/detail/lag_family.hpp"
#include "hawkes/kernels/sum.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/summation/detail/methods.hpp"
#include "hawkes/summation/detail/pair_kernel.hpp"

namespace hawkes::detail {

struct FlexibleRules;
struct Recipe;

/// How much of a policy is compiled.
enum class Need { laws, sums, devices };

/// The kernels of one term of the trigger.
struct TriggerKind {
  std::string time_name;
  std::string space_name;
  /// Two terms have the same kernels if these are equal. Policies with no members have none.
  std::array<const void*, 2> instances;
  LagFamily lags;
  std::vector<Parameter> space_parameters;
  Function<Distribution(Values)> squared_distances;  ///< It gives an empty one without space.
  PairKernel kernel = {};
  LinearMethod linear = nullptr;
  /// Null unless one of the kernels is flexible. That one then has only its parameters here, and no Factor.
  const FlexibleRules* flexible = nullptr;
  bool flexible_lags = false;
  std::size_t space_profiles = 0;  ///< 0 unless the spatial kernel is flexible.
};

// These two are defined with those of compose.hpp.
/// Gives a term, which has its names and any formula, the parameters of its flexible kernels.
HAWKES_API void add_slopes(TriggerKind& kind);
HAWKES_API void add_trigger(TriggerKind kind, Recipe& recipe);

template <NamesParameters K>
std::vector<Parameter> parameters_of(const K& policy) {
  const auto parameters = policy.parameters();
  return {parameters.begin(), parameters.end()};
}

template <Need Needed, Sides Which, TemporalKernel T, SpatialKernel S>
TriggerKind trigger_kind(const T& time, const S& space) {
  check_own_kernel(time, Needed != Need::laws);
  check_own_kernel(space, Needed != Need::laws);
  TriggerKind kind{std::string(T::name),
                   std::string(S::name),
                   {std::is_empty_v<T> ? nullptr : &time, std::is_empty_v<S> ? nullptr : &space},
                   LagFamily(time),
                   parameters_of(space),
                   [space](Values values) { return make_distribution(space, values.data()); }};
  if constexpr (Needed != Need::laws) {
    kind.kernel = make_pair_kernel<Which>(time, space);
    kind.linear = linear_method<Which, T, S>();
    constexpr bool recursive = std::same_as<S, NoSpace> && Has<T, AsExponentials, double, LagRange>;
    if constexpr (Which == Sides::earlier && !recursive && !Jumping<T>) kind.kernel.far_field = by_far_field();
  }
  if constexpr (Needed == Need::devices) {
    kind.kernel.time.trace = make_tracer(time);
    if constexpr (!std::same_as<S, NoSpace>) kind.kernel.space.trace = make_tracer(space);
  }
  return kind;
}

/// With a flexible kernel on one axis or both. Such a term runs on the host.
template <Need Needed, Sides Which, Named T, Named S>
requires Learnt<T> || Learnt<S> TriggerKind trigger_kind([[maybe_unused]] const T& time,
                                                         [[maybe_unused]] const S& space) {
  check_own_kernel(time, Needed != Need::laws);
  check_own_kernel(space, Needed != Need::laws);
  TriggerKind kind{std::string(T::name), std::string(S::name), {}, {}, {}, {}};
  if constexpr (Learnt<T>) {
    kind.flexible = T::rules();
    kind.flexible_lags = true;
  } else {
    kind.lags = LagFamily(time);
    if constexpr (Needed != Need::laws) kind.kernel.time = make_factor(time);
  }
  if constexpr (Learnt<S>) {
    kind.flexible = S::rules();
    kind.space_profiles = S::profiles;
  } else {
    kind.space_parameters = parameters_of(space);
    kind.squared_distances = [space](Values values) { return make_distribution(space, values.data()); };
    if constexpr (Needed != Need::laws) kind.kernel.space = make_factor(space);
  }
  add_slopes(kind);
  return kind;
}

template <Need Needed, Named T, Named S>
void add_kernels(const T& time, const S& space, Recipe& recipe) {
  add_trigger(trigger_kind<Needed, Sides::earlier>(time, space), recipe);
}

/// Whether hawkes::compiled holds `add_kernels<Need::devices>` for this pair, which then serves every need.
template <class T, class S>
inline constexpr bool is_precompiled = false;

}  // namespace hawkes::detail
