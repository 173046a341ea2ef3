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

HAWKES_API List<Tap> taps_of(const Mixture& mixture, std::size_t channel, bool extra_parameter);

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
HAWKES_API bool matches_density(const Mixture& mixture, const Function<double(double)>& log_density,
                                const LagRange& range);

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/summation/detail/mixture_impl.hpp"
#endif
