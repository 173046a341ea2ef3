// Zones in the likelihood, and as a law.
#pragma once

#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "hawkes/backgrounds/detail/zone_review.hpp"
#include "hawkes/engine/detail/parts/column.hpp"
#include "hawkes/engine/detail/parts/log_linear.hpp"

namespace hawkes::detail {

class ZonesPart final : public LogLinearPart {
 public:
  /// `assigned` has each event's zone.
  ZonesPart(const ZoneTable& table, const std::vector<Index>& assigned, const Binding& binding)
      : LogLinearPart(design_of(table, assigned, false, binding), binding.events->size,
                      binding.settings.executor.instructions),
        table_(table),
        zones_(design_of(table, identity_order(table.areas.size()), true, binding)) {
    timed = false;
    review_membership(table, *binding.events, assigned, warnings_);
  }

  void review(std::vector<Warning>& warnings) const override {
    append(warnings, warnings_);
    review_areas(table_, warnings);
  }

 private:
  static Design design_of(const ZoneTable& table, const std::vector<Index>& zones, bool by_area,
                          const Binding& binding) {
    return {zones.size(), table.regressors.columns.size(), binding.settings.executor, [&](std::size_t i, double* out) {
              for (const Vector& column : table.regressors.columns) *out++ = column[zones[i]];
              return table.offsets[zones[i]] + (by_area ? std::log(table.areas[zones[i]]) : 0);
            }};
  }

  Vector integrate(Values own, int order) override { return zones_.total(own, order); }

  const ZoneTable& table_;  ///< The recipe keeps it.
  Design zones_;
  std::vector<Warning> warnings_;
};

inline Law law_of_zones(const std::shared_ptr<const ZoneTable>& table, Values own) {
  Vector densities = linear_predictor(table->regressors.columns, own);
  densities.resize(table->areas.size());
  const auto choice = std::make_shared<WeightedChoice>();
  for (std::size_t z = 0; z < densities.size(); ++z)
    choice->add((densities[z] = std::exp(densities[z] + table->offsets[z])) * table->areas[z]);
  if (!std::isnormal(choice->total()))
    fail<NumericalError>({"the background's rate over the zones is ", choice->total(), " times its level"});
  for (double& density : densities) density /= choice->total();
  Law law = law_of_places(
      [table, densities](double x, double y) {
        const auto zone = table->holding({x, y});
        return zone ? densities[*zone] : 0;
      },
      [table, choice](Random& random) {
        for (const Boundary& shape = table->zones()[choice->draw(random)].shape;;) {
          const auto [x, y] = shape.draw(random);
          if (!table->boundary || table->boundary->contains(x, y)) return Place{x, y};
        }
      });
  law.level = choice->total();
  law.zone_density = [densities](const Place& /*place*/, Index zone) { return densities[zone]; };
  return law;
}

}  // namespace hawkes::detail
