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
#include "hawkes/engine/detail/delays.hpp"
#include "hawkes/engine/detail/scan.hpp"
#include "hawkes/multivariate/detail/search.hpp"

namespace hawkes::detail {

/// Events from all through the data: enough to see the kernel by, and a few hundred for each type.
inline TypedEngine typed_pilot(const TypedEngine& whole) {
  constexpr double tolerance = 1e-4;
  const TypedCatalogue& events = whole.events();
  const std::size_t wanted = 10000 + 400 * events.types();
  if (events.segments.size() == 1 && events.scored > 2 * wanted) {
    if (const auto part = stretches_of(whole.given(), events, 4, wanted / 4, wanted / 16))
      return whole.on(*part, {}, tolerance);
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
  return whole.within(windows, tolerance);
}

/// Takes a few EM steps from each of a ladder of time scales and shapes, and from each peak among the lags. Returns all
/// the values at the promising peaks, the best first.
inline std::vector<Vector> typed_starts(const TypedEngine& whole, const MultivariateFitOptions& options) {
  const TypedEngine pilot = typed_pilot(whole);
  const TypedCatalogue& events = pilot.events();
  const LagFamily& family = lag_family_of(whole.model());
  TypedSearch search(pilot, options);
  const double gap = events.duration / static_cast<double>(events.scored);
  const Vector typical = search.guess(gap);
  if (search.free_kernel().empty()) return {typical};
  std::vector<bool> free(family.parameters.size());
  for (const std::size_t p : search.free_kernel()) free[p] = true;

  const auto kernel_of = [&](const Vector& values) {
    return Vector(values.end() - signed_size(free.size()), values.end());
  };
  const bool thorough = events.scored <= few_events && events.types() <= 12;
  struct Trial {
    Vector values = {};
    double gain = impossible;
  };
  const auto try_kernel = [&](const Vector& kernel) -> Trial {
    Vector values = typical;
    std::copy(kernel.begin(), kernel.end(), values.end() - signed_size(kernel.size()));
    try {
      if (search.may_go_on()) search.begin(std::move(values), thorough ? 6 : 3);
      return search.path.empty() ? Trial{typical}
                                 : Trial{search.best.values, search.path[0] - poisson_log_likelihood(events)};
    } catch (const NumericalError&) {
      return {typical};
    }
  };

  const double longest = thorough ? 2 * events.mean_window()
                                  : std::min(events.mean_window() / 4, 30 * gap * static_cast<double>(events.types()));
  const double shortest = std::min(longest, std::max(gap / 3000, std::min(gap, events.least_gap)));
  constexpr std::array factors{3.5, 0.3};
  std::vector<Trial> peaks;
  for (const Vector& shape : family.reshaped(kernel_of(typical), free, std::span(factors).first(thorough ? 2 : 0))) {
    std::vector<Trial> row;
    for (const double lag : ladder(shortest, longest, thorough ? 2.5 : 5))
      row.push_back(try_kernel(family.scaled(shape, free, lag)));
    for (std::size_t k = 0; k < row.size(); ++k) {
      if ((k == 0 || row[k].gain > row[k - 1].gain) && (k + 1 == row.size() || row[k].gain >= row[k + 1].gain))
        peaks.push_back(row[k]);
    }
  }
  if (family.delayed) {
    for (const Delay& delay : DelayFinder(events, pilot.time_step().step, 1).clearest(thorough ? 8 : 3, longest))
      peaks.push_back(try_kernel(family.nearest(kernel_of(typical), free, delay.shape)));
  }

  Vector losses;
  for (const Trial& peak : peaks) losses.push_back(-peak.gain);
  const std::vector<Index> order = order_of(losses);
  std::vector<Vector> starts;
  for (const Index k : order) {
    const auto alike = [&](const Vector& other) {
      return LagShape::of(family.at(kernel_of(other))).is_near(LagShape::of(family.at(kernel_of(peaks[k].values))));
    };
    const bool wanted = starts.size() < (thorough ? 12 : 3) && is_promising(peaks[k].gain, peaks[order[0]].gain) &&
                        (thorough || std::none_of(starts.begin(), starts.end(), alike));
    if (starts.empty() || wanted) starts.push_back(peaks[k].values);
  }
  return starts;
}

}  // namespace hawkes::detail
