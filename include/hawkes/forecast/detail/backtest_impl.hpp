// The definitions behind forecast/backtest.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "hawkes/diagnostics/detail/recording.hpp"
#include "hawkes/forecast/backtest.hpp"
#include "hawkes/forecast/detail/backtest_origin.hpp"
#include "hawkes/forecast/score.hpp"

namespace hawkes::detail {

/// Nothing after an origin reaches its fit or its forecast: not the default area, the reference mark, a map or
/// a trend.
class Backtester {
 public:
  Backtester(const std::vector<Candidate>& candidates, const Events& events, const BacktestOptions& options,
             Executor executor)
      : candidates_(candidates),
        events_(events),
        options_(options),
        executor_(std::move(executor)),
        whole_(events, options.likelihood.window, options.likelihood.condition_on_first,
               candidates.empty() ? std::nullopt : boundary_of(candidates[0])) {
    if (candidates.empty()) fail({"a backtest needs at least one candidate model"});
    needs_first_ = options.likelihood.condition_on_first;
    if (has_sequences() && !options.likelihood.window.end) {
      // That a sequence has had its last event cannot be known at an origin, so all are taken as observed to the end.
      guessed_ends_ = whole_.default_ends;
      whole_ = Catalogue(events, {options.likelihood.window.start, whole_.latest_end()}, needs_first_,
                         boundary_of(candidates[0]));
    }
    check_options(ForecastOptions{.horizon = options.horizon, .paths = options.paths, .level = options.level});
    const std::size_t types = std::max<std::size_t>(1, events.types().names.size());
    const Candidate& first = candidates[0];
    for (const Candidate& candidate : candidates) {
      const std::vector<Parameter> all = candidate.model.parameters(types);
      const std::vector<std::string> names =
          candidate.model.has_types() ? events.types().names : std::vector<std::string>{};
      check_subset(all, candidate.start.for_types(names).with(candidate.fixed.for_types(names)));
      tracks_.push_back({candidate.start});
      needs_first_ = needs_first_ || family_of(candidate.model)->form.follows_first;
      if (!same_boundary(boundary_of(candidate), boundary_of(first)))
        fail({"scores within different boundaries cannot be compared, but ", in_quotes(first.name), " and ",
              in_quotes(candidate.name), " differ in that"});
      const bool places = candidate.model.is_spatial() != first.model.is_spatial();
      if (!places && (types == 1 || candidate.model.has_types() == first.model.has_types())) continue;
      fail({"the scores of ", places ? "spatial and temporal models" : "models with and without types",
            " cannot be compared, but ", in_quotes(first.name), " and ", in_quotes(candidate.name), " differ in that"});
    }
    types_ = first.model.has_types() ? types : 1;
    if (candidates[0].model.is_spatial()) whole_.add_places(events);
  }

  Backtest run() {
    const Segment window =
        has_sequences() ? Segment{0, 0, 0, whole_.earliest_start(), whole_.latest_end()} : whole_.segments[0];
    check_on_axis(events_, "the first origin", options_.first_origin);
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
    if (result.origins.empty() && !result.cancelled)
      fail({"no sequence that is known at an origin is observed in the horizon after it; the first origin is ", first});
    score_models(result, static_cast<std::size_t>(std::min(steps, std::ceil(options_.horizon / step) - 1)));
    for (const BacktestModel& model : result.models) {
      const auto failed = std::find_if(model.steps.begin(), model.steps.end(),
                                       [](const BacktestStep& s) { return !s.failure.empty(); });
      if (failed == model.steps.end()) continue;
      warn(result.warnings, "fit-failed",
           {in_quotes(model.name), " failed at ", model.failures, " of ", result.origins.size(), " origins, first at ",
            result.origins[static_cast<std::size_t>(failed - model.steps.begin())], ": ", failed->failure});
    }
    warn_if_outside(result.warnings, whole_);
    if (guessed_ends_ > 0)
      warn(result.warnings, "default-window",
           {guessed_ends_, " of ", whole_.segments.size(),
            " sequences have no stated end, so they are taken as observed until the last event of any; if some ended "
            "earlier, give each its own window"},
           {{"windows"}});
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
    std::optional<Fitted> last = {};
  };

  [[nodiscard]] bool has_sequences() const { return whole_.segments.size() > 1; }

  static std::optional<Boundary> boundary_of(const Candidate& candidate) {
    return family_of(candidate.model)->form.boundary;
  }

  static bool same_boundary(const std::optional<Boundary>& a, const std::optional<Boundary>& b) {
    return a && b ? a->polygons() == b->polygons() : !a && !b;
  }

  /// Those that bear on the scores, once for each candidate.
  void pass_on_warnings(std::size_t m, Backtest& result) const {
    const std::vector<Warning>& all = tracks_[m].warnings;
    for (const char* code :
         {"narrow-smoother", "several-modes", "below-precision", "coarse-times", "inhibition-on-steps", "overfit",
          "high-rhat", "confounded", "edge-effect", "short-windows"}) {
      const auto matches = [&](const Warning& warning) { return warning.code == code; };
      const auto count = static_cast<std::size_t>(std::count_if(all.begin(), all.end(), matches));
      // Among many fits a few will always have it by chance.
      if (count == 0 || 4 * count < result.origins.size()) continue;
      const Warning& last = *std::find_if(all.rbegin(), all.rend(), matches);
      warn(result.warnings, code,
           {in_quotes(candidates_[m].name), ", at ", count, " of ", result.origins.size(),
            " origins, as at the last of them: ", last.message},
           last.remedy);
    }
  }

  void add_origin(double time, Backtest& result) {
    const BacktestOrigin origin(events_, whole_, options_.likelihood.window, needs_first_, time, options_.horizon);
    if (!(origin.time_ahead > 0)) return;  // no sequence is observed in this horizon
    const std::size_t observed = origin.held_out.size();
    const std::uint64_t seed = mix_bits(options_.seed, result.origins.size());
    const Events training = origin.events.until(time);
    std::vector<BacktestStep> steps(result.models.size());
    for (std::size_t m = 0; m < steps.size() && !result.cancelled; ++m) {
      BacktestStep& step = steps[m];
      try {
        const CountDistribution counts =
            m < candidates_.size() ? try_candidate(m, training, origin, seed, step) : try_baseline(origin, seed, step);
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
    result.origins.push_back(time);
    result.observed.push_back(observed);
    for (std::size_t m = 0; m < steps.size(); ++m) {
      result.models[m].failures += steps[m].failure.empty() ? 0U : 1U;
      result.models[m].steps.push_back(std::move(steps[m]));
    }
  }

  CountDistribution try_candidate(std::size_t m, const Events& training, const BacktestOrigin& origin,
                                  std::uint64_t seed, BacktestStep& step) {
    const Candidate& candidate = candidates_[m];
    const auto family = family_of(candidate.remake ? candidate.remake(training) : candidate.model);
    Track& track = tracks_[m];
    FitSettings settings = settings_of(options_.likelihood);
    settings.window = {has_sequences() ? options_.likelihood.window.start : whole_.segments[0].start_time, origin.time};
    settings.fixed = candidate.fixed;
    settings.start = std::exchange(track.start, {});
    settings.intervals = Intervals::wald;
    settings.least_gain = 1e-4;      // far inside the estimate's own uncertainty
    settings.last_step_gain = 0.05;  // no standard error is reported
    if (gains_by_loose_sums(family->form.spatial, training.size()) &&
        settings.tolerance >= LikelihoodOptions{}.tolerance)
      settings.tolerance = std::max(settings.tolerance, loose_tolerance);  // scores keep the user's
    // A fit that only follows the last one would keep to a maximum that has been overtaken.
    settings.also_search = training.size() >= track.search_at;
    settings.progress = carry_on_;
    const std::optional<Fitted> last = std::exchange(track.last, {});
    const Fitted fitted(family->refit(training, settings, executor_, last ? &state_of(*last) : nullptr));
    if (!fitted.converged() && !(family->stops_early && fitted.status() == FitStatus::iteration_limit))
      fail<NumericalError>({"the fit ended as ", to_string(fitted.status())});
    hand_on(fitted, settings.also_search, track);
    step.parameters = fitted.parameters();

    const FittedState& state = state_of(fitted);
    LikelihoodOptions observed = state.options;
    observed.window.end = origin.time + options_.horizon;
    observed.tolerance = options_.likelihood.tolerance;
    Scoring later = scoring_of(state.process->form, origin.events, observed, origin.time);
    later.extend = static_cast<bool>(candidate.remake);
    later.split = false;
    step.log_likelihood = state.process->score(later, executor_).whole;
    return forecast_fitted(fitted,
                           {.origin = origin.time,
                            .horizon = options_.horizon,
                            .paths = options_.paths,
                            .seed = seed,
                            .max_events = options_.max_events,
                            .progress = carry_on_,
                            .steady_level = options_.steady_level,
                            .within_windows = has_sequences()},
                           executor_)
        .total;
  }

  static void hand_on(const Fitted& fitted, bool searched, Track& track) {
    append(track.warnings, fitted.warnings());
    track.last = fitted;
    bool contested = has_warning(fitted.warnings(), "no-excitation") || has_warning(fitted.warnings(), "several-modes");
    if (const Fit* const found = fitted.result<Fit>()) {
      // A maximum with no near rival is unlikely to be overtaken before the data has grown by a half.
      constexpr double safe_lead = 20;
      contested =
          contested || (!found->rivals.empty() && found->rivals[0].log_likelihood > found->log_likelihood - safe_lead);
      // Only what was determined is a safe start for the next fit.
      for (const Estimate& estimate : found->estimates) {
        if (estimate.condition == Condition::estimated) track.start.set(estimate.name, estimate.value);
      }
    }
    if (searched) track.search_at = contested ? 0 : 3 * fitted.events().size() / 2;
  }

  /// The training window's mean rate of each type, spread evenly over the area.
  CountDistribution try_baseline(const BacktestOrigin& origin, std::uint64_t seed, BacktestStep& step) const {
    const auto type_of = [&](std::size_t i) { return types_ > 1 ? events_.types().codes[whole_.origin[i]] : 0; };
    Vector counts(types_);
    for (const Index i : origin.trained) ++counts[type_of(i)];
    // A type that has not come yet must still be possible.
    if (types_ > 1) std::replace(counts.begin(), counts.end(), 0.0, 0.5);
    double area = 1;
    if (const auto within = boundary_of(candidates_[0]))
      area = within->area();
    else if (whole_.has_places())
      area = options_.likelihood.area
                 ? *options_.likelihood.area
                 : survey_places(gather(whole_.x, origin.known), gather(whole_.y, origin.known)).hull_area;
    require_positive("the area of the training places", area);
    const double duration = origin.time_before;
    require_positive("the time observed before the origin", duration);
    const double rate = std::accumulate(counts.begin(), counts.end(), 0.0) / duration;
    step.parameters = {{"background_rate", rate}};
    step.log_likelihood = -rate * origin.time_ahead;
    for (const Index i : origin.held_out) step.log_likelihood += std::log(counts[type_of(i)] / duration / area);
    CountDistribution totals;
    Random random(seed);
    for (std::size_t path = 0; path < options_.paths; ++path) totals.add(random.poisson(rate * origin.time_ahead));
    return totals;
  }

  const std::vector<Candidate>& candidates_;
  const Events& events_;
  const BacktestOptions& options_;
  Executor executor_;
  Catalogue whole_;
  std::size_t types_ = 1;         ///< That the candidates tell apart.
  bool needs_first_ = false;      ///< Whether a sequence can be predicted only after its first event.
  std::size_t guessed_ends_ = 0;  ///< The sequences that have no stated end.
  std::vector<Track> tracks_;
  ProgressCallback carry_on_;
};

HAWKES_API Backtest run_backtest(const std::vector<Candidate>& candidates, const Events& events,
                                 const BacktestOptions& options, const Executor& executor) {
  return Backtester(candidates, events, options, executor).run();
}

}  // namespace hawkes::detail
