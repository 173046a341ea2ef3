// The definitions behind summation/detail/methods.hpp.
#pragma once

#include "hawkes/summation/detail/gauss_transform.hpp"
#include "hawkes/summation/detail/lattice.hpp"
#include "hawkes/summation/detail/methods.hpp"
#include "hawkes/summation/detail/recursion.hpp"

namespace hawkes::detail {

HAWKES_API LinearMethod by_recursion() { return try_recursion; }
HAWKES_API LinearMethod by_lattice() { return try_lattice; }
HAWKES_API LinearMethod by_transform() { return try_transform; }

}  // namespace hawkes::detail
