// Runs each example. They are compiled here together, each in a namespace, so that the headers are parsed once.
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <iomanip>
#include <iostream>
#include <memory>
#include <sstream>
#include <string>
#include <vector>

#include "log_normal.hpp"
#include "support/files.hpp"
#include "support/pages.hpp"
#include "support/test.hpp"
#include "weekly.hpp"
#ifdef HAWKES_HAS_OPENCL
#include <hawkes/opencl.hpp>
#endif
#ifdef HAWKES_HAS_GEOJSON
#include <hawkes/geojson.hpp>
#endif

// NOLINTBEGIN(bugprone-suspicious-include)
namespace examples {
namespace first {

#include "first.cpp"
}

namespace terms {

#include "terms.cpp"
}

namespace compare {

#include "compare.cpp"
}

namespace user_kernel {

#include "user_kernel.cpp"
}

namespace maximum_likelihood {

#include "maximum_likelihood.cpp"
}

namespace aftershocks {

#include "aftershocks.cpp"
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
#ifdef HAWKES_HAS_GEOJSON
namespace outbreak {

#include "outbreak.cpp"
}
#endif
}  // namespace examples
// NOLINTEND(bugprone-suspicious-include)

namespace {

std::string output_of(const std::function<int()>& example) {
  std::ostringstream text;
  std::streambuf* const screen = std::cout.rdbuf(text.rdbuf());
  const std::streamsize precision = std::cout.precision();
  const std::ios::fmtflags flags = std::cout.flags();
  std::shared_ptr<void> restore(nullptr, [&](void* /*nothing*/) {
    std::cout.rdbuf(screen);
    std::cout.precision(precision);
    std::cout.flags(flags);
  });
  const int status = example();
  restore.reset();
  CHECK(status == 0);
  return text.str();
}

}  // namespace

TEST_CASE("the README's program is the first example", "[examples]") {
  CHECK(text_between(project_file("README.md"), "```cpp\n", "```\n") == project_file("examples/first.cpp"));
}

TEST_CASE("the examples: the first prints what the README shows", "[examples]") {
  std::string indented;
  for (const std::string& line : split_at(output_of(examples::first::main), '\n'))
    indented.append("    ").append(line).append("\n");
  CHECK(text_between(project_file("README.md"), "}\n```\n\n", "\n\n") + "\n" == indented);
}

TEST_CASE("the examples of linear models run", "[examples]") {
  CHECK_THAT(output_of(examples::terms::main), has("converged") && has("week_swing") && has("share_2"));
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
  CHECK_THAT(output_of(examples::compare::main), has("neural") && !has("best: linear"));
}

TEST_CASE("the examples: an export gives chances of aftershocks, and catalogues", "[examples]") {
  const Folder folder;
  std::array<std::string, 3> words{"aftershocks", tests_folder() + "/../examples/data/quakes.csv",
                                   folder / "paths.csv"};
  std::array arguments{words[0].data(), words[1].data(), words[2].data()};
  CHECK_THAT(output_of([&] { return examples::aftershocks::main(3, arguments.data()); }),
             has("complete from 2.5") && has("law_branching_ratio") && has("6 or more"));
  CHECK_THAT(contents_of(folder / "paths.csv"), has(",0,1999,0\n"));
}

#ifdef HAWKES_HAS_GEOJSON
TEST_CASE("the examples: the outbreak prints rate ratios and writes a map", "[examples]") {
  const Folder folder;
  const std::string data = tests_folder() + "/../examples/data/";
  std::array<std::string, 4> words{"outbreak", data + "cases.csv", data + "districts.geojson", folder / "map.csv"};
  std::array arguments{words[0].data(), words[1].data(), words[2].data(), words[3].data()};
  CHECK_THAT(output_of([&] { return examples::outbreak::main(4, arguments.data()); }),
             has("rate_ratio_productivity_age_child") && !has("warning"));
  CHECK(split_at(contents_of(folder / "map.csv"), '\n').size() == 1201);
}
#endif

#ifdef HAWKES_HAS_OPENCL
TEST_CASE("the OpenCL example runs", "[examples][opencl]") {
  CHECK_THAT(output_of(examples::opencl::main), has("device neighbours") && has("converged"));
}
#endif
