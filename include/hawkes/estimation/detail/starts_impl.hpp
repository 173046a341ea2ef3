// The members of Likelihood that tell an estimator where to start.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "hawkes/core/detail/stretches.hpp"
#include "hawkes/engine/likelihood.hpp"
#include "hawkes/estimation/detail/starts/starts.hpp"

namespace hawkes {

HAWKES_API std::vector<Parameters> Likelihood::starting_points(const Parameters& given) const {
  return detail::named_starts(*engine_, given, &detail::Starts::promising);
}

HAWKES_API Parameters Likelihood::starting_point(const Parameters& given) const { return starting_points(given)[0]; }

HAWKES_API std::vector<Parameters> Likelihood::other_starting_points(const Parameters& given) const {
  return detail::named_starts(*engine_, given, &detail::Starts::others);
}

HAWKES_API std::optional<Likelihood> Likelihood::pilot() const {
  // Enough events to fix each parameter to a few percent, from which Newton's method needs two or three steps.
  constexpr std::size_t size = 32768;
  const detail::Catalogue& catalogue = engine_->catalogue();
  if (engine_->recipe().spatial || sees_future() || catalogue.segments.size() > 1 || observations() < 4 * size)
    return std::nullopt;
  // A background that counts time from the window's start would begin again in each. Beside other factors, its trend
  // would be judged by the start alone.
  if (engine_->recipe().products != nullptr) return std::nullopt;
  if (engine_->recipe().flexible != nullptr) return std::nullopt;  // whose start came with its knots
  const std::size_t count = engine_->recipe().has(&detail::FactorKind::timed) ? 1 : 4;
  const auto part = detail::stretches_of(events(), catalogue, count, size / count, size / 8);
  return part ? std::optional(on(*part, options())) : std::nullopt;
}

}  // namespace hawkes
