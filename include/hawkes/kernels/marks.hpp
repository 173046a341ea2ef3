#pragma once

#include <algorithm>
#include <optional>
#include <span>

#include "hawkes/magnitudes/gutenberg_richter.hpp"

namespace hawkes {

/// How a parent's mark m, such as its magnitude, changes its children.
struct Marks {
  /// Their number is multiplied by exp(mark_productivity · (m - reference)).
  bool productivity = false;
  /// The square of their spatial scale is multiplied by exp(mark_spread · (m - reference)).
  bool spread = false;
  /// Unless it is set: the law's threshold, or else the least mark of all the events that were given.
  std::optional<double> reference = {};

  /// For magnitudes. Simulated events then draw from it, and a fit reports its branching ratio under it.
  std::optional<GutenbergRichter> law = {};

  [[nodiscard]] bool used() const { return productivity || spread || law; }
  [[nodiscard]] bool has_reference() const { return reference || law; }
  /// The reference for events with these marks.
  [[nodiscard]] double reference_for(std::span<const double> marks) const {
    return reference       ? *reference
           : law           ? law->threshold
           : marks.empty() ? 0
                           : *std::min_element(marks.begin(), marks.end());
  }

  /// Throws InvalidInput if the law is not one, or does not cover these marks.
  void check(std::span<const double> marks) const {
    if (!law) return;
    law->check();
    for (const double mark : marks) {
      if (!law->covers(mark))
        detail::fail({"there is a magnitude of ", mark, ", below the model's threshold of ", law->threshold,
                      "; leave such events out with GutenbergRichter::select"});
    }
  }
};

}  // namespace hawkes
