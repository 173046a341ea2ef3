// Writes the OpenCL programs that a GPU would be given into a folder, and prints their paths. It needs no device.
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

#include "hawkes/backends/detail/opencl/program.hpp"
#include "hawkes/kernels/exponential.hpp"
#include "hawkes/kernels/gaussian.hpp"
#include "hawkes/kernels/half_normal.hpp"
#include "hawkes/kernels/spatial_power_law.hpp"
#include "hawkes/kernels/tapered_omori.hpp"
#include "hawkes/kernels/weibull.hpp"

namespace offline {
namespace detail = hawkes::detail;

/// Only what a device needs, since the host's loops are slow to compile.
template <hawkes::Kernel K>
detail::Factor traced(const K& policy) {
  detail::Factor factor;
  factor.size = detail::arity<K>;
  factor.log_density = [](auto&&...) { return detail::Stage{}; };  // a Factor without one counts as absent
  factor.trace = detail::make_tracer(policy);
  return factor;
}

enum class Layout { tiles, lists };

void write_programs(const std::filesystem::path& folder, const std::string& model, const detail::PairKernel& kernel,
                    Layout layout) {
  const bool lists = layout == Layout::lists;
  const std::vector<double> values(kernel.size(), 0.5);  // they do not reach the text
  for (const bool mixed : {false, true}) {
    const detail::cl::Geometry geometry{.width = 1, .group = lists ? 1U : 64U, .mixed = mixed};
    int order = 0;
    for (const char* result : {"value", "gradient", "hessian"}) {
      const detail::Recording pair = detail::cl::record_pair(kernel, values, {.order = order}, 0);
      const std::size_t components = detail::JetLayout{kernel.size(), order++}.components();
      const std::filesystem::path path =
          folder / detail::concat({model, mixed ? ".mixed." : ".double.", result, ".cl"});
      std::ofstream file(path);
      file << detail::cl::program_source(kernel, pair, components, geometry, lists) << std::flush;
      if (!file) throw std::runtime_error("cannot write " + path.string());
      std::cout << path.string() << '\n';
    }
  }
}

}  // namespace offline

int main(int count, char** arguments) try {
  using namespace offline;
  if (count != 2) throw std::runtime_error("usage: write_kernels FOLDER");
  const std::filesystem::path folder = arguments[1];
  const detail::PairKernel paper{traced(hawkes::Exponential{}), traced(hawkes::Gaussian{})};
  write_programs(folder, "exponential-gaussian", paper, Layout::tiles);

  const detail::PairKernel smoother{traced(hawkes::HalfNormal{}), paper.space, detail::Sides::all};
  write_programs(folder, "smoother", smoother, Layout::tiles);

  detail::PairKernel etas{traced(hawkes::TaperedOmori{}), traced(hawkes::SpatialPowerLaw{})};
  etas.productivity = true;
  etas.spread_of = 0;
  write_programs(folder, "etas", etas, Layout::tiles);
  etas.tilted = true;  // as in every far-field sum
  write_programs(folder, "etas-lists", etas, Layout::lists);

  write_programs(folder, "weibull", {traced(hawkes::Weibull{}), {}}, Layout::tiles);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "hawkes: error: " << error.what() << '\n';
  return 1;
}
