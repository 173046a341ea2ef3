// Regions, covariates and towns to test on.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <string>
#include <string_view>
#include <vector>

#include "support/cases.hpp"

inline Ring ring_of(const Rectangle& r) { return {{r.x0, r.y0}, {r.x1, r.y0}, {r.x1, r.y1}, {r.x0, r.y1}}; }

/// The ten by ten square less a bay and a lake, with an island. Its area is 93.
inline Boundary coast() {
  return Boundary({{{{0, 0}, {10, 0}, {10, 10}, {6, 10}, {6, 6}, {4, 6}, {4, 10}, {0, 10}}, {ring_of({1, 2, 7, 9})}},
                   {ring_of({11, 12, 0, 3})}});
}

/// The integral over that region of any function whose integral over a rectangle is known.
template <std::invocable<Rectangle> Integral>
double over_coast(const Integral& in) {
  return in(ten_by_ten)-in(Rectangle{4, 6, 6, 10}) - in(Rectangle{1, 2, 7, 9}) + in(Rectangle{11, 12, 0, 3});
}

inline bool on_land(double x, double y) {
  return over_coast([&](const Rectangle& r) { return r.contains(x, y) ? 1.0 : 0.0; }) > 0;
}

/// Three strips that cover it, with 44, 31 and 18 of its area.
inline Zones strips() {
  return {{{"west", Boundary(Rectangle{0, 5, 0, 10}), 0.3},
           {"middle", Boundary(Rectangle{5, 8.5, 0, 10}), -0.2},
           {"east", Boundary(Rectangle{8.5, 12, 0, 10}), 0}},
          {{"wealth", {1, -0.5, 0.25}}}};
}

/// Periods of 30 from -10 to 320.
inline Periods months() {
  Periods periods{{-10}, {{"heat"}}};
  for (int k = 1; k <= 11; ++k) {
    periods.edges.push_back(30 * k - 10);
    periods.covariates[0].values.push_back(std::sin(k));
    periods.offsets.push_back(0.1 * (k % 3));
  }
  return periods;
}

/// With the covariates `dose`, a number from -1 to 1, and `age`, which is adult, child or elder.
inline Events with_patients(const Events& events) {
  Random random(5);
  std::vector<double> doses;
  std::vector<std::string> ages;
  while (doses.size() < events.size()) {
    doses.push_back(random.uniform(-1, 1));
    ages.emplace_back(std::array{"child", "adult", "elder"}[random.index(3)]);
  }
  return events.with_covariate({"dose", doses}).with_covariate({"age", {}, Labels::of(ages)});
}

inline std::vector<CovariateTerm> patient_terms() { return {{"dose"}, {"age", {"adult", "child", "elder"}}}; }

/// As `some_values`, with coefficients of either sign from 0.1 to 0.4.
inline Parameters setting_values(const std::vector<Parameter>& parameters, std::uint64_t seed = 1) {
  Parameters values = some_values(parameters, seed);
  Random random(seed);
  for (const Parameter& parameter : parameters) {
    if (parameter.domain == Domain::real)
      values.set(parameter.name, random.uniform(0.1, 0.4) * (random.uniform() < 0.5 ? -1 : 1));
  }
  return values;
}

/// Every part of a setting with some other, and with each way of summing.
inline std::vector<ModelChoice> setting_choices() {
  const std::vector<CovariateTerm> terms = patient_terms();
  const Grid cells({0, 12, 0, 10}, 2, 2);
  return {
      {.cycles = {{7, 2}, {1, 1}}, .productivity = terms},
      {.background = "decaying", .temporal = "power-law", .marks = {true}, .periods = months(), .productivity = terms},
      {.background = "smooth-time", .cycles = {{7, 1}}, .trend = Trend{2}},
      {.temporal = "weibull",
       .spatial = "power-law",
       .marks = {true, true},
       .boundary = coast(),
       .productivity = terms},
      {.temporal = "exponentials:2", .spatial = "gaussian", .trend = Trend{3}, .zones = strips(), .boundary = coast()},
      {.background = "map", .spatial = "gaussian", .cycles = {{7, 1}}, .boundary = coast(), .productivity = {terms[0]}},
      {.background = "grid", .spatial = "gaussian", .grid = cells, .periods = months(), .boundary = coast()},
      {.background = "smooth-space-time", .spatial = "gaussian", .boundary = coast()}};
}

/// Three towns of different widths, and a fifth of the people in the country between them.
struct ThreeTowns {
  static constexpr std::string_view name = "towns";
  static constexpr std::array<std::array<double, 3>, 3> towns{{{2, 3, 0.6}, {8, 8, 0.3}, {7, 2, 0.1}}};

  static double density(double x, double y) {
    double sum = ten_by_ten.contains(x, y) ? 0.002 : 0;
    for (const auto& [east, north, sd] : towns)
      sum +=
          0.8 / 3 * std::exp(-std::pow(std::hypot(x - east, y - north) / sd, 2) / 2) / (2 * std::numbers::pi * sd * sd);
    return sum;
  }

  static std::array<double, 2> draw(Random& random) {
    if (random.uniform() < 0.2) return {random.uniform(0, 10), random.uniform(0, 10)};
    const auto& [east, north, sd] = towns[random.index(3)];
    return {east + sd * random.normal(), north + sd * random.normal()};
  }
};
