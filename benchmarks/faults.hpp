// Made-up earthquake catalogues, from a simulator that shares no formula with the library's.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <vector>

#include <hawkes/hawkes.hpp>

namespace quakes {

inline constexpr double days = 3650;
inline constexpr double side = 500;  // km

/// Magnitudes from 2 to 7 with a b-value of 1, in steps of a tenth.
inline constexpr hawkes::GutenbergRichter law{1, 2, 0.1, 7};

/// Under that law the branching ratio is 0.81. Omori's p is 0.95.
inline hawkes::Parameters truth(double background_rate = 1) {
  return {{"background_rate", background_rate},
          {"branching_ratio", 0.31},
          {"time_scale", 1e-3},
          {"time_shape", -0.05},
          {"time_taper", 300},
          {"space_scale", 0.3},
          {"space_shape", 0.6},
          {"mark_productivity", 1.5},
          {"mark_spread", 1}};
}

inline hawkes::ModelChoice etas() {
  return {.temporal = "tapered-omori", .spatial = "power-law", .marks = {true, true, law.threshold}};
}

class Simulator {
 public:
  /// With `faults`, four fifths of the background lie along 30 of them, and nothing is seen outside the square.
  /// Otherwise the background is even, and children are seen wherever they fall.
  Simulator(bool faults, std::uint64_t seed) : random_(seed), faults_(faults ? 30 : 0) {
    for (auto& fault : faults_) {
      const double angle = random_.uniform(0, std::numbers::pi);
      const double length = random_.uniform(20, 150);
      fault = {random_.uniform(0, side), random_.uniform(0, side), length * std::cos(angle), length * std::sin(angle)};
    }
  }

  /// Whole families, until there are at least that many events.
  hawkes::Events at_least(std::size_t count) {
    while (columns_[0].size() < count) add_family();
    return events();
  }

  hawkes::Events at_rate(double background_rate) {
    for (std::size_t count = random_.poisson(background_rate * days); count > 0; --count) add_family();
    return events();
  }

  /// The values that it has drawn from so far.
  [[nodiscard]] hawkes::Parameters values() const { return truth(static_cast<double>(families_) / days); }

 private:
  [[nodiscard]] hawkes::Events events() const {
    return hawkes::Events(columns_[0], columns_[1], columns_[2]).with_marks(columns_[3]);
  }

  void add(double t, double x, double y) {
    if (t > days || (!faults_.empty() && (std::min(x, y) < 0 || std::max(x, y) > side))) return;
    double step = 0;
    do step = std::floor(-10 * std::log10(random_.uniform()));
    while (step > 50);
    const std::array event{t, x, y, (20 + step) / 10};
    for (std::size_t k = 0; k < event.size(); ++k) columns_[k].push_back(event[k]);
  }

  /// The logarithm of 1 + lag / scale is nearly uniform, so it is drawn by rejection from a uniform.
  double lag() {
    const double longest = std::log1p(40 * taper_ / scale_);
    for (;;) {
      const double v = random_.uniform(0, longest);
      const double u = scale_ * std::expm1(v);
      if (std::log(random_.uniform()) < shape_ * (longest - v) - u / taper_) return u;
    }
  }

  void add_family() {
    ++families_;
    std::size_t parent = columns_[0].size();
    const std::array<double, 5> u{random_.uniform(0, days), random_.uniform(), random_.uniform(), random_.normal(),
                                  random_.normal()};
    if (faults_.empty() || random_.uniform() < 0.2) {
      add(u[0], side * u[1], side * u[2]);
    } else {
      const auto& [x, y, east, north] = faults_[random_.index(faults_.size())];
      add(u[0], x + u[1] * east + u[3], y + u[1] * north + u[4]);
    }
    for (; parent < columns_[0].size(); ++parent) {
      const double size = columns_[3][parent] - law.threshold;
      const double mean = truth_["branching_ratio"] * std::exp(truth_["mark_productivity"] * size);
      for (std::size_t count = random_.poisson(mean); count > 0; --count) {
        const double t = columns_[0][parent] + lag();
        const double stretch = std::pow(random_.uniform(), -1 / truth_["space_shape"]) - 1;
        const double distance = truth_["space_scale"] * std::sqrt(stretch * std::exp(truth_["mark_spread"] * size));
        const double angle = random_.uniform(0, 2 * std::numbers::pi);
        add(t, columns_[1][parent] + distance * std::cos(angle), columns_[2][parent] + distance * std::sin(angle));
      }
    }
  }

  hawkes::Random random_;
  hawkes::Parameters truth_ = truth();
  double scale_ = truth_["time_scale"];
  double shape_ = truth_["time_shape"];
  double taper_ = truth_["time_taper"];
  std::vector<std::array<double, 4>> faults_;
  std::array<std::vector<double>, 4> columns_;
  std::size_t families_ = 0;
};

}  // namespace quakes
