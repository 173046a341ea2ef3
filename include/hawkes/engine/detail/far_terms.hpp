// The far field of all the terms of a trigger: whether it is worth having, its lists, and its error.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>

#include "hawkes/engine/detail/engine.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/summation/detail/workload.hpp"

namespace hawkes::detail {

/// Calls `visit` with each term's number and what its sums are for, at checked values.
inline void each_far_point(const Engine& engine, Values values,
                           const Function<void(std::size_t, const FarPoint&)>& visit) {
  const double least = engine.state(0, values).least();
  const Vector tilts = engine.tilts(values);
  for (std::size_t k = 0; k < engine.map().triggers.size(); ++k) {
    const ParameterMap::Trigger& trigger = engine.map().triggers[k];
    visit(k, {pick(values, trigger.shape), tilts, engine.floor_for(values[trigger.ratio], least)});
  }
}

inline bool has_far_field(const Engine& engine) {
  for (std::size_t k = 0; k < engine.map().triggers.size(); ++k) {
    if (engine.far_field(k) != nullptr) return true;
  }
  return false;
}

/// Those that exact sums visit in a term that has a far field.
inline double far_pairs(const Engine& engine, std::size_t term, const FarPoint& point) {
  const TriggerKind& kind = engine.recipe().triggers[term];
  if (kind.kernel.far_field == nullptr) return 0;
  return pairs_visited(engine.catalogue(), kind.kernel, kind.linear, engine.settings(), point);
}

/// The same over all the terms.
inline double far_pairs(const Engine& engine, Values values) {
  double pairs = 0;
  each_far_point(engine, values, [&](std::size_t k, const FarPoint& point) { pairs += far_pairs(engine, k, point); });
  return pairs;
}

/// Whether a search that starts at these values should run on far-field sums, though they were not asked for.
inline bool search_far(const Engine& engine, Values values) {
  const SumSettings settings = engine.settings();
  const std::size_t size = engine.catalogue().size;
  const double all = 0.5 * static_cast<double>(size * size * engine.map().triggers.size());
  return settings.worth_far_field(all, size) && settings.worth_far_field(far_pairs(engine, values), size);
}

/// Whether a search should begin at `loose_tolerance`. A kernel in time that has a shape takes many steps, and a tail
/// or a mixture that shortens with the tolerance. One exponential gains too little to pay for a second set of indexes.
inline bool search_loosely(const Engine& engine) {
  const Recipe& recipe = engine.recipe();
  const LikelihoodOptions& options = engine.options();
  return gains_by_loose_sums(recipe.spatial, engine.catalogue().size) && recipe.flexible == nullptr &&
         options.tolerance > 0 && options.tolerance < loose_tolerance / 100 &&
         options.summation != Summation::far_field &&
         ranges::any_of(recipe.triggers, [](const TriggerKind& kind) { return kind.kernel.time.size > 1; });
}

/// As FarField::hold.
inline bool hold_lists(const Engine& engine, Values values, bool closely) {
  bool changed = false;
  if (!has_far_field(engine)) return false;
  each_far_point(engine, values, [&](std::size_t k, const FarPoint& point) {
    FarField* const far = engine.far_field(k);
    if (far == nullptr || values[engine.map().triggers[k].ratio] == 0 || !far->hold(point, closely)) return;
    engine.terms()[1 + k].parts[0]->forget();
    changed = true;
  });
  return changed;
}

inline void release_lists(const Engine& engine) {
  for (std::size_t k = 0; k < engine.map().triggers.size(); ++k) {
    if (FarField* const far = engine.far_field(k)) far->release();
  }
}

/// Empty if every sum meets the tolerance.
inline std::optional<SumError> far_error(const Engine& engine, Values values) {
  if (!has_far_field(engine)) return std::nullopt;
  const List<TermState> terms = engine.states(values);
  SampledErrors errors;
  each_far_point(engine, values, [&](std::size_t k, const FarPoint& point) {
    if (FarField* const far = engine.far_field(k)) errors.add(far->errors(point), terms[1 + k].weight);
  });
  return errors.relative_to([&](Index i) {
    double rate = 0;
    for (const TermState& term : terms) rate += term.rate_at(i);
    return rate;
  });
}

}  // namespace hawkes::detail
