// Finds the modes that the chains must move between, and says when the draws are shared among them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/optimize/detail/approximate_search.hpp"
#include "hawkes/optimize/detail/jumps.hpp"
#include "hawkes/optimize/detail/maxima.hpp"
#include "hawkes/optimize/maximum_likelihood.hpp"
#include "hawkes/sample/detail/chain.hpp"

namespace hawkes::detail {

inline Ellipse ellipse_at(Problem& problem, const Expansion& top) {
  const std::size_t size = top.at.size();
  Square curvature = top.curvature.size == size ? top.curvature : problem.expand(top.at, 2).curvature;
  if (curvature.size != size) curvature = Square(size, 1);
  for (double shift = 0;; shift = std::max(4 * shift, 0.25)) {
    const auto precision = Cholesky::of(curvature, shift);
    if (!precision) continue;
    if (auto covariance = Cholesky::of(precision->inverse())) return {top.at, std::move(*covariance)};
  }
}

/// The modes uphill from these starts that hold enough mass to matter. Empty if the search was cancelled.
inline std::optional<Modes> climb_to_modes(Problem& problem, const std::vector<Vector>& starts,
                                           const ProgressCallback& progress) {
  FitOptions options{.max_iterations = 200, .least_gain = 1e-4, .also_search = true};
  if (progress) options.progress = [&](const Progress& step) { return progress({"finding the mode", step.done, 0}); };
  List<Ascent> maxima;
  search_and_finish(maxima_by_newton, problem, starts, options, true,
                    [&](const Problem& /*solved*/, const List<Ascent>& found) { maxima = found; });
  problem.target().release();  // chains go further than a search's approximation holds
  const Search& best = maxima[0].search;
  if (best.status == FitStatus::cancelled) return std::nullopt;
  for (const std::size_t k : problem.collapsed(best.best.at)) {
    fail<NumericalError>(
        {"the search for the posterior mode collapsed: ", problem.parameter(k).name,
         problem.below_limit(k, best.best.at[k]) ? " shrank to " : " ran to ",
         format_number(constrain(problem.parameter(k), best.best.at[k]), 3),
         " on repeated values; fix it, give it a firmer prior, or resample the data within its precision"});
  }
  List<Ellipse> ellipses;
  Vector losses;  // minus Laplace's approximation to the logarithm of the mass
  for (const Ascent& each : maxima)
    losses.push_back(-each.search.best.value -
                     ellipses.emplace_back(ellipse_at(problem, each.search.best)).log_volume());
  // A mode is kept down to 1e-5 of the best one's mass, as the approximation can be out by a factor of ten or more.
  constexpr double deepest = 11.5;
  const std::vector<Index> order = order_of(losses);
  Modes modes;
  double total = 0;
  for (const Index m : order) {
    const double depth = losses[m] - losses[order[0]];
    // For the same reason every mode gets some proposals.
    if (depth < deepest) total += modes.each.emplace_back(Mode{std::move(ellipses[m]), std::exp(-depth) + 0.1}).share;
  }
  for (Mode& mode : modes.each) mode.share /= total;
  return modes;
}

/// Where the target jumps, derivatives say nothing of the mode or of its width, so both come from a point estimate.
inline std::optional<Modes> mode_across_jumps(Problem& problem, const SampleOptions& options) {
  const Fit fit = maximise_target(
      problem.target(), &options.prior,
      {.fixed = problem.fixed(), .start = options.start, .progress = options.progress, .intervals = Intervals::wald});
  if (fit.status == FitStatus::cancelled) return std::nullopt;
  const Vector at = problem.position_of(fit.parameters);
  Expansion top = problem.expand(at, 2);
  if (top.value == impossible) problem.refuse_start(at);
  problem.penalties.learn(top);
  for (const std::size_t jump : free_jumps(problem.target(), problem.fixed())) {
    const auto k = static_cast<std::size_t>(std::find(problem.free().begin(), problem.free().end(), jump) -
                                            problem.free().begin());
    for (std::size_t l = 0; l < problem.size(); ++l) top.curvature(k, l) = top.curvature(l, k) = 0;
    top.curvature(k, k) = std::pow(fit.estimates[jump].value / (2 * fit.estimates[jump].standard_error), 2);
  }
  return Modes{{{ellipse_at(problem, top)}}};
}

/// From the target's own starting points as well as the given one, since chains must find every mode wherever they
/// start.
inline std::optional<Modes> find_modes(Problem& problem, const SampleOptions& options) {
  try {
    std::optional<Modes> modes =
        !free_jumps(problem.target(), problem.fixed()).empty()
            ? mode_across_jumps(problem, options)
            : climb_to_modes(problem, starts_for(problem, {.start = options.start, .also_search = true}),
                             options.progress);
    // With the scales integrated out, the mode would be smoother than nearly all of the mass.
    problem.penalties.integrate_scales = true;
    return modes;
  } catch (const Cancelled&) {
    return std::nullopt;
  }
}

/// Warns if a twentieth of the first `length` draws of the chains are about a second mode.
inline void warn_of_modes(const Problem& problem, std::span<const Chain> chains, std::size_t length,
                          std::vector<Warning>& warnings) {
  const Modes& modes = chains[0].modes;
  if (!modes.several() || has_warning(warnings, "no-excitation")) return;
  const std::size_t size = problem.size();
  Vector losses(modes.each.size());
  for (const Chain& chain : chains) {
    for (std::size_t i = 0; i < length; ++i) {
      const double* const draw = &chain.draws[i * size];
      losses[modes.membership({draw, draw + size}).likeliest()] -= 1 / static_cast<double>(length * chains.size());
    }
  }
  const std::vector<Index> order = order_of(losses);
  const Index second = order[1];
  const auto values_of = [&](Index mode) { return problem.values_at(modes.each[mode].ellipse.centre); };
  if (-losses[second] < 0.05 || std::isinf(problem.target().rival_discount(values_of(order[0]), values_of(second))))
    return;
  std::vector<std::string> items;
  for (std::size_t k = 0; k < size; ++k) {
    const Parameter& parameter = problem.parameter(k);
    items.push_back(
        concat({parameter.name, "=", format_number(constrain(parameter, modes.each[second].ellipse.centre[k]), 4)}));
  }
  warn(warnings, "several-modes",
       {"the posterior has several modes: ", std::round(-100 * losses[second]),
        "% of the draws are about the second, at ", join_some(items), "; a mean or an interval may describe neither"});
}

}  // namespace hawkes::detail
