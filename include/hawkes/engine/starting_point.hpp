// A starting point found from the data.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "hawkes/engine/data_scales.hpp"

namespace hawkes::detail {

/// The best split of the events between the two terms, for given shapes.
struct Split {
  double triggered = 0;      ///< The share of the trigger.
  double score = -infinity;  ///< The mean log-likelihood of an event, up to a constant.
};

/// Maximises the mean of log((1 - p) b + p s) over `sample`, where b and s are the terms scaled to integrate to 1. It
/// is concave in p.
inline Split best_split(const Engine::States& states, std::span<const Index> sample) {
  const double background_mass = states.background.mass();
  const double trigger_mass = states.trigger.sums.mass[0];
  std::vector<double> b;
  std::vector<double> s;
  for (const Index i : sample) {
    b.push_back(std::max(1e-300, states.background.rate_at(i) / background_mass));
    s.push_back(trigger_mass > 0 ? states.trigger.shape_at(i) / trigger_mass : 0);
  }
  double p = 0.5;
  for (int iteration = 0; iteration < 8; ++iteration) {
    double slope = 0;
    double curvature = 1e-300;
    for (std::size_t i = 0; i < b.size(); ++i) {
      const double term = (s[i] - b[i]) / (b[i] + p * (s[i] - b[i]));
      slope += term;
      curvature += term * term;
    }
    p = std::clamp(std::clamp(p + slope / curvature, p / 2, (1 + p) / 2), 0.01, 0.99);
  }
  Split split{p, 0};
  for (std::size_t i = 0; i < b.size(); ++i)
    split.score += std::log(b[i] + p * (s[i] - b[i])) / static_cast<double>(b.size());
  return split;
}

/// Tries time scales from the spacing of the events upwards. For each, the spatial scales to try come from how near the
/// nearest recent event usually is, leaving out repeated places: that keeps the search away from the collapse that they
/// cause, and keeps every trial sum sparse. The weights are set to their best values for each trial.
class StartSearch {
 public:
  StartSearch(Engine& engine, const Parameters& given)
      : engine_(engine),
        catalogue_(engine.catalogue()),
        map_(engine.map()),
        data_(engine),
        sample_(sample_scored(catalogue_, 8192)),
        free_(map_.all.size()) {
    check_subset(map_.all, given);
    for (std::size_t k = 0; k < map_.all.size(); ++k) {
      free_[k] = !given.contains(map_.all[k].name);
      guess_.push_back(free_[k] ? first_guess(map_.all[k]) : given[map_.all[k].name]);
    }
    guess_cells();
  }

  /// The best trial, then the best of each other basin along the time scale, in order of their scores.
  std::vector<std::vector<double>> run() {
    if (sample_.empty() || std::none_of(free_.begin(), free_.end(), [](bool free) { return free; })) return {guess_};
    std::vector<Trial> by_lag;
    for (const double lag : lags_to_try()) {
      Trial& best = by_lag.emplace_back(Trial{guess_});
      std::vector<double> trial = guess_;
      set_trigger(trial, Unit::time, lag);
      for (const double distance : distances_to_try(lag)) {
        set_trigger(trial, Unit::length, distance);
        consider(trial, best);
      }
    }
    std::vector<double> losses;
    for (const Trial& trial : by_lag) losses.push_back(-trial.score);
    std::vector<std::vector<double>> starts;
    for (const Index k : order_of(losses)) {
      const bool peak = (k == 0 || losses[k] < losses[k - 1]) && (k + 1 == losses.size() || losses[k] < losses[k + 1]);
      if (peak || starts.empty()) starts.push_back(with_productivity(by_lag[k]));
    }
    return starts;
  }

 private:
  struct Trial {
    std::vector<double> values;
    double score = -infinity;
  };

  std::vector<double> with_productivity(Trial best) {
    if (!engine_.recipe()->marks.productivity) return best.values;
    const std::size_t k = index_of(map_.all, "mark_productivity");
    for (const double step : {0.5, 1.0, 1.5, -0.5}) {
      std::vector<double> trial = best.values;
      trial[k] = step / data_.mark_sd;
      if (free_[k]) consider(trial, best);
    }
    return best.values;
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
    std::vector<double> counts(term.weights.size(), 0.01);
    for (std::size_t i = 0; i < catalogue_.size; ++i) ++counts[term.cell[i]];
    for (std::size_t cell = 0; cell < counts.size(); ++cell) {
      if (free_[term.weights[cell]]) guess_[term.weights[cell]] = 0.5 * counts[cell] / catalogue_.duration;
    }
  }

  [[nodiscard]] bool searches(Unit unit) const {
    return std::any_of(map_.trigger_shape.begin(), map_.trigger_shape.end(),
                       [&](std::size_t k) { return free_[k] && map_.all[k].unit == unit; });
  }

  void set_trigger(std::vector<double>& values, Unit unit, double size) const {
    for (const std::size_t k : map_.trigger_shape) {
      if (free_[k] && map_.all[k].unit == unit && is_logged(map_.all[k])) values[k] = size;
    }
  }

  [[nodiscard]] std::vector<double> lags_to_try() const {
    if (!searches(Unit::time)) {
      for (const std::size_t k : map_.trigger_shape) {
        if (map_.all[k].unit == Unit::time) return {guess_[k]};
      }
      return {data_.duration};
    }
    std::vector<double> gaps;
    for (const Index i : sample_) {
      const std::size_t begin = segment_at(catalogue_, i)->begin;
      const std::size_t tied = catalogue_.first_from(begin, i, catalogue_.t[i]);
      if (tied > begin) gaps.push_back(catalogue_.t[i] - catalogue_.t[tied - 1]);
    }
    // In time alone a longer scale is a trend, and a kernel with no recursion would sum nearly all pairs.
    const double longest =
        catalogue_.has_places() ? data_.duration / 4 : std::min(data_.duration / 10, 1000 / data_.rate);
    const double shortest = gaps.empty() ? longest : std::min(longest, quantile(sorted(gaps), 0.05));
    const double steps = std::min(10.0, std::ceil(std::log(longest / shortest) / 1.5));
    std::vector<double> lags{longest};
    for (int step = 1; step <= steps; ++step) lags.push_back(longest * std::pow(shortest / longest, step / steps));
    return lags;
  }

  [[nodiscard]] std::vector<double> distances_to_try(double lag) const {
    if (!searches(Unit::length)) return {0};
    std::vector<double> nearest;
    for (const Index i : sample_scored(catalogue_, 256)) {
      const std::size_t begin = segment_at(catalogue_, i)->begin;
      const std::size_t end = catalogue_.first_from(begin, i, catalogue_.t[i]);
      double least = infinity;
      for (std::size_t j = catalogue_.first_from(begin, end, catalogue_.t[i] - 2 * lag); j < end; ++j) {
        const double dx = catalogue_.x[i] - catalogue_.x[j];
        const double dy = catalogue_.y[i] - catalogue_.y[j];
        const double squared = dx * dx + dy * dy;
        if (squared < least && squared > 0) least = squared;
      }
      if (least < infinity) nearest.push_back(std::sqrt(least));
    }
    if (nearest.empty()) return {data_.extent / 10};
    nearest = sorted(nearest);
    return {quantile(nearest, 0.2), quantile(nearest, 0.6)};
  }

  void consider(std::vector<double> trial, Trial& best) {
    try {
      const Engine::States states = engine_.states(trial);
      const Split split = best_split(states, sample_);
      if (!(split.score > best.score)) return;
      const double factor = (1 - split.triggered) * data_.count / states.background.mass();
      const double trigger_mass = states.trigger.sums.mass[0];
      if (free_[map_.ratio] && trigger_mass > 0) trial[map_.ratio] = split.triggered * data_.count / trigger_mass;
      for (std::size_t k = 0; k < map_.ratio; ++k) {
        const bool level = k < map_.background_weights.size() || map_.all[k].unit == Unit::rate;
        if (free_[k] && level && std::isfinite(factor)) trial[k] *= factor;
      }
      best = {trial, split.score};
    } catch (const NumericalError&) {
      // Another trial may be in range; if none is, the first guess stands and fails with its own message.
    }
  }

  Engine& engine_;
  const Catalogue& catalogue_;
  const ParameterMap& map_;
  DataScales data_;
  std::vector<Index> sample_;
  std::vector<bool> free_;
  std::vector<double> guess_;
};

}  // namespace hawkes::detail
