// What multiplies a basis function in each pair: a formula on the other axis, and the weight of the source.
#pragma once

#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/core/covariates.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/summation/detail/factor.hpp"

namespace hawkes::detail {

/// Its parameters are those of the formula, and then a coefficient for each column.
struct PairWeights {
  Factor formula;               ///< Empty unless one axis has one.
  List<const double*> columns;  ///< By source: its mark, and its covariates of productivity.

  [[nodiscard]] std::size_t size() const { return formula.size + columns.size(); }
  [[nodiscard]] bool varies() const { return formula || !columns.empty(); }

  /// Of each source. Empty without columns.
  [[nodiscard]] Vector source_weights(Values values, std::size_t sources) const {
    Vector weights(columns.empty() ? 0 : sources);
    for (std::size_t c = 0; c < columns.size(); ++c)
      weights = plus(std::move(weights), values[formula.size + c], {columns[c], sources});
    for (double& weight : weights) weight = std::exp(weight);
    return weights;
  }

  /// Without a formula: for each component, its value at each source.
  [[nodiscard]] std::vector<Vector> source_components(Values values, std::size_t sources, int order) const {
    const Vector weights = source_weights(values, sources);
    Vector own(JetLayout{size(), order}.components());
    std::vector<Vector> all(own.size(), Vector(sources));
    constexpr double one = 1;
    for (std::size_t j = 0; j < sources; ++j) {
      extend(&one, j, weights[j], order, own.data());
      for (std::size_t c = 0; c < own.size(); ++c) all[c][j] = own[c];
    }
    return all;
  }

  /// From the components of the formula, in `own`, to those of its product with the weight of source j.
  void extend(const double* own, std::size_t j, double weight, int order, double* out) const {
    const JetLayout plain{formula.size, order};
    const JetLayout layout{size(), order};
    out[0] = weight * own[0];
    for (std::size_t a = 0; a < size() && order > 0; ++a) {
      const bool of_formula = a < formula.size;
      out[1 + a] = of_formula ? weight * own[1 + a] : out[0] * columns[a - formula.size][j];
      for (std::size_t b = 0; b <= a && order > 1; ++b)
        out[layout.second(a, b)] =
            of_formula ? weight * own[plain.second(a, b)] : out[1 + b] * columns[a - formula.size][j];
    }
  }
};

}  // namespace hawkes::detail
