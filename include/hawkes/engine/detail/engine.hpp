// The likelihood of a linear model, free of the types of its policies and backend.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/core/derivatives.hpp"
#include "hawkes/core/detail/describe.hpp"
#include "hawkes/core/likelihood_options.hpp"
#include "hawkes/engine/detail/log_rates.hpp"
#include "hawkes/engine/detail/parts/kernel_sum_part.hpp"
#include "hawkes/engine/detail/rules.hpp"
#include "hawkes/geometry/detail/measures.hpp"
#include "hawkes/numeric/detail/eigen.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/time/detail/time_step.hpp"

namespace hawkes::detail {

/// The floor of one of a trigger's `terms`: its share of the least background, in units of its own sum. It is rounded
/// down to a power of 4 so that cached sums outlast small moves. A tiny ratio counts as 0.01, which keeps the
/// derivative in the ratio accurate.
inline double trigger_floor(double ratio, double least, std::size_t terms) {
  const double floor = least / (std::max(ratio, 0.01) * static_cast<double>(terms));
  return floor > 1e-280 ? std::exp2(2 * std::floor(std::log2(std::min(floor, 1e280)) / 2)) : 0;
}

/// λ is a list of terms: the background, and then those of the trigger.
class Engine {
 public:
  Engine(Recipe recipe, Events events, const LikelihoodOptions& options)
      : recipe_(std::move(recipe)),
        events_(std::move(events)),
        options_(options),
        reference_(recipe_.marks.reference_for(events_.marks())),
        catalogue_(make_catalogue()),
        log_rates_(*catalogue_, recipe_.executor),
        terms_(1 + recipe_.triggers.size()) {
    if (recipe_.setting.boundary)
      edges_ = recipe_.sources->edges(*recipe_.setting.boundary, *catalogue_, recipe_.executor);
    const Binding binding = this->binding();
    bind_background();
    for (std::size_t k = 0; k < recipe_.triggers.size(); ++k) {
      const TriggerKind& kind = recipe_.triggers[k];
      Term& term = terms_[1 + k];
      term.weight = map().triggers[k].ratio;
      Part& part = *term.parts.emplace_back(
          kind.flexible != nullptr ? kind.flexible->bind(recipe_, binding, options.basis_bytes)
          : recipe_.sources != nullptr
              ? recipe_.sources->trigger(kind, binding)
              : make_owned<KernelSumPart>(catalogue_, catalogue_, kind.kernel, kind.linear, binding.settings));
      part.parameters = map().triggers[k].shape;
      part.parameters.insert(part.parameters.end(), map().effects.begin(), map().effects.end());
      part.latent = true;
    }
  }

  [[nodiscard]] const Recipe& recipe() const { return recipe_; }
  [[nodiscard]] const ParameterMap& map() const { return recipe_.map; }
  [[nodiscard]] const Events& events() const { return events_; }
  [[nodiscard]] const LikelihoodOptions& options() const { return options_; }
  [[nodiscard]] const Catalogue& catalogue() const { return *catalogue_; }
  [[nodiscard]] double mark_reference() const { return reference_; }
  [[nodiscard]] const List<Term>& terms() const { return terms_; }
  [[nodiscard]] SumSettings settings() const { return {options_.tolerance, options_.summation, recipe_.executor}; }
  /// Not for a flexible term.
  [[nodiscard]] KernelSum& trigger_sum(std::size_t k) const {
    return static_cast<KernelSumPart&>(*terms_[1 + k].parts[0]).sum;
  }

  /// Null unless that term has one.
  [[nodiscard]] FarField* far_field(std::size_t k) const {
    return recipe_.triggers[k].flexible != nullptr ? nullptr : trigger_sum(k).far_field();
  }

  /// Call it again after a map has changed in place. The trigger keeps its indexes and sums.
  void bind_background() {
    Term& term = terms_[0] = {map().background_weight, {}, 1, catalogue_->duration, {}};
    std::size_t rules = 0;  // one for each factor in time, and one more for each that has no closed form
    for (std::size_t f = 0; f < recipe_.factors.size(); ++f) {
      if (!recipe_.factors[f].bind) continue;
      Part& part = *term.parts.emplace_back(recipe_.factors[f].bind(binding()));
      part.parameters = map().factors[f];
      term.scale *= part.scale;
      rules += !part.timed ? 0U : part.has_integral() ? 1U : 2U;
    }
    term.scale /= area();
    if (rules > 1) term.over_time = recipe_.products->integrator(term, binding());
  }

  /// The logarithm of what each event's covariates multiply its children by. Empty if the model has none.
  [[nodiscard]] Vector tilts(Values values) const {
    return linear_predictor(catalogue_->covariates, pick(values, map().effects));
  }

  /// For a spatial model.
  const PlaceSurvey& survey() {
    const Catalogue& events = *catalogue_;
    if (!survey_) survey_ = survey_places({events.x.data(), events.size}, {events.y.data(), events.size});
    return *survey_;
  }

  const TimeStep& time_step() {
    if (!time_step_) time_step_ = find_time_step(*catalogue_);
    return *time_step_;
  }

  /// The temporal kernel of the whole trigger, and the spatial one of a parent at the reference mark.
  [[nodiscard]] Distribution lags(Values values) const {
    return recipe_.terms != nullptr ? recipe_.terms->mixture(recipe_, values, false) : recipe_.lags(values, 0);
  }
  [[nodiscard]] Distribution squared_distances(Values values) const {
    return recipe_.terms != nullptr ? recipe_.terms->mixture(recipe_, values, true)
                                    : recipe_.squared_distances(values, 0);
  }

  double area() {
    if (!recipe_.uses_area()) return 1;
    if (recipe_.setting.boundary) return recipe_.setting.boundary->area();
    if (options_.area) return *options_.area;
    if (!(survey().hull_area > 0)) {
      fail({"the convex hull of the ", catalogue_->size, " places has no area, so the area must be given"});
    }
    return survey().hull_area;
  }

  /// The first pass over one term, at checked values. A part whose parameters are all in `skip` gets no derivatives.
  /// `least` is that of the background, for a term of the trigger. With `streamed`, a part that can waits for the
  /// blocks.
  [[nodiscard]] TermState state(std::size_t t, Values values, double least = 0, const Request& request = {},
                                const std::vector<bool>& skip = {}, bool streamed = false) const {
    const Term& term = terms_[t];
    TermState state{&term, term.weight ? values[*term.weight] : 1};
    std::vector<int> orders;
    for (const auto& part : term.parts) {
      const bool wanted = std::any_of(part->parameters.begin(), part->parameters.end(),
                                      [&](std::size_t k) { return skip.empty() || !skip[k]; });
      const double floor = t > 0 ? floor_for(state.weight, least) : 0;
      orders.push_back(wanted ? request.order : 0);
      if (streamed) state.stream = part->stream(values, orders.back(), floor);
      if (!state.stream) state.parts.push_back(&part->values(values, wanted ? request : Request{}, floor));
    }
    state.integrals = term.integrals(values, orders);
    return state;
  }

  /// The first pass over every term.
  /// `for_sum` leaves out what LogRates does not need: a term whose weight is held at 0, the values of a Stream, and
  /// those of the last term that devices can hold.
  [[nodiscard]] List<TermState> states(Values values, const Request& request = {}, const std::vector<bool>& skip = {},
                                       bool for_sum = false) const {
    recipe_.executor.team.agree({{"a parameter", values}});
    check_values(map().all, values);
    List<TermState> all{state(0, values, 0, request, skip)};
    for (std::size_t t = 1; t < terms_.size(); ++t) {
      const Term& term = terms_[t];
      const bool held = request.order == 0 || (!skip.empty() && skip[*term.weight]);
      Request own = request;
      own.may_hold = for_sum && request.order == 0 && t + 1 == terms_.size() && recipe_.executor.devices &&
                     recipe_.flexible == nullptr;
      all.push_back(for_sum && held && values[*term.weight] == 0
                        ? TermState{&term, 0, {&term.parts[0]->unneeded()}, {{{}, {}, {0}}}}
                        : state(t, values, all[0].least(), own, skip, for_sum));
    }
    return all;
  }

  /// The `trigger_floor` of a term with this branching ratio.
  [[nodiscard]] double floor_for(double ratio, double least) const {
    return trigger_floor(ratio, least, terms_.size() - 1);
  }

  /// The value is -infinity if a scored event has an intensity of 0, and the derivatives are then 0.
  [[nodiscard]] Derivatives evaluate(Values values, const DerivativeOptions& options,
                                     Request::Kind kind = Request::derivatives) const {
    if (!options.skip.empty() && options.skip.size() != values.size()) {
      fail({"skip has ", options.skip.size(), " entries for ", values.size(), " parameters"});
    }
    const Request request{kind, static_cast<int>(options.order)};
    if (options.order == Order::hessian) check_hessian_size(values.size());
    const List<TermState> terms = states(values, request, options.skip, true);
    Derivatives result;
    const auto size = static_cast<Eigen::Index>(values.size());
    if (request.order > 0) result.gradient.setZero(size);
    if (request.order > 1) result.hessian.setZero(size, size);
    const Slopes out{result.gradient.data(), result.hessian.data(), values.size()};
    const LogRates::Sum logs = log_rates_.sum(terms, request, out);
    result.value = logs.value;
    double mass = 0;
    for (const TermState& term : terms) {
      result.value -= term.mass();
      mass += term.mass();
      if (request.order > 0) subtract_product(term.integrals, out);
    }
    if (logs.overflow || !std::isfinite(mass)) overflow("intensity", values);
    if (request.order > 0) convert(values, options, result);
    return result;
  }

  [[noreturn]] void overflow(const char* what, Values values) const {
    fail<NumericalError>({"the ", what, " is negative, undefined or too large for double precision at ",
                          describe_values(map().all, values)});
  }

 private:
  [[nodiscard]] std::shared_ptr<const Catalogue> make_catalogue() const {
    require_between("tolerance", options_.tolerance, 0, 0.1);
    if (options_.area) require_positive("area", *options_.area);
    auto catalogue =
        std::make_shared<Catalogue>(events_, options_.window, options_.condition_on_first, recipe_.setting.boundary);
    catalogue->covariates = columns_of(recipe_.setting.productivity, events_, catalogue->origin);
    if (recipe_.spatial) catalogue->add_places(events_);
    recipe_.marks.check(events_.marks());
    if (recipe_.marks.used()) catalogue->add_marks(events_, reference_);
    return catalogue;
  }

  [[nodiscard]] Binding binding() const {
    return {catalogue_, settings(), elapsed_origin(*catalogue_, options_.elapsed_from), &events_, edges_};
  }

  /// From the weights themselves and the other parameters unconstrained, to those that were asked for.
  void convert(Values values, const DerivativeOptions& options, Derivatives& result) const {
    const std::size_t size = values.size();
    const auto skipped = [&](std::size_t k) {
      return (!options.skip.empty() && options.skip[k]) || result.value == -infinity;
    };
    for (std::size_t k = 0; k < size; ++k) {
      const bool weight = map().is_weight[k];
      if (weight && options.unconstrained) change_variable(result, k, values[k], values[k]);
      if (!weight && !options.unconstrained && is_logged(map().all[k])) {
        const double slope = slope_of(map().all[k], values[k]);
        change_variable(result, k, 1 / slope, -1 / (slope * slope));
      }
    }
    for (std::size_t k = 0; k < size; ++k) {
      if (skipped(k)) result.gradient.data()[k] = 0;
      if (!std::isfinite(result.gradient.data()[k])) overflow("gradient", values);
      for (std::size_t l = 0; l < size && options.order == Order::hessian; ++l) {
        double& entry = result.hessian.data()[k * size + l];
        if (skipped(k) || skipped(l)) entry = 0;
        if (!std::isfinite(entry)) overflow("Hessian", values);
      }
    }
  }

  Recipe recipe_;
  Events events_;
  LikelihoodOptions options_;
  double reference_;
  std::shared_ptr<const Catalogue> catalogue_;
  LogRates log_rates_;
  std::shared_ptr<EdgeTable> edges_;
  std::optional<PlaceSurvey> survey_;
  std::optional<TimeStep> time_step_;
  List<Term> terms_;
};

}  // namespace hawkes::detail
