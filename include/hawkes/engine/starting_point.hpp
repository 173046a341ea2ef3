// Starting points found from the data: one in each basin of the likelihood.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/engine/data_scales.hpp"
#include "hawkes/engine/delays.hpp"
#include "hawkes/engine/scan.hpp"

namespace hawkes::detail {

/// Scores a grid of time scales, shapes and spatial scales on a PairTable, each with its best weights, and takes its
/// peaks. A kernel that can make a delay is also tried at each peak among the lags.
class StartSearch {
 public:
  using Numbers = std::vector<double>;

  struct Starts {
    std::vector<Numbers> promising;  ///< The best first. There is at least one.
    std::vector<Numbers> others;
  };

  StartSearch(Engine& engine, const Parameters& given)
      : engine_(engine),
        catalogue_(engine.catalogue()),
        map_(engine.map()),
        family_(engine.recipe()->lags),
        data_(engine),
        thorough_(catalogue_.scored <= few_events),
        // A target costs a pass over the earlier events if they have places, and only a few searches if not.
        sample_(sample_scored(catalogue_, catalogue_.has_places() ? 2048 : 4096)),
        free_(map_.all.size()) {
    check_subset(map_.all, given);
    for (std::size_t k = 0; k < map_.all.size(); ++k) {
      free_[k] = !given.contains(map_.all[k].name);
      guess_.push_back(free_[k] ? first_guess(map_.all[k]) : given[map_.all[k].name]);
    }
    for (std::size_t k = 0; k < family_.parameters.size(); ++k) free_lags_.push_back(free_[map_.ratio + 1 + k]);
    guess_cells();
  }

  Starts run() {
    if (sample_.empty() || std::none_of(free_.begin(), free_.end(), [](bool free) { return free; }))
      return {{guess_}, {}};
    PairTable table(catalogue_, sample_, data_.extent, engine_.recipe()->executor);
    scan_grid(table, false);
    if (family_.delayed && guess_[map_.ratio] > 0) try_delays();
    if (catalogue_.has_places() && engine_.survey().repeats > 0) allow_for_repeats(table);
    Starts starts;
    std::vector<Trial> kept;
    for (const Index k : ranking()) {
      const Trial& trial = trials_[k];
      const auto alike = [&](const Trial& other) { return share_basin(trial.values, other.values); };
      if (!thorough_ && std::any_of(kept.begin(), kept.end(), alike)) continue;
      kept.push_back(trial);
      if (starts.promising.size() < most_starts(kept[0].gain) &&
          (starts.promising.empty() || is_promising(trial.gain, kept[0].gain))) {
        starts.promising.push_back(with_marks(trial.values));
      } else if (starts.others.size() < 4) {
        starts.others.push_back(trial.values);
      }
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

  /// Of the trials, the best first.
  [[nodiscard]] std::vector<Index> ranking() const {
    Numbers losses;
    for (const Trial& trial : trials_) losses.push_back(-trial.gain);
    return order_of(losses);
  }

  /// On noise every peak looks promising, and the slow ones cost all pairs unless there is a recursion.
  [[nodiscard]] std::size_t most_starts(double best_gain) const {
    if (guess_[map_.ratio] == 0) return 1;
    const bool cheap = (family_.recursive && !catalogue_.has_places()) || 3 * catalogue_.scored <= few_events;
    return thorough_ && (cheap || best_gain > clear_gain) ? 12 : 4;
  }

  [[nodiscard]] double first_guess(const Parameter& parameter) const {
    if (!is_logged(parameter)) return parameter.unit == Unit::none ? parameter.typical : 0;
    if (parameter.unit == Unit::rate) return 0.5 * data_.rate;
    if (parameter.unit == Unit::length) return data_.extent / 10;
    if (parameter.unit == Unit::per_mark) return 1 / data_.mark_sd;
    if (parameter.unit != Unit::time) return parameter.typical;
    // A smoother must bridge the longest quiet spell, or some event has no background.
    double longest_gap = 0;
    for (const Segment& segment : catalogue_.segments) {
      for (std::size_t i = segment.begin + 1; i < segment.end; ++i)
        longest_gap = std::max(longest_gap, catalogue_.t[i] - catalogue_.t[i - 1]);
    }
    return std::max({data_.duration / 50, std::min(data_.duration / 2, 20 / data_.rate), longest_gap / 4});
  }

  void guess_cells() {
    const Term& term = engine_.background();
    if (term.cell.empty()) return;
    Numbers counts(term.weights.size(), 0.01);
    for (std::size_t i = 0; i < catalogue_.size; ++i) ++counts[term.cell[i]];
    for (std::size_t cell = 0; cell < counts.size(); ++cell) {
      if (free_[term.weights[cell]]) guess_[term.weights[cell]] = 0.5 * counts[cell] / catalogue_.duration;
    }
  }

  /// The trigger's shape parameters, which follow its ratio.
  [[nodiscard]] Numbers shape_of(const Numbers& values) const { return pick(values, map_.trigger_shape); }

  [[nodiscard]] Numbers with_distance(Numbers shape, double distance) const {
    for (std::size_t k = family_.parameters.size(); k < shape.size(); ++k) {
      const Parameter& parameter = map_.all[map_.trigger_shape[k]];
      if (free_[map_.trigger_shape[k]] && parameter.unit == Unit::length && is_logged(parameter)) shape[k] = distance;
    }
    return shape;
  }

  [[nodiscard]] Numbers with_shape(const Numbers& shape) const {
    Numbers values = guess_;
    for (std::size_t k = 0; k < shape.size(); ++k) values[map_.trigger_shape[k]] = shape[k];
    return values;
  }

  /// Beyond this, a sum that has no recursion would visit nearly all pairs.
  [[nodiscard]] double longest_lag() const {
    if (thorough_ || (family_.recursive && !catalogue_.has_places())) return 3 * catalogue_.mean_window();
    const double window = catalogue_.mean_window();
    return catalogue_.has_places() ? window / 2 : std::min(window / 2, 1000 / data_.rate);
  }

  [[nodiscard]] Numbers lags_to_try() const {
    if (family_.scaled(shape_of(guess_), free_lags_, 1) == family_.scaled(shape_of(guess_), free_lags_, 2)) return {1};
    Numbers gaps;
    for (const Index i : sample_) {
      const std::size_t begin = segment_at(catalogue_, i)->begin;
      const std::size_t tied = catalogue_.t[i] > catalogue_.t[i - (i > begin ? 1 : 0)]
                                   ? i
                                   : catalogue_.first_from(begin, i, catalogue_.t[i]);
      if (tied > begin) gaps.push_back(catalogue_.t[i] - catalogue_.t[tied - 1]);
    }
    const double longest = longest_lag();
    return ladder(gaps.empty() ? longest : std::min(longest, quantile(sorted(gaps), thorough_ ? 0 : 0.005)), longest,
                  2.2);
  }

  /// Where places repeat, many more nearly do, and a scale that fits only those is on its way to a collapse.
  [[nodiscard]] Numbers distances_to_try(const PairTable& table) const {
    if (with_distance(shape_of(guess_), 1) == with_distance(shape_of(guess_), 2)) return {1};
    const Numbers nearest = sorted(table.nearest_distances());
    if (nearest.empty()) return {data_.extent / 10};
    const double least = quantile(nearest, engine_.survey().repeats > 0 ? 0.5 : 0.01);
    return ladder(std::min(least, data_.extent / 10), data_.extent / 2, 2.2);
  }

  /// `sums` holds the trigger's shape at the sample, and `mass` its integral.
  [[nodiscard]] Split split_of(Numbers& sums, double mass, const Numbers& background) const {
    if (!(mass > 0)) return {0.01, -infinity};
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] = std::min(sums[k] / (mass * background[k]), 1e100);
    return best_split(sums);
  }

  /// The background at the sample, scaled to integrate to 1.
  [[nodiscard]] Numbers background_at(const TermState& state) const {
    Numbers densities;
    const double mass = state.mass();
    for (const Index i : sample_) densities.push_back(std::max(1e-300, state.rate_at(i) / mass));
    return densities;
  }

  /// The values with the free weights that make this split.
  [[nodiscard]] Trial weighted(Numbers values, const Split& split, double background_mass, double trigger_mass) const {
    const double factor = (1 - split.triggered) * data_.count / background_mass;
    if (free_[map_.ratio]) values[map_.ratio] = split.triggered * data_.count / trigger_mass;
    for (std::size_t k = 0; k < map_.ratio; ++k) {
      const bool level = k < map_.background_weights.size() || map_.all[k].unit == Unit::rate;
      if (free_[k] && level && std::isfinite(factor)) values[k] *= factor;
    }
    return {std::move(values), split.gain};
  }

  /// The scan leaves repeated places out, which keeps it away from the collapse that they cause. But a peak of noise is
  /// no refuge from a collapse, so only clear ones are kept. If there is none, the repeats are all that the data has.
  void allow_for_repeats(PairTable& table) {
    std::erase_if(trials_, [](const Trial& trial) { return trial.gain < clear_gain; });
    if (!trials_.empty()) return;
    scan_grid(table, true);
    if (!trials_.empty()) trials_ = {trials_[ranking()[0]]};
  }

  void scan_grid(PairTable& table, bool with_repeats) {
    const TermState state = engine_.background_state(guess_);
    const Numbers background = background_at(state);
    const double background_mass = state.mass();
    const Numbers lags = lags_to_try();
    const Numbers distances = distances_to_try(table);
    // A heavy tail makes a sum that has no recursion visit all pairs.
    constexpr std::array factors{3.5, 0.3};
    const std::vector<Numbers> shapes = family_.reshaped(
        shape_of(guess_), free_lags_, std::span(factors).first(thorough_ || family_.recursive ? 2 : 1));
    struct Node {
      Split split;
      double mass;
    };
    std::vector<Node> nodes;
    Numbers sums;
    for (const double distance : distances) {
      if (catalogue_.has_places())
        table.use_distances(engine_.squared_distances(with_shape(with_distance(shapes[0], distance))), with_repeats);
      for (const Numbers& shape : shapes) {
        for (const double lag : lags) {
          const double mass = table.sum(family_.at(family_.scaled(shape, free_lags_, lag)), sums);
          nodes.push_back({split_of(sums, mass, background), mass});
        }
      }
    }
    const std::size_t sheet = shapes.size() * lags.size();
    for (std::size_t n = 0; n < nodes.size(); ++n) {
      const std::size_t d = n / sheet;
      const std::size_t l = n % lags.size();
      bool peak = nodes[n].split.gain > -infinity;
      for (std::size_t near_d = d - (d > 0 ? 1 : 0); near_d < std::min(d + 2, distances.size()); ++near_d) {
        for (std::size_t near_l = l - (l > 0 ? 1 : 0); near_l < std::min(l + 2, lags.size()); ++near_l)
          peak = peak && nodes[n].split.gain >= nodes[near_d * sheet + n % sheet - l + near_l].split.gain;
      }
      if (!peak) continue;
      const Numbers shape = family_.scaled(shapes[n % sheet / lags.size()], free_lags_, lags[l]);
      trials_.push_back(
          weighted(with_shape(with_distance(shape, distances[d])), nodes[n].split, background_mass, nodes[n].mass));
    }
  }

  void try_delays() {
    const double best_gain = trials_.empty() ? 0 : trials_[ranking()[0]].gain;
    const DelayFinder finder(catalogue_, engine_.time_step().step, data_.extent);
    for (const Delay& delay : finder.clearest(thorough_ ? 8 : 4, longest_lag())) {
      // The deviance is a rough measure of the gain, and saves a sum over many events for a faint delay.
      if (!thorough_ &&
          !is_promising(4 * delay.deviance * static_cast<double>(sample_.size()) / delay.targets, best_gain))
        continue;
      // Most of a normal's mass in the plane lies within two of its scales.
      const Trial trial = evaluate(
          with_shape(with_distance(family_.nearest(shape_of(guess_), free_lags_, delay.shape), delay.distance / 2)));
      if (trial.gain > -infinity) trials_.push_back(trial);
    }
  }

  /// On the engine's own sums, which see what the table does not: marks, and the inside of a bin.
  Trial evaluate(const Numbers& values) {
    try {
      const Engine::States states = engine_.states(values);
      Numbers sums;
      for (const Index i : sample_) sums.push_back(states.trigger.shape_at(i));
      const double mass = states.trigger.sums.mass[0];
      return weighted(values, split_of(sums, mass, background_at(states.background)), states.background.mass(), mass);
    } catch (const NumericalError&) {
      return {values};
    }
  }

  Numbers with_marks(const Numbers& values) {
    if (!engine_.recipe()->marks.productivity) return values;
    const std::size_t k = index_of(map_.all, "mark_productivity");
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
    for (const std::size_t k : map_.background_shape) {
      if (!engine_.recipe()->smoother || !free_[k] || map_.all[k].unit != Unit::time) continue;
      const double narrow =
          std::min(best[k] / 2, std::max(2 * LagShape::of(engine_.lags(best)).median, 2 / data_.rate));
      for (const double width : {data_.duration, narrow}) starts.emplace_back(best)[k] = width;
      for (const double factor : {10.0, 100.0}) {
        if (catalogue_.has_places() || factor * narrow > 3 * data_.duration) break;
        Numbers& swapped = starts.emplace_back(best);
        swapped[k] = narrow;
        const Numbers slow = family_.scaled(shape_of(guess_), free_lags_, factor * narrow);
        std::copy_n(slow.begin(), free_lags_.size(), swapped.begin() + static_cast<std::ptrdiff_t>(map_.ratio + 1));
        if (free_[0]) swapped[0] = 0.75;
        if (free_[map_.ratio]) swapped[map_.ratio] = 0.25;
      }
      if (catalogue_.has_places()) continue;
      // Beside a narrow smoother the trigger has other peaks.
      guess_[k] = narrow;
      trials_.clear();
      scan_grid(table, false);
      const std::vector<Index> order = ranking();
      for (std::size_t n = 0; n < std::min<std::size_t>(3, order.size()); ++n)
        starts.push_back(trials_[order[n]].values);
    }
  }

  /// Whether two starts would probably climb to the same maximum.
  [[nodiscard]] bool share_basin(const Numbers& a, const Numbers& b) const {
    if (!LagShape::of(engine_.lags(a)).is_near(LagShape::of(engine_.lags(b)))) return false;
    return !catalogue_.has_places() || std::abs(std::log10(engine_.squared_distances(a).quantile(0.5) /
                                                           engine_.squared_distances(b).quantile(0.5))) < 1;
  }

  Engine& engine_;
  const Catalogue& catalogue_;
  const ParameterMap& map_;
  const LagFamily& family_;
  DataScales data_;
  bool thorough_;
  std::vector<Index> sample_;
  std::vector<bool> free_;
  std::vector<bool> free_lags_;  ///< Among the temporal kernel's own parameters.
  Numbers guess_;
  std::vector<Trial> trials_;
};

}  // namespace hawkes::detail
