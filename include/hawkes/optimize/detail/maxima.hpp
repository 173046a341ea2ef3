// Climbs from several starting points, and tells the maxima apart.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <exception>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/optimize/detail/conclude.hpp"
#include "hawkes/optimize/detail/lbfgs.hpp"

namespace hawkes::detail {

/// Short searches take turns with updates of the penalties' scales.
inline Search newton_with_scales(Problem& problem, Expansion start, FitOptions options) {
  constexpr int most_turns = 30;
  constexpr double settled = 0.03;  // in the logarithm of a scale, whose own standard error is ten times that
  Search search{std::move(start)};
  const double least_gain = std::exchange(options.least_gain, std::max(options.least_gain, 0.05));
  const auto go_on = [&] {
    Search more = newton(problem, std::move(search.best), options);
    options.max_iterations -= std::min(options.max_iterations, more.path.size() - 1);
    more.path.insert(more.path.begin(), search.path.begin(), search.path.end() - (search.path.empty() ? 0 : 1));
    search = std::move(more);
    return search.status == FitStatus::converged;
  };
  for (int turn = 0; turn < most_turns; ++turn) {
    if (!go_on()) return search;
    if (problem.penalties.learn(search.best) < settled) break;
  }
  options.least_gain = least_gain;
  go_on();
  return search;
}

inline Search maximise(Problem& problem, const Vector& start, const FitOptions& options,
                       std::span<const Expansion> known = {}) {
  check_options(options);
  const bool penalised = !problem.penalties.empty();
  if (penalised)
    require_between("the number of free parameters under a penalty", static_cast<double>(problem.size()), 1,
                    most_standard_errors);
  const bool second_order =
      penalised || (options.optimizer == Optimizer::automatic ? problem.size() <= most_for_newton
                                                              : options.optimizer == Optimizer::newton);
  problem.recentre(start, false);
  Expansion first = problem.expand(start, second_order ? 2 : 1);
  if (first.value == impossible) problem.refuse_start(start);
  if (penalised) return newton_with_scales(problem, std::move(first), options);
  return second_order ? newton(problem, std::move(first), options, known) : lbfgs(problem, std::move(first), options);
}

struct Ascent {
  Vector start;
  Search search;
};

/// Climbs from a start, and puts interchangeable parameters in their proper order. Only a prior that tells them apart
/// makes that another point of the objective, from which it climbs again.
inline Ascent ascend(Problem& problem, const Vector& start, const std::function<Search(const Vector&)>& climb) {
  Ascent ascent{start, climb(start)};
  Expansion& best = ascent.search.best;
  const std::vector<std::size_t> from = problem.reordering(best.at);
  if (from.empty()) return ascent;
  ascent.start = problem.reordered(start, from);
  Expansion moved = problem.expand(problem.reordered(best.at, from), best.curvature.size == problem.size() ? 2 : 1);
  if (moved.value == impossible) return ascent;
  const bool same = std::abs(moved.value - best.value) < 1e-4;
  best = std::move(moved);
  if (!same && ascent.search.status == FitStatus::converged) ascent.search = climb(best.at);
  return ascent;
}

/// Whether each lies within a standard error of the other. Two ends of one flat ridge do, however far apart they are.
inline bool same_maximum(const Expansion& a, const Expansion& b) {
  const Vector apart = plus(a.at, -1, b.at);
  if (a.curvature.size != apart.size() || b.curvature.size != apart.size()) return std::abs(a.value - b.value) < 1e-2;
  return std::max(dot(apart, a.curvature.times(apart)), dot(apart, b.curvature.times(apart))) < 1;
}

/// The best of the ascents, then the distinct maxima among the others in order. Those that collapsed count only if all
/// did. Among equals the earliest stands, so that rounding does not choose.
inline std::vector<Ascent> rank_ascents(std::vector<Ascent> ascents) {
  const auto collapsed = [](const Ascent& ascent) { return ascent.search.status == FitStatus::collapsed; };
  if (std::all_of(ascents.begin(), ascents.end(), collapsed)) return {std::move(ascents[0])};
  std::erase_if(ascents, collapsed);
  Vector losses;
  for (const Ascent& ascent : ascents) {
    // A search that did not converge must be clearly higher to displace one that did.
    const double handicap = ascent.search.status == FitStatus::converged ? 0 : 5e-3;
    losses.push_back(handicap + 1e-5 * static_cast<double>(losses.size()) - ascent.search.best.value);
  }
  std::vector<Ascent> ranked;
  for (const Index k : order_of(losses)) {
    const auto same = [&](const Ascent& known) { return same_maximum(known.search.best, ascents[k].search.best); };
    if (ranked.empty() ||
        (ascents[k].search.status == FitStatus::converged && std::none_of(ranked.begin(), ranked.end(), same)))
      ranked.push_back(std::move(ascents[k]));
  }
  return ranked;
}

/// Climbs from every start, by `maximise` unless `climb` is given. While all have collapsed it goes on to the target's
/// other starting points. If it is cancelled, the one result is the highest point so far.
inline std::vector<Ascent> find_maxima(Problem& problem, std::vector<Vector> starts, const FitOptions& options,
                                       const std::function<Search(const Vector&)>& climb = {}) {
  const std::size_t promising = starts.size();
  std::vector<Ascent> ascents;
  std::exception_ptr refusal;
  bool found = false;
  for (std::size_t k = 0; k < starts.size() && (k < promising || !found); ++k) {
    try {
      ascents.push_back(ascend(problem, starts[k], [&](const Vector& start) {
        return climb ? climb(start) : maximise(problem, start, options);
      }));
      found = found || ascents.back().search.status != FitStatus::collapsed;
    } catch (const NumericalError&) {
      if (!refusal) refusal = std::current_exception();  // another start may be in range
    }
    if (!ascents.empty() && ascents.back().search.status == FitStatus::cancelled) {
      Ascent highest = std::move(rank_ascents(std::move(ascents))[0]);
      highest.search.status = FitStatus::cancelled;
      return {std::move(highest)};
    }
    if (k + 1 != promising || found) continue;
    const Parameters known = problem.known_of(options.also_search ? Parameters{} : options.start);
    if (known.size() == problem.target().parameters().size()) break;
    for (const Parameters& other : problem.target().other_starting_points(known))
      starts.push_back(problem.position_of(other.with(known)));
  }
  if (ascents.empty()) std::rethrow_exception(refusal);
  return rank_ascents(std::move(ascents));
}

/// The maxima of a part of the data that may turn out best on the whole, or the starts that led to them where the part
/// is too small to determine them.
inline std::vector<Vector> pilot_starts(const AnyTarget& part, const Parameters& fixed, const Parameters& given) {
  Problem problem(part, fixed, nullptr);
  const std::vector<Ascent> maxima =
      find_maxima(problem, problem.starts(given), {.start = given, .max_iterations = 30, .least_gain = 1e-2});
  // The log-likelihoods of one event under two models differ by about a nat, so their sums are this noisy.
  const double margin = 2 * std::sqrt(static_cast<double>(part.observations()));
  std::vector<Vector> starts;
  for (const auto& [start, search] : maxima) {
    if (search.best.value < maxima[0].search.best.value - margin) break;
    const bool sound = search.status == FitStatus::converged &&
                       determine(problem, search.best.curvature).kept.size() == problem.size();
    starts.push_back(
        problem.position_of(problem.named_at(sound ? search.best.at : start).with(problem.known_of(given))));
  }
  return starts;
}

/// Where to climb from: what the options give, completed by the target's search, or by its pilot's if it has one.
/// Maxima under different scales of a penalty cannot be compared, so there only the highest start is kept.
inline std::vector<Vector> starts_for(Problem& problem, const FitOptions& options) {
  const auto completed = [&](const Parameters& given) {
    std::vector<Vector> found;
    if (problem.known_of(given).size() < problem.target().parameters().size())
      problem.target().with_pilot([&](const AnyTarget& pilot) { found = pilot_starts(pilot, problem.fixed(), given); });
    return found.empty() ? problem.starts(given) : found;
  };
  std::vector<Vector> starts = completed(options.start);
  const bool penalised = !problem.penalties.empty();
  if ((options.also_search || penalised) && problem.known_of(options.start).size() > problem.fixed().size()) {
    for (Vector& start : completed({})) starts.push_back(std::move(start));
  }
  if (!penalised || starts.size() == 1) return starts;
  Vector losses;
  for (const Vector& start : starts) losses.push_back(-problem.value(start));
  return {starts[order_of(losses)[0]]};
}

}  // namespace hawkes::detail
