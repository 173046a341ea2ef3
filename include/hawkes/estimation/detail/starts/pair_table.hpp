// The earlier events near each of some events, counted in bins of lag and distance. Once they are counted, trying a
// kernel costs the same whatever its reach and however many events there are.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>
#include <vector>

#include "hawkes/kernels/detail/distribution.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/summation/detail/all_pairs.hpp"

namespace hawkes::detail {

/// The whole part of 2^bits · log2(x), nearly, for a positive x: each octave is cut into equal parts.
inline int log_bin(double x, int bits) {
  return static_cast<int>(std::bit_cast<std::uint64_t>(x) >> (52 - bits)) - (1023 << bits);
}

/// Where that bin begins.
inline double log_bin_edge(int bin, int bits) {
  return std::bit_cast<double>(static_cast<std::uint64_t>(bin + (1023 << bits)) << (52 - bits));
}

class PairTable {
 public:
  /// `targets` are in order. `extent` is the size of the bulk of the places, if the catalogue has places.
  PairTable(const Catalogue& catalogue, std::span<const Index> targets, double extent, const Executor& executor)
      : catalogue_(catalogue), targets_(targets), least_square_(std::ldexp(extent * extent, -56) / std::numbers::e) {
    // Edges follow the data's units, and keep off round multiples of its gaps. The last bin has no end.
    const double longest = std::max(catalogue.longest_lag, catalogue.mean_window());
    edges_ = {0, std::max(std::min(catalogue.least_gap, longest) / 1.1, 1e-14 * longest)};
    while (edges_.back() < longest) edges_.push_back(1.45 * edges_.back());
    count_sources();
    if (catalogue.has_places()) {
      cells_.resize(targets.size());
      executor.for_each(targets.size(), [&](std::size_t k) { count_by_distance(k); });
    }
  }

  /// For each target, the distance of the nearest earlier event at another place, to within a bin.
  [[nodiscard]] std::vector<double> nearest_distances() const {
    std::vector<double> distances;
    for (const List<Cell>& cells : cells_) {
      int ring = rings;
      for (const Cell& cell : cells) ring = cell.ring > 0 ? std::min<int>(ring, cell.ring) : ring;
      if (ring < rings) distances.push_back(std::sqrt(std::ldexp(least_square_, ring)));
    }
    return distances;
  }

  /// From now on each source counts by this kernel's mean density over its ring. Those at the target's own place
  /// count only `with_repeats`.
  void use_distances(const Distribution& squared, bool with_repeats) {
    std::array<double, rings> density{};
    for (int ring = 1; ring < rings; ++ring) {
      const double outer = std::ldexp(least_square_, ring + 1);
      const double inner = ring > 1 ? outer / 2 : 0;
      density[static_cast<std::size_t>(ring)] =
          std::max(0.0, squared.cdf(outer) - squared.mass_to(inner)) / (std::numbers::pi * (outer - inner));
    }
    if (with_repeats) density[0] = density[1];
    std::fill(counts_.begin(), counts_.end(), 0.0);
    for (std::size_t k = 0; k < cells_.size(); ++k) {
      for (const Cell& cell : cells_[k]) counts_[cell.bin * targets_.size() + k] += cell.count * density[cell.ring];
    }
  }

  /// From now on each source counts by this density, whatever its distance.
  void use_density(double density, bool with_repeats) {
    std::fill(counts_.begin(), counts_.end(), 0.0);
    for (std::size_t k = 0; k < cells_.size(); ++k) {
      for (const Cell& cell : cells_[k])
        counts_[cell.bin * targets_.size() + k] += cell.ring > 0 || with_repeats ? cell.count * density : 0;
    }
  }

  /// Sets each target's sum of the kernel over its sources, and returns the integral of that sum over the window.
  double sum(const Distribution& lags, std::vector<double>& sums) const {
    sums.assign(targets_.size(), 0);
    double mass = 0;
    double below = 0;
    for (std::size_t bin = 0; bin + 1 < edges_.size() && below < 1; ++bin) {
      const double above = lags.cdf(edges_[bin + 1]);
      const double density = std::max(0.0, above - below) / (edges_[bin + 1] - edges_[bin]);
      mass += density * exposure_[bin];
      const double* const counts = &counts_[bin * sums.size()];
      for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += density * counts[k];
      below = above;
    }
    return mass;
  }

 private:
  /// The first is for repeated places. Each other doubles the squared distance, from 2^-28 of the extent to 16 times
  /// it.
  static constexpr int rings = 66;

  struct Cell {
    float count;
    std::uint8_t bin;
    std::uint8_t ring;
  };

  /// The counts whatever the distance, and for each bin the time within the window that sources spend in it.
  void count_sources() {
    const std::size_t bins = edges_.size() - 1;
    counts_.resize(bins * targets_.size());
    std::vector<std::size_t> first(bins + 1);  // the earliest source within each edge; it only moves forward
    const Segment* segment = nullptr;
    for (std::size_t k = 0; k < targets_.size(); ++k) {
      const double time = catalogue_.t[targets_[k]];
      if (segment == nullptr || targets_[k] >= segment->end)
        std::fill(first.begin(), first.end(), (segment = segment_at(catalogue_, targets_[k]))->begin);
      for (std::size_t edge = 0; edge <= bins; ++edge) {
        const bool as_before =
            edge > 0 && (first[edge - 1] == segment->begin || catalogue_.t[first[edge - 1] - 1] < time - edges_[edge]);
        first[edge] = as_before ? first[edge - 1]
                                : catalogue_.first_from(first[edge], edge > 0 ? first[edge - 1] : targets_[k],
                                                        time - edges_[edge]);
        if (edge > 0) counts_[(edge - 1) * targets_.size() + k] = static_cast<double>(first[edge - 1] - first[edge]);
      }
    }
    exposure_.resize(bins);
    for (const Segment& each : catalogue_.segments) {
      for (std::size_t bin = 0; bin < bins; ++bin) {
        // The sources that are inside the window at a lag, by the midpoint rule.
        const double width = edges_[bin + 1] - edges_[bin];
        for (const double lag : {edges_[bin] + width / 4, edges_[bin + 1] - width / 4}) {
          exposure_[bin] += width / 2 *
                            static_cast<double>(catalogue_.first_after(each.begin, each.end, each.end_time - lag) -
                                                catalogue_.first_after(each.begin, each.end, each.start_time - lag));
        }
      }
    }
  }

  void count_by_distance(std::size_t k) {
    const std::size_t i = targets_[k];
    const double* const x = catalogue_.x.data();
    const double* const y = catalogue_.y.data();
    const double inverse = 1 / least_square_;
    std::size_t end = catalogue_.first_from(segment_at(catalogue_, i)->begin, i, catalogue_.t[i]);
    for (std::size_t bin = 0; bin + 1 < edges_.size(); ++bin) {
      const std::size_t begin = end - static_cast<std::size_t>(counts_[bin * targets_.size() + k]);
      if (begin == end) continue;
      std::array<std::uint32_t, rings> counts{};
      for (std::size_t j = begin; j < end; ++j) {
        const double squared = (x[i] - x[j]) * (x[i] - x[j]) + (y[i] - y[j]) * (y[i] - y[j]);
        ++counts[static_cast<std::size_t>(std::clamp(log_bin(squared * inverse, 0), squared > 0 ? 1 : 0, rings - 1))];
      }
      for (std::size_t ring = 0; ring < counts.size(); ++ring) {
        if (counts[ring] > 0)
          cells_[k].push_back(
              {static_cast<float>(counts[ring]), static_cast<std::uint8_t>(bin), static_cast<std::uint8_t>(ring)});
      }
      end = begin;
    }
  }

  const Catalogue& catalogue_;
  std::span<const Index> targets_;
  double least_square_;
  std::vector<double> edges_;
  std::vector<double> counts_;  ///< By bin of lag, then target.
  std::vector<double> exposure_;
  List<List<Cell>> cells_;  ///< By target.
};

}  // namespace hawkes::detail
