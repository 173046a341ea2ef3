// The definitions behind optimize/expectation_maximization.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/estimation/detail/search/squarem.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/optimize/detail/estimate.hpp"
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
    const EmStoppingRule rule{100 * options.least_gain, 5, options.least_gain,
                              [&](double gain) { return gain_left(best.at, gain); }};
    climb_by_em(*this, search, rule, [&] {
      if (!may_continue(search, problem_, options, "EM")) return false;
      follow_search(problem_, search, [this](const Vector& at) { return expect(at); });
      return true;
    });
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
};

inline List<Ascent> maxima_by_em(Problem& problem, const std::vector<Vector>& starts, const FitOptions& options) {
  Em em(problem);
  const auto by_newton = [&](const Vector& start) {
    return ascend(problem, start, [&](const Vector& from) { return maximise(problem, from, options); });
  };
  const auto by_em = [&](const Vector& start) {
    return ascend(problem, start, [&](const Vector& from) { return em.run(from, options); });
  };
  return multi_start(problem, options).run_em(starts, by_newton, by_em, [](const Expansion& point) {
    return point.at;
  });
}

HAWKES_API Fit run_em(const AnyTarget& target, const FitOptions& options) {
  const auto climb = [&](const FitOptions& chosen) {
    Problem problem(target, chosen.fixed, nullptr);
    if (!target.penalties().empty()) fail({"EM takes no penalty, which a flexible kernel has; use `method=ml`"});
    return estimate_by(maxima_by_em, problem, chosen, "EM");
  };
  return without_negligible(target, options,
                            [&](const FitOptions& chosen) { return holding_runaways(target, chosen, climb); });
}

}  // namespace hawkes::detail
