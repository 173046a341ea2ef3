// Sorting by a numeric key. One routine serves the whole library, which keeps compile times down.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// The position of an event.
using Index = std::uint32_t;

inline std::vector<Index> identity_order(std::size_t count) {
  std::vector<Index> order(count);
  std::iota(order.begin(), order.end(), Index{0});
  return order;
}

/// Reorders positions by `key[position]`, keeping the order of equal keys. O(N) if they are in order already.
inline void sort_by(std::span<Index> order, std::span<const double> key) {
  if (std::is_sorted(order.begin(), order.end(), [&](Index a, Index b) { return key[a] < key[b]; })) return;
  struct Item {
    double key;
    Index rank;
    Index position;
  };
  List<Item> items(order.size());
  for (std::size_t k = 0; k < order.size(); ++k) items[k] = {key[order[k]], static_cast<Index>(k), order[k]};
  std::sort(items.begin(), items.end(),
            [](const Item& a, const Item& b) { return a.key < b.key || (a.key == b.key && a.rank < b.rank); });
  for (std::size_t k = 0; k < order.size(); ++k) order[k] = items[k].position;
}

inline std::vector<Index> order_of(std::span<const double> key) {
  std::vector<Index> order = identity_order(key.size());
  sort_by(order, key);
  return order;
}

inline std::vector<double> gather(std::span<const double> values, std::span<const Index> order) {
  std::vector<double> result(order.size());
  for (std::size_t k = 0; k < order.size(); ++k) result[k] = values[order[k]];
  return result;
}

inline std::vector<double> sorted(std::span<const double> values) { return gather(values, order_of(values)); }

/// The quantile of sorted values that interpolates linearly between them (type 7, R's default).
inline double quantile(std::span<const double> sorted_values, double probability) {
  const double position = probability * static_cast<double>(sorted_values.size() - 1);
  const auto below = static_cast<std::size_t>(position);
  const double low = sorted_values[below];
  const double high = sorted_values[std::min(below + 1, sorted_values.size() - 1)];
  return low == high ? low : low + (position - static_cast<double>(below)) * (high - low);
}

}  // namespace hawkes::detail
