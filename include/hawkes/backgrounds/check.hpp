// Checks that the members of a background policy agree with each other.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "hawkes/backgrounds/concepts.hpp"
#include "hawkes/kernels/detail/agreement.hpp"

namespace hawkes {

namespace detail {

/// Compares `rate` with the slope of `cumulative`, at times from 0.02 to 50.
template <FormulaBackground B>
Agreement compare_background(const B& background, Values values) {
  return unless_thrown([&]() -> Agreement {
    const auto rate = call<Rate>(background, values.data());
    const auto cumulative = call<Cumulative>(background, values.data());
    bool defined = false;
    for (int step = 0; step < 20; ++step) {
      const double t = 0.0217 * std::pow(1.5, step);
      const double total = cumulative(t);
      defined = defined || (std::isfinite(total) && std::isfinite(rate(t)));
      if (double found = 0; differs_from_slope(rate, cumulative, t, t / 4, 1e-6 * std::abs(total), found))
        return {true, concat({"`rate` is ", format_number(rate(t), 4), " at a time of ", format_number(t, 4),
                              ", but the slope of `cumulative` is ", format_number(found, 4)})};
    }
    // With absolute times only differences of `cumulative` are taken.
    constexpr bool absolute = requires { requires B::absolute_time; };
    if (const double first = cumulative(0.0); !absolute && std::abs(first) > 1e-9 + 1e-6 * std::abs(cumulative(1.0)))
      return {true, concat({"`cumulative` must be 0 at a time of 0, but is ", format_number(first, 4)})};
    return {defined};
  });
}

/// Compares `density` with the share of the draws that fall in a box about their middle. Each of the two means below is
/// at most 1 for any correct policy, however narrow its peaks, and the limit is over six standard errors above that.
template <PlaceFactor B>
void compare_places(const B& map) {
  constexpr std::size_t count = 1000;
  constexpr double cap = 4;
  Random random(1);
  std::array<std::vector<double>, 2> first;
  for (std::size_t n = 0; n < count / 10; ++n) {
    const std::array<double, 2> place = map.draw(random);
    if (!std::isfinite(place[0] + place[1]))
      fail({"the background ", in_quotes(B::name), " drew the place ", place[0], ", ", place[1]});
    for (std::size_t axis = 0; axis < 2; ++axis)
      first[axis].insert(std::lower_bound(first[axis].begin(), first[axis].end(), place[axis]), place[axis]);
  }
  const std::array low{first[0][5], first[1][5]};
  const std::array high{first[0][94], first[1][94]};
  std::vector<double> drawn;  // the density at the draws in the box
  for (std::size_t n = 0; n < count; ++n) {
    const std::array<double, 2> place = map.draw(random);
    if (place[0] > low[0] && place[0] < high[0] && place[1] > low[1] && place[1] < high[1])
      drawn.push_back(map.density(place[0], place[1]));
  }
  if (drawn.size() < count / 2) return;
  const auto inside = static_cast<double>(drawn.size());
  const double even = inside / count / ((high[0] - low[0]) * (high[1] - low[1]));
  double too_low = 0;
  double too_high = 0;
  for (const double density : drawn) {
    too_low += std::min(even / density, cap) / inside;
    const double x = random.uniform(low[0], high[0]);
    too_high += std::min(map.density(x, random.uniform(low[1], high[1])) / even, cap) / inside;
  }
  if (too_low > 1.45 || too_high > 1.45)
    fail({"the background ", in_quotes(B::name), " contradicts itself: `density` is about ",
          format_number(too_high > 1.45 ? too_high : 1 / too_low, 2),
          " times the density of the places that `draw` gives; it must integrate to 1 over the plane"});
}

template <FormulaBackground B>
bool compare_background_on_trials(const B& background) {
  return compare_on_trials("background", background, 1,
                           [&](Values values) { return compare_background(background, values); });
}

/// For a TimeFactor or a PlaceFactor that goes into a model. It does nothing for a built-in one.
template <Background B>
void check_own_background([[maybe_unused]] const B& background, [[maybe_unused]] bool for_likelihood) {
  if constexpr (!Trusted<B> && FormulaBackground<B>) {
    check_when_due<B>(for_likelihood, [&] { compare_background_on_trials(background); });
  } else if constexpr (!Trusted<B> && PlaceFactor<B>) {
    check_when_due<B>(for_likelihood, [&] { compare_places(background); });
  }
}

}  // namespace detail

/// Checks that `rate` is the slope of `cumulative` to 0.1%, at these values of all the parameters and at times up to
/// 50. Throws InvalidInput, which names a time at which they differ.
template <FormulaBackground B>
void check_background(const B& background, const Parameters& values) {
  const std::vector<double> ordered = detail::ordered_values(background.parameters(), values);
  const detail::Agreement found = detail::compare_background(background, ordered);
  if (!found.fault.empty()) detail::refuse_policy("background", background, ordered, found.fault);
  if (!found.defined)
    detail::fail({"the background ", detail::in_quotes(B::name), " has no finite `rate` or `cumulative` with ",
                  detail::describe_values(background.parameters(), ordered)});
}

/// The same at values about the typical ones, of which one set must agree. A model makes this check of a user's factor.
template <FormulaBackground B>
void check_background(const B& background) {
  if (!detail::compare_background_on_trials(background))
    detail::fail({"the background ", detail::in_quotes(B::name),
                  " has no finite `rate` or `cumulative` near its typical values; give values at which to check it"});
}

/// Checks `density` against the places that `draw` gives. It throws InvalidInput for a gross fault, such as a missing
/// factor of 2 or of π. A model makes this check of a user's factor.
template <PlaceFactor B>
void check_background(const B& background) {
  detail::compare_places(background);
}

}  // namespace hawkes
