// The training objective of a few pieces side by side, and its exact gradient by backpropagation through time.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "hawkes/neural/detail/cell.hpp"
#include "hawkes/neural/detail/pieces.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// The matrices that gradients are multiplied by, stored by rows.
struct Transposes {
  Buffer recurrent;
  Buffer output;

  explicit Transposes(const Lstm& lstm)
      : recurrent(transpose(lstm.weights + lstm.layout.recurrent, lstm.layout.units, lstm.layout.width)),
        output(transpose(lstm.weights + lstm.layout.output, lstm.layout.units, lstm.layout.outputs)) {}

 private:
  static Buffer transpose(const double* matrix, std::size_t rows, std::size_t columns) {
    Buffer result(rows * columns);
    for (std::size_t j = 0; j < columns; ++j) {
      for (std::size_t i = 0; i < rows; ++i) result[j * rows + i] = matrix[i * columns + j];
    }
    return result;
  }
};

/// Each stretch's integral is estimated without bias from one uniform time in each of `samples` equal parts of it.
/// A slot is one piece at one step. Slots lie step by step, and the pieces that still run at a step are the first ones,
/// so each step is one matrix product.
class Backpropagation {
 public:
  double value = 0;
  double arrivals = 0;
  Vector gradient;
  std::vector<Vector> final_states;  ///< Of each piece, as SequencePiece::state.

  /// `pieces` are in order of falling length.
  void run(const Lstm& lstm, const Transposes& transposes, const TrainingSet& data, std::span<const Index> types,
           std::span<const SequencePiece* const> pieces, std::size_t samples, Random random) {
    lstm_ = &lstm;
    units_ = lstm.layout.units;
    points_ = samples + 1;
    arrange(data, pieces, random);
    value = arrivals = 0;
    gradient.assign(lstm.layout.size, 0);
    forward(pieces);
    for (std::size_t slot = 0; slot < steps_.size(); slot += slots_at_once)
      score(slot, std::min(slots_at_once, steps_.size() - slot), types, transposes);
    backward(transposes);
  }

 private:
  static constexpr std::size_t slots_at_once = 16;

  /// Rows of `units_` for each slot: the state before its event, then the cells' start and target after it.
  enum Row : std::size_t { hidden_before, cell_before, target_before, start_after, target_after, slot_rows };
  double* row(Row which, std::size_t slot) { return &rows_[which][slot * units_]; }
  double* gates_at(std::size_t slot) { return &gates_[slot * gates * units_]; }
  CellRows cells_at(std::size_t slot) { return {gates_at(slot), row(start_after, slot), row(target_after, slot)}; }

  void arrange(const TrainingSet& data, std::span<const SequencePiece* const> pieces, Random& random) {
    steps_.clear();
    types_.clear();
    lags_.clear();
    first_slot_ = {0};
    for (std::size_t n = 0; n < pieces[0]->length; ++n) {
      for (std::size_t p = 0; p < pieces.size() && n < pieces[p]->length; ++p) {
        const NeuralStep& step = steps_.emplace_back(data.steps[pieces[p]->begin + n]);
        types_.push_back(step.type);
        lags_.push_back(step.gap);
        for (std::size_t m = 0; m + 1 < points_; ++m)
          lags_.push_back(step.from + (static_cast<double>(m) + random.uniform()) * part_of(step));
      }
      first_slot_.push_back(steps_.size());
    }
    for (Buffer& rows : rows_) rows.resize(steps_.size() * units_);
    gates_.resize(steps_.size() * gates * units_);
    for (Buffer* points : {&cells_, &hidden_}) points->resize(lags_.size() * units_);
    arguments_.resize(slots_at_once * points_ * lstm_->layout.outputs);
  }

  [[nodiscard]] double part_of(const NeuralStep& step) const {
    return (step.gap - step.from) / static_cast<double>(points_ - 1);
  }

  void forward(std::span<const SequencePiece* const> pieces) {
    final_states.assign(pieces.size(), Vector(3 * units_));
    for (std::size_t p = 0; p < pieces.size(); ++p) {
      if (!pieces[p]->state.empty()) final_states[p] = pieces[p]->state;
    }
    for (std::size_t n = 0; n + 1 < first_slot_.size(); ++n) {
      const std::size_t first = first_slot_[n];
      const std::size_t count = first_slot_[n + 1] - first;
      for (std::size_t p = 0; p < count; ++p) {
        for (const Row which : {hidden_before, cell_before, target_before})
          std::copy_n(&final_states[p][which * units_], units_, row(which, first + p));
      }
      lstm_->open_gates({&types_[first], count}, row(hidden_before, first), gates_at(first));
      for (std::size_t slot = first; slot < first + count; ++slot) {
        lstm_->update_cells(gates_at(slot), row(cell_before, slot), row(target_before, slot), row(start_after, slot),
                            row(target_after, slot));
        for (std::size_t point = slot * points_; point < (slot + 1) * points_; ++point)
          lstm_->decay(cells_at(slot), lags_[point], &cells_[point * units_], &hidden_[point * units_]);
        double* const state = final_states[slot - first].data();
        std::copy_n(&hidden_[slot * points_ * units_], units_, state);
        std::copy_n(&cells_[slot * points_ * units_], units_, state + units_);
        std::copy_n(row(target_after, slot), units_, state + 2 * units_);
      }
    }
  }

  /// Adds the objective at the points of some slots, and replaces their hidden states by its gradient in them. Taking
  /// few slots at a time keeps the memory for the intensities small however many types there are.
  void score(std::size_t first, std::size_t count, std::span<const Index> types, const Transposes& transposes) {
    const NeuralLayout& layout = lstm_->layout;
    double* const hidden = &hidden_[first * points_ * units_];
    lstm_->read_out(count * points_, hidden, arguments_.data());
    for (std::size_t s = 0; s < count; ++s) {
      const NeuralStep& step = steps_[first + s];
      double* const at_end = &arguments_[s * points_ * layout.outputs];
      score_arrivals(at_end, types.subspan(step.first_arrival, step.end_arrival - step.first_arrival));
      for (std::size_t m = 1; m < points_; ++m) score_sample(at_end + m * layout.outputs, part_of(step));
    }
    add_product(lstm_->instructions, {units_, count * points_, layout.outputs}, {hidden, 1, units_}, arguments_.data(),
                &gradient[layout.output]);
    std::fill_n(hidden, count * points_ * units_, 0.0);
    add_product(lstm_->instructions, {count * points_, layout.outputs, units_}, {arguments_.data(), layout.outputs, 1},
                transposes.output.data(), hidden);
  }

  // With λ = s · softplus(x / s): dλ/dx = sigmoid(x / s), and dλ/d log s = λ - x · dλ/dx. Both of the next two replace
  // a row of arguments x by the gradient in them.

  void score_arrivals(double* arguments, std::span<const Index> types) {
    const NeuralLayout& layout = lstm_->layout;
    slopes_.clear();
    for (const Index k : types) {
      const double scaled = std::max(-300.0, arguments[k] * lstm_->sharpness[k]);
      const double rate = lstm_->softness[k] * (std::max(scaled, 0.0) + std::log1p(std::exp(-std::abs(scaled))));
      slopes_.push_back(1 / (1 + std::exp(-scaled)) / rate);
      value += std::log(rate);
      gradient[layout.output_bias + k] += slopes_.back();
      gradient[layout.log_softness + k] += 1 - arguments[k] * slopes_.back();
      ++arrivals;
    }
    std::fill_n(arguments, layout.outputs, 0.0);
    for (std::size_t i = 0; i < types.size(); ++i) arguments[types[i]] += slopes_[i];
  }

  void score_sample(double* arguments, double length) {
    const NeuralLayout& layout = lstm_->layout;
    vectorised(lstm_->instructions, [&]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      P total(0.0);
      for (std::size_t k = 0; k < layout.outputs; k += P::size) {
        const P x = P::load(arguments + k);
        const P softness = P::load(&lstm_->softness[k]);
        const P scaled = x * P::load(&lstm_->sharpness[k]);
        const P mass = -length * softness * softplus(scaled);
        const P slope = if_less(0.0, softness, -length * sigmoid(scaled), 0.0);
        total += mass;
        slope.store(arguments + k);
        slope.add_to(&gradient[layout.output_bias + k]);
        (mass - x * slope).add_to(&gradient[layout.log_softness + k]);
      }
      value += total.sum();
    });
  }

  void backward(const Transposes& transposes) {
    const NeuralLayout& layout = lstm_->layout;
    const std::size_t pieces = first_slot_[1];
    Buffer later(3 * pieces * units_,
                 0.0);  // the gradient in each piece's hidden state, cells and targets before the next event
    for (std::size_t n = first_slot_.size() - 1; n-- > 0;) {
      const std::size_t first = first_slot_[n];
      const std::size_t count = first_slot_[n + 1] - first;
      for (std::size_t p = 0; p < count; ++p)
        back_through_slot(first + p, &later[p * units_], &later[(pieces + p) * units_],
                          &later[(2 * pieces + p) * units_]);
      add_product(lstm_->instructions, {count, layout.width, units_}, {gates_at(first), layout.width, 1},
                  transposes.recurrent.data(), later.data());
    }
    add_product(lstm_->instructions, {units_, steps_.size(), layout.width}, {row(hidden_before, 0), 1, units_},
                gates_.data(), &gradient[layout.recurrent]);
    for (std::size_t slot = 0; slot < steps_.size(); ++slot) {
      vectorised(lstm_->instructions, [&]<std::size_t W>() HAWKES_LOOP {
        for (std::size_t g = 0; g < layout.width; g += W) {
          const auto slope = Pack<W>::load(gates_at(slot) + g);
          slope.add_to(&gradient[types_[slot] * layout.width + g]);
          slope.add_to(&gradient[layout.gate_bias + g]);
        }
      });
    }
  }

  /// Replaces the slot's gates by the gradient in their arguments, and moves the three gradients to before its event.
  void back_through_slot(std::size_t slot, double* by_hidden, double* by_cell, double* by_target) {
    const CellRows cells = cells_at(slot);
    vectorised(lstm_->instructions, [&]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      for (std::size_t d = 0; d < units_; d += P::size) {
        double* const gate = gates_at(slot) + d;
        const auto load = [&](Gate which) HAWKES_LOOP { return P::load(gate + which * units_); };
        const P output = load(output_gate);
        const P excess = P::load(cells.start + d) - P::load(cells.target + d);
        P d_start(0.0);
        P d_target = P::load(by_target + d);
        P d_output(0.0);
        P d_decay(0.0);
        for (std::size_t m = 0, point = slot * points_; m < points_; ++m, ++point) {
          const P squashed = hyperbolic_tangent(P::load(&cells_[point * units_ + d]));
          const P kept = Lstm::remaining<P>(cells, units_, d, lags_[point]);
          const P d_hidden = P::load(&hidden_[point * units_ + d]) + (m == 0 ? P::load(by_hidden + d) : P(0.0));
          const P d_cell = d_hidden * output * (1.0 - squashed * squashed) + (m == 0 ? P::load(by_cell + d) : P(0.0));
          d_output += d_hidden * squashed;
          d_start += d_cell * kept;
          d_target += d_cell * (1.0 - kept);
          d_decay += -lags_[point] * d_cell * excess * kept;
        }
        const P candidate = load(candidate_gate);
        const P d_candidate = d_start * load(input_gate) + d_target * load(target_input_gate);
        P(0.0).store(by_hidden + d);
        (d_start * load(forget_gate)).store(by_cell + d);
        (d_target * load(target_forget_gate)).store(by_target + d);
        const auto through_sigmoid = [&](Gate which, const P& slope) HAWKES_LOOP {
          (slope * load(which) * (1.0 - load(which))).store(gate + which * units_);
        };
        through_sigmoid(input_gate, d_start * candidate);
        through_sigmoid(forget_gate, d_start * P::load(row(cell_before, slot) + d));
        through_sigmoid(target_input_gate, d_target * candidate);
        through_sigmoid(target_forget_gate, d_target * P::load(row(target_before, slot) + d));
        through_sigmoid(output_gate, d_output);
        (d_candidate * (1.0 - candidate * candidate)).store(gate + candidate_gate * units_);
        (-d_decay * expm1(-load(decay_gate))).store(gate + decay_gate * units_);
      }
    });
  }

  const Lstm* lstm_ = nullptr;
  std::size_t units_ = 0;
  std::size_t points_ = 0;  ///< Of each slot: the end of its stretch, then the samples.
  List<NeuralStep> steps_;
  std::vector<Index> types_;
  std::vector<std::size_t> first_slot_;  ///< Of each step.
  Vector lags_;
  Vector slopes_;
  std::array<Buffer, slot_rows> rows_;
  Buffer gates_;
  Buffer cells_;
  Buffer hidden_;
  Buffer arguments_;
};

}  // namespace hawkes::detail
