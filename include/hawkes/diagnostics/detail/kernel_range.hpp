// Whether a fitted kernel lies within the lags and the distances that the events can show.
#pragma once

#include <cstddef>
#include <numeric>
#include <string>
#include <vector>

#include "hawkes/diagnostics/detail/subject.hpp"

namespace hawkes::detail {

/// Finds a tapered tail that outlasts the window, or a power law that is far quicker than the window and yet puts most
/// children after it. Where lags fall more slowly than 1 / lag, its shape runs to 0 and its ratio to infinity.
inline void review_tail(const Subject::Term& term, double window, std::vector<Warning>& warnings) {
  if (term.family == nullptr || !(term.weight > 0)) return;
  const LagFamily& family = *term.family;
  const Vector& values = term.values;
  if (family.cutoff && values[*family.cutoff] > window && term.lags.cdf(window) < 0.75)
    warn(warnings, "endless-tail",
         {family.parameters[*family.cutoff].name, " is ", format_number(values[*family.cutoff], 3),
          ", beyond the window of ", format_number(window, 3),
          ", so the branching ratio counts many children that could not have been seen; ",
          "hold it at a known value, or give it a prior"},
         {{"method", "mode"}});
  if (!family.power_law || !(values[0] < window / 30 && term.lags.cdf(window) < 0.5) ||
      has_warning(warnings, "endless-tail"))
    return;
  warn(warnings, "endless-tail",
       {"the power law's time_shape is ", format_number(values[1], 3),
        ", so most of its children would come after the window and the branching ratio means little; Omori's "
        "exponent is near 1 or below it, which needs a taper"},
       {{"temporal", "tapered-omori"}});
}

/// Where events cluster only in time, a spatial kernel widens until it is flat over the region, and the branching ratio
/// grows to make up for the children that fall outside. Such a kernel puts most children further from their parent than
/// two unrelated events lie apart. It also has no dense core, which tells it from a kernel with a heavy tail.
inline void review_spatial_clustering(const Subject& subject, std::vector<Warning>& warnings) {
  if (subject.places == nullptr || !(subject.places->hull_area > 0)) return;
  const std::vector<Index> sample = sample_scored(subject.catalogue, 4096);
  double apart = 0;  // the mean squared distance between two events
  for (const Vector& column : {gather(subject.catalogue.x, sample), gather(subject.catalogue.y, sample)}) {
    const double mean = Spread(column).mean;
    for (const double value : column) apart += 2 * (value - mean) * (value - mean) / static_cast<double>(column.size());
  }
  std::vector<std::size_t> flat;
  for (std::size_t t = 0; t < subject.terms.size() && apart > 0; ++t) {
    const Distribution& squared = subject.terms[t].squared_distances;
    const double near = squared.cdf(apart);
    if (subject.terms[t].weight > 0 && near < 0.5 && squared.cdf(apart / 16) <= near / 8) flat.push_back(t);
  }
  if (flat.empty()) return;
  const Vector masses = subject.masses();
  const double children = std::accumulate(masses.begin() + 1, masses.end(), 0.0);
  double spread_out = 0;
  for (const std::size_t t : flat) spread_out += masses[1 + t];
  if (!(spread_out > 0.03 * children)) return;
  const bool all = spread_out > 0.97 * children;
  warn(warnings, "no-spatial-clustering",
       {all ? "the events cluster in time but not in space: the spatial kernel"
            : concat({"term ", flat[0] + 1, " clusters in time but not in space: its spatial kernel"}),
        " is wider than the region, so its scale means little, and the branching ratio counts children that would fall "
        "outside"},
       all ? Remedy{{"spatial", "none"}} : Remedy{});
}

/// Compares a flexible kernel, in time or `in_space`, with the end of its knots and with the precision of the events.
inline void review_flexible_kernel(const Distribution& kernel, bool in_space, const Setting& setting,
                                   const Precision& stated, std::vector<Warning>& warnings) {
  const Vector& knots = in_space ? setting.knots.distances : setting.knots.lags;
  const auto mass_to = [&](double at) { return kernel.cdf(in_space ? at * at : at); };
  const char* const axis = in_space ? "distance" : "lag";
  if (const double late = 1 - mass_to(0.8 * knots.back()); setting.cut_short[in_space ? 1 : 0] && late > 0.01)
    warn(warnings, "short-range",
         {"the flexible kernel ends at a ", axis, " of ", format_number(knots.back(), 3),
          ", as far as the data and a linear cost allow, but ", format_fixed(100 * late, 0),
          "% of it lies in the last fifth of that",
          "; the branching ratio leaves out whatever lies beyond, which a second term with a formula can take",
          ", unless it stands for a map or a trend that the background lacks"});
  const double precision = in_space ? stated.place : stated.time;
  if (precision > 0 && mass_to(precision) > 0.15)
    warn(warnings, "below-precision",
         {format_fixed(100 * mass_to(precision), 0), "% of the flexible kernel lies within the stated precision of ",
          precision, " in ", axis, ", where its shape is not known; repeated rows look like excitation there"});
  else if (mass_to(knots[2]) > 0.6)
    warn(warnings, "below-precision",
         {format_fixed(100 * mass_to(knots[2]), 0), "% of the flexible kernel lies within a ", axis, " of ",
          format_number(knots[2], 3), ", and the data's steps allow no narrower shape",
          ", so its quantiles may be too high and their errors too small"});
}

}  // namespace hawkes::detail
