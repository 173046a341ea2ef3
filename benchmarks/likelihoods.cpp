// One evaluation of a likelihood: by method, backend, size, scale and order of derivative.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <hawkes/engine/detail/engine.hpp>
#include <hawkes/geometry/detail/measures.hpp>

#include "catalogue.hpp"
#ifdef HAWKES_HAS_OPENCL
#include <hawkes/opencl.hpp>
#endif
namespace bench {
namespace {

struct Method {
  std::string name;
  std::function<AnyBackend()> backend;
  LikelihoodOptions options;
  std::size_t largest;  ///< Beyond this size it would take too long.
};

void time_method(benchmark::State& state, const Method& method, const Events& events, const Parameters& values) {
  const PlainSum plain(events, values);
  const AnyBackend backend = method.backend();
  const double before = heap_bytes();
  const Likelihood likelihood(paper_model(), events, backend, method.options);
  state.counters["x_plain"] = plain.seconds / time_evaluations(state, likelihood, values);
  if (!method.name.ends_with("opencl") && !method.name.ends_with("mixed"))
    state.counters["bytes_per_event"] = (heap_bytes() - before) / static_cast<double>(events.size());
  const std::vector<double> rates = likelihood.rates(values).intensity;
  double error = 0;
  for (std::size_t k = 0; k < plain.rows.size(); ++k)
    error = std::max(error, std::abs(rates[plain.rows[k]] / plain.rates[k] - 1));
  state.SetLabel("error " + detail::format_number(error, 2));
}

std::vector<Method> all_methods() {
  const LikelihoodOptions automatic{.area = area};
  const LikelihoodOptions neighbours{.area = area, .summation = Summation::neighbours};
  const LikelihoodOptions all_pairs{.area = area, .tolerance = 0};
  const auto serial = [] { return Serial{}; };
  const auto threads = [] { return OpenMp{}; };
  std::vector<Method> methods{{"automatic,openmp", threads, automatic, 5000000},
                              {"automatic,serial", serial, automatic, 500000},
                              {"neighbours,openmp", threads, neighbours, 500000},
                              {"all-pairs,openmp", threads, all_pairs, 50000}};
#ifdef HAWKES_HAS_OPENCL
  if (opencl_devices().empty()) return methods;
  methods.push_back({"neighbours,mixed", [] { return OpenCl{0, {Arithmetic::mixed}}; }, neighbours, 500000});
  if (!opencl_devices()[0].doubles) return methods;
  methods.push_back({"automatic,opencl", [] { return OpenCl{}; }, automatic, 500000});
  methods.push_back({"neighbours,opencl", [] { return OpenCl{}; }, neighbours, 500000});
  methods.push_back({"all-pairs,opencl", [] { return OpenCl{}; }, all_pairs, 50000});
#endif
  return methods;
}

#ifdef HAWKES_HAS_OPENCL
/// The part of an evaluation in which the device has nothing to do, which no device could shorten.
void time_host_share(benchmark::State& state, const Events& events, double speedup) {
  const Likelihood likelihood(paper_model(), events, OpenCl{default_device(), {.speedup = speedup}}, {.area = area});
  const detail::Devices& devices = *engine_of(likelihood).recipe().executor.devices;
  Random random(1);
  for (int turn = 0; turn < 3; ++turn) (void)likelihood(nudged(paper_values(), random));  // fills the caches
  while (state.KeepRunning()) {
    const double before = devices.busy_seconds();
    const double seconds = seconds_of([&] { (void)likelihood(nudged(paper_values(), random)); });
    state.SetIterationTime(seconds - (devices.busy_seconds() - before));
  }
}
#endif

/// The paper's trigger over a background of 10,000 cells.
void time_cells(benchmark::State& state, const Events& events, Order order) {
  const Grid grid(detail::bounding_box(events.x(), events.y()), 100, 100);
  const Likelihood likelihood(make_model({"grid", "exponential", "gaussian", {}, grid}), events);
  const Parameters paper = paper_values();
  Parameters values;
  for (const Parameter& parameter : likelihood.parameters())
    values.set(parameter.name, paper.contains(parameter.name) ? paper[parameter.name] : 0.01);
  time_evaluations(state, likelihood, values, order);
}

void add_million(const std::string& name, const ModelChoice& choice, const Parameters& values, Order order) {
  add("million/" + name, [=](benchmark::State& state) {
    const Parameters truth{{"background_rate", 1}, {"branching_ratio", 0.5}, {"time_scale", 1}};
    const Events events = simulate(make_model({"constant", "exponential", "none", {}, {}}), truth, {.end = 5e5}).events;
    time_evaluations(state, Likelihood(make_model(choice), events), values, order);
  });
}

}  // namespace

void add_likelihoods(const std::optional<Events>& own) {
  const std::vector<Method> methods = all_methods();
  for (const std::size_t size : {4124U, 41238U, 412376U, 4123760U}) {
    add("size/plain/" + std::to_string(size), [=](benchmark::State& state) {
      while (state.KeepRunning()) state.SetIterationTime(PlainSum(country(size), paper_values()).seconds);
    })->Iterations(1);
    for (const Method& method : methods) {
      if (size <= method.largest)
        add("size/" + method.name + "/" + std::to_string(size),
            [=](benchmark::State& state) { time_method(state, method, country(size), paper_values()); });
    }
  }
  const auto catalogue = [own] { return own ? *own : country(412376); };
  for (const Method& method : methods) {
    if (own && method.options.tolerance > 0 && own->size() <= method.largest)
      add("own/" + method.name, [=](benchmark::State& state) { time_method(state, method, *own, paper_values()); });
  }
#ifdef HAWKES_HAS_OPENCL
  if (!opencl_devices().empty())
    add("device/host-share", [=](benchmark::State& state) { time_host_share(state, catalogue(), 64); })->Iterations(20);
#endif
  add("tolerance/1e-4", [=](benchmark::State& state) {
    time_method(state, {"loose", methods[0].backend, {.area = area, .tolerance = 1e-4}, 0}, catalogue(),
                paper_values());
  });
  for (const Parameters::Entry& change : std::vector<Parameters::Entry>{{"space_scale", 0.002},
                                                                        {"space_scale", 0.006},
                                                                        {"space_scale", 0.0205},
                                                                        {"space_scale", 0.06},
                                                                        {"space_scale", 0.2},
                                                                        {"space_scale", 2},
                                                                        {"background_time_scale", 0.1},
                                                                        {"background_time_scale", 200}}) {
    add("scale/" + change.name + "=" + detail::format_number(change.value),
        [=](benchmark::State& state) { time_method(state, methods[0], catalogue(), paper_values().with({change})); });
  }
  const Parameters temporal{{"background_rate", 1}, {"branching_ratio", 0.5}, {"time_scale", 1}};
  const Parameters three_terms{{"background_rate", 1},     {"branching_ratio_1", 0.1}, {"time_scale_1", 0.1},
                               {"branching_ratio_2", 0.3}, {"time_scale_2", 1},        {"branching_ratio_3", 0.1},
                               {"time_scale_3", 10}};
  for (const Order order : {Order::value, Order::gradient, Order::hessian}) {
    const std::string name = name_of(order);
    add("order/" + name, [=](benchmark::State& state) {
      time_evaluations(state, Likelihood(paper_model(), catalogue(), {.area = area}), paper_values(), order);
    });
    add_million("exponential/" + name, {"constant", "exponential", "none", {}, {}}, temporal, order);
    add_million("exponentials:3/" + name, {.temporal = "exponentials:3"}, three_terms, order);
    if (order != Order::hessian)
      add("cells/" + name, [=](benchmark::State& state) { time_cells(state, catalogue(), order); });
  }
  add_million("power-law", {"constant", "power-law", "none", {}, {}}, temporal.with({{"time_shape", 0.5}}),
              Order::value);
  for (const double width : {5.0, 50.0, 5000.0}) {
    add_million(
        "smooth-time=" + detail::format_number(width), {"smooth-time", "exponential", "none", {}, {}},
        {{"background_weight", 0.5}, {"background_time_scale", width}, {"branching_ratio", 0.5}, {"time_scale", 1}},
        Order::value);
  }
}

}  // namespace bench
