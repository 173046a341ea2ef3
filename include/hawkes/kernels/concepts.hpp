// What a kernel policy must provide, and what it may. docs/kernels.md walks through writing one.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <span>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>

#include "hawkes/core/parameters.hpp"
#include "hawkes/numeric/detail/jet.hpp"
#include "hawkes/numeric/detail/pack_math.hpp"
#include "hawkes/numeric/detail/strict_number.hpp"
#include "hawkes/numeric/random.hpp"

namespace hawkes {

/// One term, weight · exp(-rate · lag), of a density written as a sum of exponentials.
template <Number T>
struct ExponentialTerm {
  T weight;
  T rate;
};

/// The lags over which a sum of exponentials must match its density, and the relative error allowed.
struct LagRange {
  double shortest = 0;
  double longest = 0;
  double tolerance = 0;
};

/// In place of a spatial kernel: places are ignored.
struct NoSpace {
  static constexpr std::string_view name = "none";
  static std::array<Parameter, 0> parameters() { return {}; }
};

// The built-in policies that are formulas.
struct ConstantBackground;
struct DecayingBackground;
struct Exponential;
struct Gamma;
struct Gaussian;
struct HalfNormal;
struct PowerLaw;
struct SpatialPowerLaw;
struct TaperedOmori;
struct Uniform;
struct Weibull;

namespace detail {

template <class K, class... Listed>
inline constexpr bool is_one_of = (std::is_same_v<K, Listed> || ...);

/// A policy that a model does not check: one that asks not to be, or a built-in one, which the library's tests check.
/// A policy that derives from a built-in one is checked.
template <class K>
concept Trusted = is_one_of<K, ConstantBackground, DecayingBackground, Exponential, Gamma, Gaussian, HalfNormal,
                            PowerLaw, SpatialPowerLaw, TaperedOmori, Uniform, Weibull> || requires {
  requires K::unchecked;
};

template <class K>
concept NamesParameters = requires(const K& policy) {
  { policy.parameters() } -> std::same_as<std::array<Parameter, std::tuple_size<decltype(policy.parameters())>::value>>;
};

template <NamesParameters K>
inline constexpr std::size_t arity = std::tuple_size_v<decltype(std::declval<const K&>().parameters())>;

// Each of these calls one member of a policy with one argument for each parameter, if the policy has that member.
#define HAWKES_MEMBER(Name, member)                                         \
  struct Name {                                                             \
    template <class K, class... Arguments>                                  \
    auto operator()(const K& policy, Arguments&&... arguments) const        \
        -> decltype(policy.member(std::forward<Arguments>(arguments)...)) { \
      return policy.member(std::forward<Arguments>(arguments)...);          \
    }                                                                       \
  }
HAWKES_MEMBER(LogDensity, log_density);
HAWKES_MEMBER(Cdf, cdf);
HAWKES_MEMBER(LogTailBound, log_tail_bound);
HAWKES_MEMBER(AsExponentials, exponentials);
HAWKES_MEMBER(DirectSampler, sampler);
HAWKES_MEMBER(Rate, rate);
HAWKES_MEMBER(Cumulative, cumulative);
#undef HAWKES_MEMBER

template <class Member, class K, Number T, std::size_t... I, class... Leading>
auto call_each(const K& policy, [[maybe_unused]] const T* values, std::index_sequence<I...> /*positions*/,
               const Leading&... leading) -> decltype(Member{}(policy, leading..., values[I]...)) {
  return Member{}(policy, leading..., values[I]...);
}

/// `policy.member(leading..., values[0], values[1], ...)`.
template <class Member, NamesParameters K, Number T, class... Leading>
auto call(const K& policy, const T* values, const Leading&... leading)
    -> decltype(call_each<Member>(policy, values, std::make_index_sequence<arity<K>>{}, leading...)) {
  return call_each<Member>(policy, values, std::make_index_sequence<arity<K>>{}, leading...);
}

template <class K, class Member, class T = double, class... Leading>
concept Has = requires(const K& policy, const T* values, const Leading&... leading) {
  call<Member>(policy, values, leading...);
};

template <class K, class Member>
concept TakesDuals = Has<K, Member> && Has < K,
        Member, Jet < double, arity<K>,
1 >> ;

template <class K, class Member>
concept ReturnsFormula = Has<K, Member> && requires(const K& policy, const double* values, const Pack<2>& pack) {
  { call<Member>(policy, values)(1.0) } -> std::convertible_to<double>;
  { call<Member>(policy, values)(pack) } -> std::convertible_to<Pack<2>>;
};

/// Always true. It compiles a user's formula on a StrictNumber, so that the first error is one that explains itself.
template <class K, class Member>
concept Rehearsed = Trusted<K> || requires(const K& policy, const StrictNumber* values) {
  call<Member>(policy, values)(*values);
} || true;

template <class K, class Member>
concept HasFormula = Rehearsed<K, Member> && TakesDuals<K, Member> && ReturnsFormula<K, Member>;

template <class K>
concept Named = requires {
  { K::name } -> std::convertible_to<std::string_view>;
};

template <class K>
concept Jumping = requires {
  requires K::jumps;
};

template <class K>
concept Decreasing = requires {
  requires K::decreasing;
};

/// The parameters as dual numbers in their unconstrained form, or plain for order 0.
template <int Order, NamesParameters K>
auto seed_parameters(const K& policy, std::span<const double> values) {
  constexpr std::size_t size = arity<K>;
  if constexpr (Order == 0) {
    std::array<double, size> plain{};
    for (std::size_t k = 0; k < plain.size(); ++k) plain[k] = values[k];
    return plain;
  } else {
    const auto parameters = policy.parameters();
    std::array<Jet<double, size, Order>, size> duals{};
    for (std::size_t k = 0; k < duals.size(); ++k) {
      const double slope = slope_of(parameters[k], values[k]);
      duals[k].c[0] = values[k];
      duals[k].c[JetLayout::first(k)] = slope;
      if constexpr (Order >= 2) duals[k].c[JetLayout{size, Order}.second(k, k)] = is_logged(parameters[k]) ? slope : 0;
    }
    return duals;
  }
}

}  // namespace detail

/// A probability density with named parameters.
///
/// Required:
///   name                 for messages and saved models
///   parameters()         a std::array of Parameter
///   log_density(p...)    takes the parameters and returns a generic lambda of one argument
///   cdf(p...)            the same, for the distribution function
/// Optional:
///   decreasing = true, or log_tail_bound(p...), a lambda that bounds the log-density from its argument onwards:
///                        lets sums stop early
///   exponentials(range, p...)   a vector of ExponentialTerm with positive weights: makes sums over time linear
///   sampler(p...)        a lambda of Random& that draws the argument: replaces inversion of the cdf
///   jumps = true         the density jumps at a lag that its scales set: finds those without derivatives
///   cutoff = 2           that parameter is a duration that ends a long tail: searches start it far above the others
///   unchecked = true     models take the kernel without comparing its members, as `check_kernel` does
template <class K>
concept Kernel = std::copy_constructible<K> && detail::Named<K> && detail::NamesParameters<K> &&
    detail::HasFormula<K, detail::LogDensity> && detail::HasFormula<K, detail::Cdf>;

namespace detail {
template <class K>
concept Planar = requires {
  requires K::planar;
};
}  // namespace detail

/// The argument is a positive lag.
template <class K>
concept TemporalKernel = Kernel<K> && !detail::Planar<K>;

/// Declares `planar = true`. The density is over the plane, and the argument is the squared distance.
template <class K>
concept SpatialKernel = std::same_as<K, NoSpace> ||(Kernel<K>&& detail::Planar<K>);

}  // namespace hawkes

// Programs may count on this header for these too.
#include "hawkes/backgrounds/concepts.hpp"
