// The members of Likelihood that judge its events or an estimate.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "hawkes/diagnostics/detail/linear/data.hpp"
#include "hawkes/diagnostics/detail/linear/limits.hpp"
#include "hawkes/diagnostics/detail/linear/subject.hpp"
#include "hawkes/diagnostics/detail/review.hpp"
#include "hawkes/engine/likelihood.hpp"

namespace hawkes {

HAWKES_API std::vector<Warning> Likelihood::warnings() const { return detail::review_data(*engine_); }

HAWKES_API std::vector<Warning> Likelihood::warnings(std::span<const double> estimate) const {
  std::vector<Warning> all = warnings();
  detail::review_estimate(detail::LinearSubject(*engine_, estimate), all);
  return all;
}

HAWKES_API Parameters Likelihood::collapse_limits() const { return detail::collapse_limits(*engine_); }

HAWKES_API std::vector<std::string> Likelihood::collapsed_parameters(std::span<const double> values) const {
  return detail::spiked_shapes(*engine_, values);
}

HAWKES_API double Likelihood::rival_discount(std::span<const double> best, std::span<const double> rival) const {
  return detail::rival_discount(*engine_, best, rival);
}

HAWKES_API Parameters Likelihood::negligible(const Parameters& estimate, const Parameters& fixed) const {
  return detail::diffuse_noise(*engine_, detail::ordered_values(parameters(), estimate), fixed);
}

HAWKES_API std::vector<std::string> Likelihood::unused_parameters(const Parameters& fixed) const {
  return detail::unused_parameters(engine_->map(), fixed);
}

HAWKES_API std::vector<std::string> Likelihood::jumps() const { return detail::jumping_scales(engine_->recipe()); }

}  // namespace hawkes
