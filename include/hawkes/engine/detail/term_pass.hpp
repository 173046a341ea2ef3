// The second pass over a term: from a weight for each target to the derivatives of the weighted sum of the term.
// The weights are 1 / λ for the log-likelihood, and those of a quadrature rule for an integral.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>

#include "hawkes/engine/detail/term.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// Each part is given the weights times the other parts, and returns its own sums. Memory does not grow with the number
/// of targets, and a part with many parameters costs O(targets + parameters).
class TermPass {
 public:
  /// Rows of working memory that `add` needs. The first holds ones.
  static constexpr std::size_t work_rows = 3;

  /// With `complete`, second derivatives are those of EM's expected log-likelihood, in which factors do not interact.
  TermPass(const TermState& state, int order, bool complete, InstructionSet instructions)
      : state_(state), crossed_(order > 1 && !complete), complete_(order > 1 && complete), instructions_(instructions) {
    if (state.term->weight) variables.push_back({{&*state.term->weight, 1}}), factors.push_back(1);
    for (std::size_t a = 0; a < state.parts.size(); ++a) {
      width += (layout(a).components() - 1) * (size(a) > 0 ? part(a).variable(0).parameters.size() : 0);
      for (std::size_t k = 0; k < size(a); ++k)
        variables.push_back(part(a).variable(k)), factors.push_back(state.weight);
    }
    each_crossing([&](std::size_t a, std::size_t k, std::size_t b, std::size_t l) {
      width += std::max(part(a).variable(k).parameters.size(), part(b).variable(l).parameters.size());
    });
  }

  std::size_t width = 1;  ///< Of its totals.
  /// The derivative of the term in each variable is its factor times the row that `add` leaves in `slopes`.
  List<Variable> variables;
  Vector factors;

  /// `weights` are 0 from the block's end to the end of its last pack. `slopes` may be null.
  void add(const Block& block, const double* weights, double* work, double* totals, double* slopes) const {
    const double scale = state_.term->scale;
    double* const scratch = work + Block::stride;
    const bool keeps = slopes != nullptr && state_.term->weight;
    *totals++ += weighted_sum(weights, state_.product(block, instructions_, work, scratch), scale, block.count,
                              instructions_, keeps ? slopes : nullptr);
    if (keeps) slopes += Block::stride;
    for (std::size_t a = 0; a < state_.parts.size(); ++a) {
      if (size(a) == 0) continue;
      totals = part(a).weigh(state_.parts[a]->rows, block,
                             state_.times_parts(weights, a, a, block, instructions_, scratch), scale, totals, slopes);
      if (slopes != nullptr) slopes += size(a) * Block::stride;
    }
    if (!crossed_) return;
    each_crossing([&](std::size_t a, std::size_t k, std::size_t b, std::size_t l) {
      if (l == 0)
        weighted_sum(state_.times_parts(weights, a, b, block, instructions_, scratch), slope(a, k, block), 1,
                     block.count, instructions_, scratch + Block::stride);
      const double* const other = a == b ? part(a).exponent[l] + block.begin : slope(b, l, block);
      const Variable wider = part(a).touched.empty() ? part(b).variable(l) : part(a).variable(k);
      totals = wider.add(scratch + Block::stride, other, scale, block, instructions_, totals);
    });
  }

  /// Adds the derivatives that the totals of all blocks make.
  void finish(const double* totals, const Slopes& out) const {
    const std::optional<std::size_t> own = state_.term->weight;
    const double weight = state_.weight;
    if (own) out.gradient[*own] += *totals;
    if (own && complete_ && weight > 0) out.add_second(*own, *own, -*totals / weight, true);
    ++totals;
    for (std::size_t a = 0; a < state_.parts.size(); ++a) {
      for (std::size_t k = 0; k < size(a); ++k) {
        if (own && crossed_) out.add_seconds(variables[0], part(a).variable(k), totals, 1, false);
        for (const std::size_t parameter : part(a).variable(k).parameters)
          out.gradient[parameter] += weight * *totals++;
      }
      for (std::size_t k = 0; k < size(a) && layout(a).order > 1; ++k) {
        for (std::size_t l = 0; l <= k; ++l)
          totals = out.add_seconds(part(a).variable(k), part(a).variable(l), totals, weight, k == l);
      }
    }
    each_crossing([&](std::size_t a, std::size_t k, std::size_t b, std::size_t l) {
      totals = out.add_seconds(part(a).variable(k), part(b).variable(l), totals, weight, a == b && k == l);
    });
  }

 private:
  [[nodiscard]] const Part& part(std::size_t a) const { return *state_.term->parts[a]; }
  [[nodiscard]] JetLayout layout(std::size_t a) const { return state_.parts[a]->rows.layout(); }
  /// The number of a part's variables whose derivatives were asked for.
  [[nodiscard]] std::size_t size(std::size_t a) const { return layout(a).order > 0 ? layout(a).size : 0; }
  [[nodiscard]] const double* slope(std::size_t a, std::size_t k, const Block& block) const {
    return state_.parts[a]->rows[JetLayout::first(k)] + block.begin;
  }

  /// Each pair of variables that are in different parts, or in one that has an `exponent`.
  void each_crossing(const Function<void(std::size_t, std::size_t, std::size_t, std::size_t)>& visit) const {
    for (std::size_t a = 0; a < state_.parts.size() && crossed_; ++a) {
      for (std::size_t k = 0; k < size(a) && !part(a).exponent.empty(); ++k) {
        for (std::size_t l = 0; l <= k; ++l) visit(a, k, a, l);
      }
      for (std::size_t b = 0; b < a; ++b) {
        for (std::size_t n = 0; n < size(a) * size(b); ++n) visit(a, n / size(b), b, n % size(b));
      }
    }
  }

  const TermState& state_;
  bool crossed_;
  bool complete_;
  InstructionSet instructions_;
};

}  // namespace hawkes::detail
