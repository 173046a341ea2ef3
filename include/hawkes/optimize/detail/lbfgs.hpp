// Limited-memory BFGS, for many parameters.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/optimize/detail/newton.hpp"

namespace hawkes::detail {

/// An estimate of the inverse curvature from the latest steps, over a diagonal one that is updated with them (Gilbert
/// and Lemaréchal). The diagonal matters here: the rates of busy and quiet cells differ in curvature by orders of
/// magnitude.
class InverseCurvature {
 public:
  explicit InverseCurvature(std::size_t size) : diagonal_(size, 1.0) {}

  void learn(Vector move, Vector fall) {
    const double product = dot(move, fall);
    if (!(product > 1e-12 * std::sqrt(dot(move, move) * dot(fall, fall)))) return;
    double along_fall = 0;
    double along_move = 0;
    for (std::size_t k = 0; k < move.size(); ++k) {
      along_fall += diagonal_[k] * fall[k] * fall[k];
      along_move += move[k] * move[k] / diagonal_[k];
    }
    for (std::size_t k = 0; k < move.size(); ++k) {
      const double scaled = along_fall / (product * diagonal_[k]);
      const double curvature =
          scaled * (1 - move[k] * move[k] / (diagonal_[k] * along_move)) + fall[k] * fall[k] / product;
      if (std::isnormal(curvature) && curvature > 0) diagonal_[k] = 1 / curvature;
    }
    if (pairs_.size() == memory) pairs_.erase(pairs_.begin());
    pairs_.push_back({std::move(move), std::move(fall), product});
  }

  /// The two-loop recursion.
  [[nodiscard]] Vector times(Vector x) const {
    Vector weights(pairs_.size());
    for (std::size_t k = pairs_.size(); k-- > 0;) {
      weights[k] = dot(pairs_[k].move, x) / pairs_[k].product;
      x = plus(std::move(x), -weights[k], pairs_[k].fall);
    }
    for (std::size_t k = 0; k < x.size(); ++k) x[k] *= diagonal_[k];
    for (std::size_t k = 0; k < pairs_.size(); ++k) {
      const double factor = weights[k] - dot(pairs_[k].fall, x) / pairs_[k].product;
      x = plus(std::move(x), factor, pairs_[k].move);
    }
    return x;
  }

 private:
  static constexpr std::size_t memory = 20;
  struct Pair {
    Vector move;
    Vector fall;  ///< Of the gradient over the move.
    double product;
  };

  Vector diagonal_;
  List<Pair> pairs_;
};

/// A weight on its way to 0, such as the rate of an empty cell, asks for ever longer moves in its logarithm. Those are
/// cut, or they would set the length of every step, and they end once nothing is left to gain.
inline Vector tamed(const Vector& direction, const Vector& gradient, double least_gain) {
  Vector cut = direction;
  for (std::size_t k = 0; k < cut.size(); ++k)
    cut[k] = std::abs(gradient[k]) < 1e-5 * least_gain ? 0 : std::clamp(cut[k], -2.0, 2.0);
  return dot(cut, gradient) > 0 ? cut : direction;
}

/// `start` has its gradient. Steps are halved until they gain enough.
inline Search lbfgs(Objective& objective, Expansion start, const FitOptions& options) {
  Search search{std::move(start)};
  Expansion& best = search.best;
  search.path = {best.value};
  InverseCurvature inverse(best.at.size());
  int calm = 0;  // the expected gain is only an estimate, so it has to stay small
  while (may_continue(search, objective, options, "L-BFGS")) {
    follow_search(objective, search, [&](const Vector& at) { return objective.expand(at, 1); });
    const Vector direction = tamed(inverse.times(best.gradient), best.gradient, options.least_gain);
    const double slope = dot(direction, best.gradient);
    calm = slope < 0.1 * options.least_gain ? calm + 1 : 0;
    if (calm == 3 || !(slope > 0)) {
      search.status = FitStatus::converged;
      break;
    }
    double length = std::min(1.0, (search.path.size() == 1 ? 0.3 : 2) / max_norm(direction));
    Expansion trial = objective.expand(plus(best.at, length, direction), 1);
    for (int halvings = 0; !(trial.value + noise_in(best.value) >= best.value + 1e-4 * length * slope); ++halvings) {
      if (halvings == 40) {
        search.status = FitStatus::stalled;
        return search;
      }
      trial = objective.expand(plus(best.at, length /= 2, direction), 1);
    }
    inverse.learn(plus(trial.at, -1, best.at), plus(best.gradient, -1, trial.gradient));
    best = std::move(trial);
    search.path.push_back(best.value);
  }
  return search;
}

}  // namespace hawkes::detail
