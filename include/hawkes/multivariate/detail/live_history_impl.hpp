// The members of LiveIntensity that start a stream, store it, and carry it over to another model.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/multivariate/detail/live_model.hpp"
#include "hawkes/multivariate/live.hpp"

namespace hawkes {

namespace detail {

/// From a stream's clock to a model's axis. Beside dates, a clock of plain numbers that are not ticks counts seconds.
inline AxisChange change_from_clock(TimeAxis clock, const TimeAxis& model) {
  if (model.unit && !clock.unit && !counts_ticks(clock)) clock.unit = TimeUnit::seconds;
  return {clock, model};
}

/// Copies a table whose rows have `from` entries into one whose rows have `to`. The new entries are missing.
inline Vector widened(Values table, std::size_t from, std::size_t to) {
  Vector wide(table.size() / from * to, missing);
  for (std::size_t r = 0; r < table.size() / from; ++r) std::copy_n(&table[r * from], from, &wide[r * to]);
  return wide;
}

inline bool is_one_stream(const Events& events) { return !events.empty() && events.sequences().names.size() <= 1; }

}  // namespace detail

HAWKES_API LiveIntensity::LiveIntensity(const detail::LiveValues& values, const LiveOptions& options)
    : options_(options) {
  using namespace detail;
  if (options.lateness) require_between("the lateness", *options.lateness, 0, infinity);
  require_between("the number of events to keep", static_cast<double>(options.memory), 1, 1e9);
  set_clock(values.axis, values.axis);
  adopt(std::make_shared<const LiveModel>(values, 1, nullptr));
  recent_.resize(options.memory * (event_head + model_->of_events.size()), never);
}

HAWKES_API LiveIntensity::LiveIntensity(const MultivariateModel& model, const MultivariateParameters& parameters,
                                        const LiveOptions& options)
    : LiveIntensity(detail::LiveValues(model, parameters), options) {}

HAWKES_API LiveIntensity::LiveIntensity(const Fitted& fitted, const LiveOptions& options)
    : LiveIntensity(detail::LiveValues(fitted), options) {
  if (detail::is_one_stream(fitted.events())) take_events(fitted, detail::infinity, true);
}

HAWKES_API void LiveIntensity::adopt(std::shared_ptr<const detail::LiveModel> model) {
  model_ = std::move(model);
  lateness_ = options_.lateness.value_or(1 / detail::max_norm(model_->kernel.decays));
  now_ = never;
  excitation_.assign(model_->kernel.terms * model_->kernel.width, 0.0);
  types_ = model_->types.size();
  weighs_events_ = model_->own.marked || model_->of_events.size() > 0;
  work_.resize(types_);
  basis_.resize(model_->own.calendar ? model_->own.calendar->parameters.size() : 0);
  if (model_->own.has_periods) changes_.reserve(66 * (change_head + model_->of_periods.size()));
}

HAWKES_API void LiveIntensity::set_clock(const TimeAxis& clock, const TimeAxis& model) {
  to_model_ = detail::change_from_clock(clock, model);
  clock_ = clock;
  if (clock.unit) return;
  origin_high_ = static_cast<double>(clock.origin);
  origin_low_ = static_cast<double>(clock.origin - static_cast<std::int64_t>(origin_high_)) + clock.origin_fraction;
}

HAWKES_API void LiveIntensity::move_origin(double time) {
  const double shift = std::trunc(time);
  TimeAxis moved = clock_;
  moved.origin += static_cast<std::int64_t>(shift);
  set_clock(moved, model_->own.axis);
  // No shift is large enough to change `never`.
  now_ -= shift;
  forgotten_ -= shift;
  for (std::size_t n = 0; n < recent_.size(); n += event_head + model_->of_events.size()) recent_[n] -= shift;
  for (std::size_t n = 0; n < changes_.size(); n += change_head + model_->of_periods.size()) changes_[n] -= shift;
}

HAWKES_API void LiveIntensity::take_events(const Fitted& fitted, double until, bool kept) {
  using namespace detail;
  const LiveModel& model = *model_;
  const Events& events = fitted.events();
  std::vector<std::string> types = model.own.types;
  const std::vector<Index> codes = model.own.typed ? type_codes(events, types) : std::vector<Index>();
  Vector covariates(model.of_events.size());
  for (const Index i : order_of(events.time())) {
    const double time = to_model_.inverse(events.time()[i]);
    if (events.time()[i] > fitted.end() || time > until) break;
    const std::size_t type = model.numbers[codes.empty() ? 0 : codes[i]];
    const std::optional<double> mark = events.has_marks() ? std::optional(events.marks()[i]) : std::nullopt;
    model.of_events.read(events, i, covariates);
    kept ? add_at(time, type, mark, covariates) : excite(time, type, checked_weight(time, type, mark, covariates));
  }
}

HAWKES_API void LiveIntensity::update(const Fitted& refitted) {
  using namespace detail;
  LiveValues values(refitted);
  if (values.axis.unit && !clock_.unit && !counts_ticks(clock_)) {
    const double seconds = clock_.number(now_ > never ? now_ : 0);
    if (!(seconds >= 3e8 && seconds < 4.5e9))
      fail({"the new model was fitted to dates, but the stream's times are plain numbers such as ", seconds});
  } else if (clock_.unit && !values.axis.unit && !counts_ticks(values.axis)) {
    if (values.axis.origin != 0)
      fail({"the stream's times are dates, but the new model's are plain numbers from ", values.axis.origin});
    values.axis = clock_;
  }
  LiveIntensity next = *this;
  next.set_clock(clock_, values.axis);
  next.adopt(std::make_shared<const LiveModel>(std::move(values), next.to_model_.factor, model_.get()));
  const LiveModel& model = *next.model_;

  const std::size_t row = event_head + model_->of_events.size();
  next.recent_ = widened(recent_, row, event_head + model.of_events.size());
  next.next_ = next_ / row * (event_head + model.of_events.size());
  const std::size_t change_row = change_head + model.of_periods.size();
  const Vector changes = widened(changes_, change_head + model_->of_periods.size(), change_row);
  bool usable = model.own.has_periods;
  for (std::size_t n = 0; n < changes.size() && usable; n += change_row)
    usable = model.of_periods.usable(Values(changes).subspan(n + change_head, model.of_periods.size()));
  next.changes_.assign(changes.begin(), usable ? changes.end() : changes.begin());

  if (model.digest == model_->digest && model.factor == model_->factor) {
    next.excitation_ = excitation_;
    next.now_ = now_;
  } else if (now_ > never) {
    next.replay(refitted, now_);
  }
  *this = std::move(next);
}

HAWKES_API void LiveIntensity::replay(const Fitted& refitted, double latest) {
  using namespace detail;
  constexpr double negligible = 30;  // time scales, over which an event's effect falls to 1e-13 of what it was
  const LiveModel& model = *model_;
  const std::size_t row = event_head + model.of_events.size();
  const auto weight_at = [&](std::size_t n) {
    return model.weight(recent_[n + 2], Values(recent_).subspan(n + event_head, model.of_events.size()));
  };
  double lost = forgotten_;
  for (std::size_t n = 0; n < recent_.size(); n += row) {
    if (!(weight_at(n) < largest_value)) lost = std::max(lost, recent_[n]);
  }
  const double scale = *std::max_element(model.own.scales.begin(), model.own.scales.end()) / model.factor;
  double cut = never;
  double slack = 0;
  Vector taken;  // the times of the fit's events, in order
  if (lost > never && latest - lost < negligible * scale) {
    // The fit's times come back from its own axis with a little rounding.
    slack = 4 * std::numeric_limits<double>::epsilon() * (std::abs(lost) + std::abs(to_model_.shift / model.factor));
    if (!is_one_stream(refitted.events()) || to_model_.inverse(refitted.end()) < lost - slack)
      fail({"the new model needs the events of the last ", format_number(negligible * scale, 3), ", but those up to ",
            text_of(lost), lost > forgotten_ ? " lack a mark or covariate that it can use" : " are not kept",
            "; put the model on the stream's events with Fitted::on",
            lost > forgotten_ ? "" : ", or raise LiveOptions::memory"});
    cut = lost + slack;
    take_events(refitted, cut, false);
    for (const double time : refitted.events().time()) taken.push_back(to_model_.inverse(time));
    taken = sorted(taken);
  }
  // An event that came late may lie before the cut and still be missing from the fit.
  const auto was_taken = [&](double time) {
    if (time > cut) return false;
    const double rounding = slack + 4 * std::numeric_limits<double>::epsilon() * std::abs(time);
    const auto next = std::lower_bound(taken.begin(), taken.end(), time - rounding);
    return time == never || (next != taken.end() && *next <= time + rounding);
  };
  for (std::size_t k = 0; k < recent_.size(); k += row) {
    const std::size_t n = (next_ + k) % recent_.size();
    if (const double weight = weight_at(n); !was_taken(recent_[n]) && weight < largest_value)
      excite(recent_[n], static_cast<std::size_t>(recent_[n + 1]), weight);
  }
  if (now_ < latest) excite(latest, 0, 0);
  now_ = latest;
}

HAWKES_API double LiveIntensity::from_state(double number) const {
  const TimeAxis& axis = model_->own.axis;
  if (!axis.unit && !clock_.unit) return local(number);
  return to_model_.inverse(number - axis.number(0));
}

HAWKES_API void LiveIntensity::state(LiveState& out) const {
  const detail::LiveModel& model = *model_;
  const std::size_t types = model.types.size();
  out.model = model.digest;
  out.time = now_ > never ? std::optional(model.own.axis.number(to_model_(now_))) : std::nullopt;
  out.time_remainder = out.time ? (now_ - from_state(*out.time)) * model.factor : 0;
  out.excitation.resize(model.kernel.terms * types);
  for (std::size_t s = 0; s < model.kernel.terms; ++s) {
    for (std::size_t k = 0; k < types; ++k)
      out.excitation[s * types + k] = excitation_[s * model.kernel.width + model.numbers[k]] / model.factor;
  }
}

HAWKES_API void LiveIntensity::restore(const LiveState& state) {
  using namespace detail;
  const LiveModel& model = *model_;
  const std::size_t types = model.types.size();
  if (state.model != model.digest) fail({"the state is for a model with other types, weights or kernels"});
  if (state.excitation.size() != model.kernel.terms * types)
    fail(
        {"the state has ", state.excitation.size(), " excitations, where ", model.kernel.terms * types, " are needed"});
  const double time = state.time.value_or(0);
  require_between("the state's time", time, -largest_value, largest_value);
  require_between("the remainder of the state's time", state.time_remainder, -1e6, 1e6);
  for (const double value : state.excitation) require_between("an excitation", value, 0, 1e300);
  if (!state.time && max_norm(state.excitation) > 0)
    fail({"the state has an excitation of ", max_norm(state.excitation), ", but no time"});
  if (state.time && !clock_.unit && std::abs(from_state(time)) >= large_seconds &&
      std::abs(clock_.number(from_state(time))) <= largest_reading)
    move_origin(from_state(time));
  forget_events();
  if (state.time) forgotten_ = now_ = from_state(time) + state.time_remainder / model.factor;
  for (std::size_t s = 0; s < model.kernel.terms; ++s) {
    for (std::size_t k = 0; k < types; ++k)
      excitation_[s * model.kernel.width + model.numbers[k]] = state.excitation[s * types + k] * model.factor;
  }
}

HAWKES_API void LiveIntensity::forget_events() {
  // Until the ring has been filled once, only its first slots hold events.
  std::fill_n(recent_.begin(), recent_[next_] > never ? recent_.size() : next_, never);
  next_ = 0;
  forgotten_ = now_ = never;
  std::fill(excitation_.begin(), excitation_.end(), 0.0);
}

HAWKES_API void LiveIntensity::reset() {
  forget_events();
  changes_.clear();
}

}  // namespace hawkes
