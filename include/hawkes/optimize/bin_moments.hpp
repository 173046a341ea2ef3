// The mean, variance and autocovariances of counts in equal bins.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "hawkes/core/catalogue.hpp"
#include "hawkes/numeric/cholesky.hpp"
#include "hawkes/numeric/math.hpp"

namespace hawkes::detail {

/// Moment `index` of the stationary exponential model: 0 is the mean, 1 the variance, and l + 1 the covariance at l
/// bins.
template <Number T>
T exponential_moment(std::size_t index, double width, const T& rate, const T& ratio, const T& scale) {
  const T level = rate / (1.0 - ratio);
  const T gain = 1.0 / ((1.0 - ratio) * (1.0 - ratio));
  const T decay = (1.0 - ratio) / scale;
  const T lost = -math::expm1(-width * decay);
  if (index == 0) return level * width;
  if (index == 1) return level * (width * gain + (1.0 - gain) * lost / decay);
  return level * (gain - 1.0) / (2.0 * decay) * lost * lost *
         math::exp(-width * static_cast<double>(index - 2) * decay);
}

/// Counts for each sequence, from the end of its burn-in. A last, partial bin is dropped.
class Bins {
 public:
  Bins(const Catalogue& catalogue, double width, double burn_in) {
    double total = 0;
    for (const Segment& segment : catalogue.segments) {
      const double start = segment.start_time + burn_in;
      std::vector<float>& counts =
          counts_.emplace_back(static_cast<std::size_t>(std::max(0.0, (segment.end_time - start) / width)));
      for (std::size_t i = catalogue.first_from(segment.scored, segment.end, start); i < segment.end; ++i) {
        const auto bin = static_cast<std::size_t>((catalogue.t[i] - start) / width);
        if (bin >= counts.size()) break;
        ++counts[bin];
        ++total;
      }
      size_ += counts.size();
    }
    mean_ = total / static_cast<double>(std::max<std::size_t>(size_, 1));
  }

  [[nodiscard]] std::size_t size() const { return size_; }

  /// The bins that have `lags` later ones in their sequence.
  [[nodiscard]] std::size_t usable(std::size_t lags) const {
    std::size_t count = 0;
    for (const auto& counts : counts_) count += counts.size() - std::min(counts.size(), lags);
    return count;
  }

  /// The moments within each of `batches` consecutive stretches of the usable bins, about the overall mean.
  [[nodiscard]] std::vector<Vector> moments(std::size_t lags, std::size_t batches) const {
    std::vector<Vector> result(batches, Vector(lags + 2));
    const std::size_t total = usable(lags);
    const double weight = static_cast<double>(batches) / static_cast<double>(total);
    std::size_t seen = 0;
    for (const auto& counts : counts_) {
      for (std::size_t b = 0; b + lags < counts.size(); ++b, ++seen) {
        Vector& sums = result[seen * batches / total];
        sums[0] += weight * counts[b];
        const double excess = weight * (counts[b] - mean_);
        for (std::size_t lag = 0; lag <= lags; ++lag) sums[1 + lag] += excess * (counts[b + lag] - mean_);
      }
    }
    return result;
  }

 private:
  std::vector<std::vector<float>> counts_;
  std::size_t size_ = 0;
  double mean_ = 0;
};

/// The width, among powers of two of the mean gap, at which neighbouring bins are most clearly correlated.
inline double choose_bin_width(const Catalogue& catalogue, double burn_in, std::size_t lags) {
  const double gap = catalogue.duration / static_cast<double>(catalogue.scored);
  double best = gap;
  double clearest = -1;
  for (int power = -6; power < 40; ++power) {
    const double width = std::ldexp(gap, power);
    // Bins narrower than the data's own resolution would show only that.
    if (catalogue.duration / width > 2e7 || (width < 2 * catalogue.least_gap && power < 0)) continue;
    const Bins bins(catalogue, width, burn_in);
    if (bins.usable(lags) < 200) break;
    const Vector moments = bins.moments(1, 1)[0];
    const double clarity = moments[2] / std::max(moments[1], 1e-300) * std::sqrt(static_cast<double>(bins.size()));
    if (clarity > clearest) best = width;
    clearest = std::max(clearest, clarity);
  }
  return best;
}

}  // namespace hawkes::detail
