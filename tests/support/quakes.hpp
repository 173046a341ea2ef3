// Earthquake catalogues to test on.
#pragma once

#include <cstddef>
#include <cstdint>

#include "../../benchmarks/faults.hpp"
#include "support/cases.hpp"

inline Events fault_events(std::size_t count, std::uint64_t seed = 1) {
  return quakes::Simulator(true, seed).at_least(count);
}

inline LikelihoodOptions quake_sums(Summation summation, double tolerance = 1e-9) {
  return {
      .window = {0, quakes::days}, .area = quakes::side * quakes::side, .tolerance = tolerance, .summation = summation};
}

/// Of every rate, where the library's own is that of a sample.
inline SumError errors_between(const std::vector<double>& found, const std::vector<double>& expected) {
  Average squares;
  for (std::size_t i = 0; i < found.size(); ++i) squares.add(std::pow(found[i] / expected.at(i) - 1, 2));
  return {std::sqrt(squares.mean()), worst_difference(found, expected), found.size()};
}
