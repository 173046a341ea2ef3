// One adaptive Metropolis-Hastings chain.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

#include "hawkes/numeric/random.hpp"
#include "hawkes/optimize/objective.hpp"
#include "hawkes/sample/options.hpp"

namespace hawkes::detail {

/// A normal approximation to the posterior of the unconstrained parameters.
struct Ellipse {
  Vector centre;
  Cholesky covariance{Square()};

  /// centre + scale · L z.
  [[nodiscard]] Vector point(const Vector& z, double scale) const {
    return plus(centre, scale, covariance.lower.times(z));
  }
  [[nodiscard]] Vector whiten(const Vector& at) const { return covariance.whiten(plus(at, -1, centre)); }
};

inline Vector normal_vector(Random& random, std::size_t size) {
  Vector z(size);
  for (double& entry : z) entry = random.normal();
  return z;
}

/// Each move leaves the posterior invariant by itself, and the choice of move does not look at the state. After warm-up
/// nothing adapts, so the draws are an ordinary Markov chain.
struct Chain {
  Random random{0};
  Ellipse ellipse;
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

  /// Starts somewhat wider than the approximation, so that R-hat can notice chains that have not met.
  void begin(Objective& objective, const Ellipse& approximation, const SampleOptions& options, std::size_t number) {
    random = Random(options.seed, number);
    ellipse = approximation;
    warmup = options.warmup.value_or(1000);
    const std::size_t size = ellipse.centre.size();
    for (int tries = 0; value == impossible && tries <= 40; ++tries) {
      at = ellipse.point(normal_vector(random, size), tries < 40 ? 1.5 * std::pow(0.7, tries) : 0);
      value = objective.value(at);
    }
    const Square precision = ellipse.covariance.inverse();
    for (std::size_t k = 0; k < size; ++k) log_steps.push_back(std::log(2.4 / std::sqrt(precision(k, k))));
    log_steps.push_back(std::log(2.38 / std::sqrt(static_cast<double>(size))));
    forget();
  }

  [[nodiscard]] std::size_t kept() const { return draws.size() / at.size(); }
  [[nodiscard]] bool warming() const { return iteration < warmup; }

  void advance(Objective& objective, const SampleOptions& options) {
    if (options.proposal == Proposal::coordinate) {
      for (std::size_t k = 0; k < at.size(); ++k) move_coordinate(objective, k);
    } else if (options.proposal == Proposal::covariance || random.uniform() < walk_share) {
      walk(objective);
    } else {
      jump(objective);
    }
    const bool adapting = warming();
    ++iteration;
    if (adapting) return adapt(options);
    for (const double entry : at) draws.push_back(entry);
  }

 private:
  /// `correction` is log q(current) - log q(proposed). Returns the probability of acceptance.
  double decide(Objective& objective, Vector proposed, double correction) {
    const double proposed_value = objective.value(proposed);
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
    const auto log_proposal = [&](const Vector& point) {
      const Vector z = ellipse.whiten(point);
      return -0.5 * (freedom + static_cast<double>(z.size())) * std::log1p(dot(z, z) / freedom);
    };
    const double stretch = std::sqrt(freedom / (2 * random.gamma(freedom / 2)));
    const Vector proposed = ellipse.point(normal_vector(random, at.size()), stretch);
    ++jumps;
    jumps_taken += decide(objective, proposed, log_proposal(at) - log_proposal(proposed));
  }

  void forget() {
    seen = jumps = jumps_taken = proposals = accepted = 0;
    sums.assign(at.size(), 0);
    products = Square(at.size());
  }

  /// The ellipse is refitted after 100, 200 and 400 iterations and so on, while a fifth as many again remain for the
  /// step sizes to settle. It is kept as long as independence moves from it are mostly accepted.
  void adapt(const SampleOptions& options) {
    const Vector offset = plus(at, -1, ellipse.centre);
    ++seen;
    for (std::size_t k = 0; k < at.size(); ++k) {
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
};

}  // namespace hawkes::detail
