// A background that is learnt from the places.
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <hawkes/backgrounds/detail/spline_lattice.hpp>

#include "support/regions.hpp"

namespace {

const Model mapped{MapBackground{}, Exponential{}, Gaussian{}};

Parameters town_truth(double ratio) {
  return {{"background_rate", 4}, {"branching_ratio", ratio}, {"time_scale", 0.5}, {"space_scale", 0.1}};
}

Events town_events(double end, std::uint64_t seed = 1) {
  return simulate(Model{ConstantBackground{} * ThreeTowns{}, Exponential{}, Gaussian{}}, town_truth(0),
                  {.end = end, .seed = seed})
      .events;
}

/// With a background of 1 and no trigger, so that its intensity is its map.
Fitted map_of(const AnyModel& model, const Events& events) {
  return {model, town_truth(0).with({{"background_rate", 1}}), events};
}

/// The kernel of a lattice of spacing 1 along one axis, by a sum over the nodes.
double spline_kernel(double a, double b) {
  const auto spline = [](double u) {
    const auto square = [](double v) { return v > 0 ? v * v : 0; };
    return std::abs(u) < 1.5 ? (square(u + 1.5) - 3 * square(u + 0.5) + 3 * square(u - 0.5)) / 2 : 0;
  };
  double sum = 0;
  for (const double step : {-1, 0, 1}) sum += spline(a - std::round(a) - step) * spline(b - std::round(a) - step);
  return sum;
}

}  // namespace

TEST_CASE("a lattice gives the plain sum of its kernel over the other places") {
  const Events events = untidy_events(150);
  const auto x = events.x();
  const auto y = events.y();
  for (const double h : {8.0, 0.7, 0.03}) {
    detail::SplineLattice lattice(x, y, {-20, -20}, h, {});
    std::vector<double> found;
    lattice.smooth(events.marks(), found);
    for (std::size_t i = 0; i < x.size(); ++i) {
      std::array<double, 2> sums{};
      for (std::size_t j = 0; j < x.size(); ++j)
        sums[i == j ? 1 : 0] += events.marks()[j] * spline_kernel((x[i] + 20) / h, (x[j] + 20) / h) *
                                spline_kernel((y[i] + 20) / h, (y[j] + 20) / h) / (h * h);
      CHECK_THAT(found[i], WithinAbs(sums[0], 1e-11 * (sums[0] + sums[1])));
      CHECK_THAT(lattice.at({x[i], y[i]}), WithinRel(sums[0] + sums[1], 1e-11));
    }
  }
}

TEST_CASE("a map is a density over its boundary that allows any place, and simulation draws from it") {
  const Fitted fitted = map_of(mapped.within(coast()), town_events(100));
  const Grid fine({0, 12, 0, 10}, 480, 400);
  const Grid coarse(fine.region(), 6, 5);
  const std::vector<double> density = intensity_on_grid(fitted, fine, 200);
  std::vector<double> masses(coarse.cells());
  double total = 0;
  std::size_t wrong = 0;
  for (std::size_t cell = 0; cell < fine.cells(); ++cell) {
    const Rectangle box = fine.cell(cell);
    wrong += (density[cell] > 0) == on_land(box.x0 + 0.01, box.y0 + 0.01) ? 0U : 1U;
    masses[coarse.cell_of(box.x0 + 0.01, box.y0 + 0.01)] += density[cell] * box.area();
    total += density[cell] * box.area();
  }
  CHECK(wrong == 0);
  CHECK_THAT(total, WithinAbs(1, 1e-3));
  const Forecast ahead = forecast(fitted, {.horizon = 100, .grid = coarse, .steady_level = true});
  for (std::size_t cell = 0; cell < coarse.cells(); ++cell)
    CHECK_THAT(ahead.cells[cell].mean(), WithinAbs(100 * masses[cell], 4 * std::sqrt(masses[cell] / 10)));
}

TEST_CASE("a map follows towns of every width, and repeated places do not narrow it") {
  const Events events = town_events(500);
  const Events later = town_events(500, 2);
  double best = 0;
  for (std::size_t i = 0; i < later.size(); ++i)
    best += std::log(ThreeTowns::density(later.x()[i], later.y()[i])) / static_cast<double>(later.size());
  std::vector<std::size_t> repeats;
  for (std::size_t i = 0; i < 3 * events.size(); ++i) repeats.push_back(i / 3);
  for (const Events& training : {events, events.select(repeats)})
    CHECK_THAT(score(map_of(mapped, training), later, {{}, {0, 500}, true}).space_score, WithinAbs(best, 0.07));
}

TEST_CASE("with towns, a week, a trend and a coast, the ratio is found, and the plain fit warns") {
  const auto season = Cycle{7, 1} * Trend{2};
  const AnyModel truth = Model{ConstantBackground{} * ThreeTowns{} * season, Exponential{}, Gaussian{}}.within(coast());
  for (const double ratio : {0.0, 0.3, 0.6}) {
    const Parameters values =
        town_truth(ratio).with({{"cycle_sine_1", 0.6}, {"cycle_cosine_1", 0}, {"trend_1", 0.5}, {"trend_2", 0.6}});
    const Events events = simulate(Fitted(truth, values), {.end = 500}).events;
    const Fitted found =
        fit(Model{MapBackground{} * season, Exponential{}, Gaussian{}}.within(coast()), events, {.window = {0, 500}});
    INFO(found);
    CHECK_THAT(found.parameters()["branching_ratio"], WithinAbs(ratio, 0.04));
    CHECK(!has_warning(found.warnings(), "confounded"));
    CHECK(has_warning(found.warnings(), "no-excitation") == (ratio == 0));
    CHECK(has_warning(fit(spatial_model, events, {.intervals = Intervals::wald}).warnings(), "confounded"));
  }
}

TEST_CASE("a map that cannot be learnt, or has not been, says why") {
  CHECK_ERROR(InvalidInput, "enclose an area", fit(mapped, Events({1.0, 2.0, 3.0}, {0.0, 1.0, 2.0}, {0.0, 1.0, 2.0})));
  CHECK_ERROR(InvalidInput, "not been learnt", simulate(mapped, town_truth(0), {.end = 1}));
}
