// What an executor knows of its compute devices. The OpenCL backend implements it; nothing else depends on OpenCL.
#pragma once

#include <memory>
#include <string>

namespace hawkes::detail {

class DeviceSum;
struct PairKernel;

class Devices {
 public:
  virtual ~Devices() = default;
  /// `kernel` must outlive the result.
  virtual std::unique_ptr<DeviceSum> open(const PairKernel& kernel) = 0;
  [[nodiscard]] virtual std::string description() const = 0;
};

}  // namespace hawkes::detail
