// The definitions behind magnitudes/gutenberg_richter.hpp.
#pragma once

#include <cstddef>
#include <vector>

#include "hawkes/magnitudes/gutenberg_richter.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes {

HAWKES_API void GutenbergRichter::check() const {
  detail::require_between("the b-value", b_value, 1e-3, 1e3);
  detail::require_between("the least magnitude", threshold, -1e6, 1e6);
  detail::require_between("the magnitudes' bin", bin, 0, 1e6);
  detail::require_between("the b-value's error", b_error, 0, 1e6);
  if (bin > 0) detail::require_between("the magnitudes' bin", bin, 1e-6, 1e6);
  detail::require_between("the greatest magnitude", upper, -1e6, 1e6);
  if (!(upper > threshold && upper + slack >= threshold + bin))
    detail::fail({"the greatest magnitude must lie above the least, ", threshold, ", but is ", upper});
}

HAWKES_API std::vector<std::size_t> GutenbergRichter::positions(const Events& events) const {
  if (!events.has_marks() && !events.empty()) detail::fail({"the events have no magnitudes"});
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < events.size(); ++i) {
    if (covers(events.marks()[i])) kept.push_back(i);
  }
  return kept;
}

HAWKES_API Events GutenbergRichter::select(const Events& events) const { return events.select(positions(events)); }

HAWKES_API Window GutenbergRichter::watched(const Events& all, Window window) const {
  const Events kept = select(all);
  if (kept.empty() || all.has_sequences()) return window;
  const auto [first, last] = detail::ranges::minmax(all.time());
  if (!window.start && first < detail::ranges::min(kept.time())) window.start = first;
  if (!window.end && last > detail::ranges::max(kept.time())) window.end = last;
  return window;
}

}  // namespace hawkes
