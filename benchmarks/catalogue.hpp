// Made-up catalogues to time on, and the plain sum to compare with.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <functional>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

#include <benchmark/benchmark.h>

#include <hawkes/hawkes.hpp>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace bench {

using namespace hawkes;

inline constexpr double area = 950;

/// The paper's posterior medians, in weeks and degrees.
inline Parameters paper_values() {
  return {{"background_weight", 0.0231},
          {"background_time_scale", 2.62},
          {"branching_ratio", 1.15},
          {"time_scale", 75.8},
          {"space_scale", 0.0205}};
}

inline AnyModel paper_model() { return make_model({"smooth-time", "exponential", "gaussian", {}, {}}); }

/// Ten years of whole days in a country of 3,000 towns, whose sizes fall off as those of real ones do.
inline Events country(std::size_t count) {
  Random random(1);
  std::vector<std::array<double, 2>> towns(3000);
  for (auto& town : towns) town = {random.uniform(0, 47.5), random.uniform(0, 20)};
  std::array<std::vector<double>, 3> columns;
  for (std::size_t i = 0; i < count; ++i) {
    const double rank = 2 * std::pow(1500, random.uniform()) - 2;
    const double width = 0.01 + 0.08 / std::pow(1 + rank, 0.25);
    columns[0].push_back(std::floor(3652 * static_cast<double>(i) / static_cast<double>(count)) / 7);
    for (const std::size_t axis : {0U, 1U})
      columns[1 + axis].push_back(towns[static_cast<std::size_t>(rank)][axis] + width * random.normal());
  }
  return {columns[0], columns[1], columns[2]};
}

/// 0 where the C library does not tell.
inline double heap_bytes() {
#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 33
  return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd);
#else
  return 0;
#endif
}

inline std::string name_of(Order order) {
  return std::array{"value", "gradient", "hessian"}[static_cast<std::size_t>(order)];
}

template <std::invocable Work>
double seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// The paper's model as one would first write it, on one core, at 100 evenly spaced events.
struct PlainSum {
  std::vector<std::size_t> rows;
  std::vector<double> rates;
  double seconds;  ///< For all the events.

  PlainSum(const Events& events, const Parameters& p) {
    const auto t = events.time();
    const auto x = events.x();
    const auto y = events.y();
    const double tau = p["background_time_scale"];
    const double s = p["time_scale"];
    const double h = p["space_scale"];
    seconds = static_cast<double>(t.size()) / 100 * seconds_of([&] {
                for (std::size_t k = 0; k < 100; ++k) {
                  const std::size_t i = rows.emplace_back((2 * k + 1) * t.size() / 200);
                  double smooth = 0;
                  double trigger = 0;
                  for (std::size_t j = 0; j < t.size(); ++j) {
                    const double lag = t[i] - t[j];
                    // Exponents are kept above underflow, where exp is slow, so as not to flatter the library.
                    if (lag != 0) smooth += std::exp(std::max(-500.0, -0.5 * lag * lag / (tau * tau)));
                    if (lag > 0)
                      trigger += std::exp(std::max(
                          -500.0,
                          -lag / s - 0.5 * ((x[i] - x[j]) * (x[i] - x[j]) + (y[i] - y[j]) * (y[i] - y[j])) / (h * h)));
                  }
                  rates.push_back(p["background_weight"] * smooth / (area * tau * std::sqrt(2 * std::numbers::pi)) +
                                  p["branching_ratio"] * trigger / (s * 2 * std::numbers::pi * h * h));
                }
              });
  }
};

/// Registers a benchmark whose body sets each iteration's time itself.
inline benchmark::internal::Benchmark* add(const std::string& name,
                                           const std::function<void(benchmark::State&)>& body) {
  return benchmark::RegisterBenchmark(name.c_str(), body)->UseManualTime()->Unit(benchmark::kMillisecond);
}

/// Every parameter moves a little, as under a sampler, so that no cached sum serves.
inline Parameters nudged(const Parameters& values, Random& random) {
  Parameters moved;
  for (const auto& [name, value] : values) moved.set(name, value * (1 + 1e-4 * random.normal()));
  return moved;
}

/// Returns the mean time.
inline double time_evaluations(benchmark::State& state, const Likelihood& likelihood, const Parameters& values,
                               Order order = Order::value) {
  Random random(1);
  double total = 0;
  (void)likelihood.derivatives(values, {order});
  while (state.KeepRunning()) {
    const Parameters moved = nudged(values, random);
    const double seconds = seconds_of([&] { benchmark::DoNotOptimize(likelihood.derivatives(moved, {order}).value); });
    state.SetIterationTime(seconds);
    total += seconds;
  }
  return total / static_cast<double>(state.iterations());
}

/// `own` replaces the made-up catalogue where one size is timed.
void add_likelihoods(const std::optional<Events>& own);
void add_regions(const std::optional<Events>& own);
void add_quakes();
void add_types();
void add_tasks();

}  // namespace bench
