// The integral of each column of basis sums over the window and the boundary.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/flexible/detail/pair_weights.hpp"
#include "hawkes/flexible/detail/shape.hpp"
#include "hawkes/geometry/detail/edge_table.hpp"

namespace hawkes::detail {

/// Σ_j weight_j · G_j · F_j, where G is a function's share in the window and F that in the boundary. Nearly all sources
/// keep the whole of every function, and are taken together.
class BasisMass {
 public:
  /// All but `edges`, which may be null, must outlive it.
  BasisMass(const Bases& bases, const PairWeights& weights, const Points& sources, std::shared_ptr<EdgeTable> edges,
            InstructionSet instructions)
      : bases_(bases), weights_(weights), sources_(sources), edges_(std::move(edges)), instructions_(instructions) {
    if (bases.lags) share_lags();
    if (bases.distances && edges_) share_distances();
    if (weights.varies()) return;
    fixed_ = sum({}, 0);
    in_time_ = in_space_ = {};
  }

  /// A row of columns for each component of the weights, for functions that each integrate to 1.
  [[nodiscard]] Vector at(Values values, int order) const { return weights_.varies() ? sum(values, order) : fixed_; }

 private:
  /// The shares of each function of a basis, for the sources that do not keep them all.
  struct Shares {
    std::vector<Index> slots;  ///< By source: 0, or one more than its place among those.
    Vector values;

    [[nodiscard]] const double* of(std::size_t j, std::size_t size) const {
      return slots.empty() || slots[j] == 0 ? nullptr : &values[(slots[j] - 1) * size];
    }

    double* open(std::size_t j, std::size_t size, double first_value) {
      if (slots[j] == 0) {
        values.resize(values.size() + size, first_value);
        slots[j] = static_cast<Index>(values.size() / size);
      }
      return &values[(slots[j] - 1) * size];
    }
  };

  void share_lags() {
    const SplineBasis& basis = *bases_.lags;
    in_time_.slots.resize(sources_.size);
    for (const Segment& segment : sources_.segments) {
      for (std::size_t j = segment.begin; j < segment.end; ++j) {
        const double before = segment.start_time - sources_.t[j];
        if (before <= 0 && segment.end_time - sources_.t[j] >= basis.top()) continue;
        double* const shares = in_time_.open(j, basis.size(), 0);
        if (before >= basis.top()) continue;
        basis.add_shares(segment.end_time - sources_.t[j], 1, shares);
        basis.add_shares(before, -1, shares);
      }
    }
  }

  void share_distances() {
    const std::size_t size = bases_.distances->size();
    in_space_.slots.resize(sources_.size);
    for (std::size_t l = 0; l < size; ++l) {
      Vector alone(size);
      alone[l] = 1;
      const SplineMixture function(bases_.distances, alone);
      const auto cdf = [&](const double* squared, std::size_t count, double* out, std::size_t /*stride*/) {
        for (std::size_t n = 0; n < count; ++n) out[n] = function.cdf(std::sqrt(squared[n]));
      };
      const InsideShares found = edges_->shares(cdf, 1, {});
      for (std::size_t n = 0; n < found.near.size(); ++n)
        in_space_.open(found.near[n], size, 1)[l] = found.components[n];
    }
  }

  /// The components of the mass of the formula on the other axis, for each source in turn. Empty if that is always 1.
  [[nodiscard]] Vector formula_masses(Values values, JetLayout layout) const {
    if (!weights_.formula || (bases_.lags && !edges_)) return {};
    const Stage cdf = weights_.formula.cdf(values.first(layout.size), layout.order, instructions_);
    const std::size_t width = layout.components();
    Vector masses(sources_.size * width);
    if (bases_.lags) {
      for (std::size_t j = 0; j < sources_.size; ++j) masses[j * width] = 1;
      const InsideShares found = edges_->shares(cdf, width, {});
      for (std::size_t n = 0; n < found.near.size(); ++n)
        std::copy_n(&found.components[n * width], width, &masses[found.near[n] * width]);
      return masses;
    }
    constexpr std::size_t chunk = 256;
    Buffer work((1 + width) * chunk);
    const auto add = [&](std::size_t begin, std::size_t end, double edge, double sign) {
      for (end = sources_.first_from(begin, end, edge); begin < end; begin += chunk) {
        const std::size_t count = std::min(chunk, end - begin);
        for (std::size_t n = 0; n < padded(count); ++n) work[n] = edge - sources_.t[begin + std::min(n, count - 1)];
        cdf(work.data(), padded(count), &work[chunk], chunk);
        for (std::size_t n = 0; n < count; ++n) {
          // Where G is 1 its derivatives are 0, though a formula may overflow on the way to that.
          for (std::size_t c = 0; c < (work[chunk + n] < 1 ? width : 1); ++c)
            masses[(begin + n) * width + c] += sign * work[(1 + c) * chunk + n];
        }
      }
    };
    for (const Segment& segment : sources_.segments) {
      add(segment.begin, segment.end, segment.end_time, 1);
      add(segment.begin, segment.scored, segment.start_time, -1);
    }
    return masses;
  }

  [[nodiscard]] Vector sum(Values values, int order) const {
    const JetLayout plain{weights_.formula.size, order};
    const std::size_t components = JetLayout{weights_.size(), order}.components();
    const std::size_t size = bases_.inner().size();
    const std::size_t columns = bases_.columns();
    const Vector masses = formula_masses(values, plain);
    const Vector of_sources = weights_.source_weights(values, sources_.size);
    Vector whole(plain.components());
    whole[0] = 1;
    Vector extended(components);
    Vector bulk(components);
    Vector totals(components * columns);
    for (std::size_t j = 0; j < sources_.size; ++j) {
      const double* own = masses.empty() ? whole.data() : &masses[j * whole.size()];
      if (!of_sources.empty()) weights_.extend(own, j, of_sources[j], order, extended.data()), own = extended.data();
      const double* const inner = (bases_.lags ? in_time_ : in_space_).of(j, size);
      const double* const outer = bases_.both() ? in_space_.of(j, bases_.outer_size()) : nullptr;
      for (std::size_t c = 0; c < components; ++c) {
        if (inner == nullptr && outer == nullptr) bulk[c] += own[c];
        for (std::size_t l = 0; l < bases_.outer_size() && (inner != nullptr || outer != nullptr); ++l) {
          const double factor = own[c] * (outer != nullptr ? outer[l] : 1);
          double* const row = &totals[c * columns + l * size];
          for (std::size_t k = 0; k < size; ++k) row[k] += inner != nullptr ? factor * inner[k] : factor;
        }
      }
    }
    for (std::size_t e = 0; e < totals.size(); ++e) totals[e] += bulk[e / columns];
    return totals;
  }

  const Bases& bases_;
  const PairWeights& weights_;
  const Points& sources_;
  std::shared_ptr<EdgeTable> edges_;
  InstructionSet instructions_;
  Shares in_time_;
  Shares in_space_;
  Vector fixed_;
};

}  // namespace hawkes::detail
