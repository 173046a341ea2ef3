// The definitions behind forecast/by_type.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/core/detail/typed_catalogue.hpp"
#include "hawkes/estimation/doubts.hpp"
#include "hawkes/forecast/by_type.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes {

HAWKES_API Intensities intensities(const Fitted& fitted, std::span<const double> times) {
  using namespace detail;
  const FittedState& state = state_of(fitted);
  if (state.detached) fail({"a loaded model has no events to take an intensity from; give it some with Fitted::on"});
  const Process& process = *state.process;
  const Form& form = process.form;
  Catalogue events = form.arrange(state.events, state.options.window, state.options.condition_on_first);
  if (events.segments.size() > 1)
    fail({"intensities over time are for one sequence, but there are ", events.segments.size()});
  if (form.spatial) events.add_places(state.events);
  for (std::size_t n = 0; n < times.size(); ++n)
    require_between("each time of an intensity", times[n], n > 0 ? times[n - 1] : state.start, largest_value);
  require_memory(8 * static_cast<double>(times.size()) * static_cast<double>(form.type_count()),
                 {"intensities at ", times.size(), " times"});
  Intensities result{form.typed() ? form.types : std::vector<std::string>{"all"}, {times.begin(), times.end()}, {}};
  result.rates.resize(std::ssize(times), std::ssize(result.types));
  Outlook outlook = Outlook::over(events, events.segments[0]);
  outlook.end = std::max(outlook.end, times.empty() ? outlook.end : times.back());
  outlook.profiles = &events.covariates;
  const Owned<State> running = process.begin(outlook);
  Vector rates(result.types.size());
  std::size_t next = 0;
  for (std::size_t n = 0; n < times.size(); ++n) {
    for (; next < events.size && (events.t[next] < times[n] || (form.follows_first && next == 0)); ++next)
      running->add(birth_at(events, next));
    running->rates(times[n], rates);
    for (std::size_t k = 0; k < rates.size(); ++k) {
      if (!(rates[k] >= 0 && rates[k] < infinity))
        fail<NumericalError>({"the intensity at ", times[n], " is ", rates[k]});
      result.rates.data()[k * times.size() + n] = rates[k];
    }
  }
  warn_if_doubtful(result.warnings, fitted);
  return result;
}

HAWKES_API Intensities intensities(const Fitted& fitted, std::size_t count) {
  detail::require_between("the number of times", static_cast<double>(count), 2, 1e8);
  std::vector<double> times;
  for (std::size_t n = 0; n < count; ++n)
    times.push_back(std::lerp(fitted.start(), fitted.end(), static_cast<double>(n) / static_cast<double>(count - 1)));
  return intensities(fitted, times);
}

HAWKES_API std::vector<PairCurve> pair_curves(const Fitted& fitted, std::size_t most) {
  using namespace detail;
  const Clusters* const clusters = state_of(fitted).process->clusters();
  if (clusters == nullptr || !clusters->form.typed())
    fail({"kernels for pairs need a linear model or a network with types, but the model is ",
          in_quotes(fitted.description().name)});
  struct Mixed {
    double total = 0;
    std::vector<std::pair<std::size_t, double>> kernels;
  };
  std::map<std::pair<std::size_t, std::size_t>, Mixed> all;
  for (std::size_t j = 0; j < clusters->broods.size(); ++j) {
    for (const Clusters::Brood& brood : clusters->broods[j]) {
      for (std::size_t n = 0; n < brood.types.size(); ++n) {
        Mixed& own = all[{j, brood.types[n]}];
        own.total += brood.ratios[n];
        own.kernels.emplace_back(brood.kernel, brood.ratios[n]);
      }
    }
  }
  std::vector<std::pair<std::pair<std::size_t, std::size_t>, Mixed>> pairs(all.begin(), all.end());
  detail::ranges::stable_sort(pairs, [](const auto& a, const auto& b) { return a.second.total > b.second.total; });
  pairs.resize(std::min(most, pairs.size()));

  std::map<std::size_t, Vector> densities;
  for (const auto& pair : pairs) {
    for (const auto& [kernel, weight] : pair.second.kernels) densities[kernel];
  }
  double low = infinity;
  double high = 0;
  for (const auto& [kernel, unused] : densities) {
    low = std::min(low, clusters->kernels[kernel].lag.quantile(0.005));
    high = std::max(high, clusters->kernels[kernel].lag.quantile(0.999));
  }
  // A heavy tail is shown as far as it could be seen.
  high = std::min(high, fitted.end() > fitted.start() ? fitted.end() - fitted.start() : 1e12 * low);
  high = std::clamp(high, 1e-150, 1e150);
  low = std::clamp(low, 1e-12 * high, high / 10);
  constexpr int points = 300;
  Vector lags;
  for (int n = 0; n < points && !pairs.empty(); ++n) lags.push_back(low * std::pow(high / low, n / (points - 1.0)));
  for (auto& [kernel, density] : densities) {
    for (const double lag : lags) density.push_back(std::exp(clusters->kernels[kernel].lag.log_density(lag)));
    if (!detail::ranges::all_of(density, [](double value) { return std::isfinite(value); }))
      fail<NumericalError>({"a kernel has no curve: it is so narrow that its density is beyond double precision"});
  }
  std::vector<PairCurve> curves;
  for (const auto& [ends, mixed] : pairs) {
    PairCurve& curve = curves.emplace_back(
        PairCurve{clusters->form.types[ends.first], clusters->form.types[ends.second], lags, Vector(lags.size())});
    for (const auto& [kernel, weight] : mixed.kernels)
      curve.rate = plus(std::move(curve.rate), weight, densities[kernel]);
  }
  return curves;
}

}  // namespace hawkes
