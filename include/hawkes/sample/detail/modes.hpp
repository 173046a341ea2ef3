// The modes of a posterior, each with a normal approximation, as the samplers' proposals use them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>

#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/random.hpp"

namespace hawkes::detail {

inline Vector normal_vector(Random& random, std::size_t size) {
  Vector z(size);
  for (double& entry : z) entry = random.normal();
  return z;
}

/// A normal approximation to the posterior of the unconstrained parameters.
struct Ellipse {
  Vector centre;
  Cholesky covariance{Square()};

  /// centre + scale · L z.
  [[nodiscard]] Vector point(const Vector& z, double scale) const {
    return plus(centre, scale, covariance.lower.times(z));
  }
  [[nodiscard]] Vector whiten(const Vector& at) const { return covariance.whiten(plus(at, -1, centre)); }

  [[nodiscard]] double log_volume() const {
    double total = 0;
    for (std::size_t k = 0; k < centre.size(); ++k) total += std::log(covariance.lower(k, k));
    return total;
  }

  /// From the t distribution with this centre and scale.
  [[nodiscard]] Vector draw(Random& random, double freedom) const {
    const double stretch = std::sqrt(freedom / (2 * random.gamma(freedom / 2)));
    return point(normal_vector(random, centre.size()), stretch);
  }

  /// Of that distribution, less its value at the centre.
  [[nodiscard]] double log_density(const Vector& at, double freedom) const {
    const Vector z = whiten(at);
    return -0.5 * (freedom + static_cast<double>(z.size())) * std::log1p(dot(z, z) / freedom);
  }
};

struct Mode {
  Ellipse ellipse;
  double share = 1;  ///< Of the proposals.
};

/// A mixture of heavy-tailed distributions, one about each mode. The first has the most mass.
struct Modes {
  static constexpr double freedom = 4;

  List<Mode> each;

  [[nodiscard]] bool several() const { return each.size() > 1; }

  struct Membership {
    Vector chances;      ///< That each mode's distribution gave the point.
    double log_density;  ///< Of the mixture, up to a constant.

    [[nodiscard]] std::size_t likeliest() const {
      return static_cast<std::size_t>(std::max_element(chances.begin(), chances.end()) - chances.begin());
    }
  };

  [[nodiscard]] Membership membership(const Vector& at) const {
    Vector terms;
    for (const auto& [ellipse, share] : each)
      terms.push_back(std::log(share) - ellipse.log_volume() + ellipse.log_density(at, freedom));
    const double largest = *std::max_element(terms.begin(), terms.end());
    for (double& term : terms) term = std::exp(term - largest);
    const double total = std::accumulate(terms.begin(), terms.end(), 0.0);
    return {plus(Vector(terms.size()), 1 / total, terms), largest + std::log(total)};
  }

  [[nodiscard]] Vector draw(Random& random) const {
    Vector shares;
    for (const Mode& mode : each) shares.push_back(mode.share);
    return each[choose(shares, random)].ellipse.draw(random, freedom);
  }

  /// A position, by chances that add up to 1.
  static std::size_t choose(std::span<const double> chances, Random& random) {
    std::size_t k = 0;
    for (double left = random.uniform(); k + 1 < chances.size() && (left -= chances[k]) > 0;) ++k;
    return k;
  }
};

}  // namespace hawkes::detail
