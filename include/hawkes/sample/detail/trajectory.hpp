// One transition of the no-U-turn sampler, in its multinomial form (Hoffman and Gelman, 2014; Betancourt, 2017).
// It suits a smooth posterior with many parameters. Near a normal one with few, independence moves cost less.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>

#include "hawkes/optimize/detail/objective.hpp"
#include "hawkes/sample/detail/modes.hpp"
#include "hawkes/sample/transition.hpp"

namespace hawkes::detail {

/// A square root L of the inverse of the mass matrix. Momenta are kept as Lᵀ p, so that they are standard normal.
class MetricRoot {
 public:
  /// Refers to `covariance`. If `diagonal`, only its variances are used.
  MetricRoot(const Cholesky& covariance, bool diagonal) : lower_(covariance.lower) {
    for (std::size_t k = 0; k < lower_.size && diagonal; ++k) sds_.push_back(std::sqrt(dot(row(k), row(k))));
  }

  /// at += step · L momentum.
  void drift(Vector& at, double step, const Vector& momentum) const {
    for (std::size_t k = 0; k < at.size(); ++k)
      at[k] += step * (sds_.empty() ? dot(row(k), momentum) : sds_[k] * momentum[k]);
  }

  /// momentum += step · Lᵀ gradient.
  void kick(Vector& momentum, double step, const Vector& gradient) const {
    for (std::size_t k = 0; k < momentum.size(); ++k) {
      if (!sds_.empty()) momentum[k] += step * gradient[k] * sds_[k];
      for (std::size_t l = 0; l <= k && sds_.empty(); ++l) momentum[l] += step * gradient[k] * lower_(k, l);
    }
  }

 private:
  [[nodiscard]] std::span<const double> row(std::size_t k) const { return lower_.row(k, k + 1); }

  const Square& lower_;
  Vector sds_;
};

class Trajectory {
 public:
  Trajectory(Objective& objective, const MetricRoot& metric, Random& random)
      : objective_(objective), metric_(metric), random_(random) {}

  /// Moves `point`, which has its gradient, to the next draw.
  Transition run(Expansion& point, double step, std::size_t most_depth) {
    const Phase start{point, normal_vector(random_, point.at.size())};
    start_energy_ = start.energy();
    result_ = {.step_size = step};
    std::array<Phase, 2> edges{start, start};
    Stretch whole{start.momentum, start.momentum, start.momentum, 0, start};
    for (bool going = true; going && result_.tree_depth < most_depth;) {
      const bool forward = random_.uniform() < 0.5;
      std::optional<Stretch> more = grow(result_.tree_depth, edges[forward ? 1 : 0], forward ? step : -step);
      if (!more) break;
      ++result_.tree_depth;
      // Favouring the new half moves further, and still leaves the posterior invariant.
      if (random_.uniform() < std::exp(more->log_weight - whole.log_weight)) whole.drawn = std::move(more->drawn);
      if (!forward) std::swap(whole.first, whole.last);
      going = extend(whole, *more);
      if (!forward) std::swap(whole.first, whole.last);
    }
    result_.accept_stat /= static_cast<double>(result_.leapfrogs);
    result_.energy = whole.drawn.energy();
    result_.log_density = whole.drawn.point.value;
    point = std::move(whole.drawn.point);
    return result_;
  }

 private:
  /// An error in the energy that no stable integration makes. Stan has the same limit.
  static constexpr double divergence = 1000;

  struct Phase {
    Expansion point;
    Vector momentum;

    [[nodiscard]] double energy() const { return 0.5 * dot(momentum, momentum) - point.value; }
  };

  /// Consecutive states: the momenta at its ends and their sum over all, its weight, and one state drawn by weight.
  struct Stretch {
    Vector first;
    Vector last;
    Vector total;
    double log_weight;
    Phase drawn;
  };

  static double log_sum(double a, double b) { return std::max(a, b) + std::log1p(std::exp(-std::abs(a - b))); }

  /// Joins the stretch that follows, and returns false if the whole turns back. So does each half with one state of
  /// the other, which catches a turn that would hide in the seam.
  static bool extend(Stretch& stretch, const Stretch& next) {
    const auto straight = [](const Vector& from, const Vector& to, const Vector& total) {
      return dot(from, total) > 0 && dot(to, total) > 0;
    };
    const bool seam = straight(stretch.first, next.first, plus(stretch.total, 1, next.first)) &&
                      straight(stretch.last, next.last, plus(next.total, 1, stretch.last));
    stretch.last = next.last;
    stretch.total = plus(std::move(stretch.total), 1, next.total);
    stretch.log_weight = log_sum(stretch.log_weight, next.log_weight);
    return seam && straight(stretch.first, stretch.last, stretch.total);
  }

  /// 2^depth steps from `edge`, which moves. Empty if they turn back or diverge.
  std::optional<Stretch> grow(std::size_t depth, Phase& edge, double step) {
    if (depth == 0) return leapfrog(edge, step);
    std::optional<Stretch> stretch = grow(depth - 1, edge, step);
    std::optional<Stretch> next = stretch ? grow(depth - 1, edge, step) : std::nullopt;
    if (!next || !extend(*stretch, *next)) return std::nullopt;
    if (random_.uniform() < std::exp(next->log_weight - stretch->log_weight)) stretch->drawn = std::move(next->drawn);
    return stretch;
  }

  std::optional<Stretch> leapfrog(Phase& edge, double step) {
    ++result_.leapfrogs;
    metric_.kick(edge.momentum, step / 2, edge.point.gradient);
    Vector at = edge.point.at;
    metric_.drift(at, step, edge.momentum);
    edge.point = objective_.expand(at, 1);
    if (edge.point.value > impossible) metric_.kick(edge.momentum, step / 2, edge.point.gradient);
    const double gain = start_energy_ - edge.energy();
    if (!(gain > -divergence)) {
      result_.divergent = true;
      return std::nullopt;
    }
    result_.accept_stat += std::exp(std::min(gain, 0.0));
    // Where two terms would change places the trajectory ends, through no fault of the step.
    if (!objective_.in_order(at)) return std::nullopt;
    return Stretch{edge.momentum, edge.momentum, edge.momentum, gain, edge};
  }

  Objective& objective_;
  const MetricRoot& metric_;
  Random& random_;
  double start_energy_ = 0;
  Transition result_;
};

}  // namespace hawkes::detail
