// The definitions behind linear/cost.hpp.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>

#include "hawkes/engine/detail/engine.hpp"
#include "hawkes/linear/cost.hpp"
#include "hawkes/summation/detail/workload.hpp"

namespace hawkes::detail {

/// The values of a term's kernel. Those that are not known get short scales, which leave out the most pairs.
inline Vector hopeful_shape(const Recipe& recipe, std::size_t term, const Catalogue& events, const Parameters& known) {
  const auto size = static_cast<double>(events.size);
  const double diameter = std::sqrt(Extent(events).squared_diameter);
  Vector shape;
  for (const std::size_t k : recipe.map.triggers[term].shape) {
    const Parameter& parameter = recipe.map.all[k];
    const double value = known.contains(parameter.name)                      ? known[parameter.name]
                         : shape.size() == recipe.triggers[term].lags.cutoff ? events.mean_window() / 4
                         : parameter.unit == Unit::time                      ? events.duration / size
                         : parameter.unit == Unit::rate                      ? size / events.duration
                         : parameter.unit == Unit::length                    ? std::max(1e-3 * diameter, 1e-100)
                                                                             : parameter.typical;
    check_value(parameter, value);
    shape.push_back(value);
  }
  return shape;
}

/// On one thread, over the first few hundred events.
inline double seconds_for_pair(const Points& events, PairKernel kernel, Values shape, int order, InstructionSet set) {
  kernel.tilted = false;
  const BlockSum block(kernel, shape, {Request::derivatives, order}, set);
  Buffer work = block.workspace();
  block.clear(work);
  Targets targets;
  load_targets(targets, sources_of(events), {events.size - 1}, 1);
  const std::size_t count = std::min<std::size_t>(events.size, 512);
  double least = infinity;
  for (int trial = 0; trial < 16; ++trial) {
    const auto start = std::chrono::steady_clock::now();
    block.add(targets, sources_of(events).rows(0, count), work);
    least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return least / static_cast<double>(count * lanes);
}

HAWKES_API SumCost cost_of_sums(const Recipe& recipe, const Events& events, const Parameters& known,
                                const LikelihoodOptions& options, const Executor& executor) {
  const SumSettings settings{options.tolerance, options.summation, executor};
  SumCost cost;
  std::optional<Catalogue> catalogue;
  for (std::size_t k = 0; k < recipe.triggers.size() && !events.empty(); ++k) {
    const TriggerKind& kind = recipe.triggers[k];
    if (kind.flexible != nullptr || is_linear(kind.kernel, kind.linear, settings)) continue;
    if (!catalogue) {
      catalogue.emplace(recipe.form().arrange(events, options.window, options.condition_on_first));
      if (recipe.spatial) catalogue->add_places(events);
    }
    if (catalogue->size == 0) break;
    const Vector shape = hopeful_shape(recipe, k, *catalogue, known);
    const double area = recipe.spatial ? Extent(*catalogue).squared_diameter / 2 : 1;
    const std::string& ratio = recipe.map.all[recipe.map.triggers[k].ratio].name;
    const double mean_rate = static_cast<double>(catalogue->size) / (catalogue->duration * std::max(area, 1e-200));
    const double floor =
        trigger_floor(std::max(known.contains(ratio) ? known[ratio] : 1, 1.0), mean_rate, recipe.triggers.size());
    const double pairs = pairs_visited(*catalogue, kind.kernel, kind.linear, settings, {shape, {}, floor});
    const double each = pairs / static_cast<double>(static_cast<std::size_t>(executor.threads) * executor.team.size);
    cost.pairs += pairs;
    cost.far_pairs += has_far_sums(*catalogue, kind.kernel, shape) ? pairs : 0;
    cost.value_seconds += each * seconds_for_pair(*catalogue, kind.kernel, shape, 0, executor.instructions);
    cost.hessian_seconds += each * seconds_for_pair(*catalogue, kind.kernel, shape, 2, executor.instructions);
  }
  cost.searches_far = catalogue && settings.worth_far_field(cost.far_pairs, catalogue->size);
  cost.ends_exactly = !cost.searches_far || settings.affords(cost.far_pairs);
  return cost;
}

}  // namespace hawkes::detail
