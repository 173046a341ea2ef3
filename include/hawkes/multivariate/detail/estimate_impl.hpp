// The definitions behind multivariate/estimate.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/active_set.hpp"
#include "hawkes/multivariate/detail/given_starts.hpp"
#include "hawkes/multivariate/detail/review_estimate.hpp"
#include "hawkes/multivariate/detail/term_order.hpp"
#include "hawkes/multivariate/detail/typed_estimates.hpp"
#include "hawkes/multivariate/detail/typed_intervals.hpp"
#include "hawkes/multivariate/estimate.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

/// From the maximum that a search found to the result.
class TypedConclusion {
 public:
  /// `kernel_held` is for a kernel that the options leave free and the search did not.
  TypedConclusion(TypedEngine engine, const MultivariateFitOptions& options, TypedMaxima found, bool screened,
                  bool kernel_held)
      : engine_(std::move(engine)),
        recipe_(engine_.recipe()),
        layout_(engine_.layout()),
        options_(options),
        found_(std::move(found)),
        screened_(screened),
        kernel_held_(kernel_held) {}

  /// `picked_by` is the penalty that picked the pairs of a refit, or 0.
  MultivariateFit run(std::string method, double picked_by) && {
    TypedSearch search(engine_, options_);
    drop_traces(search);
    order_terms(search);
    const Vector& values = found_.best.values;
    const ArrowModel model(engine_, found_.best, options_.l1, search.fixed());
    const ArrowModel::Errors errors = model.standard_errors();
    fit_.method = std::move(method);
    fit_.status = found_.status;
    add_criteria(model);
    fit_.spectral_radius = radius_in(engine_, values, mean_fertility(engine_, values));
    fit_.iterations = found_.path.size() - 1;
    fit_.path = found_.path;
    fit_.evaluations = found_.evaluations;
    fit_.l1 = options_.l1 + picked_by;
    fit_.refitted = picked_by > 0;
    if (engine_.roughness) fit_.roughness = engine_.roughness->step;
    options_.l1 > 0 && fit_.status != FitStatus::cancelled ? refit(model) : add_edges(model, layout_, values, errors);
    review(search.fixed());
    TypedEstimates(engine_, found_, model, errors).add_to(fit_);
    warn_if_unfinished(fit_.warnings, fit_.status, fit_.iterations);
    return std::move(fit_);
  }

 private:
  /// Weights that are tied, by a group or by the roughness, may near 0 without reaching it.
  void drop_traces(TypedSearch& search) {
    Vector values = found_.best.values;
    const auto drop = [&](std::size_t position, std::size_t count) {
      if (dot(Values(values).subspan(position, count), Values(found_.best.exposures).subspan(position)) < 1e-2)
        std::fill_n(&values[position], count, 0.0);
    };
    layout_.each_pair([&](Index /*source*/, Index /*target*/, std::size_t position) {
      if (engine_.roughness) drop(position, layout_.terms);
    });
    for (const std::size_t a : search.free()) {
      if (layout_.slots[a].role == TypedLayout::Role::weight) drop(a, 1);
    }
    values = search.with_fixed(std::move(values));
    if (values != found_.best.values) found_.best = search.expand(std::move(values), false);
  }

  void order_terms(TypedSearch& search) {
    std::vector<bool> fixed = engine_.silenced_weights();
    fixed.resize(layout_.size());
    for (std::size_t a = 0; a < fixed.size(); ++a) fixed[a] = fixed[a] || search.fixed().has(a);
    const Positions from = reorder_typed_terms(recipe_, layout_, found_.best.values, fixed);
    if (!from.empty() || kernel_held_)
      found_.best = search.expand(from.empty() ? found_.best.values : pick(found_.best.values, from), false);
  }

  void add_criteria(const ArrowModel& model) {
    double count = 0;
    for (std::size_t a = 0; a < layout_.size(); ++a) {
      if (!model.is_free(a)) continue;
      ++count;
      weights_ += layout_.slots[a].role == TypedLayout::Role::weight ? 1 : 0;
    }
    if (engine_.roughness) {
      List<TargetShare> parts;
      for (std::size_t k = 0; k < layout_.types(); ++k)
        parts.push_back({0, Vector(layout_.own_size(k)), Square(layout_.own_size(k))});
      engine_.roughness->add(layout_, found_.best.values, parts);
      const double taken = std::min(model.shrinkage(parts), weights_);
      count -= taken, weights_ -= taken;
    }
    fit_.log_likelihood = found_.best.value;
    fit_.aic = 2 * count - 2 * fit_.log_likelihood;
    fit_.bic = count * std::log(static_cast<double>(engine_.events().scored)) - 2 * fit_.log_likelihood;
  }

  /// With no penalty, on the pairs that survive it.
  void refit(const ArrowModel& model) {
    const Vector& values = found_.best.values;
    MultivariateFitOptions options = kernel_held_ ? holding(recipe_, options_, layout_.kernel(values)) : options_;
    options.max_iterations = 50;
    const TypedMaxima found = refit_pairs(engine_, options, values, [&](std::size_t a) { return model.has_weight(a); });
    if (found.status == FitStatus::cancelled) fit_.status = FitStatus::cancelled;
    const TypedEngine kept(engine_.shared_data(), found.layout);
    const TypedSearch search(kept, options);
    add_edges(model, kept.layout(), found.best.values,
              ArrowModel(kept, found.best, 0, search.fixed()).standard_errors());
  }

  void add_edges(const ArrowModel& model, const TypedLayout& refitted, Values values,
                 const ArrowModel::Errors& errors) {
    const double clear = clear_errors(layout_.types());
    refitted.each_pair([&](Index j, Index k, std::size_t position) {
      const std::size_t own = layout_.find(j, k).value();
      const double weight = layout_.total(found_.best.values, own);
      const double again = refitted.total(values, position);
      if (model.has_weight(own))
        fit_.edges.push_back({j, k, weight, again, errors.totals[position], again > clear * errors.totals[position]});
    });
    ranges::stable_sort(fit_.edges, std::greater{}, &EdgeEstimate::weight);
  }

  /// Weights that are too small predict best with a kernel that is too sharp, by about as much.
  void review_shrinkage() {
    const auto is_free = [&](const Parameter& parameter) { return !options_.fixed.contains(parameter.name); };
    double shrunk = 0;
    double whole = 0;
    for (const EdgeEstimate& edge : fit_.edges) {
      if (edge.clear) shrunk += edge.weight, whole += edge.refitted;
    }
    if (shrunk < 0.9 * whole && ranges::any_of(recipe_.kernel, is_free))
      warn(fit_.warnings, "shrunk-kernel",
           {"the penalty takes ", format_fixed(100 * (1 - shrunk / whole), 0),
            "% off the clear weights, and may shorten the kernel by as much, which its standard errors leave out; "
            "a refit estimates it from the pairs that survive"},
           {{"refit", "true"}});
  }

  void review(const FixedValues& fixed) {
    const Values kernel = layout_.kernel(found_.best.values);
    const auto& listed = recipe_.structure().pairs;
    const double pairs =
        listed ? static_cast<double>(listed->size()) : std::pow(static_cast<double>(layout_.types()), 2);
    Positions ruled_out;
    for (std::size_t s = 0; s < layout_.terms; ++s) {
      if (fixed.rules_out(layout_, s)) ruled_out.push_back(s);
    }
    append(fit_.warnings, review_typed_values(engine_, found_.best.values, fit_.log_likelihood, weights_,
                                              fit_.spectral_radius, ruled_out));
    // With one pair there is no sum over pairs, and `no-excitation` or `weak-term` says whether a weight is noise.
    if (pairs > 1)
      warn_if_overfit(fit_.warnings,
                      radius_from_noise(engine_, found_.best, fixed, fit_.spectral_radius, options_.l1, screened_),
                      fit_.spectral_radius, pairs * static_cast<double>(layout_.terms), fit_.l1);
    // Each is a count over the source's events, and so of any size.
    const auto scant = ranges::find_if(fit_.edges, [&](const EdgeEstimate& edge) {
      return engine_.data().types[edge.source].sources.size < 5 && !edge.clear && edge.weight > 0.5;
    });
    if (scant != fit_.edges.end() && layout_.types() > 1)
      warn(fit_.warnings, "few-events",
           {"the weight of ", format_number(scant->weight, 3), " from ",
            in_quotes(engine_.events().names[scant->source]), " rests on only ",
            engine_.data().types[scant->source].sources.size,
            " of its events; leave such types out, or penalise the weights"},
           {{"l1", "auto"}});
    if (kernel_held_)
      warn(fit_.warnings, "held-kernel",
           {"estimated under the penalty, the kernel predicts worse, by its bias or by chance coincidences, so it is "
            "held at a "
            "first estimate that is less precise than its standard errors say; a refit estimates it from the pairs "
            "that survive"},
           {{"refit", "true"}});
    if (!kernel_held_ && !fit_.refitted && fit_.l1 > 0) review_shrinkage();
    for (const TypedMaxima::Other& other : found_.others) {
      fit_.rivals.push_back({named_values(recipe_.kernel, other.kernel), other.log_likelihood});
      warn_of_rivals(fit_.warnings, fit_.rivals.back(), found_.path.back() - other.objective,
                     LagShape::of(recipe_.lags(other.kernel, 0)).discount_beside(LagShape::of(recipe_.lags(kernel, 0))),
                     names_of(recipe_.kernel));
    }
  }

  TypedEngine engine_;
  const TypedRecipe& recipe_;
  const TypedLayout& layout_;
  const MultivariateFitOptions& options_;
  TypedMaxima found_;
  bool screened_;
  bool kernel_held_;
  double weights_ = 0;  ///< The number that are estimated and not 0.
  MultivariateFit fit_;
};

inline void check_typed_fit(const TypedData& data, const MultivariateFitOptions& options, bool by_em) {
  const TypedRecipe& recipe = data.recipe;
  require_between("l1", options.l1, 0, 1e100);
  if (data.events.scored == 0) fail({"there is nothing to estimate from: no event lies in the window"});
  if (options.start) require_same_types(*options.start, data.events.names);
  if (by_em && (recipe.flexible() || !recipe.shapes.empty()))
    fail({"with types, EM takes no ", recipe.flexible() ? "flexible kernel" : "cycle, trend or covariate",
          "; use `method=ml`"});
  for (std::size_t s = 0; s < recipe.terms.size() && !recipe.flexible(); ++s) {
    const LagFamily& family = recipe.family(s);
    for (std::size_t p = 0; p < family.parameters.size(); ++p) {
      const std::string& name = recipe.kernel[recipe.terms[s][p]].name;
      if (family.jumps && family.is_scale(p) && !options.fixed.contains(name))
        fail({"with types, ", name, " must be fixed for a kernel with a jump, such as the uniform one"});
    }
  }
  if (recipe.shapes.empty()) return;
  for (const auto& part : data.pooled().terms()[0].parts)
    part->check_estimable(data.given, recipe.linear.map.all, options.fixed);
}

/// The search and its conclusion, with Wald intervals. The weights of the `silenced` terms are held at 0.
inline MultivariateFit maximise_types(const SharedData& data, MultivariateFitOptions options, bool by_em,
                                      const Positions& silenced = {}) {
  const std::string method = by_em ? "EM" : "maximum likelihood";
  ActiveSet active(data, options);
  std::optional<TypedMaxima> found = !by_em && active.is_worthwhile() ? active.run() : std::nullopt;
  const bool screened = found.has_value();
  TypedEngine engine(data, found ? found->layout : whole_layout(data->recipe, data->events.names));
  engine.silenced = silenced;
  if (data->recipe.flexible()) engine.roughness = choose_roughness(engine, options);
  if (options.choose_l1) options.l1 = screened ? active.l1 : choose_l1(engine, options);
  if (!found) found = search_types(engine, options, by_em);
  if (!(screened ? active.refit : options.refit) || !(options.l1 > 0) || found->status == FitStatus::cancelled)
    return TypedConclusion(engine, options, std::move(*found), screened, active.kernel_held).run(method, 0);
  const TypedSearch search(engine, options);
  found->best = engine.expand(std::move(found->best.values), {2, search.kernel_is_free()});
  const ArrowModel model(engine, found->best, options.l1, search.fixed());
  TypedMaxima again =
      refit_firm_pairs(engine, options, found->best.values, [&](std::size_t a) { return model.has_weight(a); });
  const double l1 = std::exchange(options.l1, 0.0);
  const TypedEngine kept = engine.over(again.layout->columns);
  return TypedConclusion(kept, options, std::move(again), true, false).run(method, l1);
}

/// As Likelihood::negligible. Beside a background with a shape or within a boundary, a slow or wide kernel that shows
/// no clear excitation fits only noise, and its weights could be of any size. Returns those terms, if any has a weight.
inline Positions negligible_terms(const SharedData& data, const MultivariateFitOptions& options,
                                  const MultivariateFit& fit) {
  const TypedRecipe& recipe = data->recipe;
  const std::optional<Boundary>& boundary = recipe.linear.setting.boundary;
  const auto is_weight = [](const Parameters::Entry& entry) {
    return entry.name.starts_with("shared_weight") || (entry.name.starts_with("weight_") && entry.value > 0);
  };
  if (!fit.converged() || fit.l1 > 0 || options.choose_l1 || recipe.flexible() ||
      !(boundary || recipe.linear.has_setting_factor()) || !has_warning(fit.warnings, "no-excitation") ||
      ranges::any_of(options.fixed, is_weight))
    return {};
  const TypedPoint point = point_of(recipe, fit.parameters);
  const TypedEngine engine(data, point.layout);
  const Values kernel = point.layout->kernel(point.values);
  Positions terms;
  double children = 0;
  for (std::size_t s = 0; s < recipe.terms.size(); ++s) {
    const bool wide = boundary && recipe.squared_distances(kernel, s).cdf(boundary->area()) < 0.9;
    if (!wide && !LagShape::of(recipe.lags(kernel, s)).is_slow(data->events.mean_window())) continue;
    terms.push_back(s);
    children += engine.children(point.values, s);
  }
  if (children == 0) return {};
  double weights = 0;
  for (std::size_t a = 0; a < point.values.size(); ++a)
    weights += point.layout->slots[a].role == TypedLayout::Role::weight && point.values[a] > 0 ? 1 : 0;
  const TypedSubject subject(engine, point.values, fit.log_likelihood, weights, fit.spectral_radius);
  return is_noise(subject, subject.evidence()) ? terms : Positions{};
}

/// The fit, made again if it has negligible terms, with their weights at 0.
inline MultivariateFit without_negligible(const SharedData& data, MultivariateFitOptions options, bool by_em) {
  MultivariateFit noisy = maximise_types(data, options, by_em);
  const Positions silenced = negligible_terms(data, options, noisy);
  if (silenced.empty()) return noisy;
  // With no weights left, there is no kernel to search for.
  if (silenced.size() == noisy.terms)
    options.start = noisy.parameters, options.initial = {}, options.also_own_starts = false;
  MultivariateFit fit = maximise_types(data, options, by_em, silenced);
  fit.evaluations += noisy.evaluations;
  warn(fit.warnings, "boundary",
       {"the weights of a slow or wide kernel are put at 0: above 0 the search found only a trend over the window or "
        "the region, worth ",
        format_fixed(std::max(0.0, noisy.log_likelihood - fit.log_likelihood), 1), " in log-likelihood"});
  return fit;
}

/// As Likelihood::unused_parameters, with values to hold them at: the kernels of terms whose weights are all fixed at
/// 0, and the shapes of backgrounds whose levels are.
inline Parameters unused_values(const SharedData& data, const MultivariateFitOptions& options) {
  const TypedRecipe& recipe = data->recipe;
  const auto is_zero = [](const Parameters::Entry& entry) { return entry.value == 0; };
  if (ranges::none_of(options.fixed, is_zero) || !names_every_pair(recipe, data->types.size())) return {};
  const TypedEngine engine(data, whole_layout(recipe, data->events.names));
  const TypedLayout& layout = engine.layout();
  const TypedSearch search(engine, options);
  const Vector values = search.guess(data->events.duration / static_cast<double>(data->events.scored));
  std::vector<bool> used(layout.size());
  for (std::size_t k = 0; k < layout.types(); ++k) {
    for (std::size_t b = 1; b < layout.background && values[layout.level(k)] > 0; ++b)
      used[layout.in_background(k, b)] = true;
  }
  bool any_term = false;
  for (std::size_t s = 0; s < layout.terms; ++s) any_term = any_term || !search.fixed().rules_out(layout, s);
  std::fill(used.begin() + signed_size(layout.first_kernel), used.end(), any_term);
  for (std::size_t s = 0; s < layout.terms && !recipe.flexible(); ++s) {
    if (!search.fixed().rules_out(layout, s)) continue;
    for (std::size_t n = 0; n < recipe.linear.map.triggers[s].own; ++n)
      used[layout.first_kernel + recipe.terms[s][n]] = false;
  }
  const std::vector<Parameter> parameters = parameters_in(recipe, layout);
  Parameters unused;
  for (std::size_t a = 0; a < layout.size(); ++a) {
    const std::string& name = parameters[a].name;
    if (!used[a] && !layout.slots[a].linear() && !search.fixed().has(a))
      unused.set(name, options.initial.contains(name) ? options.initial[name] : values[a]);
  }
  return unused;
}

/// All the values at each other maximum that is high enough to widen an interval.
inline std::vector<Vector> near_rivals(const SharedData& data, const MultivariateFitOptions& options,
                                       const MultivariateFit& fit) {
  const TypedEngine engine(data, whole_layout(data->recipe, data->events.names));
  std::vector<Vector> points;
  for (const Rival& rival : fit.rivals) {
    if (fit.log_likelihood - rival.log_likelihood > 0.5 * normal_975 * normal_975) continue;
    const MultivariateFitOptions held =
        holding(data->recipe, options, ordered_values(data->recipe.kernel, rival.parameters));
    points.push_back(climb_types(engine, held, kernel_starts(engine, held), 2).best.values);
  }
  return points;
}

HAWKES_API MultivariateFit fit_types(const MultivariateLikelihood& likelihood, MultivariateFitOptions options,
                                     bool by_em) {
  const SharedData& data = data_of(likelihood);
  options.fixed = checked_by_name(data->recipe, data->events.names, options.fixed, true);
  check_typed_fit(*data, options, by_em);
  options.initial = checked_by_name(data->recipe, data->events.names, options.initial, false);
  options.fixed = options.fixed.with(unused_values(data, options));
  // A callback that has said stop once is not asked again by the searches that follow.
  options.progress = [ask = options.progress, going = std::make_shared<bool>(true)](const Progress& progress) {
    return *going = *going && carry_on(ask, progress);
  };
  MultivariateFit fit = without_negligible(data, options, by_em);
  if (wants_profile(*data, options.interval_method, fit))
    profile_types(likelihood, nullptr, options, near_rivals(data, options, fit), fit);
  add_rate_ratios(data->recipe, fit);
  return fit;
}

}  // namespace hawkes::detail
