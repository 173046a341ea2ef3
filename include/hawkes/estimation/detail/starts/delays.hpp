// Finds narrow peaks among the lags between events. A kernel with a sharp delay has a maximum at each, far too narrow
// for a grid of scales to hit.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "hawkes/estimation/detail/starts/pair_table.hpp"
#include "hawkes/kernels/detail/lag_family.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

struct Delay {
  LagShape shape;
  double distance = 0;  ///< The pairs that show it are within this of each other.
  double deviance = 0;  ///< Of their number, against the number of pairs at the lags around it.
  double targets = 0;   ///< The number of events whose pairs were counted.
};

class DelayFinder {
  /// The events whose pairs are counted. The least keeps counts above their noise, and the most bounds the time.
  static constexpr std::size_t least_targets = 1024;
  static constexpr std::size_t most_targets = 32768;

 public:
  /// Looks at lags up to half the window. `extent` is the size of the bulk of the places, if the catalogue has places.
  DelayFinder(const Catalogue& catalogue, double time_step, double extent)
      // Fine bins cost a pass over the events for each far one.
      : bits_(catalogue.has_places() || catalogue.scored > most_targets ? 6 : 8),
        per_octave_(std::size_t{1} << bits_),
        bins_(per_octave_ * octaves),
        unit_(std::ldexp(catalogue.mean_window() / 2, -octaves) / 1.01),
        time_step_(time_step),
        extent_(extent),
        pairs_per_lag_(static_cast<double>(catalogue.scored) * static_cast<double>(catalogue.scored) /
                       catalogue.duration),
        discs_(catalogue.has_places() ? 12 : 1),
        totals_(discs_, std::vector<double>(bins_ + 1)) {
    // Enough pairs to show a delay in a few percent of the events, and few enough to take some tens of milliseconds.
    constexpr double pairs = 1e7;
    const double rate = static_cast<double>(catalogue.scored) / catalogue.duration;
    const double targets =
        discs_ > 1 ? std::clamp<double>(pairs / (rate * edge(bins_)), least_targets, most_targets) : most_targets;
    const std::vector<Index> sample = sample_scored(catalogue, static_cast<std::size_t>(targets));
    targets_ = static_cast<double>(sample.size());
    // In time alone, a bin that holds a source for each target is counted faster from its edges.
    std::size_t near = bins_;
    while (discs_ == 1 && near > 0 && edge(near) * rate > static_cast<double>(per_octave_)) --near;
    for (const Index i : sample) count_pairs(catalogue, i, near);
    for (double within = pairs_within(catalogue, sample, edge(near)); near < bins_; ++near)
      within += totals_[0][near + 1] = pairs_within(catalogue, sample, edge(near + 1)) - within;
    for (std::size_t disc = discs_; disc-- > 0;) {
      for (std::size_t bin = 0; bin < bins_; ++bin) totals_[disc][bin + 1] += totals_[disc][bin];
    }
    for (std::size_t disc = discs_ - 1; disc-- > 0;) {
      for (std::size_t bin = 0; bin <= bins_; ++bin) totals_[disc][bin] += totals_[disc + 1][bin];
    }
  }

  /// The clearest first. Two that overlap are both kept only if one is much narrower. A sum visits every pair up to its
  /// delay, so one beyond `cheap_lag` must stand far above all the nearer ones, and take at most some seconds.
  [[nodiscard]] List<Delay> clearest(std::size_t most, double cheap_lag) const {
    List<Delay> all;
    std::vector<double> keys;
    for (std::size_t disc = 0; disc < discs_; ++disc) {
      for (std::size_t width = 2; width <= 2 * per_octave_; width *= 2) {
        for (std::size_t bin = 0; bin + width <= bins_; bin += std::max<std::size_t>(1, width / 4)) {
          const Delay delay = judge(disc, bin, width);
          if (delay.deviance > least_deviance) keys.push_back(-all.emplace_back(delay).deviance);
        }
      }
    }
    double to_beat = 20;
    for (const Delay& delay : all)
      to_beat = std::max(to_beat, delay.shape.median <= cheap_lag ? 1.5 * delay.deviance : 0);
    constexpr double most_pairs = 2e9;
    List<Delay> kept;
    for (const Index k : order_of(keys)) {
      const double lag = all[k].shape.median;
      if (lag > cheap_lag && (!kept.empty() || all[k].deviance < to_beat || lag * pairs_per_lag_ > most_pairs))
        continue;
      const auto same = [&shape = all[k].shape](const Delay& other) {
        return std::abs(std::log(shape.median / other.shape.median)) < shape.spread + other.shape.spread &&
               std::abs(std::log(shape.spread / other.shape.spread)) < 1.1;
      };
      if (kept.size() < most && std::none_of(kept.begin(), kept.end(), same)) kept.push_back(all[k]);
    }
    return kept;
  }

 private:
  static constexpr int octaves = 32;
  static constexpr double least_deviance = 2;  ///< Two standard deviations.

  /// The targets are in order, so one pass finds the earliest source of each.
  static double pairs_within(const Catalogue& catalogue, const std::vector<Index>& targets, double lag) {
    std::size_t total = 0;
    const Segment* segment = catalogue.segments.data();
    std::size_t first = 0;
    for (const Index i : targets) {
      while (i >= segment->end) first = (++segment)->begin;
      while (catalogue.t[i] - catalogue.t[first] >= lag) ++first;
      total += i - first;
    }
    return static_cast<double>(total);
  }

  /// Those in the bins below `end`.
  void count_pairs(const Catalogue& catalogue, std::size_t i, std::size_t end) {
    const double time = catalogue.t[i];
    const double per_unit = 1 / unit_;
    const double per_area = 1 / (extent_ * extent_);
    for (std::size_t j = catalogue.first_from(segment_at(catalogue, i)->begin, i, time - edge(end)); j < i; ++j) {
      const auto bin = static_cast<std::size_t>(log_bin((time - catalogue.t[j]) * per_unit, bits_));
      if (bin >= end) continue;
      int disc = 0;
      if (discs_ > 1) {
        const double dx = catalogue.x[i] - catalogue.x[j];
        const double dy = catalogue.y[i] - catalogue.y[j];
        if (dx == 0 && dy == 0) continue;
        // Disc 0 holds every pair, and each later one has half the radius of the last.
        disc = std::clamp((-1 - log_bin((dx * dx + dy * dy) * per_area, 0)) / 2, 0, static_cast<int>(discs_) - 1);
      }
      ++totals_[static_cast<std::size_t>(disc)][bin + 1];
    }
  }

  [[nodiscard]] double edge(std::size_t bin) const { return unit_ * log_bin_edge(static_cast<int>(bin), bits_); }

  [[nodiscard]] Delay judge(std::size_t disc, std::size_t bin, std::size_t width) const {
    const std::vector<double>& totals = totals_[disc];
    const double count = totals[bin + width] - totals[bin];
    const double length = edge(bin + width) - edge(bin);
    // A few pairs within 2% of one lag are nearly always there by chance.
    if (count < (32 * width < per_octave_ ? 40 : 4) || length < 2 * time_step_) return {};
    // A peak stands above the lags on each side of it, which a slope does not.
    const std::size_t margin = std::max(2 * width, per_octave_ / 4);
    const auto expected_from = [&](std::size_t low, std::size_t high) {
      return (0.5 + totals[high] - totals[low]) * length / (edge(high) - edge(low));
    };
    if (bin < margin || bin + width + margin / 4 > bins_) return {};
    const double expected =
        std::max(expected_from(bin - margin, bin), expected_from(bin + width, std::min(bins_, bin + width + margin)));
    // An event has one parent, so a much larger excess comes from a cycle in the rate.
    if (count <= expected || count - expected > 3 * targets_) return {};
    // The quartiles of a peak are about half as far apart as the ends of the stretch that shows it best.
    return {{std::sqrt(edge(bin) * edge(bin + width)), std::log(edge(bin + width) / edge(bin)) / 2},
            std::ldexp(extent_, -static_cast<int>(disc)),
            count * std::log(count / expected) - (count - expected),
            targets_};
  }

  int bits_;
  std::size_t per_octave_;
  std::size_t bins_;
  double unit_;
  double time_step_;
  double extent_;
  double pairs_per_lag_;
  double targets_ = 0;
  std::size_t discs_;
  std::vector<std::vector<double>> totals_;  ///< For each disc, the pairs within it below each edge.
};

}  // namespace hawkes::detail
