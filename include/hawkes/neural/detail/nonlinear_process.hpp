// The nonlinear model running forward.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>

#include "hawkes/neural/nonlinear_model.hpp"
#include "hawkes/numeric/detail/decayed_sums.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/numeric/detail/quadrature.hpp"
#include "hawkes/process/detail/process.hpp"
#include "hawkes/process/detail/typed_form.hpp"

namespace hawkes::detail {

/// Between events each argument of the transfer function moves steadily from where it is to its background.
class NonlinearState final : public State {
 public:
  /// `values` are in the order of `flatten`. The state begins at `start`, or before any event.
  NonlinearState(const NonlinearModel& model, Values values, std::size_t types, double start)
      : model_(model), values_(values), scale_(values.back()), amplitudes_(types), last_(start) {}

  [[nodiscard]] Owned<State> clone() const override { return make_owned<NonlinearState>(*this); }

  void add(const Birth& event) override {
    const double gap = event.t - std::exchange(last_, event.t);
    const double decay = std::exp(-gap / scale_);
    for (std::size_t k = 0; k < amplitudes_.size(); ++k) {
      amplitudes_[k].age(decay, gap, 1);
      amplitudes_[k].plain += column(k)[1 + event.type] / scale_;
    }
  }

  void rates(double t, std::span<double> by_type) override {
    const double decay = std::exp(-(t - last_) / scale_);
    for (std::size_t k = 0; k < by_type.size(); ++k) by_type[k] = rate(k, decay);
  }

  void add_integrals(double from, double to, std::span<double> by_type) override {
    for (std::size_t k = 0; k < by_type.size(); ++k) {
      const auto evaluate = [&](const KronrodRule& rule) {
        std::array<double, KronrodRule::size> values{};
        for (std::size_t n = 0; n < values.size(); ++n) values[n] = rate(k, std::exp(-rule.node[n] / scale_));
        return values;
      };
      const double kink =
          std::clamp(kink_lag(model_, column(k)[0], amplitudes_[k].plain, scale_), from - last_, to - last_);
      for (const auto& [low, high] : {std::pair(from - last_, kink), std::pair(kink, to - last_)})
        by_type[k] +=
            integrate_decay(low, high, scale_, tolerance, least, evaluate, [](const KronrodRule& /*rule*/) {});
    }
  }

  /// The larger of each argument and its background bounds it.
  double bound(double t) override {
    const double decay = std::exp(-(t - last_) / scale_);
    double total = 0;
    for (std::size_t k = 0; k < amplitudes_.size(); ++k) total += rate(k, amplitudes_[k].plain > 0 ? decay : 0);
    return total;
  }

 private:
  /// On each stretch, relative to its integral plus `least`, in expected events.
  static constexpr double tolerance = 1e-9;
  static constexpr double least = 1e-3;

  [[nodiscard]] const double* column(std::size_t k) const { return &values_[k * (amplitudes_.size() + 1)]; }
  [[nodiscard]] double rate(std::size_t k, double decay) const {
    return model_.transfer(column(k)[0] + amplitudes_[k].plain * decay);
  }

  const NonlinearModel& model_;
  Values values_;
  double scale_;
  List<DecayedSums<double>> amplitudes_;  ///< By target, at the last event.
  double last_;
};

class NonlinearProcess final : public Process {
 public:
  NonlinearProcess(NonlinearModel model, const MultivariateParameters& parameters)
      : Process(typed_form(model.name(), parameters.types)),
        model_(std::move(model)),
        values_(flatten_signed(parameters)) {}

  [[nodiscard]] Owned<State> begin(const Outlook& outlook) const override {
    const double first = outlook.segment.size() > 0 ? outlook.events->t[outlook.segment.begin] : outlook.start;
    return make_owned<NonlinearState>(model_, values_, form.type_count(), std::min(first, outlook.start));
  }

  [[nodiscard]] List<Clusters::Kernel> kernels() const override {
    return {{make_distribution(Exponential{}, &values_.back())}};
  }

 private:
  NonlinearModel model_;
  Vector values_;
};

}  // namespace hawkes::detail
