// Sorting by a numeric key. One routine serves the whole library, which keeps compile times down.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "hawkes/numeric/detail/compiler.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// The position of an event.
using Index = std::uint32_t;

HAWKES_API std::vector<Index> identity_order(std::size_t count);

/// Reorders positions by `key[position]`, keeping the order of equal keys. O(N) if they are in order already.
HAWKES_API void sort_by(std::span<Index> order, std::span<const double> key);

HAWKES_API std::vector<Index> order_of(std::span<const double> key);
HAWKES_API std::vector<double> gather(std::span<const double> values, std::span<const Index> order);
HAWKES_API std::vector<double> sorted(std::span<const double> values);

/// The quantile of sorted values that interpolates linearly between them (type 7, R's default).
inline double quantile(std::span<const double> sorted_values, double probability) {
  const double position = probability * static_cast<double>(sorted_values.size() - 1);
  const auto below = static_cast<std::size_t>(position);
  const double low = sorted_values[below];
  const double high = sorted_values[std::min(below + 1, sorted_values.size() - 1)];
  return low == high ? low : low + (position - static_cast<double>(below)) * (high - low);
}

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/core/detail/ordering_impl.hpp"
#endif
