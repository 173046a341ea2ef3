// The definitions behind engine/likelihood.hpp, but for its starts and its warnings.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/detail/describe.hpp"
#include "hawkes/core/detail/fingerprint.hpp"
#include "hawkes/engine/detail/data_scales.hpp"
#include "hawkes/engine/detail/evaluation_cost.hpp"
#include "hawkes/engine/detail/event_results.hpp"
#include "hawkes/engine/detail/far_terms.hpp"
#include "hawkes/engine/detail/ratios.hpp"
#include "hawkes/engine/likelihood.hpp"

namespace hawkes {

namespace detail {

/// Whether doubling some rates of a formula doubles it. A rate of growth or of decay does not.
inline bool scales_background(const Engine& engine, const Positions& rates) {
  for (const auto& part : engine.terms()[0].parts) {
    if (std::find(part->parameters.begin(), part->parameters.end(), rates[0]) == part->parameters.end()) continue;
    Vector values(engine.map().all.size(), 1);
    const std::size_t last = engine.catalogue().size - 1;
    const double before = part->values(values, {}, 0).rows[0][last];
    for (const std::size_t k : rates) values[k] = 2;
    return std::abs(part->values(values, {}, 0).rows[0][last] / before - 2) < 1e-9;
  }
  return false;
}

}  // namespace detail

HAWKES_API Likelihood::Likelihood(detail::Recipe recipe, const detail::Executor& executor, const Events& events,
                                  const LikelihoodOptions& options) {
  recipe.executor = executor;
  if (!recipe.traced) recipe.executor.devices = {};  // a Fitted keeps the kernels of the likelihood that it came from
  recipe.learn(events, options);
  engine_ = std::make_unique<detail::Engine>(std::move(recipe), events, options);
}

HAWKES_API Likelihood::Likelihood(detail::Opaque<detail::Recipe> recipe, const detail::Executor& executor,
                                  const Events& events, const LikelihoodOptions& options)
    : Likelihood(std::move(*recipe), executor, events, options) {}

HAWKES_API Likelihood::Likelihood(Likelihood&& other) noexcept = default;
HAWKES_API Likelihood& Likelihood::operator=(Likelihood&& other) noexcept = default;
HAWKES_API Likelihood::~Likelihood() = default;

HAWKES_API Likelihood Likelihood::on(const Events& events, const LikelihoodOptions& options) const {
  detail::Recipe recipe = engine_->recipe();
  recipe.marks.reference = mark_reference();
  LikelihoodOptions settled = options;
  if (std::exchange(recipe.setting.map, nullptr)) {
    settled.map_start = recipe.setting.rough_fit.with(options.map_start);
    recipe.remake();
  }
  return {std::move(recipe), engine_->recipe().executor, events, settled};
}

HAWKES_API const std::vector<Parameter>& Likelihood::parameters() const { return engine_->map().all; }

HAWKES_API const std::string& Likelihood::model_name() const { return engine_->recipe().name; }

HAWKES_API const Events& Likelihood::events() const { return engine_->events(); }

HAWKES_API const LikelihoodOptions& Likelihood::options() const { return engine_->options(); }

HAWKES_API std::size_t Likelihood::observations() const { return engine_->catalogue().scored; }

HAWKES_API std::size_t Likelihood::history() const { return engine_->catalogue().size - observations(); }

HAWKES_API std::size_t Likelihood::left_out() const { return engine_->catalogue().left_out; }

HAWKES_API std::size_t Likelihood::outside() const { return engine_->catalogue().outside; }

HAWKES_API double Likelihood::start() const { return engine_->catalogue().earliest_start(); }

HAWKES_API double Likelihood::end() const { return engine_->catalogue().latest_end(); }

HAWKES_API std::optional<double> Likelihood::area() const {
  return engine_->recipe().uses_area() ? std::optional(engine_->area()) : std::nullopt;
}

HAWKES_API double Likelihood::mark_reference() const { return engine_->mark_reference(); }

HAWKES_API double Likelihood::operator()(std::span<const double> values) const {
  return engine_->evaluate(values, {Order::value}).value;
}

HAWKES_API double Likelihood::operator()(const Parameters& values) const {
  return (*this)(detail::ordered_values(parameters(), values));
}

HAWKES_API Derivatives Likelihood::derivatives(std::span<const double> values, const DerivativeOptions& options) const {
  return engine_->evaluate(values, options);
}

HAWKES_API Derivatives Likelihood::derivatives(const Parameters& values, const DerivativeOptions& options) const {
  return derivatives(detail::ordered_values(parameters(), values), options);
}

HAWKES_API EventRates Likelihood::rates(const Parameters& values) const {
  return detail::event_rates(*engine_, detail::ordered_values(parameters(), values));
}

HAWKES_API Parentage Likelihood::parentage(const Parameters& values, std::uint64_t seed) const {
  return detail::parentage(*engine_, detail::ordered_values(parameters(), values), seed);
}

HAWKES_API Plan Likelihood::plan(const Parameters& values) const {
  Plan plan{{}, {}, describe(engine_->recipe().executor)};
  for (const detail::TermState& state : engine_->states(detail::ordered_values(parameters(), values))) {
    std::vector<MethodUse>& uses = state.term == engine_->terms().data() ? plan.background : plan.trigger;
    if (state.parts.empty()) uses.push_back({"formula", engine_->catalogue().size});
    for (const detail::PartValues* part : state.parts)
      uses.insert(uses.end(), part->report.methods.begin(), part->report.methods.end());
  }
  plan.error = sum_error(values);
  return plan;
}

HAWKES_API Parameters Likelihood::derived(std::span<const double> values) const {
  const detail::ParameterMap& map = engine_->map();
  Parameters result;
  const double total = map.ratio(values);
  for (std::size_t t = 0; t < map.triggers.size() && map.triggers.size() > 1; ++t) {
    result.set("branching_ratio", total);
    result.set(detail::concat({"share_", t + 1}), total > 0 ? values[map.triggers[t].ratio] / total : 0);
  }
  if (map.productivity || !map.effects.empty())
    result.set("mean_branching_ratio", detail::mean_branching_ratio(*engine_, values));
  if (const auto& law = engine_->recipe().marks.law)
    result.set("law_branching_ratio", detail::law_branching_ratio(*engine_, values, *law));
  const auto add_ratio = [&](std::size_t k) {
    result.set("rate_ratio_" + map.all[k].name, std::exp(std::min(values[k], 700.0)));
  };
  for (const detail::Coefficient& each : map.coefficients) add_ratio(each.position);
  for (const std::size_t k : map.effects) add_ratio(k);
  if (const detail::Recipe& recipe = engine_->recipe(); recipe.flexible != nullptr)
    recipe.flexible->derive(recipe, values, result);
  return result;
}

HAWKES_API Parameters Likelihood::outside_errors(std::span<const double> values) const {
  const std::optional<GutenbergRichter>& law = engine_->recipe().marks.law;
  if (!law) return {};
  const auto at = [&](double factor) {
    GutenbergRichter moved = *law;
    moved.b_value *= factor;
    return detail::law_branching_ratio(*engine_, values, moved);
  };
  constexpr double step = 1e-5;
  return {{"law_branching_ratio", std::abs(at(1 + step) - at(1 - step)) / (2 * step) * law->b_error / law->b_value}};
}

HAWKES_API bool Likelihood::is_share(std::string_view derived_name) const {
  return engine_->recipe().terms != nullptr && derived_name.starts_with("share_");
}

HAWKES_API std::vector<std::size_t> Likelihood::reordering(std::span<const double> values,
                                                           const std::vector<bool>& fixed) const {
  const detail::Recipe& recipe = engine_->recipe();
  return recipe.terms != nullptr ? recipe.terms->reordering(recipe, values, fixed) : detail::Positions{};
}

HAWKES_API SavedModel Likelihood::description() const {
  const detail::Recipe& recipe = engine_->recipe();
  SavedModel result = detail::describe_events(recipe.name, events(), engine_->catalogue(), options().window);
  result.area = area();
  result.boundary = recipe.setting.boundary;
  result.setting = recipe.kept_setting();
  if (recipe.has(&detail::FactorKind::elapsed))
    result.elapsed_from = elapsed_origin(engine_->catalogue(), options().elapsed_from);
  if (recipe.marks.used()) result.mark_reference = mark_reference();
  result.magnitudes = recipe.marks.law;
  for (const detail::FactorKind& factor : recipe.factors) {
    if (factor.grid) result.grid = factor.grid;
  }
  return result;
}

HAWKES_API void Likelihood::check_estimable(const Parameters& fixed) const {
  using namespace detail;
  if (observations() == 0) fail({"there is nothing to estimate from: no event lies from ", start(), " to ", end()});
  for (const auto& part : engine_->terms()[0].parts) part->check_estimable(events(), parameters(), fixed);
  std::string_view seen;
  for (const Positions& level : engine_->map().levels) {
    const auto is_fixed = [&](std::size_t k) { return fixed.contains(parameters()[k].name); };
    if (engine_->map().levels.size() < 2 || std::any_of(level.begin(), level.end(), is_fixed)) continue;
    if (!engine_->map().is_weight[level[0]] && !scales_background(*engine_, level)) continue;
    if (!seen.empty())
      fail({seen, " and ", parameters()[level[0]].name, " both set the level of the background, so one must be fixed"});
    seen = parameters()[level[0]].name;
  }
}

HAWKES_API std::vector<NormalPrior> Likelihood::default_prior() const { return detail::default_prior(*engine_); }

HAWKES_API std::vector<Penalty> Likelihood::penalties() const { return engine_->recipe().penalties(); }

HAWKES_API bool Likelihood::sees_future() const { return engine_->recipe().has(&detail::FactorKind::from_events); }

HAWKES_API double Likelihood::evaluation_cost() const { return detail::evaluation_cost(*engine_); }

HAWKES_API std::optional<Likelihood> Likelihood::approximation(std::span<const double> values) const {
  detail::check_values(parameters(), values);
  LikelihoodOptions cheap = options();
  if (detail::search_far(*engine_, values)) {
    cheap.summation = Summation::far_field;
  } else if (detail::search_loosely(*engine_)) {
    cheap.tolerance = detail::loose_tolerance;
  } else {
    return std::nullopt;
  }
  return Likelihood(engine_->recipe(), engine_->recipe().executor, events(), cheap);
}

HAWKES_API bool Likelihood::is_affordable(std::span<const double> values) const {
  detail::check_values(parameters(), values);
  return engine_->settings().affords(detail::far_pairs(*engine_, values));
}

HAWKES_API bool Likelihood::hold(std::span<const double> values, bool closely) const {
  detail::check_values(parameters(), values);
  return detail::hold_lists(*engine_, values, closely);
}

HAWKES_API void Likelihood::release() const { detail::release_lists(*engine_); }

HAWKES_API std::optional<SumError> Likelihood::sum_error(std::span<const double> values) const {
  return detail::far_error(*engine_, values);
}

HAWKES_API std::optional<SumError> Likelihood::sum_error(const Parameters& values) const {
  return sum_error(detail::ordered_values(parameters(), values));
}

HAWKES_API std::uint64_t Likelihood::fingerprint() const {
  const detail::Catalogue& catalogue = engine_->catalogue();
  detail::Fingerprint print;
  print.add(model_name()).add(catalogue.t).add(catalogue.x).add(catalogue.y).add(catalogue.mark);
  for (const detail::Segment& segment : catalogue.segments)
    print.add(segment.size()).add(segment.start_time).add(segment.end_time);
  for (const auto& part : engine_->terms()[0].parts) {
    for (const detail::Index parameter : part->touched) print.add(parameter);
  }
  const detail::Setting& setting = engine_->recipe().setting;
  for (const std::string& item : setting.outline) print.add(item);
  for (const detail::Vector& column : catalogue.covariates) print.add(column);
  if (setting.periods) {
    print.add(setting.periods->edges).add(setting.periods->offsets);
    for (const Covariate& covariate : setting.periods->covariates) {
      print.add(covariate.values);
      for (const std::uint32_t code : covariate.labels.codes) print.add(code);
    }
  }
  if (options().elapsed_from) print.add(*options().elapsed_from);
  if (options().condition_on_first) print.add(observations());
  if (detail::has_far_field(*engine_)) print.add("far-field");
  return print.add(engine_->terms()[0].scale).add(options().tolerance).value();
}

HAWKES_API Derivatives Likelihood::expectation(std::span<const double> values, const std::vector<bool>& skip) const {
  if (engine_->recipe().flexible != nullptr) detail::fail({"EM takes no flexible kernel; use `method=ml`"});
  return engine_->evaluate(values, {Order::hessian, true, skip}, detail::Request::complete);
}

HAWKES_API std::vector<double> Likelihood::exposures(std::span<const double> values) const {
  detail::check_values(parameters(), values);
  std::vector<double> result(values.size());
  for (const detail::Term& term : engine_->terms()) {
    std::vector<int> orders;
    for (const auto& part : term.parts)
      orders.push_back(!part->parameters.empty() && engine_->map().is_weight[part->parameters[0]] ? 1 : 0);
    detail::subtract_product(term.integrals(values, orders), {result.data(), nullptr, result.size()});
  }
  for (double& exposure : result) exposure = std::abs(exposure);
  return result;
}

}  // namespace hawkes
