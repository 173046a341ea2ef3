// Proposals from a quartic that is close to the posterior, so that the exact sampler accepts nearly all of them.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "hawkes/sample/detail/quartic.hpp"

namespace hawkes::detail {

/// Liu's surrogate transitions: a chain that is reversible for a cheap density makes the proposal, and the ratio of the
/// posterior to that density decides. The draws are exact however poor the quartic is.
class Guide {
 public:
  explicit Guide(Quartic fitted) : quartic(std::move(fitted)), top_(quartic.value(quartic.ellipse.centre)) {}

  Quartic quartic;

  /// A hundredth of a t distribution covers tails that the quartic has not seen.
  [[nodiscard]] double log_density(const Vector& at) const {
    const double fitted = quartic.value(at) - top_;
    const double tail = std::log(0.01) + quartic.ellipse.log_density(at, freedom);
    return std::max(fitted, tail) + std::log1p(std::exp(-std::abs(fitted - tail)));
  }

  /// By independence moves from that t distribution. Over half are taken, so the end forgets the start.
  [[nodiscard]] Vector wander(Vector at, Random& random) const {
    constexpr int moves = 10;
    const auto log_weight = [&](const Vector& point) {
      return log_density(point) - quartic.ellipse.log_density(point, freedom);
    };
    double weight = log_weight(at);
    for (int move = 0; move < moves; ++move) {
      Vector proposed = quartic.ellipse.draw(random, freedom);
      const double its = log_weight(proposed);
      if (random.uniform() < std::exp(its - weight)) at = std::move(proposed), weight = its;
    }
    return at;
  }

 private:
  static constexpr double freedom = 4;
  double top_;
};

}  // namespace hawkes::detail
