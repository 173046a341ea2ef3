// The benchmark suite. Beside Google Benchmark's own flags it takes:
//   --events=FILE  also time this catalogue (in weeks and degrees), and use it for the scales and the derivatives
//   --plot=FILE    write the times by size as an SVG
#include <cmath>
#include <cstddef>
#include <exception>
#include <iostream>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <hawkes/report/detail/svg.hpp>

#include "catalogue.hpp"

namespace {

/// Prints the usual table, and keeps the rows named size/METHOD/N.
class PlottingReporter : public benchmark::ConsoleReporter {
 public:
  PlottingReporter() : ConsoleReporter(OO_None) {}

  void ReportRuns(const std::vector<Run>& runs) override {
    ConsoleReporter::ReportRuns(runs);
    for (const Run& run : runs) {
      const std::string& name = run.run_name.function_name;
      if (name.starts_with("size/"))
        lines_[name.substr(5, name.rfind('/') - 5)].push_back(
            {std::log10(std::stod(name.substr(name.rfind('/') + 1))), std::log10(run.GetAdjustedRealTime() / 1000)});
    }
  }

  void write(const std::string& path) const {
    using namespace hawkes::detail;
    const auto power = [](double exponent) { return format_number(std::pow(10, exponent), 7); };
    Plot plot("One evaluation of the paper's model", {3, 7, -4, 6}, 640, 420);
    plot.axes("events", "seconds", power, power);
    std::size_t k = 0;
    for (const auto& [name, points] : lines_) {
      if (name.ends_with("mixed") || name.ends_with("serial")) continue;
      const char* const colour = series_colours[k++ % series_colours.size()];
      plot.line(points, colour)
          .dots(points, colour, 6)
          .text(Plot::left + 10, Plot::top + 15 * static_cast<double>(k), name, "start", 0, colour);
    }
    write_file(path, plot.svg());
  }

 private:
  std::map<std::string, hawkes::detail::List<hawkes::detail::Place>> lines_;
};

}  // namespace

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  std::optional<hawkes::Events> own;
  std::string plot;
  for (const std::string argument : std::span(argv + 1, argv + argc)) {
    if (argument.starts_with("--events=")) {
      own = hawkes::read_csv(argument.substr(9), {.places = hawkes::Want::always, .time_unit = hawkes::TimeUnit::weeks})
                .events;
    } else if (argument.starts_with("--plot=")) {
      hawkes::check_writable(plot = argument.substr(7));
    } else {
      throw hawkes::InvalidInput("unknown argument '" + argument + "'");
    }
  }
  bench::add_likelihoods(own);
  bench::add_regions(own);
  bench::add_quakes();
  bench::add_types();
  bench::add_tasks();
  PlottingReporter reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter);
  if (!plot.empty()) reporter.write(plot);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
