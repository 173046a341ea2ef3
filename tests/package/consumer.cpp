#include <cmath>

#include <hawkes/hawkes.hpp>
#ifdef HAWKES_HAS_OPENCL
#include <hawkes/opencl.hpp>
#endif
#ifdef HAWKES_HAS_MPI
#include <hawkes/mpi.hpp>
#endif
#ifdef HAWKES_HAS_GEOJSON
#include <hawkes/geojson.hpp>
#endif

int main() {
#ifdef HAWKES_HAS_GEOJSON
  if (!hawkes::ZoneOptions{}.key.empty()) return 1;
#endif
#ifdef HAWKES_HAS_OPENCL
  (void)hawkes::opencl_devices();
#endif
#ifdef HAWKES_HAS_MPI
  int started = 0;
  MPI_Initialized(&started);
#endif
  const hawkes::Likelihood likelihood{hawkes::Model{hawkes::ConstantBackground{}, hawkes::Exponential{}},
                                      hawkes::Events({0.0, 1.0})};
  const double expected = std::log(1 + std::exp(-1.0)) - 1 - (1 - std::exp(-1.0));
  return std::abs(likelihood({{"background_rate", 1}, {"branching_ratio", 1}, {"time_scale", 1}}) - expected) < 1e-12
             ? 0
             : 1;
}
