// The text of a saved neural model. docs/files.md describes it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/neural/model.hpp"
#include "hawkes/neural/saved.hpp"
#include "hawkes/numeric/detail/eigen.hpp"
#include "hawkes/store/detail/model_format.hpp"

namespace hawkes::detail {

inline constexpr std::string_view neural_title = "hawkes-neural";
inline constexpr int neural_version = 3;

inline std::string encode_neural(const SavedNeural& saved) {
  DocumentWriter out(neural_title, has_origin(saved) ? 3 : 2);
  for (const std::string& type : saved.model.types()) out.text("type", type);
  out.text("hidden", concat({saved.model.hidden()})).numbers("time_scale", {saved.model.time_scale()});
  write_axis(out, saved.axis);
  write_window(out, saved.window);
  for (std::size_t b = 0; b < neural_block_names.size(); ++b) {
    const Eigen::MatrixXd block = saved.model.weights(static_cast<NeuralBlock>(b));
    out.numbers(neural_block_names[b], std::span(block.data(), static_cast<std::size_t>(block.size())));
  }
  write_origin(out, saved);
  return out.finish();
}

inline SavedNeural decode_neural(std::string_view text) {
  const Document in(text, neural_title, neural_version);
  const std::vector<std::string> types = in.names("type");
  const NeuralLayout layout{types.size(), in.count("hidden", 1, 1e5)};
  // The numbers are counted before the model is made, so a short file cannot ask for much memory.
  std::vector<std::vector<double>> blocks;
  for (std::size_t b = 0; b < neural_block_names.size(); ++b)
    blocks.push_back(in.numbers(
        neural_block_names[b], layout.rows(static_cast<NeuralBlock>(b)) * layout.columns(static_cast<NeuralBlock>(b))));
  SavedNeural saved{{types, layout.hidden, in.number("time_scale")}, read_axis(in), read_window(in)};
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    Eigen::MatrixXd block = saved.model.weights(static_cast<NeuralBlock>(b));
    std::copy(blocks[b].begin(), blocks[b].end(), block.data());
    saved.model.set_weights(static_cast<NeuralBlock>(b), block);
  }
  read_origin(in, saved);
  return saved;
}

}  // namespace hawkes::detail
