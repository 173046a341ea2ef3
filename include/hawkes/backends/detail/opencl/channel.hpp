// One sum's queue on a device, with its buffers and its two kernels.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <limits>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/backends/detail/opencl/device.hpp"
#include "hawkes/backends/detail/opencl/program.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"

namespace hawkes::detail::cl {

struct Placement {
  Device* device = nullptr;
  Geometry geometry;
  std::size_t memory_limit = 0;  ///< In bytes.
};

class Channel {
 public:
  explicit Channel(const Placement& placement)
      : placement_(placement),
        queue_(placement.device->make_queue()),
        largest_buffer_(property<cl_ulong>(placement.device->id(), CL_DEVICE_MAX_MEM_ALLOC_SIZE)) {}

  /// Sources in a second, for a whole tile each, as last measured. It starts low, so that the first launch is short.
  double speed = 1e6;

 protected:
  enum Slot : std::size_t { t, x, y, marks, tilts, constants, jobs, runs, first_jobs, partial, sums, slots };

  [[nodiscard]] std::size_t scalar_size() const { return placement_.geometry.mixed ? sizeof(float) : sizeof(double); }

  /// How many times that many scalars fit in one launch's partial sums: 32 MB, or a quarter of the limit on memory.
  [[nodiscard]] std::size_t room_for(std::size_t scalars) const {
    const std::size_t bytes = std::min({std::size_t{1} << 25, largest_buffer_, placement_.memory_limit / 4});
    return std::max<std::size_t>(1, bytes / (scalars * scalar_size()));
  }

  /// Builds the program unless it is the last one, and sends its constants.
  void load(std::string source, const Recording& pair, std::size_t components) {
    if (source != source_) {
      source_.clear();
      sum_pairs_ = placement_.device->function(source, "sum_pairs");
      reduce_ = placement_.device->function(source, "reduce");
      source_ = std::move(source);
    }
    components_ = components;
    send_scalars(constants, pair.constants);
  }

  void reserve(Slot slot, std::size_t bytes) {
    if (buffers_[slot] && bytes <= sizes_[slot]) return;
    buffers_[slot].reset();
    sizes_[slot] = 0;
    const std::size_t total = std::accumulate(sizes_.begin(), sizes_.end(), bytes);
    if (bytes > largest_buffer_ || total > placement_.memory_limit) {
      fail<DeviceError>({placement_.device->label(), " has too little memory: the sum needs at least ", total,
                         " bytes, ", bytes, " of them in one buffer, where the limits are ", placement_.memory_limit,
                         " and ", largest_buffer_});
    }
    cl_int status = CL_SUCCESS;
    buffers_[slot].reset(clCreateBuffer(placement_.device->context(), CL_MEM_READ_WRITE,
                                        std::max<std::size_t>(bytes, 16), nullptr, &status));
    check(status, concat({"allocate ", bytes, " bytes on ", placement_.device->label()}));
    sizes_[slot] = bytes;
  }

  template <std::copy_constructible T>
  void send(Slot slot, const std::vector<T>& values) {
    const std::size_t bytes = values.size() * sizeof(T);
    reserve(slot, bytes);
    if (bytes > 0)
      check(clEnqueueWriteBuffer(queue_.get(), buffers_[slot].get(), CL_TRUE, 0, bytes, values.data(), 0, nullptr,
                                 nullptr),
            "send data");
  }

  void send_scalars(Slot slot, const std::vector<double>& values) {
    if (!placement_.geometry.mixed) return send(slot, values);
    std::vector<float> narrow;
    for (const double value : values) {
      if (std::isfinite(value) && std::abs(value) > std::numeric_limits<float>::max())
        fail<NumericalError>({"the kernel needs the number ", value, ", which is out of range in mixed precision"});
      narrow.push_back(static_cast<float>(value));
    }
    send(slot, narrow);
  }

  /// Columns that share a unit, which is returned: a power of two that brings the largest value to about 2^60.
  float send_coordinates(std::initializer_list<std::pair<Slot, const std::vector<double>*>> columns) {
    double largest = 0;
    for (const auto& [slot, column] : columns) largest = std::max(largest, max_norm(*column));
    const double unit = largest > 0 ? std::ldexp(1.0, std::ilogb(largest) - 60) : 1;
    if (placement_.geometry.mixed && largest > 0)
      require_between("in mixed precision, the largest time or coordinate", largest, 1e-12, 1e18);
    for (const auto& [slot, column] : columns) {
      std::vector<cl_long> counts(placement_.geometry.mixed ? column->size() : 0);
      for (std::size_t i = 0; i < counts.size(); ++i) counts[i] = std::llround((*column)[i] / unit);
      placement_.geometry.mixed ? send(slot, counts) : send(slot, *column);
    }
    return placement_.geometry.mixed ? static_cast<float>(unit) : 1;
  }

  template <std::copy_constructible... Numbers>
  void run(const Function& function, std::size_t items, const std::size_t* group, std::initializer_list<Slot> memory,
           Numbers... numbers) {
    cl_uint position = 0;
    for (const Slot slot : memory) {
      cl_mem buffer = buffers_[slot].get();
      check(clSetKernelArg(function.get(), position++, sizeof(cl_mem), &buffer), "pass a buffer");
    }
    (check(clSetKernelArg(function.get(), position++, sizeof numbers, &numbers), "pass a number"), ...);
    check(clEnqueueNDRangeKernel(queue_.get(), function.get(), 1, nullptr, &items, group, 0, nullptr, nullptr),
          concat({"launch a kernel on ", placement_.device->label()}));
  }

  template <std::floating_point T>
  std::vector<double> receive_as(std::size_t count) {
    std::vector<T> values(count);
    check(clEnqueueReadBuffer(queue_.get(), buffers_[sums].get(), CL_TRUE, 0, count * sizeof(T), values.data(), 0,
                              nullptr, nullptr),
          concat({"run a kernel on ", placement_.device->label()}));
    return {values.begin(), values.end()};
  }

  std::vector<double> receive(std::size_t count) {
    return placement_.geometry.mixed ? receive_as<float>(count) : receive_as<double>(count);
  }

  Placement placement_;
  float time_unit_ = 1;
  float length_unit_ = 1;
  Function sum_pairs_;
  Function reduce_;
  std::size_t components_ = 1;

 private:
  Queue queue_;
  std::size_t largest_buffer_;
  std::array<Memory, slots> buffers_;
  std::array<std::size_t, slots> sizes_{};
  std::string source_;
};

}  // namespace hawkes::detail::cl
