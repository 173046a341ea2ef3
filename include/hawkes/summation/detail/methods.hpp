// Which method that is linear in time suits which kernels.
#pragma once

#include <concepts>

#include "hawkes/kernels/gaussian.hpp"
#include "hawkes/kernels/half_normal.hpp"
#include "hawkes/summation/detail/pair_kernel.hpp"

namespace hawkes::detail {

struct SumCall;

/// Serves what targets it can, and returns its name. The rest are left to the neighbour sum.
using LinearMethod = const char* (*)(SumCall&);

// A program compiles only those that its policies ask for.
HAWKES_API LinearMethod by_recursion();
HAWKES_API LinearMethod by_lattice();
HAWKES_API LinearMethod by_transform();

template <Sides Which, TemporalKernel T, SpatialKernel S>
LinearMethod linear_method() {
  constexpr bool exponentials = Which == Sides::earlier && Has<T, AsExponentials, double, LagRange>;
  if constexpr (exponentials && std::same_as<S, NoSpace>) return by_recursion();
  if constexpr (exponentials && std::same_as<S, Gaussian>) return by_lattice();
  if constexpr (Which == Sides::other_times && std::same_as<T, HalfNormal>) return by_transform();
  return nullptr;
}

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/summation/detail/methods_impl.hpp"
#endif
