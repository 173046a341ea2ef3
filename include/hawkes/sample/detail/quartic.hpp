// A polynomial of degree 4 that stands in for a log-posterior.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/sample/detail/chain.hpp"

namespace hawkes::detail {

/// In the whitened variables z of an ellipse. A polynomial may turn upwards far out, so beyond a radius that a normal
/// posterior almost never reaches, it continues as the normal does.
class Quartic final : public Objective {
 public:
  /// Training points are drawn at this many times the ellipse's spread.
  static constexpr double spread = 1.6;

  /// `exact` is what it stands in for, whose order of parameters it keeps to.
  Quartic(Ellipse ellipse, const Objective& exact)
      : exact_(exact),
        ellipse_(std::move(ellipse)),
        radius_(std::sqrt(static_cast<double>(ellipse_.centre.size())) + 6) {
    terms_.emplace_back();
    for (std::size_t k = 0; k < ellipse_.centre.size(); ++k) {
      for (std::size_t known = terms_.size(), i = 0; i < known; ++i) {
        for (std::size_t power = 1; terms_[i].degree + power <= 4; ++power)
          terms_.push_back({i, k, power, terms_[i].degree + power});
      }
    }
  }

  [[nodiscard]] bool in_order(const Vector& at) const override { return exact_.in_order(at); }
  [[nodiscard]] std::size_t terms() const { return terms_.size(); }

  /// Least squares. The basis is orthonormal under the training distribution, so the normal equations are well
  /// conditioned. Returns false if they are singular.
  bool fit(const std::vector<Vector>& whitened, const Vector& values) {
    offset_ = values[0];
    Square gram(terms());
    Vector right(terms());
    for (std::size_t i = 0; i < values.size(); ++i) {
      const Vector row = basis(whitened[i]);
      right = plus(std::move(right), values[i] - offset_, row);
      for (std::size_t k = 0; k < row.size(); ++k) {
        for (std::size_t l = 0; l <= k; ++l) gram(k, l) += row[k] * row[l];
      }
    }
    const auto factor = Cholesky::of(gram);
    if (factor) coefficients_ = factor->solve(right);
    return factor.has_value();
  }

  Expansion expand(const Vector& at, int /*order*/) override {
    const Vector z = ellipse_.whiten(at);
    const double length = std::max(radius_, std::sqrt(dot(z, z)));
    const double inside = dot(coefficients_, basis(plus(Vector(z.size()), radius_ / length, z)));
    return {at, offset_ + inside - 0.5 * (length * length - radius_ * radius_)};
  }

 private:
  /// An earlier term times a Hermite polynomial in one more variable.
  struct Term {
    std::size_t earlier = 0;
    std::size_t variable = 0;
    std::size_t power = 0;
    std::size_t degree = 0;
  };

  [[nodiscard]] Vector basis(const Vector& z) const {
    std::vector<std::array<double, 5>> hermite;
    for (const double entry : z) {
      const double u = entry / spread;
      const double s = u * u;
      hermite.push_back(
          {1, u, (s - 1) / std::sqrt(2.0), u * (s - 3) / std::sqrt(6.0), (s * (s - 6) + 3) / std::sqrt(24.0)});
    }
    Vector row(terms(), 1);
    for (std::size_t k = 1; k < terms(); ++k)
      row[k] = row[terms_[k].earlier] * hermite[terms_[k].variable][terms_[k].power];
    return row;
  }

  const Objective& exact_;
  Ellipse ellipse_;
  double radius_;
  std::vector<Term> terms_;
  Vector coefficients_;
  double offset_ = 0;
};

}  // namespace hawkes::detail
