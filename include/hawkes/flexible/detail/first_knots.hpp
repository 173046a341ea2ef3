// A flexible kernel's range and its first, even knots, with starting values on them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "hawkes/estimation/detail/starts/first_shapes.hpp"
#include "hawkes/estimation/detail/starts/term_scan.hpp"
#include "hawkes/flexible/detail/flexible_term.hpp"
#include "hawkes/flexible/detail/limits.hpp"
#include "hawkes/flexible/detail/pilot.hpp"

namespace hawkes::detail {

/// Slopes that follow a distribution, with `floor` of the mass shared evenly among the functions.
inline void add_slopes_like(const Distribution& like, const SplineBasis& basis, double floor, Vector& slopes) {
  const auto height = [&](std::size_t k) {
    const double at = basis.centre(k);
    return std::exp(like.log_density(basis.planar() ? at * at : at)) +
           floor / (static_cast<double>(basis.size()) * basis.masses()[k]);
  };
  for (std::size_t k = 1; k < basis.size(); ++k) slopes.push_back(std::log(height(k) / height(k - 1)));
}

/// The level of the quantile below which a kernel is taken as flat: enough children to tell its height.
inline double head_share(double children) { return std::clamp(300 / children, 0.02, 0.15); }

/// A pilot on an engine's events, with the knots and the starting values that follow from it.
class FlexibleStart : TermScan {
 public:
  FlexibleStart(Engine& engine, const Parameters& given)
      : TermScan(engine, given, engine.recipe().flexible_term), kind_(engine.recipe().triggers[term_]) {
    if (catalogue_.scored == 0) fail({"a flexible kernel is learnt from events, but none lies in the window"});
    for (const auto& [name, value] : shapes_alone(engine, guess_, given)) guess_[index_of(map_.all, name)] = value;
    widest_[0] = widest_lags(engine, kind_.flexible_lags ? functions(false) : 0);
    if (spatial_) widest_[1] = widest_distances(engine);
    // The pilot takes a sample of the targets, so each may have more pairs than a likelihood's.
    if (spatial_) {
      census_.emplace(catalogue_);
      // Kernels are often slow, but seldom wide, so distances give way first.
      const double narrow = widest_[1].top / 10;
      limit_pairs(*census_, most_pairs / 2, widest_, [&](std::size_t axis, double top, double /*lower*/) {
        return axis == 1 && top > narrow ? 0 : infinity;
      });
      limit_pairs(*census_, 4 * most_pairs, widest_, [&](std::size_t axis, double top, double /*lower*/) {
        return (axis == 0 ? data_.duration : narrow) / top;
      });
    }
    run_pilot();
  }

  /// Evenly spaced in the logarithm. `cut_short` is as in Setting.
  Knots knots(std::array<bool, 2>& cut_short) const {
    const std::array flexible{kind_.flexible_lags, kind_.space_profiles > 0};
    std::array<AxisRange, 2> ranges = found_;
    for (std::size_t axis = 0; axis < 2; ++axis) {
      if (flexible[axis]) ranges[axis].top = std::max(ranges[axis].top, ranges[axis].least_top(functions(axis == 1)));
    }
    const auto limit = [&](double most, double left_out) {
      for (std::size_t axis = 0; axis < 2; ++axis) {
        if (!flexible[axis]) ranges[axis].top = formula_reach(axis, left_out);
      }
      limit_pairs(*census_, most, ranges, [&](std::size_t axis, double top, double lower) {
        const bool may = flexible[axis] && lower >= ranges[axis].least_top(functions(axis == 1));
        return may ? mass_to(axis, top) - mass_to(axis, lower) : infinity;
      });
    };
    if (census_) limit(most_pairs, 1e-12);
    // Pairs that are weighed at each evaluation should fit in the default memory, but for those of a heavy tail.
    if (census_ && (weighted_ || flexible[0] != flexible[1]))
      limit(std::clamp(3e7 / static_cast<double>(catalogue_.size), 100.0, most_pairs), 0);
    Knots knots;
    for (std::size_t axis = 0; axis < 2; ++axis) {
      if (!flexible[axis]) continue;
      (axis == 0 ? knots.lags : knots.distances) = spread_knots(ranges[axis], functions(axis == 1));
      cut_short[axis] = ranges[axis].top < found_[axis].top || found_[axis].top >= widest_[axis].top;
    }
    for (const double level : {0.15, 0.5, 0.85}) {
      if (kind_.space_profiles > 1)
        knots.anchors.push_back(
            std::max(marginals_[0].quantile(level), knots.anchors.empty() ? 0 : 1.2 * knots.anchors.back()));
    }
    return knots;
  }

  /// All the model's values, for these knots.
  [[nodiscard]] Vector values(const Knots& knots) const {
    const Bases bases(knots);
    Vector slopes;
    if (bases.lags) add_slopes_like(marginals_[0], *bases.lags, 0.1, slopes);
    for (std::size_t m = 0; m < kind_.space_profiles; ++m)
      add_slopes_like(marginals_[1], *bases.distances, 0.1, slopes);
    const LagShape lags = LagShape::of(marginals_[0]);
    const double distance = spatial_ ? std::sqrt(marginals_[1].quantile(0.4)) : 1;
    Vector values = with_shape(with_distance(
        kind_.flexible_lags ? shape_of(guess_) : family_.nearest(shape_of(guess_), free_lags_, lags), distance));
    const Positions places = slope_positions(engine_.recipe());
    for (std::size_t k = 0; k < places.size(); ++k) values[places[k]] = slopes[k];
    // Other terms are there for what lies beyond the knots, so they start slower, and small.
    double lag = lags.median;
    for (std::size_t t = 0; t < map_.triggers.size(); ++t) {
      const ParameterMap::Trigger& other = map_.triggers[t];
      if (free_[other.ratio]) values[other.ratio] = (t == term_ ? 1 : 0.1) * ratio_;
      if (t == term_) continue;
      lag *= 3;
      for (std::size_t n = 0; n < other.own; ++n) {
        const std::size_t k = other.shape[n];
        const LagFamily& family = engine_.recipe().triggers[t].lags;
        if (!free_[k] || !is_logged(map_.all[k])) continue;
        if (n < family.parameters.size() && family.is_scale(n))
          values[k] = map_.all[k].unit == Unit::time ? lag : 1 / lag;
        if (map_.all[k].unit == Unit::length) values[k] = distance;
      }
    }
    rescale_background(values, (1 - triggered_) * data_.count / engine_.state(0, values).mass());
    return values;
  }

 private:
  /// For each event. This many take some 20 µs, once.
  static constexpr double most_pairs = 2000;

  [[nodiscard]] std::size_t functions(bool in_space) const {
    return 1 + (in_space ? kind_.space_parameters.size() / kind_.space_profiles : kind_.lags.parameters.size());
  }

  [[nodiscard]] double mass_to(std::size_t axis, double at) const {
    return marginals_[axis].cdf(axis == 0 ? at : at * at);
  }

  /// How far the formula on an axis is summed, which is much further than the pilot can see it. With `left_out`, it is
  /// where only that share of its tail remains.
  [[nodiscard]] double formula_reach(std::size_t axis, double left_out) const {
    const double light = found_[axis].top * (axis == 0 ? 6 : 2);
    if (left_out == 0) return light;
    const Recipe& recipe = engine_.recipe();
    const Distribution own = axis == 0 ? recipe.lags(guess_, term_) : recipe.squared_distances(guess_, term_);
    const double far = marginals_[axis].quantile(0.5) * own.quantile(1 - left_out) / own.quantile(0.5);
    return std::max(light, axis == 0 ? far : std::sqrt(far));
  }

  void run_pilot() {
    const std::vector<Index> sample = sample_scored(catalogue_, spatial_ ? 131072 : 262144);
    const TermState state = engine_.state(0, guess_);
    Vector background;
    for (const Index i : sample) background.push_back(std::max(1e-250, state.rate_at(i) / state.mass()));
    const Pilot pilot(catalogue_, sample, background,
                      {spread_knots(widest_[0], 24), spatial_ ? spread_knots(widest_[1], 12) : Vector{}},
                      engine_.recipe().executor);
    ratio_ = std::max(pilot.ratio, 0.01);
    triggered_ = std::min(pilot.triggered, 0.95);
    for (std::size_t axis = 0; axis < (spatial_ ? 2 : 1); ++axis) {
      const auto& basis = axis == 0 ? pilot.bases.lags : pilot.bases.distances;
      Vector shares = pilot.marginal(axis == 1);
      if (!(pilot.ratio > 0)) shares[shares.size() / 3] = 1;
      marginals_[axis] = spline_distribution(basis, shares);
      std::size_t first = 0;
      std::size_t last = shares.size() - 1;
      while (!(shares[first] > 0)) ++first;
      while (!(shares[last] > 0)) --last;
      const double head = marginals_[axis].quantile(head_share(triggered_ * data_.count));
      AxisRange& own = found_[axis] = widest_[axis];
      // Where the kernel rises from nothing, as a ring does, the flat part must end before that flank.
      const double flank = first > 0 ? basis->knots()[first] : basis->centre(0);
      own.low = std::max(own.low, std::min(axis == 0 ? head : std::sqrt(head), flank));
      // A tail too faint for the pilot's tests gets more room.
      own.top = std::max(std::min(own.top, 2.5 * basis->knots()[last + 3]), 2 * own.low);
    }
  }

  const TriggerKind& kind_;
  bool spatial_ = engine_.recipe().spatial;
  bool weighted_ = map_.productivity || !map_.effects.empty();
  std::optional<PairCensus> census_;
  std::array<AxisRange, 2> widest_;
  std::array<AxisRange, 2> found_;
  std::array<Distribution, 2> marginals_;
  double ratio_ = 0;
  double triggered_ = 0;
};

inline void find_range(Recipe& recipe, const Events& events, const LikelihoodOptions& options) {
  for (const auto& [name, value] : options.map_fixed) {
    if (is_slope(name))
      fail(
          {name, " means nothing without the knots of its kernel, which each fit learns afresh, so it cannot be held"});
  }
  Engine engine(recipe, events, options);
  const FlexibleStart start(engine, options.map_fixed);
  recipe.setting.knots = start.knots(recipe.setting.cut_short);
  recipe.setting.rough_fit = named_values(recipe.map.all, start.values(recipe.setting.knots));
}

}  // namespace hawkes::detail
