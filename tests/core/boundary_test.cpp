// Polygons, and the share of a kernel that lies inside them.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include <hawkes/geometry/detail/edge_table.hpp>

#include "support/regions.hpp"

namespace {

/// About the origin, with corners from `near` to `far` from it.
Ring star(std::size_t corners, double near, double far, Random& random) {
  Ring ring;
  for (std::size_t k = 0; k < corners; ++k) {
    const double angle =
        2 * std::numbers::pi * (static_cast<double>(k) + random.uniform(0, 0.5)) / static_cast<double>(corners);
    const double radius = random.uniform(near, far);
    ring.push_back({radius * std::cos(angle), radius * std::sin(angle)});
  }
  if (random.uniform() < 0.5) std::reverse(ring.begin(), ring.end());
  return ring;
}

Polygon star_with_hole(Random& random) {
  return {star(8 + random.index(40), 3, 6, random), {star(5 + random.index(5), 0.5, 1.5, random)}};
}

/// The distances at which a ray crosses the rings, in order.
std::vector<double> crossings(const Polygon& polygon, double x, double y, double angle) {
  const double c = std::cos(angle);
  const double s = std::sin(angle);
  std::vector<double> found;
  for (const Ring* ring : {&polygon.outer, polygon.holes.data()}) {
    for (std::size_t k = 0; k < ring->size(); ++k) {
      const auto& [ax, ay] = (*ring)[k];
      const auto& [bx, by] = (*ring)[(k + 1) % ring->size()];
      const double a = (ay - y) * c - (ax - x) * s;
      const double b = (by - y) * c - (bx - x) * s;
      if ((a > 0) == (b > 0)) continue;
      const double along = (((ax - x) * c + (ay - y) * s) * b - ((bx - x) * c + (by - y) * s) * a) / (b - a);
      if (along > 0) found.push_back(along);
    }
  }
  std::sort(found.begin(), found.end());
  return found;
}

/// By rays from a place inside, each of which leaves and enters the polygon in turn. Right to about 1e-6.
template <std::invocable<double> Cdf>
double share_by_rays(const Polygon& polygon, double x, double y, const Cdf& cdf) {
  constexpr int rays = 20000;
  double total = 0;
  for (int n = 0; n < rays; ++n) {
    double sign = -1;
    for (const double r : crossings(polygon, x, y, 2 * std::numbers::pi * (n + 0.5) / rays))
      total += (sign = -sign) * cdf(r * r) / rays;
  }
  return total;
}

template <std::invocable<double> Cdf>
double share_by_table(const Boundary& boundary, double x, double y, const Cdf& cdf) {
  detail::EdgeTable table(boundary, {&x, 1}, {&y, 1}, {});
  const detail::InsideShares found =
      table.shares([&](const double* in, std::size_t count, double* out,
                       std::size_t /*stride*/) { std::transform(in, in + count, out, cdf); },
                   1, {});
  return found.near.empty() ? 1 : found.components[0];
}

}  // namespace

TEST_CASE("random polygons with holes hold the places, and have the area, that rays say") {
  Random random(1);
  for (int trial = 0; trial < 12; ++trial) {
    const Polygon polygon = star_with_hole(random);
    const Boundary boundary({polygon});
    Average right;
    for (int k = 0; k < 300; ++k) {
      const double x = random.uniform(-7, 7);
      const double y = random.uniform(-7, 7);
      CHECK(boundary.contains(x, y) == (crossings(polygon, x, y, 1).size() % 2 == 1));
      right.add(boundary.draw(random)[0] > 1 ? 1 : 0);
    }
    const auto [x, y] = boundary.draw(random);
    CHECK_THAT(share_by_rays(polygon, x, y, [](double r2) { return std::numbers::pi * r2; }),
               WithinRel(boundary.area(), 1e-4));
    const auto part = [&](const Rectangle& box) { return outline_of(boundary).overlap(detail::edges_of(box)); };
    CHECK_THAT(part({-7, 1, -7, 7}) + part({1, 7, -7, 2}) + part({1, 7, 2, 7}), WithinRel(boundary.area(), 1e-12));
    CHECK(right.distance(part({1, 7, -7, 7}) / boundary.area()) < 4);
  }
}

TEST_CASE("the share of any radial kernel inside a random polygon is what rays say") {
  Random random(2);
  for (int trial = 0; trial < 24; ++trial) {
    const Polygon polygon = star_with_hole(random);
    const Boundary boundary({polygon});
    const auto [x, y] = boundary.draw(random);
    const double scale = std::exp(random.uniform(-4, 5));
    const double shape = random.uniform(0.2, 4);
    const auto cdf = [&](double r2) {
      if (trial >= 12)
        return 1 - std::pow(std::max(0.0, 1 - r2 / (3 * shape)), 1 + trial % 3 / 2.0);  // a disc, and two domes
      return trial % 3 == 0   ? -std::expm1(-r2 / scale)
             : trial % 3 == 1 ? 1 - std::pow(1 + r2 / scale, -shape)
                              : -std::expm1(-std::pow(r2 / scale, 3));  // a ring
    };
    CHECK_THAT(share_by_table(boundary, x, y, cdf), WithinAbs(share_by_rays(polygon, x, y, cdf), 1e-5));
  }
}

TEST_CASE("a Gaussian's share is exact at any scale, on an edge and in a corner too") {
  for (const double sd : {1e-9, 1e-3, 0.3, 4.0, 1e4}) {
    for (const auto& [x, y] : Ring{{3, 3}, {0, 5}, {0, 0}, {4, 6}, {11.5, 2.999}, {1e-7, 10 - 1e-3}}) {
      const auto within = [&](double from, double to) {
        return (std::erf(to / sd / std::sqrt(2)) - std::erf(from / sd / std::sqrt(2))) / 2;
      };
      const double expected = over_coast([&, east = x, north = y](const Rectangle& r) {
        return within(r.x0 - east, r.x1 - east) * within(r.y0 - north, r.y1 - north);
      });
      INFO(sd << " at " << x << ", " << y);
      CHECK_THAT(share_by_table(coast(), x, y, [&](double r2) { return -std::expm1(-r2 / (2 * sd * sd)); }),
                 WithinRel(expected, 1e-8));
    }
  }
}

TEST_CASE("resampling moves no event over a boundary") {
  const Events events = untidy_events(500);
  const Events moved = resample(events, {0, 2}, 1, coast());
  for (std::size_t i = 0; i < events.size(); ++i) {
    CHECK(on_land(moved.x()[i], moved.y()[i]) == on_land(events.x()[i], events.y()[i]));
    CHECK_THAT(moved.x()[i], WithinAbs(events.x()[i], 1) && !WithinAbs(events.x()[i], 0));
  }
  CHECK(moved.precision().place == 2);
}

TEST_CASE("neighbours make one region, also when projected, and a broken polygon is named") {
  const Polygon west{ring_of({0, 1, 50, 51})};
  const Polygon east{ring_of({1, 2, 50, 51})};
  CHECK(outline_of(Boundary({west, east})).edges.size() == 6);
  const Projection projection = Projection::about(std::vector{0.0, 2.0}, std::vector{50.0, 51.0});
  constexpr double degree = std::numbers::pi / 180;
  CHECK_THAT(Boundary({projected(west, projection), projected(east, projection)}).area(),
             WithinRel(6371.0 * 6371 * 2 * degree * (std::sin(51 * degree) - std::sin(50 * degree)), 1e-5));

  CHECK_ERROR(InvalidInput, "no polygon", Boundary(std::vector<Polygon>{}));
  CHECK_ERROR(InvalidInput, "corner 2 of polygon 2", Boundary({west, {{{0, 0}, {not_a_number, 0}, {1, 1}}}}));
  CHECK_ERROR(InvalidInput, "needs 3", Boundary({Polygon{{{0, 0}, {1, 1}, {0, 0}}}}));
  CHECK_ERROR(InvalidInput, "crosses itself", Boundary({Polygon{{{0, 0}, {3, 2}, {3, 0}, {0, 1}}}}));
  CHECK_ERROR(InvalidInput, "hole", Boundary({Polygon{ring_of(ten_by_ten), {ring_of({9, 12, 0, 1})}}}));
  CHECK_ERROR(InvalidInput, "overlaps", Boundary({west, {ring_of({0.5, 2, 50, 51})}}));
}
