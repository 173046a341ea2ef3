// Checks that the members of a kernel policy describe one distribution.
#pragma once

#include <cmath>
#include <concepts>
#include <string>
#include <vector>

#include "hawkes/kernels/detail/agreement.hpp"
#include "hawkes/kernels/detail/diagnostics.hpp"

namespace hawkes {

namespace detail {

template <Kernel K, class Grid>
std::string fault_of_exponentials(const K& kernel, Values values, const Grid& grid) {
  if constexpr (Has<K, AsExponentials, double, LagRange>) {
    const LagRange range{grid.points().front().x, grid.points().back().x, 1e-6};
    const auto terms = call<AsExponentials>(kernel, values.data(), range);
    const auto log_density = call<LogDensity>(kernel, values.data());
    for (const auto& point : grid.points()) {
      double sum = 0;
      for (const auto& term : terms) sum += term.weight * std::exp(-term.rate * point.x);
      const double density = std::exp(log_density(point.x));
      if (!terms.empty() && !(std::abs(sum - density) <= agreement_tolerance * density + 1e-290))
        return concat({"`log_density` gives a density of ", format_number(density, 4), grid.place(point.x),
                       ", but `exponentials` sum to ", format_number(sum, 4)});
    }
  }
  return {};
}

/// Returns the agreement of the density with the distribution function. If they agree, the values are ones that the
/// kernel allows, so a fault in any other member is thrown. Models leave out `exponentials`, because the engine tests
/// those at every evaluation and does without them if it must.
template <bool ByName, Kernel K>
Agreement compare_kernel(const K& kernel, Values values) {
  std::string fault;
  Agreement found = unless_thrown([&] {
    const auto law = make_distribution(kernel, values.data());
    const KernelGrid grid(law);
    Agreement density = grid.compare_density();
    if (!density.defined || !density.fault.empty()) return density;
    fault = grid.fault_of_bound(Has<K, LogTailBound> ? "`log_tail_bound`" : "`decreasing`");
    if (fault.empty()) fault = grid.fault_of_sampler(ByName ? 20000 : 500);
    if constexpr (ByName) {
      if (fault.empty()) fault = fault_of_exponentials(kernel, values, grid);
    }
    return density;
  });
  if (!fault.empty()) refuse_policy("kernel", kernel, values, fault);
  return found;
}

/// For a kernel that goes into a model. It does nothing for NoSpace, a flexible kernel or a built-in one.
template <Named K>
void check_own_kernel([[maybe_unused]] const K& kernel, [[maybe_unused]] bool for_likelihood) {
  if constexpr (!Trusted<K> && Kernel<K>) {
    check_when_due<K>(for_likelihood, [&] {
      compare_on_trials("kernel", kernel, 4, [&](Values values) { return compare_kernel<false>(kernel, values); });
    });
  }
}

template <class K>
concept CheckedKernel = diagnose_kernel<K>() && Kernel<K>;

}  // namespace detail

/// Checks a temporal or spatial kernel at these values of all its parameters. The density must be the slope of `cdf` to
/// 0.1%, `cdf` must rise from 0 to 1, and `decreasing`, `log_tail_bound`, `sampler` and `exponentials` must agree with
/// them. Throws InvalidInput, which names the members that differ and an argument at which they do.
template <detail::CheckedKernel K>
void check_kernel(const K& kernel, const Parameters& values) {
  const std::vector<double> ordered = detail::ordered_values(kernel.parameters(), values);
  const detail::Agreement found = detail::compare_kernel<true>(kernel, ordered);
  if (!found.fault.empty()) detail::refuse_policy("kernel", kernel, ordered, found.fault);
  if (!found.defined)
    detail::fail({"the kernel ", detail::in_quotes(K::name), " has no finite density or `cdf` with ",
                  detail::describe_values(kernel.parameters(), ordered)});
}

/// The same at several values about the typical ones. The density and `cdf` need agree at only one set of them, since
/// the kernel may not allow the others. A model makes this check of a user's kernel, with fewer draws.
template <detail::CheckedKernel K>
void check_kernel(const K& kernel) {
  const auto compare = [&](detail::Values values) { return detail::compare_kernel<true>(kernel, values); };
  if (!detail::compare_on_trials("kernel", kernel, 4, compare))
    detail::fail({"the kernel ", detail::in_quotes(K::name),
                  " has no finite density or `cdf` near its typical values; give values at which to check it"});
}

}  // namespace hawkes
