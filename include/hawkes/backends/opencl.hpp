// The backends that run on OpenCL devices. Link hawkes::opencl.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/backends/detail/opencl/pool.hpp"
#include "hawkes/backends/openmp.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes {

/// The precision of the sums over pairs on a device.
enum class Arithmetic {
  doubles,
  /// Pairs in single precision, from exact differences and with compensated sums. docs/backends.md gives its error.
  mixed,
};

/// The options of OpenCl and MultiDevice.
struct DeviceOptions {
  Arithmetic arithmetic = Arithmetic::doubles;
  int threads = 0;  ///< On the host, as in OpenMp. They run the linear methods, and add up the rates.
  /// Powers of two, taken from the device unless given: targets for each work-item, and work-items in a group.
  std::optional<std::size_t> vector_width = {};
  std::optional<std::size_t> work_group = {};
  /// The most that one sum may hold on a device, in bytes, if that is less than the device has.
  std::optional<std::size_t> memory_limit = {};
  /// How many times as fast as those threads the devices sum pairs, which decides how crowded a place must be to go to
  /// the host's lattice. Unless given it is measured, or for a processor 1. Give it for the same bits in every run.
  std::optional<double> speedup = {};
};

namespace detail::cl {

inline Placement place_on(Device& device, const DeviceOptions& options) {
  const bool mixed = options.arithmetic == Arithmetic::mixed;
  if (!mixed && !device.info().doubles)
    fail<DeviceError>({device.label(), " has no double precision; ask for mixed precision"});
  // A processor runs one work-item at a time, and needs two registers of independent work to hide its latency.
  const bool processor = device.info().kind == "cpu";
  const std::size_t native = property<cl_uint>(
      device.id(), mixed ? CL_DEVICE_NATIVE_VECTOR_WIDTH_FLOAT : CL_DEVICE_NATIVE_VECTOR_WIDTH_DOUBLE);
  const std::size_t largest = property<std::size_t>(device.id(), CL_DEVICE_MAX_WORK_GROUP_SIZE);
  const Geometry geometry{
      options.vector_width.value_or(std::bit_floor(std::clamp<std::size_t>(processor ? 2 * native : native, 1, 16))),
      options.work_group.value_or(processor ? 1 : std::bit_floor(std::min<std::size_t>(64, largest))), mixed};
  if (!std::has_single_bit(geometry.width) || geometry.width > 16)
    fail({"vector_width must be 1, 2, 4, 8 or 16, but is ", geometry.width});
  if (!std::has_single_bit(geometry.group) || geometry.group > largest)
    fail({"work_group must be a power of two up to ", largest, " on ", device.label(), ", but is ", geometry.group});
  return {&device, geometry, std::min(device.info().memory, options.memory_limit.value_or(device.info().memory))};
}

inline Executor make_executor(const std::vector<std::size_t>& numbers, const DeviceOptions& options) {
  if (options.speedup) require_between("the devices' speedup", *options.speedup, 1, 1e9);
  List<Placement> placements;
  std::size_t tile = 1;
  for (const std::size_t number : numbers) {
    if (std::count(numbers.begin(), numbers.end(), number) > 1) fail({"OpenCL device ", number, " is named twice"});
    placements.push_back(place_on(Device::numbered(number), options));
    tile = std::max(tile, placements.back().geometry.group * placements.back().geometry.width);
  }
  // Any device may get any tile.
  for (Placement& placement : placements) placement.geometry.group = tile / placement.geometry.width;
  Executor executor = executor_of(OpenMp{options.threads});
  executor.devices = std::make_shared<Pool>(std::move(placements), options.speedup);
  return executor;
}

}  // namespace detail::cl

/// Sums over pairs of events on one device, with code generated from the model's policies. What cannot run there is a
/// DeviceError.
struct OpenCl {
  std::size_t device = default_device();  ///< As opencl_devices numbers them.
  DeviceOptions options = {};

  friend detail::Executor executor_of(const OpenCl& backend) {
    return detail::cl::make_executor({backend.device}, backend.options);
  }
};

/// One likelihood on several devices at once. Identical devices give the same bits however the work falls.
struct MultiDevice {
  std::vector<std::size_t> devices = {};  ///< All of them unless given.
  DeviceOptions options = {};

  friend detail::Executor executor_of(const MultiDevice& backend) {
    std::vector<std::size_t> all(std::max<std::size_t>(1, opencl_devices().size()));
    std::iota(all.begin(), all.end(), 0);
    return detail::cl::make_executor(backend.devices.empty() ? all : backend.devices, backend.options);
  }
};

}  // namespace hawkes
