// The checks of an estimate, which are the same for every family.
#pragma once

#include <algorithm>
#include <vector>

#include "hawkes/diagnostics/detail/confounding.hpp"
#include "hawkes/diagnostics/detail/edge_effect.hpp"
#include "hawkes/diagnostics/detail/excitation.hpp"
#include "hawkes/diagnostics/detail/kernel_range.hpp"
#include "hawkes/diagnostics/detail/recording.hpp"

namespace hawkes::detail {

/// Counts only the offspring that the model can see: those inside its boundary and, where the kernel or one of its
/// terms may be fitting a trend, those that would come within a window.
inline void review_growth(const Subject& subject, bool excited, std::vector<Warning>& warnings) {
  const Growth growth = subject.growth();
  if (!(growth.ratio >= 1)) return;
  const bool needed = excited && !has_warning(warnings, "weak-term");
  const double in_time = needed ? growth.ratio : subject.growth_within(subject.catalogue.mean_window(), growth.ratio);
  if (!(in_time >= 1)) return;
  const double inside = subject.setting.boundary ? share_inside(subject.clusters(), subject.catalogue) : 1;
  if (!(in_time * inside >= 1)) return;
  warn(warnings, "explosive",
       {growth.name, " is ", format_number(growth.ratio, 4),
        inside < 0.9995 ? concat({", and ", format_number(growth.ratio * inside, 4), " inside the boundary"}) : "",
        ", not below 1: the process is explosive, and describes a finite horizon only"});
}

/// The median lag of the fastest term that counts for something.
inline double fastest_lag(const Subject& subject) {
  const double total = subject.total_weight();
  double fastest = infinity;
  for (const Subject::Term& term : subject.terms) {
    if (term.weight >= 0.03 * total) fastest = std::min(fastest, term.lags.quantile(0.5));
  }
  return fastest;
}

/// Adds the warnings about an estimate. Most checks ask what the trigger means, so they run only if it is clearly
/// needed.
inline void review_estimate(const Subject& subject, std::vector<Warning>& warnings) {
  const Evidence evidence = subject.evidence();
  const bool excited = review_excitation(subject, evidence, warnings);
  subject.review_own_parts(evidence, excited, warnings);
  warn_if_coarse(warnings, subject.events, subject.time_step, excited ? fastest_lag(subject) : infinity);
  if (excited) {
    warn_if_below_precision(warnings, subject.events.precision(), subject.catalogue.scored, subject.scales,
                            subject.scale_values);
    review_spatial_clustering(subject, warnings);
  }
  review_growth(subject, excited, warnings);
  if (!excited) return;
  for (const Subject::Term& term : subject.terms) review_tail(term, subject.catalogue.mean_window(), warnings);
  const Clusters clusters = subject.timed || subject.places != nullptr ? subject.clusters() : Clusters{};
  ConfoundingReview(subject, clusters).run(warnings);
  review_edges(subject, clusters, warnings);
}

}  // namespace hawkes::detail
