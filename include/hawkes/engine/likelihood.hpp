// The log-likelihood of a model on some events.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/backends/any_backend.hpp"
#include "hawkes/core/fingerprint.hpp"
#include "hawkes/core/stretches.hpp"
#include "hawkes/engine/per_event.hpp"
#include "hawkes/engine/review.hpp"
#include "hawkes/engine/starting_point.hpp"

namespace hawkes {

/// A Model, or an AnyModel.
template <class M>
concept LinearModel = requires(const M& model) {
  { recipe_of(model, std::false_type{}) } -> std::same_as<detail::Recipe>;
};

/// One type for every model and backend, so likelihoods can share a container. It keeps indexes and recent sums between
/// calls, so use each object from one thread at a time. Results never depend on earlier calls.
///
/// Parameters are given by name, or as numbers in the order of `parameters()`.
class Likelihood {
 public:
  template <LinearModel M, Backend Where = OpenMp>
  Likelihood(const M& model, const Events& events, const Where& backend = {}, const LikelihoodOptions& options = {})
      : Likelihood(recipe_of(model, std::bool_constant<!detail::HostBackend<Where>>{}), executor_of(backend), events,
                   options) {}

  template <LinearModel M>
  Likelihood(const M& model, const Events& events, const LikelihoodOptions& options)
      : Likelihood(model, events, OpenMp{}, options) {}

  /// The same model and backend on other events. The reference mark stays as it is.
  [[nodiscard]] Likelihood on(const Events& events, const LikelihoodOptions& options) const {
    detail::Recipe recipe = *engine_->recipe();
    recipe.marks.reference = mark_reference();
    return {std::move(recipe), engine_->recipe()->executor, events, options};
  }

  [[nodiscard]] const std::vector<Parameter>& parameters() const { return engine_->map().all; }
  /// The names of the background, temporal and spatial policies, with slashes between.
  [[nodiscard]] const std::string& model_name() const { return engine_->recipe()->name; }
  [[nodiscard]] const Events& events() const { return engine_->events(); }
  [[nodiscard]] const LikelihoodOptions& options() const { return engine_->options(); }

  /// The number of scored events.
  [[nodiscard]] std::size_t observations() const { return engine_->catalogue().scored; }
  [[nodiscard]] std::size_t history() const { return engine_->catalogue().size - observations(); }
  [[nodiscard]] std::size_t left_out() const { return engine_->catalogue().left_out; }
  /// With several sequences, the earliest start and the latest end.
  [[nodiscard]] double start() const { return engine_->catalogue().earliest_start(); }
  [[nodiscard]] double end() const { return engine_->catalogue().latest_end(); }
  /// Empty for a model that needs none.
  [[nodiscard]] std::optional<double> area() const {
    return engine_->uses_area() ? std::optional(engine_->area()) : std::nullopt;
  }

  [[nodiscard]] double mark_reference() const { return engine_->mark_reference(); }

  /// -infinity if a scored event has an intensity of 0. Throws NumericalError if an intensity overflows.
  double operator()(std::span<const double> values) const { return engine_->evaluate(values, {Order::value}).value; }
  double operator()(const Parameters& values) const { return (*this)(ordered(values)); }

  [[nodiscard]] Derivatives derivatives(std::span<const double> values, const DerivativeOptions& options = {}) const {
    return engine_->evaluate(values, options);
  }

  [[nodiscard]] Derivatives derivatives(const Parameters& values, const DerivativeOptions& options = {}) const {
    return derivatives(ordered(values), options);
  }

  [[nodiscard]] EventRates rates(const Parameters& values) const {
    return detail::event_rates(*engine_, ordered(values));
  }

  /// Who triggered whom. It visits pairs, so it costs a neighbour sum even where the value is linear in time.
  [[nodiscard]] Parentage parentage(const Parameters& values, std::uint64_t seed = 1) const {
    return detail::parentage(*engine_, ordered(values), seed);
  }

  /// The methods that an evaluation at these values uses.
  [[nodiscard]] Plan plan(const Parameters& values) const {
    const std::vector<double> numbers = ordered(values);
    const auto [background, trigger] = engine_->states(numbers);
    return {background.sums.report.methods, trigger.sums.report.methods, describe(engine_->recipe()->executor)};
  }

  /// Warnings about the data alone.
  [[nodiscard]] std::vector<Warning> warnings() const { return detail::review_data(*engine_); }

  // The rest serves the estimators; optimize/target.hpp describes each member.

  [[nodiscard]] std::vector<Warning> warnings(std::span<const double> estimate) const {
    std::vector<Warning> all = warnings();
    detail::append(all, detail::review_estimate(*engine_, estimate));
    return all;
  }

  [[nodiscard]] Parameters derived(std::span<const double> values) const {
    if (!engine_->recipe()->marks.productivity) return {};
    return {{"mean_branching_ratio", detail::mean_branching_ratio(*engine_, values)}};
  }

  void check_estimable(const Parameters& fixed) const {
    if (observations() == 0)
      detail::fail({"there is nothing to estimate from: no event lies from ", start(), " to ", end()});
    if (!engine_->recipe()->smoother) return;
    if (!engine_->recipe()->background_has_places) return detail::check_smoothable(*engine_);
    for (const std::size_t k : engine_->map().background_shape) {
      if (fixed.contains(parameters()[k].name)) continue;
      detail::fail({parameters()[k].name,
                    " must be fixed: a smooth-space-time background counts each event itself, so its"
                    " likelihood grows without bound as its scales shrink"});
    }
  }

  [[nodiscard]] std::vector<Parameters> starting_points(const Parameters& given = {}) const {
    return named(detail::StartSearch(*engine_, given).run().promising);
  }

  [[nodiscard]] Parameters starting_point(const Parameters& given = {}) const { return starting_points(given)[0]; }

  [[nodiscard]] std::vector<Parameters> other_starting_points(const Parameters& given) const {
    return named(detail::StartSearch(*engine_, given).run().others);
  }

  [[nodiscard]] std::vector<NormalPrior> default_prior() const { return detail::default_prior(*engine_); }

  /// Well below the least distance between different places, only repeated ones excite each other. A background that
  /// shares the kernel's time scale can shrink onto an event at the very start of the window.
  [[nodiscard]] Parameters collapse_limits() const {
    Parameters limits;
    const detail::ParameterMap& map = engine_->map();
    const bool repeats = engine_->recipe()->spatial && engine_->survey().repeats > 0;
    for (const std::size_t k : map.trigger_shape) {
      if (repeats && parameters()[k].unit == Unit::length) {
        const double resolution = std::min(engine_->survey().resolution, 1e-3 * detail::DataScales(*engine_).extent);
        limits.set(parameters()[k].name, resolution / 10);
      }
      const bool shared =
          std::find(map.background_shape.begin(), map.background_shape.end(), k) != map.background_shape.end();
      if (shared && parameters()[k].unit == Unit::time && engine_->catalogue().longest_lag > 0)
        limits.set(parameters()[k].name, 1e-6 * engine_->catalogue().least_gap);
    }
    return limits;
  }

  /// The shapes of a kernel that has narrowed to a spike.
  [[nodiscard]] std::vector<std::string> collapsed_parameters(std::span<const double> values) const {
    return detail::has_spike(*engine_, values) ? engine_->recipe()->lags.shape_names() : std::vector<std::string>{};
  }

  [[nodiscard]] double rival_discount(std::span<const double> best, std::span<const double> rival) const {
    return detail::rival_discount(*engine_, best, rival);
  }

  /// None: an estimate that may be only a trend is reported as it is, with the warning `no-excitation`.
  [[nodiscard]] Parameters negligible(const Parameters& /*estimate*/, const Parameters& /*fixed*/) const { return {}; }

  /// A smoother uses later events to explain earlier ones.
  [[nodiscard]] bool sees_future() const { return engine_->recipe()->smoother; }

  /// A sum over pairs costs ten times a recursion, or more.
  [[nodiscard]] double evaluation_cost() const {
    const detail::Recipe& recipe = *engine_->recipe();
    const bool linear = recipe.lags.recursive && !recipe.spatial && !recipe.smoother && options().tolerance > 0;
    return static_cast<double>(engine_->catalogue().size) * (linear ? 1 : 10);
  }

  /// For a long catalogue in time alone, the likelihood of a few stretches of it.
  [[nodiscard]] std::optional<Likelihood> pilot() const {
    constexpr std::size_t size = 32768;
    const detail::Catalogue& catalogue = engine_->catalogue();
    if (engine_->recipe()->spatial || engine_->recipe()->smoother || catalogue.segments.size() > 1 ||
        observations() < 4 * size) {
      return std::nullopt;
    }
    // A background that counts time from the window's start would begin again in each.
    const std::size_t count = engine_->background().flat() ? 4 : 1;
    const auto part = detail::stretches_of(events(), catalogue, count, size / count, size / 8);
    return part ? std::optional(on(*part, options())) : std::nullopt;
  }

  /// Changes with the events, the model and the options, but not with the backend.
  [[nodiscard]] std::uint64_t fingerprint() const {
    const detail::Catalogue& catalogue = engine_->catalogue();
    detail::Fingerprint print;
    print.add(model_name()).add(catalogue.t).add(catalogue.x).add(catalogue.y).add(catalogue.mark);
    for (const detail::Segment& segment : catalogue.segments)
      print.add(segment.size()).add(segment.start_time).add(segment.end_time);
    for (const detail::Index cell : engine_->background().cell) print.add(cell);
    if (options().condition_on_first) print.add(observations());
    return print.add(engine_->background().scale).add(options().tolerance).value();
  }

  /// The log-likelihood and its gradient, with the Hessian of EM's expected log-likelihood, all unconstrained.
  [[nodiscard]] Derivatives expectation(std::span<const double> values, const std::vector<bool>& skip) const {
    return engine_->evaluate(values, {Order::hessian, true, skip}, detail::Request::complete);
  }

  /// For each weight, the expected number of events per unit of it; 0 for the other parameters.
  [[nodiscard]] std::vector<double> exposures(std::span<const double> values) const {
    detail::check_values(parameters(), values);
    std::vector<double> result(values.size());
    for (const detail::Term* term : {&engine_->background(), &engine_->trigger()}) {
      const double mass = term->mass(detail::pick(values, term->shape), 0)[0];
      for (const std::size_t k : term->weights) result[k] = mass;
    }
    return result;
  }

  friend detail::Engine& engine_of(const Likelihood& likelihood) { return *likelihood.engine_; }

 private:
  Likelihood(detail::Recipe recipe, const detail::Executor& executor, const Events& events,
             const LikelihoodOptions& options) {
    recipe.executor = executor;
    engine_ =
        std::make_unique<detail::Engine>(std::make_shared<const detail::Recipe>(std::move(recipe)), events, options);
  }

  [[nodiscard]] std::vector<double> ordered(const Parameters& values) const {
    return detail::ordered_values(parameters(), values);
  }

  [[nodiscard]] std::vector<Parameters> named(const std::vector<std::vector<double>>& points) const {
    std::vector<Parameters> result;
    for (const std::vector<double>& point : points) result.push_back(detail::named_values(parameters(), point));
    return result;
  }

  std::unique_ptr<detail::Engine> engine_;
};

}  // namespace hawkes
