// The intensity after the end of the training data: scores of later events, and maps.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "hawkes/core/grid.hpp"
#include "hawkes/core/score.hpp"
#include "hawkes/engine/likelihood.hpp"
#include "hawkes/simulate/simulate.hpp"

namespace hawkes {

namespace detail {

/// The model of `fitted` on events up to `end`, with only those after its own end scored. The trigger sees them all.
/// The background is the one that a forecast would use, so it sees the training events alone.
inline std::unique_ptr<Engine> continue_engine(const Likelihood& fitted, const Process& process, const Events& events,
                                               double end, bool extend_cells = false) {
  SimulateOptions options{fitted.end(), end, Rectangle{}, fitted.events()};
  options.observed_from = fitted.start();
  options.marks = [](Random& /*random*/) { return 0.0; };
  const Scenario scenario(process, options);
  const Immigrants immigrants(process, scenario);

  auto recipe = std::make_shared<Recipe>(*engine_of(fitted).recipe());
  recipe->marks.reference = fitted.mark_reference();
  recipe->background = [&, area = fitted.area().value_or(1)](const TermContext& context, Term& term) {
    const Catalogue& catalogue = *context.catalogue;
    const std::size_t first = catalogue.size - catalogue.scored;
    // History is not scored. A background larger than any real one lets its sums stop at once.
    std::vector<double> rates(catalogue.size, 1e200);
    context.settings.executor.for_ranges(catalogue.scored, 64, [&](std::size_t begin, std::size_t stop) {
      for (std::size_t i = first + begin; i < first + stop; ++i) {
        rates[i] = immigrants.rate_at(
            catalogue.t[i], scenario.spatial ? Place{catalogue.x[i], catalogue.y[i]} : Place{}, area, extend_cells);
      }
    });
    term.weights = term.shape = {};
    term.rates = [rates](Values /*values*/, const Request& /*request*/, double /*floor*/, JetArrays& out) {
      out.reset({}, rates.size());
      std::copy(rates.begin(), rates.end(), out[0]);
      return SumReport{};
    };
    term.mass = [mass = immigrants.expected()](Values /*values*/, int /*order*/) { return std::vector{mass}; };
  };
  LikelihoodOptions later = fitted.options();
  later.window = {std::nextafter(fitted.end(), infinity), end};
  auto engine = std::make_unique<Engine>(recipe, events, later);
  recipe->background = {};  // it refers to this function's variables
  return engine;
}

inline HeldOutScore score_later(const Likelihood& fitted, const Process& process, const Parameters& parameters,
                                const Events& events, double end, bool extend_cells) {
  const auto engine = continue_engine(fitted, process, events, end, extend_cells);
  return {engine->evaluate(ordered_values(fitted.parameters(), parameters), {Order::value}).value,
          engine->catalogue().scored};
}

}  // namespace detail

/// The log-likelihood of the events after `fitted.end()` and up to `end`, each given all before it. `fitted` is the
/// likelihood of the training data under `model`, and `events` holds both those and the later ones.
template <Simulable M>
HeldOutScore held_out_score(const M& model, const Likelihood& fitted, const Parameters& parameters,
                            const Events& events, double end) {
  return detail::score_later(fitted, process_of(model, parameters), parameters, events, end, false);
}

/// The intensity at the centre of each cell at a time after `fitted.end()`, given the events up to that end and none
/// since.
template <Simulable M>
std::vector<double> intensity_on_grid(const M& model, const Likelihood& fitted, const Parameters& parameters,
                                      const Grid& grid, double time) {
  const detail::Process process = process_of(model, parameters);
  if (!process.squared_distance) detail::fail({"an intensity on a grid needs a spatial model"});
  detail::check_interval(fitted.end(), time);
  // Probes at one time do not excite each other.
  const Events known = fitted.events().until(fitted.end());
  const auto extended = [&](std::span<const double> column, double fill) {
    std::vector<double> values(column.begin(), column.end());
    values.resize(known.size() + grid.cells(), fill);
    return values;
  };
  std::vector<double> x = extended(known.x(), 0);
  std::vector<double> y = extended(known.y(), 0);
  for (std::size_t k = 0; k < grid.cells(); ++k) {
    const Rectangle cell = grid.cell(k);
    x[known.size() + k] = (cell.x0 + cell.x1) / 2;
    y[known.size() + k] = (cell.y0 + cell.y1) / 2;
  }
  const Events probed =
      Events(extended(known.time(), time), x, y).with_marks(extended(known.marks(), fitted.mark_reference()));
  const auto engine = detail::continue_engine(fitted, process, probed, std::nextafter(time, detail::infinity));
  const std::vector<double> all =
      detail::event_rates(*engine, detail::ordered_values(fitted.parameters(), parameters)).intensity;
  return {all.end() - static_cast<std::ptrdiff_t>(grid.cells()), all.end()};
}

}  // namespace hawkes
