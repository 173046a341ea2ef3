// Optimizers for noisy gradients. Like the others here, they go uphill.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <span>

#include "hawkes/core/error.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"

namespace hawkes {

/// `step(values, gradient)` moves the values uphill. A training loop may change `rate` between steps.
template <class O>
concept StochasticOptimizer = std::copy_constructible<O> &&
    requires(O& optimizer, std::span<double> values, std::span<const double> gradient) {
  optimizer.step(values, gradient);
  optimizer.rate = 1.0;
};

namespace detail {

inline void check_step(double rate, std::span<const double> values, std::span<const double> gradient, Vector& memory) {
  require_positive("the learning rate", rate);
  if (memory.empty()) memory.resize(values.size());
  if (gradient.size() != values.size() || memory.size() != values.size())
    fail({"an optimizer for ", memory.size(), " values was given ", values.size(), ", with a gradient of ",
          gradient.size()});
}

}  // namespace detail

/// Gradient ascent with momentum.
class Sgd {
 public:
  explicit Sgd(double learning_rate = 0.1, double momentum = 0.9) : rate(learning_rate), momentum_(momentum) {
    detail::require_between("momentum", momentum, 0, 0.9999);
  }

  double rate;

  void step(std::span<double> values, std::span<const double> gradient) {
    detail::check_step(rate, values, gradient, velocity_);
    for (std::size_t k = 0; k < values.size(); ++k)
      values[k] += rate * (velocity_[k] = momentum_ * velocity_[k] + gradient[k]);
  }

 private:
  double momentum_;
  detail::Vector velocity_;
};

/// Kingma and Ba's: running means of the gradient and of its square, corrected for their start at 0.
class Adam {
 public:
  explicit Adam(double learning_rate = 0.01, double mean_memory = 0.9, double square_memory = 0.999)
      : rate(learning_rate), mean_memory_(mean_memory), square_memory_(square_memory) {
    detail::require_between("mean_memory", mean_memory, 0, 0.999999);
    detail::require_between("square_memory", square_memory, 0, 0.999999);
  }

  double rate;

  void step(std::span<double> values, std::span<const double> gradient) {
    detail::check_step(rate, values, gradient, mean_);
    square_.resize(values.size());
    ++steps_;
    const double length = rate / (1 - std::pow(mean_memory_, steps_));
    const double correction = 1 / (1 - std::pow(square_memory_, steps_));
    for (std::size_t k = 0; k < values.size(); ++k) {
      const double mean = mean_memory_ * mean_[k] + (1 - mean_memory_) * gradient[k];
      mean_[k] = std::abs(mean) < 1e-100 ? 0 : mean;  // a value that is seldom used would go subnormal, which is slow
      square_[k] = square_memory_ * square_[k] + (1 - square_memory_) * gradient[k] * gradient[k];
      values[k] += length * mean_[k] / (std::sqrt(correction * square_[k]) + 1e-8);
    }
  }

 private:
  double mean_memory_;
  double square_memory_;
  double steps_ = 0;
  detail::Vector mean_;
  detail::Vector square_;
};

/// Shortens a gradient that is longer than `most`, and returns the length that it had.
inline double clip_gradient(std::span<double> gradient, double most) {
  detail::require_positive("the clipping norm", most);
  const double norm = std::sqrt(detail::dot(gradient, gradient));
  if (norm > most) {
    for (double& entry : gradient) entry *= most / norm;
  }
  return norm;
}

}  // namespace hawkes
