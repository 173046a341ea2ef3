// The members of LiveIntensity that take an event or answer a question.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/live_model.hpp"
#include "hawkes/multivariate/live.hpp"

namespace hawkes {

namespace detail {

inline double level_in(const LiveCovariates& covariates, std::string_view covariate, std::string_view level) {
  const std::vector<std::string>* const levels = covariates.levels_of(covariate);
  if (levels == nullptr) fail({"there is no covariate of text ", in_quotes(covariate), " to have a level"});
  const auto found = std::find(levels->begin(), levels->end(), level);
  if (found == levels->end())
    fail({in_quotes(covariate), " has no level ", in_quotes(level), "; the model knows only ", join(*levels)});
  return static_cast<double>(found - levels->begin());
}

}  // namespace detail

HAWKES_API const std::vector<std::string>& LiveIntensity::types() const { return model_->types; }
HAWKES_API const std::vector<std::string>& LiveIntensity::event_covariates() const { return model_->of_events.names(); }
HAWKES_API const std::vector<std::string>& LiveIntensity::background_covariates() const {
  return model_->of_periods.names();
}

HAWKES_API double LiveIntensity::event_level(std::string_view covariate, std::string_view level) const {
  return detail::level_in(model_->of_events, covariate, level);
}
HAWKES_API double LiveIntensity::background_level(std::string_view covariate, std::string_view level) const {
  return detail::level_in(model_->of_periods, covariate, level);
}

HAWKES_API std::size_t LiveIntensity::type(std::string_view name) const {
  const auto found = std::find(types().begin(), types().end(), name);
  if (found == types().end())
    detail::fail({"the type ", detail::in_quotes(name), " is not one of the model's ", types().size()});
  return static_cast<std::size_t>(found - types().begin());
}

HAWKES_API std::string LiveIntensity::text_of(double time) const {
  return detail::counts_ticks(clock_) ? clock_.format(time) : detail::format_number(clock_.number(time));
}

HAWKES_API std::size_t LiveIntensity::numbered(std::size_t type) const {
  if (type < types_) return type;
  if (type != only_type) detail::fail({"there is no type ", type, " among ", types_, ", numbered from 0"});
  if (types_ > 1) detail::fail({"the model has ", types_, " types, so one must be given"});
  return 0;
}

HAWKES_API void LiveIntensity::check(double time) const {
  using namespace detail;
  if (!(time >= now_ && time <= largest_value)) refuse(time);
}

HAWKES_API void LiveIntensity::refuse(double time) const {
  using namespace detail;
  require_between("the time", time, -largest_value, largest_value);
  fail({"the time ", text_of(time), " is before that of the last event, ", text_of(now_)});
}

HAWKES_API double LiveIntensity::checked_weight(double time, std::size_t type, std::optional<double> mark,
                                                std::span<const double> covariates) const {
  using namespace detail;
  const LiveModel& model = *model_;
  require_between("the time", time, -largest_value, largest_value);
  if (now_ - time > lateness_)
    fail({"the time ", text_of(time), " is before that of the last event, ", text_of(now_), ", by ",
          format_number(now_ - time, 6), ", and an event may be late by ", format_number(lateness_, 6),
          "; LiveOptions::lateness sets that limit"});
  model.of_events.check(covariates, "productivity");
  if (model.own.marked && !mark) fail({"the model uses marks, but the event at ", text_of(time), " has none"});
  const double weight = model.weight(mark.value_or(missing), covariates);
  if (!(weight < largest_value))
    fail({model.own.marked ? concat({"the mark ", *mark}) : "a covariate", " gives the event of type ", type, " at ",
          text_of(time), " a weight of ", weight});
  return weight;
}

HAWKES_API void LiveIntensity::add_at(double time, std::size_t type, std::optional<double> mark,
                                      std::span<const double> covariates) {
  using namespace detail;
  const bool plain = time >= now_ && time <= largest_value && type < types_ && covariates.empty() && !weighs_events_;
  if (!plain) return add_checked(time, type, mark, covariates);
  keep(time, type, mark, event_head);
  advance(time, type, 1);
}

HAWKES_API void LiveIntensity::add_checked(double time, std::size_t type, std::optional<double> mark,
                                           std::span<const double> covariates) {
  using namespace detail;
  type = numbered(type);
  const bool timely = now_ - time <= lateness_ && std::abs(time) <= largest_value;
  double weight = timely && covariates.size() == model_->of_events.size()
                      ? model_->weight(mark.value_or(missing), covariates)
                      : missing;
  if (!(weight < largest_value)) weight = checked_weight(time, type, mark, covariates);
  std::copy(covariates.begin(), covariates.end(), recent_.data() + next_ + event_head);
  keep(time, type, mark, event_head + covariates.size());
  excite(time, type, weight);
}

HAWKES_API void LiveIntensity::keep(double time, std::size_t type, std::optional<double> mark, std::size_t row) {
  double* const slot = &recent_[next_];
  forgotten_ = std::max(forgotten_, slot[0]);
  slot[0] = time;
  slot[1] = static_cast<detail::Index>(type);
  slot[2] = mark.value_or(detail::missing);
  next_ = slot + row == recent_.data() + recent_.size() ? 0 : next_ + row;
}

HAWKES_API void LiveIntensity::excite(double time, std::size_t type, double weight) {
  using namespace detail;
  if (time >= now_) return advance(time, type, weight);
  // The excitation is a sum over events, so a late event adds what its kicks have decayed to.
  const LiveKernel& kernel = model_->kernel;
  for (std::size_t n = kernel.first_kick[type]; n < kernel.first_kick[type + 1]; ++n) {
    const Kick& kick = kernel.kicks[n];
    const double left = weight * kernel.left(kick.first / kernel.width, now_ - time);
    for (std::size_t k = 0; k < lanes; ++k) excitation_[kick.first + k] += left * kick.amounts[k];
  }
}

HAWKES_API void LiveIntensity::advance(double time, std::size_t type, double weight) {
  using namespace detail;
  const double gap = time - std::exchange(now_, time);
  vectorised(instructions_, [=, this]<std::size_t W>() HAWKES_LOOP {
    using P = Pack<W>;
    const LiveKernel& kernel = model_->kernel;
    const std::size_t terms = kernel.terms;
    const std::size_t width = kernel.width;
    const Kick* kick = kernel.kicks.data() + kernel.first_kick[type];
    const Kick* const last = kernel.kicks.data() + kernel.first_kick[type + 1];
    const double scale = weight;
    double* const sums = excitation_.data();
    std::array<double, most_terms> factors;
    for (std::size_t s = 0; s < terms; s += W) {
      const P x = gap * P::load(&kernel.decays[s]);
      if_less(x, 300.0, exp_bounded(-x), 0.0).store(&factors[s]);
    }
    double* own = sums;
    for (std::size_t s = 0; s < terms; ++s) {
      const double factor = factors[s];
      for (const double* const end = own + width; own != end; own += W) {
        // Dropping what is this small keeps subnormal numbers, which are slow, out of the state.
        const P sum = factor * P::load(own);
        if_less(sum, 1e-170, 0.0, sum).store(own);
      }
    }
    for (; kick != last; ++kick) Pack<W, lanes / W>::load(kick->amounts.data()).add_times_to(scale, sums + kick->first);
  });
}

HAWKES_API std::size_t LiveIntensity::changes_until(double time) const {
  const std::size_t row = change_head + model_->of_periods.size();
  std::size_t low = 0;
  for (std::size_t high = changes_.size() / row; low < high;) {
    const std::size_t middle = (low + high) / 2;
    changes_[middle * row] <= time ? low = middle + 1 : high = middle;
  }
  return low;
}

HAWKES_API void LiveIntensity::set_background_at(double from, std::span<const double> covariates, double offset) {
  using namespace detail;
  if (!model_->own.has_periods) fail({"the model has no periods, so its background takes no covariates or offset"});
  require_between("the time", from, -largest_value, largest_value);
  model_->of_periods.check(covariates, "the background");
  check_offset("the background", offset);
  const std::size_t row = change_head + covariates.size();
  changes_.resize(row * changes_until(std::nextafter(from, -infinity)));
  if (const std::size_t past = changes_until(now_); past > 1)
    changes_.erase(changes_.begin(), changes_.begin() + static_cast<std::ptrdiff_t>(row * (past - 1)));
  changes_.insert(changes_.end(), {from, offset});
  changes_.insert(changes_.end(), covariates.begin(), covariates.end());
}

HAWKES_API double LiveIntensity::excitation_at(double since, std::size_t type) const {
  const detail::LiveKernel& kernel = model_->kernel;
  double sum = 0;
  for (std::size_t s = 0; s < kernel.terms; ++s) sum += kernel.left(s, since) * excitation_[s * kernel.width + type];
  return sum;
}

HAWKES_API void LiveIntensity::add_backgrounds(double time, std::size_t first, std::span<double> out) const {
  if (model_->varies) return add_varying_backgrounds(time, first, out);
  const double* const levels = &model_->levels[first];
  for (std::size_t k = 0; k < out.size(); ++k) out[k] += levels[k];
}

HAWKES_API void LiveIntensity::add_varying_backgrounds(double time, std::size_t first, std::span<double> out) const {
  using namespace detail;
  const LiveModel& model = *model_;
  const Calendar* const calendar = model.own.calendar.get();
  if (calendar == nullptr) {
    if (to_model_(time) < model.own.start.value_or(-infinity))
      fail({"the time ", text_of(time), " is before the background's start at ",
            text_of(to_model_.inverse(*model.own.start))});
    const double shape = model.own.formula.rate(to_model_(time));
    if (!(shape >= 0 && shape < largest_intensity))
      fail<NumericalError>({"the background's rate is ", shape, " at ", text_of(time)});
    out[0] += model.levels[0] * shape;
    return;
  }
  const double t = to_model_(time);
  const std::size_t changes = changes_until(time);
  const std::size_t row = change_head + model.of_periods.size();
  if (changes == 0) calendar->require_cover(t, t);
  const double offset = calendar->basis(t, basis_.data());
  for (std::size_t k = 0; k < out.size(); ++k) {
    const Values own = model.shapes[first + k];
    double exponent = 0;
    if (changes == 0) {
      exponent = offset + dot(basis_, own);
    } else {
      const Values change = Values(changes_).subspan((changes - 1) * row, row);
      exponent = change[1] + dot(own.first(calendar->first_regressor), basis_) +
                 model.of_periods.predictor(change.subspan(change_head), own.subspan(calendar->first_regressor));
    }
    if (!(exponent < 600))
      fail<NumericalError>({"the background is too large for double precision at ", text_of(time)});
    out[k] += model.levels[first + k] * std::exp(exponent);
  }
}

HAWKES_API double LiveIntensity::rate_at(double time, std::size_t type) const {
  type = numbered(type);
  check(time);
  double result = excitation_at(time - now_, type);
  add_backgrounds(time, type, {&result, 1});
  return result;
}

HAWKES_API void LiveIntensity::rates_at(double time, std::span<double> out) const {
  check(time);
  if (out.size() != types_) detail::fail({"there are ", types_, " types, but room for ", out.size(), " rates"});
  const detail::LiveKernel& kernel = model_->kernel;
  std::array<double, most_terms> factors;
  for (std::size_t s = 0; s < kernel.terms; ++s) factors[s] = kernel.left(s, time - now_);
  for (std::size_t k = 0; k < types_; k += detail::lanes) {
    using Block = detail::Pack<2, detail::lanes / 2>;
    std::array<double, detail::lanes> sums{};
    for (std::size_t s = 0; s < kernel.terms; ++s)
      Block::load(&excitation_[s * kernel.width + k]).add_times_to(factors[s], sums.data());
    std::copy_n(sums.begin(), std::min(detail::lanes, types_ - k), &out[k]);
  }
  add_backgrounds(time, 0, out);
}

HAWKES_API double LiveIntensity::panel_end(double from, double to) const {
  const detail::LiveModel& model = *model_;
  if (!model.own.calendar) return to;
  const auto cut = std::partition_point(model.cuts.begin(), model.cuts.end(),
                                        [&](double own) { return to_model_.inverse(own) <= from; });
  const std::size_t change = changes_until(from) * (change_head + model.of_periods.size());
  return std::min({to, cut != model.cuts.end() ? to_model_.inverse(*cut) : to,
                   change < changes_.size() ? changes_[change] : to,
                   std::max(from + model.own.panel / model.factor, std::nextafter(from, to))});
}

HAWKES_API double LiveIntensity::expected(double time, double delay, double horizon) const {
  using namespace detail;
  constexpr double hopeless = 40;  // e to minus this is below the rounding of 1
  const LiveModel& model = *model_;
  const LiveKernel& kernel = model.kernel;
  double from = time + delay;
  double total = 0;
  if (model.own.formula.rates) {
    add_backgrounds(from, 0, work_);  // for its checks
    total = model.own.levels[0] * model.own.formula.integral(to_model_(from), to_model_(from + horizon));
    if (std::isnan(total)) fail<NumericalError>({"the background has no integral from ", text_of(from)});
    total = std::max(total, 0.0);
  } else if (!model.own.calendar) {
    total = horizon * std::accumulate(model.levels.begin(), model.levels.end(), 0.0);
  }
  for (std::size_t s = 0; s < kernel.terms; ++s) {
    const double* const own = &excitation_[s * kernel.width];
    total -= std::accumulate(own, own + kernel.width, 0.0) * std::exp((now_ - time - delay) * kernel.decays[s]) *
             std::expm1(-horizon * kernel.decays[s]) / kernel.decays[s];
  }
  if (!model.own.calendar) return total;
  const GaussRule& rule = GaussRule::of(GaussRule::most);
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

HAWKES_API double LiveIntensity::chance_at(double time, double horizon) const {
  check(time);
  detail::require_between("the horizon", horizon, 0, detail::largest_value);
  return -std::expm1(-expected(time, 0, horizon));
}

HAWKES_API double LiveIntensity::chance_of_next_at(double time, double horizon, std::size_t type) const {
  using namespace detail;
  type = numbered(type);
  const double of_any = chance_at(time, horizon);
  if (types_ == 1) return of_any;
  const bool calendar = model_->own.calendar != nullptr;
  rates_at(time, work_);
  // Panels double from a width over which neither a kernel nor the survival changes much.
  const double first = 1 / std::max(max_norm(model_->kernel.decays), std::accumulate(work_.begin(), work_.end(), 0.0));
  const GaussRule& rule = GaussRule::of(calendar ? GaussRule::most : 10);
  double chance = 0;
  double survival = 1;
  for (double from = 0; from < horizon && survival > 1e-17;) {
    double to = std::min(horizon, 2 * from + first);
    if (const double cut = panel_end(time + from, time + to) - time; calendar && cut > from) to = std::min(to, cut);
    for (std::size_t n = 0; n < rule.size; ++n) {
      const double along = (to - from) * rule.node[n];
      double own = excitation_at(time - now_ + (from + along), type);
      add_backgrounds(time + from + along, type, {&own, 1});
      chance += survival * (to - from) * rule.weight[n] * own * std::exp(-expected(time, from, along));
    }
    survival *= std::exp(-expected(time, from, to - from));
    from = to;
  }
  return std::min(chance, 1.0);
}

}  // namespace hawkes
