// For another processor, where char may have no sign and products are fused with sums: reads, simulates, sums and fits.
#include <cmath>
#include <cstddef>
#include <iostream>
#include <numbers>
#include <sstream>

#include <hawkes/engine/likelihood.hpp>
#include <hawkes/kernels/exponential.hpp>
#include <hawkes/kernels/gaussian.hpp>
#include <hawkes/optimize/maximum_likelihood.hpp>
#include <hawkes/read/read_csv.hpp>
#include <hawkes/simulate/simulate.hpp>

int main() {
  int failures = 0;
  const auto expect = [&](bool holds, const char* claim) {
    std::cout << (holds ? "ok: " : "FAILED: ") << claim << '\n';
    failures += holds ? 0 : 1;
  };
  std::istringstream text(
      "\xEF\xBB\xBF"
      "date;time;type\n2021-03-01;930;caf\xE9\n2021-03-02;0330;CAFE\xCC\x81\n");
  const hawkes::CsvResult file = hawkes::read_csv(text, {.types = hawkes::Want::always});
  expect(file.events.time()[1] == 0.75 && has_warning(file.warnings, "similar-labels"), "a file is read");

  const hawkes::Model model{hawkes::ConstantBackground{}, hawkes::Exponential{}, hawkes::Gaussian{}};
  const hawkes::Parameters truth{
      {"background_rate", 1}, {"branching_ratio", 0.5}, {"time_scale", 0.4}, {"space_scale", 0.1}};
  const hawkes::Events events =
      hawkes::simulate(model, truth, {.end = 600, .region = hawkes::Rectangle{0, 10, 0, 10}}).events;
  const hawkes::Likelihood likelihood(model, events, {.area = 100});
  for (const double lag : {0.4, 300.0}) {
    const hawkes::Parameters values = truth.with({{"time_scale", lag}, {"space_scale", 2}});
    const hawkes::EventRates found = likelihood.rates(values);
    bool close = found.intensity.size() > 1000;
    for (std::size_t i = 0; i < events.size(); i += 7) {
      double rate = 0.01;
      for (std::size_t j = 0; j < i; ++j) {
        const double squared = std::pow(events.x()[i] - events.x()[j], 2) + std::pow(events.y()[i] - events.y()[j], 2);
        rate +=
            0.5 * std::exp((events.time()[j] - events.time()[i]) / lag - squared / 8) / (lag * 8 * std::numbers::pi);
      }
      close = close && std::abs(found.intensity[i] / rate - 1) <= 1e-9;
    }
    expect(close, ("the rates are those of a plain loop, by " + likelihood.plan(values).trigger[0].method).c_str());
  }
  const hawkes::Fit fit = hawkes::maximum_likelihood(likelihood, {.intervals = hawkes::Intervals::wald});
  for (const auto& [name, value] : truth)
    expect(std::abs(fit[name].value - value) < 4 * fit[name].standard_error && fit[name].standard_error < value / 10,
           name.c_str());
  return failures;
}
