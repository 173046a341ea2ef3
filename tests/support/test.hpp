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

inline bool finite_and_positive(double value) { return std::isfinite(value) && value > 0; }

/// As Catch's, except that nothing matches unless the value, the target and the margin are finite.
inline auto WithinAbs(double target, double margin) {
  return Catch::Matchers::Predicate<double>(
      [=](double value) { return std::isfinite(margin) && std::abs(value - target) <= margin; },
      detail::concat({"is within ", margin, " of ", target, ", and all are finite"}));
}

/// As Catch's, except that nothing matches unless the value, the target and the share are finite.
inline auto WithinRel(double target, double share) {
  return Catch::Matchers::Predicate<double>(
      [=](double value) {
        const double margin = share * std::max(std::abs(value), std::abs(target));
        return std::isfinite(margin) && std::abs(value - target) <= margin;
      },
      detail::concat({"is within a share of ", share, " of ", target, ", and all are finite"}));
}

/// Within `count` standard errors of `expected`. Nothing matches unless the error is finite and positive.
inline auto within_errors(double expected, double count, double standard_error) {
  return Catch::Matchers::Predicate<double>(
      [=](double value) {
        return finite_and_positive(count * standard_error) && std::abs(value - expected) <= count * standard_error;
      },
      detail::concat({"is within ", count, " errors of ", expected, ", and the error, ", standard_error,
                      ", is finite and positive"}));
}

/// The message of the error of this kind that `action` throws. Every message must be one line.
template <std::derived_from<Error> Kind = InvalidInput, std::invocable Action>
std::string error_of(const Action& action) {
  try {
    (void)action();
  } catch (const Kind& error) {
    const std::string message = error.what();
    if (message.empty() || message.find_first_of("\r\n") != std::string::npos)
      FAIL_CHECK("the message is not one line: " << message);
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

inline OpenMp two_threads() { return {2}; }

/// Those that this processor and build can run. The test's output says if any is left out.
inline std::vector<InstructionSet> runnable_instruction_sets() {
  std::vector<InstructionSet> sets;
  for (const InstructionSet set : {InstructionSet::portable, InstructionSet::avx2, InstructionSet::avx512}) {
    if (set <= best_instruction_set()) sets.push_back(set);
  }
  if (sets.size() < 3) WARN("only " << sets.size() << " of the 3 instruction sets can be tested here");
  return sets;
}

inline std::vector<double> copy_of(std::span<const double> values) { return {values.begin(), values.end()}; }

/// False if there are no values.
inline bool all_finite(std::span<const double> values) {
  return !values.empty() && std::all_of(values.begin(), values.end(), [](double x) { return std::isfinite(x); });
}

/// Whether there are at least two values, all finite, and none is below the one before. std::is_sorted accepts NaN.
inline bool never_falls(std::span<const double> values) {
  return values.size() > 1 && all_finite(values) && std::is_sorted(values.begin(), values.end());
}

/// A running maximum. It is NaN if any value was NaN or if there was none, so that no bound on it holds.
class Worst {
 public:
  void add(double value) {
    if (empty_ || std::isnan(value) || value > worst_) worst_ = value;
    empty_ = false;
  }

  [[nodiscard]] double value() const { return worst_; }

 private:
  double worst_ = not_a_number;
  bool empty_ = true;
};

/// The norm of the difference over the norm of `expected`; NaN unless that is finite and positive.
inline double relative_distance(const Eigen::MatrixXd& found, const Eigen::MatrixXd& expected) {
  REQUIRE((found.rows() == expected.rows() && found.cols() == expected.cols()));
  return finite_and_positive(expected.norm()) ? (found - expected).norm() / expected.norm() : not_a_number;
}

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
    const double spread = squares / count - mean() * mean();
    return (spread < 0 ? 0 : spread) * count / (count - 1);
  }

  [[nodiscard]] double error() const { return std::sqrt(variance() / count); }
  /// How many standard errors the mean is from `expected`. It is NaN unless the error is finite and positive, so a
  /// statistic that cannot vary must be compared exactly.
  [[nodiscard]] double distance(double expected) const { return in_errors(mean() - expected, error()); }

  [[nodiscard]] double distance(const Average& other) const {
    return in_errors(mean() - other.mean(), std::hypot(error(), other.error()));
  }

 private:
  static double in_errors(double difference, double standard_error) {
    return finite_and_positive(standard_error) ? std::abs(difference) / standard_error : not_a_number;
  }
};
