// The predictive distribution of a count.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/core/error.hpp"

namespace hawkes {

/// How often each count has come up. Memory grows with the number of different counts, not with the number of paths.
class CountDistribution {
 public:
  void add(std::size_t count) { add(count, 1); }

  /// Adds that many paths, which all have this count.
  void add(std::size_t count, std::size_t paths) {
    if (paths == 0) return;
    auto entry = std::lower_bound(tally_.begin(), tally_.end(), Entry{count, 0});
    if (entry == tally_.end() || entry->first != count) entry = tally_.insert(entry, {count, 0});
    entry->second += paths;
    paths_ += paths;
  }

  [[nodiscard]] std::size_t paths() const { return paths_; }

  [[nodiscard]] double mean() const {
    return average([](double count) { return count; });
  }
  [[nodiscard]] double sd() const {
    return std::sqrt(average([centre = mean()](double count) { return (count - centre) * (count - centre); }));
  }

  /// The share of the paths with at least one event.
  [[nodiscard]] double chance_of_any() const {
    return average([](double count) { return count > 0 ? 1.0 : 0.0; });
  }

  /// The least count with at least this share of the paths at or below it.
  [[nodiscard]] std::size_t quantile(double probability) const {
    detail::require_between("a probability", probability, 0, 1);
    std::size_t below = 0;
    for (const auto& [count, times] : tally_) {
      if (static_cast<double>(below += times) >= probability * static_cast<double>(paths_) - 1e-9) return count;
    }
    return 0;
  }

  /// The central interval that holds at least this share of the paths.
  [[nodiscard]] std::pair<std::size_t, std::size_t> interval(double level) const {
    return {quantile((1 - level) / 2), quantile((1 + level) / 2)};
  }

  /// The continuous ranked probability score, E|X - y| - E|X - X'| / 2, in events. Lower is better.
  [[nodiscard]] double crps(double observed) const {
    double spread = 0;
    double below = 0;
    for (std::size_t k = 0; k + 1 < tally_.size(); ++k) {
      below += static_cast<double>(tally_[k].second) / static_cast<double>(paths_);
      spread += below * (1 - below) * static_cast<double>(tally_[k + 1].first - tally_[k].first);
    }
    return average([&](double count) { return std::abs(count - observed); }) - spread;
  }

 private:
  using Entry = std::pair<std::size_t, std::size_t>;

  double average(const auto& function) const {
    double total = 0;
    for (const auto& [count, times] : tally_)
      total += static_cast<double>(times) * function(static_cast<double>(count));
    return paths_ > 0 ? total / static_cast<double>(paths_) : 0;
  }

  std::vector<Entry> tally_;
  std::size_t paths_ = 0;
};

}  // namespace hawkes
