// Compares models by their forecasts from nested training sets.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "hawkes/forecast/backtest_result.hpp"
#include "hawkes/forecast/forecast.hpp"
#include "hawkes/forecast/held_out.hpp"
#include "hawkes/optimize/maximum_likelihood.hpp"
#include "hawkes/simulate/any_model.hpp"

namespace hawkes {

struct Candidate {
  std::string name;
  AnyModel model;
  Parameters fixed = {};
  Parameters start = {};  ///< One more place for the first fit to climb from.
  /// For a model that is shaped by the data, as a grid over the events' extent is: makes it again from each origin's
  /// training events, with the parameters of `model`. A later event outside that grid takes its nearest cell's rate.
  std::function<AnyModel(const Events& training)> remake = {};
};

struct BacktestOptions {
  std::optional<double> first_origin = {};  ///< Half way through the window unless given.
  std::optional<double> step = {};          ///< Between origins. The horizon unless given.
  double horizon = 0;
  std::size_t paths = 1000;
  double level = 0.9;
  /// Training windows start at its start. Origins go on while their horizon ends by its end.
  LikelihoodOptions likelihood = {};
  std::uint64_t seed = 1;
  std::size_t max_events = 20000000;
  ProgressCallback progress = {};
};

namespace detail {

/// Nothing after an origin reaches its fit or its forecast: not the default area, and not the reference mark.
class Backtester {
 public:
  Backtester(const std::vector<Candidate>& candidates, const Events& events, const BacktestOptions& options,
             AnyBackend backend)
      : candidates_(candidates),
        events_(events),
        options_(options),
        backend_(std::move(backend)),
        whole_(events, options.likelihood.window, options.likelihood.condition_on_first) {
    if (candidates.empty()) fail({"a backtest needs at least one candidate model"});
    if (whole_.segments.size() > 1)
      fail({"a backtest follows one sequence, but the events have ", whole_.segments.size()});
    check_options(ForecastOptions{.horizon = options.horizon, .paths = options.paths, .level = options.level});
    for (const Candidate& candidate : candidates) {
      check_subset(candidate.model.parameters(), candidate.start.with(candidate.fixed));
      tracks_.push_back({candidate.start});
      if (candidate.model.is_spatial() == candidates[0].model.is_spatial()) continue;
      fail({"the scores of spatial and temporal models cannot be compared, but ", in_quotes(candidates[0].name),
            " and ", in_quotes(candidate.name), " differ in that"});
    }
    if (candidates[0].model.is_spatial()) whole_.add_places(events);
  }

  Backtest run() {
    const Segment& window = whole_.segments[0];
    const double first = options_.first_origin.value_or((window.start_time + window.end_time) / 2);
    const double step = options_.step.value_or(options_.horizon);
    require_positive("step", step);
    const double steps = std::floor((window.end_time - options_.horizon - first) / step + 1e-9);
    if (!(first > window.start_time && steps >= 0)) {
      fail({"the first origin, ", first, ", must be after the start, ", window.start_time, ", and a horizon of ",
            options_.horizon, " before the end, ", window.end_time});
    }
    require_between("the number of origins", steps + 1, 1, 1e5);
    const auto origins = static_cast<std::size_t>(steps) + 1;

    Backtest result;
    result.horizon = options_.horizon;
    result.level = options_.level;
    result.models.resize(candidates_.size() + 1);
    for (std::size_t m = 0; m < result.models.size(); ++m)
      result.models[m].name = m < candidates_.size() ? candidates_[m].name : "poisson";
    // Fits and forecasts report the backtest's own progress, so that it can be cancelled in the middle of either.
    carry_on_ = [&](const Progress& /*inner*/) {
      result.cancelled = result.cancelled || !carry_on(options_.progress, {"backtest", result.origins.size(), origins});
      return !result.cancelled;
    };
    for (std::size_t o = 0; o < origins && carry_on_({}); ++o)
      add_origin(first + static_cast<double>(o) * step, result);
    score_models(result, static_cast<std::size_t>(std::min(steps, std::ceil(options_.horizon / step) - 1)));
    for (const BacktestModel& model : result.models) {
      const auto failed = std::find_if(model.steps.begin(), model.steps.end(),
                                       [](const BacktestStep& s) { return !s.failure.empty(); });
      if (failed == model.steps.end()) continue;
      warn(result.warnings, "fit-failed",
           {in_quotes(model.name), " failed at ", model.failures, " of ", result.origins.size(), " origins, first at ",
            result.origins[static_cast<std::size_t>(failed - model.steps.begin())], ": ", failed->failure});
    }
    for (std::size_t m = 0; m < tracks_.size(); ++m) pass_on_warnings(m, result);
    if (result.cancelled)
      warn(result.warnings, "cancelled", {"the backtest was cancelled after ", result.origins.size(), " origins"});
    return result;
  }

 private:
  /// What one candidate's fits hand on from origin to origin.
  struct Track {
    Parameters start;
    std::size_t search_at = 0;  ///< The number of events from which the next fit searches afresh.
    std::vector<Warning> warnings = {};
  };

  /// Those that bear on the scores, once for each candidate.
  void pass_on_warnings(std::size_t m, Backtest& result) const {
    const std::vector<Warning>& all = tracks_[m].warnings;
    for (const char* code : {"narrow-smoother", "several-modes", "below-precision", "coarse-times"}) {
      const auto matches = [&](const Warning& warning) { return warning.code == code; };
      const auto count = static_cast<std::size_t>(std::count_if(all.begin(), all.end(), matches));
      // Among many fits a few will always have it by chance.
      if (count == 0 || 4 * count < result.origins.size()) continue;
      warn(result.warnings, code,
           {in_quotes(candidates_[m].name), ", at ", count, " of ", result.origins.size(),
            " origins, as at the last of them: ", std::find_if(all.rbegin(), all.rend(), matches)->message});
    }
  }

  void add_origin(double origin, Backtest& result) {
    const std::size_t known = whole_.first_after(0, whole_.size, origin);
    const std::size_t observed = whole_.first_after(0, whole_.size, origin + options_.horizon) - known;
    const std::uint64_t seed = mix_bits(options_.seed, result.origins.size());
    const Events training = events_.until(origin);
    std::vector<BacktestStep> steps(result.models.size());
    for (std::size_t m = 0; m < steps.size() && !result.cancelled; ++m) {
      BacktestStep& step = steps[m];
      try {
        const CountDistribution counts = m < candidates_.size() ? try_candidate(m, training, origin, seed, step)
                                                                : try_baseline(origin, known, observed, seed, step);
        if (!std::isfinite(step.log_likelihood)) fail<NumericalError>({"a held-out event has an intensity of 0"});
        step.mean_count = counts.mean();
        std::tie(step.lower, step.upper) = counts.interval(options_.level);
        step.crps = counts.crps(static_cast<double>(observed));
      } catch (const Cancelled&) {
        result.cancelled = true;
      } catch (const Error& error) {
        step = {};
        step.failure = error.what();
      }
    }
    if (result.cancelled) return;
    result.origins.push_back(origin);
    result.observed.push_back(observed);
    for (std::size_t m = 0; m < steps.size(); ++m) {
      result.models[m].failures += steps[m].failure.empty() ? 0U : 1U;
      result.models[m].steps.push_back(std::move(steps[m]));
    }
  }

  CountDistribution try_candidate(std::size_t m, const Events& training, double origin, std::uint64_t seed,
                                  BacktestStep& step) {
    const Candidate& candidate = candidates_[m];
    LikelihoodOptions window = options_.likelihood;
    window.window = {whole_.segments[0].start_time, origin};
    const AnyModel model = candidate.remake ? candidate.remake(training) : candidate.model;
    const Likelihood likelihood(model, training, backend_, window);
    // A fit that only follows the last one would keep to a maximum that has been overtaken.
    Track& track = tracks_[m];
    const bool search = training.size() >= track.search_at;
    // A ten-thousandth of a nat is far inside the estimate's own uncertainty.
    const Fit fit = maximum_likelihood(likelihood, {.fixed = candidate.fixed,
                                                    .start = std::exchange(track.start, {}),
                                                    .least_gain = 1e-4,
                                                    .progress = carry_on_,
                                                    .intervals = Intervals::wald,
                                                    .also_search = search});
    if (!fit.converged()) fail<NumericalError>({"the fit ended as ", to_string(fit.status)});
    append(track.warnings, fit.warnings);
    // A maximum with no near rival is unlikely to be overtaken before the data has grown by a half.
    constexpr double safe_lead = 20;
    const bool contested = !fit.rivals.empty() && fit.rivals[0].log_likelihood > fit.log_likelihood - safe_lead;
    if (search) track.search_at = contested || has_warning(fit.warnings, "no-excitation") ? 0 : 3 * training.size() / 2;
    // Only what was determined is a safe start for the next fit.
    for (const Estimate& estimate : fit.estimates) {
      if (estimate.condition == Condition::estimated) track.start.set(estimate.name, estimate.value);
    }
    step.parameters = fit.parameters;
    step.log_likelihood = score_later(likelihood, process_of(model, fit.parameters), fit.parameters, events_,
                                      origin + options_.horizon, static_cast<bool>(candidate.remake))
                              .log_likelihood;
    ForecastOptions ahead{.origin = origin,
                          .horizon = options_.horizon,
                          .paths = options_.paths,
                          .observed_from = likelihood.start(),
                          .seed = seed,
                          .max_events = options_.max_events,
                          .progress = carry_on_};
    ahead.region = Rectangle{};  // counts do not depend on it
    return forecast(model, fit.parameters, training, ahead, backend_).total;
  }

  /// The training window's mean rate, spread evenly over the area.
  CountDistribution try_baseline(double origin, std::size_t known, std::size_t observed, std::uint64_t seed,
                                 BacktestStep& step) const {
    const Segment& window = whole_.segments[0];
    const double rate = static_cast<double>(known - window.scored) / (origin - window.start_time);
    double area = 1;
    if (whole_.has_places())
      area = options_.likelihood.area ? *options_.likelihood.area
                                      : survey_places({whole_.x.data(), known}, {whole_.y.data(), known}).hull_area;
    require_positive("the area of the training places", area);
    step.parameters = {{"background_rate", rate}};
    step.log_likelihood =
        (observed > 0 ? static_cast<double>(observed) * std::log(rate / area) : 0) - rate * options_.horizon;
    CountDistribution counts;
    Random random(seed);
    for (std::size_t path = 0; path < options_.paths; ++path) counts.add(random.poisson(rate * options_.horizon));
    return counts;
  }

  const std::vector<Candidate>& candidates_;
  const Events& events_;
  const BacktestOptions& options_;
  AnyBackend backend_;
  Catalogue whole_;
  std::vector<Track> tracks_;
  ProgressCallback carry_on_;
};

}  // namespace detail

/// At each origin, fits each candidate by maximum likelihood to the events so far, starting from its last fit, and
/// scores it on the horizon that follows. A step that fails is recorded, and the rest go on.
template <Backend Where = OpenMp>
Backtest backtest(const std::vector<Candidate>& candidates, const Events& events, const BacktestOptions& options,
                  const Where& backend = {}) {
  return detail::Backtester(candidates, events, options, backend).run();
}

}  // namespace hawkes
