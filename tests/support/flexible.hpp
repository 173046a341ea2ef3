// Flexible kernels on given knots, and their likelihood by a plain sum that shares no code with the library's.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numbers>
#include <string>
#include <vector>

#include "support/cases.hpp"

/// Uneven knots from 0, up to about `top`. The first after 0 is a power of 2, where searches in a table change rows.
inline std::vector<double> some_knots(std::size_t functions, double top, Random& random) {
  std::vector<double> knots(functions + 3);
  for (std::size_t k = knots.size() - 1; k > 0; --k, top /= random.uniform(1.05, 1.4)) knots[k] = top;
  knots[1] = std::exp2(std::floor(std::log2(knots[1])));
  return knots;
}

struct GivenKnots {
  detail::Knots knots;
  AnyModel model;
  Parameters values;

  GivenKnots(ModelChoice choice, double top, Random random) : model(make_model(choice)) {
    const bool in_time = choice.temporal.find("flexible") != std::string::npos;
    const bool in_space = choice.spatial.find("flexible") != std::string::npos;
    if (in_time) knots.lags = some_knots(in_space ? 24 : 32, top, random);
    if (in_space) knots.distances = some_knots(in_time ? 16 : 24, 3, random);
    if (choice.spatial.starts_with("flexible-by-lag")) knots.anchors = {top / 30, top / 9, top / 2};
    const auto setting = std::make_shared<detail::Setting>(recipe_of(model, true).setting);
    setting->knots = knots;
    choice.learnt = setting;
    model = make_model(choice);
    values = some_values(model.parameters(), random());
    for (const Parameter& parameter : model.parameters()) {
      if (parameter.domain == Domain::real) values.set(parameter.name, random.uniform(-0.7, 0.3));
    }
  }
};

/// A spline by the recursion of Cox and de Boor.
class PlainSpline {
 public:
  /// The names of its slopes are `prefix`, a number and `suffix`.
  PlainSpline(std::vector<double> knots, bool planar, const Parameters& values, const std::string& prefix,
              const std::string& suffix)
      : knots_(std::move(knots)), planar_(planar) {
    for (std::size_t k = 1; k + 3 < knots_.size(); ++k)
      heights.push_back(heights.back() * std::exp(values[detail::concat({prefix, k, suffix})]));
    heights = detail::plus(std::vector<double>(heights.size()), 1 / cdf(knots_.back()), heights);
  }

  std::vector<double> heights{1};

  [[nodiscard]] double density(double at) const {
    const auto piece = static_cast<std::size_t>(std::upper_bound(knots_.begin(), knots_.end(), at) - knots_.begin());
    double total = at < knots_[3] ? heights[0] * (1 - spline(1, 2, at) - spline(2, 2, at)) : 0;
    for (std::size_t k = std::max<std::size_t>(piece, 4) - 3; k < std::min(piece, heights.size()); ++k)
      total += heights[k] * spline(k, 2, at);
    return total;
  }

  /// Simpson's rule is exact on each piece.
  [[nodiscard]] double cdf(double at) const {
    const auto around = [&](double x) { return density(x) * (planar_ ? 2 * std::numbers::pi * x : 1); };
    double total = 0;
    for (std::size_t m = 0; m + 1 < knots_.size() && knots_[m] < at; ++m) {
      const double to = std::min(at, knots_[m + 1]);
      total += (to - knots_[m]) / 6 * (around(knots_[m]) + 4 * around((knots_[m] + to) / 2) + around(to));
    }
    return total;
  }

 private:
  [[nodiscard]] double spline(std::size_t k, std::size_t degree, double at) const {
    if (degree == 0) return knots_[k] <= at && at < knots_[k + 1] ? 1 : 0;
    return (at - knots_[k]) / (knots_[k + degree] - knots_[k]) * spline(k, degree - 1, at) +
           (knots_[k + degree + 1] - at) / (knots_[k + degree + 1] - knots_[k + 1]) * spline(k + 1, degree - 1, at);
  }

  std::vector<double> knots_;
  bool planar_;
};

/// For a constant background on an area of 100 and one term, whose formula is an exponential or a Gaussian. Marks count
/// from 2.
inline double plain_flexible(const GivenKnots& given, const Events& events, double start, double end) {
  const Parameters& p = given.values;
  const detail::Knots& knots = given.knots;
  std::vector<PlainSpline> in_time;
  std::vector<PlainSpline> in_space;
  for (std::size_t m = 0; m < std::max<std::size_t>(1, knots.anchors.size()); ++m) {
    const std::string profile = knots.anchors.empty() ? "" : std::array{"early_", "middle_", "late_"}[m];
    if (!knots.distances.empty()) in_space.emplace_back(knots.distances, true, p, "space_slope_" + profile, "");
    if (!knots.lags.empty()) in_time.emplace_back(knots.lags, false, p, "time_slope_", "");
    for (std::size_t k = 0; !knots.anchors.empty() && k < in_time[m].heights.size(); ++k) {
      const double lag = (knots.lags[k + 1] + knots.lags[k + 2]) / 2;
      const std::size_t side = lag < knots.anchors[1] ? 0 : 2;
      const double outwards =
          std::min(1.0, std::log(lag / knots.anchors[1]) / std::log(knots.anchors[side] / knots.anchors[1]));
      in_time[m].heights[k] *= m == 1 ? 1 - outwards : m == side ? outwards : 0;
    }
  }
  const auto kernel = [&](double lag, double r) {
    double total = 0;
    for (std::size_t m = 0; m < std::max(in_time.size(), in_space.size()); ++m) {
      const double g = in_time.empty() ? std::exp(-lag / p["time_scale"]) / p["time_scale"] : in_time[m].density(lag);
      const double s = p.contains("space_scale") ? p["space_scale"] : 0;
      total += g * (!in_space.empty() ? (r > 0 ? in_space[m].density(r) : 0)
                    : s > 0           ? std::exp(-r * r / (2 * s * s)) / (2 * std::numbers::pi * s * s)
                                      : 1);
    }
    return total;
  };
  const auto mass_to = [&](double lag) {
    double total = in_time.empty() ? -std::expm1(-std::max(lag, 0.0) / p["time_scale"]) : 0;
    for (const PlainSpline& part : in_time) total += part.cdf(lag);
    return total;
  };
  const auto weight = [&](std::size_t j) {
    return p["branching_ratio"] *
           (p.contains("mark_productivity") ? std::exp(p["mark_productivity"] * (events.marks()[j] - 2)) : 1);
  };
  const auto t = events.time();
  double total = -p["background_rate"] * (end - start);
  for (std::size_t i = 0; i < events.size(); ++i) {
    total -= weight(i) * (mass_to(end - t[i]) - mass_to(start - t[i]));
    if (t[i] < start || t[i] > end) continue;
    double rate = p["background_rate"] / (given.model.is_spatial() ? 100 : 1);
    for (std::size_t j = 0; j < events.size(); ++j) {
      if (t[j] < t[i])
        rate +=
            weight(j) * kernel(t[i] - t[j], std::hypot(events.x()[i] - events.x()[j], events.y()[i] - events.y()[j]));
    }
    total += std::log(rate);
  }
  return total;
}
