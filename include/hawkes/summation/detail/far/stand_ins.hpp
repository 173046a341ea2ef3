// The pack that a list holds for a block: its own sources, or eight points that stand in for them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "hawkes/summation/detail/block_sum.hpp"

namespace hawkes::detail {

enum Direction : std::size_t { along_time, across_space, by_mark, directions };

/// One source, in one line of the cache.
struct alignas(64) FarSource {
  std::array<double, 4> at{};  ///< Its time, x, y and mark.
  double weight = 1;           ///< How much it counts from far away.
  std::array<std::uint64_t, directions> code{};
};

/// In a pack, the tilt of a lane that holds no source. It is finite, for the sake of single precision on a device.
inline constexpr double no_source = -1e4;

/// Up to `lanes` sources as they are. `tilts` may be empty.
inline void pack_sources(const std::vector<FarSource>& sources, std::span<const Index> members, Values tilts,
                         SourcePack& pack) {
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    const Index j = members[std::min(lane, members.size() - 1)];
    pack.t[lane] = sources[j].at[0];
    pack.x[lane] = sources[j].at[1];
    pack.y[lane] = sources[j].at[2];
    pack.mark[lane] = sources[j].at[3];
    pack.tilt[lane] = lane >= members.size() ? no_source : tilts.empty() ? 0 : tilts[j];
  }
}

/// Points with some sources' weighted mean and covariance in time, place and mark: half the corners of a cube along the
/// whitened axes. In time they are the two nodes of Gauss's rule, which match the skew as well and never lie beyond
/// the sources, so none comes after a target.
struct StandIns {
  using Point = std::array<double, 4>;

  double mass = 0;
  Point mean{};
  std::array<Point, lanes> at{};
  std::array<double, 2> weight{};  ///< Of each in the first half, and in the second.

  StandIns(const std::vector<FarSource>& sources, std::span<const Index> members) {
    const Point& origin = sources[members[0]].at;
    for (const Index j : members) {
      mass += sources[j].weight;
      for (std::size_t k = 0; k < 4; ++k) mean[k] += sources[j].weight * (sources[j].at[k] - origin[k]);
    }
    for (std::size_t k = 0; k < 4; ++k) mean[k] = origin[k] + mean[k] / mass;
    if (members.size() <= lanes) return;  // which stand for themselves

    std::array<Point, 4> factor{};
    double third = 0;
    const double inverse = 1 / mass;
    for (const Index j : members) {
      Point offset{};
      for (std::size_t k = 0; k < 4; ++k) offset[k] = sources[j].at[k] - mean[k];
      const double share = sources[j].weight * inverse;
      for (std::size_t k = 0; k < 4; ++k) {
        for (std::size_t l = 0; l < 4; ++l) factor[k][l] += share * offset[k] * offset[l];
      }
      third += share * offset[0] * offset[0] * offset[0];
    }
    whiten(factor);
    const double skew = factor[0][0] > 0 ? third / factor[0][0] / (factor[0][0] * factor[0][0]) : 0;
    const double outer = std::abs(skew) / 2 + std::sqrt(skew * skew / 4 + 1);
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const auto sign = [&](std::size_t bit) { return (lane & bit) != 0 ? 1.0 : -1.0; };
      const double node = sign(4) * (sign(4) * skew > 0 || skew == 0 ? outer : 1 / outer);
      const Point z{node, sign(1), sign(2), sign(1) * sign(2) * sign(4)};
      weight[lane / 4] = mass / (4 * (1 + node * node));
      at[lane] = mean;
      for (std::size_t k = 0; k < 4; ++k) {
        for (std::size_t l = 0; l <= k; ++l) at[lane][k] += factor[k][l] * z[l];
      }
      at[lane][0] = std::clamp(at[lane][0], origin[0], sources[members.back()].at[0]);
    }
  }

  /// The weights hold exp(`per_mark` · mark), which a sum puts in again. No point is put outside `box`.
  void pack(double per_mark, const Rectangle& box, SourcePack& out) const {
    const std::array logs{std::log(weight[0]), std::log(weight[1])};
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      out.t[lane] = at[lane][0];
      out.x[lane] = std::clamp(at[lane][1], box.x0, box.x1);
      out.y[lane] = std::clamp(at[lane][2], box.y0, box.y1);
      out.mark[lane] = at[lane][3];
      out.tilt[lane] = std::max(no_source, logs[lane / 4] - per_mark * at[lane][3]);
    }
  }

 private:
  /// From a covariance to its Cholesky factor. An axis with no spread of its own is left out.
  static void whiten(std::array<Point, 4>& factor) {
    for (std::size_t k = 0; k < 4; ++k) {
      const double variance = factor[k][k];
      for (std::size_t l = 0; l <= k; ++l) {
        double rest = factor[k][l];
        for (std::size_t m = 0; m < l; ++m) rest -= factor[k][m] * factor[l][m];
        if (l == k) factor[k][k] = rest > 1e-12 * variance && rest > 1e-200 ? std::sqrt(rest) : 0;
        if (l < k) factor[k][l] = factor[l][l] > 0 ? rest / factor[l][l] : 0;
      }
    }
  }
};

}  // namespace hawkes::detail
