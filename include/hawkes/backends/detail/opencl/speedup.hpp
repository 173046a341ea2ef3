// How much faster than the host some devices sum pairs, which OpenCL cannot say: a GPU's doubles run at anything from
// a half to a 64th of the speed of its floats.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numeric>

#include "hawkes/kernels/exponential.hpp"
#include "hawkes/kernels/gaussian.hpp"
#include "hawkes/summation/detail/kernel_sum.hpp"

namespace hawkes::detail::cl {

/// On all the pairs of enough made-up events to take 20 ms.
inline double pairs_a_second(const Executor& executor) {
  PairKernel kernel = make_pair_kernel<Sides::earlier>(Exponential{}, Gaussian{});
  kernel.time.trace = make_tracer(Exponential{});
  kernel.space.trace = make_tracer(Gaussian{});
  for (std::size_t size = 2048;; size *= 2) {
    Vector times(size);
    std::iota(times.begin(), times.end(), 0.0);
    const Events events(times, times, times);
    const auto points = std::make_shared<Catalogue>(events, Window{});
    points->add_places(events);
    KernelSum sum(points, points, kernel, nullptr, {0, Summation::neighbours, executor});
    JetArrays out;
    double least = infinity;
    for (int turn = 0; turn < 3; ++turn) {  // the first builds the program and sends the events
      const auto start = std::chrono::steady_clock::now();
      sum.sum(std::array{times.back(), times.back()}, {}, 0, out);
      least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    }
    if (least > 0.02 || size > 100000) return times.back() * times.back() / 2 / least;
  }
}

/// It is rounded down to a power of 4, so that most runs on one machine share out their work alike.
inline double measure_speedup(const Executor& with_devices) {
  Executor alone{with_devices.threads, with_devices.run_parallel, with_devices.instructions};
  const double on_host = pairs_a_second(alone);
  alone.devices = with_devices.devices;
  return std::exp2(2 * std::floor(std::log2(std::max(1.0, pairs_a_second(alone) / on_host)) / 2));
}

}  // namespace hawkes::detail::cl
