// Catch2 2 or 3, the library, and the small helpers that most tests use.
#pragma once

#if __has_include(<catch2/catch_all.hpp>)
#include <catch2/catch_all.hpp>
#else
#include <catch2/catch.hpp>
#endif
#include <hawkes/hawkes.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>
#include <span>
#include <string>
#include <vector>

using namespace hawkes;
using Catch::Matchers::WithinAbs;
using Catch::Matchers::WithinRel;

/// The message of the error of this kind that `action` throws.
template <std::derived_from<Error> Kind = InvalidInput, std::invocable Action>
std::string error_of(const Action& action) {
  try {
    (void)action();
  } catch (const Kind& error) {
    return error.what();
  }
  return "no error";
}

inline auto has(const std::string& part) {
#if CATCH_VERSION_MAJOR >= 3
  return Catch::Matchers::ContainsSubstring(part);
#else
  return Catch::Matchers::Contains(part);
#endif
}

/// The expression throws an error of this kind whose message holds `part`.
#define CHECK_ERROR(Kind, part, ...) CHECK_THAT(error_of<Kind>([&] { return __VA_ARGS__; }), has(part))

inline constexpr double infinite = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Two threads where the build has them.
inline OpenMp two_threads() {
#ifdef _OPENMP
  return {2};
#else
  return {1};
#endif
}

inline std::vector<double> copy_of(std::span<const double> values) { return {values.begin(), values.end()}; }

/// The mean of independent values, and its standard error.
struct Average {
  double count = 0;
  double sum = 0;
  double squares = 0;

  void add(double value) {
    ++count;
    sum += value;
    squares += value * value;
  }

  [[nodiscard]] double mean() const { return sum / count; }
  [[nodiscard]] double variance() const {
    return std::max(0.0, squares / count - mean() * mean()) * count / (count - 1);
  }

  [[nodiscard]] double error() const { return std::sqrt(variance() / count); }
  /// How many standard errors the mean is from `expected`.
  [[nodiscard]] double distance(double expected) const {
    return mean() == expected ? 0 : std::abs(mean() - expected) / error();
  }

  [[nodiscard]] double distance(const Average& other) const {
    return mean() == other.mean() ? 0 : std::abs(mean() - other.mean()) / std::hypot(error(), other.error());
  }
};
