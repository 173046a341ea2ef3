// Intervals from the profile likelihood.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/estimation/detail/search/term_order.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/optimize/detail/conclude.hpp"

namespace hawkes::detail {

/// A problem as a function of all its variables but one, and but the `pinned` ones, which stay as they are at `from`.
class Slice final : public Objective {
 public:
  Slice(Problem& problem, std::size_t held, double value, Vector from, const std::vector<bool>& pinned)
      : problem_(problem), held_(held), value_(value), base_(std::move(from)) {
    base_[held] = value;
    for (std::size_t k = 0; k < problem.size(); ++k) {
      if (k != held && !pinned[k]) rest_.push_back(k);
    }
  }

  Expansion highest;  ///< In all the variables.

  Expansion expand(const Vector& at, int order) override {
    Expansion full = problem_.expand(whole(at), order);
    if (full.value == impossible) return {at};
    Expansion part{at, full.value, rest_of(full.gradient), full.curvature.part(rest_)};
    if (full.value > highest.value) highest = std::move(full);
    return part;
  }

  [[nodiscard]] bool escaped(const Vector& at) const override { return problem_.escaped(whole(at)); }

  [[nodiscard]] Vector rest_of(const Vector& all) const {
    Vector part;
    for (const std::size_t k : rest_) part.push_back(all[k]);
    return part;
  }

  /// Where the quadratic model about a point of another slice puts the maximum of this one.
  [[nodiscard]] Vector predicted(const Expansion& from) const {
    const double moved = value_ - from.at[held_];
    const Vector gradient = plus(from.gradient, -moved, from.curvature.row(held_, from.at.size()));
    return plus(rest_of(from.at), 1,
                trusted_step(from.curvature.part(rest_), rest_of(gradient), 1 + 2 * std::abs(moved)).move);
  }

 private:
  [[nodiscard]] Vector whole(const Vector& at) const {
    Vector all = base_;
    for (std::size_t n = 0; n < rest_.size(); ++n) all[rest_[n]] = at[n];
    return all;
  }

  Problem& problem_;
  std::size_t held_;
  double value_;
  Vector base_;
  std::vector<std::size_t> rest_;
};

/// Follows the ridge of the profile outwards from a maximum, until it has fallen to the level of a 95% interval.
class Profiler {
 public:
  Profiler(Problem& problem, double top, const ProgressCallback& progress) : problem_(problem), top_(top) {
    options_.progress = [this, &progress](const Progress& /*step*/) {
      cancelled = cancelled || !carry_on(progress, {"intervals", slices_, 0});
      return !cancelled;
    };
  }

  bool cancelled = false;
  std::vector<bool> pinned;  ///< For each variable, whether it stays where it is.

  [[nodiscard]] double level() const { return top_ - 0.5 * normal_975 * normal_975; }

  /// The end of variable k's interval on the side of `sign`, or an infinite one. `sd` is its standard error.
  double limit(Expansion inside, std::size_t k, double sign, double sd) {
    const double from = inside.at[k];
    // A factor of e^12 is as good as unbounded.
    const double unit = is_logged(problem_.parameter(k)) ? 1 : 3 * sd;
    const double furthest = 12 * unit;
    double near = 0;
    double far = -impossible;
    double distance = std::min(unit, sd * std::sqrt(2 * (inside.value - level())));
    for (int iteration = 0; iteration < 40 && !cancelled && near < furthest; ++iteration) {
      Expansion point = top_of_slice(inside, k, from + sign * distance);
      if (point.value > level() && problem_.escaped(point.at)) {
        // The ridge has led to a collapse. That leaves the collapsing parameter unbounded, and says nothing of others.
        const std::vector<std::size_t> collapsed = problem_.collapsed(point.at);
        const bool own = std::find(collapsed.begin(), collapsed.end(), k) != collapsed.end();
        return from + sign * (own ? -impossible : std::max(distance, normal_975 * sd));
      }
      double next = -1;
      if (point.value > impossible) {
        // The root of the deviance is nearly straight, so Newton's method on it needs about two steps.
        const double root = std::sqrt(2 * std::max(top_ - point.value, 0.0));
        const double slope = -sign * point.gradient[k] / root;
        if (slope > 0 && std::isfinite(slope)) next = distance + (normal_975 - root) / slope;
        if (std::abs(root - normal_975) < 0.01 && std::abs(next - distance) < 0.02 * distance)
          return from + sign * next;
      }
      if (point.value > level()) {
        near = distance;
        inside = std::move(point);
      } else {
        far = distance;
      }
      if (far - near < 1e-3 * near) return from + sign * far;
      const double reach = near + std::max(unit, near / 2);
      distance = std::min(reach, next > near && next < far ? next : (near + far) / 2);
    }
    return from + sign * far;
  }

 private:
  Expansion top_of_slice(const Expansion& from, std::size_t k, double value) {
    ++slices_;
    Slice slice(problem_, k, value, from.at, pinned);
    Expansion start = slice.expand(slice.predicted(from), 2);
    // Where the prediction is poor it may have crossed into another basin.
    if (start.value < level() - 5) {
      if (Expansion plain = slice.expand(slice.rest_of(from.at), 2); plain.value > start.value)
        start = std::move(plain);
    }
    if (start.value > impossible) newton(slice, std::move(start), options_);
    return std::move(slice.highest);
  }

  Problem& problem_;
  double top_;
  FitOptions options_{.max_iterations = 60, .least_gain = 5e-4};
  std::size_t slices_ = 0;
};

/// Whether Intervals::automatic profiles a fit with these warnings, of a target with this `evaluation_cost`.
inline bool is_cheap_to_profile(double cost, std::size_t free, const std::vector<Warning>& warnings) {
  // At this cost a Hessian takes some milliseconds, and the intervals well under a second. Without excitation they
  // have no ends, which takes several times as long to find out.
  return cost <= (has_warning(warnings, "no-excitation") ? 10000 : 50000) && free <= most_for_newton;
}

/// Marks the weights of the terms that have vanished, both in the estimate and at `at`. A profile takes them as given,
/// as the standard errors do. Otherwise an interval would depend on where the search happened to leave such a term's
/// scales.
inline std::vector<bool> vanished_weights(const Problem& problem, const Vector& at,
                                          const std::vector<Estimate>& estimates,
                                          const std::vector<Warning>& warnings) {
  std::vector<bool> marked(problem.size());
  for (std::size_t k = 0; k < marked.size() && has_warning(warnings, "weak-term"); ++k) {
    const Parameter& parameter = problem.parameter(k);
    marked[k] = estimates[problem.free()[k]].condition == Condition::lower_boundary && parameter.unit == Unit::none &&
                parameter.domain == Domain::non_negative && constrain(parameter, at[k]) < vanished_weight;
  }
  return marked;
}

/// Replaces the intervals of the estimated parameters, or with `automatic` those of the last 12. `tops` are the maxima,
/// the best first; an interval spans those of all that are high enough to have one.
inline void profile_estimates(Problem& problem, List<Expansion> tops, bool automatic, const ProgressCallback& progress,
                              std::vector<Estimate>& estimates, std::vector<Warning>& warnings) {
  constexpr std::size_t most_automatic = 12;
  Profiler profiler(problem, tops[0].value, progress);
  for (Expansion& top : tops) {
    if (top.value > profiler.level() && top.curvature.size != problem.size()) top = problem.expand(top.at, 2);
  }
  tops.erase_if([&](const Expansion& top) { return !(top.value > profiler.level()); });
  std::vector<std::string> unbounded;
  // Of many parameters, the last are the trigger's.
  const std::size_t count = automatic ? std::min(most_automatic, problem.size()) : problem.size();
  for (std::size_t k = problem.size() - count; k < problem.size() && !tops.empty(); ++k) {
    Estimate& estimate = estimates[problem.free()[k]];
    if (estimate.condition != Condition::estimated || !std::isfinite(estimate.standard_error)) continue;
    const Parameter& parameter = problem.parameter(k);
    const double sd = estimate.standard_error / slope_of(parameter, estimate.value);
    double lower = -impossible;
    double upper = impossible;
    for (const Expansion& top : tops) {
      profiler.pinned = vanished_weights(problem, top.at, estimates, warnings);
      lower = std::min(lower, profiler.limit(top, k, -1, sd));
      upper = std::max(upper, profiler.limit(top, k, 1, sd));
    }
    if (profiler.cancelled)
      return warn(warnings, "cancelled", {"the fit was cancelled before every interval was profiled"});
    estimate.lower = constrain(parameter, lower);
    estimate.upper = constrain(parameter, upper);
    estimate.profiled = true;
    if (std::isinf(upper - lower)) unbounded.push_back(estimate.name);
  }
  if (!unbounded.empty() && !has_warning(warnings, "no-excitation"))
    warn(warnings, "flat",
         {"the likelihood is too flat to bound ", join_some(unbounded),
          " on one side; go by the interval, not the standard error"});
}

/// Profiles the intervals of a fit as far as the options ask.
inline void add_profile_intervals(Problem& problem, List<Expansion> tops, const FitOptions& options, Fit& fit) {
  const bool automatic = options.intervals == Intervals::automatic;
  if (options.intervals == Intervals::wald || problem.size() == 0 || problem.size() > most_standard_errors ||
      (automatic &&
       !(problem.penalties.empty() && is_cheap_to_profile(problem.target().cost(), problem.size(), fit.warnings))))
    return;
  profile_estimates(problem, std::move(tops), automatic, options.progress, fit.estimates, fit.warnings);
}

}  // namespace hawkes::detail
