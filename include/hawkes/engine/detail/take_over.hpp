// What an engine takes from one of the same model on fewer of the same events.
#pragma once

#include <cstddef>
#include <optional>
#include <utility>

#include "hawkes/engine/detail/engine.hpp"
#include "hawkes/numeric/detail/owned.hpp"

namespace hawkes::detail {

/// Moves the indexes of each term of the trigger, and the sums of its last Hessian. A Hessian at the values that are
/// returned then needs sums at the new events alone.
inline Parameters take_over(const Engine& engine, const Engine& earlier) {
  Parameters values;
  for (std::size_t k = 0; k < engine.map().triggers.size(); ++k) {
    if (engine.recipe().triggers[k].flexible != nullptr) continue;
    Part& part = *earlier.terms()[1 + k].parts[0];
    const Owned<PartValues> last = part.release_hessian();
    std::optional<EarlierSums> sums;
    if (last) sums = {last->own, last->floor, earlier.catalogue().size, std::move(last->rows)};
    if (!engine.trigger_sum(k).take_over(earlier.trigger_sum(k), std::move(sums))) continue;
    for (std::size_t p = 0; p < part.parameters.size(); ++p)
      values.set(engine.map().all[part.parameters[p]].name, last->own[p]);
  }
  return values;
}

}  // namespace hawkes::detail
