#pragma once

#include <optional>

namespace hawkes {

/// How a parent's mark m, such as its magnitude, changes its children.
struct Marks {
  /// Their number is multiplied by exp(mark_productivity · (m - reference)).
  bool productivity = false;
  /// The square of their spatial scale is multiplied by exp(mark_spread · (m - reference)).
  bool spread = false;
  /// The least mark in the data unless given.
  std::optional<double> reference = {};

  [[nodiscard]] bool used() const { return productivity || spread; }
};

}  // namespace hawkes
