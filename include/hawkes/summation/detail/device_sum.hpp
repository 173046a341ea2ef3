// A sum on compute devices, as the summations ask for it.
#pragma once

#include "hawkes/core/detail/devices.hpp"
#include "hawkes/summation/detail/neighbours.hpp"

namespace hawkes::detail {

struct DeviceCall {
  const PlaceTree& tree;
  Values values;
  Request request;
  const TailBounds* bounds;  ///< Null if the kernel has none.
  Accuracy accuracy;         ///< A tolerance of 0 asks for all pairs.
  Values tilts;              ///< By position, for a tilted kernel.
};

/// One kernel over one set of events, which stay on the devices between calls.
class DeviceSum {
 public:
  virtual ~DeviceSum() = default;
  virtual void sum(const DeviceCall& call, const Executor& executor, JetArrays& out) = 0;
};

}  // namespace hawkes::detail
