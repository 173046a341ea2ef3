// A polynomial of degree 4 that stands in for a log-posterior.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/optimize/detail/objective.hpp"
#include "hawkes/sample/detail/modes.hpp"

namespace hawkes::detail {

/// In the whitened variables z of an ellipse. A polynomial may turn upwards far out, so beyond a radius that a normal
/// posterior almost never reaches, it continues as the normal does.
class Quartic {
 public:
  /// Training points are drawn at this many times the ellipse's spread.
  static constexpr double spread = 1.6;
  /// It has 1,001 terms by then.
  static constexpr std::size_t most_variables = 10;

  explicit Quartic(Ellipse about) : ellipse(std::move(about)) {
    terms_.emplace_back();
    for (std::size_t k = 0; k < size(); ++k) {
      for (std::size_t known = terms_.size(), i = 0; i < known; ++i) {
        for (std::size_t power = 1; terms_[i].degree + power <= 4; ++power)
          terms_.push_back({i, k, power, terms_[i].degree + power});
      }
    }
  }

  Ellipse ellipse;
  Vector coefficients;

  [[nodiscard]] std::size_t size() const { return ellipse.centre.size(); }
  [[nodiscard]] std::size_t terms() const { return terms_.size(); }

  /// Least squares on the values, and on the gradients and curvatures of the points that have them. The basis is
  /// orthonormal under the training distribution, so the normal equations are well conditioned. Returns false if they
  /// are singular.
  bool fit(const List<Expansion>& points) {
    const double offset = points[0].value;
    Square gram(terms());
    Vector right(terms());
    for (const Expansion& point : points) {
      const Vector z = ellipse.whiten(point.at);
      const auto add = [&](std::size_t a, std::size_t b, double observed) {
        const Vector row = basis(z, a, b);
        right = plus(std::move(right), observed, row);
        for (std::size_t k = 0; k < row.size(); ++k) {
          for (std::size_t l = 0; l <= k && row[k] != 0; ++l) gram(k, l) += row[k] * row[l];
        }
      };
      add(none, none, point.value - offset);
      for (std::size_t a = 0; a < point.curvature.size; ++a) {
        add(a, none, dot(point.gradient, axis(a)));
        const Vector bent = point.curvature.times(axis(a));
        for (std::size_t b = 0; b <= a; ++b) add(a, b, -dot(bent, axis(b)));
      }
    }
    const auto factor = Cholesky::of(gram);
    if (!factor) return false;
    coefficients = factor->solve(right);
    coefficients[0] += offset;
    return true;
  }

  [[nodiscard]] double value(const Vector& at) const {
    const Vector z = ellipse.whiten(at);
    const double radius = std::sqrt(static_cast<double>(size())) + 6;
    const double length = std::max(radius, std::sqrt(dot(z, z)));
    const double inside = dot(coefficients, basis(plus(Vector(size()), radius / length, z), none, none));
    return inside - 0.5 * (length * length - radius * radius);
  }

 private:
  static constexpr std::size_t none = most_variables;

  /// An earlier term times a Hermite polynomial in one more variable.
  struct Term {
    std::size_t earlier = 0;
    std::size_t variable = 0;
    std::size_t power = 0;
    std::size_t degree = 0;
  };

  /// The move of the point for a unit of the polynomials' variable u = z / spread.
  [[nodiscard]] Vector axis(std::size_t a) const {
    Vector move(size());
    for (std::size_t k = a; k < size(); ++k) move[k] = spread * ellipse.covariance.lower(k, a);
    return move;
  }

  /// Each term, differentiated in u along `a` and along `b`, either of which may be `none`.
  [[nodiscard]] Vector basis(const Vector& z, std::size_t a, std::size_t b) const {
    std::array<std::array<double, 5>, most_variables> hermite;
    for (std::size_t k = 0; k < size(); ++k) {
      const double u = z[k] / spread;
      const double s = u * u;
      auto& own = hermite[k];
      own = {1, u, (s - 1) / std::sqrt(2.0), u * (s - 3) / std::sqrt(6.0), (s * (s - 6) + 3) / std::sqrt(24.0)};
      for (const std::size_t along : {a, b}) {
        if (along == k) own = {0, own[0], std::sqrt(2.0) * own[1], std::sqrt(3.0) * own[2], 2 * own[3]};
      }
    }
    // Terms are in order of their last variable. Those that lack one of differentiation vanish when it is passed.
    Vector row(terms(), 1);
    for (std::size_t k = 1, first = 1; k < terms(); ++k) {
      const Term& term = terms_[k];
      row[k] = row[term.earlier] * hermite[term.variable][term.power];
      if (k + 1 < terms() && terms_[k + 1].variable == term.variable) continue;
      if (term.variable == a || term.variable == b) std::fill_n(row.begin(), first, 0.0);
      first = k + 1;
    }
    return row;
  }

  List<Term> terms_;
};

}  // namespace hawkes::detail
