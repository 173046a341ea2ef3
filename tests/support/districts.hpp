// A town among districts, and plain sums for a map beside zones.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <string>
#include <vector>

#include <hawkes/backgrounds/detail/place_map.hpp>

#include "support/regions.hpp"

/// The quadratic B-spline, and its integral from minus infinity.
inline double plain_spline(double u) {
  const auto ramp = [&](double knot) { return std::pow(std::max(0.0, u - knot), 2); };
  return std::abs(u) < 1.5 ? (ramp(-1.5) - 3 * ramp(-0.5) + 3 * ramp(0.5)) / 2 : 0;
}
inline double plain_spline_mass(double u) {
  const auto ramp = [&](double knot) { return std::pow(std::max(0.0, u - knot), 3); };
  return u < 1.5 ? (ramp(-1.5) - 3 * ramp(-0.5) + 3 * ramp(0.5)) / 6 : 1;
}

/// The integral over the coast of the factor of `strips`, times a function whose integral over a rectangle is known.
template <std::invocable<Rectangle> Integral>
double over_strips(double wealth, const Integral& in) {
  static const Zones zones = strips();
  double total = 0;
  for (std::size_t z = 0; z < 3; ++z) {
    const Rectangle& strip = zones.zones[z].shape.bounds();
    total +=
        std::exp(zones.zones[z].offset + wealth * zones.covariates[0].values[z]) * over_coast([&](const Rectangle& r) {
          const Rectangle both{std::max(r.x0, strip.x0), std::min(r.x1, strip.x1), r.y0, r.y1};
          return both.x0 < both.x1 ? in(both) : 0.0;
        });
  }
  return total;
}

/// The density of a map beside `strips` within the coast, summed over its places one by one.
inline double plain_zoned_density(const detail::MapSources& map, double wealth, double x, double y) {
  double sum = 0;
  for (std::size_t p = 0; p < map.x.size(); ++p) {
    const std::vector<double>& blend = map.blends[map.crowds[p]];
    sum += map.weights[p] * blend.back() / over_strips(wealth, [](const Rectangle& r) { return r.area(); });
    for (std::size_t l = 0; l + 1 < blend.size() && (map.x[p] != x || map.y[p] != y); ++l) {
      const double h = std::ldexp(6, -static_cast<int>(l));  // half the coast's width at first
      for (int n = 0; n < 9; ++n) {
        const double east = h * (std::round(x / h) + n % 3 - 1);
        const double north = h * (std::round(y / h) + std::floor(n / 3.0) - 1);
        const double both = plain_spline((x - east) / h) * plain_spline((y - north) / h) *
                            plain_spline((map.x[p] - east) / h) * plain_spline((map.y[p] - north) / h);
        if (both == 0) continue;
        sum += map.weights[p] * blend[l] * both / over_strips(wealth, [&](const Rectangle& r) {
                 return h * h * (plain_spline_mass((r.x1 - east) / h) - plain_spline_mass((r.x0 - east) / h)) *
                        (plain_spline_mass((r.y1 - north) / h) - plain_spline_mass((r.y0 - north) / h));
               });
      }
    }
  }
  return sum * std::exp(x < 5 ? 0.3 + wealth : x < 8.5 ? -0.2 - 0.5 * wealth : 0.25 * wealth);
}

/// A town whose density falls smoothly by a factor of about e³, as a logarithm.
inline double smooth_town(double x, double y) { return 3 * std::exp(-(std::pow(x - 4, 2) + std::pow(y - 6, 2)) / 18); }

/// `side` by `side` square zones on the ten by ten square. Wealth is constant within each of 6 by 6 districts, and
/// rises towards the town, so zones alone would credit it with the town's crowding. `town` puts that in the offsets.
inline Zones town_districts(int side, bool town) {
  Random random(3);
  std::vector<double> noise;
  while (noise.size() < 36) noise.push_back(random.uniform(-1, 1));
  Zones zones{{}, {{"wealth"}}};
  const double width = 10.0 / side;
  for (int k = 0; k < side * side; ++k) {
    const int column = k % side;
    const int row = k / side;
    const Rectangle box{column * width, (column + 1) * width, row * width, (row + 1) * width};
    zones.zones.push_back(
        {std::to_string(k), Boundary(box), town ? smooth_town(box.x0 + width / 2, box.y0 + width / 2) : 0});
    const int east = 6 * column / side;
    const int north = 6 * row / side;
    zones.covariates[0].values.push_back(noise[6 * static_cast<std::size_t>(north) + static_cast<std::size_t>(east)] +
                                         smooth_town((east + 0.5) / 0.6, (north + 0.5) / 0.6) / 2 - 1);
  }
  return zones;
}

inline Events district_events(double end, std::uint64_t seed) {
  const AnyModel truth =
      make_model({.spatial = "gaussian", .zones = town_districts(30, true), .boundary = Boundary(ten_by_ten)});
  return simulate(Fitted(truth, spatial_truth().with(
                                    {{"background_rate", 2}, {"background_wealth", 0.5}, {"branching_ratio", 0.3}})),
                  {.end = end, .seed = seed})
      .events;
}

inline ModelChoice district_choice(const std::string& background) {
  return {.background = background,
          .spatial = "gaussian",
          .zones = town_districts(6, false),
          .boundary = Boundary(ten_by_ten)};
}
