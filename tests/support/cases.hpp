// Models and seeded catalogues to test on.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "support/test.hpp"

inline const Model temporal_model{ConstantBackground{}, Exponential{}};
inline const Model spatial_model{ConstantBackground{}, Exponential{}, Gaussian{}};
inline Parameters temporal_truth() { return {{"background_rate", 1}, {"branching_ratio", 0.5}, {"time_scale", 0.4}}; }
inline Parameters spatial_truth() { return temporal_truth().with({{"space_scale", 0.2}}); }
inline constexpr Rectangle ten_by_ten{0, 10, 0, 10};

/// About two events for each unit of time.
inline Events temporal_events(double end, std::uint64_t seed = 1) {
  return simulate(temporal_model, temporal_truth(), {.end = end, .seed = seed}).events;
}

inline Events spatial_events(double end, std::uint64_t seed = 1) {
  return simulate(spatial_model, spatial_truth(), {.end = end, .region = ten_by_ten, .seed = seed}).events;
}

/// Unsorted events with marks, on [0, 100] and the ten by ten square, half of them in three towns and a third with
/// whole times, so that many are tied.
inline Events untidy_events(std::size_t count, std::uint64_t seed = 1) {
  Random random(seed);
  std::array<std::vector<double>, 4> columns;
  for (std::size_t i = 0; i < count; ++i) {
    const double t = random.uniform(0, 100);
    const double town = 2 + 3 * static_cast<double>(random.index(3));
    columns[0].push_back(i % 3 == 0 ? std::floor(t) : t);
    for (const std::size_t axis : {1U, 2U})
      columns[axis].push_back(i % 2 == 0 ? town + 0.15 * random.normal() : random.uniform(0, 10));
    columns[3].push_back(2 + 0.5 * random.exponential());
  }
  return Events(columns[0], columns[1], columns[2]).with_marks(columns[3]);
}

/// Every built-in combination of policies, and each use of marks.
inline std::vector<ModelChoice> all_choices() {
  std::vector<ModelChoice> choices;
  for (const std::string temporal : {"exponential", "power-law", "weibull"}) {
    for (const std::string spatial : {"none", "gaussian", "power-law"}) {
      for (const std::string background : {"constant", "decaying", "smooth-time", "smooth-space-time", "grid"}) {
        if (spatial != "none" || (background != "grid" && background != "smooth-space-time"))
          choices.push_back({background, temporal, spatial, {}, Grid(ten_by_ten, 2, 2)});
      }
      choices.push_back({"constant", temporal, spatial, {true, spatial != "none", 2.1}, {}});
    }
  }
  choices.push_back({"smooth-time", "exponential", "gaussian", {false, true, 2.1}, {}});
  return choices;
}

/// Within a factor of two of ordinary values for those events.
inline Parameters some_values(const std::vector<Parameter>& parameters, std::uint64_t seed = 1) {
  const Parameters usual{{"background_weight", 0.4}, {"background_time_scale", 6}, {"background_space_scale", 1.5},
                         {"branching_ratio", 0.4},   {"space_scale", 0.3},         {"mark_productivity", 0.5},
                         {"mark_spread", 0.4}};
  Random random(seed);
  Parameters values;
  for (const Parameter& parameter : parameters)
    values.set(parameter.name,
               (usual.contains(parameter.name) ? usual[parameter.name] : 1.2) * std::exp(random.uniform(-0.7, 0.7)));
  return values;
}

/// The gradient against differences of the value, and the Hessian against differences of the gradient.
template <Target T>
void check_derivatives(const T& target, const std::vector<double>& values, double tolerance = 2e-6) {
  const Derivatives exact = target.derivatives(values);
  REQUIRE(static_cast<std::size_t>(exact.gradient.size()) == values.size());
  REQUIRE((exact.hessian.rows() == exact.gradient.size() && exact.hessian.cols() == exact.gradient.size()));
  CHECK_THAT(exact.value, WithinRel(target(values), 1e-9));
  for (Eigen::Index k = 0; k < exact.gradient.size(); ++k) {
    const auto at = static_cast<std::size_t>(k);
    INFO(target.parameters()[at].name);
    const double step = 2e-5 * std::abs(values[at]);
    const auto moved = [&](double by) {
      std::vector<double> point = values;
      point[at] += by;
      return target.derivatives(point, {Order::gradient});
    };
    const Derivatives up = moved(step);
    const Derivatives down = moved(-step);
    const double scale = tolerance * (1 + std::abs(exact.value)) / std::abs(values[at]);
    CHECK_THAT(exact.gradient[k], WithinAbs((up.value - down.value) / (2 * step), scale));
    for (Eigen::Index l = 0; l < exact.gradient.size(); ++l) {
      CHECK_THAT(exact.hessian(k, l), WithinAbs((up.gradient[l] - down.gradient[l]) / (2 * step),
                                                scale / std::abs(values[static_cast<std::size_t>(l)])));
    }
  }
}

inline std::vector<double> numbers_of(const Parameters& parameters) {
  std::vector<double> numbers;
  for (const auto& [name, value] : parameters) numbers.push_back(value);
  return numbers;
}

/// The largest relative difference, or NaN if one is NaN or there are no values. Below 1e-280 it is relative to that.
inline double worst_difference(std::span<const double> found, std::span<const double> expected) {
  REQUIRE(found.size() == expected.size());
  Worst worst;
  for (std::size_t i = 0; i < found.size(); ++i)
    worst.add(std::abs(found[i] - expected[i]) / (std::abs(expected[i]) + 1e-280));
  return worst.value();
}
