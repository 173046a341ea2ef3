// A factor of the background that is constant in time, with a rate for each of some cells.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/engine/detail/part.hpp"
#include "hawkes/numeric/detail/function.hpp"

namespace hawkes::detail {

struct Cells {
  std::shared_ptr<const std::vector<Rectangle>> boxes;
  Function<std::size_t(double, double)> cell_of;
  std::optional<Boundary> boundary;
  std::shared_ptr<const Vector> inside;  ///< The share of each cell that is within the boundary.
};

class CellsPart final : public Part {
 public:
  CellsPart(const Cells& cells, const Binding& binding)
      : Part(binding.events->size, binding.settings.executor.instructions), inside_(cells.inside) {
    const std::vector<Rectangle>& boxes = *cells.boxes;
    const Catalogue& events = *binding.events;
    for (std::size_t k = 0; k < boxes.size(); ++k) {
      const double area = boxes[k].area();
      if (!(area > 0 && std::isfinite(area))) fail({"cell ", k, " of the background has an area of ", area});
      densities_.push_back(boxes[0].area() / area);
    }
    timed = false;
    scale = 1 / boxes[0].area();
    touched.resize(events.size + lanes);
    for (std::size_t i = 0; i < events.size; ++i) {
      touched[i] = static_cast<Index>(std::min(cells.cell_of(events.x[i], events.y[i]), boxes.size()));
      if (touched[i] < boxes.size()) continue;
      fail({"the event at position ", events.origin[i], ", at (", events.x[i], ", ", events.y[i],
            "), is outside the background's grid"});
    }
  }

 private:
  SumReport compute(Values own, const Request& request, double /*floor*/, JetArrays& out) override {
    out.reset({1, request.order}, targets_);
    for (std::size_t i = 0; i < targets_; ++i) out[0][i] = own[touched[i]] * densities_[touched[i]];
    for (std::size_t i = 0; i < targets_ && request.order > 0; ++i) out[1][i] = densities_[touched[i]];
    if (request.order > 1) std::fill_n(out[2], targets_, 0.0);
    return {{{"formula", targets_}}, false};
  }

  Vector integrate(Values own, int order) override {
    Vector mass{dot(own, *inside_)};
    if (order > 0) mass.insert(mass.end(), inside_->begin(), inside_->end());
    return mass;
  }

  std::shared_ptr<const Vector> inside_;
  Vector densities_;  ///< Of each cell, in units of the first one's.
};

inline Law law_of_cells(const Cells& cells, Values own) {
  struct Shared {
    Cells cells;
    Vector rates;
    WeightedChoice choice = {};
    Rectangle bounds = empty_box;
  };
  const auto shared = std::make_shared<Shared>(Shared{cells, {own.begin(), own.end()}});
  for (std::size_t k = 0; k < own.size(); ++k) shared->choice.add(own[k] * (*cells.inside)[k]);
  for (const Rectangle& box : *cells.boxes)
    include(shared->bounds, box.x0, box.y0), include(shared->bounds, box.x1, box.y1);
  Law law{shared->choice.total()};
  law.density = [shared](double /*t*/, const Place& place, bool extend) {
    const auto& [grid, rates, choice, bounds] = *shared;
    const std::size_t cell =
        extend ? grid.cell_of(std::clamp(place.x, bounds.x0, bounds.x1), std::clamp(place.y, bounds.y0, bounds.y1))
               : grid.cell_of(place.x, place.y);
    return cell < rates.size() && rates[cell] > 0 ? rates[cell] / choice.total() / (*grid.boxes)[cell].area() : 0;
  };
  law.draw_place = [shared](double /*t*/, Random& random) {
    for (const Rectangle& box = (*shared->cells.boxes)[shared->choice.draw(random)];;) {
      const Place place = uniform_in(box, random);
      if (!shared->cells.boundary || shared->cells.boundary->contains(place.x, place.y)) return place;
    }
  };
  law.scatter = [shared](double mass, const Curve& /*others*/, Scatter& scatter) {
    scatter.boxes = shared->cells.boxes;
    scatter.in_boxes.resize(shared->rates.size());
    if (mass > 0) scatter.in_boxes = plus(std::move(scatter.in_boxes), mass / shared->choice.total(), shared->rates);
  };
  return law;
}

}  // namespace hawkes::detail
