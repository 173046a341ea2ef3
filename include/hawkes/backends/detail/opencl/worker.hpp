// One device's part in a sum: the events that stay on it, and its launches.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <limits>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/backends/detail/opencl/device.hpp"
#include "hawkes/backends/detail/opencl/program.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/summation/detail/tile_lists.hpp"

namespace hawkes::detail::cl {

struct Placement {
  Device* device = nullptr;
  Geometry geometry;
  std::size_t memory_limit = 0;  ///< In bytes.
};

class Worker {
 public:
  /// A tile is cut into at most this many jobs, so that crowded and sparse tiles load the compute units evenly.
  static constexpr std::size_t most_jobs = 16;

  explicit Worker(const Placement& placement)
      : placement_(placement),
        queue_(placement.device->make_queue()),
        largest_buffer_(property<cl_ulong>(placement.device->id(), CL_DEVICE_MAX_MEM_ALLOC_SIZE)) {}

  /// Sources in a second, for a whole tile each, as last measured. It starts low, so that the first launch is short.
  double speed = 1e6;

  /// Sends what the device does not have yet.
  void prepare(const DeviceCall& call, const PairKernel& kernel, const Recording& pair, std::size_t components) {
    if (shape_ != call.tree.shape) send_points(call.tree);
    std::string source = program_source(kernel, pair, components, placement_.geometry);
    if (source != source_) {
      source_.clear();
      sum_pairs_ = placement_.device->function(source, "sum_pairs");
      reduce_jobs_ = placement_.device->function(source, "reduce_jobs");
      source_ = std::move(source);
    }
    components_ = components;
    send_scalars(constants, pair.constants);
    send_scalars(tilts, kernel.tilted ? gather(call.tilts, call.tree.position) : Vector{});
  }

  /// The most tiles in one launch: its partial sums take at most 32 MB, or a quarter of the limit on memory.
  [[nodiscard]] std::size_t most_tiles() const {
    const std::size_t bytes = std::min({std::size_t{1} << 25, largest_buffer_, placement_.memory_limit / 4});
    return std::max<std::size_t>(1, bytes / (most_jobs * components_ * tile_size() * scalar_size()));
  }

  /// Writes the tiles' sums, times `unit`, to their events' entries of `out`.
  void launch(std::span<const TargetTile> tiles, const PlaceTree& tree, double unit, JetArrays& out) {
    const std::size_t job_count = send_jobs(tiles);
    const std::size_t each = components_ * tile_size();
    reserve(partial, job_count * each * scalar_size());
    reserve(sums, tiles.size() * each * scalar_size());
    const std::size_t group = placement_.geometry.group;
    run(sum_pairs_, job_count * group, &group, {t, x, y, marks, tilts, jobs, runs, constants, partial}, time_unit_,
        length_unit_);
    run(reduce_jobs_, (tiles.size() * each + 255) / 256 * 256, nullptr, {first_jobs, partial, sums},
        static_cast<cl_uint>(tiles.size() * each));
    const std::vector<double> results =
        placement_.geometry.mixed ? receive<float>(tiles.size() * each) : receive<double>(tiles.size() * each);
    for (std::size_t k = 0; k < tiles.size(); ++k) {
      for (std::size_t c = 0; c < components_; ++c) {
        const double* const from = &results[k * each + c * tile_size()];
        for (Index i = 0; i < tiles[k].count; ++i) out[c][tree.position[tiles[k].first + i]] = unit * from[i];
      }
    }
  }

 private:
  enum Slot : std::size_t { t, x, y, marks, tilts, constants, jobs, runs, first_jobs, partial, sums, slots };

  [[nodiscard]] std::size_t tile_size() const { return placement_.geometry.group * placement_.geometry.width; }
  [[nodiscard]] std::size_t scalar_size() const { return placement_.geometry.mixed ? sizeof(float) : sizeof(double); }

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

  void send_points(const PlaceTree& tree) {
    shape_.reset();
    time_unit_ = send_coordinates({{t, &tree.points.t}});
    length_unit_ = send_coordinates({{x, &tree.points.x}, {y, &tree.points.y}});
    send_scalars(marks, tree.points.mark);
    shape_ = tree.shape;
  }

  /// Returns the number of jobs. The cuts depend on the tile alone, so sums do not depend on how tiles are batched.
  std::size_t send_jobs(std::span<const TargetTile> tiles) {
    std::vector<std::array<Index, 4>> list;
    std::vector<TargetTile::Run> pieces;
    std::vector<Index> firsts{0};
    for (const TargetTile& tile : tiles) {
      const auto size = static_cast<Index>(std::max<std::size_t>(4096, tile.sources / most_jobs + 1));
      const auto open_job = [&] {
        list.push_back({tile.first, tile.count, static_cast<Index>(pieces.size()), static_cast<Index>(pieces.size())});
      };
      open_job();
      Index room = size;
      for (TargetTile::Run left : tile.runs) {
        while (left.begin < left.end) {
          if (room == 0) {
            open_job();
            room = size;
          }
          const Index taken = std::min(room, left.end - left.begin);
          pieces.push_back({left.begin, left.begin + taken});
          ++list.back()[3];
          left.begin += taken;
          room -= taken;
        }
      }
      firsts.push_back(static_cast<Index>(list.size()));
    }
    send(jobs, list);
    send(runs, pieces);
    send(first_jobs, firsts);
    return list.size();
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
  std::vector<double> receive(std::size_t count) {
    std::vector<T> values(count);
    check(clEnqueueReadBuffer(queue_.get(), buffers_[sums].get(), CL_TRUE, 0, count * sizeof(T), values.data(), 0,
                              nullptr, nullptr),
          concat({"run a kernel on ", placement_.device->label()}));
    return {values.begin(), values.end()};
  }

  Placement placement_;
  Queue queue_;
  std::size_t largest_buffer_;
  std::array<Memory, slots> buffers_;
  std::array<std::size_t, slots> sizes_{};
  std::optional<TreeShape> shape_;  ///< Of the tree whose order the device's events are in.
  float time_unit_ = 1;
  float length_unit_ = 1;
  std::string source_;
  Function sum_pairs_;
  Function reduce_jobs_;
  std::size_t components_ = 1;
};

}  // namespace hawkes::detail::cl
