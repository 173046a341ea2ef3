// A cache of the few most recently used results.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>

#include "hawkes/numeric/detail/owned.hpp"

namespace hawkes::detail {

template <class Entry, std::size_t Size>
class Recent {
 public:
  /// Moves an entry that matches to the front and returns its slot. If none does, the oldest slot comes to the front
  /// instead, for the caller to fill, and `hit` is false.
  template <std::predicate<const Entry&> Match>
  Owned<Entry>& find(const Match& matches, bool& hit) {
    std::size_t k = 0;
    while (k + 1 < Size && !(slots_[k] && matches(*slots_[k]))) ++k;
    hit = slots_[k] && matches(*slots_[k]);
    for (; k > 0; --k) slots_[k].swap(slots_[k - 1]);
    return slots_[0];
  }

  template <std::predicate<const Entry&> Match>
  [[nodiscard]] bool has(const Match& matches) const {
    return std::any_of(slots_.begin(), slots_.end(), [&](const auto& slot) { return slot && matches(*slot); });
  }

 private:
  std::array<Owned<Entry>, Size> slots_;
};

/// Indexes over events, each built as `Built(points, shape)`. A sampler that hovers between two shapes rebuilds
/// neither. When the points have grown at their end, an index is extended, until a fresh one would be much better.
template <class Built, std::equality_comparable Shape>
class IndexCache {
 public:
  [[nodiscard]] bool has(const Shape& shape) const {
    return recent_.has([&](const Entry& entry) { return entry.shape == shape; });
  }

  template <class Points>
  requires std::constructible_from<Built, const Points&, const Shape&> && requires(Built& built, const Points& points) {
    built.extend(points);
  }
  const Built& get(const Points& points, const Shape& shape) {
    bool hit = false;
    auto& slot = recent_.find([&](const Entry& entry) { return entry.shape == shape; }, hit);
    if (!hit || points.size > slot->first_size + slot->first_size / 4) {
      slot.reset();
      slot.reset(new Entry{shape, points.size, Built(points, shape)});  // an aggregate
    }
    slot->built.extend(points);
    return slot->built;
  }

 private:
  struct Entry {
    Shape shape;
    std::size_t first_size;
    Built built;
  };
  Recent<Entry, 2> recent_;
};

}  // namespace hawkes::detail
