// Starting points for a trigger with one term: one in each basin of the likelihood.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/estimation/detail/starts/term_scan.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// Scores a grid of time scales, shapes and spatial scales on a PairTable, each with its best weights, and takes its
/// peaks. A kernel that can make a delay is also tried at each peak among the lags.
class StartSearch : TermScan {
 public:
  StartSearch(Engine& engine, const Parameters& given) : TermScan(engine, given, 0) {}

  Starts run() {
    if (sample_.empty() || std::none_of(free_.begin(), free_.end(), [](bool free) { return free; }))
      return {{guess_}, {}};
    PairTable table(catalogue_, sample_, data_.extent, engine_.recipe().executor);
    scan_grid(table, false);
    try_delays();
    if (catalogue_.has_places() && engine_.survey().repeats > 0) allow_for_repeats(table);
    const Numbers gains = gains_of(trials_);
    const Positions ranked = best_trials(gains, gains.size(), [&](std::size_t a, std::size_t b) {
      return !thorough_ && share_basin(trials_[a].values, trials_[b].values);
    });
    const std::size_t promising = ranked.empty() ? 0 : count_promising(gains, ranked, most_starts(gains[ranked[0]]));
    Starts starts;
    for (std::size_t n = 0; n < std::min(promising + 4, ranked.size()); ++n) {
      const Numbers& values = trials_[ranked[n]].values;
      n < promising ? starts.promising.push_back(with_marks(values)) : starts.others.push_back(values);
    }
    // If no trial was in range, the first guess stands and fails with its own message.
    if (starts.promising.empty()) starts.promising = {guess_};
    if (thorough_ || (family_.recursive && !catalogue_.has_places() && catalogue_.scored <= 10 * few_events))
      add_bandwidths(table, starts.promising);
    return starts;
  }

 private:
  /// In nats. The best of a grid of trials on noise gains less.
  static constexpr double clear_gain = 10;

  struct Trial {
    Numbers values;
    double gain = -infinity;  ///< Over the sample.
  };

  /// The positions of the best few trials, the best first.
  [[nodiscard]] Positions ranking(std::size_t most) const { return best_trials(gains_of(trials_), most); }

  /// On noise every peak looks promising, and the slow ones cost all pairs unless there is a recursion.
  [[nodiscard]] std::size_t most_starts(double best_gain) const {
    if (guess_[trigger_.ratio] == 0) return 1;
    const bool cheap = (family_.recursive && !catalogue_.has_places()) || 3 * catalogue_.scored <= few_events;
    return thorough_ && (cheap || best_gain > clear_gain) ? 12 : 4;
  }

  /// `sums` holds the trigger's shape at the sample, and `mass` its integral.
  [[nodiscard]] Split split_of(Numbers& sums, double mass, const Numbers& background) const {
    if (!(mass > 0)) return {0.01, -infinity};
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] = std::min(sums[k] / (mass * background[k]), 1e100);
    return best_split(sums);
  }

  /// The values with the free weights that make this split.
  [[nodiscard]] Trial weighted(Numbers values, const Split& split, double background_mass, double trigger_mass) const {
    if (free_[trigger_.ratio]) values[trigger_.ratio] = split.triggered * data_.count / trigger_mass;
    rescale_background(values, (1 - split.triggered) * data_.count / background_mass);
    return {std::move(values), split.gain};
  }

  /// The scan leaves repeated places out, which keeps it away from the collapse that they cause. But a peak of noise is
  /// no refuge from a collapse, so only clear ones are kept. If there is none, the repeats are all that the data has.
  void allow_for_repeats(PairTable& table) {
    trials_.erase_if([](const Trial& trial) { return trial.gain < clear_gain; });
    if (!trials_.empty()) return;
    scan_grid(table, true);
    if (!trials_.empty()) trials_ = {trials_[ranking(1)[0]]};
  }

  void scan_grid(PairTable& table, bool with_repeats) {
    const TermState state = engine_.state(0, guess_);
    const Numbers background = background_at(state);
    const double background_mass = state.mass();
    const Grid tried = grid(table);
    struct Node {
      Numbers shape;
      Split split;
      double mass;
    };
    List<Node> nodes;
    each_node(tried, table, with_repeats, [&](const Numbers& shape, Numbers& sums, double mass) {
      nodes.push_back({shape, split_of(sums, mass, background), mass});
    });
    Numbers gains;
    for (const Node& node : nodes) gains.push_back(node.split.gain);
    // A flat kernel competes only if it rivals the best of all, so it costs no climb where the places cluster.
    const double least_flat =
        std::max(least_flat_gain, *std::max_element(gains.begin(), gains.end()) - least_flat_gain);
    for (std::size_t n = 0; n < nodes.size(); ++n) {
      if (gains[n] < least_flat && is_added_flat(nodes[n].shape)) gains[n] = -infinity;
    }
    for (const std::size_t n : grid_peaks(gains, tried.distances.size(), tried.lags.size(), Plateau::all)) {
      if (gains[n] > -infinity)
        trials_.push_back(weighted(with_shape(nodes[n].shape), nodes[n].split, background_mass, nodes[n].mass));
    }
  }

  void try_delays() {
    const double best_gain = trials_.empty() ? 0 : trials_[ranking(1)[0]].gain;
    for (const Delay& delay : delays()) {
      // The deviance is a rough measure of the gain, and saves a sum over many events for a faint delay.
      if (!thorough_ &&
          !is_promising(4 * delay.deviance * static_cast<double>(sample_.size()) / delay.targets, best_gain))
        continue;
      const Trial trial = evaluate(with_shape(shape_for(delay)));
      if (trial.gain > -infinity) trials_.push_back(trial);
    }
  }

  Trial evaluate(const Numbers& values) {
    try {
      const TermState background = engine_.state(0, values);
      Numbers sums;
      const double mass = exact_sums(values, background, sums);
      return weighted(values, split_of(sums, mass, background_at(background)), background.mass(), mass);
    } catch (const NumericalError&) {
      return {values};
    }
  }

  Numbers with_marks(const Numbers& values) {
    if (!map_.productivity) return values;
    const std::size_t k = *map_.productivity;
    Trial best{values};
    for (const double step : {0.0, 0.5, 1.0, 1.5, -0.5}) {
      Numbers changed = values;
      changed[k] += step / data_.mark_sd;
      if (step != 0 && !free_[k]) break;
      if (Trial trial = evaluate(changed); trial.gain > best.gain) best = std::move(trial);
    }
    return best.values;
  }

  /// A free smoother has basins of its own: flat over the window, as narrow as the clusters, and that narrow with the
  /// trigger doing the slow work in its place.
  void add_bandwidths(PairTable& table, std::vector<Numbers>& starts) {
    const Numbers best = starts[0];
    for (const std::size_t k : map_.bandwidths) {
      if (!free_[k] || map_.all[k].unit != Unit::time) continue;
      const double narrow =
          std::min(best[k] / 2, std::max(2 * LagShape::of(engine_.lags(best)).median, 2 / data_.rate));
      for (const double width : {data_.duration, narrow}) starts.emplace_back(best)[k] = width;
      for (const double factor : {10.0, 100.0}) {
        if (catalogue_.has_places() || factor * narrow > 3 * data_.duration) break;
        Numbers& swapped = starts.emplace_back(best);
        swapped[k] = narrow;
        const Numbers slow = family_.scaled(shape_of(guess_), free_lags_, factor * narrow);
        std::copy_n(slow.begin(), free_lags_.size(), swapped.begin() + static_cast<std::ptrdiff_t>(trigger_.ratio + 1));
        if (const auto weight = map_.background_weight; free_[*weight] && map_.all[*weight].unit == Unit::none)
          swapped[*weight] = 0.75;
        if (free_[trigger_.ratio]) swapped[trigger_.ratio] = 0.25;
      }
      if (catalogue_.has_places()) continue;
      // Beside a narrow smoother the trigger has other peaks.
      guess_[k] = narrow;
      trials_.clear();
      scan_grid(table, false);
      for (const std::size_t n : ranking(3)) starts.push_back(trials_[n].values);
    }
  }

  /// Whether two starts would probably climb to the same maximum.
  [[nodiscard]] bool share_basin(const Numbers& a, const Numbers& b) const {
    if (!LagShape::of(engine_.lags(a)).is_near(LagShape::of(engine_.lags(b)))) return false;
    return !catalogue_.has_places() || std::abs(std::log10(engine_.squared_distances(a).quantile(0.5) /
                                                           engine_.squared_distances(b).quantile(0.5))) < 1;
  }

  List<Trial> trials_;
};

}  // namespace hawkes::detail
