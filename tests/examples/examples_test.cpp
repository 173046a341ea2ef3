// Runs each example. They are compiled here together, each in a namespace, because each alone compiles the whole
// engine.
#include <iomanip>
#include <iostream>
#include <memory>
#include <sstream>
#include <string>

#include "log_normal.hpp"
#include "support/test.hpp"
#ifdef HAWKES_HAS_OPENCL
#include <hawkes/opencl.hpp>
#endif

// NOLINTBEGIN(bugprone-suspicious-include)
namespace examples {
namespace first {

#include "first.cpp"
}

namespace user_kernel {

#include "user_kernel.cpp"
}

namespace maximum_likelihood {

#include "maximum_likelihood.cpp"
}

namespace em {

#include "em.cpp"
}

namespace moments {

#include "moments.cpp"
}

namespace posterior {

#include "posterior.cpp"
}

namespace simulate {

#include "simulate.cpp"
}

namespace forecast {

#include "forecast.cpp"
}

namespace backtest {

#include "backtest.cpp"
}

namespace network {

#include "network.cpp"
}

namespace nonlinear {

#include "nonlinear.cpp"
}

namespace neural {

#include "neural.cpp"
}
#ifdef HAWKES_HAS_OPENCL
namespace opencl {

#include "opencl.cpp"
}
#endif
}  // namespace examples
// NOLINTEND(bugprone-suspicious-include)

namespace {

std::string output_of(int (*example)()) {
  std::ostringstream text;
  std::streambuf* const screen = std::cout.rdbuf(text.rdbuf());
  const std::shared_ptr<void> restore(nullptr, [&](void* /*nothing*/) { std::cout.rdbuf(screen); });
  example();
  return text.str();
}

}  // namespace

TEST_CASE("the examples of linear models run", "[examples]") {
  CHECK_THAT(output_of(examples::first::main), has("space_scale"));
  CHECK_THAT(output_of(examples::user_kernel::main), has("converged") && has("time_median"));
  CHECK_THAT(output_of(examples::maximum_likelihood::main), has("converged") && has("mean_branching_ratio"));
  CHECK_THAT(output_of(examples::em::main), has("EM: converged") && has("declustered"));
  CHECK_THAT(output_of(examples::moments::main), has("method of moments: converged"));
  CHECK_THAT(output_of(examples::posterior::main), has("4 chains") && !has("warning"));
  CHECK_THAT(output_of(examples::simulate::main), has("generation"));
  CHECK_THAT(output_of(examples::forecast::main), has("total") && has("Kolmogorov"));
  CHECK_THAT(output_of(examples::backtest::main), has("best: power-law"));
}

TEST_CASE("the examples with many types run", "[examples]") {
  CHECK_THAT(output_of(examples::network::main), has("converged") && has("'sell' -> 'buy'"));
  CHECK_THAT(output_of(examples::nonlinear::main), has("converged"));
  CHECK_THAT(output_of(examples::neural::main), has("next event"));
}

#ifdef HAWKES_HAS_OPENCL
TEST_CASE("the OpenCL example runs", "[examples][opencl]") {
  CHECK_THAT(output_of(examples::opencl::main), has("device neighbours") && has("converged"));
}
#endif
