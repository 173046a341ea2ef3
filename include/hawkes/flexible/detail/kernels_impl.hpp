// The definitions behind flexible/kernels.hpp.
#pragma once

#include <cstddef>

#include "hawkes/flexible/detail/after_fit.hpp"
#include "hawkes/flexible/detail/knots.hpp"
#include "hawkes/flexible/kernels.hpp"
#include "hawkes/numeric/detail/owned.hpp"

namespace hawkes::detail {

HAWKES_API const FlexibleRules* flexible_rules() {
  static constexpr FlexibleRules rules{
      [](const Recipe& recipe, const Binding& binding, std::size_t most_bytes) -> Owned<Part> {
        return make_owned<FlexiblePart>(recipe, binding, most_bytes);
      },
      flexible_kernels,
      flexible_marginal,
      flexible_penalties,
      derive_quantiles,
      find_range,
      settle_knots,
      learn_knots,
      [](Engine& engine, const Parameters& given) {
        return FlexibleStart(engine, given).values(engine.recipe().setting.knots);
      },
      review_flexible,
      add_later_flexible,
      track_flexible_parents};
  return &rules;
}

}  // namespace hawkes::detail
