// Simulations, forecasts and kernel curves at the extreme values that doubtful fits give.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <string>
#include <vector>

#include <hawkes/process/detail/offspring.hpp>

#include "support/cases.hpp"
#include "support/regions.hpp"
#include "support/types.hpp"

namespace {

/// The count of a path inside the coast, the children of its history and of its new events, and their distances.
using PathSummary = std::array<Average, 5>;

void add_summary(const Simulation& path, const Events& history, PathSummary& summary) {
  std::array<double, 5> values{};
  for (std::size_t i = 0; i < path.events.size(); ++i) {
    if (!on_land(path.events.x()[i], path.events.y()[i])) continue;
    ++values[0];
    const bool old = path.history_parent[i] >= 0;
    if (!old && path.parent[i] < 0) continue;
    const Events& from = old ? history : path.events;
    const auto j = static_cast<std::size_t>(old ? path.history_parent[i] : path.parent[i]);
    ++values[old ? 1 : 2];
    values[old ? 3 : 4] += std::hypot(path.events.x()[i] - from.x()[j], path.events.y()[i] - from.y()[j]);
  }
  for (std::size_t k = 0; k < values.size(); ++k) summary[k].add(values[k]);
}

/// The plain method, which draws every child over the whole plane and drops those outside the coast.
Simulation plain_path(const detail::Clusters& clusters, const Events& history, Random& random) {
  std::array<std::vector<double>, 4> columns;  // time, x, y and mark
  Simulation path;
  const auto add = [&](const std::array<double, 4>& event, std::int32_t parent, std::int32_t history_parent) {
    if (!(event[0] > 0 && event[0] <= 2 && on_land(event[1], event[2]))) return;
    for (std::size_t k = 0; k < 4; ++k) columns[k].push_back(event[k]);
    path.parent.push_back(parent);
    path.history_parent.push_back(history_parent);
  };
  const auto breed = [&](std::array<double, 4> event, std::int32_t parent, std::int32_t history_parent) {
    for (auto n = random.poisson(clusters.broods[0][0].ratio()); n > 0; --n) {
      const double radius = std::sqrt(clusters.stretch(event[3]) * clusters.kernels[0].squared_distance.draw(random));
      const double angle = random.uniform(0, 2 * std::numbers::pi);
      add({event[0] + clusters.kernels[0].lag.draw(random), event[1] + radius * std::cos(angle),
           event[2] + radius * std::sin(angle), random.uniform(0, 2)},
          parent, history_parent);
    }
  };
  for (auto n = random.poisson(2.0 * 120 / 93); n > 0; --n)
    add({random.uniform(0, 2), random.uniform(0, 12), random.uniform(0, 10), random.uniform(0, 2)}, -1, -1);
  for (std::size_t j = 0; j < history.size(); ++j)
    breed({history.time()[j], history.x()[j], history.y()[j], history.marks()[j]}, -1, static_cast<std::int32_t>(j));
  for (std::size_t j = 0; j < columns[0].size(); ++j)
    breed({columns[0][j], columns[1][j], columns[2][j], columns[3][j]}, static_cast<std::int32_t>(j), -1);
  path.events = Events(columns[0], columns[1], columns[2]);
  return path;
}

}  // namespace

TEST_CASE("the offspring of a wide kernel that are drawn inside a boundary have the plain method's law",
          "[degenerate]") {
  const Events history = Events({-0.2, -0.2, 0}, {0.1, 11.5, 5}, {0.1, 1, 5}).with_marks({0, 2, 1});
  struct Row {
    std::string spatial;
    Parameters values;
    bool has_bound;
  };
  // In the first, only parents with large marks are wide. In the last, the density falls steeply within the boundary.
  for (const Row& row :
       {Row{"gaussian", {{"space_scale", 8}, {"branching_ratio", 8}}, true},
        Row{"gaussian", {{"space_scale", 30}, {"branching_ratio", 90}}, false},
        Row{"power-law", {{"space_scale", 1}, {"space_shape", 0.015}, {"branching_ratio", 20}}, true},
        Row{"power-law", {{"space_scale", 4}, {"space_shape", 0.04}, {"branching_ratio", 25}}, true}}) {
    INFO(row.spatial << " at " << row.values["space_scale"]);
    const AnyModel model = make_model({.spatial = row.spatial, .marks = {false, true, 0.0}, .boundary = coast()});
    detail::Clusters clusters =
        process_of(model, row.values.with({{"background_rate", 1}, {"time_scale", 0.5}, {"mark_spread", 0.8}}));
    if (!row.has_bound) clusters.kernels[0].squared_distance.log_tail_bound = {};
    REQUIRE(detail::InsideEnvelope(clusters, clusters.kernels[0]).is_wide(clusters.stretch(1.5)));
    const auto process = detail::as_process(clusters);
    SimulateOptions options{.end = 2, .history = history, .marks = [](Random& random) { return random.uniform(0, 2); }};
    PathSummary plain;
    PathSummary branched;
    PathSummary thinned;
    Random random(1);
    for (options.seed = 1; options.seed <= 2000; ++options.seed) {
      add_summary(plain_path(clusters, history, random), history, plain);
      add_summary(detail::simulate_clusters(clusters, options, {}), history, branched);
      add_summary(detail::thin(*process, options), history, thinned);
    }
    for (std::size_t k = 0; k < plain.size(); ++k) {
      INFO("statistic " << k << " is " << plain[k].mean());
      CHECK(branched[k].distance(plain[k]) < 4);
      CHECK(thinned[k].distance(plain[k]) < 4);
    }
  }
}

TEST_CASE("a ratio of millions is forecast at the cost of its offspring inside the boundary", "[degenerate]") {
  // Half a child lands inside for each parent, so the counts are those of a model in time alone.
  constexpr double scale = 3e4;
  const Events history({0.9, 1}, {1, 9}, {0.001, 0.002});
  const ForecastOptions options{.horizon = 7, .paths = 1000, .max_events = 200};
  const Forecast in_time = forecast(temporal_model, temporal_truth(), history, options);
  const auto like_time_alone = within_errors(in_time.total.mean(), 4, in_time.total.sd() / std::sqrt(500.0));
  for (const Boundary& boundary : {coast(), Boundary(Rectangle{0, 10, 0, 0.003})}) {
    const double ratio = 0.5 * 2 * std::numbers::pi * scale * scale / boundary.area();
    const Parameters values = temporal_truth().with({{"branching_ratio", ratio}, {"space_scale", scale}});
    CHECK_THAT(forecast(spatial_model.within(boundary), values, history, options).total.mean(), like_time_alone);
    const Fitted typed(MultivariateModel(make_model({.spatial = "gaussian", .boundary = boundary})),
                       {{"background_rate_0", 0.5},
                        {"background_rate_1", 0.5},
                        {"weight_0_0", 0},
                        {"weight_0_1", ratio},
                        {"weight_1_0", ratio},
                        {"weight_1_1", 0},
                        {"time_scale", 0.4},
                        {"space_scale", scale}},
                       history.with_types({{"a", "b"}, {0, 1}}));
    CHECK_THAT(forecast(typed, options).total.mean(), like_time_alone);
    CHECK_ERROR(
        NumericalError, "limit of 200",
        forecast(spatial_model.within(boundary), values.with({{"branching_ratio", 20 * ratio}}), history, options));
  }
}

TEST_CASE("a kernel whose parameters have no errors gets its curve, with a band from 0 to infinity", "[degenerate]") {
  const Likelihood likelihood(spatial_model, spatial_events(60));
  const Fit sound = maximum_likelihood(likelihood);
  const auto check = [&](const Fit& fit, bool time_is_bounded) {
    const std::vector<KernelBand> bands = kernel_bands({likelihood, fit});
    CHECK((all_finite(bands[0].density) && all_finite(bands[1].density)));
    CHECK(all_finite(bands[0].upper) == time_is_bounded);
    CHECK((bands[1].lower[9] == 0 && bands[1].upper[9] == infinite));
  };
  // The posterior mode keeps a variance for a scale that has collapsed.
  for (const Condition condition : {Condition::collapsed, Condition::flat, Condition::estimated}) {
    Fit fit = sound;
    REQUIRE(fit.estimates.back().name == "space_scale");
    fit.estimates.back().condition = condition;
    fit.estimates.back().standard_error = infinite;
    check(fit, true);
  }
  Fit without = sound;
  without.covariance.resize(0, 0);
  check(without, false);
}

TEST_CASE("a kernel of an extreme scale gets a curve or a clear error", "[degenerate]") {
  const auto bands_at = [](const std::string& spatial, const Parameters& values) {
    return kernel_bands(Fitted(make_model({.spatial = spatial}), temporal_truth().with(values)));
  };
  const KernelBand band = bands_at("gaussian", {{"space_scale", 1e-120}})[1];
  CHECK((band.at.size() == 400 && never_falls(band.at) && all_finite(band.density) && band.density[0] > 0));
  CHECK_ERROR(NumericalError, "has no curve", bands_at("power-law", {{"space_scale", 1e-9}, {"space_shape", 1e-9}}));
  CHECK_ERROR(NumericalError, "has no curve", bands_at("gaussian", {{"space_scale", 1e-200}}));
  const Fitted typed(make_multivariate_model("power-law"),
                     {{"background_rate_0", 1}, {"weight_0_0", 0.5}, {"time_scale", 1}, {"time_shape", 1e-9}});
  const PairCurve curve = pair_curves(typed).at(0);
  CHECK((never_falls(curve.lag) && all_finite(curve.rate)));
}

TEST_CASE("a grid that is too large names the limits of its uses", "[degenerate]") {
  CHECK_ERROR(InvalidInput, "1 to 250000 cells", GridBackground(ten_by_ten, 4000, 4000));
  CHECK_ERROR(InvalidInput, "a forecast from 1 to 1000000", Grid(ten_by_ten, 20000000, 1));
}
