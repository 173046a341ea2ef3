// The sort that puts a simulated path in time order.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <numeric>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/simulate/detail/scenario.hpp"
#include "hawkes/simulate/simulation.hpp"

namespace hawkes::detail {

/// Merges the shares of a path. Events are dealt into stretches of time that fit in the cache, and each stretch is then
/// sorted by dealing again. O(N) unless the times are extremely uneven, and O(N log N) at worst.
class TimeSorter {
 public:
  /// `sequences` holds the sequence of each share.
  TimeSorter(std::span<const List<Birth>> parts, std::span<const Index> sequences, const Scenario& scenario,
             const Executor& executor)
      : parts_(parts), sequences_(sequences), scenario_(scenario), executor_(executor), first_(parts.size() + 1) {
    for (std::size_t p = 0; p < parts.size(); ++p) first_[p + 1] = first_[p] + parts[p].size();
    size_ = first_.back();
    buckets_ = std::min({size_ / bucket_size + 1, most_buckets, most_buckets * most_buckets / parts.size() + 1});
    per_time_ = static_cast<double>(buckets_) / (scenario.end - scenario.start);
  }

  Simulation run() {
    deal();
    const Form& form = scenario_.form;
    Simulation result;
    // Clearing fresh memory takes as long as filling it, so the threads share that too.
    std::array<std::vector<double>, 4> columns;
    const std::array<bool, 4> wanted{true, form.spatial, form.spatial, form.marks.used()};
    std::vector<Index> types(form.typed() ? size_ : 0);
    std::vector<Index> sequences(scenario_.sequence_names.empty() ? 0 : size_);
    std::vector<std::size_t> profiles(form.productivity.empty() ? 0 : size_);
    const auto make_room = [&](std::size_t k) {
      if (k < 4) return columns[k].resize(wanted[k] ? size_ : 0);
      if (k == 4) return result.generation.resize(size_);
      k == 5 ? result.parent.resize(size_)
             : result.history_parent.resize(scenario_.history.size > 0 ? size_ : 0, Simulation::none);
    };
    executor_.for_each(7, make_room);
    // NOLINTNEXTLINE(modernize-avoid-c-arrays): not initialised
    const std::unique_ptr<Index[]> storage(new Index[size_]);
    Index* const rank = storage.get();
    executor_.for_each(buckets_, [&](std::size_t bucket) {
      std::size_t row = starts_[bucket];
      for (const Key& key : sorted_bucket(bucket)) {
        const Birth& birth = parts_[key.part][key.index];
        columns[0][row] = birth.t;
        if (wanted[1]) columns[1][row] = birth.place.x, columns[2][row] = birth.place.y;
        if (wanted[3]) columns[3][row] = birth.mark;
        if (!types.empty()) types[row] = birth.type;
        if (!sequences.empty()) sequences[row] = sequences_[key.part];
        if (!profiles.empty()) profiles[row] = birth.profile;
        result.generation[row] = birth.generation;
        result.parent[row] =
            birth.parent >= 0 ? birth.parent + static_cast<std::int32_t>(first_[key.part]) : Simulation::none;
        if (birth.parent < -1) result.history_parent[row] = -2 - birth.parent;
        rank[first_[key.part] + key.index] = static_cast<Index>(row++);
      }
    });
    constexpr std::size_t grain = 65536;  // a row is one lookup, so a task needs many
    executor_.for_ranges(size_, grain, [&](std::size_t begin, std::size_t end) {
      for (std::int32_t& parent : std::span(result.parent).subspan(begin, end - begin)) {
        if (parent >= 0) parent = static_cast<std::int32_t>(rank[static_cast<std::size_t>(parent)]);
      }
    });
    result.events = Events(std::move(columns[0]));
    if (form.spatial) result.events = result.events.with_places(std::move(columns[1]), std::move(columns[2]));
    if (wanted[3]) result.events = result.events.with_marks(std::move(columns[3]));
    if (form.typed()) result.events = result.events.with_types({form.types, std::move(types)});
    if (!scenario_.sequence_names.empty())
      result.events = result.events.with_sequences({scenario_.sequence_names, std::move(sequences)});
    result.events = scenario_.dressed(result.events, std::move(profiles)).with_frame(scenario_.options.history.frame());
    result.warnings = scenario_.warnings;
    return result;
  }

 private:
  /// The keys of this many events fit in the second-level cache.
  static constexpr std::size_t bucket_size = 8192;
  /// Each share of a path keeps a counter for each.
  static constexpr std::size_t most_buckets = 2048;

  struct Handle {
    Index part;
    Index index;
  };
  struct Key : Handle {
    double t;
  };

  [[nodiscard]] double position(double t) const { return (t - scenario_.start) * per_time_; }
  static std::size_t slot(double position, std::size_t count) {
    return std::min(count - 1, static_cast<std::size_t>(static_cast<std::int64_t>(position)));
  }

  void deal() {
    std::vector<Index> next(parts_.size() * buckets_);
    executor_.for_each(parts_.size(), [&](std::size_t p) {
      for (const Birth& birth : parts_[p]) ++next[p * buckets_ + slot(position(birth.t), buckets_)];
    });
    Index total = 0;
    for (std::size_t bucket = 0; bucket < buckets_; ++bucket) {
      starts_.push_back(total);
      for (std::size_t p = 0; p < parts_.size(); ++p) total += std::exchange(next[p * buckets_ + bucket], total);
    }
    starts_.push_back(total);
    handles_.reset(new Handle[size_]);  // not initialised
    executor_.for_each(parts_.size(), [&](std::size_t p) {
      Index index = 0;
      for (const Birth& birth : parts_[p])
        handles_[next[p * buckets_ + slot(position(birth.t), buckets_)]++] = {static_cast<Index>(p), index++};
    });
  }

  [[nodiscard]] List<Key> sorted_bucket(std::size_t bucket) const {
    const std::span<const Handle> handles(handles_.get() + starts_[bucket], starts_[bucket + 1] - starts_[bucket]);
    const std::size_t slots = 2 * handles.size() + 1;
    const auto slot_of = [&](double t) {
      return slot((position(t) - static_cast<double>(bucket)) * static_cast<double>(slots), slots);
    };
    std::vector<Index> next(slots + 1);
    for (const Handle& handle : handles) ++next[slot_of(parts_[handle.part][handle.index].t) + 1];
    constexpr Index crowded = 256;  // sorting by insertion is quadratic in the fullest slot
    const bool even = *std::max_element(next.begin(), next.end()) <= crowded;
    std::partial_sum(next.begin(), next.end(), next.begin());
    List<Key> keys(handles.size());
    for (const Handle& handle : handles) {
      const double t = parts_[handle.part][handle.index].t;
      keys[next[slot_of(t)]++] = {handle, t};
    }
    if (!even) {
      std::sort(keys.begin(), keys.end(), [](const Key& a, const Key& b) {
        return std::tie(a.t, a.part, a.index) < std::tie(b.t, b.part, b.index);
      });
    }
    for (std::size_t i = 1; i < keys.size(); ++i) {
      for (std::size_t j = i; j > 0 && keys[j].t < keys[j - 1].t; --j) std::swap(keys[j], keys[j - 1]);
    }
    return keys;
  }

  std::span<const List<Birth>> parts_;
  std::span<const Index> sequences_;
  const Scenario& scenario_;
  const Executor& executor_;
  std::vector<std::size_t> first_;  ///< The number of events before each part.
  std::size_t size_ = 0;
  std::size_t buckets_ = 0;
  double per_time_ = 0;
  std::vector<Index> starts_;
  std::unique_ptr<Handle[]> handles_;  // NOLINT(modernize-avoid-c-arrays)
};

}  // namespace hawkes::detail
