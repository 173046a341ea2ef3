// Chooses the penalties of a fit with many types on held-out time.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/maxima.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

/// The first three quarters of each window to fit, and the rest to score.
struct TimeSplit {
  static constexpr double training_share = 0.75;

  SharedData training;
  SharedData held_out;

  explicit TimeSplit(const TypedData& whole) : training(part(whole, true)), held_out(part(whole, false)) {}

  [[nodiscard]] bool usable() const { return training->events.scored > 0 && held_out->events.scored > 0; }

  void require_usable(const char* remedy) const {
    if (!usable())
      fail({"a penalty is chosen on the last quarter of the window, which has ", held_out->events.scored,
            " events to the rest's ", training->events.scored, "; ", remedy});
  }

  /// The penalty's bias falls on every weight alike, so fits that are only to be scored need not be exact.
  static MultivariateFitOptions roughly(MultivariateFitOptions options) {
    options.least_gain = std::max(options.least_gain, 1e-2);
    options.max_iterations = std::min<std::size_t>(options.max_iterations, 50);
    return options;
  }

  /// A background's shape is carried over only if it repeats. Otherwise it is fitted to the held-out events alone, as
  /// the same for every penalty.
  [[nodiscard]] double score(const SharedLayout& layout, Vector values) const {
    const TypedEngine later(held_out, layout);
    const Setting& setting = held_out->recipe.linear.setting;
    const double span = training->events.latest_end() - training->events.earliest_start();
    const bool repeats = !setting.trend && !setting.periods &&
                         ranges::all_of(setting.cycles, [&](const Cycle& cycle) { return cycle.period < span; });
    if (!repeats) refit_backgrounds(later, values);
    // A type that was too rare to show in the training time must still be possible.
    for (std::size_t k = 0; k < layout->types() && !layout->tied_backgrounds; ++k) {
      double& level = values[layout->level(k)];
      if (!training->recipe.shaped() || level == 0) level = std::max(level, 0.1 / training->events.duration);
    }
    const double value = later.expand(std::move(values), {}).value;
    return std::isfinite(value) ? value : impossible;
  }

 private:
  static SharedData part(const TypedData& whole, bool first) {
    std::vector<Window> windows;
    for (const Segment& segment : whole.events.segments) {
      const double cut = segment.start_time + training_share * (segment.end_time - segment.start_time);
      windows.push_back(first ? Window{segment.start_time, cut}
                              : Window{std::min(std::nextafter(cut, infinity), segment.end_time), segment.end_time});
    }
    return whole.within(windows, whole.options.tolerance);
  }

  /// The shapes of the backgrounds alone, with levels from a few steps of EM.
  void refit_backgrounds(const TypedEngine& later, Vector& values) const {
    const TypedLayout& layout = later.layout();
    if (!alone_.layout) alone_ = {later.shared_layout(), backgrounds_alone(later).first};
    layout.copy_backgrounds(*alone_.layout, alone_.values, values);
    for (int step = 0; step < 8; ++step) {
      const TypedExpansion at = later.expand(values, {.order = 1, .kernel = false});
      for (std::size_t a = 0; a < layout.size() && std::isfinite(at.value); ++a) {
        if (layout.slots[a].role == TypedLayout::Role::level)
          values[a] *= std::max(0.0, 1 + at.gradient[a] / at.exposures[a]);
      }
    }
  }

  mutable TypedPoint alone_;
};

/// The maximum with no penalty, over the pairs that `survives(position of the first weight)` keeps, and any that has a
/// fixed weight.
inline TypedMaxima refit_pairs(const TypedEngine& engine, MultivariateFitOptions options, Values values,
                               const Function<bool(std::size_t)>& survives = {}) {
  const TypedLayout& layout = engine.layout();
  const FixedValues fixed(engine.recipe(), layout, options.fixed);
  const TypedEngine kept = engine.over(layout.columns_where(
      [&](std::size_t a) { return fixed.has_pair(a) || (survives ? survives(a) : layout.total(values, a) > 0); }));
  options.l1 = 0;
  return climb_types(kept, options, {kept.layout().taken_from(layout, values)}, 0);
}

/// The same, and then again without the pairs that are under three standard errors. One penalty is a lower bar for a
/// busy source than for a quiet one, so it lets through many that this does not.
inline TypedMaxima refit_firm_pairs(const TypedEngine& engine, const MultivariateFitOptions& options, Values values,
                                    const Function<bool(std::size_t)>& survives = {}) {
  TypedMaxima found = refit_pairs(engine, options, values, survives);
  if (found.status == FitStatus::cancelled) return found;
  TypedEngine kept(engine.shared_data(), found.layout);
  kept.roughness = engine.roughness;
  const TypedSearch search(kept, options);
  const Vector errors = ArrowModel(kept, found.best, 0, search.fixed()).standard_errors().totals;
  Vector start = found.best.values;
  // A pair that goes may have been all that explained some event.
  const Vector even = search.guess(1);
  for (std::size_t k = 0; k < found.layout->types(); ++k) {
    const std::size_t a = found.layout->level(k);
    start[a] = std::max(start[a], 0.02 * even[a]);
  }
  return refit_pairs(kept, options, search.with_fixed(start),
                     [&](std::size_t a) { return found.layout->total(start, a) > 3 * errors[a]; });
}

struct PenaltyTrial {
  double l1;
  TypedPoint point;
  double score;
  bool refitted = false;  ///< Whether the score is that of a refit.

  [[nodiscard]] bool has_weights() const {
    for (std::size_t a = 0; a < point.values.size(); ++a) {
      if (point.layout->slots[a].role == TypedLayout::Role::weight && point.values[a] > 0) return true;
    }
    return false;
  }
};

/// Scores within a nat of the best cannot be told apart, and the largest such penalty gives the fewest false edges.
inline const PenaltyTrial& sparsest_of_best(const List<PenaltyTrial>& tried) {
  const PenaltyTrial* chosen = &*ranges::max_element(tried, {}, &PenaltyTrial::score);
  const double best = chosen->score;
  for (const PenaltyTrial& each : tried) chosen = each.score >= best - 1 && each.l1 > chosen->l1 ? &each : chosen;
  return *chosen;
}

/// Noise in the gradient, which the penalty must outweigh, grows as the root of the time.
inline double penalty_for_whole(double l1) { return l1 / std::sqrt(TimeSplit::training_share); }

/// Over all the pairs of an engine, among penalties a factor of two apart.
inline double choose_l1(const TypedEngine& whole, const MultivariateFitOptions& given) {
  const TimeSplit split(whole.data());
  split.require_usable("give the penalty as a number");
  const TypedEngine training = whole.on(split.training);
  MultivariateFitOptions options = TimeSplit::roughly(given);
  bool cancelled = false;
  // From `start`, or with none from a search over the kernel.
  const auto fit = [&](double l1, const Vector& start) {
    options.l1 = l1;
    const TypedMaxima found =
        climb_types(training, options, start.empty() ? kernel_starts(training, options) : std::vector<Vector>{start},
                    start.empty() ? 2 : 0);
    cancelled = found.status == FitStatus::cancelled;
    const TypedMaxima& scored = options.refit ? refit_firm_pairs(training, options, found.best.values) : found;
    return PenaltyTrial{l1, {found.layout, found.best.values}, split.score(scored.layout, scored.best.values)};
  };
  // That noise is about the root of one type's count.
  const TypedCatalogue& events = training.events();
  const PenaltyTrial middle =
      fit(std::sqrt(static_cast<double>(events.scored) / static_cast<double>(events.types())), {});
  List<PenaltyTrial> tried{middle};
  for (const double factor : {2.0, 0.5}) {
    PenaltyTrial last = middle;
    double best = middle.score;
    // The scores are noisy, so each walk goes two steps past its best.
    for (int step = 0, worse = 0; step < 8 && worse < 2 && !cancelled && (factor < 1 || last.has_weights()); ++step) {
      last = tried.emplace_back(fit(factor * last.l1, last.has_weights() ? last.point.values : Vector{}));
      worse = last.score < best - 1e-2 ? worse + 1 : 0;
      best = std::max(best, last.score);
    }
  }
  return penalty_for_whole(sparsest_of_best(tried).l1);
}

/// For flexible kernels. A first fit in which every pair has nearly the common shape gives the pairs their sizes.
inline PairRoughness choose_roughness(TypedEngine whole, const MultivariateFitOptions& given) {
  const TypedRecipe& recipe = whole.recipe();
  const auto basis = pair_basis(recipe);
  const Parameters& pooled = recipe.linear.setting.rough_fit;
  Vector common(basis->size(), 1);
  if (!pooled.empty()) {
    const Distribution lags = recipe.linear.lags(ordered_values(recipe.linear.map.all, pooled), 0);
    for (std::size_t s = 0; s < common.size(); ++s)
      common[s] = 1e-3 + (lags.mass_to(basis->knots()[s + 3]) - lags.mass_to(basis->knots()[s])) / 3;
  }
  const double typical = static_cast<double>(whole.layout().types()) /
                         static_cast<double>(std::max<std::size_t>(1, whole.layout().pairs()));
  whole.roughness = {plus(Vector(common.size()), 1 / std::accumulate(common.begin(), common.end(), 0.0), common), 0.03,
                     0.5 * typical};
  const MultivariateFitOptions options = TimeSplit::roughly(given);
  const TimeSplit split(whole.data());
  split.require_usable("flexible kernels need events in both");
  TypedEngine training = whole.on(split.training);
  TypedMaxima found = climb_types(training, options, kernel_starts(training, options), 0);
  PairRoughness best = *whole.roughness;
  best.least = 0.05 * typical;
  best.sizes = {found.layout, found.best.values};
  double best_score = impossible;
  for (const double step : {0.03, 0.1, 0.3, 1.0, 3.0, 10.0}) {
    training.roughness = best;
    training.roughness->step = step;
    found = climb_types(training, options, {found.best.values}, 0);
    const double score = split.score(found.layout, found.best.values);
    if (found.status == FitStatus::cancelled || score < best_score - 10) break;
    if (score > best_score) best.step = step, best_score = score;
  }
  return best;
}

}  // namespace hawkes::detail
