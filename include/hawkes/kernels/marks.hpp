#pragma once

#include <algorithm>
#include <optional>
#include <span>

namespace hawkes {

/// How a parent's mark m, such as its magnitude, changes its children.
struct Marks {
  /// Their number is multiplied by exp(mark_productivity · (m - reference)).
  bool productivity = false;
  /// The square of their spatial scale is multiplied by exp(mark_spread · (m - reference)).
  bool spread = false;
  /// The least mark of all the events that were given, unless it is set.
  std::optional<double> reference = {};

  [[nodiscard]] bool used() const { return productivity || spread; }
  /// The reference for events with these marks.
  [[nodiscard]] double reference_for(std::span<const double> marks) const {
    return reference ? *reference : marks.empty() ? 0 : *std::min_element(marks.begin(), marks.end());
  }
};

}  // namespace hawkes
