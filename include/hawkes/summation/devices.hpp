// What the engine needs from compute devices. The OpenCL backend implements it; nothing else depends on OpenCL.
#pragma once

#include <memory>
#include <string>

#include "hawkes/summation/neighbours.hpp"

namespace hawkes::detail {

struct DeviceCall {
  const PlaceTree& tree;
  Values values;
  Request request;
  const TailBounds* bounds;  ///< Null if the kernel has none.
  Accuracy accuracy;         ///< A tolerance of 0 asks for all pairs.
};

/// One kernel over one set of events, which stay on the devices between calls.
class DeviceSum {
 public:
  virtual ~DeviceSum() = default;
  virtual void sum(const DeviceCall& call, const Executor& executor, JetArrays& out) = 0;
};

class Devices {
 public:
  virtual ~Devices() = default;
  /// `kernel` must outlive the result.
  virtual std::unique_ptr<DeviceSum> open(const PairKernel& kernel) = 0;
  [[nodiscard]] virtual std::string description() const = 0;
};

}  // namespace hawkes::detail
