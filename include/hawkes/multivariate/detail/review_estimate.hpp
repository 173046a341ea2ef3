// Warnings about the estimate of a linear model with many types.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/diagnostics/detail/review.hpp"
#include "hawkes/multivariate/detail/maxima.hpp"
#include "hawkes/multivariate/detail/radius.hpp"
#include "hawkes/multivariate/detail/review.hpp"
#include "hawkes/numeric/detail/normal.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

/// A weight cannot be negative, so noise only ever adds to it, and over K² pairs that adds up. This takes the lesser of
/// two measures of it: the radius of the weights that noise would give on average, and the fall in the radius without
/// the weights that are within three standard errors of 0. `at` has its whole curvature. A `screened` layout lacks the
/// pairs on which noise gave nothing, so the others' own weights stand for the average.
inline double radius_from_noise(const TypedEngine& engine, const TypedExpansion& at, double radius, double l1,
                                bool screened) {
  const TypedLayout& layout = engine.layout();
  Vector clear = at.values;
  Vector noise(layout.size());
  // The weights of a flexible kernel move together.
  const Vector along = engine.roughness ? engine.roughness->common : Vector{1};
  layout.each_pair([&](Index /*source*/, Index k, std::size_t first) {
    const Square& curvature = at.shares[k].curvature;
    for (std::size_t position = first; position < first + layout.terms && first < layout.border();
         position += along.size()) {
      // That of this weight alone, once the target's background has adjusted.
      const std::size_t a = position - layout.first[k];
      double information = 0;
      for (std::size_t s = 0; s < along.size(); ++s)
        information += along[s] * dot(curvature.row(a + s, a + along.size()).subspan(a), along);
      if (!layout.tied_backgrounds)
        information -= std::pow(dot(curvature.row(0, a + along.size()).subspan(a), along), 2) / curvature(0, 0);
      const double sd = information > 1e-100 ? 1 / std::sqrt(information) : 0;
      const double weight = std::accumulate(&at.values[position], &at.values[position] + along.size(), 0.0);
      if (sd > 0 && weight > 3 * sd) continue;
      std::fill_n(&clear[position], along.size(), 0.0);
      // The mean of a normal estimate that the penalty shrinks, and that is then cut off at 0.
      const double z = l1 * sd;
      const double mean = sd * (std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi) - z * normal_cdf(-z));
      noise[position] = sd > 0 && !screened ? std::max(0.0, mean) : weight;
    }
  });
  const Vector fertility = mean_fertility(engine, at.values);
  return std::min(radius_in(engine, noise, fertility), radius - radius_in(engine, clear, fertility));
}

inline void warn_if_overfit(std::vector<Warning>& warnings, double noise, double radius, double weights, double l1) {
  if (noise < 0.1 || noise < radius / 4) return;
  warn(warnings, "overfit",
       {"noise alone would give about ", format_number(noise, 2), " of the spectral radius of ",
        format_number(radius, 3), ", as there are too few events for ", weights, " weights; ",
        l1 > 0 ? "raise --l1" : "give --l1 auto"});
}

/// Warnings about the data alone.
inline std::vector<Warning> review_typed_data(const TypedData& data) {
  const bool pooled = data.recipe.linear.spatial || data.recipe.shaped();
  std::vector<Warning> warnings = pooled ? review_data(data.pooled()) : review_window(data.events);
  std::vector<std::string> rare;
  for (std::size_t k = 0; k < data.types.size(); ++k) {
    if (data.is_rare(k) && !data.events.members[k].empty()) rare.push_back(in_quotes(data.events.names[k]));
  }
  if (!rare.empty())
    warn(warnings, "few-events",
         {"a fit leaves the background flat for ", join_some(rare), ", with fewer than 5 events for each of its ",
          data.recipe.shapes.size(), " shapes; --tie backgrounds gives all types one"});
  const auto has_events = [&](const std::string& name) { return ranges::count(data.given.types().names, name) > 0; };
  const auto& pairs = data.recipe.structure().pairs;
  if (pairs && !pairs->empty() &&
      ranges::none_of(*pairs, [&](const TypePair& pair) { return has_events(pair.source) && has_events(pair.target); }))
    warn(warnings, "unmatched-pairs",
         {"no listed pair has events at both ends; the first is from ", in_quotes((*pairs)[0].source), " to ",
          in_quotes((*pairs)[0].target), ", and the events have ", join_some(data.given.types().names)});
  return warnings;
}

/// Those, and the ones about values with this log-likelihood and this many weights that are not 0. The term with the
/// most children stands for the kernel.
inline std::vector<Warning> review_typed_values(const TypedEngine& engine, Values values, double log_likelihood,
                                                double weights, std::optional<double> radius = {}) {
  const TypedRecipe& recipe = engine.recipe();
  const TypedLayout& layout = engine.layout();
  Vector children;
  for (std::size_t s = 0; s < layout.terms; ++s) children.push_back(engine.children(values, s) + 1e-100);
  const auto heaviest = static_cast<std::size_t>(ranges::max_element(children) - children.begin());
  LagFamily family = recipe.flexible() ? LagFamily() : recipe.family(heaviest);
  if (recipe.flexible()) family.at = [&](Values /*none*/) { return spline_distribution(pair_basis(recipe), children); };
  const Vector kernel =
      pick(layout.kernel(values),
           Positions(recipe.terms[heaviest].data(), recipe.terms[heaviest].data() + family.parameters.size()));
  for (std::size_t p = 0; p < kernel.size(); ++p) family.parameters[p] = recipe.kernel[recipe.terms[heaviest][p]];
  // The gain is counted from the model's own backgrounds, and the other terms' parameters are paid for as weights are.
  if (engine.events().scored > 0 && (recipe.shaped() || recipe.linear.spatial || layout.tied_backgrounds))
    log_likelihood += poisson_log_likelihood(engine.events()) - backgrounds_alone(engine).second;
  std::vector<Warning> warnings = review_typed_data(engine.data());
  for (Warning& warning : review_types(engine.data().given, engine.events(), family, kernel, log_likelihood,
                                       weights + static_cast<double>(recipe.kernel.size() - kernel.size()))) {
    if (!has_warning(warnings, warning.code)) warnings.push_back(std::move(warning));
  }
  warn_if_explosive(warnings, radius ? *radius : radius_in(engine, values, mean_fertility(engine, values)));
  return warnings;
}

}  // namespace hawkes::detail
