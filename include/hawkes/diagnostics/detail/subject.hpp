// An estimate of any family, as the checks see it. Each family derives one class from Subject.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/backgrounds/detail/setting.hpp"
#include "hawkes/core/detail/executor.hpp"
#include "hawkes/kernels/detail/lag_family.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/process/detail/clusters.hpp"
#include "hawkes/time/detail/time_step.hpp"

namespace hawkes::detail {

/// Some scored events, each with the intensity of its own type under the estimate, split into two parts.
struct RateSample {
  std::vector<Index> events = {};  ///< Positions in the catalogue, in ascending order.
  Vector background = {};
  Vector triggered = {};

  void add(Index event, double from_background, double from_trigger) {
    events.push_back(event);
    background.push_back(std::max(from_background, 1e-300));
    triggered.push_back(std::max(from_trigger, 0.0));
  }

  /// The probability that event `k` of the sample came from the background.
  [[nodiscard]] double chance(std::size_t k) const { return background[k] / (background[k] + triggered[k]); }

  /// The part of the sample whose positions satisfy `keep`, which is called on them in order.
  [[nodiscard]] RateSample where(const Function<bool(Index)>& keep) const {
    RateSample kept;
    kept.events.reserve(events.size());
    kept.background.reserve(events.size());
    kept.triggered.reserve(events.size());
    for (std::size_t k = 0; k < events.size(); ++k) {
      if (keep(events[k])) kept.add(events[k], background[k], triggered[k]);
    }
    return kept;
  }
};

/// The log-likelihoods of an estimate and of two simpler models of the same events.
struct Evidence {
  double log_likelihood;
  double without_trigger = -infinity;
  /// That of a Poisson process that is constant in time and has the background's shape in space. It stays at minus
  /// infinity for a background that varies in both, where it is not known.
  double steady = -infinity;
};

/// One type's background with its cycles set to zero, and scaled to keep its expected number of events.
struct AcyclicBackground {
  Clusters::Stream stream;
  Vector rates;  ///< At the events that were asked for.
};

/// The factor by which each generation of offspring exceeds the last, with what a message calls it.
struct Growth {
  double ratio;
  std::string name;
};

/// It refers to the events and to the family's own objects, so it lives no longer than they do.
class Subject {
 public:
  /// One term of the trigger.
  struct Term {
    Distribution lags;
    Distribution squared_distances = {};  ///< For a parent at the reference mark. It is empty without space.
    double weight = 1;                    ///< Proportional to the number of its children.
    std::size_t charged = 2;              ///< The parameters of its kernels, and one weight.
    double further_weights = 0;           ///< Its estimated weights beyond that one, in a model with types.
    const LagFamily* family = nullptr;    ///< Null unless `lags` is a formula.
    Vector values = {};                   ///< The parameters of that formula.
    bool vanished = false;  ///< Whether its weight is 0 as an estimate, and not because it was held there.
  };

  Subject(const Events& given, const Catalogue& arranged, const TimeStep& step, const Setting& parts = no_setting())
      : events(given), catalogue(arranged), time_step(step), setting(parts) {}
  virtual ~Subject() = default;

  const Events& events;
  const Catalogue& catalogue;
  TimeStep time_step;
  const Setting& setting;              ///< The model's boundary, cycles and trend.
  std::span<const std::string> types;  ///< Empty for a model without types.
  Executor executor = {};              ///< For the checks of several types, which can run side by side.

  bool timed = false;                   ///< Whether the background varies in time.
  bool shapes_differ = false;           ///< Whether it does so differently for each type.
  bool smoothed = false;                ///< Whether a smoother follows any trend or cycle by itself.
  bool follows_trend = false;           ///< Whether the background follows any trend, though perhaps no fast cycle.
  double even_area = 0;                 ///< The area over which the background is even, or 0 if it is not.
  const PlaceSurvey* places = nullptr;  ///< Null for a model in time alone.

  List<Term> terms;
  Distribution lags;           ///< The mixture of the terms' temporal kernels.
  std::size_t charged = 2;     ///< As in Term, for the whole trigger.
  double further_weights = 0;  ///< As in Term, for the whole trigger.
  bool has_trigger = true;     ///< False if the user has held it at zero, which leaves nothing to test.
  std::vector<Parameter>
      scales;  ///< The trigger's parameters, of which those with a unit are compared with the precision.
  Vector scale_values;

  [[nodiscard]] virtual Evidence evidence() const = 0;
  [[nodiscard]] virtual Growth growth() const = 0;
  /// The part of the growth `ratio` that comes from offspring within this lag of their parent.
  [[nodiscard]] virtual double growth_within(double lag, double ratio) const { return ratio * lags.cdf(lag); }
  /// `chosen` are positions of scored events, in ascending order. A review calls this once.
  [[nodiscard]] virtual RateSample rates(const std::vector<Index>& chosen) const = 0;
  /// The checks use its streams if the background is `timed`, and the rest if there are `places`.
  [[nodiscard]] virtual Clusters clusters() const { return {}; }
  /// The expected events in the windows from the background and then from each term. It is needed with `places`.
  [[nodiscard]] virtual Vector masses() const { return {}; }
  /// It is needed if the setting has cycles. `chosen` are scored events of that type.
  [[nodiscard]] virtual AcyclicBackground without_cycles(Index /*type*/, const std::vector<Index>& /*chosen*/) const {
    return {};
  }
  /// The options that give this family a part of the background that it lacks.
  [[nodiscard]] virtual Remedy remedy_for(OptionValue part) const { return {std::move(part)}; }
  /// Runs the checks of parts that only this family can have. `excited` says whether the trigger is clearly needed.
  virtual void review_own_parts(const Evidence& /*evidence*/, bool /*excited*/,
                                std::vector<Warning>& /*warnings*/) const {}

  [[nodiscard]] Index type_of(Index event) const { return catalogue.type.empty() ? 0 : catalogue.type[event]; }

  [[nodiscard]] double total_weight() const {
    double total = 0;
    for (const Term& term : terms) total += term.weight;
    return total;
  }

 protected:
  /// Sets `lags` from the terms.
  void mix_lags() {
    List<Distribution> parts;
    Vector weights;
    for (const Term& term : terms) parts.push_back(term.lags), weights.push_back(term.weight);
    lags = mixture_of(std::move(parts), std::move(weights));
  }

 private:
  static const Setting& no_setting() {
    static const Setting none{};
    return none;
  }
};

}  // namespace hawkes::detail
