// What an executor knows of its compute devices. The OpenCL backend implements it; nothing else depends on OpenCL.
#pragma once

#include <cstddef>
#include <string>

#include "hawkes/numeric/detail/owned.hpp"

namespace hawkes::detail {

class DeviceSum;
struct Executor;
struct PairKernel;

class Devices {
 public:
  virtual ~Devices() = default;
  /// `kernel` must outlive the result.
  virtual Owned<DeviceSum> open(const PairKernel& kernel) = 0;
  /// The targets that are summed together.
  [[nodiscard]] virtual std::size_t tile_size() const = 0;
  /// How many times as fast as the executor's threads they sum pairs; at least 1.
  [[nodiscard]] virtual double speedup(const Executor& host) const = 0;
  /// The seconds for which they have had work so far, added over the devices.
  [[nodiscard]] virtual double busy_seconds() const = 0;
  [[nodiscard]] virtual std::string description() const = 0;
};

}  // namespace hawkes::detail
