// Chains spread over ranks, on the paper's model.
//
//     mpirun -n 2 build/bin/mpi_chains [EVENTS.csv | simulated] [CHAINS] [DEVICES_FOR_EACH_RANK]
//
// With no devices each rank uses its threads. mpi_chains.slurm has the line for a cluster.
#include <chrono>
#include <cstddef>
#include <hawkes/mpi.hpp>
#include <iostream>
#include <numeric>
#include <string>
#include <vector>
#ifdef HAWKES_HAS_OPENCL
#include <hawkes/opencl.hpp>
#endif

namespace {

hawkes::AnyBackend backend_of_rank(std::size_t devices) {
  if (devices == 0) return hawkes::OpenMp{};
#ifdef HAWKES_HAS_OPENCL
  hawkes::MultiDevice own{std::vector<std::size_t>(devices)};
  std::iota(own.devices.begin(), own.devices.end(), devices * hawkes::mpi::local_rank());
  return own;
#else
  throw hawkes::DeviceError("this program was built without OpenCL");
#endif
}

hawkes::Events simulated_events() {
  const hawkes::Model model{hawkes::DecayingBackground{}, hawkes::Exponential{}, hawkes::Gaussian{}};
  const hawkes::Parameters truth{{"background_rate", 5},
                                 {"initial_rate", 400},
                                 {"branching_ratio", 0.6},
                                 {"time_scale", 10},
                                 {"space_scale", 0.1}};
  return hawkes::simulate(model, truth, {.end = 100, .region = hawkes::Rectangle{0, 100, 0, 100}}).events;
}

}  // namespace

int main(int argc, char** argv) {
  return hawkes::mpi::run(argc, argv, [&] {
    const std::string file = argc > 1 ? argv[1] : "simulated";
    const hawkes::Events events = file == "simulated" ? simulated_events() : hawkes::read_csv(file).events;
    const hawkes::Model model{hawkes::SmoothTimeBackground{}, hawkes::Exponential{}, hawkes::Gaussian{}};
    const hawkes::Likelihood likelihood{model, events, backend_of_rank(argc > 3 ? std::stoul(argv[3]) : 0)};

    const auto start = std::chrono::steady_clock::now();
    const hawkes::Draws draws =
        hawkes::mpi::adaptive_metropolis(likelihood, {.chains = argc > 2 ? std::stoul(argv[2]) : 4});
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
    if (hawkes::mpi::rank() == 0)
      std::cout << hawkes::summarize(draws) << took.count() << " s on " << hawkes::mpi::size() << " ranks\n";
  });
}
