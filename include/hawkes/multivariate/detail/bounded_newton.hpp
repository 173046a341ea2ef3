// The Newton step for many types. It uses the arrow shape of the Hessian: each target solves its own block, and the
// border sees the Schur complement. So it costs the cube of each target's number of weights, and not that of their sum.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/bounded_quadratic.hpp"
#include "hawkes/multivariate/detail/engine.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/numeric/detail/trust_region.hpp"

namespace hawkes::detail {

/// What the L1 penalty takes for each unit of a value.
inline double cost_of(const TypedLayout::Slot& slot, double l1) {
  return slot.role == TypedLayout::Role::weight ? l1 * slot.number : 0;
}

/// The quadratic model of the penalised log-likelihood about one point.
class ArrowModel {
 public:
  /// `free` lists the positions in the border that may move.
  ArrowModel(const TypedEngine& engine, const TypedExpansion& at, double l1, const Positions& free)
      : engine_(engine),
        layout_(engine.layout()),
        at_(at),
        l1_(l1),
        free_(free),
        links_(layout_.types()),
        responses_(layout_.types()),
        schur_(free.size()) {
    for (const std::size_t a : free) slope_.push_back(at.gradient[a] - cost_of(layout_.slots[a], l1));
    for (std::size_t k = 0; k < layout_.types(); ++k) {
      Vector least;
      // A type with no events has no intensity to keep positive.
      for (std::size_t a = layout_.first[k]; a < layout_.first[k + 1]; ++a)
        least.push_back(engine.events().members[k].empty() && layout_.slots[a].linear() ? -at.values[a]
                                                                                        : least_move(a));
      blocks_.emplace_back(at.shares[k].curvature, std::move(least));
      const Positions& shared = at.shares[k].shared;
      for (std::size_t n = 0; n < shared.size(); ++n) {
        if (const auto found = ranges::lower_bound(free, shared[n]); found != free.end() && *found == shared[n])
          links_[k].push_back({layout_.own_size(k) + n, static_cast<std::size_t>(found - free.begin())});
      }
    }
    engine.data().executor.for_each(blocks_.size(), [&](std::size_t k) {
      blocks_[k].solve(gradient_of(k, Vector(free_.size())));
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

  /// A move in all the values, in which none of the border goes further than `radius` times its unit.
  [[nodiscard]] Step step(double radius) const {
    const Step border = border_step(radius);
    Step whole{Vector(layout_.size()), 0, border.damped};
    for (std::size_t n = 0; n < free_.size(); ++n) whole.move[free_[n]] = border.move[n];
    Vector gains(blocks_.size());
    engine_.data().executor.for_each(blocks_.size(), [&](std::size_t k) {
      BoundedQuadratic block = blocks_[k];
      if (!links_[k].empty()) block.solve(gradient_of(k, border.move));
      // The model of a shape holds only nearby. A shorter move keeps to the bounds too.
      double longest = most_shape_move;
      for (std::size_t a = 0; a < block.move.size(); ++a) {
        if (!layout_.slots[layout_.first[k] + a].linear())
          longest = std::max(longest, std::abs(block.move[a]) / unit(layout_.first[k] + a));
      }
      Vector move = plus(Vector(block.move.size()), most_shape_move / longest, block.move);
      ranges::copy(move, whole.move.data() + layout_.first[k]);
      for (const std::size_t a : at_.shares[k].shared) move.push_back(whole.move[a]);
      gains[k] = dot(at_.shares[k].gradient, move) - 0.5 * dot(move, at_.shares[k].curvature.times(move));
    });
    whole.gain = std::accumulate(gains.begin(), gains.end(), 0.0);
    for (std::size_t a = 0; a < layout_.size(); ++a) whole.gain -= cost_of(layout_.slots[a], l1_) * whole.move[a];
    return whole;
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

  /// For the pair whose first weight is there. EM's weights only approach 0, so they alone cannot say.
  [[nodiscard]] bool has_weight(std::size_t position) const {
    for (std::size_t a = position; a < position + layout_.terms; ++a) {
      if (at_.values[a] > 0 && (a >= layout_.border() || is_free(a))) return true;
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
    const Square border = border_covariance();
    for (std::size_t a = layout_.border(); a < layout_.size(); ++a) {
      if (!ranges::binary_search(free_, a)) errors.each[a] = errors.totals[a] = 0;
    }
    for (std::size_t n = 0; n < free_.size(); ++n) {
      if (border(n, n) > 0) errors.each[free_[n]] = std::sqrt(border(n, n));
    }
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

  /// How many parameters a part of each block's curvature takes away.
  [[nodiscard]] double shrinkage(const std::vector<TargetShare>& parts) const {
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
  static constexpr double most_shape_move = 1.5;

  /// A free value of the border, as a variable of one share and among all that are free.
  struct Link {
    std::size_t own;
    std::size_t border;
  };

  /// A background only approaches 0, which keeps every intensity positive.
  [[nodiscard]] double least_move(std::size_t a) const {
    const TypedLayout::Slot& slot = layout_.slots[a];
    return !slot.linear() ? -infinity : slot.role == TypedLayout::Role::level ? -0.98 * at_.values[a] : -at_.values[a];
  }

  /// For a level or a weight: itself, or what would explain a few events.
  [[nodiscard]] double unit(std::size_t a) const {
    const TypedLayout::Slot& slot = layout_.slots[a];
    if (slot.linear()) return at_.values[a] + 10 / (at_.exposures[a] > 0 ? at_.exposures[a] : 1);
    return slot.role == TypedLayout::Role::shape ? engine_.recipe().shape_units[slot.number] : 1;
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

  /// A value that is 0 or that the data does not determine has zeros. A standard error of 10 units determines nothing.
  [[nodiscard]] Square border_covariance() const {
    Positions known;
    for (std::size_t n = 0; n < free_.size(); ++n) {
      known.push_back(n);
      if (!is_free(free_[n]) || !Cholesky::of(scaled(known), -1e-2)) known.pop_back();
    }
    const Square inverse = Cholesky::of(scaled(known)).value().inverse();
    Square covariance(free_.size());
    for (std::size_t m = 0; m < known.size(); ++m) {
      for (std::size_t n = 0; n < known.size(); ++n)
        covariance(known[m], known[n]) = inverse(m, n) * unit(free_[known[m]]) * unit(free_[known[n]]);
    }
    return covariance;
  }

  /// Of the sum of `count` of a target's own values.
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
  const Positions& free_;
  std::vector<std::vector<Link>> links_;
  std::vector<BoundedQuadratic> blocks_;
  std::vector<std::vector<Vector>> responses_;  ///< By target and link: H⁻¹ times the coupling.
  Square schur_;
  Vector slope_;
};

}  // namespace hawkes::detail
