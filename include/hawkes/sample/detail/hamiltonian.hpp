// The no-U-turn moves of one chain, with their warm-up.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/sample/detail/trajectory.hpp"
#include "hawkes/sample/detail/warm_up.hpp"
#include "hawkes/sample/diagnostics.hpp"
#include "hawkes/sample/options.hpp"

namespace hawkes::detail {

/// Each mode has its own step and metric. The first one's metric is the chain's ellipse, which adapts; the others keep
/// their normal approximations.
struct Hamiltonian {
  List<StepSize> steps;  ///< Empty for a chain that makes other moves.
  std::uint64_t most_depth = 0;
  // Over the states of this window that are about the first mode: their number, their sum and products about its
  // centre, and the products of their gradients.
  double seen = 0;
  Vector sums;
  Square products = Square();
  Square slope_products = Square();
  std::vector<Transition> kept;

  explicit operator bool() const { return !steps.empty(); }

  void begin(std::size_t modes, std::size_t size, const SampleOptions& options) {
    // The error in the energy of a normal posterior grows with the fourth power of the step, times the dimension.
    steps.assign(modes, StepSize::from(std::log(0.7) - 0.25 * std::log(static_cast<double>(size))));
    most_depth = options.max_tree_depth;
    forget(size);
  }

  /// Moves `point`. The mode whose metric is used is drawn as one more variable, which the move must then allow for.
  Transition glide(Objective& objective, Expansion& point, const Ellipse& first, const Modes& modes, Random& random,
                   bool warming, const SampleOptions& options) {
    const Vector chances = modes.several() ? modes.membership(point.at).chances : Vector{1};
    const std::size_t mode = Modes::choose(chances, random);
    const MetricRoot metric((mode == 0 ? first : modes.each[mode].ellipse).covariance,
                            is_diagonal(options, point.at.size()));
    StepSize& step = steps[mode];
    Expansion moved = point;
    Transition made = Trajectory(objective, metric, random)
                          .run(moved, std::exp(warming ? step.log_step : step.log_average), most_depth);
    if (warming) step.learn(made.accept_stat, options.target_acceptance);
    if (!modes.several() || random.uniform() * chances[mode] < modes.membership(moved.at).chances[mode])
      point = std::move(moved);
    made.log_density = point.value;
    return made;
  }

  /// After an iteration of warm-up, counted from 1. `home` says that the point is about the first mode.
  void adapt(const Expansion& point, bool home, std::uint64_t iteration, const MetricWindows& windows, Ellipse& ellipse,
             const SampleOptions& options) {
    const std::size_t size = point.at.size();
    if (home && windows.holds(iteration)) {
      const Vector offset = plus(point.at, -1, ellipse.centre);
      ++seen;
      sums = plus(std::move(sums), 1, offset);
      for (std::size_t k = 0; k < size; ++k) {
        for (std::size_t l = 0; l <= k; ++l) {
          products(k, l) += offset[k] * offset[l];
          slope_products(k, l) += point.gradient[k] * point.gradient[l];
        }
      }
    }
    if (!windows.ends_at(iteration) || seen < old_states) return;
    refit(ellipse, is_diagonal(options, size));
    steps[0] = StepSize::from(steps[0].log_average);
    forget(size);
  }

 private:
  /// What the metric so far counts for.
  static constexpr double old_states = 10;

  /// A dense metric costs the square of the dimension in each step, which soon outgrows a cheap gradient.
  static bool is_diagonal(const SampleOptions& options, std::size_t size) {
    return options.metric == Metric::automatic ? size > 300 : options.metric == Metric::diagonal;
  }

  void forget(std::size_t size) {
    seen = 0;
    sums.assign(size, 0);
    products = slope_products = Square(size);
  }

  void refit(Ellipse& ellipse, bool diagonal) const {
    const Square& lower = ellipse.covariance.lower;
    Square draws(lower.size);
    Square gradients = diagonal ? Square(lower.size) : ellipse.covariance.inverse();
    for (std::size_t k = 0; k < lower.size; ++k) {
      for (std::size_t l = diagonal ? k : 0; l <= k; ++l) {
        const double old = dot(lower.row(k, l + 1), lower.row(l, l + 1));
        draws(k, l) = (products(k, l) - sums[k] * sums[l] / seen + old_states * old) / (seen + old_states);
        gradients(k, l) =
            (slope_products(k, l) + old_states * (diagonal ? 1 / old : gradients(k, l))) / (seen + old_states);
      }
    }
    if (auto root = metric_between(std::move(draws), gradients, diagonal))
      ellipse = {plus(ellipse.centre, 1 / seen, sums), std::move(*root)};
  }
};

/// The warnings of Stan's own checks, for chains of equal length that stand one after another.
inline void review_transitions(std::span<const Transition> all, std::size_t chains, std::size_t most_depth,
                               std::vector<Warning>& warnings) {
  const auto divergent = ranges::count_if(all, &Transition::divergent);
  const auto deepest = ranges::count(all, most_depth, &Transition::tree_depth);
  if (divergent > 0)
    warn(warnings, "divergences",
         {divergent, " of ", all.size(),
          " transitions diverged, so the draws may miss a narrow part of the posterior; take shorter steps"},
         {{"target_acceptance", "0.99"}});
  if (deepest > 0)
    warn(warnings, "max-tree-depth",
         {deepest, " of ", all.size(), " transitions reached the greatest tree depth, ", most_depth,
          ", which slows the chains but does not bias them; allow deeper trees, or warm up for longer"},
         most_depth < 20 ? Remedy{{"max_tree_depth", concat({std::min<std::size_t>(most_depth + 2, 20)})}}
                         : Remedy{{"warmup"}});
  const std::size_t length = all.size() / chains;
  for (std::size_t c = 0; c < chains && length >= 50; ++c) {
    Vector energies;
    double changes = 0;
    for (const Transition& each : all.subspan(c * length, length)) {
      changes += energies.empty() ? 0 : std::pow(each.energy - energies.back(), 2) / static_cast<double>(length - 1);
      energies.push_back(each.energy);
    }
    if (!(changes < 0.3 * variance_of(energies))) continue;
    return warn(warnings, "low-bfmi",
                {"chain ", c + 1, " has an E-BFMI of ", format_fixed(changes / variance_of(energies), 2),
                 ", below 0.3, so it explores the tails slowly; take more draws"});
  }
}

}  // namespace hawkes::detail
