// Warnings about the events and the estimate of a linear model with many types.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "hawkes/diagnostics/detail/linear/data.hpp"
#include "hawkes/diagnostics/detail/review.hpp"
#include "hawkes/multivariate/detail/overfit.hpp"
#include "hawkes/multivariate/detail/subject.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

/// Warnings about the data alone.
inline std::vector<Warning> review_typed_data(const TypedData& data) {
  const bool pooled = data.recipe.linear.spatial || data.recipe.shaped();
  std::vector<Warning> warnings = pooled ? review_data(data.pooled()) : review_window(data.events);
  if (!pooled && data.options.area) warn_of_unused_area(warnings, *data.options.area);
  std::vector<std::string> rare;
  for (std::size_t k = 0; k < data.types.size(); ++k) {
    if (data.is_rare(k) && !data.events.members[k].empty()) rare.push_back(in_quotes(data.events.names[k]));
  }
  if (!rare.empty())
    warn(warnings, "few-events",
         {"a fit leaves the background flat for ", join_some(rare), ", with fewer than 5 events for each of its ",
          data.recipe.shapes.size(), " shapes; the types can share one shape"},
         {{"tie", "shapes"}});
  const auto has_events = [&](const std::string& name) { return ranges::count(data.given.types().names, name) > 0; };
  const auto& pairs = data.recipe.structure().pairs;
  if (pairs && !pairs->empty() &&
      ranges::none_of(*pairs, [&](const TypePair& pair) { return has_events(pair.source) && has_events(pair.target); }))
    warn(warnings, "unmatched-pairs",
         {"no listed pair has events at both ends; the first is from ", in_quotes((*pairs)[0].source), " to ",
          in_quotes((*pairs)[0].target), ", and the events have ", join_some(data.given.types().names)});
  return warnings;
}

/// Those, and the ones about an estimate. The arguments are those of TypedSubject.
inline std::vector<Warning> review_typed_values(const TypedEngine& engine, Values values, double log_likelihood,
                                                double weights, std::optional<double> radius = {},
                                                const Positions& ruled_out = {}) {
  std::vector<Warning> warnings = review_typed_data(engine.data());
  review_estimate(TypedSubject(engine, values, log_likelihood, weights, radius, ruled_out), warnings);
  return warnings;
}

}  // namespace hawkes::detail
