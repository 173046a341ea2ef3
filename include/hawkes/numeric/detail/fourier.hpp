// The fast Fourier transform, in Stockham's radix-2 form (Van Loan, Computational Frameworks for the Fast Fourier
// Transform, section 1.7). Eigen's does the same job, but adds a second to the build of every program.
#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

namespace hawkes::detail {

/// Power spectra of real series, padded with zeros to one length.
class PowerSpectrum {
 public:
  /// `size` is a power of two, and at least 2.
  explicit PowerSpectrum(std::size_t size) : size_(size), roots_(size), from_(2 * size), to_(2 * size) {
    for (std::size_t k = 0; k < size / 2; ++k) {
      const double angle = -2 * std::numbers::pi * static_cast<double>(k) / static_cast<double>(size);
      const bool turned = size >= 4 && k >= size / 4;  // a quarter turn from an earlier root
      roots_[2 * k] = turned ? roots_[2 * (k - size / 4) + 1] : std::cos(angle);
      roots_[2 * k + 1] = turned ? -roots_[2 * (k - size / 4)] : std::sin(angle);
    }
  }

  /// Adds the squared modulus of the series' transform at each of the first `power.size()` frequencies.
  void add(std::span<const double> series, std::span<double> power) {
    transform(series);
    for (std::size_t k = 0; k < power.size(); ++k)
      power[k] += from_[2 * k] * from_[2 * k] + from_[2 * k + 1] * from_[2 * k + 1];
  }

  /// Returns the first `count` circular autocorrelations, times the size, of a series with this whole spectrum. A power
  /// spectrum is even, so the forward transform also inverts it.
  std::vector<double> invert(std::span<const double> power, std::size_t count) {
    transform(power);
    std::vector<double> sums(count);
    for (std::size_t lag = 0; lag < count; ++lag) sums[lag] = from_[2 * lag];
    return sums;
  }

 private:
  /// Leaves the transform in `from_`, with real and imaginary parts in turn.
  void transform(std::span<const double> series) {
    for (std::size_t k = 0; k < size_; ++k) from_[2 * k] = k < series.size() ? series[k] : 0, from_[2 * k + 1] = 0;
    for (std::size_t stride = 1; stride < size_; stride *= 2) {
      for (std::size_t first = 0; first < size_ / 2; first += stride) {
        const double cosine = roots_[2 * first];
        const double sine = roots_[2 * first + 1];
        const double* a = &from_[2 * first];
        double* out = &to_[4 * first];
        for (std::size_t k = 0; k < stride; ++k, a += 2, out += 2) {
          const double real = a[0] - a[size_];
          const double imaginary = a[1] - a[size_ + 1];
          const double real_sum = a[0] + a[size_];
          const double imaginary_sum = a[1] + a[size_ + 1];
          out[0] = real_sum;
          out[1] = imaginary_sum;
          out[2 * stride] = real * cosine - imaginary * sine;
          out[2 * stride + 1] = real * sine + imaginary * cosine;
        }
      }
      from_.swap(to_);
    }
  }

  std::size_t size_;
  std::vector<double> roots_;  ///< Half a turn of the roots of unity.
  std::vector<double> from_;
  std::vector<double> to_;
};

}  // namespace hawkes::detail
