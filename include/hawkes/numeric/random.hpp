// Random streams. The distributions are written out because those of <random> differ between standard libraries.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numbers>

namespace hawkes {
namespace detail {

/// The SplitMix64 step: a bijection in which every input bit reaches every output bit.
constexpr std::uint64_t mix_bits(std::uint64_t x) {
  x += 0x9e3779b97f4a7c15ULL;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ULL;
  x = (x ^ (x >> 27)) * 0x94d049bb133111ebULL;
  return x ^ (x >> 31);
}

constexpr std::uint64_t mix_bits(std::uint64_t a, std::uint64_t b) { return mix_bits(mix_bits(a) ^ b); }

/// Maps 64 random bits into the open interval (0, 1).
constexpr double unit_interval(std::uint64_t bits) {
  return (static_cast<double>(static_cast<std::int64_t>(bits >> 12)) + 0.5) * 0x1p-52;
}

/// Marsaglia and Tsang's ziggurat: 256 layers of equal area under a decreasing density with peak 1.
struct Ziggurat {
  std::array<double, 257> edge{};
  std::array<double, 257> height{};

  Ziggurat(double tail_start, double tail_area, double (*density)(double), double (*inverse)(double)) {
    const double area = tail_start * density(tail_start) + tail_area;
    edge[0] = area / density(tail_start);
    edge[1] = tail_start;
    for (std::size_t k = 2; k < 256; ++k) edge[k] = inverse(density(edge[k - 1]) + area / edge[k - 1]);
    for (std::size_t k = 0; k <= 256; ++k) height[k] = density(edge[k]);
  }
};

inline const Ziggurat& normal_ziggurat() {
  constexpr double start = 3.6541528853610088;
  static const Ziggurat table(
      start, std::sqrt(std::numbers::pi / 2) * std::erfc(start / std::numbers::sqrt2),
      [](double x) { return std::exp(-0.5 * x * x); }, [](double y) { return std::sqrt(-2 * std::log(y)); });
  return table;
}

inline const Ziggurat& exponential_ziggurat() {
  constexpr double start = 7.69711747013104972;
  static const Ziggurat table(
      start, std::exp(-start), [](double x) { return std::exp(-x); }, [](double y) { return -std::log(y); });
  return table;
}

}  // namespace detail

/// A xoshiro256++ generator. Each (seed, stream) pair gives an independent sequence, so work that takes its stream from
/// a chain or path number gets the same result on any number of threads.
class Random {
 public:
  using result_type = std::uint64_t;
  using State = std::array<std::uint64_t, 4>;

  explicit Random(std::uint64_t seed, std::uint64_t stream = 0) {
    const std::uint64_t key = detail::mix_bits(seed, stream);
    for (std::size_t k = 0; k < state_.size(); ++k) state_[k] = detail::mix_bits(key, k);
  }
  explicit Random(const State& state) : state_(state) {}

  [[nodiscard]] const State& state() const { return state_; }
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }

  result_type operator()() {
    auto& [a, b, c, d] = state_;
    const std::uint64_t result = std::rotl(a + d, 23) + a;
    const std::uint64_t shifted = b << 17;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = std::rotl(d, 45);
    return result;
  }

  /// In the open interval (0, 1).
  double uniform() { return detail::unit_interval((*this)()); }
  double uniform(double low, double high) { return low + (high - low) * uniform(); }

  /// One of 0 to count - 1.
  std::size_t index(std::size_t count) {
    return std::min(count - 1, static_cast<std::size_t>(uniform() * static_cast<double>(count)));
  }

  /// With mean 1.
  double exponential() {
    const detail::Ziggurat& table = detail::exponential_ziggurat();
    for (;;) {
      const std::uint64_t bits = (*this)();
      const std::size_t layer = bits & 255;
      const double x = detail::unit_interval(bits) * table.edge[layer];
      if (x < table.edge[layer + 1]) return x;
      if (layer == 0) return table.edge[1] - std::log(uniform());
      if (uniform(table.height[layer], table.height[layer + 1]) < std::exp(-x)) return x;
    }
  }

  double normal() {
    const detail::Ziggurat& table = detail::normal_ziggurat();
    for (;;) {
      const std::uint64_t bits = (*this)();
      const std::size_t layer = bits & 255;
      const double x = (2 * detail::unit_interval(bits) - 1) * table.edge[layer];
      if (std::abs(x) < table.edge[layer + 1]) return x;
      if (layer == 0) return std::copysign(normal_tail(table.edge[1]), x);
      if (uniform(table.height[layer], table.height[layer + 1]) < std::exp(-0.5 * x * x)) return x;
    }
  }

  /// With scale 1, by Marsaglia and Tsang's method.
  double gamma(double shape) {
    const double boost = shape < 1 ? std::exp(-exponential() / shape) : 1;
    const double d = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
    for (;;) {
      const double z = normal();
      const double root = 1 + z / std::sqrt(9 * d);
      const double v = root * root * root;
      if (v > 0 && -exponential() < 0.5 * z * z + d * (1 - v + std::log(v))) return boost * d * v;
    }
  }

  /// For a mean from 0 to 1e18.
  std::uint64_t poisson(double mean) {
    // The time of the n-th arrival of a unit-rate process is gamma. With n eight standard deviations short of the mean,
    // it falls inside the interval with probability above 1 - 1e-11; otherwise the earlier arrivals are uniform.
    std::uint64_t count = 0;
    while (mean > 100) {
      const double n = std::floor(mean - 8 * std::sqrt(mean));
      const double arrival = gamma(n);
      if (arrival > mean) {
        for (auto k = static_cast<std::uint64_t>(n); k > 1; --k) count += uniform() * arrival < mean ? 1U : 0U;
        return count;
      }
      count += static_cast<std::uint64_t>(n);
      mean -= arrival;
    }
    while ((mean -= exponential()) > 0) ++count;
    return count;
  }

 private:
  double normal_tail(double start) {
    for (;;) {
      const double x = exponential() / start;
      if (2 * exponential() > x * x) return start + x;
    }
  }

  State state_{};
};

}  // namespace hawkes
