// Multi-start maximisation (Rinnooy Kan and Timmer 1987): a local search climbs from each of several starting points,
// and the distinct local maxima are ranked. A Hawkes likelihood often has one for each time scale in the data.
#pragma once

#include <algorithm>
#include <cstddef>
#include <exception>
#include <utility>
#include <vector>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/core/error.hpp"
#include "hawkes/estimation/detail/search/search.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// A local search with its starting point.
template <class Point>
struct AscentOf {
  Vector start;
  SearchOf<Point> search;
};

using Ascent = AscentOf<Expansion>;

/// The driver for one objective. Its members say what the driver needs to know of that objective.
template <class Point>
struct MultiStart {
  using Ascents = List<AscentOf<Point>>;
  /// A local search from one start. It may throw NumericalError for a start that is out of range.
  using Climb = Function<AscentOf<Point>(const Vector&)>;

  Function<double(const Point&)> objective;
  Function<bool(const Point&, const Point&)> same_maximum;
  /// Optional: further starts, which are tried in turn while every search has collapsed.
  Function<std::vector<Vector>()> spare_starts = {};
  /// Optional: frees what is needed only of the best maximum, such as a large Hessian.
  Function<void(Point&)> lighten = {};

  /// Climbs from every start, and ranks the results. If a search is cancelled, the one result is the highest point so
  /// far. If every start is out of range, it throws the error of the first.
  [[nodiscard]] Ascents run(std::vector<Vector> starts, const Climb& climb) const {
    const std::size_t promising = starts.size();
    Ascents ascents;
    std::exception_ptr refusal;
    bool found = false;
    for (std::size_t k = 0; k < starts.size() && (k < promising || !found); ++k) {
      try {
        ascents.push_back(climb(starts[k]));
        found = found || ascents.back().search.status != FitStatus::collapsed;
      } catch (const NumericalError&) {
        if (!refusal) refusal = std::current_exception();
      }
      const std::vector<std::size_t> order = best_first(ascents);
      if (!ascents.empty() && ascents.back().search.status == FitStatus::cancelled) {
        std::swap(ascents[0], ascents[order[0]]);
        ascents.resize(1);
        ascents[0].search.status = FitStatus::cancelled;
        return ascents;
      }
      for (std::size_t n = 0; n < ascents.size() && lighten; ++n) {
        if (n != order[0]) lighten(ascents[n].search.best);
      }
      if (k + 1 != promising || found || !spare_starts) continue;
      for (Vector& spare : spare_starts()) starts.push_back(std::move(spare));
    }
    if (ascents.empty()) std::rethrow_exception(refusal);
    return rank(std::move(ascents));
  }

  /// The same for EM. EM can crawl for long in a basin that will lose, so among several starts `newton` picks the
  /// basin. EM then climbs from the winning start, or from Newton's maximum if it strays from that basin.
  [[nodiscard]] Ascents run_em(const std::vector<Vector>& starts, const Climb& newton, const Climb& em,
                               const Function<Vector(const Point&)>& position) const {
    if (starts.size() == 1) return run(starts, em);
    Ascents maxima = run(starts, newton);
    SearchOf<Point>& best = maxima[0].search;
    if (best.status == FitStatus::cancelled) return maxima;
    const double height = objective(best.best);
    const Vector top = position(best.best);
    best = em(maxima[0].start).search;
    const bool strayed = objective(best.best) < height - 1e-3 || best.status == FitStatus::collapsed;
    if (strayed && best.status != FitStatus::cancelled) best = em(top).search;
    return maxima;
  }

  /// The best of the ascents, and then the other distinct maxima in order.
  [[nodiscard]] Ascents rank(Ascents ascents) const {
    Ascents ranked;
    for (const std::size_t k : best_first(ascents)) {
      const SearchOf<Point>& search = ascents[k].search;
      const auto same = [&](const AscentOf<Point>& known) { return same_maximum(known.search.best, search.best); };
      if (ranked.empty() || (search.status == FitStatus::converged && std::none_of(ranked.begin(), ranked.end(), same)))
        ranked.push_back(std::move(ascents[k]));
    }
    return ranked;
  }

 private:
  /// Searches that collapsed count only if all did. Among equals the earliest stands, so that rounding does not choose.
  [[nodiscard]] std::vector<std::size_t> best_first(const Ascents& ascents) const {
    std::vector<std::size_t> sound;
    Vector losses;
    for (std::size_t k = 0; k < ascents.size(); ++k) {
      const SearchOf<Point>& search = ascents[k].search;
      if (search.status == FitStatus::collapsed) continue;
      // A search that did not converge must be clearly higher to displace one that did.
      const double handicap = search.status == FitStatus::converged ? 0 : 5e-3;
      losses.push_back(handicap + 1e-5 * static_cast<double>(sound.size()) - objective(search.best));
      sound.push_back(k);
    }
    std::vector<std::size_t> order;
    for (const Index n : order_of(losses)) order.push_back(sound[n]);
    if (order.empty() && !ascents.empty()) order.push_back(0);
    return order;
  }
};

}  // namespace hawkes::detail
