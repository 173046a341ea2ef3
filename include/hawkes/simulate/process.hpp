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
#include "hawkes/kernels/distribution.hpp"

namespace hawkes::detail {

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
