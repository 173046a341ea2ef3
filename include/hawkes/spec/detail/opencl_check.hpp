// Compares the sums of each OpenCL device with the host's, and times both.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/backends/opencl.hpp"
#include "hawkes/engine/likelihood.hpp"
#include "hawkes/linear/by_name.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/simulate/simulate.hpp"
#include "hawkes/spec/detail/context.hpp"
#include "hawkes/spec/detail/parsing.hpp"

namespace hawkes::detail::spec {

/// One way of summing, on events simulated from its own model.
struct DeviceTrial {
  std::string name;
  AnyModel model;
  Parameters values;
  LikelihoodOptions options;
  Events events = {};
};

inline List<DeviceTrial> device_trials() {
  const AnyModel plain = make_model({.spatial = "gaussian"});
  const Parameters slow{{"background_rate", 1}, {"branching_ratio", 0.9}, {"time_scale", 1000}, {"space_scale", 0.5}};
  const AnyModel etas = make_model({.temporal = "tapered-omori", .spatial = "power-law", .marks = {true, true, 0.0}});
  const Parameters quakes{{"background_rate", 1}, {"branching_ratio", 0.3}, {"time_scale", 1e-3},
                          {"time_shape", 0.1},    {"time_taper", 300},      {"space_scale", 0.3},
                          {"space_shape", 0.8},   {"mark_productivity", 1}, {"mark_spread", 1}};
  List<DeviceTrial> trials{
      {"exponential, all pairs", plain, slow, {.window = {0, 6000}, .tolerance = 0}},
      {"exponential, automatic", plain, slow, {.window = {0, 20000}}},
      {"ETAS, all pairs", etas, quakes, {.window = {0, 5000}, .tolerance = 0}},
      {"ETAS, far field", etas, quakes, {.window = {0, 10000}, .summation = Summation::far_field}}};
  for (DeviceTrial& trial : trials) {
    const Rectangle region{0, 100, 0, 100};
    trial.options.area = region.area();
    trial.events = simulate(trial.model, trial.values,
                            {.end = trial.options.window.end.value_or(0),
                             .region = region,
                             .marks = [](Random& random) { return random.exponential() / 2.3; }})
                       .events;
  }
  return trials;
}

/// What one backend makes of a trial.
struct DeviceReading {
  std::vector<double> rates;
  Derivatives derivatives;
  double seconds = std::numeric_limits<double>::infinity();

  DeviceReading(const DeviceTrial& trial, const AnyBackend& where, const Context& context) {
    const Likelihood likelihood(trial.model, trial.events, Interruptible{where, context.options.interrupt},
                                trial.options);
    rates = likelihood.rates(trial.values).intensity;
    derivatives = likelihood.derivatives(trial.values);
    for (const double move : {1.0001, 1.0002, 1.0003}) {  // so that no cached sum serves
      const Stopwatch watch;
      (void)likelihood(trial.values.with({{"time_scale", move * trial.values["time_scale"]}}));
      seconds = std::min(seconds, watch.seconds());
    }
  }

  /// The worst relative error of a rate, or of a derivative beside the size of the curvature.
  [[nodiscard]] double error_from(const DeviceReading& host) const {
    double worst = 0;
    const auto add = [&](double error) { worst = std::max(worst, std::isfinite(error) ? std::abs(error) : 1); };
    for (std::size_t i = 0; i < rates.size(); ++i) add(rates[i] / host.rates[i] - 1);
    const Eigen::MatrixXd& curvature = host.derivatives.hessian;
    for (Eigen::Index k = 0; k < curvature.rows(); ++k) {
      const double unit = std::sqrt(std::abs(curvature(k, k)));
      add((derivatives.gradient[k] - host.derivatives.gradient[k]) / unit /
          std::sqrt(static_cast<double>(rates.size())));
      for (Eigen::Index l = 0; l <= k; ++l)
        add((derivatives.hessian(k, l) - curvature(k, l)) / unit / std::sqrt(std::abs(curvature(l, l))));
    }
    return worst;
  }
};

/// Each device that was asked for, in each precision.
inline std::vector<OpenCl> backends_to_check(const Arguments& a) {
  const std::vector<DeviceInfo> all = opencl_devices();
  std::vector<std::size_t> numbers = a.devices;
  for (std::size_t k = 0; a.devices.empty() && k < std::max<std::size_t>(1, all.size()); ++k) numbers.push_back(k);
  std::vector<OpenCl> backends;
  for (const std::size_t number : numbers) {
    if (a.precision == "double" || (a.precision.empty() && number < all.size() && all[number].doubles))
      backends.push_back({number, {Arithmetic::doubles, a.thread_count()}});
    if (a.precision != "double") backends.push_back({number, {Arithmetic::mixed, a.thread_count()}});
  }
  for (const OpenCl& backend : backends) (void)executor_of(backend);  // refuses a bad choice at once
  return backends;
}

inline void check_devices(Context& context) {
  const std::vector<OpenCl> backends = backends_to_check(context.arguments);
  const List<DeviceTrial> trials = device_trials();
  List<DeviceReading> on_host;
  Record::List checks;
  bool all_passed = true;
  for (const OpenCl& backend : backends) {
    const bool mixed = backend.options.arithmetic == Arithmetic::mixed;
    const char* const precision = mixed ? "mixed" : "double";
    const DeviceInfo device = opencl_devices().at(backend.device);
    std::vector<std::vector<std::string>> rows{{"  sum", "events", "host ms", "device ms", "speedup", "error"}};
    std::string failures;
    for (std::size_t k = 0; k < trials.size(); ++k) {
      const DeviceTrial& trial = trials[k];
      (void)context.progress()({"checking", checks.size(), backends.size() * trials.size()});
      if (on_host.size() == k) on_host.emplace_back(trial, OpenMp{context.arguments.thread_count()}, context);
      const double host = on_host[k].seconds;
      Record check{{"device", device.number},
                   {"precision", precision},
                   {"sum", trial.name},
                   {"events", trial.events.size()},
                   {"host_seconds", host}};
      rows.push_back({concat({"  ", trial.name}), concat({trial.events.size()}), show(1e3 * host, 3)});
      bool passed = false;
      try {
        const DeviceReading found(trial, backend, context);
        const double error = found.error_from(on_host[k]);
        passed = error <= (mixed ? 1e-4 : 1e-7);
        check.update({{"device_seconds", found.seconds}, {"error", error}});
        rows.back().insert(rows.back().end(),
                           {show(1e3 * found.seconds, 3), show(host / found.seconds, 2), show(error, 1)});
      } catch (const Cancelled&) {
        throw;
      } catch (const Error& error) {
        check["failure"] = error.what();
        failures += concat({"  ", trial.name, ": ", error.what(), "\n"});
      }
      rows.back().resize(rows[0].size());
      rows.back().emplace_back(passed ? "ok" : "FAILED");
      check["passed"] = passed;
      all_passed = all_passed && passed;
      checks.push_back(std::move(check));
    }
    context.result.text += concat({device.number, ": ", device.name, " (", device.kind, "), ", precision,
                                   " precision\n", format_table(rows), failures});
  }
  context.result.record = {{"checks", std::move(checks)}, {"passed", all_passed}};
}

}  // namespace hawkes::detail::spec
