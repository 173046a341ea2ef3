// These need a device; PoCL with POCL_DEVICES="pthread pthread" gives two.
#include <array>
#include <cstddef>
#include <vector>

#include <hawkes/opencl.hpp>

#include "log_normal.hpp"
#include "support/quakes.hpp"
#include "support/reference.hpp"
#include "support/regions.hpp"

namespace {

/// The shape that a GPU gets: one target to a work-item, and sources through local memory.
const DeviceOptions like_a_gpu{.vector_width = 1, .work_group = 16};

void check_against_host(const AnyModel& model, const Events& events, const AnyBackend& backend,
                        const LikelihoodOptions& options) {
  const Parameters values = some_values(model.parameters());
  const Likelihood host(model, events, Serial{}, {options.window, options.area, 0});
  LikelihoodOptions pairs = options;
  pairs.summation = Summation::neighbours;
  const Likelihood device(model, events, backend, pairs);
  INFO(model.name() << " on " << events.size() << " events; " << device.plan(values));
  CHECK(device.plan(values).trigger[0].method.starts_with("device"));
  CHECK(worst_difference(device.rates(values).intensity, host.rates(values).intensity) <= options.tolerance + 1e-12);
  const Derivatives expected = host.derivatives(values);
  const Derivatives found = device.derivatives(values);
  CHECK_THAT(found.value, WithinRel(expected.value, 1e-9));
  CHECK(relative_distance(found.gradient, expected.gradient) <= 1e-7);
  CHECK(relative_distance(found.hessian, expected.hessian) <= 1e-7);
}

}  // namespace

TEST_CASE("a device agrees with the host for each kind of kernel", "[opencl]") {
  for (const ModelChoice& choice : {ModelChoice{"smooth-time", "exponential", "gaussian", {}, {}},
                                    {"smooth-space-time", "weibull", "power-law", {true, true}, {}},
                                    {"constant", "gamma", "gaussian", {}, {}},
                                    {"constant", "power-law", "none", {true}, {}}}) {
    check_against_host(make_model(choice), untidy_events(1201), OpenCl{}, {.window = {20, 90}, .area = 100});
  }
  check_against_host(Model{ConstantBackground{}, LogNormal{}, Gaussian{}}, untidy_events(401), OpenCl{}, {});
}

TEST_CASE("a device takes covariates, a boundary and the uniform kernel", "[opencl]") {
  const AnyModel model = make_model({.temporal = "uniform",
                                     .spatial = "gaussian",
                                     .cycles = {{7, 1}},
                                     .zones = strips(),
                                     .boundary = coast(),
                                     .productivity = patient_terms()});
  for (const AnyBackend& backend : {AnyBackend(OpenCl{}), AnyBackend(MultiDevice{{}, like_a_gpu})})
    check_against_host(model, with_patients(untidy_events(601)), backend, {});
}

TEST_CASE("devices take sizes of 1, 2 and primes, and several sequences", "[opencl]") {
  for (const AnyBackend& backend : {AnyBackend(MultiDevice{}), AnyBackend(MultiDevice{{}, like_a_gpu})}) {
    for (const std::size_t size : {1U, 2U, 7U, 131U, 5003U}) {
      for (const double tolerance : {0.0, 1e-9})
        check_against_host(spatial_model, untidy_events(size), backend, {{0, 100}, 100, tolerance});
    }
    std::vector<std::size_t> names(300);
    for (std::size_t i = 0; i < names.size(); ++i) names[i] = i * i % 7;
    check_against_host(spatial_model, untidy_events(300).with_sequences(Labels::of(names)), backend, {});
    CHECK(Likelihood(spatial_model, Events{}, backend, {{0, 100}, 100})(spatial_truth()) == -100);
  }
}

TEST_CASE("work-groups share sources through local memory without a race", "[opencl][oclgrind]") {
  const AnyModel model = make_model({"smooth-time", "exponential", "gaussian", {true, true}, {}});
  const Events events = untidy_events(151);
  check_against_host(model, events, OpenCl{0, like_a_gpu}, {});
  const Parameters values = some_values(model.parameters());
  for (const std::size_t width : {1U, 4U}) {
    const OpenCl mixed{0, {.arithmetic = Arithmetic::mixed, .vector_width = width, .work_group = 4 / width}};
    CHECK_THAT(Likelihood(model, events, mixed)(values), WithinRel(Likelihood(model, events)(values), 1e-6));
  }
}

TEST_CASE("a device is within the tolerance where the background is 0 or tiny", "[opencl]") {
  const Events events = untidy_events(900);
  for (const double rate : {0.0, 1e-30, 1e-6}) {
    const Parameters values{
        {"background_rate", rate}, {"branching_ratio", 0.9}, {"time_scale", 0.5}, {"space_scale", 0.15}};
    const Reference plain({"constant", "exponential", "gaussian", {}, {}}, values, events, 0, 100, 100);
    for (const double tolerance : {1e-3, 1e-11})
      CHECK(worst_difference(
                Likelihood(spatial_model, events, OpenCl{}, {{0, 100}, 100, tolerance}).rates(values).intensity,
                plain.intensity) <= tolerance);
  }
}

TEST_CASE("mixed precision keeps five digits of each rate, at epoch seconds and far from the origin", "[opencl]") {
  const Events near = untidy_events(3000);
  std::array columns{copy_of(near.time()), copy_of(near.x())};
  for (double& t : columns[0]) t += 1.7e9;
  for (double& x : columns[1]) x += 4e6;
  const Events events(columns[0], columns[1], near.y());
  const std::vector<double> expected = Likelihood(spatial_model, events).rates(spatial_truth()).intensity;
  CHECK(worst_difference(
            Likelihood(spatial_model, events, OpenCl{0, {Arithmetic::mixed}}).rates(spatial_truth()).intensity,
            expected) < 1e-5);
}

TEST_CASE("estimators and samplers run on devices, with the same bits on one and on all", "[opencl]") {
  const Events events = spatial_events(300);
  const Fit expected = maximum_likelihood(Likelihood(spatial_model, events));
  const Likelihood one(spatial_model, events, OpenCl{});
  CHECK_THAT(maximum_likelihood(one).log_likelihood, WithinAbs(expected.log_likelihood, 1e-6));
  CHECK_THAT(expectation_maximization(one).log_likelihood, WithinAbs(expected.log_likelihood, 1e-5));
  CHECK_THAT(maximum_likelihood(Likelihood(spatial_model, events, OpenCl{0, {Arithmetic::mixed}})).log_likelihood,
             WithinAbs(expected.log_likelihood, 1e-3));
  CHECK(maximum_likelihood(Likelihood(spatial_model, events, OpenCl{0, {Arithmetic::mixed}})).converged());
  const std::vector<DeviceInfo> devices = opencl_devices();
  MultiDevice alike;
  for (const DeviceInfo& device : devices) {
    if (device.name == devices[0].name) alike.devices.push_back(device.number);
  }
  if (alike.devices.size() < 2) WARN("there are no two devices alike, so one is compared with itself");
  const SampleOptions options{.chains = 1, .draws = 50};
  CHECK(adaptive_metropolis(one, options).columns ==
        adaptive_metropolis(Likelihood(spatial_model, events, alike), options).columns);
}

TEST_CASE("far-field lists run on devices, in either precision, and are sent again when they change", "[opencl]") {
  ModelChoice choice = quakes::etas();
  choice.productivity = {{"north"}};
  const AnyModel model = make_model(choice);
  const Events plain = fault_events(900);
  const Events events = plain.with_covariate({"north", copy_of(plain.y())});
  const Parameters first = quakes::truth().with({{"productivity_north", 1e-3}});
  const DeviceOptions mixed{Arithmetic::mixed};
  for (const auto& [backend, error] : {std::pair<AnyBackend, double>{OpenCl{}, 1e-12},
                                       {MultiDevice{{}, like_a_gpu}, 1e-12},
                                       {OpenCl{0, mixed}, 3e-5}}) {
    const Likelihood host(model, events, quake_sums(Summation::far_field));
    const Likelihood device(model, events, backend, quake_sums(Summation::far_field));
    for (const Parameters& values : {first, first.with({{"space_scale", 40}})}) {
      CHECK(worst_difference(device.rates(values).intensity, host.rates(values).intensity) < error);
      CHECK(relative_distance(device.derivatives(values).hessian, host.derivatives(values).hessian) < 10 * error);
    }
    CHECK(device.plan(first).trigger[0].method == "device far-field");
  }
}

TEST_CASE("far-field lists on a device make no bad access", "[opencl][oclgrind]") {
  const AnyModel model = make_model({.spatial = "power-law"});
  const Events events = untidy_events(101);
  const Parameters values = some_values(model.parameters());
  const LikelihoodOptions far{.summation = Summation::far_field};
  CHECK_THAT(Likelihood(model, events, OpenCl{0, like_a_gpu}, far)(values),
             WithinRel(Likelihood(model, events, far)(values), 1e-12));
}

TEST_CASE("the incomplete gamma function and select run in device code", "[opencl]") {
  // The gamma function of the lag at an order below 1 and one above, in place of a kernel's own logarithm.
  const auto formula = [](const auto& lag) {
    return math::log(math::upper_gamma(math::select(lag, 1.0, -0.3, 2.5), lag));
  };
  detail::PairKernel kernel;
  kernel.time.trace = [&](detail::Values /*none*/, int /*order*/, const detail::Expression& lag) {
    return detail::List<detail::Expression>{formula(lag)};
  };
  const std::vector<double> times{0, 0.01, 0.7, 3, 9};
  const detail::Catalogue points(Events(times), {});
  const detail::PlaceTree tree(points, {times.size(), 0});
  const detail::Executor executor = executor_of(OpenCl{0, {.vector_width = 1}});
  detail::JetArrays out;
  out.reset({}, times.size());
  executor.devices->open(kernel)->sum({tree, {}, {}, {}, nullptr, {}, {}}, executor, out);
  for (std::size_t i = 1; i < times.size(); ++i) {
    double expected = 0;
    for (std::size_t j = 0; j < i; ++j) expected += std::exp(formula(times[i] - times[j]));
    CHECK_THAT(out[0][i], WithinRel(expected, 1e-12));
  }
}

TEST_CASE("the default device is the first GPU that has the precision", "[opencl]") {
  const auto device = [](std::size_t number, const char* kind, bool doubles) {
    return DeviceInfo{number, "", "", kind, 1, 1, doubles};
  };
  const std::vector all{device(0, "cpu", true), device(1, "gpu", false), device(2, "gpu", true)};
  CHECK(default_device(true, all) == 2);
  CHECK(default_device(false, all) == 1);
  CHECK(default_device(true, {device(0, "gpu", false), device(1, "cpu", true)}) == 1);
  CHECK(default_device(true, {}) == 0);
  CHECK(opencl_devices().at(OpenCl{}.device).doubles);
}

TEST_CASE("what cannot run on a device is an error that says why", "[opencl]") {
  const Events events = spatial_events(500);
  CHECK_ERROR(DeviceError, "no OpenCL device 99", Likelihood(spatial_model, events, OpenCl{99}));
  CHECK_ERROR(InvalidInput, "named twice", Likelihood(spatial_model, events, MultiDevice{{0, 0}}));
  CHECK_ERROR(InvalidInput, "but is 3", Likelihood(spatial_model, events, OpenCl{0, {.vector_width = 3}}));
  CHECK_ERROR(DeviceError, "too little memory",
              Likelihood(spatial_model, events, OpenCl{0, {.memory_limit = 10000}})(spatial_truth()));
  CHECK_ERROR(DeviceError, "not_declared",
              detail::cl::Device::numbered(0).function("kernel void f(global int* p) { *p = not_declared; }", "f"));
  CHECK_ERROR(InvalidInput, "one process's threads only",
              MultivariateLikelihood(MultivariateModel(Exponential{}), events, OpenCl{}));
}
