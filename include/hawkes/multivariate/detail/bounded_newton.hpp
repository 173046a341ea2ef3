// The Newton step for many types. Weights may reach exactly 0, and the arrow shape of the Hessian is used: each target
// solves its own block, and the kernel's parameters see the Schur complement. O(K⁴), where a dense solve is O(K⁶).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/engine.hpp"
#include "hawkes/optimize/detail/newton.hpp"

namespace hawkes::detail {

/// Maximises gᵀd - dᵀHd / 2 over d ≥ least, for the leading block of a curvature H.
class BoundedQuadratic {
 public:
  BoundedQuadratic(const Square& curvature, Vector least)
      : curvature_(curvature), least_(std::move(least)), move(least_.size()) {}

  /// Coordinate sweeps free the variables that should move. Exact solves on the free ones, each cut short at the first
  /// bound, do the rest.
  void solve(const Vector& gradient) {
    for (int round = 0; round < 50; ++round) {
      for (int sweep = 0; sweep < 8; ++sweep) {
        for (std::size_t a = 0; a < move.size(); ++a) {
          move[a] = curvature_(a, a) > 1e-280 ? std::max(least_[a], move[a] + slope(gradient, a) / curvature_(a, a))
                                              : least_[a];
        }
      }
      factorise();
      Vector slopes;
      for (const std::size_t a : free) slopes.push_back(slope(gradient, a));
      const Vector step = solve_free(slopes);
      double length = 1;
      for (std::size_t i = 0; i < free.size(); ++i) {
        if (step[i] < 0) length = std::min(length, (least_[free[i]] - move[free[i]]) / step[i]);
      }
      for (std::size_t i = 0; i < free.size(); ++i)
        move[free[i]] = std::max(least_[free[i]], move[free[i]] + length * step[i]);
      bool settled = length == 1;
      for (std::size_t a = 0; a < move.size() && settled; ++a)
        settled = move[a] > least_[a] || slope(gradient, a) <= 1e-7 * std::sqrt(curvature_(a, a));
      if (settled) return;
    }
  }

  /// H⁻¹ b among the free variables.
  [[nodiscard]] Vector solve_free(Vector b) const { return factor_.solve(std::move(b)); }

 private:
  [[nodiscard]] double slope(const Vector& gradient, std::size_t a) const {
    return gradient[a] - dot(curvature_.row(a, move.size()), move);
  }

  /// A type with fewer events than sources has a singular block, so the diagonal is raised a little.
  void factorise() {
    free.clear();
    for (std::size_t a = 0; a < move.size(); ++a) {
      if (move[a] > least_[a]) free.push_back(a);
    }
    Square part = curvature_.part(free);
    for (double raise = 1e-11; raise < 1e10; raise *= 100) {
      for (std::size_t i = 0; i < part.size; ++i) part(i, i) *= 1 + raise;
      if (auto factor = Cholesky::of(part)) return void(factor_ = std::move(*factor));
    }
    fail<NumericalError>({"the curvature of the log-likelihood is too large for double precision"});
  }

  const Square& curvature_;
  Vector least_;
  Cholesky factor_{Square()};

 public:
  Vector move;
  std::vector<std::size_t> free;
};

/// The quadratic model of the penalised log-likelihood about one point.
class ArrowModel {
 public:
  /// `free_kernel` lists the kernel's parameters that may move.
  ArrowModel(const TypedEngine& engine, const TypedExpansion& at, double l1,
             const std::vector<std::size_t>& free_kernel)
      : engine_(engine),
        at_(at),
        l1_(l1),
        column_(engine.column_size()),
        free_kernel_(free_kernel),
        responses_(engine.types()),
        schur_(free_kernel.size()),
        slope_(free_kernel.size()) {
    for (std::size_t k = 0; k < engine.types(); ++k) {
      Vector least = plus(Vector(column_), -1, Values(at.values).subspan(k * column_, column_));
      // A background only approaches 0, which keeps every intensity positive. A type with no events has none to keep.
      if (!engine.events().members[k].empty()) least[0] *= 0.98;
      blocks_.emplace_back(at.shares[k].curvature, std::move(least));
    }
    engine.executor().for_each(blocks_.size(), [&](std::size_t k) {
      blocks_[k].solve(gradient_of(k, Vector(free_kernel_.size())));
      for (const std::size_t p : free_kernel_) responses_[k].push_back(blocks_[k].solve_free(coupling(k, p)));
    });
    for (std::size_t k = 0; k < blocks_.size(); ++k) {
      const TargetShare& share = at.shares[k];
      for (std::size_t a = 0; a < free_kernel_.size(); ++a) {
        const std::size_t row = column_ + free_kernel_[a];
        slope_[a] += share.gradient[row] - dot(share.curvature.row(row, column_), blocks_[k].move);
        for (std::size_t b = 0; b < free_kernel_.size(); ++b)
          schur_(a, b) +=
              share.curvature(row, column_ + free_kernel_[b]) - dot(coupling(k, free_kernel_[a]), responses_[k][b]);
      }
    }
  }

  /// A move in all the values, with the kernel's unconstrained, and none of those by more than `radius`.
  [[nodiscard]] Step step(double radius) const {
    const Step kernel = trusted_step(schur_, slope_, radius);
    std::vector<BoundedQuadratic> blocks = blocks_;
    if (!free_kernel_.empty())
      engine_.executor().for_each(blocks.size(), [&](std::size_t k) { blocks[k].solve(gradient_of(k, kernel.move)); });
    Vector kernel_move(engine_.kernel_size());
    for (std::size_t a = 0; a < free_kernel_.size(); ++a) kernel_move[free_kernel_[a]] = kernel.move[a];
    Step whole{{}, 0, kernel.damped};
    for (std::size_t k = 0; k < blocks.size(); ++k) {
      Vector move = blocks[k].move;
      whole.move.insert(whole.move.end(), move.begin(), move.end());
      whole.gain -= l1_ * std::accumulate(move.begin() + 1, move.end(), 0.0);
      move.insert(move.end(), kernel_move.begin(), kernel_move.end());
      whole.gain += dot(at_.shares[k].gradient, move) - 0.5 * dot(move, at_.shares[k].curvature.times(move));
    }
    whole.move.insert(whole.move.end(), kernel_move.begin(), kernel_move.end());
    return whole;
  }

  /// At a maximum, for all the values, with the kernel's unconstrained. Infinite where not determined, and 0 where
  /// fixed.
  [[nodiscard]] Vector standard_errors() const {
    Vector errors(at_.values.size(), infinity);
    const auto factor = Cholesky::of(schur_, -1e-2);  // a standard error of e^10 determines nothing
    const Square kernel = factor ? Cholesky::of(schur_)->inverse() : Square(schur_.size);
    double* const kernel_errors = errors.data() + blocks_.size() * column_;
    std::fill_n(kernel_errors, engine_.kernel_size(), 0.0);
    for (std::size_t a = 0; a < kernel.size; ++a)
      kernel_errors[free_kernel_[a]] = factor ? std::sqrt(kernel(a, a)) : infinity;
    engine_.executor().for_each(blocks_.size(), [&](std::size_t k) {
      const std::vector<std::size_t>& free = blocks_[k].free;
      for (std::size_t i = 0; i < free.size(); ++i) {
        Vector unit(free.size());
        unit[i] = 1;
        Vector response;
        for (const Vector& each : responses_[k]) response.push_back(each[i]);
        const double variance = blocks_[k].solve_free(unit)[i];
        const bool determined =
            variance * at_.shares[k].curvature(free[i], free[i]) < 1e9 && at_.values[k * column_ + free[i]] > 0;
        if (determined) errors[k * column_ + free[i]] = std::sqrt(variance + dot(response, kernel.times(response)));
      }
    });
    return errors;
  }

  /// Whether the model puts this value on its bound.
  [[nodiscard]] bool bounded(std::size_t target, std::size_t a) const {
    return !std::binary_search(blocks_[target].free.begin(), blocks_[target].free.end(), a);
  }

 private:
  [[nodiscard]] Vector gradient_of(std::size_t k, const Vector& kernel_move) const {
    const TargetShare& share = at_.shares[k];
    Vector gradient(share.gradient.begin(), share.gradient.begin() + signed_size(column_));
    for (std::size_t a = 1; a < column_; ++a) gradient[a] -= l1_;
    for (std::size_t a = 0; a < kernel_move.size(); ++a)
      gradient = plus(std::move(gradient), -kernel_move[a], share.curvature.row(column_ + free_kernel_[a], column_));
    return gradient;
  }

  /// The curvature between a kernel parameter and a target's free variables.
  [[nodiscard]] Vector coupling(std::size_t k, std::size_t parameter) const {
    Vector entries;
    for (const std::size_t a : blocks_[k].free) entries.push_back(at_.shares[k].curvature(column_ + parameter, a));
    return entries;
  }

  const TypedEngine& engine_;
  const TypedExpansion& at_;
  double l1_;
  std::size_t column_;
  const std::vector<std::size_t>& free_kernel_;
  std::vector<BoundedQuadratic> blocks_;
  std::vector<std::vector<Vector>> responses_;  ///< By target and kernel parameter: H⁻¹ times the coupling.
  Square schur_;
  Vector slope_;
};

}  // namespace hawkes::detail
