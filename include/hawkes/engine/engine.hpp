// The likelihood of a linear model, free of the types of its policies and backend.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/core/geometry.hpp"
#include "hawkes/core/time_step.hpp"
#include "hawkes/engine/assemble.hpp"
#include "hawkes/engine/make_terms.hpp"
#include "hawkes/kernels/lag_family.hpp"

namespace hawkes {

struct LikelihoodOptions {
  Window window = {};
  /// Of the region that an even background covers, in the coordinates' units. The convex hull's unless given.
  std::optional<double> area = {};
  /// A bound on the relative error of every intensity. 0 sums all pairs.
  double tolerance = 1e-9;
  Summation summation = Summation::automatic;
  /// The first event of each sequence, with any tied to it, is history, and its window starts no earlier. That suits
  /// sequences that were recorded because an event began them.
  bool condition_on_first = false;
};

namespace detail {

/// All that is needed to build the likelihood of a model on any events.
struct Recipe {
  ParameterMap map;
  TermMaker background;
  TermMaker trigger;
  Marks marks;
  std::string name;
  bool spatial = false;
  bool smoother = false;
  bool background_has_places = false;
  Executor executor;
  LagFamily lags;
  /// Of the spatial kernel's own parameters; the Distribution is empty without space.
  std::function<Distribution(Values)> squared_distances;
};

}  // namespace detail

/// For Likelihood, which finds it by the model's type. Policies are made ready for devices only if `Traced`.
template <Background B, TemporalKernel T, SpatialKernel S, bool Traced>
detail::Recipe recipe_of(const Model<B, T, S>& model, std::bool_constant<Traced> /*traced*/) {
  using namespace detail;
  ParameterMap map = map_parameters(model);
  PairKernel kernel = make_pair_kernel<Sides::earlier, Traced>(model.temporal, model.spatial);
  kernel.productivity = model.marks.productivity;
  kernel.spread_of = map.spread_of;
  return {std::move(map),
          background_maker<Traced>(model.background),
          trigger_maker(std::move(kernel), KernelSum::linear_method<Sides::earlier, T, S>()),
          model.marks,
          concat({B::name, "/", T::name, "/", S::name}),
          model.is_spatial,
          SmootherBackground<B>,
          NeedsPlaces<B>,
          {},
          LagFamily(model.temporal),
          [spatial = model.spatial](Values values) { return make_distribution(spatial, values.data()); }};
}

namespace detail {

class Engine {
 public:
  struct States {
    TermState background;
    TermState trigger;
  };

  Engine(std::shared_ptr<const Recipe> recipe, Events events, const LikelihoodOptions& options)
      : recipe_(std::move(recipe)),
        events_(std::move(events)),
        options_(options),
        reference_(choose_reference()),
        catalogue_(make_catalogue()),
        log_rates_(*catalogue_, recipe_->executor) {
    const ParameterMap& map = recipe_->map;
    const TermContext context{
        catalogue_, {options.tolerance, options.summation, recipe_->executor}, [this] { return area(); }};
    background_.weights = map.background_weights;
    background_.shape = map.background_shape;
    recipe_->background(context, background_);
    trigger_.weights = {map.ratio};
    trigger_.shape = map.trigger_shape;
    recipe_->trigger(context, trigger_);
  }

  [[nodiscard]] const std::shared_ptr<const Recipe>& recipe() const { return recipe_; }
  [[nodiscard]] const ParameterMap& map() const { return recipe_->map; }
  [[nodiscard]] const Events& events() const { return events_; }
  [[nodiscard]] const LikelihoodOptions& options() const { return options_; }
  [[nodiscard]] const Catalogue& catalogue() const { return *catalogue_; }
  [[nodiscard]] double mark_reference() const { return reference_; }
  [[nodiscard]] const Term& background() const { return background_; }
  [[nodiscard]] const Term& trigger() const { return trigger_; }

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

  /// The temporal kernel, and the spatial one of a parent at the reference mark.
  [[nodiscard]] Distribution lags(Values values) const { return recipe_->lags.at(values.subspan(map().ratio + 1)); }
  [[nodiscard]] Distribution squared_distances(Values values) const {
    return recipe_->squared_distances(values.subspan(map().ratio + 1 + recipe_->lags.parameters.size()));
  }

  [[nodiscard]] bool uses_area() const { return recipe_->spatial && !recipe_->background_has_places; }

  double area() {
    if (!uses_area()) return 1;
    if (options_.area) return *options_.area;
    if (!(survey().hull_area > 0)) {
      fail({"the convex hull of the ", catalogue_->size, " places has no area, so the area must be given"});
    }
    return survey().hull_area;
  }

  /// Valid until the next call.
  TermState background_state(Values values) {
    return {background_, background_.sums(values, {}, 0, catalogue_->size), values};
  }

  /// Both terms at checked values. Valid until the next call.
  States states(Values values, const Request& request = {}, const std::vector<bool>& skip = {}) {
    check_values(map().all, values);
    // A term whose shape is fixed needs no derivatives.
    const auto order_for = [&](const Term& term) {
      const bool wanted =
          std::any_of(term.shape.begin(), term.shape.end(), [&](std::size_t k) { return skip.empty() || !skip[k]; });
      return wanted ? request.order : 0;
    };
    const TermSums& background =
        background_.sums(values, {Request::derivatives, order_for(background_)}, 0, catalogue_->size);
    const Request for_trigger = order_for(trigger_) == request.order ? request : Request{};
    const TermSums& trigger = trigger_.sums(values, for_trigger, trigger_floor(values, background.least), 0);
    return {{background_, background, values}, {trigger_, trigger, values}};
  }

  /// The value is -infinity if a scored event has an intensity of 0, and the derivatives are then 0.
  Derivatives evaluate(Values values, const DerivativeOptions& options, Request::Kind kind = Request::derivatives) {
    if (!options.skip.empty() && options.skip.size() != values.size()) {
      fail({"skip has ", options.skip.size(), " entries for ", values.size(), " parameters"});
    }
    const Request request{kind, static_cast<int>(options.order)};
    if (options.order == Order::hessian)
      require_between("the number of parameters in a Hessian", static_cast<double>(values.size()), 0, 10000);
    const auto [background, trigger] = states(values, request, options.skip);
    const LogRateSums sums = log_rates_.sum(background, trigger, request);
    Derivatives result{sums.value - background.mass() - trigger.mass()};
    if (sums.overflow || !std::isfinite(background.mass() + trigger.mass())) overflow("intensity", values);
    if (request.order == 0) return result;

    Assembler(background, trigger, sums, request, result).run(*catalogue_);
    convert(values, options, result);
    return result;
  }

  [[noreturn]] void overflow(const char* what, Values values) const {
    fail<NumericalError>({"the ", what, " is negative, undefined or too large for double precision at ",
                          describe_values(map().all, values)});
  }

 private:
  [[nodiscard]] double choose_reference() const {
    const auto marks = events_.marks();
    return recipe_->marks.reference.value_or(marks.empty() ? 0 : *std::min_element(marks.begin(), marks.end()));
  }

  [[nodiscard]] std::shared_ptr<const Catalogue> make_catalogue() const {
    require_between("tolerance", options_.tolerance, 0, 0.1);
    if (options_.area) require_positive("area", *options_.area);
    auto catalogue = std::make_shared<Catalogue>(events_, options_.window, options_.condition_on_first);
    if (recipe_->spatial) catalogue->add_places(events_);
    if (recipe_->marks.used()) catalogue->add_marks(events_, reference_);
    return catalogue;
  }

  /// The least background, in units of the trigger's sum, rounded down to a power of 4 so that cached sums outlast
  /// small moves. A tiny ratio counts as 0.01, which keeps the derivative in it accurate.
  [[nodiscard]] double trigger_floor(Values values, double least_shape) const {
    double level = background_.weight_at(values, 0) * background_.scale_at(0);
    for (std::size_t k = 0; k < background_.cell_scales.size(); ++k)
      level = std::min(level, values[background_.weights[k]] * background_.cell_scales[k]);
    const double floor = level * least_shape / std::max(values[map().ratio], 0.01);
    return floor > 1e-280 ? std::exp2(2 * std::floor(std::log2(std::min(floor, 1e280)) / 2)) : 0;
  }

  /// From the assembler's mixed variables to those that were asked for.
  void convert(Values values, const DerivativeOptions& options, Derivatives& result) const {
    const std::size_t size = values.size();
    const auto skipped = [&](std::size_t k) {
      return (!options.skip.empty() && options.skip[k]) || result.value == -infinity;
    };
    for (std::size_t k = 0; k < size; ++k) {
      const bool weight = k == map().ratio || k < background_.weights.size();
      if (weight && options.unconstrained) change_variable(result, k, values[k], values[k]);
      if (!weight && !options.unconstrained && is_logged(map().all[k])) {
        change_variable(result, k, 1 / values[k], -1 / (values[k] * values[k]));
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

  std::shared_ptr<const Recipe> recipe_;
  Events events_;
  LikelihoodOptions options_;
  double reference_;
  std::shared_ptr<const Catalogue> catalogue_;
  LogRates log_rates_;
  std::optional<PlaceSurvey> survey_;
  std::optional<TimeStep> time_step_;
  Term background_;
  Term trigger_;
};

}  // namespace detail
}  // namespace hawkes
