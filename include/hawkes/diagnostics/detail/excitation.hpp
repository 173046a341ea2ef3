// Whether the events need a trigger at all, and whether they need each of its terms.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <string>
#include <vector>

#include "hawkes/diagnostics/detail/subject.hpp"
#include "hawkes/diagnostics/detail/trend.hpp"
#include "hawkes/numeric/detail/function.hpp"

namespace hawkes::detail {

inline constexpr const char* slow_kernel_note =
    "; a kernel this long beside the window may be fitting a trend, with any branching ratio at all";

/// What a part of a model must gain in log-likelihood. Its parameters are charged as BIC does. The further weights of a
/// model with types are charged as AIC does, with room for noise, since BIC would deny any large network.
inline double price_of(std::size_t parameters, const Catalogue& catalogue, double further_weights = 0) {
  return 0.5 * static_cast<double>(parameters) * std::log(static_cast<double>(catalogue.scored) + 1) + further_weights +
         std::sqrt(further_weights);
}

/// Whether the trigger gains less than it is charged.
inline bool is_noise(const Subject& subject, const Evidence& evidence) {
  return evidence.log_likelihood - evidence.without_trigger <
         price_of(subject.charged, subject.catalogue, subject.further_weights) +
             LagShape::of(subject.lags).chance_gain();
}

/// Warns unless the trigger is clearly needed, and returns whether it is.
inline bool review_excitation(const Subject& subject, const Evidence& evidence, std::vector<Warning>& warnings) {
  if (!subject.has_trigger) return false;
  const Catalogue& catalogue = subject.catalogue;
  const bool slow = subject.total_weight() > 0 && LagShape::of(subject.lags).is_slow(catalogue.mean_window());
  if (catalogue.scored == 0 || is_noise(subject, evidence)) {
    warn(warnings, "no-excitation",
         {"the events show no clear self-excitation", subject.smoothed ? " beyond what the smoother absorbs" : "",
          ": the background alone is within ",
          format_fixed(std::max(evidence.log_likelihood - evidence.without_trigger, 0.0), 1),
          " of this log-likelihood, so the trigger's parameters mean little", slow ? slow_kernel_note : ""});
    return false;
  }
  if (!slow) return true;
  // Each type's trend has three parameters. The trigger must beat the trends by more than noise, and pay for any
  // weights beyond their number.
  const double lead = evidence.log_likelihood - evidence.steady - trend_gain(catalogue);
  const auto trends = static_cast<double>(std::max<std::size_t>(1, subject.types.size()));
  if (lead > 3 + std::max(0.0, 1 + subject.further_weights - 3 * trends)) return true;
  warn(warnings, "no-excitation",
       {"the events show no clear self-excitation: a background with a slow trend ",
        lead > 0 ? concat({"is within ", format_fixed(lead, 1), " of"}) : "beats", " this log-likelihood",
        slow_kernel_note});
  if (!subject.setting.trend && !subject.follows_trend)
    warn(warnings, "confounded", {"a trend that the model lacks explains what it calls excitation"},
         subject.remedy_for({"trend", "true"}));
  return false;
}

/// Returns what a term gains in log-likelihood over the other terms alone. It may return any lower bound that exceeds
/// the price.
using TermGain = Function<double(std::size_t term, double price)>;

/// Names the one term that falls furthest short of its price. A slow one must also beat a trend, whose gain the other
/// terms' clusters inflate by 1 / (1 - ratio)². `masses` are those of the subject.
inline void review_terms(const Subject& subject, const Vector& masses, const TermGain& gain_of,
                         std::vector<Warning>& warnings) {
  const Catalogue& catalogue = subject.catalogue;
  double worst = 0;
  std::string message;
  for (std::size_t t = 0; t < subject.terms.size(); ++t) {
    const Subject::Term& term = subject.terms[t];
    if (term.weight == 0 && !term.vanished) continue;
    const LagShape lags = LagShape::of(term.lags);
    const bool slow = lags.is_slow(catalogue.mean_window());
    const double unclustered = (masses[0] + masses[1 + t]) / std::accumulate(masses.begin(), masses.end(), 0.0);
    const double price = std::max(price_of(term.charged, catalogue, term.further_weights) + lags.chance_gain(),
                                  slow ? 3 + unclustered * unclustered * trend_gain(catalogue) : 0);
    const double gain = gain_of(t, price);
    // A slow term is the one to name, since it can move the total most.
    const double shortfall = (price - gain) * (slow ? 1e6 : 1);
    if (!(shortfall > worst)) continue;
    worst = shortfall;
    message = concat({"term ", t + 1, " of the trigger is not clearly needed: the others alone are within ",
                      format_fixed(std::max(0.0, gain), 1),
                      " of this log-likelihood, so its parameters and its share mean little; try fewer terms",
                      slow ? slow_kernel_note : ""});
  }
  if (worst > 0) warn(warnings, "weak-term", {message});
}

}  // namespace hawkes::detail
