// What follows an estimate with a flexible kernel: its warnings, the rates of later events, and parents.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "hawkes/diagnostics/detail/kernel_range.hpp"
#include "hawkes/engine/detail/compose.hpp"
#include "hawkes/engine/detail/engine.hpp"
#include "hawkes/engine/detail/later_sums.hpp"
#include "hawkes/flexible/detail/flexible_part.hpp"
#include "hawkes/flexible/detail/flexible_term.hpp"
#include "hawkes/flexible/detail/peaks.hpp"

namespace hawkes::detail {

inline void review_flexible(Engine& engine, Values values, bool excited, std::vector<Warning>& warnings) {
  const Recipe& recipe = engine.recipe();
  for (const Peak& peak : missed_peaks(engine, values, 5))
    warn(warnings, "missed-peak",
         {"more events follow each other at lags near ", format_number(peak.centre, 3),
          " than the flexible kernel allows, so it blurs or misses a narrow peak there, and its band is too narrow",
          "; if that is a period of the data, add it as a cycle"},
         {{"cycle", format_number(peak.centre, 3)}});
  if (!excited || values[recipe.map.triggers[recipe.flexible_term].ratio] == 0) return;
  for (const bool in_space : {false, true}) {
    if (!(in_space ? recipe.setting.knots.distances : recipe.setting.knots.lags).empty())
      review_flexible_kernel(flexible_marginal(recipe, values, in_space), in_space, recipe.setting,
                             engine.events().precision(), warnings);
  }
  if (const std::size_t kept = flexible_part(engine).sums.kept(); kept < engine.catalogue().size)
    warn(warnings, "sums-not-kept",
         {"the basis sums of ", kept, " of ", engine.catalogue().size, " events fit in ",
          format_number(static_cast<double>(engine.options().basis_bytes) / (1 << 20), 4),
          " MB, so each evaluation makes the others again"},
         {{"basis_memory"}});
}

/// Σ weight_j · (G(end - t_j) - G(start - t_j)), over the windows of the sources.
inline double window_mass(const Distribution& lags, const Points& sources, const Vector& weights) {
  CompensatedSum total;
  for (const Segment& segment : sources.segments) {
    for (std::size_t j = segment.begin; j < segment.end; ++j)
      total += weights[j] *
               (lags.mass_to(segment.end_time - sources.t[j]) - lags.mass_to(segment.start_time - sources.t[j]));
  }
  return total.value();
}

inline void add_later_flexible(const Recipe& recipe, Values values, const Clusters& clusters, const Catalogue& sources,
                               bool places, double floor, const SumSettings& settings, LaterRates& later) {
  const ParameterMap::Trigger& trigger = recipe.map.triggers[recipe.flexible_term];
  const double ratio = values[trigger.ratio];
  if (ratio == 0) return;
  const Bases bases = bases_of(recipe);
  if (places) {
    BasisSums sums(sources, later.targets, bases, pair_weights(recipe, sources), {settings, 0, true, true});
    Positions own = trigger.shape;
    own.insert(own.end(), recipe.map.effects.begin(), recipe.map.effects.end());
    Vector rates(later.targets.size);
    FlexibleStream(sums, pick(values, own), 0, floor / ratio, settings.executor.instructions)
        .all_values(rates.size(), settings.executor, rates.data());
    later.rates = plus(std::move(later.rates), ratio, rates);
  }
  for (std::size_t k = 0, profile = 0; k < clusters.kernels.size(); ++k) {
    const Clusters::Kernel& kernel = clusters.kernels[k];
    if (kernel.term != recipe.flexible_term) continue;
    Vector weights = clusters.tilts(k, sources, settings.executor);
    weights.resize(sources.size);
    for (std::size_t j = 0; j < sources.size; ++j)
      weights[j] = std::exp(weights[j]) * (sources.has_marks() ? clusters.fertility(sources.mark[j]) : 1);
    later.mass += ratio * kernel.share * window_mass(kernel.lag, sources, weights);
    if (places) continue;
    BasisSums sums(sources, later.targets, Bases({recipe.setting.knots.lags}), {}, {settings}, std::move(weights));
    Vector heights = FlexibleShape(bases, pick(values, slope_positions(recipe))).inner_of(profile++);
    for (std::size_t n = 0; n < heights.size(); ++n) heights[n] *= ratio / bases.lags->masses()[n];
    const auto none = sums.prepare({}, 0, 0);
    settings.executor.for_ranges(later.targets.size, 2048, [&](std::size_t begin, std::size_t end) {
      BasisSums::View view;
      Vector rates(end - begin);
      sums.fetch(none, begin, end, view);
      combine_sums(view, heights, 1, settings.executor.instructions, rates.data());
      for (std::size_t i = begin; i < end; ++i) later.rates[i] += rates[i - begin];
    });
  }
}

/// It visits every pair in range.
inline void track_flexible_parents(const Engine& engine, Values values, double floor, std::uint64_t seed,
                                   JetArrays& rows) {
  const Recipe& recipe = engine.recipe();
  const Catalogue& events = engine.catalogue();
  FlexiblePart& part = flexible_part(engine);
  const double reach =
      FlexibleStream(part.sums, pick(values, part.parameters), 0, floor, recipe.executor.instructions).reach();
  const PairFinder finder(events, recipe.spatial, part.sums.range(reach));
  const Clusters clusters = clusters_of(recipe, values);
  const Vector boosts = clusters.boosts(events.covariates);
  const double ratio = values[recipe.map.triggers[recipe.flexible_term].ratio];
  rows.reset({parent_rows - 1, 1}, events.size);
  rows.clear();
  recipe.executor.for_ranges(ratio > 0 ? events.size : 0, 256, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      Random random(seed, i + 1);
      finder.each(events, i, sequence_of(events, i), [&](Index j, double lag, double squared) {
        const double weight =
            (events.has_marks() ? clusters.fertility(events.mark[j]) : 1) * (boosts.empty() ? 1 : boosts[j]) / ratio;
        double own = 0;
        double all = 0;
        for (const Clusters::Brood& brood : clusters.broods[0]) {
          const Clusters::Kernel& kernel = clusters.kernels[brood.kernel];
          const double rate = weight * brood.ratios[0] *
                              std::exp(kernel.lag.log_density(lag) +
                                       (recipe.spatial ? kernel.squared_distance.log_density(squared) : 0));
          all += rate;
          own += kernel.term == recipe.flexible_term ? rate : 0;
        }
        if (random.uniform() * (rows[parent_total][i] += own) < own) rows[drawn][i] = j;
        if (all > rows[likeliest_weight][i]) rows[likeliest_weight][i] = all, rows[likeliest][i] = j;
      });
    }
  });
}

}  // namespace hawkes::detail
