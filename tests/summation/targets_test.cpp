// Sums over sources at other points.
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numbers>
#include <set>
#include <string>
#include <vector>

#include <hawkes/engine/detail/engine.hpp>

#include "support/cases.hpp"

TEST_CASE("a sum at targets that are not its sources agrees with a plain loop, by every method") {
  std::set<std::string> methods;
  for (const bool placed : {false, true}) {
    // Whole times tie some targets to sources, which must then not count.
    const auto points_of = [&](const Events& events) {
      auto points = std::make_shared<detail::Catalogue>(events, Window{0, 100});
      if (placed) points->add_places(events);
      return points;
    };
    const auto sources = points_of(untidy_events(6000, 1));
    const auto targets = points_of(untidy_events(1500, 2));
    const detail::TriggerKind kind =
        detail::recipe_in(*family_of(make_model({.spatial = placed ? "gaussian" : "none"}))).triggers[0];
    for (const std::array<double, 2>& scales : {std::array{0.05, 0.05}, std::array{30.0, 1.0}}) {
      std::vector<double> expected(targets->size);
      for (std::size_t i = 0; i < targets->size; ++i) {
        for (std::size_t j = 0; j < sources->size && sources->t[j] < targets->t[i]; ++j) {
          const double variance = scales[1] * scales[1];
          const double r2 =
              placed ? std::pow(targets->x[i] - sources->x[j], 2) + std::pow(targets->y[i] - sources->y[j], 2) : 0;
          expected[i] += std::exp((sources->t[j] - targets->t[i]) / scales[0] - r2 / (2 * variance)) / scales[0] /
                         (placed ? 2 * std::numbers::pi * variance : 1);
        }
      }
      for (const detail::SumSettings& settings :
           {detail::SumSettings{1e-9, Summation::automatic, executor_of(two_threads())},
            {1e-9, Summation::neighbours, executor_of(Serial{})},
            {0, Summation::automatic, executor_of(Serial{})}}) {
        constexpr double floor = 1e-3;
        detail::JetArrays found;
        const detail::SumReport report = detail::KernelSum(sources, targets, kind.kernel, kind.linear, settings)
                                             .sum(std::span(scales).first(placed ? 2 : 1), {}, floor, found);
        for (const MethodUse& use : report.methods) methods.insert(use.method);
        Worst worst;
        for (std::size_t i = 0; i < targets->size; ++i)
          worst.add(std::abs(found[0][i] - expected[i]) / (floor + expected[i]));
        CHECK(worst.value() < settings.tolerance + 1e-12);
      }
    }
  }
  CHECK(methods == std::set<std::string>{"all-pairs", "lattice", "neighbours", "recursion"});
}
