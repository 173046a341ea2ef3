// Sums of a distribution function over events, at many times: the integrated intensity.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/detail/executor.hpp"
#include "hawkes/numeric/detail/function.hpp"

namespace hawkes::detail {

/// Σ_j weight_j · G(t - source_j) at each target time, for a G of about 1 at most.
///
/// Between two stretches of time that are well apart, G is replaced by its Chebyshev series in both times, provided
/// that the series has converged to 1e-11. That holds for any smooth kernel, and makes the cost O(N log N).
class CdfSums {
 public:
  using Span = std::span<const double>;

  /// What G is at a negative lag, as a multiple of its value at the positive one.
  enum Mirror { odd = -1, none = 0, even = 1 };

  /// Times must be in order. Empty weights are all 1.
  CdfSums(Span sources, Span weights, Function<double(double)> cdf, Mirror mirror)
      : sources_(sources), weights_(weights), cdf_(std::move(cdf)), mirror_(mirror) {
    for (std::size_t k = 0; k < degree; ++k) {
      for (std::size_t n = 0; n < degree; ++n)
        cosines_[k][n] = std::cos(std::numbers::pi * static_cast<double>(k) * (static_cast<double>(n) + 0.5) / degree);
    }
  }

  [[nodiscard]] std::vector<double> at(Span targets, const Executor& executor) const {
    std::vector<double> sums(targets.size());
    executor.for_ranges(targets.size(), targets.size() / 16 + 1024, [&](std::size_t begin, std::size_t end) {
      add(targets.subspan(begin, end - begin), sources_, &sums[begin]);
    });
    return sums;
  }

 private:
  static constexpr std::size_t degree = 14;
  using Series = std::array<double, degree>;
  using Table = std::array<Series, degree>;

  [[nodiscard]] double kernel(double lag) const {
    return lag > 0 ? cdf_(lag) : mirror_ != none && lag < 0 ? static_cast<double>(mirror_) * cdf_(-lag) : 0;
  }
  [[nodiscard]] double weight_of(const double& source) const {
    return weights_.empty() ? 1 : weights_[static_cast<std::size_t>(&source - sources_.data())];
  }
  static double width(Span times) { return times.back() - times.front(); }

  void add(Span targets, Span sources, double* sums) const {  // the depth is log N
    if (sources.empty() || (mirror_ == none && sources.front() >= targets.back())) return;
    if (targets.size() * sources.size() <= 2 * degree * degree) {
      for (std::size_t i = 0; i < targets.size(); ++i) {
        for (const double& source : sources) sums[i] += weight_of(source) * kernel(targets[i] - source);
      }
      return;
    }
    const double gap = std::max(targets.front() - sources.back(), sources.front() - targets.back());
    if (gap >= 0.9 * std::max(width(targets), width(sources)) && add_series(targets, sources, sums)) return;
    if (width(targets) > width(sources)) {
      const std::size_t half = targets.size() / 2;
      add(targets.first(half), sources, sums);
      add(targets.subspan(half), sources, sums + half);
    } else {
      add(targets, sources.first(sources.size() / 2), sums);
      add(targets, sources.subspan(sources.size() / 2), sums);
    }
  }

  /// Transforms along the second index, and transposes.
  [[nodiscard]] Table transformed(const Table& values) const {
    Table result{};
    for (std::size_t k = 0; k < degree; ++k) {
      for (std::size_t row = 0; row < degree; ++row) {
        double sum = 0;
        for (std::size_t n = 0; n < degree; ++n) sum += cosines_[k][n] * values[row][n];
        result[k][row] = sum * (k == 0 ? 1.0 : 2.0) / degree;
      }
    }
    return result;
  }

  static Series polynomials(double time, Span range) {
    Series values{1, width(range) > 0 ? 2 * (time - range.front()) / width(range) - 1 : 0};
    for (std::size_t k = 2; k < degree; ++k) values[k] = 2 * values[1] * values[k - 1] - values[k - 2];
    return values;
  }

  bool add_series(Span targets, Span sources, double* sums) const {
    // G is monotone, so it is constant if it is equal at the two extreme lags.
    const double least = kernel(targets.front() - sources.back());
    const bool constant = least == kernel(targets.back() - sources.front());
    Table series{};
    series[0][0] = least;
    if (!constant) {
      for (std::size_t i = 0; i < degree; ++i) {
        for (std::size_t j = 0; j < degree; ++j) {
          series[i][j] = kernel(targets.front() - sources.front() +
                                (width(targets) * (1 + cosines_[1][i]) - width(sources) * (1 + cosines_[1][j])) / 2);
        }
      }
      series = transformed(transformed(series));
      // The nodes stop short of the corner with the least lag, where a sharp rise could hide.
      double corner = 0;
      for (std::size_t k = 0; k < degree; ++k) {
        if (std::abs(series[k].back()) + std::abs(series.back()[k]) > 1e-11) return false;
        for (const double term : series[k]) corner += k % 2 == 0 ? term : -term;
      }
      if (std::abs(corner - least) > 1e-10) return false;
    }
    Series moments{};
    for (const double& source : sources) {
      const Series values = constant ? Series{1} : polynomials(source, sources);
      for (std::size_t k = 0; k < degree; ++k) moments[k] += weight_of(source) * values[k];
    }
    Series local{};
    for (std::size_t k = 0; k < degree; ++k)
      local[k] = std::inner_product(moments.begin(), moments.end(), series[k].begin(), 0.0);
    for (std::size_t i = 0; i < targets.size(); ++i) {
      sums[i] += constant
                     ? local[0]
                     : std::inner_product(local.begin(), local.end(), polynomials(targets[i], targets).begin(), 0.0);
    }
    return true;
  }

  Span sources_;
  Span weights_;
  Function<double(double)> cdf_;
  Mirror mirror_;
  Table cosines_{};
};

}  // namespace hawkes::detail
