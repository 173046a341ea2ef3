// Estimates the Gutenberg-Richter law, and the magnitude from which a catalogue is complete.
#pragma once

#include <cstddef>
#include <optional>
#include <ostream>
#include <span>
#include <string>
#include <vector>

#include "hawkes/magnitudes/gutenberg_richter.hpp"

namespace hawkes {

/// What is not given is found from the magnitudes.
struct MagnitudeOptions {
  /// The magnitude of completeness unless given. With bins it is taken up to the middle of one.
  std::optional<double> threshold = {};
  std::optional<double> bin = {};  ///< 0 for magnitudes that are not rounded.
  std::optional<double> b_value = {};
  double upper = GutenbergRichter{}.upper;
};

/// A law with what it rests on.
struct MagnitudeFit {
  GutenbergRichter law;
  std::size_t events = 0;  ///< At the threshold or above it.
  std::size_t below = 0;
  /// The least magnitude, from the commonest upwards, from which b no longer rises. Empty if there are too few to tell.
  std::optional<double> completeness = {};
  std::vector<Warning> warnings = {};
};

/// The b-value by maximum likelihood, allowing for the bins and the upper limit. It warns `incomplete` if small events
/// seem to be missing above the threshold.
///
/// Throws InvalidInput if an option is not allowed, a magnitude is above the upper limit, or those from the threshold
/// on are too few to give a b-value.
HAWKES_API MagnitudeFit fit_magnitudes(std::span<const double> magnitudes, const MagnitudeOptions& options = {});

/// One line, without the warnings.
HAWKES_API std::string to_table(const MagnitudeFit& fit);

/// Prints that line, and then its warnings.
inline std::ostream& operator<<(std::ostream& out, const MagnitudeFit& fit) {
  return detail::print_result(out, to_table(fit), fit.warnings);
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/magnitudes/detail/magnitude_fit_impl.hpp"
#endif
