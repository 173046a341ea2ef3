// A factor of the background that smooths events, as a law: over those events, or carrying on after them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <memory>
#include <numeric>
#include <optional>

#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/process/detail/cdf_sums.hpp"
#include "hawkes/process/detail/law.hpp"

namespace hawkes::detail {

struct Smoothing {
  Distribution lag;
  Distribution squared;  ///< Of the distance from each event; empty if the smoother is in time alone.
  Outlook outlook;
  // For a smoother in space within a boundary: that, and the share of each event's kernel that is inside it.
  std::optional<Boundary> boundary = {};
  Vector inside = {};

  [[nodiscard]] bool observes(const Place& place) const { return !boundary || boundary->contains(place.x, place.y); }

  [[nodiscard]] Values times() const {
    return {outlook.events->t.data() + outlook.segment.begin, outlook.segment.size()};
  }
  [[nodiscard]] Place place(std::size_t n) const {
    return {outlook.events->x[outlook.segment.begin + n], outlook.events->y[outlook.segment.begin + n]};
  }
  Place near(std::size_t n, Random& random) const { return displaced(place(n), squared.draw(random), random); }

  /// Of a place, where the events have the weights of `choice`.
  [[nodiscard]] double density(const Place& at, const WeightedChoice& choice) const {
    double total = 0;
    for (std::size_t n = times().size(); n-- > 0 && choice.total_to(n) > 0;)
      total += (choice.total_to(n) - (n > 0 ? choice.total_to(n - 1) : 0)) *
               std::exp(squared.log_density(squared_distance(at, place(n))));
    return total > 0 ? total / choice.total() : 0;
  }
};

/// A smoother sees only the past at the end of its data, and less of it near the start. Dividing by the mass of the
/// window that it does see gives the level that it would show if the events carried on. A smoother that is wider than
/// the data was fitted without ever seeing its whole window, so it is corrected only to what it saw in the middle.
inline Law continued_smoother(const Smoothing& smoothing) {
  const Outlook& outlook = smoothing.outlook;
  const double observed = outlook.start - outlook.observed_from;
  // One of several sequences may have no events yet, and then nothing to smooth.
  if (smoothing.times().empty() && outlook.events->segments.size() > 1) return {0};
  if (smoothing.times().empty() || !(observed > 0))
    fail(
        {"a smooth background is made from events: give a history that spans some time, as the events before `from` "
         "are for a score, or the events to smooth"});
  const auto recent = std::make_shared<WeightedChoice>();
  for (const double t : smoothing.times())
    recent->add(t >= outlook.observed_from
                    ? std::exp(smoothing.lag.log_density(std::max(outlook.start - t, 1e-9 * observed)))
                    : 0);
  double kept = 1;
  for (std::size_t n = 0; n < smoothing.inside.size() && recent->total() > 0; ++n)
    kept -= (1 - smoothing.inside[n]) * (recent->total_to(n) - (n > 0 ? recent->total_to(n - 1) : 0)) / recent->total();
  Law law{kept * recent->total() * smoothing.lag.cdf(observed / 2) / smoothing.lag.cdf(observed)};
  if (!smoothing.squared) return law;
  law.density = [=](double /*t*/, const Place& place, bool /*extend*/) {
    return smoothing.density(place, *recent) / kept;
  };
  law.draw_place = [=](double /*t*/, Random& random) {
    for (;;) {
      if (const Place place = smoothing.near(recent->draw(random), random); smoothing.observes(place)) return place;
    }
  };
  return law;
}

/// Each event's share of the smoother within the outlook. Other factors are averaged over quantiles of its kernel.
inline Vector smoothed_masses(const Smoothing& smoothing, const Curve& others) {
  constexpr int quantiles = 16;
  const Distribution& lag = smoothing.lag;
  const Outlook& outlook = smoothing.outlook;
  const Values times = smoothing.times();
  Vector masses(times.size());
  for (std::size_t j = 0; j < times.size() && !others; ++j)
    masses[j] = lag.mass_to(outlook.end - times[j]) - lag.mass_to(outlook.start - times[j]) +
                lag.mass_to(times[j] - outlook.start);
  for (int q = 0; q < 2 * quantiles && others; ++q) {
    const double shift = (q < quantiles ? 1 : -1) * lag.quantile((q % quantiles + 0.5) / quantiles);
    Vector moved;
    for (const double t : times) moved.push_back(std::clamp(t + shift, outlook.start, outlook.end));
    const Vector rates = values_of(others, moved);
    for (std::size_t j = 0; j < times.size(); ++j) masses[j] += moved[j] == times[j] + shift ? rates[j] : 0;
  }
  return masses;
}

inline Law law_of_smoother(const Smoothing& smoothing) {
  if (smoothing.outlook.continues) return continued_smoother(smoothing);
  const auto sums = [smoothing](const Function<double(double)>& function, CdfSums::Mirror mirror,
                                double factor) -> Curve {
    return [=](Values times, double* out) {
      for (const double sum :
           CdfSums(smoothing.times(), smoothing.inside, function, mirror).at(times, smoothing.outlook.executor))
        *out++ = factor * sum;
    };
  };
  const double unit = smoothing.lag.quantile(0.5);  // brings the density to about 1
  Law law{1,
          sums([lag = smoothing.lag, unit](double u) { return unit * std::exp(lag.log_density(u)); }, CdfSums::even,
               0.5 / unit),
          sums(smoothing.lag.cdf, CdfSums::odd, 0.5)};
  law.proposals = static_cast<double>(smoothing.times().size());
  law.propose = [smoothing](double fraction, Random& random, Place& place) {
    const Values times = smoothing.times();
    const std::size_t j =
        std::min(times.size() - 1, static_cast<std::size_t>(fraction * static_cast<double>(times.size())));
    const double lag = smoothing.lag.draw(random);
    const double t = times[j] + (random.uniform() < 0.5 ? lag : -lag);
    if (smoothing.squared) place = smoothing.near(j, random);
    return smoothing.observes(place) ? t : std::numeric_limits<double>::quiet_NaN();
  };
  if (!smoothing.squared) return law;
  law.proposes_place = true;
  law.draw_place = [smoothing, reach = smoothing.lag.quantile(1 - 1e-12)](double t, Random& random) {
    const Values times = smoothing.times();
    const auto first = std::lower_bound(times.begin(), times.end() - 1, t - reach);
    WeightedChoice choice;
    for (auto each = first; each == first || (each != times.end() && *each <= t + reach); ++each)
      choice.add(std::exp(smoothing.lag.log_density(std::abs(t - *each))));
    return smoothing.near(static_cast<std::size_t>(first - times.begin()) + choice.draw(random), random);
  };
  law.scatter = [smoothing](double mass, const Curve& others, Scatter& scatter) {
    const Vector masses = smoothed_masses(smoothing, others);
    const double total =
        smoothing.boundary ? dot(masses, smoothing.inside) : std::accumulate(masses.begin(), masses.end(), 0.0);
    scatter.kernel = smoothing.squared;
    scatter.near_events.resize(smoothing.outlook.events->size);
    for (std::size_t j = 0; j < masses.size() && total > 0; ++j)
      scatter.near_events[smoothing.outlook.segment.begin + j] += mass * masses[j] / total;
  };
  return law;
}

}  // namespace hawkes::detail
