// Newton's step for a model with many types, by block elimination (Nocedal and Wright, Numerical Optimization, 16.2).
//
// The Hessian is a block arrow: a block for each target type, and a border of the values that the types share. Each
// target solves its own block, and the border sees the Schur complement. So a step costs the cube of each target's
// number of weights, and not the cube of their sum.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/bounded_quadratic.hpp"
#include "hawkes/multivariate/detail/engine.hpp"
#include "hawkes/multivariate/detail/fixed_values.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/numeric/detail/trust_region.hpp"
#include "hawkes/optimize/detail/determined.hpp"

namespace hawkes::detail {

/// What the L1 penalty takes for each unit of a value.
inline double cost_of(const TypedLayout::Slot& slot, double l1) {
  return slot.role == TypedLayout::Role::weight ? l1 * slot.number : 0;
}

/// The quadratic model of the penalised log-likelihood about one point.
class ArrowModel {
 public:
  /// `shape_radii` limits the move of each target's own shapes, in their units. Without it they are damped only where
  /// the likelihood is not concave.
  ArrowModel(const TypedEngine& engine, const TypedExpansion& at, double l1, const FixedValues& fixed,
             Vector shape_radii = {})
      : engine_(engine),
        layout_(engine.layout()),
        at_(at),
        l1_(l1),
        fixed_(fixed),
        free_(fixed.free_border()),
        shape_radii_(std::move(shape_radii)),
        damped_(layout_.types()),
        links_(layout_.types()),
        responses_(layout_.types()),
        schur_(free_.size()) {
    shape_radii_.resize(layout_.types(), infinity);
    for (const std::size_t a : free_) slope_.push_back(at.gradient[a] - cost_of(layout_.slots[a], l1));
    for (std::size_t k = 0; k < layout_.types(); ++k) {
      Vector least;
      // A type with no events has no intensity to keep positive.
      for (std::size_t a = layout_.first[k]; a < layout_.first[k + 1]; ++a)
        least.push_back(engine.events().members[k].empty() && layout_.slots[a].linear() ? -at.values[a]
                                                                                        : least_move(a));
      Vector most(least.size(), infinity);
      for (std::size_t b = 1; b < layout_.background && has_shapes(k); ++b) {
        least[b] = std::min(0.0, -shape_limit(k, b) - at.values[layout_.first[k] + b]);
        most[b] = std::max(0.0, shape_limit(k, b) - at.values[layout_.first[k] + b]);
      }
      for (std::size_t b = 0; b < least.size(); ++b) {
        if (fixed.has(layout_.first[k] + b)) least[b] = most[b] = 0;
      }
      if (has_shapes(k)) damped_[k] = at.shares[k].curvature;
      blocks_.emplace_back(has_shapes(k) ? damped_[k] : at.shares[k].curvature, std::move(least), std::move(most));
      const Positions& shared = at.shares[k].shared;
      for (std::size_t n = 0; n < shared.size(); ++n) {
        if (const auto found = ranges::lower_bound(free_, shared[n]); found != free_.end() && *found == shared[n])
          links_[k].push_back({layout_.own_size(k) + n, static_cast<std::size_t>(found - free_.begin())});
      }
    }
    engine.data().executor.for_each(blocks_.size(), [&](std::size_t k) {
      solve_block(k);
      for (const Link& link : links_[k]) responses_[k].push_back(blocks_[k].solve_free(coupling(k, link)));
    });
    for (std::size_t k = 0; k < blocks_.size(); ++k) {
      const Square& curvature = at.shares[k].curvature;
      for (const Link& link : links_[k]) {
        slope_[link.border] -= dot(curvature.row(link.own, blocks_[k].move.size()), blocks_[k].move);
        const Vector coupled = coupling(k, link);
        for (std::size_t n = 0; n < links_[k].size(); ++n)
          schur_(link.border, links_[k][n].border) +=
              curvature(link.own, links_[k][n].own) - dot(coupled, responses_[k][n]);
      }
    }
  }

  /// The blocks refer to members.
  ArrowModel(const ArrowModel&) = delete;
  ArrowModel& operator=(const ArrowModel&) = delete;

  /// A move in all the values, in which none of the border goes further than `radius` times its unit. `shares` gets
  /// the gain that each target expects, before the penalty.
  [[nodiscard]] Step step(double radius, Vector* shares = nullptr) const {
    const Step border = border_step(radius);
    Step whole{Vector(layout_.size()), 0, border.damped};
    for (std::size_t n = 0; n < free_.size(); ++n) whole.move[free_[n]] = border.move[n];
    Vector gains(blocks_.size());
    engine_.data().executor.for_each(blocks_.size(), [&](std::size_t k) {
      BoundedQuadratic block = blocks_[k];
      if (!links_[k].empty() && !block.solve(gradient_of(k, border.move), has_shapes(k))) block.move = blocks_[k].move;
      // The shapes' response to the border may take them out of their region. A shorter move keeps to the bounds too.
      const double reach = std::min(2 * shape_radii_[k], most_shape_move);
      Vector move =
          plus(Vector(block.move.size()), reach / std::max(reach, own_shape_length(k, block.move)), block.move);
      ranges::copy(move, whole.move.data() + layout_.first[k]);
      for (const std::size_t a : at_.shares[k].shared) move.push_back(whole.move[a]);
      gains[k] = dot(at_.shares[k].gradient, move) - 0.5 * dot(move, at_.shares[k].curvature.times(move));
    });
    whole.gain = std::accumulate(gains.begin(), gains.end(), 0.0);
    for (std::size_t a = 0; a < layout_.size(); ++a) whole.gain -= cost_of(layout_.slots[a], l1_) * whole.move[a];
    if (shares != nullptr) *shares = std::move(gains);
    return whole;
  }

  /// The furthest that a move in all the values takes a target's own shapes, in units.
  [[nodiscard]] double shape_length(std::size_t k, Values move) const {
    return own_shape_length(k, move.subspan(layout_.first[k], layout_.own_size(k)));
  }

  /// The furthest that a move takes the border, in units.
  [[nodiscard]] double length_of(const Vector& move) const {
    double most = 0;
    for (const std::size_t a : free_) most = std::max(most, std::abs(move[a]) / unit(a));
    return most;
  }

  /// Whether a value is estimated, and the model does not put it on its bound.
  [[nodiscard]] bool is_free(std::size_t position) const {
    if (position >= layout_.border())
      return ranges::binary_search(free_, position) && (!layout_.slots[position].linear() || at_.values[position] > 0);
    const std::size_t k = target_of(position);
    return ranges::binary_search(blocks_[k].free, position - layout_.first[k]);
  }

  /// Whether a value is a shape that is held at its `shape_limit`.
  [[nodiscard]] bool is_held(std::size_t position) const {
    if (position >= layout_.border() || layout_.slots[position].linear() || fixed_.has(position)) return false;
    const std::size_t k = target_of(position);
    return at_limit(k, position - layout_.first[k]) && !is_free(position);
  }

  /// For the pair whose first weight is there. EM's weights only approach 0, so they alone cannot say.
  [[nodiscard]] bool has_weight(std::size_t position) const {
    for (std::size_t a = position; a < position + layout_.terms; ++a) {
      if (at_.values[a] > 0 && (a >= layout_.border() || fixed_.has(a) || is_free(a))) return true;
    }
    return false;
  }

  /// At a maximum. Both are infinite where a value is 0 or not determined, and 0 where it is fixed.
  struct Errors {
    Vector each;    ///< Of the unconstrained form of a shape or a kernel's parameter.
    Vector totals;  ///< Of each pair's total over the terms, at the position of its first weight.
  };

  [[nodiscard]] Errors standard_errors() const {
    Errors errors{Vector(layout_.size(), infinity), Vector(layout_.size(), infinity)};
    const BorderCovariance covariance = border_covariance();
    const Square& border = covariance.all;
    for (std::size_t a = layout_.border(); a < layout_.size(); ++a) {
      if (fixed_.has(a)) errors.each[a] = errors.totals[a] = 0;
    }
    for (const std::size_t n : covariance.determined) errors.each[free_[n]] = std::sqrt(border(n, n));
    for (std::size_t a = layout_.first_tied; a < layout_.first_kernel; a += layout_.terms) {
      Vector ones;
      for (const std::size_t b : free_) ones.push_back(b >= a && b < a + layout_.terms ? 1 : 0);
      if (const double variance = dot(ones, border.times(ones)); variance > 0) errors.totals[a] = std::sqrt(variance);
    }
    engine_.data().executor.for_each(blocks_.size(), [&](std::size_t k) {
      for (std::size_t a = layout_.first[k]; a < layout_.first[k + 1]; ++a) errors.each[a] = error_of(k, a, 1, border);
      for (std::size_t n = 0; n < layout_.columns[k].size(); ++n) {
        if (const std::size_t a = layout_.weight(k, n); a < layout_.border())
          errors.totals[a] = layout_.terms > 1 ? error_of(k, a, layout_.terms, border) : errors.each[a];
      }
    });
    return errors;
  }

  /// The variance of a linear combination of the values, with a shape or a kernel's parameter in its unconstrained
  /// form.
  [[nodiscard]] double variance_of(const Vector& slopes) const {
    Vector through_border = pick(slopes, free_);
    double variance = 0;
    for (std::size_t k = 0; k < blocks_.size(); ++k) {
      const Vector own = pick(Values(slopes).subspan(layout_.first[k]), blocks_[k].free);
      variance += dot(own, blocks_[k].solve_free(own));
      for (std::size_t n = 0; n < links_[k].size(); ++n)
        through_border[links_[k][n].border] -= dot(own, responses_[k][n]);
    }
    return variance + dot(through_border, border_covariance().all.times(through_border));
  }

  /// How many parameters a part of each block's curvature takes away.
  [[nodiscard]] double shrinkage(const List<TargetShare>& parts) const {
    Vector traces(blocks_.size());
    engine_.data().executor.for_each(blocks_.size(), [&](std::size_t k) {
      const Square part = parts[k].curvature.part(blocks_[k].free);
      for (std::size_t i = 0; i < part.size; ++i) {
        const auto row = part.row(i, part.size);
        traces[k] += blocks_[k].solve_free({row.begin(), row.end()})[i];
      }
    });
    return std::accumulate(traces.begin(), traces.end(), 0.0);
  }

 private:
  static constexpr double most_shape_move = 3;

  /// A free value of the border, as a variable of one share and among all that are free.
  struct Link {
    std::size_t own;
    std::size_t border;
  };

  /// Whether a target has shapes of its own. They follow its level.
  [[nodiscard]] bool has_shapes(std::size_t k) const {
    return layout_.own_size(k) > 1 && !layout_.slots[layout_.first[k] + 1].linear();
  }

  /// The largest size of value `b` of a target's background. A background that explains fewer than 5 events for each
  /// shape could narrow onto single events and leave the rest to the trigger, so the likelihood has no maximum unless a
  /// shape is held to a factor of about 150. Any other shape is limited only where it has emptied its stretch of time,
  /// because the cost of integrating the background grows with the size.
  [[nodiscard]] double shape_limit(std::size_t k, std::size_t b) const {
    const std::size_t level = layout_.first[k];
    const bool scant = at_.values[level] * at_.exposures[level] < 5 * static_cast<double>(layout_.background - 1);
    return (scant ? 5 : 100) * engine_.recipe().shape_units[b - 1];
  }

  [[nodiscard]] bool at_limit(std::size_t k, std::size_t b) const {
    return std::abs(at_.values[layout_.first[k] + b]) > (1 - 1e-9) * shape_limit(k, b);
  }

  [[nodiscard]] double own_shape_length(std::size_t k, Values own) const {
    double most = 0;
    for (std::size_t a = 0; a < own.size(); ++a) {
      if (!layout_.slots[layout_.first[k] + a].linear())
        most = std::max(most, std::abs(own[a]) / unit(layout_.first[k] + a));
    }
    return most;
  }

  /// Solves a block with the border held. The likelihood is concave in the level and the weights. The shapes are damped
  /// by Levenberg's method until the whole block is concave and they stay within their region.
  void solve_block(std::size_t k) {
    const Vector gradient = gradient_of(k, Vector(free_.size()));
    if (!has_shapes(k)) return void(blocks_[k].solve(gradient));
    const Square& exact = at_.shares[k].curvature;
    const std::size_t shapes = engine_.recipe().shapes.size();
    double least_shift = 1e-100;
    for (std::size_t a = 1; a <= shapes; ++a) {
      const double own = unit(layout_.first[k] + a);
      least_shift =
          std::max({least_shift, 1e-3 * std::abs(gradient[a]) * own, 1e-9 * std::abs(exact(a, a)) * own * own});
    }
    for (double shift = 0; std::isfinite(shift); shift = std::max(3 * shift, least_shift)) {
      for (std::size_t a = 1; a <= shapes; ++a) {
        // A shape that presses on its limit stays there, so its curvature is no reason to damp the others.
        const bool held = at_limit(k, a) && gradient[a] * at_.values[layout_.first[k] + a] > 0;
        damped_[k](a, a) =
            (held ? std::abs(exact(a, a)) : exact(a, a)) + shift / std::pow(unit(layout_.first[k] + a), 2);
      }
      blocks_[k].reset();
      if (blocks_[k].solve(gradient, true) && own_shape_length(k, blocks_[k].move) <= shape_radii_[k]) return;
    }
    fail<NumericalError>({"the curvature of the log-likelihood is too large for double precision"});
  }

  /// A background only approaches 0, which keeps every intensity positive.
  [[nodiscard]] double least_move(std::size_t a) const {
    const TypedLayout::Slot& slot = layout_.slots[a];
    return !slot.linear() ? -infinity : slot.role == TypedLayout::Role::level ? -0.98 * at_.values[a] : -at_.values[a];
  }

  /// For a level or a weight: itself, or what would explain a few events.
  [[nodiscard]] double unit(std::size_t a) const {
    const TypedLayout::Slot& slot = layout_.slots[a];
    if (slot.linear()) return at_.values[a] + 10 / (at_.exposures[a] > 0 ? at_.exposures[a] : 1);
    if (slot.role == TypedLayout::Role::kernel) return engine_.data().kernel_unit(slot.number);
    // A shape runs far out where it empties the background over a stretch with no events, and then needs long steps.
    return std::max(engine_.recipe().shape_units[slot.number], std::abs(at_.values[a]) / 2);
  }

  [[nodiscard]] std::size_t target_of(std::size_t position) const {
    return static_cast<std::size_t>(ranges::upper_bound(layout_.first, position) - layout_.first.begin() - 1);
  }

  /// The Schur complement among some of the free values, in their units.
  [[nodiscard]] Square scaled(const Positions& among) const {
    Square part = schur_.part(among);
    for (std::size_t m = 0; m < among.size(); ++m) {
      for (std::size_t n = 0; n < among.size(); ++n) part(m, n) *= unit(free_[among[m]]) * unit(free_[among[n]]);
    }
    return part;
  }

  /// Whichever value would pass its bound first is held there, and the rest are solved again.
  [[nodiscard]] Step border_step(double radius) const {
    Step result{Vector(free_.size())};
    Positions open;
    for (std::size_t n = 0; n < free_.size(); ++n) {
      if (schur_(n, n) != 0 || slope_[n] != 0) open.push_back(n);
    }
    while (!open.empty()) {
      const Vector pull = schur_.times(result.move);
      Vector slope;
      for (const std::size_t n : open) slope.push_back((slope_[n] - pull[n]) * unit(free_[n]));
      const Step step = trusted_step(scaled(open), slope, radius);
      double soonest = 1;
      std::size_t held = open.size();
      for (std::size_t m = 0; m < open.size(); ++m) {
        const double move = step.move[m] * unit(free_[open[m]]);
        if (move < 0 && least_move(free_[open[m]]) / move < soonest)
          soonest = least_move(free_[open[m]]) / move, held = m;
      }
      result.damped = step.damped;
      for (std::size_t m = 0; m < open.size() && held == open.size(); ++m)
        result.move[open[m]] = step.move[m] * unit(free_[open[m]]);
      if (held == open.size()) break;
      result.move[open[held]] = least_move(free_[open[held]]);
      open.erase(open.begin() + static_cast<std::ptrdiff_t>(held));
    }
    return result;
  }

  /// Both are among the free values of the border.
  struct BorderCovariance {
    Square all;  ///< A value that is 0 has zeros, and one that is not determined has a large, finite variance.
    Positions determined = {};
  };

  /// An undetermined value is not known, so whatever moves with it along a ridge gets a large variance too.
  [[nodiscard]] BorderCovariance border_covariance() const {
    Positions open;
    std::vector<bool> logged;
    for (std::size_t n = 0; n < free_.size(); ++n) {
      if (!is_free(free_[n])) continue;
      const TypedLayout::Slot& slot = layout_.slots[free_[n]];
      const TypedRecipe& recipe = engine_.recipe();
      open.push_back(n);
      logged.push_back(slot.linear() ||
                       is_logged((slot.role == TypedLayout::Role::shape ? recipe.shapes : recipe.kernel)[slot.number]));
    }
    const Square curvature = scaled(open);
    const Determined found = determine(curvature, logged);
    BorderCovariance covariance{Square(free_.size())};
    for (std::size_t m = 0; m < open.size(); ++m) {
      if (logged[m] && std::abs(curvature(m, m)) <= least_log_curvature)
        covariance.all(open[m], open[m]) = std::pow(unit(free_[open[m]]), 2) / least_log_curvature;
    }
    for (std::size_t m = 0; m < found.curved.size(); ++m) {
      const std::size_t row = open[found.curved[m]];
      for (std::size_t n = 0; n < found.curved.size(); ++n) {
        const std::size_t column = open[found.curved[n]];
        covariance.all(row, column) = found.joint(m, n) * unit(free_[row]) * unit(free_[column]);
      }
    }
    for (const std::size_t m : found.kept) covariance.determined.push_back(open[m]);
    return covariance;
  }

  /// Of the sum of `count` of a target's own values. It is 0 if some are fixed and the rest are 0.
  [[nodiscard]] double error_of(std::size_t k, std::size_t position, std::size_t count, const Square& border) const {
    const Positions& free = blocks_[k].free;
    Vector ones(free.size());
    double alone = 0;  // the variance if all else were known
    for (std::size_t i = 0; i < free.size(); ++i) {
      const std::size_t a = layout_.first[k] + free[i];
      if (a < position || a >= position + count || (layout_.slots[a].linear() && at_.values[a] == 0)) continue;
      ones[i] = 1;
      alone += 1 / at_.shares[k].curvature(free[i], free[i]);
    }
    if (alone == 0 && (count > 1 ? fixed_.has_pair(position) : fixed_.has(position))) return 0;
    double variance = alone > 0 ? dot(ones, blocks_[k].solve_free(ones)) : infinity;
    if (!(variance < 1e9 * alone)) return infinity;
    Vector responses;
    for (const Vector& each : responses_[k]) responses.push_back(dot(ones, each));
    for (std::size_t m = 0; m < responses.size(); ++m) {
      for (std::size_t n = 0; n < responses.size(); ++n)
        variance += responses[m] * border(links_[k][m].border, links_[k][n].border) * responses[n];
    }
    return std::sqrt(variance);
  }

  [[nodiscard]] Vector gradient_of(std::size_t k, const Vector& border_move) const {
    const TargetShare& share = at_.shares[k];
    Vector gradient(layout_.own_size(k));
    for (std::size_t a = 0; a < gradient.size(); ++a)
      gradient[a] = share.gradient[a] - cost_of(layout_.slots[layout_.first[k] + a], l1_);
    for (const Link& link : links_[k])
      gradient =
          plus(std::move(gradient), -border_move[link.border], share.curvature.row(link.own, layout_.own_size(k)));
    return gradient;
  }

  /// The curvature between a value of the border and a target's free variables.
  [[nodiscard]] Vector coupling(std::size_t k, const Link& link) const {
    return pick(at_.shares[k].curvature.row(link.own, layout_.own_size(k)), blocks_[k].free);
  }

  const TypedEngine& engine_;
  const TypedLayout& layout_;
  const TypedExpansion& at_;
  double l1_;
  const FixedValues& fixed_;
  const Positions& free_;
  Vector shape_radii_;
  List<Square> damped_;  ///< The curvature of each target that has shapes, with their damping.
  List<List<Link>> links_;
  List<BoundedQuadratic> blocks_;
  std::vector<std::vector<Vector>> responses_;  ///< By target and link: H⁻¹ times the coupling.
  Square schur_;
  Vector slope_;
};

}  // namespace hawkes::detail
