// Events on a random network, from a simulator that shares no code with the library's models.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include <hawkes/hawkes.hpp>

namespace bench {

struct RandomNetwork {
  std::size_t types = 0;
  std::size_t degree = 2;  ///< The edges from each type.
  double weight = 0.25;
  double scale = 1;    ///< Of each lag.
  double rate = 0.1;   ///< Of each background.
  double count = 1e6;  ///< About this many events.
  double shape = 1;    ///< Lags are gamma, and so exponential only at 1.
  std::uint64_t seed = 1;

  [[nodiscard]] double radius() const { return static_cast<double>(degree) * weight; }
  [[nodiscard]] double end() const { return count * (1 - radius()) / (rate * static_cast<double>(types)); }

  /// By source. A type may excite itself.
  [[nodiscard]] std::vector<std::vector<std::uint32_t>> targets() const {
    hawkes::Random random(seed, 1);
    std::vector<std::vector<std::uint32_t>> all(types);
    for (std::vector<std::uint32_t>& own : all) {
      while (own.size() < degree) {
        const auto target = static_cast<std::uint32_t>(random.index(types));
        if (hawkes::detail::ranges::count(own, target) == 0) own.push_back(target);
      }
    }
    return all;
  }

  [[nodiscard]] hawkes::Events events() const {
    hawkes::Random random(seed, 2);
    const auto edges = targets();
    std::vector<double> times;
    hawkes::Labels labels;
    for (std::uint32_t k = 0; k < types; ++k) {
      labels.names.push_back(std::to_string(k));
      for (auto n = random.poisson(rate * end()); n > 0; --n)
        times.push_back(random.uniform(0, end())), labels.codes.push_back(k);
    }
    for (std::size_t j = 0; j < times.size(); ++j) {
      for (const std::uint32_t target : edges[labels.codes[j]]) {
        for (auto n = random.poisson(weight); n > 0; --n) {
          const double t = times[j] + scale * random.gamma(shape) / shape;
          if (t < end()) times.push_back(t), labels.codes.push_back(target);
        }
      }
    }
    return hawkes::Events(std::move(times)).with_types(std::move(labels));
  }

  /// The share of its edges that a fit has, the share of the fit's that are false, and the share of the true ones whose
  /// refitted 95% interval holds their weight.
  [[nodiscard]] std::map<std::string, double> judge(const hawkes::MultivariateFit& fit) const {
    const auto edges = targets();
    double found = 0;
    double covered = 0;
    for (const hawkes::EdgeEstimate& edge : fit.edges) {
      if (hawkes::detail::ranges::count(edges[edge.source], edge.target) == 0) continue;
      ++found;
      covered += std::abs(edge.refitted - weight) < 1.96 * edge.standard_error ? 1 : 0;
    }
    return {{"found", found / static_cast<double>(degree * types)},
            {"false", fit.edges.empty() ? 0 : 1 - found / static_cast<double>(fit.edges.size())},
            {"covered", covered / std::max(1.0, found)},
            {"radius", fit.spectral_radius}};
  }
};

}  // namespace bench
