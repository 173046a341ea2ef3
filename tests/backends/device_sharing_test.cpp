// How work is shared between the host and devices, and cut into launches.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <string>
#include <vector>

#include <hawkes/engine/detail/engine.hpp>
#include <hawkes/opencl.hpp>

#include "support/cases.hpp"

namespace {

/// Under it, the towns of `untidy_events` are crowded enough for the lattice.
Parameters lasting() { return spatial_truth().with({{"time_scale", 60}, {"space_scale", 0.03}}); }

std::size_t served_by(const std::vector<MethodUse>& uses, const std::string& method) {
  std::size_t count = 0;
  for (const auto& [name, events] : uses) count += name == method ? events : 0;
  return count;
}

}  // namespace

TEST_CASE("asking for a device loses no linear method", "[opencl]") {
  const Events events = untidy_events(6000);
  for (const ModelChoice& choice : {ModelChoice{"smooth-time", "exponential"}, {"constant", "power-law"}}) {
    const AnyModel model = make_model(choice);
    const Parameters values = some_values(model.parameters());
    const Likelihood device(model, events, OpenCl{});
    const Plan plan = device.plan(values);
    CHECK(served_by(plan.trigger, "recursion") == events.size());
    CHECK(plan.background[0].method == (choice.background == "constant" ? "formula" : "gauss-transform"));
    CHECK(device.derivatives(values).hessian == Likelihood(model, events).derivatives(values).hessian);
  }
}

TEST_CASE("the lattice and a device share the targets by the device's speed, and agree with all pairs", "[opencl]") {
  const Events events = untidy_events(9000);
  for (const double rate : {1.0, 1e-30}) {
    const Parameters values = lasting().with({{"background_rate", rate}});
    const Likelihood plain(spatial_model, events, {.tolerance = 0});
    const std::vector<double> expected = plain.rates(values).intensity;
    const Eigen::MatrixXd curvature = plain.derivatives(values).hessian;
    for (const double speedup : {1.0, 1e3}) {
      const Likelihood device(spatial_model, events, MultiDevice{{}, {.speedup = speedup}});
      const Plan plan = device.plan(values);
      INFO(plan);
      const std::size_t there = served_by(plan.trigger, "device neighbours");
      CHECK(there > 0);
      CHECK((served_by(plan.trigger, "lattice") > 1000) == (speedup == 1));
      CHECK(there + served_by(plan.trigger, "lattice") + served_by(plan.trigger, "neighbours") == events.size());
      CHECK(worst_difference(device.rates(values).intensity, expected) <= 1e-9);
      CHECK(relative_distance(device.derivatives(values).hessian, curvature) <= 1e-7);
    }
  }
  CHECK_ERROR(InvalidInput, "but is 0.5", Likelihood(spatial_model, events, OpenCl{0, {.speedup = 0.5}}));
}

TEST_CASE("lists that stay on a device give the bits of fresh ones, whatever came before", "[opencl]") {
  const Events events = untidy_events(5000);
  const Likelihood kept(spatial_model, events, OpenCl{});
  Random random(1);
  for (int turn = 0; turn < 25; ++turn) {
    const double spread = turn % 3 == 0 ? 1 : 0.01;
    Parameters values;
    for (const auto& [name, value] : lasting()) values.set(name, value * std::exp(spread * random.normal()));
    CHECK(kept.rates(values).intensity == Likelihood(spatial_model, events, OpenCl{}).rates(values).intensity);
  }
}

TEST_CASE("devices take the logarithms of the sums that they hold", "[opencl]") {
  std::vector<std::size_t> names(4000);
  for (std::size_t i = 0; i < names.size(); ++i) names[i] = i % 9 == 0 ? 1 : 0;
  const Events events = untidy_events(names.size()).with_sequences(Labels::of(names));
  for (const ModelChoice& choice : {ModelChoice{.spatial = "gaussian"},
                                    {.background = "smooth-time", .spatial = "gaussian"},
                                    {.temporal = "exponentials:2", .spatial = "gaussian", .cycles = {{7, 1}}}}) {
    const AnyModel model = make_model(choice);
    const Likelihood plain(model, events, {{20, 100}, 100, 0});
    const Likelihood device(model, events, MultiDevice{{}, {.speedup = 1}}, {{20, 100}, 100});
    const Likelihood alone(model, events, OpenCl{0, {.speedup = 1}}, {{20, 100}, 100});
    // More sets of sums than a device keeps, some of which come again.
    for (const std::uint64_t seed : {1U, 2U, 1U, 3U, 4U, 5U, 3U, 1U}) {
      Parameters values;
      for (const auto& [name, value] : some_values(model.parameters(), seed)) {
        // With an odd seed the lattice takes the towns.
        const double factor = seed % 2 == 1 && name.starts_with("time_scale") ? 50 : 1;
        values.set(name, name.starts_with("space_scale") ? 0.02 + 0.002 * static_cast<double>(seed) : factor * value);
      }
      CHECK_THAT(device(values), WithinAbs(plain(values), 1e-9 * 4000));
      CHECK(device(values) == alone(values));
      const std::vector<double> ordered = detail::ordered_values(model.parameters(), values);
      CHECK(engine_of(device).states(ordered, {}, {}, true).back().parts[0]->report.held != nullptr);
    }
  }
}

TEST_CASE("logarithms on a device show a rate that is 0 or too large, in a GPU's layout too", "[opencl][oclgrind]") {
  const Events events = untidy_events(70);
  const AnyBackend like_a_gpu = OpenCl{0, {.vector_width = 1, .work_group = 16}};
  const Likelihood device(spatial_model, events, like_a_gpu, {.area = 100, .tolerance = 0});
  CHECK_THAT(device(spatial_truth()),
             WithinRel(Likelihood(spatial_model, events, {.area = 100})(spatial_truth()), 1e-9));
  CHECK(device(spatial_truth().with({{"background_rate", 0}})) == -infinite);
  CHECK_ERROR(NumericalError, "too large", device(spatial_truth().with({{"branching_ratio", 1e305}})));
}

TEST_CASE("rounded reaches leave out only terms below their level, and seldom change", "[opencl]") {
  const Events events = untidy_events(200);
  detail::Catalogue points(events, {});
  points.add_places(events);
  const auto kernel = detail::make_pair_kernel<detail::Sides::earlier>(Exponential{}, Gaussian{});
  const auto reach_at = [&](double lag, double length, double level) {
    return detail::ReachSteps({kernel, std::array{lag, length}, points, detail::Extent(points), {}}, level);
  };
  Random random(2);
  int changes = 0;
  int left_out = 0;
  for (int turn = 0; turn < 200; ++turn) {
    const double lag = std::exp(random.uniform(-3, 2));
    const double length = std::exp(random.uniform(-4, 0));
    const double level = std::exp(random.uniform(-40, 5));
    const detail::ReachSteps reach = reach_at(lag, length, level);
    changes += reach == reach_at(1.001 * lag, 1.001 * length, level) ? 0 : 1;
    for (int pair = 0; pair < 50; ++pair) {
      const double squared = std::pow(length * random.uniform(0, 10), 2);
      const double age = std::max(points.least_gap, reach.lag_at(squared));
      left_out += age < infinite ? 1 : 0;
      CHECK(std::exp(-age / lag - squared / (2 * length * length)) / (lag * 2 * std::numbers::pi * length * length) <=
            level);
    }
  }
  CHECK(left_out > 5000);
  CHECK(changes < 40);
}

TEST_CASE("a launch fills the device, unless that would trip a watchdog or pass its memory", "[opencl]") {
  const std::vector<detail::TargetTile> tiles(5000, {.jobs = 2, .sources = 984});
  using detail::cl::LaunchSize;
  CHECK(LaunchSize{1e5, 10, 1e9, 9999}.take_from(tiles) == 100);
  CHECK(LaunchSize{1e5, 2560, 1e9, 9999}.take_from(tiles) == 1280);
  CHECK(LaunchSize{1e5, 2560, 8e5, 9999}.take_from(tiles) == 800);
  CHECK(LaunchSize{1e5, 2560, 1e9, 64}.take_from(tiles) == 32);
  CHECK(LaunchSize{1, 2560, 8, 1}.take_from(tiles) == 1);
  CHECK(LaunchSize{1e9, 2560, 1e9, 99999}.take_from(tiles) == 5000);
}

TEST_CASE("a device's speedup is measured as a power of 4", "[opencl]") {
  const double speedup = detail::cl::measure_speedup(executor_of(OpenCl{}));
  CHECK(speedup >= 1);
  CHECK(std::fmod(std::log2(speedup), 2) == 0);
}
