// A neural model following one sequence, in the user's unit of time.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "hawkes/neural/detail/cell.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/quadrature.hpp"

namespace hawkes::detail {

/// Lags are counted from the last event that was added.
class NeuralState {
 public:
  NeuralState(const NeuralModel& model, InstructionSet instructions)
      : lstm_(model, instructions),
        units_(lstm_.layout.units),
        time_scale_(model.time_scale()),
        gates_(lstm_.layout.width, 0.0),
        start_(units_, 0.0),
        target_(units_, 0.0),
        cell_(units_),
        hidden_(KronrodRule::size * units_),
        rates_(KronrodRule::size * lstm_.layout.outputs) {}

  /// Becomes another state of the same model.
  void assign(const NeuralState& other) {
    for (Buffer NeuralState::*part : {&NeuralState::gates_, &NeuralState::start_, &NeuralState::target_})
      std::copy_n((other.*part).data(), (other.*part).size(), (this->*part).data());
  }

  void add(double lag, Index type) {
    lstm_.decay(rows(), lag / time_scale_, cell_.data(), hidden_.data());
    lstm_.open_gates({&type, 1}, hidden_.data(), gates_.data());
    lstm_.update_cells(gates_.data(), cell_.data(), target_.data(), start_.data(), target_.data());
  }

  [[nodiscard]] Vector rates(double lag) {
    lstm_.decay(rows(), lag / time_scale_, cell_.data(), hidden_.data());
    lstm_.read_out(1, hidden_.data(), rates_.data());
    lstm_.to_rates(rates_.data());
    return plus(Vector(lstm_.layout.types), 1 / time_scale_, {rates_.data(), lstm_.layout.types});
  }

  /// Each hidden unit moves steadily towards its limit, so its term is largest now or there.
  [[nodiscard]] double bound(double lag) {
    const NeuralLayout& layout = lstm_.layout;
    lstm_.decay(rows(), lag / time_scale_, cell_.data(), hidden_.data());
    lstm_.decay({gates_.data(), target_.data(), target_.data()}, 0, cell_.data(), &hidden_[units_]);
    std::copy_n(lstm_.weights + layout.output_bias, layout.outputs, rates_.data());
    for (std::size_t d = 0; d < layout.hidden; ++d) {
      const double* const weights = lstm_.weights + layout.output + d * layout.outputs;
      for (std::size_t k = 0; k < layout.types; ++k)
        rates_[k] += std::max(weights[k] * hidden_[d], weights[k] * hidden_[units_ + d]);
    }
    return lstm_.to_rates(rates_.data()) / time_scale_;
  }

  /// The time over which the fastest cell decays.
  [[nodiscard]] double fastest_scale() const {
    return time_scale_ / std::max(1e-3, max_norm({&gates_[decay_gate * units_], lstm_.layout.hidden}));
  }

  /// Of the total intensity, by quadrature. Each type's is added to `by_type`, if that is given.
  double integral(double from, double to, double tolerance, std::span<double> by_type = {}) {
    const auto evaluate = [&](const KronrodRule& rule) {
      std::array<double, KronrodRule::size> totals{};
      for (std::size_t n = 0; n < totals.size(); ++n)
        lstm_.decay(rows(), rule.node[n] / time_scale_, cell_.data(), &hidden_[n * units_]);
      lstm_.read_out(totals.size(), hidden_.data(), rates_.data());
      for (std::size_t n = 0; n < totals.size(); ++n)
        totals[n] = lstm_.to_rates(&rates_[n * lstm_.layout.outputs]) / time_scale_;
      return totals;
    };
    const auto accept = [&](const KronrodRule& rule) {
      for (std::size_t n = 0; n < KronrodRule::size; ++n) {
        for (std::size_t k = 0; k < by_type.size(); ++k)
          by_type[k] += rule.weight[n] / time_scale_ * rates_[n * lstm_.layout.outputs + k];
      }
    };
    return integrate_decay(from, to, fastest_scale(), tolerance, 0.1, evaluate, accept);
  }

 private:
  [[nodiscard]] CellRows rows() const { return {gates_.data(), start_.data(), target_.data()}; }

  Lstm lstm_;
  std::size_t units_;
  double time_scale_;
  Buffer gates_;
  Buffer start_;
  Buffer target_;
  Buffer cell_;
  Buffer hidden_;
  Buffer rates_;
};

}  // namespace hawkes::detail
