// The mean, variance and autocovariances of counts in equal bins.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/math.hpp"
#include "hawkes/time/detail/time_step.hpp"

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

/// The nearest width that holds a whole number of the steps in which times were recorded.
inline double whole_steps(double width, double step) {
  return step > 0 ? step * std::max(1.0, std::round(width / step)) : width;
}

/// Counts for each sequence, from the end of its burn-in. A last, partial bin is dropped.
class Bins {
 public:
  /// If times come in steps, `width` is a whole number of them. Edges then lie half way between recorded times, so that
  /// every bin holds the same stretch of real time however those times were rounded.
  Bins(const Catalogue& catalogue, double width, double burn_in, double step) {
    double total = 0;
    for (const Segment& segment : catalogue.segments) {
      double start = segment.start_time + burn_in;
      double end = segment.end_time;
      if (step > 0 && segment.size() > 0) {
        const double recorded = catalogue.t[segment.begin];
        start = recorded + step * (std::ceil((start - recorded) / step - step_slack) - 0.5);
        end -= step * (0.5 - step_slack);
      }
      std::vector<float>& counts = counts_.emplace_back(static_cast<std::size_t>(std::max(0.0, (end - start) / width)));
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

/// The width, among powers of two of the mean gap, at which neighbouring bins are most clearly correlated. If they are
/// at none, it is the mean gap, since the widest bins would only be the noisiest.
inline double choose_bin_width(const Catalogue& catalogue, double burn_in, std::size_t lags, double step) {
  const double gap = catalogue.duration / static_cast<double>(catalogue.scored);
  double best = whole_steps(gap, step);
  double clearest = 3;  // standard errors
  double last = 0;
  for (int power = -6; power < 40; ++power) {
    const double width = whole_steps(std::ldexp(gap, power), step);
    if (catalogue.duration / width > 2e7 || width == std::exchange(last, width)) continue;
    const Bins bins(catalogue, width, burn_in, step);
    if (bins.usable(lags) < 200) break;
    const Vector moments = bins.moments(1, 1)[0];
    // Counts that are nearly all 0 have heavy-tailed correlations: a few chance pairs would look clear.
    if (moments[0] * moments[0] * static_cast<double>(bins.size()) < 1) continue;
    const double clarity = moments[2] / std::max(moments[1], 1e-300) * std::sqrt(static_cast<double>(bins.size()));
    if (clarity > clearest) best = width;
    clearest = std::max(clearest, clarity);
  }
  return best;
}

}  // namespace hawkes::detail
