// A fitted model's kernels as curves, with their uncertainty.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "hawkes/estimation/fitted.hpp"

namespace hawkes {

/// The density of a child's lag, or that of its place over the plane, as a function of the distance. It is that of all
/// the terms together, for a parent at the reference mark, and integrates to 1.
struct KernelBand {
  std::string axis;        ///< "time" or "space".
  std::vector<double> at;  ///< Lags or distances, rising. They are closer where the curve bends.
  std::vector<double> density;
  std::vector<double> lower;  ///< The 95% interval at each point by itself.
  std::vector<double> upper;
};

namespace detail {

/// Throws InvalidInput unless all its columns have that many.
inline std::size_t points_in(const KernelBand& band) {
  for (const std::vector<double>* column : {&band.density, &band.lower, &band.upper}) {
    if (column->size() != band.at.size())
      fail({"a band has ", band.at.size(), " points, but ", column->size(), " values"});
  }
  return band.at.size();
}

}  // namespace detail

/// One band for time, and for a spatial model one for space. With draws, they are the median and the quantiles of up
/// to 1,000 of those. With a Fit, they are normal in the logarithm of the density, which makes them too wide upwards
/// where it is next to 0; none is let rise above the curve's highest. A parameter on its boundary counts as known, and
/// one that has no standard error, as after a collapse, gives a band from 0 to infinity. With given values they have no
/// width.
///
/// Throws InvalidInput unless the model is linear and has no types, and NumericalError if a density is beyond double
/// precision.
HAWKES_API std::vector<KernelBand> kernel_bands(const Fitted& fitted);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/forecast/detail/kernel_bands_impl.hpp"
#endif
