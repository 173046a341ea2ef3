// Numerical comparisons of the things that a policy states twice. All of this is templates, so that a program with only
// built-in policies compiles none of it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <exception>
#include <numbers>
#include <string>
#include <type_traits>
#include <vector>

#include "hawkes/kernels/detail/distribution.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// The outcome of a comparison at one set of parameter values.
struct Agreement {
  bool defined = true;     ///< False if the formulas give NaN, as they may at values that the policy does not allow.
  std::string fault = {};  ///< Empty if they agree.
};

/// The share by which two statements of one quantity may differ.
inline constexpr double agreement_tolerance = 1e-3;

/// Whether `slope` fails to be the derivative of `integral` at x. They must differ by more than `least` over x ± reach,
/// and also over each of five narrower intervals. A jump, a pole or a spike nearby cannot cause that, and nor can
/// rounding. Sets `found` to the slope of `integral`.
template <std::invocable<double> Slope, std::invocable<double> Integral>
bool differs_from_slope(const Slope& slope, const Integral& integral, double x, double reach, double least,
                        double& found) {
  const double centre = slope(x);
  for (int narrowed = 0; narrowed < 6; ++narrowed, reach /= 16) {
    const double from = x - reach;
    const double to = x + reach;
    const double before = integral(from);
    const double rise = integral(to) - before;
    const double trapezoid = (to - from) * (slope(from) + slope(to)) / 2;
    const double simpson = (trapezoid + 2 * (to - from) * centre) / 3;
    const double rounding = 1e-13 * std::abs(before) + 1e-14 * std::abs(x * centre);
    const double allowed = agreement_tolerance * std::abs(rise) + rounding + (narrowed == 0 ? least : 1e-7 * least);
    // The error of Simpson's rule is allowed for only at the end, since it would hide a fault on a wide interval.
    if (!(std::abs(simpson - rise) > allowed + (narrowed == 5 ? 4 * std::abs(simpson - trapezoid) : 0))) return false;
    if (narrowed <= 2) found = rise / (to - from);
  }
  return true;
}

/// A kernel at one set of values, on a grid that follows its distribution function.
template <std::same_as<Distribution> Law>
class KernelGrid {
 public:
  struct Point {
    double x;
    double mass;  ///< The distribution function there.
  };

  explicit KernelGrid(const Law& law) : law_(law) {
    List<Point> coarse = walk(0.25);
    std::reverse(coarse.begin(), coarse.end());
    coarse.push_back(at(1));
    for (const Point& point : walk(4)) coarse.push_back(point);
    // Far in a tail, a correct formula may lose all its digits.
    while (coarse.size() > 3 && std::abs(coarse[2].mass) < tail) coarse.erase(coarse.begin());
    while (coarse.size() > 3 && std::abs(1 - coarse[coarse.size() - 3].mass) < tail) coarse.pop_back();
    points_.push_back(coarse[0]);
    for (std::size_t k = 1; k < coarse.size(); ++k) refine_to(coarse[k]);
  }

  [[nodiscard]] const List<Point>& points() const { return points_; }

  /// Compares the density with the distribution function.
  [[nodiscard]] Agreement compare_density() const {
    bool defined = false;
    for (std::size_t k = 1; k < points_.size(); ++k) {
      if (!std::isfinite(points_[k].mass)) return {false};
      defined = defined || std::isfinite(law_.log_density(inside(k)));
    }
    if (!defined || points_.size() >= most_points) return {false};
    const auto slope = [this](double x) { return density(x); };
    // From the middle on, so that a message names an ordinary argument.
    std::size_t middle = 1;
    while (middle + 1 < points_.size() && (points_[middle].mass < 0.5) == (points_[0].mass < 0.5)) ++middle;
    for (std::size_t step = 0; step + 1 < points_.size(); ++step) {
      const std::size_t k = 1 + (middle - 1 + step) % (points_.size() - 1);
      const double x = inside(k);
      if (double found = 0; differs_from_slope(slope, law_.cdf, x, (points_[k].x - points_[k - 1].x) / 4, 2e-6, found))
        return {true, concat({"`log_density` gives a density of ", format_number(density(x) / measure(), 4), place(x),
                              ", but the slope of `cdf` gives ", format_number(found / measure(), 4)})};
    }
    return {true, fault_of_total()};
  }

  /// Compares the density with its bound. `claim` names the member that gives the bound.
  [[nodiscard]] std::string fault_of_bound(const char* claim) const {
    Point highest{0, -infinity};  // of the log-density, from here on
    for (std::size_t k = law_.log_tail_bound ? points_.size() + 30 : 0; k-- > 1;) {
      const double x =
          k < points_.size() ? inside(k) : points_.back().x * std::pow(1.5, static_cast<double>(k - points_.size()));
      const double log_g = law_.log_density(x);
      if (log_g > highest.mass && log_g < infinity && log_g + std::log(x) > -28) highest = {x, log_g};
      if (const double bound = law_.log_tail_bound(x); highest.mass > bound + agreement_tolerance)
        return concat({claim, " bounds the log-density by ", format_number(bound, 4), place(x),
                       " and beyond, but `log_density` is ", format_number(highest.mass, 4), place(highest.x)});
    }
    return {};
  }

  /// Compares draws with the distribution function. By the Dvoretzky-Kiefer-Wolfowitz inequality, a correct sampler
  /// fails with a chance below 1e-12.
  [[nodiscard]] std::string fault_of_sampler(int draws) const {
    if (!law_.sampler) return {};
    Random random(1);
    std::vector<double> shares(points_.size() + 1);
    for (int n = 0; n < draws; ++n) {
      const double x = law_.sampler(random);
      if (!(x >= 0)) return concat({"`sampler` drew ", x});
      const auto next = std::partition_point(points_.begin(), points_.end(), [x](const Point& p) { return p.x < x; });
      shares[static_cast<std::size_t>(next - points_.begin())] += 1.0 / draws;
    }
    std::size_t worst = 0;
    const auto gap = [&](std::size_t k) { return std::abs(shares[k] - points_[k].mass); };
    for (std::size_t k = 1; k < points_.size(); ++k) {
      shares[k] += shares[k - 1];
      if (gap(k) > gap(worst)) worst = k;
    }
    if (gap(worst) <= std::sqrt(14.2 / draws)) return {};
    return concat({"`cdf` is ", format_number(points_[worst].mass, 3), place(points_[worst].x),
                   ", but the share of the draws of `sampler` up to there is ", format_number(shares[worst], 3)});
  }

  [[nodiscard]] std::string place(double x) const {
    return concat({law_.planar ? " at a squared distance of " : " at a lag of ", format_number(x, 4)});
  }

 private:
  static constexpr double tail = 1e-3;           ///< The mass that may be left out at each end.
  static constexpr double most_mass = 1.0 / 32;  ///< Between two points.
  static constexpr std::size_t most_points = 2000;

  [[nodiscard]] Point at(double x) const { return {x, law_.cdf(x)}; }
  [[nodiscard]] double measure() const { return law_.planar ? std::numbers::pi : 1; }
  /// Of the argument, which in the plane is the squared distance.
  [[nodiscard]] double density(double x) const { return measure() * std::exp(law_.log_density(x)); }
  /// An argument between points k - 1 and k that is not a round number, at which a density might jump.
  [[nodiscard]] double inside(std::size_t k) const {
    return points_[k - 1].x + (points_[k].x - points_[k - 1].x) * std::numbers::log10e;
  }

  /// The powers of `factor`, to one step beyond the start of a tail.
  [[nodiscard]] List<Point> walk(double factor) const {
    List<Point> found;
    bool in_tail = false;
    for (Point next = at(factor); std::isfinite(next.mass) && found.size() < 166; next = at(next.x * factor)) {
      found.push_back(next);
      if (in_tail) break;
      in_tail = factor < 1 ? next.mass < tail : next.mass > 1 - tail;
    }
    return found;
  }

  void refine_to(const Point& end) {
    while (std::abs(end.mass - points_.back().mass) > most_mass && end.x > points_.back().x * (1 + 1e-13) &&
           points_.size() < most_points)
      refine_to(at(std::sqrt(points_.back().x * end.x)));
    points_.push_back(end);
  }

  /// Whether the distribution function rises from 0 to 1 without a jump.
  [[nodiscard]] std::string fault_of_total() const {
    Point before{0, 0};
    for (const Point& point : points_) {
      if (point.mass < -tail || point.mass > 1 + tail)
        return concat({"`cdf` is ", format_number(point.mass, 4), place(point.x), ", which is not from 0 to 1"});
      // A pole puts much mass in a narrow interval too, but the density beside it is then high.
      const double rise = point.mass - before.mass;
      if (rise > most_mass &&
          rise > 1e6 * (point.x - before.x) * (density(point.x) + (before.x > 0 ? density(before.x) : 0)) &&
          (before.x > 0 || point.x < 1e-90))
        return concat({"`cdf` jumps by ", format_number(rise, 3), place(before.x), ", where the density has no mass"});
      before = point;
    }
    if (before.x > 1e90 && before.mass < 1 - tail && std::abs(before.mass - law_.cdf(1e45)) < 1e-9 * before.mass)
      return concat({"`cdf` tends to ", format_number(before.mass, 4), ", so the density does not integrate to 1"});
    return {};
  }

  const Law& law_;
  List<Point> points_;
};

/// The values of trial `number`. None is 1 and no two are equal, which would hide a missing factor. The first four lie
/// within a factor of three of the typical values, on either side, and later ones spread more widely.
template <NamesParameters K>
std::array<double, arity<K>> trial_values(const K& policy, std::size_t number) {
  const auto parameters = policy.parameters();
  std::array<double, arity<K>> values{};
  Random random(number);
  for (std::size_t k = 0; k < values.size(); ++k) {
    const Parameter& parameter = parameters[k];
    const double sign = (number + (number >= 2 ? k : 0)) % 2 == 0 ? 1 : -1;
    const double shift = number < 4 ? sign * (0.53 + 0.17 * static_cast<double>(k % 4) + random.uniform(0, 0.05))
                                    : random.uniform(-3, 3);
    const double typical = slope_of(parameter, parameter.typical);
    const double moved = (typical > 0 ? typical : 1) * std::exp(shift);
    // A number that is typically between 0 and 1 may be a probability, so it stays there.
    const bool share = parameter.unit == Unit::none && parameter.least == 0 && typical > 0 && typical < 1;
    values[k] = !is_logged(parameter) ? parameter.typical + shift / 2
                : share               ? moved / (moved + 1 - typical)
                                      : parameter.least + moved;
  }
  return values;
}

template <NamesParameters K>
[[noreturn]] void refuse_policy(const char* kind, const K& policy, Values values, const std::string& fault) {
  fail({"the ", kind, " ", in_quotes(K::name), " contradicts itself", values.empty() ? "" : " with ",
        describe_values(policy.parameters(), values), ": ", fault});
}

/// Calls `compare(values)`, which returns an Agreement, on trial values until `wanted` sets of them agree. A policy may
/// have limits that a Domain cannot state, such as an order of two parameters, so it is refused only if no trial
/// agrees. Returns false if its formulas were undefined at every trial.
template <NamesParameters K, std::invocable<Values> Compare>
bool compare_on_trials(const char* kind, const K& policy, std::size_t wanted, const Compare& compare) {
  bool agreed = false;
  std::string fault;
  std::array<double, arity<K>> faulty{};
  for (std::size_t number = 0; number < (arity<K> == 0 ? 1 : agreed ? wanted : 64); ++number) {
    const auto values = trial_values(policy, number);
    const Agreement found = compare(Values(values));
    agreed = agreed || (found.defined && found.fault.empty());
    if (fault.empty()) fault = found.fault, faulty = values;
  }
  if (!agreed && !fault.empty()) refuse_policy(kind, policy, faulty, fault);
  return agreed;
}

/// `compare()`, for a policy that may throw at values that it does not allow.
template <std::invocable Compare>
Agreement unless_thrown(const Compare& compare) {
  try {
    return compare();
  } catch (const std::exception&) {
    return {false};
  }
}

/// Runs `check` for a user's policy that goes into a model. A policy without data members is checked once in a program.
/// Any other is checked only `for_likelihood`, since a forecast makes a model for each posterior draw.
template <class K, std::invocable Check>
void check_when_due(bool for_likelihood, const Check& check) {
  if constexpr (std::is_empty_v<K>) {
    [[maybe_unused]] static const bool passed = (check(), true);
  } else if (for_likelihood) {
    check();
  }
}

}  // namespace hawkes::detail
