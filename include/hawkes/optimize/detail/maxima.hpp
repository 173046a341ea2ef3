// The maxima of any Target: its starting points, the choice of optimizer, and its use of the multi-start driver.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/estimation/detail/search/multi_start.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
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

/// Climbs from a start, and puts interchangeable parameters in their proper order. Only a prior that tells them apart
/// makes that another point of the objective, from which it climbs again.
inline Ascent ascend(Problem& problem, const Vector& start, const Function<Search(const Vector&)>& climb) {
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

/// The driver for a problem. It refers to both arguments.
inline MultiStart<Expansion> multi_start(const Problem& problem, const FitOptions& options) {
  const auto spare_starts = [&] {
    std::vector<Vector> starts;
    const Parameters known = problem.known_of(options.also_search ? Parameters{} : options.start);
    if (known.size() == problem.target().parameters().size()) return starts;
    for (const Parameters& other : problem.target().other_starting_points(known))
      starts.push_back(problem.position_of(other.with(known)));
    return starts;
  };
  return {DenseSteps::objective, same_maximum, spare_starts};
}

/// Climbs from every start, by `maximise` unless `climb` is given, and returns the distinct maxima, the best first.
inline List<Ascent> find_maxima(Problem& problem, std::vector<Vector> starts, const FitOptions& options,
                                Function<Search(const Vector&)> climb = {}) {
  if (!climb) climb = [&](const Vector& start) { return maximise(problem, start, options); };
  return multi_start(problem, options).run(std::move(starts), [&](const Vector& start) {
    return ascend(problem, start, climb);
  });
}

/// The maxima of a part of the data that may turn out best on the whole, or the starts that led to them where the part
/// is too small to determine them.
inline std::vector<Vector> pilot_starts(const AnyTarget& part, const Parameters& fixed, const Parameters& given) {
  Problem problem(part, fixed, nullptr);
  const List<Ascent> maxima =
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
