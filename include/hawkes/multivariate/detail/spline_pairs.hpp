// Flexible kernels for pairs of types. Each spline of one basis is a term, so each pair has its own mixture of them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <utility>

#include "hawkes/flexible/detail/fixed_sums.hpp"
#include "hawkes/multivariate/detail/pair_sums.hpp"

namespace hawkes::detail {

/// On every other knot of those that the events of all the types together gave.
inline std::shared_ptr<const SplineBasis> pair_basis(const TypedRecipe& recipe) {
  const Vector& fine = recipe.linear.setting.knots.lags;
  if (fine.empty()) fail({"this model's knots have not been learnt from any events; use a Fitted, or a saved model"});
  constexpr std::size_t pieces = TypedRecipe::basis_functions + 2;
  Vector knots;
  for (std::size_t m = 0; m <= pieces; ++m) knots.push_back(fine[m * (fine.size() - 1) / pieces]);
  return std::make_shared<const SplineBasis>(std::move(knots), false);
}

/// Each spline as a density, summed over the sources at a block of the targets: a row for each, of `stride`.
inline void sum_splines(const SplineBasis& basis, const Points& sources, const Points& targets, const Block& block,
                        double* out, std::size_t stride) {
  BasisRows sums;
  sum_lags(basis, sources, {{}}, targets, block.begin, block.begin + block.count, sums);
  for (std::size_t s = 0; s < basis.size(); ++s) {
    const double height = 1 / basis.masses()[s];
    for (std::size_t i = 0; i < padded(block.count); ++i)
      out[s * stride + i] = i < block.count ? height * sums.doubles[i * basis.size() + s] : 0;
  }
}

/// Their integrals over the windows.
inline Vector spline_masses(const SplineBasis& basis, const Points& sources) {
  Vector masses(basis.size());
  for (const Segment& segment : sources.segments) {
    for (std::size_t j = segment.begin; j < segment.end; ++j) {
      basis.add_shares(segment.end_time - sources.t[j], 1, masses.data());
      basis.add_shares(segment.start_time - sources.t[j], -1, masses.data());
    }
  }
  for (double& mass : masses) mass = std::max(mass, 0.0);
  return masses;
}

class SplinePairs final : public PairSums {
 public:
  SplinePairs(const TypedData& of, const TypedLayout& in, Values at)
      : PairSums(of, in, at, 0), basis_(pair_basis(of.recipe)) {}

  [[nodiscard]] Reader open(std::size_t target, double /*least*/) const override {
    return [this, target, targets = targets_among(data.events, data.events.members[target])](
               const Block& block, double* out, std::size_t stride) {
      for (const TypedLayout::Pair& pair : layout.columns[target])
        sum_splines(*basis_, data.types[pair.source].sources, targets, block,
                    std::exchange(out, out + rows.size * stride), stride);
    };
  }

  [[nodiscard]] Vector masses(std::size_t source) const override {
    return spline_masses(*basis_, data.types[source].sources);
  }

 private:
  std::shared_ptr<const SplineBasis> basis_;
};

}  // namespace hawkes::detail
