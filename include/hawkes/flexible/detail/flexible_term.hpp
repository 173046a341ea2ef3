// A recipe's flexible term at given values: its kernels as distributions, its quantiles and its penalties.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <string>
#include <vector>

#include "hawkes/engine/detail/recipe.hpp"
#include "hawkes/flexible/detail/shape.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// The positions of its slopes among the model's parameters.
inline Positions slope_positions(const Recipe& recipe) {
  const TriggerKind& kind = recipe.triggers[recipe.flexible_term];
  const Positions& shape = recipe.map.triggers[recipe.flexible_term].shape;
  const auto in_time = static_cast<std::ptrdiff_t>(kind.lags.parameters.size());
  const auto in_space = static_cast<std::ptrdiff_t>(kind.space_parameters.size());
  return {shape.begin() + (kind.flexible_lags ? 0 : in_time),
          shape.begin() + in_time + (kind.space_profiles > 0 ? in_space : 0)};
}

inline Bases bases_of(const Recipe& recipe) {
  if (recipe.lacks_knots())
    fail({"this model's flexible kernel has no knots, since it has seen no events; use a Fitted, or a saved model"});
  return Bases(recipe.setting.knots);
}

inline Distribution flexible_marginal(const Recipe& recipe, Values values, bool in_space) {
  const Bases bases = bases_of(recipe);
  const FlexibleShape shape(bases, pick(values, slope_positions(recipe)));
  if (!in_space || !bases.both()) return spline_distribution(in_space ? bases.distances : bases.lags, shape.inner);
  Vector shares(bases.outer_size());
  for (std::size_t c = 0; c < shape.shares.size(); ++c) shares[c / shape.inner.size()] += shape.shares[c];
  return spline_distribution(bases.distances, shares);
}

inline List<Clusters::Kernel> flexible_kernels(const Recipe& recipe, Values values) {
  const std::size_t term = recipe.flexible_term;
  if (recipe.triggers[term].space_profiles < 2)
    return {{recipe.lags(values, term), recipe.squared_distances(values, term)}};
  const Bases bases = bases_of(recipe);
  const FlexibleShape shape(bases, pick(values, slope_positions(recipe)));
  List<Clusters::Kernel> kernels;
  for (std::size_t m = 0; m < bases.profiles(); ++m) {
    const Vector own = shape.inner_of(m);
    const double share = std::accumulate(own.begin(), own.end(), 0.0);
    kernels.push_back({spline_distribution(bases.lags, share > 0 ? own : shape.inner),
                       spline_distribution(bases.distances, shape.outer[m]), std::string(profile_names[m]), term,
                       share});
  }
  return kernels;
}

inline void derive_quantiles(const Recipe& recipe, Values values, Parameters& derived) {
  const TriggerKind& kind = recipe.triggers[recipe.flexible_term];
  for (const bool in_space : {false, true}) {
    if (in_space ? kind.space_profiles == 0 : !kind.flexible_lags) continue;
    const Distribution own = flexible_marginal(recipe, values, in_space);
    for (const int percent : {10, 50, 90}) {
      const double found = own.quantile(percent / 100.0);
      derived.set(concat({in_space ? "distance_q" : "lag_q", percent}), in_space ? std::sqrt(found) : found);
    }
  }
  if (kind.space_profiles < 2) return;
  for (const Clusters::Kernel& kernel : flexible_kernels(recipe, values))
    derived.set("distance_q50_" + kernel.label, std::sqrt(kernel.squared_distance.quantile(0.5)));
}

using LinearForm = std::vector<Penalty::Term>;

inline LinearForm weighted_forms(LinearForm first, double by, const LinearForm& second, double second_by) {
  for (Penalty::Term& term : first) term.factor *= by;
  for (const Penalty::Term& term : second) first.push_back({term.parameter, second_by * term.factor});
  return first;
}

/// The change between two neighbouring forms that is 0 where they stand in the ratio of `first_size` to `second_size`.
inline LinearForm form_difference(const LinearForm& first, double first_size, const LinearForm& second,
                                  double second_size) {
  const double ratio = std::sqrt(first_size / second_size);
  return weighted_forms(second, ratio, first, -1 / ratio);
}

/// Second differences of the logarithm of the density, on a logarithmic axis, so that a power law has none. Each is in
/// units of its own knots, which lets the curve bend faster where those are close. The slopes are those from `own` on.
inline std::vector<LinearForm> spline_bends(const SplineBasis& basis, const std::size_t* own) {
  const auto width = [&](std::size_t k) { return std::log(basis.centre(k + 1) / basis.centre(k)); };
  std::vector<LinearForm> all;
  for (std::size_t k = 0; k + 2 < basis.size(); ++k)
    all.push_back(form_difference({{own[k], 1}}, width(k), {{own[k + 1], 1}}, width(k + 1)));
  return all;
}

/// Changes in those, of which a gamma density has none, nor a power of the distance times a Gaussian. A penalty on the
/// bends themselves would pull an exponential's tail up towards a power law.
inline std::vector<LinearForm> spline_twists(const SplineBasis& basis, const std::size_t* own) {
  const std::vector<LinearForm> bent = spline_bends(basis, own);
  const auto power = [&](std::size_t k) { return std::pow(basis.centre(k), basis.planar() ? 2 : 1); };
  // The bend of a curve whose logarithm is that power.
  const auto size = [&](std::size_t k) {
    return bent[k][0].factor * (power(k + 2) - power(k + 1)) + bent[k][1].factor * (power(k + 1) - power(k));
  };
  std::vector<LinearForm> all;
  for (std::size_t k = 0; k + 1 < bent.size(); ++k)
    all.push_back(form_difference(bent[k], size(k), bent[k + 1], size(k + 1)));
  return all;
}

inline std::vector<Penalty> flexible_penalties(const Recipe& recipe) {
  // A bump twists by ten times this or more, which so little freedom allows.
  constexpr double twist = 0.02;
  constexpr double bend = 0.05;
  constexpr double freedom = 2;
  const Bases bases = bases_of(recipe);
  const Positions slopes = slope_positions(recipe);
  // The slopes' own priors are wide. They keep a curve that has fallen out of sight from falling for ever faster.
  std::vector<Penalty> all{{"slopes", {}, 4}, {"slopes by lag", {}, 1}};
  const auto add_axis = [&](const char* name, const SplineBasis& basis, const std::size_t* own) {
    all.push_back({name, spline_twists(basis, own), twist, freedom});
    for (std::size_t k = 0; k + 1 < basis.size(); ++k) all[0].forms.push_back({{own[k], 1}});
  };
  if (bases.lags) add_axis("time_roughness", *bases.lags, slopes.data());
  if (!bases.distances) return all;
  const std::size_t count = bases.distances->size() - 1;
  const std::size_t* const middle = slopes.data() + slopes.size() - (bases.profiles() + 1) / 2 * count;
  add_axis("space_roughness", *bases.distances, middle);
  if (bases.profiles() == 1) return all;
  all.push_back({"lag_dependence", {}, bend, freedom});
  for (const std::size_t* own : {middle - count, middle + count}) {
    const std::array each{spline_bends(*bases.distances, own), spline_bends(*bases.distances, middle)};
    for (std::size_t k = 0; k + 1 < count; ++k)
      all.back().forms.push_back(weighted_forms(each[0][k], 1, each[1][k], -1));
    for (std::size_t k = 0; k < count; ++k) all[1].forms.push_back({{own[k], 1}, {middle[k], -1}});
  }
  return all;
}

}  // namespace hawkes::detail
