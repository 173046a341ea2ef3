// What a map, a boundary, a cycle and covariates add to an evaluation of the paper's model.
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "catalogue.hpp"

namespace bench {
namespace {

/// A ragged coast of 5,000 corners. It runs through the outer events, so that towns lie on it.
Boundary ragged_coast(const Events& events) {
  const auto range = [](std::span<const double> values) {
    const std::vector<double> ordered = detail::sorted(values);
    return std::array{detail::quantile(ordered, 0.002), detail::quantile(ordered, 0.998)};
  };
  const auto [x0, x1] = range(events.x());
  const auto [y0, y1] = range(events.y());
  Polygon coast;
  for (int k = 0; k < 5000; ++k) {
    const double angle = 2 * std::numbers::pi * k / 5000;
    const double radius = (1 + 0.04 * std::sin(23 * angle) + 0.01 * std::sin(310 * angle)) /
                          std::pow(std::pow(std::cos(angle), 8) + std::pow(std::sin(angle), 8), 0.125);
    coast.outer.push_back(
        {(x0 + x1 + (x1 - x0) * radius * std::cos(angle)) / 2, (y0 + y1 + (y1 - y0) * radius * std::sin(angle)) / 2});
  }
  return Boundary({coast});
}

/// The paper's model takes turns with it on the events that it keeps, so that both meet the same noise.
void time_setting(benchmark::State& state, const ModelChoice& choice, const Events& all) {
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (!choice.boundary || choice.boundary->contains(all.x()[i], all.y()[i])) kept.push_back(i);
  }
  const Events events = all.with_covariate({"latitude", {all.y().begin(), all.y().end()}}).select(kept);
  const AnyModel model = make_model(choice);
  const Parameters known = paper_values().with({{"background_rate", 100}});
  Parameters values;
  for (const Parameter& parameter : model.parameters())
    values.set(parameter.name, known.contains(parameter.name) ? known[parameter.name] : 0.01);
  const Likelihood paper(paper_model(), events, {.area = area});
  (void)paper(paper_values());
  std::optional<Likelihood> own;
  state.counters["setup_s"] = seconds_of(
      [&] { (void)own.emplace(model, events, LikelihoodOptions{.area = area, .map_fixed = values})(values); });
  Random random(1);
  std::array<double, 2> totals{};
  while (state.KeepRunning()) {
    totals[0] += seconds_of([&] { benchmark::DoNotOptimize(paper(nudged(paper_values(), random))); });
    const double seconds = seconds_of([&] { benchmark::DoNotOptimize((*own)(nudged(values, random))); });
    state.SetIterationTime(seconds);
    totals[1] += seconds;
  }
  state.counters["x_paper"] = totals[1] / totals[0];
  state.counters["events"] = static_cast<double>(events.size());
}

}  // namespace

void add_regions(const std::optional<Events>& own) {
  const auto add_one = [&](const std::string& name, const std::function<void(ModelChoice&, const Events&)>& change) {
    add("regions/" + name, [=](benchmark::State& state) {
      const Events events = own ? *own : country(412376);
      ModelChoice choice{"smooth-time", "exponential", "gaussian"};
      change(choice, events);
      time_setting(state, choice, events);
    })->Iterations(30);
  };
  add_one("map", [](ModelChoice& choice, const Events& /*events*/) { choice.background = "map"; });
  add_one("boundary", [](ModelChoice& choice, const Events& events) { choice.boundary = ragged_coast(events); });
  add_one("map,year,trend,boundary", [](ModelChoice& choice, const Events& events) {
    choice = {"map", "exponential", "gaussian", {}, {}, {{365.25 / 7, 4}}, Trend{}, {}, {}, ragged_coast(events)};
  });
  add_one("productivity", [](ModelChoice& choice, const Events& /*events*/) { choice.productivity = {{"latitude"}}; });
}

}  // namespace bench
