// Where to try one term of the trigger in a search for starting points, and its sums there.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "hawkes/engine/detail/data_scales.hpp"
#include "hawkes/engine/detail/far_terms.hpp"
#include "hawkes/estimation/detail/search/scan.hpp"
#include "hawkes/estimation/detail/starts/delays.hpp"
#include "hawkes/estimation/detail/starts/flat_kernels.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// The searches for one term and for several build on this.
class TermScan {
 public:
  using Numbers = std::vector<double>;

  TermScan(Engine& engine, const Parameters& given, std::size_t term)
      : engine_(engine),
        catalogue_(engine.catalogue()),
        map_(engine.map()),
        term_(term),
        trigger_(map_.triggers[term]),
        family_(engine.recipe().triggers[term].lags),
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
    for (std::size_t k = 0; k < family_.parameters.size(); ++k) free_lags_.push_back(free_[trigger_.ratio + 1 + k]);
    if (family_.cutoff && free_lags_[*family_.cutoff]) guess_[trigger_.shape[*family_.cutoff]] = data_.duration / 4;
    guess_by_counts();
  }

 protected:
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

  /// Where each event has one of many rates, each starts at half its own count.
  void guess_by_counts() {
    for (const auto& part : engine_.terms()[0].parts) {
      if (part->touched.empty()) continue;
      Numbers counts(part->parameters.size(), 0.01);
      for (std::size_t i = 0; i < catalogue_.size; ++i) ++counts[part->touched[i]];
      for (std::size_t k = 0; k < counts.size(); ++k) {
        if (free_[part->parameters[k]]) guess_[part->parameters[k]] = 0.5 * counts[k] / catalogue_.duration;
      }
    }
  }

  /// The trigger's shape parameters, which follow its ratio.
  [[nodiscard]] Numbers shape_of(const Numbers& values) const { return pick(values, trigger_.shape); }

  [[nodiscard]] Numbers with_distance(Numbers shape, double distance) const {
    for (std::size_t k = family_.parameters.size(); k < shape.size(); ++k) {
      const Parameter& parameter = map_.all[trigger_.shape[k]];
      if (free_[trigger_.shape[k]] && parameter.unit == Unit::length && is_logged(parameter)) shape[k] = distance;
    }
    return shape;
  }

  [[nodiscard]] Numbers with_shape(const Numbers& shape) const {
    Numbers values = guess_;
    for (std::size_t k = 0; k < shape.size(); ++k) values[trigger_.shape[k]] = shape[k];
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
    Numbers distances = ladder(std::min(least, data_.extent / 10), data_.extent / 2, 2.2);
    if (engine_.recipe().setting.boundary) distances.insert(distances.begin(), flat_scale * data_.extent);
    return distances;
  }

  /// Whether a node is the flat kernel that `distances_to_try` adds within a boundary.
  [[nodiscard]] bool is_added_flat(const Numbers& shape) const {
    return engine_.recipe().setting.boundary && shape == with_distance(shape, flat_scale * data_.extent) &&
           shape != with_distance(shape, data_.extent);
  }

  /// The background at the sample, scaled to integrate to 1.
  [[nodiscard]] Numbers background_at(const TermState& state) const {
    Numbers densities;
    const double mass = state.mass();
    for (const Index i : sample_) densities.push_back(std::max(1e-300, state.rate_at(i) / mass));
    return densities;
  }

  /// Multiplies the background by `factor`, through the first of its levels that is free.
  void rescale_background(Numbers& values, double factor) const {
    for (const Positions& level : map_.levels) {
      if (std::none_of(level.begin(), level.end(), [&](std::size_t k) { return free_[k]; })) continue;
      for (const std::size_t k : level) values[k] *= free_[k] && std::isfinite(factor) ? factor : 1;
      return;
    }
  }

  /// The kernels to try. Node n has the distance n / (shapes · lags), then the shape, and the lag n % lags.
  struct Grid {
    Numbers distances;
    std::vector<Numbers> shapes;
    Numbers lags;
  };

  [[nodiscard]] Grid grid(const PairTable& table) const {
    // A heavy tail makes a sum that has no recursion visit all pairs.
    constexpr std::array factors{3.5, 0.3};
    return {distances_to_try(table),
            family_.reshaped(shape_of(guess_), free_lags_,
                             std::span(factors).first(thorough_ || family_.recursive ? 2 : 1)),
            lags_to_try()};
  }

  /// Weighs the table's pairs by a spatial kernel, and returns the share of the offspring that its integral counts.
  /// The table knows no boundary, so that share is 1 unless the kernel is flat.
  double use_distance(PairTable& table, const Numbers& shape, bool with_repeats) const {
    const Setting& setting = engine_.recipe().setting;
    const Distribution squared = engine_.recipe().squared_distances(with_shape(shape), term_);
    const std::optional<double> inside = flat_share(squared, setting, data_.extent);
    if (inside && setting.boundary) {
      table.use_density(*inside / setting.boundary->area(), with_repeats);
    } else {
      table.use_distances(squared, with_repeats);
    }
    return inside.value_or(1);
  }

  /// Calls `visit` on each node in turn, with its shape, its sums at the sample and its integral.
  void each_node(const Grid& nodes, PairTable& table, bool with_repeats,
                 const Function<void(const Numbers&, Numbers&, double)>& visit) const {
    Numbers sums;
    for (const double distance : nodes.distances) {
      const double inside =
          catalogue_.has_places() ? use_distance(table, with_distance(nodes.shapes[0], distance), with_repeats) : 1;
      for (const Numbers& variant : nodes.shapes) {
        for (const double lag : nodes.lags) {
          const Numbers shape = with_distance(family_.scaled(variant, free_lags_, lag), distance);
          const double mass = inside * table.sum(family_.at(shape), sums);
          visit(shape, sums, mass);
        }
      }
    }
  }

  /// The peaks among the lags, for a kernel that can make a delay.
  [[nodiscard]] List<Delay> delays() const {
    if (!family_.delayed || guess_[trigger_.ratio] == 0) return {};
    return DelayFinder(catalogue_, engine_.time_step().step, data_.extent).clearest(thorough_ ? 8 : 4, longest_lag());
  }

  /// Most of a normal's mass in the plane lies within two of its scales.
  [[nodiscard]] Numbers shape_for(const Delay& delay) const {
    return with_distance(family_.nearest(shape_of(guess_), free_lags_, delay.shape), delay.distance / 2);
  }

  /// The term at the sample, from the engine's own sums, which see what the table does not: marks, and the inside of a
  /// bin. Returns its integral.
  double exact_sums(const Numbers& values, const TermState& background, Numbers& sums) const {
    check_values(map_.all, values);
    const Vector shape = shape_of(values);
    const Vector tilts = engine_.tilts(values);
    const double pairs =
        far_pairs(engine_, term_, {shape, tilts, engine_.floor_for(values[trigger_.ratio], background.least())});
    // The sample's own pairs may be far fewer than those of every event.
    if (pairs > static_cast<double>(sample_.size()) * static_cast<double>(catalogue_.size)) {
      sums = detail::exact_sums(catalogue_, targets_among(catalogue_, sample_), engine_.trigger_sum(term_).kernel(),
                                shape, tilts, engine_.recipe().executor);
      return product_without(engine_.terms()[1 + term_].integrals(values, std::array{0}), 0, 0);
    }
    const TermState state = engine_.state(1 + term_, values, background.least());
    for (const Index i : sample_) sums.push_back(state.shape_at(i));
    return state.unit_mass();
  }

  Engine& engine_;
  const Catalogue& catalogue_;
  const ParameterMap& map_;
  std::size_t term_;
  const ParameterMap::Trigger& trigger_;
  const LagFamily& family_;
  DataScales data_;
  bool thorough_;
  std::vector<Index> sample_;
  std::vector<bool> free_;
  std::vector<bool> free_lags_;  ///< Among the temporal kernel's own parameters.
  Numbers guess_;
};

}  // namespace hawkes::detail
