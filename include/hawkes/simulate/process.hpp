// A model at given parameter values, as the simulators need it.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <functional>
#include <numbers>
#include <span>
#include <vector>

#include "hawkes/core/window.hpp"
#include "hawkes/engine/model.hpp"

namespace hawkes::detail {

/// The x in [low, high] at which an increasing function reaches `level`. With the function's slope it takes Newton
/// steps, and bisects when they leave the bracket.
inline double invert(const std::function<double(double)>& function, const std::function<double(double)>& log_slope,
                     double level, double low, double high, double x) {
  for (int iteration = 0; iteration < 2200; ++iteration) {
    const double excess = function(x) - level;
    (excess > 0 ? high : low) = x;
    const double step = log_slope && iteration < 20 ? excess * std::exp(-log_slope(x)) : infinity;
    // The error after a Newton step is about the square of the step.
    if (std::abs(step) <= 1e-8 * std::min(x, high - low) || excess == 0)
      return std::clamp(excess == 0 ? x : x - step, low, high);
    x = x - step > low && x - step < high ? x - step : low + (high - low) / 2;
    if (high - low <= 4e-16 * high) break;
  }
  return x;
}

/// A distribution of lags, or of squared distances.
struct Distribution {
  std::function<double(double)> cdf;
  std::function<double(double)> log_density;     ///< For distances, it is over the plane.
  std::function<double(double)> log_tail_bound;  ///< May be empty.
  std::function<double(Random&)> sampler;        ///< May be empty.
  bool planar = false;

  explicit operator bool() const { return static_cast<bool>(cdf); }

  [[nodiscard]] double mass_to(double x) const { return x > 0 ? cdf(x) : 0; }

  /// Infinite if the level is beyond every finite number.
  [[nodiscard]] double quantile(double level) const {
    double high = 1;
    while (high < 1e290 && cdf(high) < level) high *= 16;
    if (cdf(high) < level) return infinity;
    while (high > 1e-290 && cdf(high / 16) >= level) high /= 16;
    const auto log_slope = [this](double x) { return log_density(x) + (planar ? std::log(std::numbers::pi) : 0); };
    return invert(cdf, log_slope, level, high / 16, high, high / 4);
  }

  double draw(Random& random) const { return sampler ? sampler(random) : quantile(random.uniform()); }

  /// Given that it lies from `low` to `high`, where the distribution function is `from` and `to`.
  double draw_between(Random& random, double low, double high, double from, double to) const {
    const double u = random.uniform();
    return invert(cdf, log_density, from + u * (to - from), low, high, low + u * (high - low));
  }
};

inline Distribution make_distribution(const NoSpace& /*none*/, const double* /*values*/) { return {}; }

template <Kernel K>
Distribution make_distribution(const K& kernel, const double* values) {
  Distribution distribution{call<Cdf>(kernel, values), call<LogDensity>(kernel, values), {}, {}, Planar<K>};
  if constexpr (Has<K, DirectSampler>) distribution.sampler = call<DirectSampler>(kernel, values);
  if constexpr (TemporalKernel<K>) {
    if constexpr (Decreasing<K>) distribution.log_tail_bound = distribution.log_density;
    if constexpr (Has<K, LogTailBound>) distribution.log_tail_bound = call<LogTailBound>(kernel, values);
  }
  return distribution;
}

struct Process {
  double ratio = 0;
  Distribution lag;
  Distribution squared_distance;  ///< Empty without space.
  Marks marks;
  double productivity = 0;
  double spread = 0;

  // The background is a formula if `cumulative` is given, a smoother if `smoother_lag` is, and otherwise constant.
  std::vector<double> weights;
  std::vector<Rectangle> cells;  ///< One for each weight, or none.
  std::function<std::size_t(double, double)> cell_of;
  std::function<double(double)> rate;
  std::function<double(double)> cumulative;
  Distribution smoother_lag;
  Distribution smoother_squared_distance;
};

}  // namespace hawkes::detail

namespace hawkes {

/// For the simulators, which find it by the model's type.
template <Background B, TemporalKernel T, SpatialKernel S>
detail::Process process_of(const Model<B, T, S>& model, const Parameters& parameters) {
  using namespace detail;
  const ParameterMap map = map_parameters(model);
  const std::vector<double> values = ordered_values(map.all, parameters);
  const std::vector<double> trigger = pick(values, map.trigger_shape);
  [[maybe_unused]] const std::vector<double> shape = pick(values, map.background_shape);
  Process process;
  process.ratio = values[map.ratio];
  process.lag = make_distribution(model.temporal, trigger.data());
  process.squared_distance = make_distribution(model.spatial, trigger.data() + arity<T>);
  process.marks = model.marks;
  process.productivity = model.marks.productivity ? trigger[arity<T> + arity<S>] : 0;
  process.spread = model.marks.spread ? trigger.back() : 0;
  process.weights = pick(values, map.background_weights);
  if constexpr (SmootherBackground<B>) {
    process.smoother_lag = make_distribution(model.background.time, shape.data());
    process.smoother_squared_distance =
        make_distribution(model.background.space, shape.data() + arity<decltype(B::time)>);
  } else if constexpr (CellBackground<B>) {
    for (std::size_t cell = 0; cell < model.background.cells(); ++cell)
      process.cells.push_back(model.background.cell(cell));
    process.cell_of = [grid = model.background](double x, double y) { return grid.cell_of(x, y); };
  } else if constexpr (!std::same_as<B, ConstantBackground>) {
    process.rate = call<Rate>(model.background, shape.data());
    process.cumulative = call<Cumulative>(model.background, shape.data());
  }
  return process;
}

}  // namespace hawkes
