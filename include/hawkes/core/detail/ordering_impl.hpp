// The definitions behind core/detail/ordering.hpp.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <vector>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

HAWKES_API std::vector<Index> identity_order(std::size_t count) {
  std::vector<Index> order(count);
  std::iota(order.begin(), order.end(), Index{0});
  return order;
}

HAWKES_API void sort_by(std::span<Index> order, std::span<const double> key) {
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

HAWKES_API std::vector<Index> order_of(std::span<const double> key) {
  std::vector<Index> order = identity_order(key.size());
  sort_by(order, key);
  return order;
}

HAWKES_API std::vector<double> gather(std::span<const double> values, std::span<const Index> order) {
  std::vector<double> result(order.size());
  for (std::size_t k = 0; k < order.size(); ++k) result[k] = values[order[k]];
  return result;
}

HAWKES_API std::vector<double> sorted(std::span<const double> values) { return gather(values, order_of(values)); }

}  // namespace hawkes::detail
