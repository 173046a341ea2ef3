// The arithmetic of the continuous-time LSTM, on rows of units.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>

#include "hawkes/neural/model.hpp"
#include "hawkes/numeric/detail/buffer.hpp"
#include "hawkes/numeric/detail/matrix_product.hpp"
#include "hawkes/numeric/detail/pack_math.hpp"

namespace hawkes::detail {

template <std::size_t W, std::size_t C>
HAWKES_INLINE Pack<W, C> sigmoid(const Pack<W, C>& x) {
  return 1.0 / (1.0 + exp_bounded(if_less(x, -300.0, 300.0, -x)));
}

template <std::size_t W, std::size_t C>
HAWKES_INLINE Pack<W, C> hyperbolic_tangent(const Pack<W, C>& x) {
  return 2.0 * sigmoid(2.0 * x) - 1.0;
}

/// It stops falling at exp(-300), so that no intensity is 0 and nothing becomes subnormal.
template <std::size_t W, std::size_t C>
HAWKES_INLINE Pack<W, C> softplus(const Pack<W, C>& x) {
  return if_less(x, 0.0, 0.0, x) + log1p(exp_bounded(if_less(300.0, abs(x), -300.0, -abs(x))));
}

/// After an event, each cell decays from `start` towards `target`.
struct CellRows {
  const double* gate_values;
  const double* start;
  const double* target;
};

class Lstm {
 public:
  Lstm(const NeuralModel& model, InstructionSet set)
      : layout(layout_of(model)),
        weights(values_of(model).data()),
        instructions(set),
        softness(layout.outputs, 0.0),
        sharpness(layout.outputs, 1.0) {
    for (std::size_t k = 0; k < layout.types; ++k) {
      softness[k] = std::exp(weights[layout.log_softness + k]);
      sharpness[k] = 1 / softness[k];
    }
  }

  NeuralLayout layout;
  const double* weights;
  InstructionSet instructions;
  Buffer softness;  ///< 0 for padding, which so has no intensity.
  Buffer sharpness;

  /// The seven gates of some sequences, from their events' types and their hidden states just before.
  void open_gates(std::span<const Index> types, const double* hidden, double* values) const {
    for (std::size_t row = 0; row < types.size(); ++row) {
      for (std::size_t g = 0; g < layout.width; ++g)
        values[row * layout.width + g] = weights[types[row] * layout.width + g] + weights[layout.gate_bias + g];
    }
    add_product(instructions, {types.size(), layout.units, layout.width}, {hidden, layout.units, 1},
                weights + layout.recurrent, values);
    vectorised(instructions, [values, units = layout.units, rows = types.size()]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      for (double* row = values; row < values + rows * gates * units; row += gates * units) {
        for (std::size_t d = 0; d < candidate_gate * units; d += P::size) sigmoid(P::load(row + d)).store(row + d);
        for (std::size_t d = candidate_gate * units; d < decay_gate * units; d += P::size)
          hyperbolic_tangent(P::load(row + d)).store(row + d);
        for (std::size_t d = decay_gate * units; d < gates * units; d += P::size)
          softplus(P::load(row + d)).store(row + d);
      }
    });
  }

  /// The cells' new start and target, from their value and target just before the event.
  void update_cells(const double* gate, const double* cell, const double* old_target, double* start,
                    double* target) const {
    const std::size_t units = layout.units;
    for (std::size_t d = 0; d < units; ++d) {
      const double candidate = gate[candidate_gate * units + d];
      start[d] = gate[forget_gate * units + d] * cell[d] + gate[input_gate * units + d] * candidate;
      target[d] =
          gate[target_forget_gate * units + d] * old_target[d] + gate[target_input_gate * units + d] * candidate;
    }
  }

  /// The hidden state at a lag after the event. `cell` receives the cells there.
  void decay(const CellRows& rows, double lag, double* cell, double* hidden) const {
    vectorised(instructions, [=, units = layout.units]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      for (std::size_t d = 0; d < units; d += P::size) {
        const P target = P::load(rows.target + d);
        const P value = target + (P::load(rows.start + d) - target) * remaining<P>(rows, units, d, lag);
        value.store(cell + d);
        (P::load(rows.gate_values + output_gate * units + d) * hyperbolic_tangent(value)).store(hidden + d);
      }
    });
  }

  /// exp(-decay · lag), which stops falling at exp(-200).
  template <class P>
  HAWKES_INLINE static P remaining(const CellRows& rows, std::size_t units, std::size_t d, double lag) {
    const P exponent = lag * P::load(rows.gate_values + decay_gate * units + d);
    return exp_bounded(if_less(200.0, exponent, -200.0, -exponent));
  }

  /// Each type's argument of the softplus, for some rows of hidden states.
  void read_out(std::size_t rows, const double* hidden, double* arguments) const {
    for (std::size_t row = 0; row < rows; ++row)
      std::copy_n(weights + layout.output_bias, layout.outputs, arguments + row * layout.outputs);
    add_product(instructions, {rows, layout.units, layout.outputs}, {hidden, layout.units, 1}, weights + layout.output,
                arguments);
  }

  /// Replaces one row of arguments by intensities, and returns their total.
  double to_rates(double* row) const {
    double result = 0;
    vectorised(instructions, [&]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      P total(0.0);
      for (std::size_t k = 0; k < layout.outputs; k += P::size) {
        const P rate = P::load(&softness[k]) * softplus(P::load(row + k) * P::load(&sharpness[k]));
        rate.store(row + k);
        total += rate;
      }
      result = total.sum();
    });
    return result;
  }
};

}  // namespace hawkes::detail
