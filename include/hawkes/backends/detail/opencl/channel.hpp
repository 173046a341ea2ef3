// One sum's queue on a device, with its buffers and its kernels.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <memory>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/backends/detail/opencl/device.hpp"
#include "hawkes/backends/detail/opencl/program.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/function.hpp"

namespace hawkes::detail::cl {

struct Placement {
  Device* device = nullptr;
  Geometry geometry;
  std::size_t memory_limit = 0;  ///< In bytes.
  /// The nanoseconds for which some launch was under way.
  std::shared_ptr<std::atomic<std::int64_t>> busy = std::make_shared<std::atomic<std::int64_t>>();
};

class Channel {
 public:
  explicit Channel(const Placement& placement)
      : placement_(placement),
        queue_(placement.device->make_queue()),
        largest_buffer_(property<cl_ulong>(placement.device->id(), CL_DEVICE_MAX_MEM_ALLOC_SIZE)) {}

  /// Sources in a second, for a whole tile each, as last measured. It starts low, so that the first launch is short.
  double speed = 1e6;

  /// A part's cache keeps this many sets of sums.
  static constexpr std::size_t most_held = 3;

  /// Enough to keep every compute unit busy. A GPU's hides its latency by holding some dozens at once.
  [[nodiscard]] std::size_t groups_to_fill() const {
    const DeviceInfo& info = placement_.device->info();
    return info.compute_units * (info.kind == "cpu" ? 4 : 32);
  }

  /// Waits for the older of the launches that are under way, of which there may be two, and delivers its sums. Returns
  /// the seconds that it had the device for.
  double land() {
    Flight& flight = flights_[landed_++ % flights_.size()];
    cl_event done = flight.done.get();
    check(clWaitForEvents(1, &done), concat({"run a kernel on ", placement_.device->label()}));
    const Clock::time_point began = std::max(flight.start, free_since_);
    free_since_ = Clock::now();
    *placement_.busy += std::chrono::nanoseconds(free_since_ - began).count();
    flight.deliver();
    return std::chrono::duration<double>(free_since_ - began).count();
  }

  /// After a failure: waits until the device has let go of the host's memory, and drops what it was doing.
  void abandon() {
    clFinish(queue_.get());
    landed_ = launched_;
  }

 protected:
  enum Slot : std::size_t {
    t,
    x,
    y,
    marks,
    tilts,
    constants,
    jobs,
    runs,
    first_jobs,
    partial,
    sums,
    positions,
    shapes,
    held,
    slots = held + most_held
  };

  [[nodiscard]] std::size_t scalar_size() const { return placement_.geometry.mixed ? sizeof(float) : sizeof(double); }

  /// How many times that many scalars fit in one launch's partial sums: 1 MB for each compute unit and at least 32, but
  /// at most a quarter of the limit on memory.
  [[nodiscard]] std::size_t room_for(std::size_t scalars) const {
    const std::size_t megabytes = std::max<std::size_t>(32, placement_.device->info().compute_units);
    const std::size_t bytes = std::min({megabytes << 20, largest_buffer_, placement_.memory_limit / 4});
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

  template <class Array>
  requires std::is_pointer_v<decltype(std::declval<const Array&>().data())>
  void send(Slot slot, const Array& values) {
    const std::size_t bytes = values.size() * sizeof(*values.data());
    reserve(slot, bytes);
    if (bytes > 0)
      check(clEnqueueWriteBuffer(queue_.get(), buffers_[slot].get(), CL_TRUE, 0, bytes, values.data(), 0, nullptr,
                                 nullptr),
            "send data");
  }

  /// For the next launch, without waiting for the one before it. The queue is in order, so that one has read the
  /// buffer.
  void send_ahead(Slot slot, std::vector<Index> values) {
    const std::vector<Index>& kept = flights_[launched_ % flights_.size()].sent[slot] = std::move(values);
    send_unwaited(slot, kept.data(), kept.size() * sizeof(Index));
  }

  /// The memory must last until the next launch has landed.
  void send_unwaited(Slot slot, const void* data, std::size_t bytes) {
    reserve(slot, bytes);
    check(clEnqueueWriteBuffer(queue_.get(), buffers_[slot].get(), CL_FALSE, 0, bytes, data, 0, nullptr, nullptr),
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

  /// Ends a launch. When it lands, `use` gets a pointer to that many sums, in the device's precision.
  template <std::invocable<const double*> Use>
  void receive(std::size_t count, const Use& use) {
    Flight& flight = flights_[launched_++ % flights_.size()];
    const auto read = [&](auto& values) {
      if (values.size() < count) values.resize(count);
      cl_event done = nullptr;
      check(clEnqueueReadBuffer(queue_.get(), buffers_[sums].get(), CL_FALSE, 0, count * sizeof values[0],
                                values.data(), 0, nullptr, &done),
            concat({"run a kernel on ", placement_.device->label()}));
      flight.done.reset(done);
      flight.deliver = [use, results = std::as_const(values).data()] { use(results); };
    };
    placement_.geometry.mixed ? read(flight.floats) : read(flight.doubles);
    start(flight);
  }

  /// Ends a launch whose sums stay on the device: that many bytes of them go to `slot`, at `offset`.
  void retain(Slot slot, std::size_t offset, std::size_t bytes) {
    Flight& flight = flights_[launched_++ % flights_.size()];
    cl_event done = nullptr;
    check(clEnqueueCopyBuffer(queue_.get(), buffers_[sums].get(), buffers_[slot].get(), 0, offset, bytes, 0, nullptr,
                              &done),
          concat({"run a kernel on ", placement_.device->label()}));
    flight.done.reset(done);
    flight.deliver = [] {};
    start(flight);
  }

  /// Another kernel of the program that was loaded last.
  [[nodiscard]] Function function(const char* name) const { return placement_.device->function(source_, name); }

  Placement placement_;
  float time_unit_ = 1;
  float length_unit_ = 1;
  Function sum_pairs_;
  Function reduce_;
  std::size_t components_ = 1;

 private:
  using Clock = std::chrono::steady_clock;

  /// A launch, with the host's memory that the device uses until it is done.
  struct Flight {
    std::array<std::vector<Index>, slots> sent;
    std::vector<double> doubles;
    std::vector<float> floats;
    Event done;
    Clock::time_point start;
    detail::Function<void()> deliver;
  };

  void start(Flight& flight) {
    flight.start = Clock::now();
    check(clFlush(queue_.get()), concat({"launch a kernel on ", placement_.device->label()}));
  }

  Queue queue_;
  std::size_t largest_buffer_;
  std::array<Memory, slots> buffers_;
  std::array<std::size_t, slots> sizes_{};
  std::string source_;
  std::array<Flight, 2> flights_;
  std::size_t launched_ = 0;
  std::size_t landed_ = 0;
  Clock::time_point free_since_;
};

}  // namespace hawkes::detail::cl
