// The linear model as a plain loop over all pairs. It shares no formula with the library.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <string>
#include <vector>

#include <hawkes/hawkes.hpp>

class Reference {
 public:
  std::vector<double> intensity;  ///< Of the events up to `end`, in their order.
  double log_likelihood = 0;
  double mass = 0;  ///< The integral of the intensity.

  Reference(const hawkes::ModelChoice& choice, const hawkes::Parameters& p, const hawkes::Events& events, double start,
            double end, double area)
      : temporal_(choice.temporal[0]),
        spatial_(choice.spatial[0]),
        s_(p["time_scale"]),
        k_(get(p, "time_shape")),
        q_(get(p, "space_shape")) {
    const auto t = events.time();
    const double ratio = p["branching_ratio"];
    const double weight = get(p, "background_weight");
    const double tau = get(p, "background_time_scale");
    const double wide = get(p, "background_space_scale");
    std::vector<double> kappa(t.size(), 1);
    std::vector<double> variance(t.size(), std::pow(get(p, "space_scale"), 2));
    for (std::size_t j = 0; j < t.size() && choice.marks.used(); ++j) {
      kappa[j] = std::exp(get(p, "mark_productivity") * (events.marks()[j] - *choice.marks.reference));
      variance[j] *= std::exp(get(p, "mark_spread") * (events.marks()[j] - *choice.marks.reference));
    }
    if (spatial_ == 'n') area = 1;
    const double rate = get(p, "background_rate");
    const double excess = choice.background == "decaying" ? p["initial_rate"] - rate : 0;
    long double total = -rate * (end - start) - excess * s_ * (1 - std::exp(-(end - start) / s_));
    for (std::size_t cell = 0; cell < 4; ++cell)
      total -= get(p, "background_rate_" + std::to_string(cell)) * (end - start);

    long double logs = 0;
    for (std::size_t i = 0; i < t.size(); ++i) {
      if (t[i] > end) continue;
      long double lambda = (rate + excess * std::exp(-std::max(0.0, t[i] - start) / s_)) / area;
      if (choice.background == "grid")
        lambda =
            p["background_rate_" + std::to_string((events.x()[i] >= 5 ? 1 : 0) + (events.y()[i] >= 5 ? 2 : 0))] / 25;
      for (std::size_t j = 0; j < t.size(); ++j) {
        if (t[j] > end) continue;
        const double dx = spatial_ == 'n' ? 0 : events.x()[i] - events.x()[j];
        const double dy = spatial_ == 'n' ? 0 : events.y()[i] - events.y()[j];
        if (t[j] < t[i]) lambda += ratio * kappa[j] * density(t[i] - t[j]) * in_space(dx * dx + dy * dy, variance[j]);
        if (weight > 0 && wide > 0) lambda += weight * normal(t[i] - t[j], tau) * normal(dx, wide) * normal(dy, wide);
        if (weight > 0 && wide == 0 && t[j] != t[i]) lambda += weight * normal(t[i] - t[j], tau) / area;
      }
      intensity.push_back(static_cast<double>(lambda));
      if (t[i] >= start) logs += std::log(lambda);
      total -= ratio * kappa[i] * (distribution(end - t[i]) - distribution(start - t[i]));
      if (weight > 0)
        total -= weight *
                 (std::erf((end - t[i]) / tau / std::sqrt(2.0)) - std::erf((start - t[i]) / tau / std::sqrt(2.0))) / 2;
    }
    log_likelihood = static_cast<double>(logs + total);
    mass = static_cast<double>(-total);
  }

 private:
  static double get(const hawkes::Parameters& p, const std::string& name) { return p.contains(name) ? p[name] : 0; }
  static double normal(double x, double sd) {
    return std::exp(-0.5 * (x / sd) * (x / sd)) / (sd * std::sqrt(2 * std::numbers::pi));
  }

  [[nodiscard]] double density(double u) const {
    if (temporal_ == 'e') return std::exp(-u / s_) / s_;
    if (temporal_ == 'p') return k_ / s_ * std::pow(1 + u / s_, -k_ - 1);
    return k_ / s_ * std::pow(u / s_, k_ - 1) * std::exp(-std::pow(u / s_, k_));
  }

  [[nodiscard]] double distribution(double u) const {
    if (u <= 0) return 0;
    return 1 - (temporal_ == 'e'   ? std::exp(-u / s_)
                : temporal_ == 'p' ? std::pow(1 + u / s_, -k_)
                                   : std::exp(-std::pow(u / s_, k_)));
  }

  [[nodiscard]] double in_space(double r2, double s2) const {
    if (spatial_ == 'n') return 1;
    return spatial_ == 'g' ? std::exp(-r2 / (2 * s2)) / (2 * std::numbers::pi * s2)
                           : q_ / (std::numbers::pi * s2) * std::pow(1 + r2 / s2, -q_ - 1);
  }

  char temporal_;
  char spatial_;
  double s_;
  double k_;
  double q_;
};
