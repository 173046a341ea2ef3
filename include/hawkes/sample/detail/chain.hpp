// One adaptive Markov chain.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <tuple>
#include <utility>

#include "hawkes/optimize/detail/objective.hpp"
#include "hawkes/sample/detail/guide.hpp"
#include "hawkes/sample/detail/hamiltonian.hpp"
#include "hawkes/sample/detail/modes.hpp"
#include "hawkes/sample/detail/rescale.hpp"
#include "hawkes/sample/options.hpp"

namespace hawkes::detail {

/// Each move leaves the posterior invariant by itself, and the choice of move does not look at the state. After warm-up
/// nothing adapts, so the draws are an ordinary Markov chain.
struct Chain {
  Random random{0};
  Ellipse ellipse;  ///< Of the first mode. It adapts to the states about that mode alone.
  Modes modes;      ///< Empty unless there are several.
  Vector at;
  double value = impossible;

  std::uint64_t iteration = 0;
  std::uint64_t warmup = 0;
  Vector log_steps;  ///< Of each coordinate's random walk, then of the joint one.
  double walk_share = 0.1;
  double freedom = 15;  ///< Of the independence proposal's t distribution.

  // Since the ellipse last changed: the number of states, their sum and their products, about its centre.
  double seen = 0;
  Vector sums;
  Square products = Square();
  // Since then, or since warm-up ended.
  double jumps = 0;
  double jumps_taken = 0;
  double proposals = 0;
  double accepted = 0;

  Vector draws;  ///< One state after another.
  Hamiltonian hamiltonian;
  std::optional<Guide> guide;  ///< About `ellipse`, which then stays as it is.

  /// Chains start at each mode in turn, and somewhat wider than its approximation, so that R-hat can notice those that
  /// have not met.
  void begin(Objective& objective, const Modes& found, const SampleOptions& options, std::size_t number) {
    random = Random(options.seed, number);
    ellipse = found.each[0].ellipse;
    if (found.several()) modes = found;
    const Ellipse& own = found.each[number % found.each.size()].ellipse;
    const bool glides = options.proposal == Proposal::no_u_turn;
    warmup = options.warmup.value_or(guide ? 5 : glides ? 400 : 1000);
    const std::size_t size = ellipse.centre.size();
    // High on a wall, the gradient would ask for steps so short that warm-up took most of the run.
    const double least = glides ? objective.value(own.centre) - 3 * static_cast<double>(size) - 20 : impossible;
    for (int tries = 0; !(value > least) && tries <= 40; ++tries) {
      at = own.point(normal_vector(random, size), tries < 40 ? 1.5 * std::pow(0.7, tries) : 0);
      value = objective.ordered_value(at);
    }
    if (glides) hamiltonian.begin(found.each.size(), size, options);
    const Square precision = ellipse.covariance.inverse();
    for (std::size_t k = 0; k < size; ++k) log_steps.push_back(std::log(2.4 / std::sqrt(precision(k, k))));
    log_steps.push_back(std::log(2.38 / std::sqrt(static_cast<double>(size))));
    forget();
  }

  [[nodiscard]] std::size_t kept() const { return draws.size() / at.size(); }
  [[nodiscard]] bool warming() const { return iteration < warmup; }

  void advance(Objective& objective, const SampleOptions& options) {
    if (hamiltonian) return glide(objective, options);
    const double kind = modes.several() ? random.uniform() : 1;
    if (guide) {
      follow(*guide, objective);
    } else if (kind < crossings) {
      cross(objective, kind);
    } else if (options.proposal == Proposal::coordinate) {
      for (std::size_t k = 0; k < at.size(); ++k) move_coordinate(objective, k);
    } else if (options.proposal == Proposal::covariance || random.uniform() < walk_share) {
      walk(objective);
    } else {
      jump(objective);
    }
    const bool adapting = warming();
    ++iteration;
    if (adapting) return guide ? forget() : adapt(options);
    for (const double entry : at) draws.push_back(entry);
  }

 private:
  static constexpr double crossings = 0.55;  ///< The share of the iterations that try to move between modes.

  /// `kind` is uniform up to `crossings`. Leaps are the surer move in few dimensions, and hops in many.
  void cross(Objective& objective, double kind) { kind < 0.4 ? leap(objective) : hop(objective); }

  /// A trajectory seldom leaves its mode, so a move between modes may come first.
  void glide(Objective& objective, const SampleOptions& options) {
    const std::pair before(proposals, accepted);
    if (const double kind = modes.several() ? random.uniform() : 1; kind < crossings) cross(objective, kind);
    rescale_penalties(objective);
    if (point_.at != at) point_ = objective.expand(at, 1);
    if (point_.value == impossible)
      fail<NumericalError>({"the no-U-turn sampler needs a finite gradient wherever the posterior is positive"});
    const Transition made = hamiltonian.glide(objective, point_, ellipse, modes, random, warming(), options);
    at = point_.at;
    value = point_.value;
    std::tie(proposals, accepted) = warming() ? before : std::pair(before.first + 1, before.second + made.accept_stat);
    if (++iteration <= warmup)
      return hamiltonian.adapt(point_, at_home(), iteration, MetricWindows(warmup), ellipse, options);
    draws.insert(draws.end(), at.begin(), at.end());
    hamiltonian.kept.push_back(made);
  }

  void rescale_penalties(Objective& objective) {
    constexpr std::size_t most_size = 150;  // the cost grows with its cube
    const Penalties* const penalties = objective.own_penalties();
    for (std::size_t n = 0; penalties != nullptr && n < penalties->size() && at.size() <= most_size; ++n) {
      if (!penalties->is_learnt(n)) continue;
      if (anchor_.at != ellipse.centre) anchor_ = objective.expand(ellipse.centre, 2);
      if (anchor_.value == impossible) return;
      if (auto moved = rescale(*penalties, n, anchor_, at, random))
        decide(objective, std::move(moved->at), moved->correction);
    }
  }

  /// `correction` is log q(current) - log q(proposed). Returns the probability of acceptance.
  double decide(Objective& objective, Vector proposed, double correction) {
    const double proposed_value = objective.ordered_value(proposed);
    const double probability =
        proposed_value == impossible ? 0 : std::exp(std::min(0.0, proposed_value - value + correction));
    ++proposals;
    if (random.uniform() < probability) {
      at = std::move(proposed);
      value = proposed_value;
      ++accepted;
    }
    return probability;
  }

  /// Robbins-Monro steps towards the best acceptance rate.
  void tune(double& log_step, double probability, double goal) const {
    if (warming()) log_step += (probability - goal) / std::sqrt(static_cast<double>(iteration) + 10);
  }

  void move_coordinate(Objective& objective, std::size_t k) {
    Vector proposed = at;
    proposed[k] += std::exp(log_steps[k]) * random.normal();
    tune(log_steps[k], decide(objective, std::move(proposed), 0), 0.44);
  }

  void walk(Objective& objective) {
    Vector proposed =
        plus(at, std::exp(log_steps.back()), ellipse.covariance.lower.times(normal_vector(random, at.size())));
    tune(log_steps.back(), decide(objective, std::move(proposed), 0), 0.234 + 0.2 / static_cast<double>(at.size()));
  }

  void jump(Objective& objective) {
    const Vector proposed = ellipse.draw(random, freedom);
    const double weight = at_home() ? 1 : 0;
    jumps += weight;
    jumps_taken +=
        weight * decide(objective, proposed, ellipse.log_density(at, freedom) - ellipse.log_density(proposed, freedom));
  }

  void follow(const Guide& by, Objective& objective) {
    const Vector proposed = by.wander(at, random);
    decide(objective, proposed, by.log_density(at) - by.log_density(proposed));
  }

  /// An independence move from the mixture about all the modes.
  void leap(Objective& objective) {
    const Vector proposed = modes.draw(random);
    decide(objective, proposed, modes.membership(at).log_density - modes.membership(proposed).log_density);
  }

  /// To the matching point of another mode's ellipse. The map has the ratio of their volumes as its Jacobian.
  void hop(Objective& objective) {
    const Vector here = modes.membership(at).chances;
    const std::size_t from = Modes::choose(here, random);
    const std::size_t to = (from + 1 + random.index(here.size() - 1)) % here.size();
    const Ellipse& source = modes.each[from].ellipse;
    const Ellipse& destination = modes.each[to].ellipse;
    const Vector proposed = destination.point(source.whiten(at), 1);
    decide(
        objective, proposed,
        std::log(modes.membership(proposed).chances[to] / here[from]) + destination.log_volume() - source.log_volume());
  }

  [[nodiscard]] bool at_home() const { return !modes.several() || modes.membership(at).likeliest() == 0; }

  void forget() {
    seen = jumps = jumps_taken = proposals = accepted = 0;
    sums.assign(at.size(), 0);
    products = Square(at.size());
  }

  /// The ellipse is refitted after 100, 200 and 400 iterations and so on, while a fifth as many again remain for the
  /// step sizes to settle. It is kept as long as independence moves from it are mostly accepted.
  void adapt(const SampleOptions& options) {
    const Vector offset = plus(at, -1, ellipse.centre);
    const bool home = at_home();
    seen += home ? 1 : 0;
    for (std::size_t k = 0; k < at.size() && home; ++k) {
      sums[k] += offset[k];
      for (std::size_t l = 0; l <= k; ++l) products(k, l) += offset[k] * offset[l];
    }
    const bool window_ends = iteration % 100 == 0 && std::has_single_bit(iteration / 100);
    const bool close = jumps_taken > 0.65 * jumps;
    if (iteration == 100 && close && !options.warmup) warmup = iteration;
    if (window_ends && 6 * iteration <= 5 * warmup && !close) {
      refit();
      walk_share = 0.4;
      freedom = 4;
      forget();
    }
    if (!warming()) forget();
  }

  /// The old ellipse counts as a number of states that grows with the square of the dimension.
  void refit() {
    const std::size_t size = at.size();
    const double total = seen + 10 + 2 * static_cast<double>(size * size);
    Square covariance(size);
    for (std::size_t k = 0; k < size; ++k) {
      for (std::size_t l = 0; l <= k; ++l) {
        const double old = dot(ellipse.covariance.lower.row(k, l + 1), ellipse.covariance.lower.row(l, l + 1));
        covariance(k, l) = (products(k, l) + (total - seen) * old - sums[k] * sums[l] / total) / total;
      }
    }
    if (auto factor = Cholesky::of(covariance)) ellipse = {plus(ellipse.centre, 1 / total, sums), std::move(*factor)};
  }

  // These are not saved.
  Expansion point_;   ///< Where the last trajectory ended, with its gradient.
  Expansion anchor_;  ///< At the ellipse's centre.
};

}  // namespace hawkes::detail
