// The definitions behind multivariate/likelihood.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/core/detail/describe.hpp"
#include "hawkes/core/detail/fingerprint.hpp"
#include "hawkes/multivariate/detail/review_estimate.hpp"
#include "hawkes/multivariate/detail/term_order.hpp"
#include "hawkes/multivariate/detail/type_maps.hpp"
#include "hawkes/multivariate/detail/typed_values.hpp"
#include "hawkes/multivariate/likelihood.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes {

namespace detail {

inline TypedExpansion checked_expansion(const TypedEngine& engine, Values values, const TypedRequest& request,
                                        const TargetPass::Watcher& watcher = {}) {
  TypedExpansion result = engine.expand({values.begin(), values.end()}, request, watcher);
  if (std::isnan(result.value))
    fail<NumericalError>({"the intensity is undefined or too large for double precision at ",
                          describe_values(engine.recipe().kernel, engine.layout().kernel(values))});
  return result;
}

}  // namespace detail

HAWKES_API std::shared_ptr<const detail::TypedData> MultivariateLikelihood::arrange(
    const MultivariateModel& model, const Events& events, const detail::Executor& executor) const {
  using namespace detail;
  LikelihoodOptions options{options_.window, options_.area, options_.tolerance, Summation::automatic,
                            options_.condition_on_first};
  const TypedRecipe& given = recipe_in(model);
  if (!given.linear.must_learn())
    return std::make_shared<const TypedData>(model, events, options, options_.types, executor);
  for (const Parameter& parameter : given.kernel) {
    if (options_.map_fixed.contains(parameter.name))
      options.map_fixed.set(parameter.name, options_.map_fixed[parameter.name]);
  }
  TypedRecipe learnt = given;
  learnt.linear.executor = executor;
  learnt.linear.learn(events, options);
  learnt.linear.executor = {};
  const bool own_maps = learnt.linear.setting.map && !given.linear.setting.map && !model.structure().tie_backgrounds;
  auto data = std::make_shared<const TypedData>(MultivariateModel(std::move(learnt)), events, options, options_.types,
                                                executor);
  return own_maps && data->types.size() > 1 && data->events.scored > 0 ? with_type_maps(data, options.map_fixed) : data;
}

HAWKES_API const MultivariateModel& MultivariateLikelihood::model() const { return data_->model; }

HAWKES_API const Events& MultivariateLikelihood::events() const { return data_->given; }

HAWKES_API const detail::TypedCatalogue& MultivariateLikelihood::catalogue() const { return data_->events; }

HAWKES_API const detail::TypedEngine& MultivariateLikelihood::whole() const {
  const std::scoped_lock hold(data_->lock);
  if (!whole_) {
    const detail::SharedLayout layout = detail::whole_layout(data_->recipe, types());
    parameters_ =
        detail::with_types(detail::parameters_in(data_->recipe, *layout), types(), data_->recipe.linear.map.all);
    whole_ = std::make_shared<const detail::TypedEngine>(data_, layout);
  }
  return *whole_;
}

HAWKES_API double MultivariateLikelihood::operator()(const MultivariateParameters& parameters) const {
  detail::require_same_types(parameters, types());
  const detail::TypedPoint point = detail::point_of(data_->recipe, parameters);
  return detail::checked_expansion({data_, point.layout}, point.values, {}).value;
}

HAWKES_API TypedRates MultivariateLikelihood::rates(const MultivariateParameters& parameters) const {
  using namespace detail;
  require_same_types(parameters, types());
  const TypedPoint point = point_of(data_->recipe, parameters);
  const TypedLayout& layout = *point.layout;
  struct Found {
    double intensity = -1;  ///< For an event that is not scored.
    double background = 0;
    double best = 0;
    std::optional<std::size_t> source = {};
  };
  std::vector<Found> found(catalogue().size);
  const auto take = [&](std::size_t k, const Block& block, const double* rates, const double* background,
                        const double* rows, std::size_t stride) {
    for (std::size_t i = 0; i < block.count; ++i) {
      Found& own = found[catalogue().members[k][block.begin + i]] = {rates[i], background[i], background[i]};
      for (std::size_t n = 0; n < layout.columns[k].size(); ++n) {
        double rate = 0;
        for (std::size_t s = 0; s < layout.terms; ++s)
          rate += point.values[layout.weight(k, n) + s] * rows[(n * layout.terms + s) * stride + i];
        if (rate > own.best) own.best = rate, own.source = layout.columns[k][n].source;
      }
    }
  };
  (void)checked_expansion({data_, point.layout}, point.values, {}, take);
  TypedRates result{{}, types()};
  for (const Index i : catalogue().user_order()) {
    const Found& own = found[i];
    if (own.intensity < 0) continue;
    result.event.push_back(catalogue().origin[i]);
    result.intensity.push_back(own.intensity);
    result.triggered_probability.push_back(own.intensity > 0 ? 1 - own.background / own.intensity : 0);
    result.type.push_back(catalogue().type[i]);
    result.likeliest_source.push_back(own.source);
    result.likeliest_probability.push_back(own.intensity > 0 ? own.best / own.intensity : 1);
  }
  return result;
}

HAWKES_API std::vector<Warning> MultivariateLikelihood::warnings() const { return detail::review_typed_data(*data_); }

HAWKES_API const std::vector<Parameter>& MultivariateLikelihood::parameters() const {
  (void)whole();
  return parameters_;
}

HAWKES_API double MultivariateLikelihood::operator()(std::span<const double> values) const {
  detail::check_values(parameters(), values);
  return detail::checked_expansion(whole(), values, {}).value;
}

HAWKES_API Derivatives MultivariateLikelihood::derivatives(std::span<const double> values,
                                                           const DerivativeOptions& options) const {
  using namespace detail;
  if (options.order == Order::hessian) check_hessian_size(values.size());
  check_values(parameters(), values);
  const TypedLayout& layout = whole().layout();
  const bool kernel =
      options.skip.size() != values.size() ||
      std::count(options.skip.begin() + signed_size(layout.first_kernel), options.skip.end(), false) > 0;
  const TypedExpansion at = checked_expansion(whole(), values, {static_cast<int>(options.order), kernel, false, true});
  Derivatives result = join_shares(at.shares, values.size(), options.order);
  for (std::size_t k = 0; k < values.size() && options.order != Order::value; ++k) {
    const double slope = slope_of(parameters_[k], values[k]);
    if (layout.slots[k].linear() && options.unconstrained) change_variable(result, k, values[k], values[k]);
    if (!layout.slots[k].linear() && !options.unconstrained && is_logged(parameters_[k]))
      change_variable(result, k, 1 / slope, -1 / (slope * slope));
  }
  return result;
}

HAWKES_API std::vector<NormalPrior> MultivariateLikelihood::default_prior() const {
  using namespace detail;
  const TypedCatalogue& events = catalogue();
  const TypedRecipe& recipe = data_->recipe;
  const double count = std::max(1.0, static_cast<double>(events.scored));
  const double sharing = std::log(static_cast<double>(events.types()));
  // One type is the linear model, and has its prior.
  const bool one = events.types() == 1 && events.scored > 0 && !recipe.flexible();
  const std::vector<NormalPrior> pooled =
      recipe.plain() && !one ? std::vector<NormalPrior>{} : detail::default_prior(data_->pooled());
  std::vector<NormalPrior> prior;
  std::size_t weights = 0;
  for (const Parameter& parameter : parameters()) {
    const TypedLayout::Slot& slot = whole().layout().slots[prior.size()];
    NormalPrior normal{unconstrain(parameter, parameter.typical), is_logged(parameter) ? 1.5 : 2.5};
    if (parameter.unit == Unit::time) normal = {std::log(events.duration / count), 2 + std::log(count) / 4};
    if (parameter.unit == Unit::rate) normal = {std::log(0.5 * count / events.duration) - sharing, 2};
    if (!pooled.empty()) {
      const ParameterMap& map = recipe.linear.map;
      if (slot.role == TypedLayout::Role::level)
        normal = {pooled[recipe.background[0]].mean - sharing, pooled[recipe.background[0]].sd};
      if (slot.role == TypedLayout::Role::shape) normal = pooled[recipe.background[1 + slot.number]];
      if (slot.role == TypedLayout::Role::weight) normal.sd = pooled[map.first_trigger()].sd;
      if (slot.role == TypedLayout::Role::weight && one) normal = pooled[map.triggers[weights++].ratio];
      if (slot.role == TypedLayout::Role::kernel && (one || parameter.unit != Unit::time))
        normal = pooled[index_of(map.all, parameter.name)];
    }
    prior.push_back(normal);
  }
  return prior;
}

HAWKES_API Parameters MultivariateLikelihood::starting_point(const Parameters& given) const {
  std::vector<double> values;
  for (const NormalPrior& normal : default_prior())
    values.push_back(detail::constrain(parameters()[values.size()], normal.mean));
  return detail::named_values(parameters(), values).with(given);
}

HAWKES_API std::vector<Parameters> MultivariateLikelihood::starting_points(const Parameters& given) const {
  using namespace detail;
  if (observations() == 0) return {starting_point(given)};
  MultivariateFitOptions options;
  for (const Parameter& parameter : model().kernel_parameters()) {
    if (given.contains(parameter.name)) options.fixed.set(parameter.name, given[parameter.name]);
  }
  TypedSearch search(whole(), options);
  const Vector even = search.guess(1);
  std::vector<Parameters> points;
  for (Vector& values : kernel_starts(whole(), options)) {
    search.begin(values, 8);
    // These estimators work on logarithms, and find their way back from near 0 only slowly.
    for (std::size_t a = 0; a < values.size(); ++a) {
      if (whole().layout().slots[a].linear()) values[a] = std::max(search.best.values[a], 1e-2 * even[a]);
    }
    points.push_back(named_values(parameters(), values).with(given));
  }
  return points;
}

HAWKES_API void MultivariateLikelihood::check_estimable(const Parameters& fixed) const {
  if (data_->recipe.flexible())
    detail::fail(
        {"with types, flexible kernels can be fitted but not sampled; a sum such as exponentials:4 can be both"});
  if (data_->recipe.shapes.empty()) return;
  for (const auto& part : data_->pooled().terms()[0].parts)
    part->check_estimable(events(), data_->recipe.linear.map.all, fixed);
}

HAWKES_API Parameters MultivariateLikelihood::collapse_limits() const {
  return data_->recipe.linear.spatial ? detail::collapse_limits(data_->pooled()) : Parameters{};
}

HAWKES_API std::vector<std::string> MultivariateLikelihood::collapsed_parameters(std::span<const double> values) const {
  return whole().spiked(values);
}

HAWKES_API double MultivariateLikelihood::evaluation_cost() const {
  const double each = static_cast<double>(parameters().size()) / static_cast<double>(types().size());
  return 5 * static_cast<double>(catalogue().size) * each * (data_->recipe.linear.spatial ? 10 : 1);
}

HAWKES_API std::vector<Warning> MultivariateLikelihood::warnings(std::span<const double> values) const {
  const auto weights = detail::ranges::count(whole().layout().slots, detail::TypedLayout::Role::weight,
                                             &detail::TypedLayout::Slot::role);
  // On noise, half the weights would be 0.
  return detail::review_typed_values(whole(), values, (*this)(values), std::ceil(static_cast<double>(weights) / 2));
}

HAWKES_API Parameters MultivariateLikelihood::derived(std::span<const double> values) const {
  const double radius = detail::radius_in(whole(), values, detail::mean_fertility(whole(), values));
  return radius > 0 ? Parameters{{"spectral_radius", radius}} : Parameters{};
}

HAWKES_API std::vector<std::size_t> MultivariateLikelihood::reordering(std::span<const double> values,
                                                                       const std::vector<bool>& fixed) const {
  return detail::reorder_typed_terms(data_->recipe, whole().layout(), values, fixed);
}

HAWKES_API SavedModel MultivariateLikelihood::description() const {
  const detail::Recipe& linear = data_->recipe.linear;
  SavedModel result = detail::describe_events(model().name(), events(), catalogue(), options_.window);
  result.types = types();
  if (linear.uses_area()) result.area = data_->area;
  if (linear.marks.used()) result.mark_reference = data_->reference;
  result.boundary = linear.setting.boundary;
  result.setting = linear.kept_setting();
  return result;
}

HAWKES_API std::uint64_t MultivariateLikelihood::fingerprint() const {
  const detail::TypedCatalogue& events = catalogue();
  detail::Fingerprint print;
  print.add(model().kernel_name()).add(events.t).add(options_.tolerance).add(observations()).add(events.duration);
  for (const detail::Index type : events.type) print.add(type);
  for (const std::string& item : data_->recipe.linear.setting.outline) print.add(item);
  if (!data_->recipe.plain()) print.add(model().name()).add(events.x).add(events.y).add(events.mark).add(data_->area);
  for (const detail::Vector& column : events.covariates) print.add(column);
  return print.value();
}

}  // namespace hawkes
