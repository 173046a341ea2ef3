// Searches on a target's approximation, where it has one, and finishes on the target itself.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/optimize/detail/maxima.hpp"

namespace hawkes::detail {

/// Finds maxima from some starts, the best first.
using MaximaFinder = List<Ascent> (*)(Problem&, const std::vector<Vector>& starts, const FitOptions&);

/// Only a costly target is approximated, and there the last steps to a maximum are not taken twice.
inline List<Ascent> maxima_by_newton(Problem& problem, const std::vector<Vector>& starts, const FitOptions& options) {
  List<Expansion> known;
  return find_maxima(problem, starts, options, [&](const Vector& start) {
    Search search = maximise(problem, start, options, known);
    if (problem.approximate && search.status == FitStatus::converged) known.push_back(search.best);
    return search;
  });
}

/// Goes on from where a search ended, on a function that has changed a little.
inline void climb_again(Problem& problem, Search& search, FitOptions options) {
  options.max_iterations -= std::min(options.max_iterations, search.path.size() - 1);
  if (const ProgressCallback progress = options.progress; progress && !problem.approximate)
    options.progress = [progress](const Progress& step) { return progress({"finishing on exact sums", step.done, 0}); };
  Search more = maximise(problem, search.best.at, options);
  search.path.pop_back();
  more.path.insert(more.path.begin(), search.path.begin(), search.path.end());
  search = std::move(more);
}

/// Takes each maximum that may be the best to the top of the problem's own function, with any approximation in it
/// fitted closely. `changed` says that they were found on another. The approximation is left at the best.
inline List<Ascent> refine(Problem& problem, List<Ascent> maxima, const FitOptions& options, bool changed) {
  // A search lets the rates be off by some parts in a thousand, and their mean by a tenth of that.
  const double margin = 10 + 3e-4 * static_cast<double>(problem.target().observations());
  const double top = maxima[0].search.best.value;
  bool any = false;
  for (std::size_t m = maxima.size(); m-- > 0;) {
    Search& search = maxima[m].search;
    if (search.status == FitStatus::cancelled || search.status == FitStatus::collapsed ||
        search.best.value < top - margin)
      continue;
    if (!problem.recentre(search.best.at, true) && !changed) continue;
    any = true;
    climb_again(problem, search, options);
    if (search.status == FitStatus::cancelled) return {std::move(maxima[m])};
  }
  if (!any || maxima.size() == 1) return maxima;
  maxima = multi_start(problem, options).rank(std::move(maxima));
  if (problem.recentre(maxima[0].search.best.at, true)) climb_again(problem, maxima[0].search, options);
  return maxima;
}

/// Calls `use` with the maxima and the problem that they are those of. That is the approximate one if its search was
/// cut short, or if the target cannot afford to finish and `always_finish` is false.
inline void search_and_finish(MaximaFinder find, Problem& problem, const std::vector<Vector>& starts,
                              const FitOptions& options, bool always_finish,
                              const Function<void(Problem&, const List<Ascent>&)>& use) {
  List<Ascent> maxima;
  bool used = false;
  const auto approximately = [&](const AnyTarget& cheap) {
    Problem rough(problem, cheap);
    maxima = refine(rough, find(rough, starts, options), options, false);
    const Search& best = maxima[0].search;
    used = best.status == FitStatus::cancelled || best.status == FitStatus::collapsed ||
           !(always_finish || problem.target().is_affordable(problem.values_at(best.best.at)));
    if (used) use(rough, maxima);
    problem.evaluations += rough.evaluations;
  };
  if (problem.size() > 0) problem.target().with_approximation(problem.values_at(starts[0]), approximately);
  const bool searched = !maxima.empty();
  if (!used) use(problem, refine(problem, searched ? maxima : find(problem, starts, options), options, searched));
}

}  // namespace hawkes::detail
