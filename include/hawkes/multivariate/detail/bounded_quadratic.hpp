// The Newton step of one target type, in which weights may reach exactly 0.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/core/error.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"

namespace hawkes::detail {

/// Maximises gᵀd - dᵀHd / 2 over least ≤ d ≤ most, for the leading block of a curvature H. Equal bounds fix a variable.
class BoundedQuadratic {
 public:
  BoundedQuadratic(const Square& curvature, Vector least, Vector most)
      : curvature_(curvature), least_(std::move(least)), most_(std::move(most)), move(least_.size()) {}

  /// Forgets the last solution, from which the next would start.
  void reset() { std::fill(move.begin(), move.end(), 0.0); }

  /// Coordinate sweeps free the variables that should move. Exact solves on the free ones, each cut short at the first
  /// bound, do the rest. H must be positive semi-definite, unless `may_be_indefinite`. Then it returns false, with no
  /// usable move, if H is not so among the variables that it frees.
  bool solve(const Vector& gradient, bool may_be_indefinite = false) {
    for (std::size_t a = 0; a < move.size() && may_be_indefinite; ++a) {
      if (curvature_(a, a) < 0 && least_[a] < most_[a]) return false;
    }
    for (int round = 0; round < 50; ++round) {
      for (int sweep = 0; sweep < 8; ++sweep) {
        for (std::size_t a = 0; a < move.size(); ++a) {
          const bool curved = curvature_(a, a) > 1e-280;
          // With no curvature, a level or a weight explains no event and only costs. A shape is left where it is.
          const bool costs = !std::isfinite(most_[a]) && std::isfinite(least_[a]);
          move[a] = curved ? within_bounds(a, move[a] + slope(gradient, a) / curvature_(a, a)) : costs ? least_[a] : 0;
        }
      }
      if (!factorise(may_be_indefinite ? 1e-6 : 1e10)) {
        if (may_be_indefinite) return false;
        fail<NumericalError>({"the curvature of the log-likelihood is too large for double precision"});
      }
      Vector slopes;
      for (const std::size_t a : free) slopes.push_back(slope(gradient, a));
      const Vector step = solve_free(slopes);
      double length = 1;
      for (std::size_t i = 0; i < free.size(); ++i) {
        if (step[i] != 0)
          length = std::min(length, ((step[i] < 0 ? least_ : most_)[free[i]] - move[free[i]]) / step[i]);
      }
      for (std::size_t i = 0; i < free.size(); ++i)
        move[free[i]] = within_bounds(free[i], move[free[i]] + length * step[i]);
      bool settled = length == 1;
      for (std::size_t a = 0; a < move.size() && settled; ++a) {
        const double inwards = move[a] <= least_[a] ? 1 : move[a] >= most_[a] ? -1 : 0;
        settled =
            inwards == 0 || least_[a] == most_[a] || inwards * slope(gradient, a) <= 1e-7 * std::sqrt(curvature_(a, a));
      }
      if (settled) break;
    }
    return true;
  }

  /// H⁻¹ b among the free variables.
  [[nodiscard]] Vector solve_free(Vector b) const { return factor_.solve(std::move(b)); }

 private:
  [[nodiscard]] double within_bounds(std::size_t a, double value) const {
    return std::min(most_[a], std::max(least_[a], value));
  }

  [[nodiscard]] double slope(const Vector& gradient, std::size_t a) const {
    return gradient[a] - dot(curvature_.row(a, move.size()), move);
  }

  /// A type with fewer events than sources has a singular block, so the diagonal is raised a little.
  bool factorise(double most_raise) {
    free.clear();
    for (std::size_t a = 0; a < move.size(); ++a) {
      if (move[a] > least_[a] && move[a] < most_[a] && curvature_(a, a) > 1e-280) free.push_back(a);
    }
    Square part = curvature_.part(free);
    for (double raise = 1e-11; raise < most_raise; raise *= 100) {
      for (std::size_t i = 0; i < part.size; ++i) part(i, i) *= 1 + raise;
      if (auto factor = Cholesky::of(part)) {
        factor_ = std::move(*factor);
        return true;
      }
    }
    return false;
  }

  const Square& curvature_;
  Vector least_;
  Vector most_;
  Cholesky factor_{Square()};

 public:
  Vector move;
  std::vector<std::size_t> free;
};

}  // namespace hawkes::detail
