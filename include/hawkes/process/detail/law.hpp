// A background at given parameter values, as simulators, scores and residuals need it.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/core/detail/executor.hpp"
#include "hawkes/kernels/detail/distribution.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/process/detail/choices.hpp"

namespace hawkes::detail {

/// The time over which a background is wanted, and the events that it may be made from.
struct Outlook {
  const Points* events;
  Segment segment;       ///< Which of them.
  double observed_from;  ///< When the observation of that sequence began.
  double start;
  double end;
  /// The events end at `start`, and the background must carry on without seeing later ones. Otherwise they cover the
  /// time.
  bool continues;
  Executor executor = {};
  double elapsed_from = infinity;     ///< Formulas count from this, if it is before the observation.
  Window span = {};                   ///< For a trend that has learnt none.
  const Columns* profiles = nullptr;  ///< The covariates that a Birth refers to.

  /// Over a sequence's own window.
  static Outlook over(const Points& events, const Segment& segment, const Executor& executor = {}) {
    return {&events, segment, segment.start_time, segment.start_time, segment.end_time, false, executor};
  }
};

/// A function of time, at times that are in order.
using Curve = Function<void(Values times, double* out)>;

inline Vector values_of(const Curve& curve, Values times) {
  Vector values(times.size(), 1);
  if (curve) curve(times, values.data());
  return values;
}

/// Expected events, by how they lie in the plane.
struct Scatter {
  double even = 0;  ///< Over the region.
  std::shared_ptr<const std::vector<Rectangle>> boxes;
  Vector in_boxes;
  Distribution kernel;  ///< Of the squared distance from each event.
  Vector near_events;
  Function<Place(Random&)> sampler;
  double sampled = 0;
};

/// The uncertainty in the logarithm of a trend after its last knot: a random walk, with an error in its start and
/// slope.
struct Wander {
  double from = 0;
  double start_variance = 0;
  double walk_variance = 0;  ///< For each unit of time.
  double slope_variance = 0;
};

/// A rate in time, over the whole plane or the boundary, and the density of a place given its time. Members that are
/// empty make the simplest law: constant and even.
struct Law {
  double level = 1;  ///< Multiplies `rates` and `integrals`.
  Curve rates = {};
  Curve integrals = {};  ///< From any fixed time. A factor may lack them, but not a whole background that has `rates`.

  /// With `extend`, a place outside the law's own area takes the density of the nearest one inside.
  Function<double(double t, const Place&, bool extend)> density = {};
  Function<Place(double t, Random&)> draw_place = {};
  /// Adds `mass` events. `others` is the product of the rates that multiply this one, or empty.
  Function<void(double mass, const Curve& others, Scatter&)> scatter = {};

  /// A faster way to draw: about `level` · `proposals` calls, with fractions from 0 to 1, of which those outside the
  /// time are dropped. A proposal that is refused is NaN.
  double proposals = 0;
  Function<double(double fraction, Random&, Place&)> propose = {};
  bool proposes_place = false;

  Vector cuts = {};  ///< Where `rates` may jump or bend.
  /// Takes the place of `density` for a point whose zone is known.
  Function<double(const Place&, Index zone)> zone_density = {};
  Wander wander = {};

  [[nodiscard]] double rate(double t) const {
    double value = 1;
    if (rates) rates({&t, 1}, &value);
    return level * value;
  }

  [[nodiscard]] double integral(double from, double to) const {
    std::array<double, 2> ends{from, to};
    if (integrals) integrals(std::array{from, to}, ends.data());
    return level * (ends[1] - ends[0]);
  }
};

}  // namespace hawkes::detail
