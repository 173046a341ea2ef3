// The definitions behind multivariate/live.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <map>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/backgrounds/detail/calendar.hpp"
#include "hawkes/core/detail/fingerprint.hpp"
#include "hawkes/multivariate/detail/typed_values.hpp"
#include "hawkes/multivariate/live.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes {

HAWKES_API LiveIntensity::LiveIntensity(const MultivariateModel& model, const MultivariateParameters& parameters)
    : types_(parameters.types), width_(detail::padded(types_.size())), terms_(model.terms()) {
  using namespace detail;
  const TypedRecipe& recipe = recipe_in(model);
  const Recipe& linear = recipe.linear;
  const auto known = [](const FactorKind& factor) {
    return !factor.bind || (factor.remake != nullptr && !factor.zoning);
  };
  if (!detail::ranges::all_of(linear.triggers, [](const TriggerKind& kind) { return kind.lags.exponential; }) ||
      !detail::ranges::all_of(linear.factors, known) || linear.setting.boundary)
    fail(
        {"a live intensity needs exponential kernels, and no zones, boundary or formula in the background, but the "
         "model is ",
         in_quotes(model.name()), linear.setting.boundary ? " within a boundary" : ""});
  if (recipe.has_covariates())
    fail({"a live intensity takes one mark for each event and no covariates, but this model's productivity depends on ",
          in_quotes(linear.setting.productivity[0].name)});
  marked_ = linear.marks.productivity;
  if (marked_ && !linear.marks.has_reference())
    fail({"a live intensity with marks needs their reference; use a Fitted"});
  reference_ = linear.marks.reference_for({});
  const TypedPoint point = point_of(recipe, parameters);
  const TypedLayout& layout = *point.layout;
  const Values kernel = layout.kernel(point.values);
  productivity_ = recipe.mark_effect(kernel, &ParameterMap::productivity);
  for (const Positions& own : recipe.terms) decays_.push_back(1 / kernel[own[0]]);
  decays_.resize(padded(terms_));

  std::vector<std::map<std::size_t, Kick>> kicks(types_.size());
  layout.each_pair([&](Index j, Index k, std::size_t position) {
    for (std::size_t s = 0; s < terms_; ++s) {
      const std::size_t first = s * width_ + k / lanes * lanes;
      if (point.values[position + s] > 0)
        kicks[j].try_emplace(first, Kick{{}, first}).first->second.amounts[k % lanes] =
            point.values[position + s] * decays_[s];
    }
  });
  Fingerprint print;
  print.add(decays_).add(productivity_).add(marked_ ? reference_ : 0);
  for (std::size_t j = 0; j < types_.size(); ++j) {
    print.add(types_[j]);
    levels_.push_back(point.values[layout.level(j)]);
    first_kick_.push_back(kicks_.size());
    for (const auto& [first, kick] : kicks[j]) {
      for (const double amount : kick.amounts)
        require_between("a weight over its time scale", amount, 0, largest_value);
      print.add(first).add(Vector(kick.amounts.begin(), kick.amounts.end()));
      kicks_.push_back(kick);
    }
  }
  first_kick_.push_back(kicks_.size());
  digest_ = print.value();
  excitation_.resize(terms_ * width_);
  work_.resize(types_.size());

  if (!linear.has(&FactorKind::timed)) return;
  if (linear.setting.trend && !linear.setting.span.start)
    fail({"a live intensity with a trend needs the span of its knots; use a Fitted"});
  calendar_ = std::make_shared<const Calendar>(linear.setting, linear.setting.span);
  cuts_ = calendar_->cuts();
  basis_.resize(recipe.shapes.size());
  double longest = linear.setting.trend ? *linear.setting.span.end - *linear.setting.span.start : largest_value;
  for (const Cycle& cycle : linear.setting.cycles) longest = std::min(longest, cycle.period);
  panel_ = longest;
  for (std::size_t k = 0; k < types_.size(); ++k) {
    const Values own = Values(point.values).subspan(layout.shapes(k), basis_.size());
    shapes_.insert(shapes_.end(), own.begin(), own.end());
    panel_ = std::min(panel_, calendar_->panel_width(own, longest));
  }
}

HAWKES_API LiveIntensity::LiveIntensity(const Fitted& fitted)
    : LiveIntensity(multivariate_model(fitted), multivariate_parameters(fitted)) {
  const TimeAxis axis = fitted.description().axis;
  origin_ = axis.number(0);
  for (double& cut : cuts_) cut = axis.number(cut);
  const Events& events = fitted.events();
  if (events.empty() || events.sequences().names.size() > 1) return;
  const std::vector<detail::Index> codes = detail::type_codes(events, types_);
  for (const detail::Index i : detail::order_of(events.time())) {
    if (events.time()[i] <= fitted.end())
      add(axis.number(events.time()[i]), codes[i], marked_ ? std::optional(events.marks()[i]) : std::nullopt);
  }
}

HAWKES_API std::size_t LiveIntensity::type(std::string_view name) const {
  const auto found = std::find(types_.begin(), types_.end(), name);
  if (found == types_.end())
    detail::fail({"the type ", detail::in_quotes(name), " is not one of the model's ", types_.size()});
  return static_cast<std::size_t>(found - types_.begin());
}

HAWKES_API void LiveIntensity::check(double time, std::size_t type) const {
  using namespace detail;
  if (time >= now_ && time <= largest_value && type < types_.size()) return;
  if (type >= types_.size()) fail({"there is no type ", type, " among ", types_.size(), ", numbered from 0"});
  require_between("the time", time, -largest_value, largest_value);
  fail({"the time ", time, " is before that of the last event, ", now_});
}

HAWKES_API void LiveIntensity::add(double time, std::size_t type, std::optional<double> mark) {
  using namespace detail;
  check(time, type);
  double weight = 1;
  if (marked_) {
    if (!mark) fail({"the model uses marks, but the event at ", time, " has none"});
    weight = std::exp(productivity_ * (*mark - reference_));
    if (!(std::isfinite(*mark) && weight < largest_value))
      fail({"the mark ", *mark, " gives the event at ", time, " a weight of ", weight});
  }
  const double gap = time - std::exchange(now_, time);
  vectorised(instructions_, [=, this]<std::size_t W>() HAWKES_LOOP {
    using P = Pack<W>;
    double* const sums = excitation_.data();
    std::array<double, most_terms> factors;
    for (std::size_t s = 0; s < terms_; s += W) {
      const P x = gap * P::load(&decays_[s]);
      if_less(x, 300.0, exp_bounded(-x), 0.0).store(&factors[s]);
    }
    for (std::size_t s = 0; s < terms_; ++s) {
      for (std::size_t k = s * width_; k < (s + 1) * width_; k += W) {
        // Dropping what is this small keeps subnormal numbers, which are slow, out of the state.
        const P sum = factors[s] * P::load(sums + k);
        if_less(sum, 1e-170, 0.0, sum).store(sums + k);
      }
    }
    for (std::size_t n = first_kick_[type]; n < first_kick_[type + 1]; ++n)
      Pack<W, lanes / W>::load(kicks_[n].amounts.data()).add_times_to(weight, sums + kicks_[n].first);
  });
}

HAWKES_API void LiveIntensity::excitation_at(double since, std::size_t first, std::span<double> out) const {
  std::fill(out.begin(), out.end(), 0.0);
  for (std::size_t s = 0; s < terms_; ++s) {
    const double x = since * decays_[s];
    const double decay = x == 0 ? 1 : x < 300 ? std::exp(-x) : 0;
    for (std::size_t k = 0; k < out.size(); ++k) out[k] += decay * excitation_[s * width_ + first + k];
  }
}

HAWKES_API void LiveIntensity::add_backgrounds(double time, std::size_t first, std::span<double> out) const {
  if (!calendar_) {
    for (std::size_t k = 0; k < out.size(); ++k) out[k] += levels_[first + k];
    return;
  }
  calendar_->require_cover(time - origin_, time - origin_);
  const double offset = calendar_->basis(time - origin_, basis_.data());
  for (std::size_t k = 0; k < out.size(); ++k) {
    const double exponent = offset + detail::dot(basis_, std::span(shapes_).subspan((first + k) * basis_.size()));
    if (!(exponent < 600)) detail::fail<NumericalError>({"the background is too large for double precision at ", time});
    out[k] += levels_[first + k] * std::exp(exponent);
  }
}

HAWKES_API double LiveIntensity::rate(double time, std::size_t type) const {
  check(time, type);
  double result = 0;
  excitation_at(time - now_, type, {&result, 1});
  add_backgrounds(time, type, {&result, 1});
  return result;
}

HAWKES_API void LiveIntensity::rates(double time, std::span<double> out) const {
  check(time, 0);
  if (out.size() != types_.size())
    detail::fail({"there are ", types_.size(), " types, but room for ", out.size(), " rates"});
  excitation_at(time - now_, 0, out);
  add_backgrounds(time, 0, out);
}

HAWKES_API double LiveIntensity::panel_end(double from, double to) const {
  if (!calendar_) return to;
  const auto cut = std::upper_bound(cuts_.begin(), cuts_.end(), from);
  return std::min({to, cut != cuts_.end() ? *cut : to, std::max(from + panel_, std::nextafter(from, to))});
}

HAWKES_API double LiveIntensity::expected(double time, double delay, double horizon) const {
  using namespace detail;
  constexpr double hopeless = 40;  // e to minus this is below the rounding of 1
  double total = calendar_ ? 0 : horizon * std::accumulate(levels_.begin(), levels_.end(), 0.0);
  for (std::size_t s = 0; s < terms_; ++s) {
    const double* const own = &excitation_[s * width_];
    total -= std::accumulate(own, own + width_, 0.0) * std::exp((now_ - time - delay) * decays_[s]) *
             std::expm1(-horizon * decays_[s]) / decays_[s];
  }
  if (!calendar_) return total;
  const GaussRule& rule = GaussRule::of(GaussRule::most);
  double from = time + delay;
  const double end = from + horizon;
  for (int panels = 0; from < end && total < hopeless; ++panels) {
    if (panels == 100000) fail({"the horizon of ", horizon, " spans too many turns of the background's cycles"});
    const double to = panel_end(from, end);
    for (std::size_t n = 0; n < rule.size; ++n) {
      std::fill(work_.begin(), work_.end(), 0.0);
      add_backgrounds(from + (to - from) * rule.node[n], 0, work_);
      total += (to - from) * rule.weight[n] * std::accumulate(work_.begin(), work_.end(), 0.0);
    }
    from = to;
  }
  return total;
}

HAWKES_API double LiveIntensity::chance_within(double time, double horizon) const {
  check(time, 0);
  detail::require_between("the horizon", horizon, 0, detail::largest_value);
  return -std::expm1(-expected(time, 0, horizon));
}

HAWKES_API double LiveIntensity::chance_of_next(double time, double horizon, std::size_t type) const {
  using namespace detail;
  check(time, type);
  (void)chance_within(time, horizon);
  rates(time, work_);
  // Panels double from a width over which neither a kernel nor the survival changes much.
  const double first = 1 / std::max(max_norm(decays_), std::accumulate(work_.begin(), work_.end(), 0.0));
  const GaussRule& rule = GaussRule::of(calendar_ ? GaussRule::most : 10);
  double chance = 0;
  double survival = 1;
  for (double from = 0; from < horizon && survival > 1e-17;) {
    double to = std::min(horizon, 2 * from + first);
    if (const double cut = panel_end(time + from, time + to) - time; calendar_ && cut > from) to = std::min(to, cut);
    for (std::size_t n = 0; n < rule.size; ++n) {
      const double along = (to - from) * rule.node[n];
      double own = 0;
      excitation_at(time - now_ + (from + along), type, {&own, 1});
      add_backgrounds(time + from + along, type, {&own, 1});
      chance += survival * (to - from) * rule.weight[n] * own * std::exp(-expected(time, from, along));
    }
    survival *= std::exp(-expected(time, from, to - from));
    from = to;
  }
  return std::min(chance, 1.0);
}

HAWKES_API void LiveIntensity::state(LiveState& out) const {
  out.model = digest_;
  out.time = now_ > -detail::largest_value ? std::optional(now_) : std::nullopt;
  out.excitation.resize(terms_ * types_.size());
  for (std::size_t s = 0; s < terms_; ++s)
    std::copy_n(&excitation_[s * width_], types_.size(), &out.excitation[s * types_.size()]);
}

HAWKES_API void LiveIntensity::restore(const LiveState& state) {
  using namespace detail;
  if (state.model != digest_) fail({"the state is for a model with other types, weights or kernels"});
  if (state.excitation.size() != terms_ * types_.size())
    fail({"the state has ", state.excitation.size(), " excitations, where ", terms_ * types_.size(), " are needed"});
  require_between("the state's time", state.time.value_or(0), -largest_value, largest_value);
  for (const double value : state.excitation) require_between("an excitation", value, 0, 1e300);
  if (!state.time && max_norm(state.excitation) > 0)
    fail({"the state has an excitation of ", max_norm(state.excitation), ", but no time"});
  now_ = state.time.value_or(-largest_value);
  for (std::size_t s = 0; s < terms_; ++s)
    std::copy_n(&state.excitation[s * types_.size()], types_.size(), &excitation_[s * width_]);
}

HAWKES_API void LiveIntensity::reset() {
  now_ = -detail::largest_value;
  std::fill(excitation_.begin(), excitation_.end(), 0.0);
}

}  // namespace hawkes
