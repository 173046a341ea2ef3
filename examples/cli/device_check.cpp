// hawkes devices --check
#ifdef HAWKES_HAS_OPENCL
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <hawkes/backends/opencl.hpp>
#include <iomanip>
#include <limits>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "commands.hpp"
#include "terminal.hpp"

namespace cli {
namespace {

/// One way of summing, on events simulated from its own model.
struct DeviceTrial {
  std::string name;
  hawkes::AnyModel model;
  hawkes::Parameters values;
  hawkes::LikelihoodOptions options;
  hawkes::Events events = {};
};

std::vector<DeviceTrial> device_trials() {
  const hawkes::AnyModel plain = hawkes::make_model({.spatial = "gaussian"});
  const hawkes::Parameters slow{
      {"background_rate", 1}, {"branching_ratio", 0.9}, {"time_scale", 1000}, {"space_scale", 0.5}};
  const hawkes::AnyModel etas =
      hawkes::make_model({.temporal = "tapered-omori", .spatial = "power-law", .marks = {true, true, 0.0}});
  const hawkes::Parameters quakes{{"background_rate", 1}, {"branching_ratio", 0.3}, {"time_scale", 1e-3},
                                  {"time_shape", 0.1},    {"time_taper", 300},      {"space_scale", 0.3},
                                  {"space_shape", 0.8},   {"mark_productivity", 1}, {"mark_spread", 1}};
  std::vector<DeviceTrial> trials{
      {"exponential, all pairs", plain, slow, {.window = {0, 6000}, .tolerance = 0}},
      {"exponential, automatic", plain, slow, {.window = {0, 20000}}},
      {"ETAS, all pairs", etas, quakes, {.window = {0, 5000}, .tolerance = 0}},
      {"ETAS, far field", etas, quakes, {.window = {0, 10000}, .summation = hawkes::Summation::far_field}}};
  for (DeviceTrial& trial : trials) {
    const hawkes::Rectangle region{0, 100, 0, 100};
    trial.options.area = region.area();
    trial.events = hawkes::simulate(trial.model, trial.values,
                                    {.end = trial.options.window.end.value_or(0),
                                     .region = region,
                                     .marks = [](hawkes::Random& random) { return random.exponential() / 2.3; }})
                       .events;
  }
  return trials;
}

/// What one backend makes of a trial.
struct DeviceReading {
  std::vector<double> rates;
  hawkes::Derivatives derivatives;
  double seconds = std::numeric_limits<double>::infinity();

  DeviceReading(const DeviceTrial& trial, const hawkes::AnyBackend& where) {
    const hawkes::Likelihood likelihood(trial.model, trial.events, hawkes::Interruptible{where, stop_flag()},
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
std::vector<hawkes::OpenCl> backends_to_check(const Arguments& a) {
  const std::vector<hawkes::DeviceInfo> all = hawkes::opencl_devices();
  std::vector<std::size_t> numbers = a.devices;
  for (std::size_t k = 0; a.devices.empty() && k < std::max<std::size_t>(1, all.size()); ++k) numbers.push_back(k);
  std::vector<hawkes::OpenCl> backends;
  for (const std::size_t number : numbers) {
    if (a.precision == "double" || (a.precision.empty() && number < all.size() && all[number].doubles))
      backends.push_back({number, {hawkes::Arithmetic::doubles, a.threads}});
    if (a.precision != "double") backends.push_back({number, {hawkes::Arithmetic::mixed, a.threads}});
  }
  for (const hawkes::OpenCl& backend : backends) (void)executor_of(backend);  // refuses a bad choice at once
  return backends;
}

}  // namespace

int check_devices(const Arguments& a) {
  const std::vector<hawkes::OpenCl> backends = backends_to_check(a);
  const std::vector<DeviceTrial> trials = device_trials();
  const hawkes::ProgressCallback progress = progress_bar();
  std::vector<DeviceReading> on_host;
  Json checks = Json::array();
  std::ostringstream text;
  bool passed = true;
  for (const hawkes::OpenCl& backend : backends) {
    const bool mixed = backend.options.arithmetic == hawkes::Arithmetic::mixed;
    const hawkes::DeviceInfo device = hawkes::opencl_devices().at(backend.device);
    text << device.number << ": " << device.name << " (" << device.kind << "), " << (mixed ? "mixed" : "double")
         << " precision\n  sum                      events  host ms  device ms  speedup    error\n";
    for (std::size_t k = 0; k < trials.size(); ++k) {
      const DeviceTrial& trial = trials[k];
      (void)progress({"checking", checks.size(), backends.size() * trials.size()});
      if (on_host.size() == k) on_host.emplace_back(trial, hawkes::OpenMp{a.threads});
      const double host = on_host[k].seconds;
      Json check{{"device", device.number}, {"precision", mixed ? "mixed" : "double"},
                 {"sum", trial.name},       {"events", trial.events.size()},
                 {"host_seconds", host},    {"passed", false}};
      text << "  " << std::left << std::setw(23) << trial.name << std::right << std::setw(8) << trial.events.size()
           << std::setw(9) << show(1e3 * host, 3);
      try {
        const DeviceReading found(trial, backend);
        const double error = found.error_from(on_host[k]);
        check.update({{"passed", error <= (mixed ? 1e-4 : 1e-7)}, {"device_seconds", found.seconds}, {"error", error}});
        text << std::setw(11) << show(1e3 * found.seconds, 3) << std::setw(9) << show(host / found.seconds, 2)
             << std::setw(9) << show(error, 1);
      } catch (const hawkes::Cancelled&) {
        throw;
      } catch (const hawkes::Error& error) {
        check["failure"] = error.what();
        text << "  " << error.what();
      }
      text << (check["passed"] == true ? "  ok\n" : "  FAILED\n");
      passed = passed && check["passed"] == true;
      checks.push_back(std::move(check));
    }
  }
  const int status = print(a, {{"checks", checks}, {"passed", passed}}, text.str());
  if (!passed) throw hawkes::DeviceError("a device failed the check, so do not use it in that precision");
  return status;
}

}  // namespace cli
#endif
