// A term of the trigger whose parents have covariates of productivity.
//
// A derivative in a coefficient is the same sum with each source weighted by its covariate. So the summations need only
// take weights, and every one of them and every backend serves any number of covariates.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "hawkes/engine/detail/parts/kernel_sum_part.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// The covariates of productivity of some sources, ready to weight a kernel sum over those sources.
class SourceCovariates {
 public:
  /// The columns must outlive it.
  explicit SourceCovariates(const Columns& columns) : columns_(&columns) {
    for (const Vector& column : columns) {
      Scaled& scaled = scaled_.emplace_back();
      if (column.empty()) continue;
      const auto [least, greatest] = std::minmax_element(column.begin(), column.end());
      scaled.least = *least;
      scaled.range = *greatest - *least;
      for (const double value : column)
        scaled.logs.push_back(value > *least ? std::log((value - *least) / scaled.range) : absent);
    }
  }

  /// The weighted sum at each of its `targets`, with derivatives. `own` has the kernel's parameters, and then the
  /// coefficients.
  SumReport weigh(KernelSum& sum, std::size_t targets, Values own, const Request& request, double floor,
                  JetArrays& out) const {
    const std::size_t size = sum.kernel().size();
    const Vector tilts = linear_predictor(*columns_, own.subspan(size));
    if (request.order == 0) return sum.sum(own.first(size), request, floor, out, tilts);
    JetArrays plain;
    SumReport report = sum.sum(own.first(size), request, floor, plain, tilts);
    const JetLayout layout{own.size(), request.order};
    out.reset(layout, targets);
    out.clear();
    const auto add = [&](std::size_t to, double factor, const double* from) {
      for (std::size_t i = 0; i < targets; ++i) out[to][i] += factor * from[i];
    };
    for (std::size_t c = 0; c <= size; ++c) add(c, 1, plain[c]);
    for (std::size_t c = 1 + size; c < plain.layout().components(); ++c) add(c + scaled_.size(), 1, plain[c]);
    // The logarithm of the kernel is linear in the coefficients, so EM has no second derivatives in them.
    const bool seconds = request.order == 2 && request.kind != Request::complete;
    List<JetArrays> once(scaled_.size());
    JetArrays twice;
    const auto again = [&](int order, const Vector& logs, JetArrays& sums) {
      report.used_floor |=
          sum.sum(own.first(size), {.order = order, .retilted = true}, floor, sums, plus(tilts, 1, logs)).used_floor;
    };
    for (std::size_t c = 0; c < scaled_.size(); ++c) {
      const Scaled& a = scaled_[c];
      again(seconds ? 1 : 0, a.logs, once[c]);
      for (std::size_t k = 0; k <= (seconds ? size : 0); ++k) {
        const std::size_t to = k == 0 ? JetLayout::first(size + c) : layout.second(size + c, k - 1);
        add(to, a.least, plain[k]);
        add(to, a.range, once[c][k]);
      }
      for (std::size_t d = 0; d <= c && seconds; ++d) {
        const Scaled& b = scaled_[d];
        const std::size_t to = layout.second(size + c, size + d);
        add(to, b.least, out[JetLayout::first(size + c)]);
        add(to, a.least * b.range, once[d][0]);
        Vector both = plus(a.logs, 1, b.logs);
        for (double& log : both) log = std::max(log, absent);
        // The levels of one text exclude each other, and each is its own square.
        if (std::all_of(both.begin(), both.end(), [](double log) { return log == absent; })) continue;
        if (both != a.logs) again(0, both, twice);
        add(to, a.range * b.range, both != a.logs ? twice[0] : once[c][0]);
      }
    }
    return report;
  }

 private:
  /// The logarithm of a weight of 0. It is finite, for the sake of single precision on a device.
  static constexpr double absent = -1e4;

  /// Weights cannot be negative, so a covariate is least + range · z, with z from 0 to 1.
  struct Scaled {
    double least = 0;
    double range = 0;
    Vector logs;  ///< Of z.
  };

  const Columns* columns_;
  List<Scaled> scaled_;
};

class TiltedSumPart final : public KernelSumPart {
 public:
  TiltedSumPart(const TriggerKind& kind, const Binding& binding)
      : KernelSumPart(binding.events, binding.events, kind.kernel, kind.linear, binding.settings),
        covariates_(binding.events->covariates) {}

 private:
  SumReport compute(Values own, const Request& request, double floor, JetArrays& out) override {
    return covariates_.weigh(sum, targets_, own, request, floor, out);
  }

  SourceCovariates covariates_;  ///< The sum keeps their catalogue alive.
};

}  // namespace hawkes::detail
