// A factor of the background that is a known density of places: a column with a value for each event.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>

#include "hawkes/engine/detail/part.hpp"
#include "hawkes/numeric/detail/function.hpp"

namespace hawkes::detail {

class ColumnPart final : public Part {
 public:
  ColumnPart(const std::string& name, const Function<double(double, double)>& density, const Binding& binding)
      : Part(binding.events->size, binding.settings.executor.instructions) {
    const Catalogue& events = *binding.events;
    timed = false;
    for (std::size_t i = 0; i < events.size; ++i) {
      const double value = column_.emplace_back(density(events.x[i], events.y[i]));
      if (!(value >= 0 && std::isfinite(value)))
        fail({"the density of ", in_quotes(name), " is ", value, " at (", events.x[i], ", ", events.y[i], ")"});
    }
  }

 private:
  SumReport compute(Values /*own*/, const Request& /*request*/, double /*floor*/, JetArrays& out) override {
    out.reset({}, targets_);
    std::copy(column_.begin(), column_.end(), out[0]);
    return {{{"formula", targets_}}, false};
  }

  Vector integrate(Values /*own*/, int /*order*/) override { return {1}; }

  Vector column_;
};

inline Law law_of_places(const Function<double(double, double)>& density, const Function<Place(Random&)>& draw) {
  Law law;
  law.density = [density](double /*t*/, const Place& place, bool /*extend*/) { return density(place.x, place.y); };
  law.draw_place = [draw](double /*t*/, Random& random) { return draw(random); };
  law.scatter = [draw](double mass, const Curve& /*others*/, Scatter& scatter) {
    scatter.sampler = draw;
    scatter.sampled += mass;
  };
  return law;
}

}  // namespace hawkes::detail
