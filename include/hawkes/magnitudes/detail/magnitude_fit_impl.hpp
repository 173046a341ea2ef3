// The definitions behind magnitudes/magnitude_fit.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/magnitudes/magnitude_fit.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes {

namespace detail {

/// Magnitudes in order, with the step to which they were rounded.
class MagnitudeSample {
 public:
  MagnitudeSample(std::span<const double> magnitudes, const MagnitudeOptions& options)
      : sorted_(sorted(magnitudes)), upper_(options.upper) {
    bin_ = options.bin ? *options.bin : find_bin();
    if (bin_ > 0 && !sorted_.empty() && share_on(bin_, sorted_[0]) == 1) origin_ = sorted_[0];
    totals_.resize(sorted_.size() + 1);
    for (std::size_t i = sorted_.size(); i-- > 0;) totals_[i] = totals_[i + 1] + rounded(sorted_[i]);
  }

  /// With that threshold, taken up to a bin's middle.
  [[nodiscard]] GutenbergRichter law_from(double threshold) const {
    const double middle = bin_ > 0 ? origin_ + bin_ * std::ceil((threshold - origin_) / bin_ - 1e-3) : threshold;
    return {1, bin_ > 0 ? std::round(middle * 1e6) / 1e6 + 0.0 : middle, bin_, upper_};
  }

  [[nodiscard]] std::size_t count_in(const GutenbergRichter& law) const {
    const auto first = std::partition_point(sorted_.begin(), sorted_.end(), [&](double m) { return !law.covers(m); });
    return static_cast<std::size_t>(sorted_.end() - first);
  }

  /// Whether the first bin is only partly filled: it holds finer magnitudes, and those were cut off within it.
  [[nodiscard]] bool is_cut(const GutenbergRichter& law) const {
    if (bin_ == 0 || sorted_.empty() || sorted_[0] < law.threshold - 3 * bin_ / 8) return false;
    const auto finer = [&](double m) { return m < law.threshold + bin_ / 2 && std::abs(m - law.threshold) > 1e-6; };
    return detail::ranges::count_if(sorted_, finer) >= 20;
  }

  /// Matches the law's mean to the sample's. Empty if that is at an end of what a law can have.
  [[nodiscard]] std::optional<GutenbergRichter> estimate(GutenbergRichter law) const {
    const std::size_t count = count_in(law);
    if (count < 2 || !(law.upper > law.threshold + law.bin / 2)) return std::nullopt;
    const double excess = totals_[sorted_.size() - count] / static_cast<double>(count) - law.threshold;
    const auto mean = [&](double rate) {
      return (bin_ > 0 ? bin_ / std::expm1(rate * bin_) : 1 / rate) - law.span() / std::expm1(rate * law.span());
    };
    double low = 0.01;
    double high = 1000;
    if (!(mean(low) > excess && excess > std::max(mean(high), 1e-6))) return std::nullopt;
    for (int step = 0; step < 60; ++step) (mean(std::sqrt(low * high)) > excess ? low : high) = std::sqrt(low * high);
    const double variance = (mean(low * (1 - 1e-4)) - mean(low * (1 + 1e-4))) / (2e-4 * low);
    law.b_value = low / std::numbers::ln10;
    law.b_error = 1 / (std::numbers::ln10 * std::sqrt(static_cast<double>(count) * variance));
    return law;
  }

  /// Missing small events flatten the law, so b rises with the threshold until none is missing. This takes the first
  /// threshold whose b is not below the mean of those over the next half unit by more than noise or `least_rise`.
  [[nodiscard]] std::optional<GutenbergRichter> completeness() const {
    constexpr std::size_t least_events = 50;
    constexpr int ahead = 5;
    constexpr double least_rise = 0.02;
    if (sorted_.size() < least_events) return std::nullopt;
    const double step = bin_ > 0 ? bin_ * std::ceil(0.1 / bin_ - 1e-3) : 0.1;
    const double first = commonest(step);
    for (int k = 0; k < 100; ++k) {
      const auto own = estimate(law_from(first + k * step));
      if (!own || count_in(*own) < least_events) break;
      if (is_cut(*own)) continue;
      double rise = 0;
      for (int n = 1; n <= ahead; ++n) {
        const GutenbergRichter next = law_from(first + (k + n) * step);
        rise += count_in(next) >= least_events / 5 ? (estimate(next).value_or(*own).b_value - own->b_value) / ahead : 0;
      }
      if (rise <= std::max(least_rise, 1.5 * own->b_error)) return own;
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] double rounded(double m) const {
    return bin_ > 0 ? origin_ + bin_ * std::floor((m - origin_ + magnitude_slack) / bin_ + 0.5) : m;
  }

  [[nodiscard]] double share_on(double step, double origin) const {
    const auto on = [&](double m) { return std::abs(std::remainder(m - origin, step)) < 1e-6; };
    return static_cast<double>(std::count_if(sorted_.begin(), sorted_.end(), on)) / static_cast<double>(sorted_.size());
  }

  /// Networks that round to a tenth and to a hundredth are often mixed in one file, and the coarser step then rules.
  [[nodiscard]] double find_bin() const {
    if (sorted_.empty()) return 0;
    for (const double step : {1.0, 0.5, 0.25, 0.2, 0.1, 0.05, 0.02, 0.01, 0.001}) {
      if (step == 0.05 && share_on(step, sorted_[0]) < 1 && sorted_.size() >= 50 && share_on(0.1, 0) > 0.3) return 0.1;
      if (share_on(step, sorted_[0]) == 1 && (step <= 0.1 || sorted_.size() >= 20)) return step;
    }
    return 0;
  }

  /// The first step from the least magnitude on whose count is not clearly below the greatest.
  [[nodiscard]] double commonest(double step) const {
    std::vector<std::pair<double, double>> counts;
    const double least = rounded(sorted_[0]);
    for (const double m : sorted_) {
      const double start = least + step * std::floor((rounded(m) - least) / step + 1e-6);
      if (counts.empty() || counts.back().first != start) counts.emplace_back(start, 0);
      ++counts.back().second;
    }
    double most = 0;
    for (const auto& [start, count] : counts) most = std::max(most, count);
    return std::find_if(counts.begin(), counts.end(),
                        [&](const auto& each) { return each.second >= most - std::sqrt(most); })
        ->first;
  }

  std::vector<double> sorted_;
  std::vector<double> totals_;  ///< Of the rounded magnitudes from each on.
  double upper_;
  double bin_ = 0;
  double origin_ = 0;  ///< The middle of some bin.
};

/// Whether the b-value from a higher threshold is clearly above that from a lower. The higher sample is part of the
/// lower, so their difference has the difference of their variances.
inline bool is_steeper(const MagnitudeSample& sample, const GutenbergRichter& higher, const GutenbergRichter& lower) {
  const double share = static_cast<double>(sample.count_in(higher)) / static_cast<double>(sample.count_in(lower));
  return higher.b_value - lower.b_value > std::max(0.03, 3 * higher.b_error * std::sqrt(1 - share));
}

}  // namespace detail

HAWKES_API MagnitudeFit fit_magnitudes(std::span<const double> magnitudes, const MagnitudeOptions& options) {
  using namespace detail;
  GutenbergRichter{options.b_value.value_or(1), options.threshold.value_or(-1e6), options.bin.value_or(0),
                   options.upper}
      .check();
  for (const double magnitude : magnitudes) require_between("a magnitude", magnitude, -1e6, 1e6);
  const double greatest = magnitudes.empty() ? -1e6 : detail::ranges::max(magnitudes);
  if (greatest > options.upper + magnitude_slack)
    fail({"there is a magnitude of ", greatest, ", above the upper limit of ", options.upper,
          "; raise `max_magnitude`"});
  const MagnitudeSample sample(magnitudes, options);
  const std::optional<GutenbergRichter> complete = sample.completeness();
  if (!options.threshold && !complete)
    fail({"the magnitude of completeness cannot be told from these ", magnitudes.size(),
          " magnitudes; give `min_magnitude`"});
  MagnitudeFit fit{sample.law_from(options.threshold ? *options.threshold : complete->threshold)};
  fit.law.check();
  fit.events = sample.count_in(fit.law);
  fit.below = magnitudes.size() - fit.events;
  if (complete) fit.completeness = complete->threshold;
  const bool cut = sample.is_cut(fit.law);
  const std::optional<GutenbergRichter> found =
      sample.estimate(cut ? sample.law_from(fit.law.threshold + fit.law.bin) : fit.law);
  const bool complete_later = complete && complete->threshold > fit.law.threshold;
  if (options.b_value) {
    fit.law.b_value = *options.b_value;
  } else if (found) {
    fit.law.b_value = found->b_value;
    fit.law.b_error = found->b_error;
  } else if (fit.events == 0 && !magnitudes.empty()) {
    fail({"there is no magnitude from ", fit.law.threshold, " up; the greatest is ", greatest});
  } else {
    fail({"the ", fit.events, " magnitudes from ", fit.law.threshold,
          " up are too few, too alike or too even to give a b-value; give ",
          complete_later ? "`min_magnitude=auto`" : "`b_value`"});
  }

  if (complete_later && (!found || is_steeper(sample, *complete, *found)))
    warn(fit.warnings, "incomplete",
         {"the catalogue seems complete only from magnitude ", format_number(complete->threshold, 4), ", where b is ",
          format_fixed(complete->b_value, 2),
          found ? concat({" against ", format_fixed(found->b_value, 2), " from ", format_number(found->threshold, 4)})
                : "",
          "; missing events bias the fit, and a low b forecasts too many large ones; raise the threshold"},
         {{"min_magnitude", format_number(complete->threshold, 6)}});
  else if (cut)
    warn(fit.warnings, "incomplete",
         {"the bin of magnitude ", fit.law.threshold,
          " is only partly filled, since finer magnitudes were cut off within it; b leaves it out, but large events "
          "are forecast a little too seldom; raise the threshold by ",
          fit.law.bin},
         {{"min_magnitude", format_number(fit.law.threshold + fit.law.bin, 6)}});
  return fit;
}

HAWKES_API std::string to_table(const MagnitudeFit& fit) {
  using namespace detail;
  const GutenbergRichter& law = fit.law;
  return concat({fit.events, " magnitudes from ", format_number(law.threshold, 6), " up to a limit of ", law.upper,
                 law.bin > 0 ? concat({", in steps of ", law.bin}) : "",
                 fit.below > 0 ? concat({", and ", fit.below, " below"}) : "", ": b-value ",
                 format_fixed(law.b_value, 3), law.b_error > 0 ? " +/- " + format_fixed(law.b_error, 3) : " (given)",
                 fit.completeness ? "; complete from " + format_number(*fit.completeness, 4) : "", "\n"});
}

}  // namespace hawkes
