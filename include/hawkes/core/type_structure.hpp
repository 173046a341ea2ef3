// Which types may excite which, and which values they share.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hawkes/core/events.hpp"

namespace hawkes {

/// A pair of types of which the first may excite the second.
struct TypePair {
  std::string source;
  std::string target;
  std::string group = {};  ///< Pairs with the same group share their weight. Empty for none.

  bool operator==(const TypePair&) const = default;
};

/// What is known beforehand of a model with many types.
struct TypeStructure {
  /// If it is given, all other pairs are ruled out, a type's own with itself included. A type that it names is part of
  /// the model even if it has no events.
  std::optional<std::vector<TypePair>> pairs = {};
  bool tie_pairs = false;        ///< All the pairs that have no group share one weight.
  bool tie_backgrounds = false;  ///< All the types share one background: its level, and its shape if it has one.
  /// All the types share the parameters of the background's shape: its cycles, its trend, and the coefficients of
  /// periods and zones. Each type keeps its own level, and its own map if the model has one.
  bool tie_shapes = false;

  [[nodiscard]] bool empty() const { return !pairs && !tie_pairs && !tie_backgrounds && !tie_shapes; }
  /// Whether one set of shape parameters serves all the types.
  [[nodiscard]] bool shares_shapes() const { return tie_backgrounds || tie_shapes; }

  /// These names, and then those that only the pairs have.
  [[nodiscard]] HAWKES_API std::vector<std::string> types_with(std::vector<std::string> names) const;
};

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/core/detail/type_structure_impl.hpp"
#endif
