// The second pass over a term that is a Stream.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "hawkes/engine/detail/term.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// Its members are those of TermPass.
class StreamPass {
 public:
  StreamPass(const TermState& state, InstructionSet instructions)
      : variables{{{&*state.term->weight, 1}}}, factors{1}, state_(state), instructions_(instructions) {
    const Part& part = *state.term->parts[0];
    for (std::size_t k = 0; k < part.parameters.size() && state.stream->order > 0; ++k)
      variables.push_back(part.variable(k)), factors.push_back(state.weight);
  }

  List<Variable> variables;
  Vector factors;

  /// `values` and `work` are as the stream left them for this block.
  void add(const Block& block, const double* weights, const double* values, void* work, double* totals,
           double* slopes) const {
    const bool rows = slopes != nullptr && variables.size() > 1;
    state_.stream->weigh(work, weights, totals, rows ? slopes + Block::stride : nullptr);
    if (slopes == nullptr) return;
    weighted_sum(weights, values, 1, block.count, instructions_, slopes);
    for (std::size_t k = 1; k < variables.size(); ++k)
      std::fill(slopes + k * Block::stride + block.count, slopes + (k + 1) * Block::stride, 0.0);
  }

  void finish(const double* totals, const Slopes& out) const {
    const Positions& own = state_.term->parts[0]->parameters;
    const std::array negated{Integral{{*state_.term->weight}, {1, 1}, {-state_.weight, -1}},
                             Integral{own, {own.size(), state_.stream->order}, state_.stream->derivatives(totals)}};
    subtract_product(negated, out);
  }

 private:
  const TermState& state_;
  InstructionSet instructions_;
};

}  // namespace hawkes::detail
