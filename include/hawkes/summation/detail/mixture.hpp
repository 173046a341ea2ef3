// A temporal kernel as a sum of exponentials, in the form that the recursion and the lattice use.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "hawkes/kernels/concepts.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// Each component of g(u) and its derivatives is the sum over channels of a polynomial in u times exp(-rate · u).
struct Mixture {
  JetLayout layout;
  std::size_t powers = 1;  ///< Terms in each polynomial. More than 1 only if the rates depend on the parameters.
  std::vector<double> rates;
  std::vector<double> coefficients;  ///< By channel, then power, then component.

  [[nodiscard]] double coefficient(std::size_t channel, std::size_t power, std::size_t component) const {
    return coefficients[(channel * powers + power) * layout.components() + component];
  }
};

/// Says to add `coefficient` times one running sum to one component of the result. The sum is that of u^power, and is
/// differentiated `extra` times in one more parameter, which follows the temporal ones.
struct Tap {
  std::size_t power;
  std::size_t extra;
  std::size_t component;
  double coefficient;
};

inline List<Tap> taps_of(const Mixture& mixture, std::size_t channel, bool extra_parameter) {
  const JetLayout from = mixture.layout;
  const JetLayout to{from.size + (extra_parameter ? 1 : 0), from.order};
  List<Tap> taps;
  const auto add = [&](std::size_t extra, std::size_t source, std::size_t target) {
    if (extra > 0 && !extra_parameter) return;
    for (std::size_t power = 0; power < mixture.powers; ++power) {
      const double coefficient = mixture.coefficient(channel, power, source);
      if (coefficient != 0) taps.push_back({power, extra, target, coefficient});
    }
  };
  add(0, 0, 0);
  if (from.order >= 1) add(1, 0, JetLayout::first(from.size));
  if (from.order >= 2) add(2, 0, to.second(from.size, from.size));
  for (std::size_t k = 0; k < from.size && from.order >= 1; ++k) {
    add(0, JetLayout::first(k), JetLayout::first(k));
    if (from.order < 2) continue;
    add(1, JetLayout::first(k), to.second(from.size, k));
    for (std::size_t l = 0; l <= k; ++l) add(0, from.second(k, l), to.second(k, l));
  }
  return taps;
}

/// With d the change in a rate, weight · exp(-d u) is weight · (1 - d u + d² u² / 2) to second order.
template <int Order, Kernel K>
Mixture make_mixture(const K& kernel, std::span<const double> values, const LagRange& range) {
  const auto terms = call<AsExponentials>(kernel, seed_parameters<Order>(kernel, values).data(), range);
  Mixture mixture{{arity<K>, Order}, 1, {}, {}};
  const std::size_t components = mixture.layout.components();
  for (const auto& term : terms) {
    for (std::size_t c = 1; c < components; ++c) {
      if (component(term.rate, c) != 0) mixture.powers = Order + 1;
    }
  }
  for (const auto& term : terms) {
    mixture.rates.push_back(value_of(term.rate));
    auto coefficient = term.weight;
    for (std::size_t power = 1; power <= mixture.powers; ++power) {
      for (std::size_t c = 0; c < components; ++c) mixture.coefficients.push_back(component(coefficient, c));
      coefficient = coefficient * (value_of(term.rate) - term.rate) / static_cast<double>(power);
    }
  }
  return mixture;
}

/// Whether the mixture is within the tolerance of the density over the range. Its error is a smooth wave in log(lag)
/// with a period near the spacing of the log-rates, so it is sampled 32 times for each factor of e and held to half the
/// tolerance.
inline bool matches_density(const Mixture& mixture, const Function<double(double)>& log_density,
                            const LagRange& range) {
  const auto finite = [](double value) { return std::isfinite(value); };
  if (mixture.rates.empty() || !std::all_of(mixture.coefficients.begin(), mixture.coefficients.end(), finite))
    return false;
  for (std::size_t k = 0; k < mixture.rates.size(); ++k) {
    if (!(mixture.rates[k] > 1e-200 && mixture.rates[k] < 1e200 && mixture.coefficient(k, 0, 0) >= 0)) return false;
  }
  // One exponential that matches at three points matches everywhere.
  const double span = std::log(range.longest / range.shortest);
  const int steps = mixture.rates.size() == 1 ? 8 : 1 + static_cast<int>(32 * span);
  for (int step = 0; step <= steps; ++step) {
    const double lag = range.shortest * std::exp(span * step / steps);
    const double exponent = log_density(lag);
    const double density = std::exp(exponent);
    double sum = 0;
    for (std::size_t k = 0; k < mixture.rates.size(); ++k) {
      if (mixture.rates[k] * lag < 745) sum += mixture.coefficient(k, 0, 0) * std::exp(-mixture.rates[k] * lag);
    }
    const double rounding = 1e-15 * (1 + std::min(745.0, std::abs(exponent)));
    if (!(std::abs(sum - density) <= (0.5 * range.tolerance + rounding) * density + 1e-290)) return false;
  }
  return true;
}

}  // namespace hawkes::detail
