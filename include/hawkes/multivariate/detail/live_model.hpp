// A linear model with exponential terms, with or without types, in the form that a LiveIntensity evaluates.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/backgrounds/detail/calendar.hpp"
#include "hawkes/core/detail/fingerprint.hpp"
#include "hawkes/linear/family.hpp"
#include "hawkes/multivariate/detail/live_covariates.hpp"
#include "hawkes/multivariate/detail/typed_values.hpp"
#include "hawkes/multivariate/family.hpp"
#include "hawkes/numeric/detail/buffer.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

/// The values of a model, with its own numbering of types and its own unit of time.
struct LiveValues {
  std::vector<std::string> types = {"all"};
  bool typed = false;
  TimeAxis axis;
  Vector scales;
  std::vector<TermWeight> weights;
  bool marked = false;
  double productivity = 0;
  double reference = 0;
  std::vector<CovariateTerm> event_terms, period_terms;
  Vector effects;  ///< Of `event_terms`.

  Vector levels;                             ///< By type, over the whole plane.
  std::shared_ptr<const Calendar> calendar;  ///< Null without cycles, a trend and periods.
  Columns shapes;                            ///< The calendar's coefficients, by type.
  bool has_periods = false;
  double panel = largest_value;  ///< The widest panel on which a Gauss rule integrates the calendar.
  Law formula;                   ///< Its `rates` are empty unless the background is a formula in time.
  std::optional<double> start;   ///< The time that the formula counts from.

  LiveValues(const MultivariateModel& model, const MultivariateParameters& parameters) { take(model, parameters); }

  explicit LiveValues(const Fitted& fitted) : axis(fitted.description().axis) {
    const FittedState& state = state_of(fitted);
    if (state.process->clusters() == nullptr)
      fail({"a live intensity needs a linear model, but the model is ", in_quotes(state.description.name)});
    if (state.family->typed) {
      take(multivariate_model(fitted), multivariate_parameters(fitted));
      return;
    }
    const Recipe& recipe = recipe_in(*state.family);
    take_structure(recipe, state.process->form.marks);
    const Vector values = ordered_values(recipe.map.all, fitted.parameters());
    for (const ParameterMap::Trigger& trigger : recipe.map.triggers) {
      weights.push_back({0, 0, scales.size(), values[trigger.ratio]});
      scales.push_back(values[trigger.shape[0]]);
    }
    if (recipe.map.productivity) productivity = values[*recipe.map.productivity];
    effects = pick(values, recipe.map.effects);
    if (recipe.has(&FactorKind::elapsed)) {
      start = state.description.elapsed_from ? state.description.elapsed_from : state.description.window.start;
      if (!start)
        fail({"a live intensity of ", in_quotes(recipe.name),
              " needs the time that its background counts from; give the Fitted a window with a start"});
    }
    add_background(recipe, values);
  }

 private:
  static bool is_formula(const FactorKind& factor) { return factor.timed && factor.remake == nullptr; }

  void take(const MultivariateModel& model, const MultivariateParameters& parameters) {
    const TypedRecipe& recipe = recipe_in(model);
    typed = true;
    types = parameters.types;
    take_structure(recipe.linear, recipe.linear.marks);
    const TypedPoint point = point_of(recipe, parameters);
    const TypedLayout& layout = *point.layout;
    const Values kernel = layout.kernel(point.values);
    for (const Positions& own : recipe.terms) scales.push_back(kernel[own[0]]);
    layout.each_pair([&](Index j, Index k, std::size_t position) {
      for (std::size_t s = 0; s < scales.size(); ++s) weights.push_back({j, k, s, point.values[position + s]});
    });
    productivity = recipe.mark_effect(kernel, &ParameterMap::productivity);
    const Values coefficients = recipe.covariate_effects(kernel);
    effects.assign(coefficients.begin(), coefficients.end());
    const Recipe alone = recipe.background_alone();
    for (std::size_t k = 0; k < types.size(); ++k) {
      const Vector values = recipe.background_values(layout.background_of(point.values, k));
      const bool own_map = alone.setting.zones && recipe.linear.setting.type_maps.contains(types[k]);
      own_map ? add_background(recipe.background_of(types[k], alone), values) : add_background(alone, values);
    }
  }

  /// Takes what does not depend on the parameters. Throws InvalidInput for a model that cannot be followed live.
  void take_structure(const Recipe& recipe, const Marks& marks) {
    const Setting& setting = recipe.setting;
    const auto refuse = [&](const char* need) {
      fail({"a live intensity needs ", need, ", but the model is ", in_quotes(recipe.name),
            setting.boundary ? " within a boundary" : ""});
    };
    if (!ranges::all_of(recipe.triggers, [](const TriggerKind& kind) { return kind.lags.exponential; }))
      refuse("exponential kernels");
    if (setting.boundary) refuse("the whole plane");
    if (recipe.has_smoother()) refuse("a background that does not smooth the events");
    const auto timed = std::count_if(recipe.factors.begin(), recipe.factors.end(),
                                     [](const FactorKind& factor) { return factor.timed; });
    if (ranges::any_of(recipe.factors, is_formula) && (typed || timed > 1))
      refuse("a model without types and with no other factor in time for a background that is a formula");
    marked = marks.productivity;
    if (marked && !marks.has_reference())
      fail({"a live intensity with marks needs their reference; give it in Marks, or use a Fitted that has events"});
    if (marked) reference = marks.reference_for({});
    event_terms = setting.productivity;

    if (timed == 0 || ranges::any_of(recipe.factors, is_formula)) return;
    if (setting.trend && !setting.span.start)
      fail({"a live intensity with a trend needs the span of its knots; use a Fitted that has events"});
    calendar = std::make_shared<const Calendar>(setting, setting.span);
    if (setting.trend) longest_ = *setting.span.end - *setting.span.start;
    for (const Cycle& cycle : setting.cycles) longest_ = std::min(longest_, cycle.period);
    has_periods = setting.periods.has_value();
    if (has_periods)
      period_terms =
          Regressors(setting.periods->covariates, calendar->offsets.size(), "periods", setting.periods->terms).terms;
  }

  /// Adds the background of the next type, whose values are in the order of the linear model's parameters.
  void add_background(const Recipe& recipe, Values values) {
    double& level = levels.emplace_back(recipe.map.background_weight ? values[*recipe.map.background_weight] : 1);
    const Outlook outlook{nullptr, {}, start.value_or(0), 0, 0, false};
    for (std::size_t f = 0; f < recipe.factors.size(); ++f) {
      const FactorKind& factor = recipe.factors[f];
      const Vector own = pick(values, recipe.map.factors[f]);
      const bool map_alone = factor.from_events && !factor.zoning;  // which integrates to 1, learnt or not
      if (is_formula(factor)) {
        formula = factor.law(own, outlook);
        if (!formula.integrals)
          fail({"a live intensity needs the background ", in_quotes(factor.name), " to have a cumulative"});
      } else if (factor.timed) {
        shapes.push_back(own);
        panel = std::min(panel, calendar->panel_width(own, longest_));
      } else if (factor.law && !map_alone) {
        level *= factor.law(own, outlook).level;
      }
    }
  }

  double longest_ = largest_value;
};

/// What an event adds to neighbouring entries of the excitation.
struct Kick {
  std::array<double, lanes> amounts;
  std::size_t first;
};

/// The terms of a model as vectors, for one numbering of its types and one unit of time.
struct LiveKernel {
  std::size_t terms = 0;
  std::size_t width = 0;  ///< The number of types, padded.
  Vector decays;          ///< One over each scale, padded.
  List<Kick> kicks;
  std::vector<std::size_t> first_kick;  ///< By source.

  /// `numbers` has the number of each of the model's types, and `factor` is the number of its time units in one.
  LiveKernel(const LiveValues& values, const std::vector<std::size_t>& numbers, double factor)
      : terms(values.scales.size()), width(padded(numbers.size())) {
    for (const double scale : values.scales) decays.push_back(factor / scale);
    decays.resize(padded(terms));
    std::vector<std::map<std::size_t, Kick>> by_source(numbers.size());
    for (const auto& [j, k, s, weight] : values.weights) {
      if (!(weight > 0)) continue;
      require_between("a weight over its time scale", weight * decays[s], 0, largest_value);
      const std::size_t first = s * width + numbers[k] / lanes * lanes;
      Kick& kick = by_source[numbers[j]].try_emplace(first, Kick{{}, first}).first->second;
      kick.amounts[numbers[k] % lanes] = weight * decays[s];
    }
    for (const auto& own : by_source) {
      first_kick.push_back(kicks.size());
      for (const auto& entry : own) kicks.push_back(entry.second);
    }
    first_kick.push_back(kicks.size());
  }

  /// The share of a term's excitation that is left after a lag.
  [[nodiscard]] double left(std::size_t term, double lag) const {
    const double x = lag * decays[term];
    return x == 0 ? 1 : x < 300 ? std::exp(-x) : 0;
  }
};

/// A model in the terms of a stream, whose unit of time and numbering were set by the first model that it had.
struct LiveModel {
  LiveValues own;
  double factor;  ///< The number of the model's time units in one of the stream's.
  std::vector<std::string> types;
  std::vector<std::size_t> numbers;  ///< The stream's number for each of the model's types.
  LiveCovariates of_events, of_periods;
  LiveKernel kernel;
  Vector levels;   ///< By the stream's types, and in its unit.
  Columns shapes;  ///< By the stream's types.
  Vector cuts;     ///< Of the calendar, on the model's axis.
  std::uint64_t digest = 0;
  bool varies = own.calendar || own.formula.rates;  ///< Whether the background changes with time.

  /// `earlier` is the model that this one replaces, or null. Throws InvalidInput if it has a type that this one lacks.
  LiveModel(LiveValues values, double time_factor, const LiveModel* earlier)
      : own(std::move(values)),
        factor(time_factor),
        types(earlier != nullptr ? earlier->types : own.types),
        numbers(number_types(earlier)),
        of_events(own.event_terms, earlier != nullptr ? earlier->of_events : LiveCovariates()),
        of_periods(own.period_terms, earlier != nullptr ? earlier->of_periods : LiveCovariates()),
        kernel(own, numbers, factor),
        levels(types.size()),
        shapes(own.shapes.size()),
        cuts(own.calendar ? own.calendar->cuts() : Vector()),
        digest(earlier != nullptr ? digest_of(LiveKernel(own, in_order(), 1)) : digest_of(kernel)) {
    for (std::size_t k = 0; k < types.size(); ++k) {
      levels[numbers[k]] = factor * own.levels[k];
      if (own.calendar) shapes[numbers[k]] = own.shapes[k];
    }
    own.weights = {};
  }

  /// What an event's mark and covariates multiply its offspring by. NaN if the model cannot use them.
  [[nodiscard]] double weight(double mark, Values covariates) const {
    if ((own.marked && !std::isfinite(mark)) || !of_events.usable(covariates)) return missing;
    return std::exp((own.marked ? own.productivity * (mark - own.reference) : 0) +
                    of_events.predictor(covariates, own.effects));
  }

 private:
  [[nodiscard]] std::vector<std::size_t> in_order() const {
    std::vector<std::size_t> order(own.types.size());
    std::iota(order.begin(), order.end(), std::size_t{0});
    return order;
  }

  /// Appends the new types to `types`. A model without types stands for any single type.
  std::vector<std::size_t> number_types(const LiveModel* earlier) {
    if (earlier == nullptr || (types.size() == 1 && own.types.size() == 1 && !(own.typed && earlier->own.typed)))
      return in_order();
    if (own.typed != earlier->own.typed)
      fail({"a model ", own.typed ? "with several" : "without", " types cannot replace one ",
            own.typed ? "without" : "with several"});
    for (const std::string& type : types) {
      if (ranges::count(own.types, type) == 0) fail({"the new model lacks the type ", in_quotes(type)});
    }
    std::vector<std::size_t> found;
    for (const std::string& type : own.types) found.push_back(number_for(types, type));
    return found;
  }

  /// Stored states hold this digest, so that of a given model must never change.
  [[nodiscard]] std::uint64_t digest_of(const LiveKernel& plain) const {
    Fingerprint print;
    print.add(plain.decays).add(own.productivity).add(own.reference);
    for (std::size_t j = 0; j < own.types.size(); ++j) {
      print.add(own.types[j]);
      for (std::size_t n = plain.first_kick[j]; n < plain.first_kick[j + 1]; ++n)
        print.add(plain.kicks[n].first).add(Values(plain.kicks[n].amounts));
    }
    for (const CovariateTerm& term : own.event_terms) print.add(term.name).add(term.reference).add(join(term.levels));
    if (!own.effects.empty()) print.add(own.effects);
    return print.value();
  }
};

}  // namespace hawkes::detail
