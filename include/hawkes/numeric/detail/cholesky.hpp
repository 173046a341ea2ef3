// Small dense linear algebra for the optimizers and samplers. Eigen's LLT does the same job, but adds about three
// seconds to the compilation of every program that fits a model.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace hawkes::detail {

using Vector = std::vector<double>;

inline double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// a + factor · b.
inline Vector plus(Vector a, double factor, std::span<const double> b) {
  for (std::size_t k = 0; k < a.size(); ++k) a[k] += factor * b[k];
  return a;
}

inline double max_norm(std::span<const double> a) {
  double norm = 0;
  for (const double entry : a) norm = std::max(norm, std::abs(entry));
  return norm;
}

struct Square {
  std::size_t size = 0;
  Vector entries;  ///< By rows.

  explicit Square(std::size_t rows = 0, double diagonal = 0) : size(rows), entries(rows * rows) {
    for (std::size_t k = 0; k < size; ++k) (*this)(k, k) = diagonal;
  }

  double& operator()(std::size_t k, std::size_t l) { return entries[k * size + l]; }
  double operator()(std::size_t k, std::size_t l) const { return entries[k * size + l]; }
  [[nodiscard]] std::span<const double> row(std::size_t k, std::size_t length) const {
    return {&entries[k * size], length};
  }

  [[nodiscard]] Vector times(std::span<const double> x) const {
    Vector y(size);
    for (std::size_t k = 0; k < size; ++k) y[k] = dot(row(k, size), x);
    return y;
  }

  [[nodiscard]] Square part(std::span<const std::size_t> kept) const {
    Square result(kept.size());
    for (std::size_t k = 0; k < kept.size(); ++k) {
      for (std::size_t l = 0; l < kept.size(); ++l) result(k, l) = (*this)(kept[k], kept[l]);
    }
    return result;
  }
};

/// A = L Lᵀ, with L lower triangular.
struct Cholesky {
  Square lower;

  /// Of `matrix` + shift · I, from its lower triangle. Empty unless that is positive definite. O(n³).
  static std::optional<Cholesky> of(const Square& matrix, double shift = 0) {
    Square lower(matrix.size);
    for (std::size_t k = 0; k < matrix.size; ++k) {
      for (std::size_t l = 0; l < k; ++l)
        lower(k, l) = (matrix(k, l) - dot(lower.row(k, l), lower.row(l, l))) / lower(l, l);
      const double pivot = matrix(k, k) + shift - dot(lower.row(k, k), lower.row(k, k));
      if (!(pivot > 0 && std::isfinite(pivot))) return std::nullopt;
      lower(k, k) = std::sqrt(pivot);
    }
    return Cholesky{std::move(lower)};
  }

  /// L⁻¹ x.
  [[nodiscard]] Vector whiten(Vector x) const {
    for (std::size_t k = 0; k < x.size(); ++k) x[k] = (x[k] - dot(lower.row(k, k), x)) / lower(k, k);
    return x;
  }

  /// A⁻¹ b.
  [[nodiscard]] Vector solve(Vector b) const {
    Vector x = whiten(std::move(b));
    for (std::size_t k = x.size(); k-- > 0;) {
      x[k] /= lower(k, k);
      for (std::size_t l = 0; l < k; ++l) x[l] -= lower(k, l) * x[k];
    }
    return x;
  }

  [[nodiscard]] Square inverse() const {
    Square result(lower.size, 1);
    for (std::size_t k = 0; k < lower.size; ++k) {
      const auto unit = result.row(k, lower.size);
      const Vector column = solve({unit.begin(), unit.end()});
      std::copy(column.begin(), column.end(), &result(k, 0));
    }
    return result;
  }
};

}  // namespace hawkes::detail
