// The definitions behind optimize/expectation_maximization.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/optimize/detail/estimate.hpp"
#include "hawkes/optimize/detail/squarem.hpp"
#include "hawkes/optimize/expectation_maximization.hpp"

namespace hawkes::detail {

/// Storing each pair's probability would take O(N²) memory, so the E step keeps only their sums: the expected counts,
/// and the gradient and Hessian of the expected log-likelihood. The M step is then exact in the weights and one Newton
/// step in the other parameters (Lange's gradient EM), shortened if need be until the likelihood does not fall.
class Em {
 public:
  explicit Em(Problem& problem) : problem_(problem) {}

  Search run(const Vector& start, const FitOptions& options) {
    check_options(options);
    problem_.recentre(start, false);
    Search search{expect(start)};
    Expansion& best = search.best;
    if (best.value == impossible) problem_.refuse_start(start);
    search.path = {best.value};
    std::size_t next_check = 0;
    while (search.may_continue(problem_, options, "EM")) {
      search.follow(problem_, [this](const Vector& at) { return expect(at); });
      const double before = best.value;
      best = squarem_.advance(*this, best);
      search.path.push_back(best.value);
      const double gain = best.value - before;
      if (gain > 100 * options.least_gain || (gain > 0 && search.path.size() < next_check)) continue;
      // EM can crawl while far from the top, so the observed information decides.
      next_check = search.path.size() + 5;
      const double left = gain_left(best.at, gain);
      if (left < options.least_gain || gain <= 0) {
        search.status =
            left < options.least_gain + 100 * noise_in(best.value) ? FitStatus::converged : FitStatus::stalled;
        break;
      }
    }
    best.curvature = Square();
    return search;
  }

  // For Squarem.
  Expansion step(const Expansion& from) {
    for (const double length : {1.0, 0.25, 0.03, 0.0}) {
      Expansion next = expect(maximise_expected(from, length));
      if (next.value >= from.value) return next;
    }
    return from;
  }

  static double objective(const Expansion& point) { return point.value; }
  static Vector difference(const Expansion& to, const Expansion& from) { return plus(to.at, -1, from.at); }
  static Vector importance(const Expansion& point) { return Vector(point.at.size(), 1); }
  /// By a factor of e² at most.
  Expansion moved(const Expansion& from, const Vector& move) {
    return expect(plus(from.at, std::min(1.0, 2 / max_norm(move)), move));
  }

 private:
  double gain_left(const Vector& at, double last_gain) {
    if (problem_.size() > most_standard_errors) return last_gain;
    const Expansion observed = problem_.expand(at, 2);
    return observed.value > impossible ? trusted_step(observed.curvature, observed.gradient, 1.2).gain : last_gain;
  }

  Expansion expect(const Vector& at) {
    if (!(max_norm(at) < 700)) return {at};
    Expansion result{at, 0, Vector(at.size()), Square(at.size())};
    try {
      ++problem_.evaluations;
      problem_.add_free_part(problem_.target().expectation(problem_.values_at(at), problem_.skip()).value(), result);
    } catch (const NumericalError&) {
      return {at};
    }
    return result;
  }

  /// The M step from `from`, with the Newton step in the shapes scaled by `length`.
  Vector maximise_expected(const Expansion& from, double length) {
    const Vector exposures = problem_.target().exposures(problem_.values_at(from.at));
    std::vector<std::size_t> weights;
    std::vector<std::size_t> shapes;
    for (std::size_t k = 0; k < from.at.size(); ++k)
      (exposures[problem_.free()[k]] > 0 ? weights : shapes).push_back(k);

    // The weights do not interact with each other, so eliminating them is cheap.
    Square curvature = from.curvature.part(shapes);
    Vector gradient;
    for (std::size_t i = 0; i < shapes.size(); ++i) {
      gradient.push_back(from.gradient[shapes[i]]);
      for (const std::size_t w : weights) {
        const double coupling = from.curvature(shapes[i], w) / std::max(from.curvature(w, w), 1e-300);
        gradient[i] -= coupling * from.gradient[w];
        for (std::size_t j = 0; j < shapes.size(); ++j) curvature(i, j) -= coupling * from.curvature(w, shapes[j]);
      }
    }
    const Step step = trusted_step(curvature, gradient, 1.0);
    Vector at = from.at;
    for (std::size_t i = 0; i < shapes.size(); ++i) at[shapes[i]] += length * step.move[i];

    const Vector after = problem_.target().exposures(problem_.values_at(at));
    for (const std::size_t w : weights) {
      const double count = from.gradient[w] + std::exp(from.at[w]) * exposures[problem_.free()[w]];
      // A weight with no events stops just short of 0, where its logarithm still exists.
      at[w] = std::log(std::max(count, 1e-13) / after[problem_.free()[w]]);
    }
    return at;
  }

  Problem& problem_;
  Squarem squarem_;
};

inline std::vector<Ascent> maxima_by_em(Problem& problem, const std::vector<Vector>& starts,
                                        const FitOptions& options) {
  Em em(problem);
  const auto climb = [&](const Vector& start) { return em.run(start, options); };
  if (starts.size() == 1) return find_maxima(problem, starts, options, climb);
  // Newton's method picks the basin, because EM can crawl for long in one that will lose.
  std::vector<Ascent> maxima = find_maxima(problem, starts, options);
  if (Ascent& best = maxima[0]; best.search.status != FitStatus::cancelled) {
    const Expansion top = std::exchange(best.search, ascend(problem, best.start, climb).search).best;
    const bool strayed = best.search.best.value < top.value - 1e-3 || best.search.status == FitStatus::collapsed;
    if (strayed && best.search.status != FitStatus::cancelled) best.search = ascend(problem, top.at, climb).search;
  }
  return maxima;
}

HAWKES_API Fit run_em(const AnyTarget& target, const FitOptions& options) {
  return without_negligible(target, options, [&](const FitOptions& chosen) {
    Problem problem(target, chosen.fixed, nullptr);
    if (!target.penalties().empty()) fail({"EM takes no penalty, which a flexible kernel has; use --method ml"});
    return estimate_by(maxima_by_em, problem, chosen, "EM");
  });
}

}  // namespace hawkes::detail
