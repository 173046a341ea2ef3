// The Gutenberg-Richter law of earthquake magnitudes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include "hawkes/core/events.hpp"
#include "hawkes/core/window.hpp"
#include "hawkes/numeric/random.hpp"

namespace hawkes {

namespace detail {
/// Magnitudes are decimals, which doubles and floats hold only nearly.
inline constexpr double magnitude_slack = 5e-7;
}  // namespace detail

/// Magnitudes from a threshold to an upper limit, each unit 10^b times rarer than the one before. `fit_magnitudes`
/// estimates one. Its members throw InvalidInput unless the numbers make a law.
struct GutenbergRichter {
  double b_value = 1;
  double threshold = 0;  ///< The least magnitude; with bins, the middle of the first.
  double bin = 0;        ///< The step to which magnitudes are rounded, or 0.
  double upper = 10;     ///< The greatest magnitude. No earthquake has reached the default.
  /// The standard error of an estimated b-value. If it is positive, `fit` and backtests estimate b again from their own
  /// events; otherwise b is held.
  double b_error = 0;
  HAWKES_API void check() const;

  /// Whether a magnitude is at the threshold or above it, once it is rounded.
  [[nodiscard]] bool covers(double magnitude) const { return magnitude >= threshold - bin / 2 - slack; }

  /// Whether it knows the share of the events from this magnitude on: it leaves none of them out, and allows some.
  [[nodiscard]] bool can_count_from(double magnitude) const {
    return magnitude <= upper && (bin > 0 ? magnitude > threshold - bin + 2 * slack : covers(magnitude));
  }

  /// The positions of the events that it covers.
  [[nodiscard]] HAWKES_API std::vector<std::size_t> positions(const Events& events) const;

  /// Those events. A model with this law takes no others. Fit them in the window that `watched` gives.
  [[nodiscard]] HAWKES_API Events select(const Events& events) const;

  /// Smaller events show that a time was watched, so the ends that `window` leaves open reach those of all the events.
  /// Several sequences need windows of their own.
  [[nodiscard]] HAWKES_API Window watched(const Events& all, Window window = {}) const;

  /// The share of the events whose magnitude, as it is recorded, is at least this.
  [[nodiscard]] double share_from(double magnitude) const {
    check();
    const double above = std::clamp(
        bin > 0 ? bin * std::ceil((magnitude - threshold - slack) / bin) : magnitude - threshold, 0.0, span());
    return std::exp(-rate() * above) * std::expm1(-rate() * (span() - above)) / std::expm1(-rate() * span());
  }

  /// The mean of exp(productivity · (magnitude - reference)), up to 1e300.
  [[nodiscard]] double mean_weight(double productivity, double reference) const {
    check();
    return std::exp(
        std::min(productivity * (threshold - reference) + log_total(rate() - productivity) - log_total(rate()), 690.0));
  }

  /// Rounded as the catalogue's magnitudes are, since productivity is fitted to those.
  double draw(Random& random) const {
    const double above = -std::log1p(random.uniform() * std::expm1(-rate() * span())) / rate();
    if (bin == 0) return std::min(threshold + above, upper);
    return std::round((threshold + bin * std::floor(std::min(above, span() - bin / 2) / bin)) * 1e9) / 1e9;
  }

  /// The b-value in natural logarithms.
  [[nodiscard]] double rate() const { return b_value * std::numbers::ln10; }
  /// The length of all the bins together.
  [[nodiscard]] double span() const {
    return bin > 0 ? bin * (std::floor((upper - threshold + slack) / bin) + 1) : upper - threshold;
  }

 private:
  static constexpr double slack = detail::magnitude_slack;

  /// Of the sum of exp(-decay · offset) over the bins, or of its integral, but for a constant.
  [[nodiscard]] double log_total(double decay) const {
    const auto log_mean = [&](double length) {
      const double z = std::abs(decay) * length;
      return z == 0 ? 0 : (decay < 0 ? z : 0) + std::log(-std::expm1(-z) / z);
    };
    return log_mean(span()) - log_mean(bin);
  }
};

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/magnitudes/detail/gutenberg_richter_impl.hpp"
#endif
