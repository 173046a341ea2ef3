// The integral of a sum of kernels whose sources have covariates, or lose some of their mass over a boundary.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/engine/detail/part.hpp"
#include "hawkes/geometry/detail/edge_table.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/summation/detail/window_mass.hpp"

namespace hawkes::detail {

/// What each point's mark multiplies squared distances by. Empty if `spread` is 0.
inline Vector stretches_of(const Points& points, double spread) {
  Vector stretches(spread != 0 ? points.size : 0);
  for (std::size_t j = 0; j < stretches.size(); ++j) stretches[j] = std::exp(spread * points.mark[j]);
  return stretches;
}

inline std::shared_ptr<EdgeTable> edges_about(const Boundary& boundary, const Points& points,
                                              const Executor& executor) {
  return std::make_shared<EdgeTable>(boundary, Values(points.x).first(points.size), Values(points.y).first(points.size),
                                     executor);
}

inline Vector shares_inside(const Boundary& boundary, const Distribution& squared, const Points& points, double spread,
                            const Executor& executor) {
  const auto cdf = [&](const double* in, std::size_t count, double* out, std::size_t /*stride*/) {
    std::transform(in, in + count, out, squared.cdf);
  };
  const auto table = edges_about(boundary, points, executor);
  const InsideShares found = table->shares(cdf, 1, stretches_of(points, spread));
  Vector shares(points.size, 1);
  for (std::size_t k = 0; k < found.near.size(); ++k) shares[found.near[k]] = found.components[k];
  return shares;
}

/// Σ_j κ_j · G_j · F_j, where κ holds the mark and the covariates, G is the mass in the window and F that in the
/// boundary. The parameters are the kernel's, and then the covariates'.
class SourceMass {
 public:
  SourceMass(PairKernel kernel, const Binding& binding)
      : kernel_(std::move(kernel)),
        events_(binding.events),
        edges_(binding.edges),
        executor_(binding.settings.executor) {}

  Vector operator()(Values own, int order) const {
    const Catalogue& events = *events_;
    const JetLayout in_space{kernel_.space.size, order};
    // Every source as if it kept all its mass, and then what those near an edge do not keep.
    Vector total = kernel_.tilted ? sum(own, order, identity_order(events.size), {})
                                  : WindowMass(kernel_, events, own, order, executor_).total();
    if (!edges_) return total;
    InsideShares shares =
        edges_->shares(kernel_.space.cdf(kernel_.space_values(own), order, executor_.instructions),
                       in_space.components(), stretches_of(events, kernel_.spread_at(own.first(kernel_.size()))));
    for (std::size_t k = 0; k < shares.near.size(); ++k) shares.components[k * in_space.components()] -= 1;
    return plus(std::move(total), 1, sum(own, order, shares.near, shares.components));
  }

 private:
  static constexpr std::size_t chunk = 256;

  /// A derivative in one parameter is one of G, one of F or neither, times a column.
  struct Variable {
    std::optional<std::size_t> of_time = {};
    std::optional<std::size_t> of_space = {};
    const double* column = nullptr;  ///< By source; null for 1.
    double factor = 1;
  };

  /// A component of the result is one of G times one of F, times the columns of up to two variables.
  struct Product {
    std::size_t time;
    std::size_t space;
    Variable first;
    Variable second;
  };

  [[nodiscard]] List<Product> products(int order) const {
    List<Variable> all;
    for (std::size_t k = 0; k < kernel_.time.size; ++k) all.push_back({k});
    for (std::size_t k = 0; k < kernel_.space.size; ++k) all.push_back({{}, k});
    if (kernel_.productivity) all.push_back({{}, {}, events_->mark.data()});
    // A spread stretches the logarithm of a length by half the mark.
    if (kernel_.spread_of) all.push_back({{}, kernel_.spread_of, events_->mark.data(), 0.5});
    for (std::size_t c = 0; c < events_->covariates.size() && kernel_.tilted; ++c)
      all.push_back({{}, {}, events_->covariates[c].data()});
    List<Product> result;
    const auto add = [&](const Variable& a, const Variable& b) {
      const auto component = [&](std::size_t size, std::optional<std::size_t> Variable::*which) {
        return a.*which && b.*which ? JetLayout{size, order}.second(*(a.*which), *(b.*which))
               : a.*which           ? JetLayout::first(*(a.*which))
               : b.*which           ? JetLayout::first(*(b.*which))
                                    : 0;
      };
      result.push_back(
          {component(kernel_.time.size, &Variable::of_time), component(kernel_.space.size, &Variable::of_space), a, b});
    };
    add({}, {});
    for (std::size_t k = 0; k < all.size() && order >= 1; ++k) add(all[k], {});
    for (std::size_t k = 0; k < all.size() && order >= 2; ++k) {
      for (std::size_t l = 0; l <= k; ++l) add(all[k], all[l]);
    }
    return result;
  }

  /// κ · G for up to `chunk` sources, with a row for each component of G.
  void weigh(const Stage& cdf, std::size_t components, Values own, std::span<const Index> sources, Vector& rows) const {
    const Catalogue& events = *events_;
    Vector lags(2 * chunk);
    Vector signs(2 * chunk);
    for (std::size_t k = 0; k < chunk; ++k) {
      const Index j = sources[std::min(k, sources.size() - 1)];
      const Segment& segment = *segment_at(events, j);
      double log_weight = kernel_.productivity ? kernel_.productivity_at(own) * events.mark[j] : 0;
      for (std::size_t c = kernel_.size(); c < own.size(); ++c)
        log_weight += own[c] * events.covariates[c - kernel_.size()][j];
      const double weight = log_weight != 0 ? std::exp(log_weight) : 1;
      const double before = segment.start_time - events.t[j];
      lags[k] = segment.end_time - events.t[j];
      lags[chunk + k] = std::abs(before);
      signs[k] = lags[k] > 0 ? weight : 0;
      signs[chunk + k] = before > 0 ? -weight : before < 0 && kernel_.sides != Sides::earlier ? weight : 0;
    }
    Vector values(2 * chunk * components);
    cdf(lags.data(), 2 * chunk, values.data(), 2 * chunk);
    rows.assign(components * chunk, 0);
    for (std::size_t c = 0; c < components; ++c) {
      for (std::size_t n = 0; n < 2 * chunk; ++n) {
        // Where G is 1 its derivatives are 0, though a formula may overflow on the way to that.
        if (signs[n] != 0 && (c == 0 || values[n] < 1))
          rows[c * chunk + n % chunk] += signs[n] * values[2 * c * chunk + n];
      }
    }
  }

  /// `shares` has the components of F for each of the sources. If it is empty, F is 1.
  [[nodiscard]] Vector sum(Values own, int order, std::span<const Index> sources, Values shares) const {
    const List<Product> wanted = products(order);
    const Stage cdf = kernel_.time.cdf(own.first(kernel_.time.size), order, executor_.instructions);
    const std::size_t width = JetLayout{kernel_.space.size, order}.components();
    std::vector<Vector> partial((sources.size() + chunk - 1) / chunk);
    executor_.for_ranges(sources.size(), chunk, [&](std::size_t begin, std::size_t end) {
      Vector rows;
      weigh(cdf, JetLayout{kernel_.time.size, order}.components(), own, sources.subspan(begin, end - begin), rows);
      for (const Product& product : wanted) {
        double total = 0;
        for (std::size_t k = begin; k < end && (!shares.empty() || product.space == 0); ++k) {
          double term =
              rows[product.time * chunk + k - begin] * (shares.empty() ? 1 : shares[k * width + product.space]);
          if (product.first.column != nullptr) term *= product.first.column[sources[k]];
          total += product.second.column != nullptr ? term * product.second.column[sources[k]] : term;
        }
        partial[begin / chunk].push_back(total * product.first.factor * product.second.factor);
      }
    });
    Vector totals(wanted.size());
    for (const Vector& part : partial) totals = plus(std::move(totals), 1, part);
    return totals;
  }

  PairKernel kernel_;
  std::shared_ptr<const Catalogue> events_;
  std::shared_ptr<EdgeTable> edges_;
  Executor executor_;
};

}  // namespace hawkes::detail
