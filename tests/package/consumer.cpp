// A user's program. It fits a model, and copies, grows and frees the matrices that the library allocated.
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

#ifdef EXPECTED_VERSION
static_assert(std::string_view(HAWKES_VERSION_STRING) == EXPECTED_VERSION && HAWKES_VERSION_NUMBER == EXPECTED_NUMBER);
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
  const hawkes::Model model{hawkes::ConstantBackground{}, hawkes::Exponential{}};
  const hawkes::Parameters truth{{"background_rate", 1}, {"branching_ratio", 0.5}, {"time_scale", 0.3}};
  const hawkes::Likelihood likelihood{model, hawkes::simulate(model, truth, {.end = 1000}).events};
  hawkes::Fit fit = hawkes::maximum_likelihood(likelihood);
  const hawkes::Estimate ratio = fit["branching_ratio"];
  if (!fit.converged() || !(std::abs(ratio.value - 0.5) < 4 * ratio.standard_error)) return 2;

  const Eigen::MatrixXd twice = fit.covariance + fit.covariance;
  fit.covariance.conservativeResize(3, 40);
  if (twice(1, 1) != 2 * fit.covariance(1, 1)) return 3;
#ifdef HAWKES_COMPILED
  // Matrices cross in both directions with types.
  const hawkes::Events typed =
      likelihood.events().with_types({{"all"}, std::vector<std::uint32_t>(likelihood.events().size())});
  if (!(hawkes::fit(hawkes::MultivariateModel(model), typed).log_likelihood() > fit.log_likelihood - 0.01)) return 4;
  if (!(std::abs(hawkes::spectral_radius(Eigen::MatrixXd::Constant(9, 9, 0.1)) - 0.9) < 1e-9)) return 5;
#if defined(__x86_64__) && defined(EXPECTED_OPTIMISED)
  // This file is not optimised, but the library's loops are.
  if (__builtin_cpu_supports("avx2") && hawkes::best_instruction_set() == hawkes::InstructionSet::portable) return 6;
#endif
#endif
  return 0;
}
