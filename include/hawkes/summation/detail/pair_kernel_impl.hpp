// The definitions behind summation/detail/pair_kernel.hpp.
#pragma once

#include "hawkes/summation/detail/pair_kernel.hpp"

namespace hawkes::detail {

HAWKES_API PairKernel PairKernel::in_time_alone() const {
  return space ? PairKernel{time, {}, sides, productivity, {}, weighted, {}, tilted, time.mixture ? nullptr : far_field}
               : *this;
}

}  // namespace hawkes::detail
