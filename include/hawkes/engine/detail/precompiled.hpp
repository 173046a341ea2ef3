// The loops of the built-in kernels, which hawkes::compiled holds, so that a program on it does not compile them again.
// A kernel that is not listed here works all the same.
#pragma once

#ifdef HAWKES_COMPILED
#include "hawkes/engine/detail/trigger_kind.hpp"
#include "hawkes/kernels/exponential.hpp"
#include "hawkes/kernels/gamma.hpp"
#include "hawkes/kernels/gaussian.hpp"
#include "hawkes/kernels/half_normal.hpp"
#include "hawkes/kernels/power_law.hpp"
#include "hawkes/kernels/spatial_power_law.hpp"
#include "hawkes/kernels/tapered_omori.hpp"
#include "hawkes/kernels/uniform.hpp"
#include "hawkes/kernels/weibull.hpp"

// The one file of hawkes::compiled that builds them defines this as nothing.
#ifndef HAWKES_EXTERN
#define HAWKES_EXTERN extern
#endif

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types
#define HAWKES_PAIR(sides, T, S) HAWKES_EXTERN template PairKernel make_pair_kernel<Sides::sides>(const T&, const S&)
#define HAWKES_KERNEL(K)                               \
  HAWKES_EXTERN template Factor make_factor(const K&); \
  HAWKES_EXTERN template Tracer make_tracer(const K&)
#define HAWKES_TERM(T, S)                            \
  template <>                                        \
  inline constexpr bool is_precompiled<T, S> = true; \
  HAWKES_PAIR(earlier, T, S);                        \
  HAWKES_EXTERN template void add_kernels<Need::devices>(const T&, const S&, Recipe&)
#define HAWKES_TRIGGER(T)   \
  HAWKES_KERNEL(T);         \
  HAWKES_TERM(T, NoSpace);  \
  HAWKES_TERM(T, Gaussian); \
  HAWKES_TERM(T, SpatialPowerLaw)
// NOLINTEND(bugprone-macro-parentheses)

namespace hawkes::detail {

HAWKES_KERNEL(Gaussian);
HAWKES_KERNEL(SpatialPowerLaw);
HAWKES_KERNEL(HalfNormal);
HAWKES_TRIGGER(Exponential);
HAWKES_TRIGGER(PowerLaw);
HAWKES_TRIGGER(Weibull);
HAWKES_TRIGGER(Gamma);
HAWKES_TRIGGER(Uniform);
HAWKES_TRIGGER(TaperedOmori);
HAWKES_PAIR(other_times, HalfNormal, NoSpace);
HAWKES_PAIR(all, HalfNormal, Gaussian);

}  // namespace hawkes::detail

#undef HAWKES_TRIGGER
#undef HAWKES_TERM
#undef HAWKES_KERNEL
#undef HAWKES_PAIR
#endif
