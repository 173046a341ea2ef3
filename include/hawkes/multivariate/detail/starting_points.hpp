// Starting points for a model with many types: one in each basin of the kernel's parameters.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/detail/stretches.hpp"
#include "hawkes/estimation/detail/search/scan.hpp"
#include "hawkes/estimation/detail/starts/delays.hpp"
#include "hawkes/estimation/detail/starts/starts.hpp"
#include "hawkes/multivariate/detail/search.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

/// Events from all through the data: enough to see the kernel by, and a few hundred for each type.
inline std::size_t pilot_size(const TypedCatalogue& events) { return 10000 + 400 * events.types(); }

/// About `wanted` of them.
inline TypedEngine typed_pilot(const TypedEngine& whole, std::size_t wanted) {
  constexpr double tolerance = 1e-4;
  const TypedCatalogue& events = whole.events();
  if (events.scored <= wanted && whole.data().by_recursion()) return whole;
  if (events.segments.size() == 1 && events.scored > 2 * wanted) {
    if (const auto part = stretches_of(whole.data().given, events, 4, wanted / 4, wanted / 16))
      return whole.on(whole.data().on(*part, {}, tolerance));
  }
  // Otherwise whole sequences, unless they are long, taken whenever the pilot has fallen behind its share.
  std::vector<Window> windows;
  std::size_t seen = 0;
  std::size_t taken = 0;
  for (const Segment& segment : events.segments) {
    Window& window = windows.emplace_back(Window{segment.start_time, segment.end_time});
    std::size_t count = segment.end_time > segment.start_time ? segment.end - segment.scored : 0;
    const bool due = taken * events.scored <= seen * wanted;
    seen += count;
    if (count > 2 * wanted && events.t[segment.scored + wanted] > segment.start_time)
      window.end = events.t[segment.scored + (count = wanted)];
    if (!due) window = {-largest_value, -largest_value};
    taken += due ? count : 0;
  }
  return whole.on(whole.data().within(windows, tolerance));
}

/// Whether searches from two kernels would probably end at one maximum, in whatever order their terms are. With
/// `closely`, whether they are the same maximum.
inline bool kernels_alike(const TypedRecipe& recipe, Values first, Values second, bool closely) {
  if (recipe.flexible()) return true;
  const auto shapes = [&](Values kernel) {
    List<LagShape> all;
    for (std::size_t s = 0; s < recipe.terms.size(); ++s) all.push_back(LagShape::of(recipe.lags(kernel, s)));
    ranges::sort(all, {}, &LagShape::median);
    return all;
  };
  return ranges::equal(shapes(first), shapes(second), [&](const LagShape& a, const LagShape& b) {
    return !closely ? a.is_near(b)
                    : std::abs(std::log(a.median / b.median)) < 0.1 * b.spread &&
                          std::abs(std::log(a.spread / b.spread)) < 0.1;
  });
}

/// The shortest and the longest lag that a kernel's scale is sought at.
inline std::array<double, 2> lags_to_try(const TypedCatalogue& events, bool thorough) {
  const double gap = events.duration / static_cast<double>(events.scored);
  const double longest = thorough ? 2 * events.mean_window()
                                  : std::min(events.mean_window() / 4, 30 * gap * static_cast<double>(events.types()));
  return {std::min(longest, std::max(gap / 3000, std::min(gap, events.least_gap))), longest};
}

/// A kernel with every free scale of one term at a lag.
inline Vector with_scale(const TypedRecipe& recipe, Vector kernel, const Parameters& fixed, std::size_t term,
                         double lag) {
  const Positions& own = recipe.terms[term];
  std::vector<bool> free;
  for (const std::size_t p : own) free.push_back(!fixed.contains(recipe.kernel[p].name));
  const Vector scaled = recipe.family(term).scaled(pick(kernel, own), free, lag);
  for (std::size_t n = 0; n < own.size(); ++n) kernel[own[n]] = scaled[n];
  return kernel;
}

/// With places: the kernels at which the linear model would start, on the events of all the types together.
inline std::vector<Vector> pooled_kernels(const TypedData& data, const Parameters& fixed) {
  Parameters given;
  for (const Parameter& parameter : data.recipe.kernel) {
    if (fixed.contains(parameter.name)) given.set(parameter.name, fixed[parameter.name]);
  }
  std::vector<Vector> kernels;
  for (const Parameters& start : named_starts(data.pooled(), given, &Starts::promising)) {
    Vector& kernel = kernels.emplace_back();
    for (const Parameter& parameter : data.recipe.kernel) kernel.push_back(start[parameter.name]);
  }
  return kernels;
}

/// Raises the weights of each term whose kernel is flat over the boundary, so that they explain as many events as they
/// would with a narrow kernel.
inline Vector allowing_for_flat(const TypedEngine& engine, Vector values) {
  const TypedRecipe& recipe = engine.recipe();
  const TypedLayout& layout = engine.layout();
  if (!recipe.linear.spatial || !recipe.linear.setting.boundary) return values;
  const double extent = DataScales(engine.data().pooled()).extent;
  const Vector given = values;
  for (std::size_t s = 0; s < layout.terms; ++s) {
    const double inside =
        flat_share(recipe.squared_distances(layout.kernel(given), s), recipe.linear.setting, extent).value_or(1);
    layout.each_pair([&](Index /*source*/, Index /*target*/, std::size_t a) { values[a + s] = given[a + s] / inside; });
  }
  return values;
}

/// Tries kernels by a few EM steps on a pilot.
class KernelTrials {
 public:
  /// `typical` has the values that each trial starts from.
  KernelTrials(const TypedEngine& pilot, const MultivariateFitOptions& options, Vector typical)
      : pilot_(pilot),
        recipe_(pilot.recipe()),
        options_(options),
        search_(pilot, options),
        typical_(std::move(typical)),
        thorough_(pilot.events().scored <= few_events && pilot.events().types() <= 12),
        range_(lags_to_try(pilot.events(), thorough_)) {}

  /// All the values at the promising peaks, the best first.
  std::vector<Vector> run() {
    if (recipe_.linear.spatial) {
      for (const Vector& kernel : pooled_kernels(pilot_.data(), options_.fixed)) peaks_.push_back(try_kernel(kernel));
    } else {
      recipe_.terms.size() > 1 ? scan_terms() : scan_one();
    }
    const std::size_t most = thorough_ && recipe_.terms.size() == 1 ? 12 : 3;
    const Vector gains = gains_of(peaks_);
    const Positions ranked = best_trials(gains, most, [&](std::size_t a, std::size_t b) {
      return most <= 3 && !recipe_.linear.spatial &&
             kernels_alike(recipe_, kernel_of(peaks_[b].values), kernel_of(peaks_[a].values), false);
    });
    std::vector<Vector> starts;
    for (const std::size_t k : std::span(ranked).first(count_promising(gains, ranked, most)))
      starts.push_back(peaks_[k].values);
    return starts;
  }

 private:
  struct Trial {
    Vector values = {};
    double gain = impossible;
  };

  [[nodiscard]] Vector kernel_of(const Vector& values) const {
    return {values.data() + pilot_.layout().first_kernel, values.data() + values.size()};
  }

  Trial try_kernel(const Vector& kernel) {
    Vector values = typical_;
    ranges::copy(kernel, values.data() + pilot_.layout().first_kernel);
    values = search_.with_fixed(allowing_for_flat(pilot_, std::move(values)));
    try {
      if (!search_.may_go_on()) return {std::move(values)};
      search_.begin(values, thorough_ ? 6 : 3);
      return {search_.best.values, search_.path[0] - poisson_log_likelihood(pilot_.events())};
    } catch (const NumericalError&) {
      return {std::move(values)};
    }
  }

  void add_peaks(const List<Trial>& row) {
    for (const std::size_t k : ladder_peaks(gains_of(row))) peaks_.push_back(row[k]);
  }

  /// From each of a ladder of time scales and shapes, and from each peak among the lags.
  void scan_one() {
    const LagFamily& family = recipe_.family(0);
    std::vector<bool> free;
    for (const Parameter& parameter : recipe_.kernel) free.push_back(!options_.fixed.contains(parameter.name));
    constexpr std::array factors{3.5, 0.3};
    for (const Vector& shape :
         family.reshaped(kernel_of(typical_), free, std::span(factors).first(thorough_ ? 2 : 0))) {
      List<Trial> row;
      for (const double lag : ladder(range_[0], range_[1], thorough_ ? 2.5 : 5))
        row.push_back(try_kernel(family.scaled(shape, free, lag)));
      add_peaks(row);
    }
    if (!family.delayed) return;
    for (const Delay& delay :
         DelayFinder(pilot_.events(), pilot_.data().time_step().step, 1).clearest(thorough_ ? 8 : 3, range_[1]))
      peaks_.push_back(try_kernel(family.nearest(kernel_of(typical_), free, delay.shape)));
  }

  /// The terms begin spread over the lags. Each in turn then tries the whole ladder, beside the others as they stand.
  void scan_terms() {
    const std::size_t terms = recipe_.terms.size();
    Vector kernel = kernel_of(typical_);
    for (std::size_t s = 0; s < terms; ++s) {
      const double along = static_cast<double>(s + 1) / static_cast<double>(terms + 1);
      kernel = with_scale(recipe_, kernel, options_.fixed, s, range_[0] * std::pow(range_[1] / range_[0], along));
    }
    Trial best = peaks_.emplace_back(try_kernel(kernel));
    for (std::size_t s = 0; s < terms; ++s) {
      List<Trial> row;
      for (const double lag : ladder(range_[0], range_[1], thorough_ ? 4 : 10)) {
        kernel = with_scale(recipe_, kernel_of(best.values), options_.fixed, s, lag);
        if (kernel != kernel_of(best.values)) row.push_back(try_kernel(kernel));
      }
      add_peaks(row);
      for (const Trial& trial : row) best = trial.gain > best.gain ? trial : best;
    }
  }

  const TypedEngine& pilot_;
  const TypedRecipe& recipe_;
  const MultivariateFitOptions& options_;
  TypedSearch search_;
  Vector typical_;
  bool thorough_;
  std::array<double, 2> range_;
  List<Trial> peaks_;
};

}  // namespace hawkes::detail
