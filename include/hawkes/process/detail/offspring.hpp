// How many offspring a parent has, and where they fall within a boundary. Both simulators draw through these.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "hawkes/process/detail/clusters.hpp"

namespace hawkes::detail {

/// The factor by which a parent's mark and covariates multiply its expected number of offspring.
class Productivity {
 public:
  /// `profiles` holds the covariates that a Birth refers to, and may be null if the model has none.
  Productivity(const Clusters& clusters, const Columns* profiles)
      : clusters_(clusters), by_profile_(profiles != nullptr ? clusters.boosts(*profiles) : Vector{}) {}

  /// The mark is less the reference.
  double operator()(double mark, Index profile) const {
    return clusters_.fertility(mark) * (by_profile_.empty() ? 1 : by_profile_[profile]);
  }

  [[nodiscard]] bool is_constant() const { return clusters_.productivity == 0 && by_profile_.empty(); }

 private:
  const Clusters& clusters_;
  Vector by_profile_;
};

/// Draws the offspring of a spatial kernel that is so wide that nearly all of them would fall outside the boundary.
///
/// The offspring inside are a Poisson process, so they can be drawn exactly by thinning any envelope of their
/// intensity. There are two envelopes, and each parent takes the one with less mass. The first is the kernel itself,
/// cut off at the diagonal of the boundary's box, and serves every kernel. The second is the kernel's greatest density,
/// spread evenly over the boundary. It needs a bound on the density, and wastes nothing on a long, thin boundary.
///
/// A `stretch` is the factor by which the parent's mark multiplies squared distances.
class InsideEnvelope {
 public:
  InsideEnvelope(const Clusters& clusters, const Clusters::Kernel& kernel) : squared_(&kernel.squared_distance) {
    if (!clusters.form.boundary) return;
    boundary_ = &*clusters.form.boundary;
    const Rectangle& box = boundary_->bounds();
    reach_ = squared_distance(Place{box.x0, box.y0}, Place{box.x1, box.y1});
    if (squared_->log_tail_bound) log_peak_ = squared_->log_tail_bound(0);
    if (log_peak_ < infinity) even_mass_ = std::exp(log_peak_) * boundary_->area();
    wide_from_ = std::min(reach_ / squared_->quantile(greatest_share), even_mass_ / greatest_share);
  }

  /// If the kernel is not wide, it is fastest to draw all its offspring and to drop those outside.
  [[nodiscard]] bool is_wide(double stretch) const { return stretch > wide_from_; }

  /// The share of a parent's offspring over the whole plane that are proposed. It is 1 unless the kernel is wide.
  [[nodiscard]] double share(double stretch) const {
    return is_wide(stretch) ? std::min(squared_->cdf(reach_ / stretch), even_mass_ / stretch) : 1;
  }

  /// Proposes one child of a wide kernel for a parent inside the boundary, and returns nothing if it is refused.
  std::optional<Place> propose(const Place& parent, double stretch, Random& random) const {
    const double reach = reach_ / stretch;
    const double in_reach = squared_->cdf(reach);
    const double u = random.uniform();
    if (even_mass_ / stretch < in_reach) {
      const auto [x, y] = boundary_->draw(random);
      const double log_density = squared_->log_density(squared_distance(parent, Place{x, y}) / stretch);
      return u < std::exp(log_density - log_peak_) ? std::optional(Place{x, y}) : std::nullopt;
    }
    const auto log_slope = [this](double x) { return squared_->log_density(x) + std::log(std::numbers::pi); };
    const Place place =
        displaced(parent, stretch * invert(squared_->cdf, log_slope, u * in_reach, 0, reach, u * reach), random);
    return boundary_->contains(place.x, place.y) ? std::optional(place) : std::nullopt;
  }

 private:
  /// A kernel is wide if an envelope has less than this share of its mass.
  static constexpr double greatest_share = 0.1;

  const Distribution* squared_;
  const Boundary* boundary_ = nullptr;
  double reach_ = 0;  ///< No two places inside have a greater squared distance.
  double log_peak_ = infinity;
  double even_mass_ = infinity;  ///< The mass of the even envelope, for a stretch of 1.
  double wide_from_ = infinity;  ///< The stretch above which the kernel is wide.
};

}  // namespace hawkes::detail
