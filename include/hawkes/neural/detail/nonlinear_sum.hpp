// One target type's share of the nonlinear log-likelihood, with exact derivatives.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

#include "hawkes/multivariate/detail/target_share.hpp"
#include "hawkes/neural/nonlinear_model.hpp"
#include "hawkes/numeric/detail/buffer.hpp"
#include "hawkes/numeric/detail/compensated_sum.hpp"
#include "hawkes/numeric/detail/decayed_sums.hpp"
#include "hawkes/numeric/detail/matrix_product.hpp"
#include "hawkes/numeric/detail/quadrature.hpp"

namespace hawkes::detail {

/// Between two events the argument of the transfer function is x(u) = b + a exp(-u / s), so each stretch depends on the
/// K weights through the one amplitude a. Its share is found as a function of (b, a, log s), and then chained.
class NonlinearSum {
 public:
  NonlinearSum(const NonlinearModel& model, const TypedCatalogue& events, std::size_t target, Values column,
               double scale, double tolerance, int order)
      : model_(model),
        events_(events),
        target_(target),
        level_(column[0]),
        weights_(column.subspan(1)),
        scale_(scale),
        tolerance_(tolerance),
        order_(order),
        least_(1e-3 * static_cast<double>(events.members[target].size() + 1) / static_cast<double>(events.size + 1)),
        share_{0, Vector(order >= 1 ? column.size() + 1 : 0), Square(order >= 2 ? column.size() + 1 : 0)} {}

  TargetShare run() {
    for (const Segment& segment : events_.segments) {
      for (Vector& sums : sums_) sums.assign(weights_.size(), 0);
      double now = segment.size() > 0 ? std::min(segment.start_time, events_.t[segment.begin]) : segment.start_time;
      for (std::size_t begin = segment.begin, end = begin; begin < segment.end; begin = end) {
        const double time = events_.t[begin];
        double arrivals = 0;
        for (; end < segment.end && events_.t[end] == time; ++end)
          arrivals += end >= segment.scored && events_.type[end] == target_ ? 1 : 0;
        add_stretch(std::max(0.0, segment.start_time - now), time - now, arrivals);
        age(time - now);
        now = time;
        for (std::size_t i = begin; i < end; ++i) sums_[0][events_.type[i]] += 1 / scale_;
      }
      add_stretch(std::max(0.0, segment.start_time - now), segment.end_time - now, 0);
    }
    share_.value = value_.value();
    for (std::size_t a = 0; a < share_.curvature.size; ++a) {
      for (std::size_t b = 0; b < a; ++b) share_.curvature(b, a) = share_.curvature(a, b);
    }
    return std::move(share_);
  }

 private:
  using Local = Jet<double, 3, 2>;

  [[nodiscard]] Local argument(double amplitude, double lag) const {
    const double v = lag / scale_;
    const double decay = std::exp(-v);
    return {{level_ + amplitude * decay, 1, decay, amplitude * decay * v, 0, 0, 0, 0, decay * v,
             amplitude * decay * v * (v - 1)}};
  }

  [[nodiscard]] Local intensity(const Local& x) const {
    if (order_ == 0) return {{model_.transfer(x.c[0])}};
    const auto [value, slope, curvature] = slopes_of(model_, x.c[0]).c;
    return chain(x, value, slope, curvature);
  }

  /// Integrates over the lags `from` to `to`, and scores `arrivals` events at the end.
  void add_stretch(double from, double to, double arrivals) {
    const double amplitude = dot(weights_, sums_[0]);
    Local local{};
    std::array<Local, KronrodRule::size> rates{};
    const auto evaluate = [&](const KronrodRule& rule) {
      std::array<double, KronrodRule::size> values{};
      for (std::size_t n = 0; n < values.size(); ++n)
        values[n] = (rates[n] = intensity(argument(amplitude, rule.node[n]))).c[0];
      return values;
    };
    const auto accept = [&](const KronrodRule& rule) {
      for (std::size_t n = 0; n < rates.size(); ++n) local = local - rule.weight[n] * rates[n];
    };
    // The jump in slope at a kink adds to the curvature.
    const double kink = model_.kink().value_or(level_);
    const double crossing = kink_lag(model_, level_, amplitude, scale_);
    if (crossing > from && crossing < to) {
      integrate_decay(std::exchange(from, crossing), crossing, scale_, tolerance_, least_, evaluate, accept);
      const double jump = slopes_of(model_, std::nextafter(kink, infinity)).c[1] -
                          slopes_of(model_, std::nextafter(kink, -infinity)).c[1];
      local = local - chain(argument(amplitude, crossing), 0.0, 0.0, jump * scale_ / std::abs(kink - level_));
    }
    integrate_decay(from, to, scale_, tolerance_, least_, evaluate, accept);
    if (arrivals > 0) local = local + arrivals * log(intensity(argument(amplitude, to)));
    value_ += local.c[0];
    if (order_ > 0) add_derivatives(local);
  }

  void add_derivatives(const Local& local) {
    const std::size_t types = weights_.size();
    const std::size_t last = types + 1;
    const auto second = [&](std::size_t k, std::size_t l) { return local.c[Local::layout.second(k, l)]; };
    const double by_amplitude = local.c[2];
    const double drift = dot(weights_, sums_[1]) - dot(weights_, sums_[0]);  // da / d log s
    share_.gradient[0] += local.c[1];
    for (std::size_t j = 0; j < types; ++j) share_.gradient[1 + j] += by_amplitude * sums_[0][j];
    share_.gradient[last] += local.c[3] + by_amplitude * drift;
    if (order_ < 2) return;
    Square& curvature = share_.curvature;
    const double mixed = second(2, 1) + second(1, 1) * drift;
    curvature(0, 0) -= second(0, 0);
    curvature(last, 0) -= second(2, 0) + second(1, 0) * drift;
    for (std::size_t j = 0; j < types; ++j) {
      curvature(1 + j, 0) -= second(1, 0) * sums_[0][j];
      for (std::size_t l = 0; l <= j; ++l) curvature(1 + j, 1 + l) -= second(1, 1) * sums_[0][j] * sums_[0][l];
      curvature(last, 1 + j) -= mixed * sums_[0][j] + by_amplitude * (sums_[1][j] - sums_[0][j]);
    }
    const double bend = dot(weights_, sums_[2]) - 3 * dot(weights_, sums_[1]) + dot(weights_, sums_[0]);
    curvature(last, last) -= second(2, 2) + (second(2, 1) + mixed) * drift + by_amplitude * bend;
  }

  void age(double gap) {
    const double v = gap / scale_;
    const double decay = v < 300 ? std::exp(-v) : 0;
    for (std::size_t j = 0; j < weights_.size(); ++j) {
      DecayedSums<double> own{sums_[0][j], sums_[1][j], sums_[2][j]};
      own.age(own.plain * scale_ > 1e-100 ? decay : 0, v, 3);  // no subnormal numbers
      sums_[0][j] = own.plain;
      sums_[1][j] = own.once;
      sums_[2][j] = own.twice;
    }
  }

  const NonlinearModel& model_;
  const TypedCatalogue& events_;
  std::size_t target_;
  double level_;
  Values weights_;
  double scale_;
  double tolerance_;
  int order_;
  double least_;                ///< A thousandth of a typical stretch's integral.
  std::array<Vector, 3> sums_;  ///< By source, Σ g(lag) times 1, lag / s and its square.
  CompensatedSum value_;
  TargetShare share_;
};

}  // namespace hawkes::detail
