// ETAS on catalogues with faults: far-field sums beside all pairs, and whole fits.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <hawkes/engine/detail/engine.hpp>

#include "catalogue.hpp"
#include "faults.hpp"

#ifdef HAWKES_HAS_OPENCL
#include <hawkes/opencl.hpp>
#endif

namespace bench {
namespace {

LikelihoodOptions quake_options(Summation summation, double tolerance = LikelihoodOptions{}.tolerance) {
  return {
      .window = {0, quakes::days}, .area = quakes::side * quakes::side, .tolerance = tolerance, .summation = summation};
}

/// The exact loop on every so many targets takes turns with the far field, so that both meet the same noise.
void time_far_field(benchmark::State& state, std::size_t size, const AnyBackend& backend) {
  quakes::Simulator simulator(true, 1);
  const Events events = simulator.at_least(size);
  const Parameters values = simulator.values();
  const double before = heap_bytes();
  const Likelihood far(make_model(quakes::etas()), events, backend, quake_options(Summation::far_field));
  state.counters["lists_s"] = seconds_of([&] { (void)far(values); });
  state.counters["hessian_s"] = seconds_of([&] { (void)far.derivatives(values); });
  state.counters["bytes_per_event"] = (heap_bytes() - before) / static_cast<double>(events.size());

  const detail::Engine& engine = engine_of(far);
  const detail::Catalogue& sorted = engine.catalogue();
  const std::vector<detail::Index> chosen = detail::evenly_spaced(sorted.size, 4000);
  const detail::Points targets = detail::targets_among(sorted, chosen);
  const std::vector<double> shape =
      detail::pick(detail::ordered_values(far.parameters(), values), engine.map().triggers[0].shape);
  Random random(1);
  std::vector<double> exact;
  double own = 0;
  double all_pairs = 0;
  while (state.KeepRunning()) {
    all_pairs +=
        static_cast<double>(sorted.size) / static_cast<double>(chosen.size()) * seconds_of([&] {
          exact = detail::exact_sums(sorted, targets, engine.trigger_sum(0).kernel(), shape, {}, executor_of(OpenMp{}));
        });
    const double seconds = seconds_of([&] { benchmark::DoNotOptimize(far(nudged(values, random))); });
    state.SetIterationTime(seconds);
    own += seconds;
  }
  state.counters["x_all_pairs"] = all_pairs / own;
  const std::vector<double> rates = far.rates(values).intensity;
  double squares = 0;
  double worst = 0;
  for (std::size_t k = 0; k < chosen.size(); ++k) {
    const double rate = values["background_rate"] / *far.area() + values["branching_ratio"] * exact[k];
    const double error = std::abs(rates[sorted.origin[chosen[k]]] / rate - 1);
    squares += error * error / static_cast<double>(chosen.size());
    worst = std::max(worst, error);
  }
  state.SetLabel("error " + detail::format_number(std::sqrt(squares), 2) + " rms, " + detail::format_number(worst, 2) +
                 " worst");
}

void time_quake_pairs(benchmark::State& state, Order order) {
  quakes::Simulator simulator(true, 1);
  const Events events = simulator.at_least(10000);
  const Likelihood likelihood(make_model(quakes::etas()), events, quake_options(Summation::automatic, 0));
  const auto size = static_cast<double>(events.size());
  state.counters["G_pairs_per_s"] = size * size / 2e9 / time_evaluations(state, likelihood, simulator.values(), order);
}

/// With `check`, one exact Newton step from the estimate says how far the exact one is, in standard errors.
void time_quake_fit(benchmark::State& state, std::size_t size, bool check) {
  const Events events = quakes::Simulator(true, 1).at_least(size);
  const AnyModel model = make_model(quakes::etas());
  Fit fit;
  while (state.KeepRunning())
    state.SetIterationTime(
        seconds_of([&] { fit = maximum_likelihood(Likelihood(model, events, quake_options(Summation::automatic))); }));
  state.counters["evaluations"] = static_cast<double>(fit.evaluations);
  state.SetLabel(std::string(to_string(fit.status)) +
                 (fit.sum_error ? ", " + detail::describe(*fit.sum_error) : ", exact"));
  if (!check) return;
  const Eigen::VectorXd gradient = Likelihood(model, events, quake_options(Summation::automatic, 0))
                                       .derivatives(fit.parameters, {Order::gradient})
                                       .gradient;
  const Eigen::VectorXd step = fit.covariance * gradient;
  state.counters["off_in_errors"] = step.cwiseQuotient(fit.covariance.diagonal().cwiseSqrt()).cwiseAbs().maxCoeff();
}

}  // namespace

void add_quakes() {
  for (const Order order : {Order::value, Order::gradient, Order::hessian})
    add("quakes/all-pairs/" + name_of(order), [=](benchmark::State& state) { time_quake_pairs(state, order); });
  for (const std::size_t size : {20000U, 100000U, 1000000U})
    add("quakes/far-field/" + std::to_string(size), [=](benchmark::State& state) {
      time_far_field(state, size, OpenMp{});
    })->Iterations(5);
#ifdef HAWKES_HAS_OPENCL
  if (!opencl_devices().empty() && opencl_devices()[0].doubles)
    add("quakes/far-field,opencl/100000", [](benchmark::State& state) {
      time_far_field(state, 100000, OpenCl{});
    })->Iterations(5);
#endif
  for (const std::size_t size : {20000U, 128000U, 1000000U})
    add("quakes/fit/" + std::to_string(size), [=](benchmark::State& state) {
      time_quake_fit(state, size, size < 500000);
    })->Iterations(1);
}

}  // namespace bench
