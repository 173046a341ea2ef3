// The weights of the neural Hawkes process of Mei and Eisner. docs/neural.md states the model.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/detail/typed_catalogue.hpp"
#include "hawkes/numeric/detail/eigen.hpp"
#include "hawkes/numeric/random.hpp"

namespace hawkes {

/// The arrays among a NeuralModel's weights.
enum class NeuralBlock {
  input,      ///< [type, gate · hidden + unit]: what an event adds to each gate.
  recurrent,  ///< [unit, gate · hidden + unit].
  gate_bias,
  output,  ///< [unit, type].
  output_bias,
  log_softness,  ///< The logarithm of the scale of each type's softplus.
};

namespace detail {

enum Gate : std::size_t {
  input_gate,
  forget_gate,
  target_input_gate,
  target_forget_gate,
  output_gate,
  candidate_gate,
  decay_gate,
  gates
};

inline constexpr std::array<std::string_view, 6> neural_block_names{"input",  "recurrent",   "gate_bias",
                                                                    "output", "output_bias", "log_softness"};

/// Where the blocks lie in one array. Units and types are padded to whole packs. A padding unit has weights of 0, so
/// its state and its gradients stay 0.
struct NeuralLayout {
  std::size_t types;
  std::size_t hidden;
  std::size_t units = padded(hidden);
  std::size_t outputs = padded(types);
  std::size_t width = gates * units;
  std::size_t recurrent = types * width;
  std::size_t gate_bias = recurrent + units * width;
  std::size_t output = gate_bias + width;
  std::size_t output_bias = output + units * outputs;
  std::size_t log_softness = output_bias + outputs;
  std::size_t size = log_softness + outputs;

  [[nodiscard]] std::size_t rows(NeuralBlock block) const {
    return block == NeuralBlock::input                                       ? types
           : block == NeuralBlock::recurrent || block == NeuralBlock::output ? hidden
                                                                             : 1;
  }

  [[nodiscard]] std::size_t columns(NeuralBlock block) const {
    return block < NeuralBlock::output ? gates * hidden : types;
  }

  [[nodiscard]] std::size_t position(NeuralBlock block, std::size_t row, std::size_t column) const {
    const std::size_t start = std::array{
        std::size_t{0}, recurrent, gate_bias, output, output_bias, log_softness}[static_cast<std::size_t>(block)];
    return start + (block < NeuralBlock::output ? row * width + column / hidden * units + column % hidden
                                                : row * outputs + column);
  }
};

}  // namespace detail

/// A continuous-time LSTM. Its gates are, in order: input, forget, target input, target forget, output, candidate and
/// decay. Inside, time is counted in `time_scale`; all scores and predictions are in the user's unit.
class NeuralModel {
 public:
  /// With small random weights.
  NeuralModel(std::vector<std::string> types, std::size_t hidden, double time_scale, std::uint64_t seed = 1)
      : types_(std::move(types)), time_scale_(time_scale), layout_{types_.size(), hidden} {
    detail::require_between("the number of types", static_cast<double>(types_.size()), 1, 1e7);
    detail::require_between("the number of hidden units", static_cast<double>(hidden), 1, 1e5);
    detail::require_between("the time scale", time_scale, 1e-100, 1e100);
    detail::require_memory(100 * static_cast<double>(layout_.size),
                           {"training ", hidden, " hidden units on ", types_.size(), " types"});
    values_.resize(layout_.size);
    Random random(seed, ~std::uint64_t{0});
    for (const NeuralBlock block : {NeuralBlock::input, NeuralBlock::recurrent, NeuralBlock::output}) {
      const double range = block == NeuralBlock::input ? 1 : 1 / std::sqrt(static_cast<double>(hidden));
      for (std::size_t row = 0; row < layout_.rows(block); ++row) {
        for (std::size_t column = 0; column < layout_.columns(block); ++column)
          values_[layout_.position(block, row, column)] = random.uniform(-range, range);
      }
    }
  }

  [[nodiscard]] const std::vector<std::string>& types() const { return types_; }
  [[nodiscard]] std::size_t hidden() const { return layout_.hidden; }
  [[nodiscard]] double time_scale() const { return time_scale_; }

  [[nodiscard]] Eigen::MatrixXd weights(NeuralBlock block) const {
    Eigen::MatrixXd matrix(static_cast<Eigen::Index>(layout_.rows(block)),
                           static_cast<Eigen::Index>(layout_.columns(block)));
    for (std::size_t e = 0, rows = layout_.rows(block); e < rows * layout_.columns(block); ++e)
      matrix.data()[e] = values_[layout_.position(block, e % rows, e / rows)];
    return matrix;
  }

  void set_weights(NeuralBlock block, const Eigen::MatrixXd& matrix) {
    const std::string_view name = detail::neural_block_names[static_cast<std::size_t>(block)];
    const std::size_t rows = layout_.rows(block);
    if (matrix.rows() != static_cast<Eigen::Index>(rows) ||
        matrix.cols() != static_cast<Eigen::Index>(layout_.columns(block))) {
      detail::fail({"the block ", name, " is ", rows, " by ", layout_.columns(block), ", not ", matrix.rows(), " by ",
                    matrix.cols()});
    }
    const std::span<const double> entries(matrix.data(), rows * layout_.columns(block));
    for (const double entry : entries) detail::require_finite(name, entry);
    for (std::size_t e = 0; e < entries.size(); ++e) values_[layout_.position(block, e % rows, e / rows)] = entries[e];
  }

  friend const detail::NeuralLayout& layout_of(const NeuralModel& model) { return model.layout_; }
  friend std::vector<double>& values_of(NeuralModel& model) { return model.values_; }
  friend const std::vector<double>& values_of(const NeuralModel& model) { return model.values_; }

 private:
  std::vector<std::string> types_;
  double time_scale_;
  detail::NeuralLayout layout_;
  std::vector<double> values_;
};

}  // namespace hawkes
