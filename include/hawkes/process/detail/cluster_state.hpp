// Clusters running forward, by plain sums over the earlier events that are still in reach. The trigger's rates are
// those over the whole plane, and a child that falls outside the boundary is not chosen.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <deque>
#include <optional>
#include <span>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/process/detail/offspring.hpp"
#include "hawkes/process/detail/process.hpp"

namespace hawkes::detail {

class ClusterState final : public State {
 public:
  ClusterState(const Clusters& clusters, const Outlook& outlook)
      : clusters_(clusters), productivity_(clusters, outlook.profiles) {
    for (const Clusters::Stream& stream : clusters.streams) laws_.push_back(stream.law(outlook));
    if (!clusters.form.boundary) return;
    for (const Clusters::Kernel& kernel : clusters.kernels) envelopes_.emplace_back(clusters, kernel);
  }

  [[nodiscard]] Owned<State> clone() const override { return make_owned<ClusterState>(*this); }
  void add(const Birth& event) override { sources_.push_back(event); }

  void rates(double t, std::span<double> by_type) override {
    std::fill(by_type.begin(), by_type.end(), 0.0);
    for (std::size_t s = 0; s < laws_.size(); ++s) by_type[clusters_.streams[s].type] += laws_[s].rate(t);
    add_broods(t, by_type, [t](const Distribution& lag, double born) { return std::exp(lag.log_density(t - born)); });
  }

  void add_integrals(double from, double to, std::span<double> by_type) override {
    for (std::size_t s = 0; s < laws_.size(); ++s) by_type[clusters_.streams[s].type] += laws_[s].integral(from, to);
    add_broods(from, by_type,
               [=](const Distribution& lag, double born) { return lag.mass_to(to - born) - lag.mass_to(from - born); });
  }

  double intensity(double t, const Place& place, double area, bool extend) override {
    double total = 0;
    for (const Law& law : laws_) total += law.rate(t) * (law.density ? law.density(t, place, extend) : 1 / area);
    each_brood(t, [&](const Birth& source, const Clusters::Brood& brood, const Clusters::Kernel& kernel) {
      const double stretch = clusters_.stretch(source.mark);
      const double log_f = kernel.squared_distance.log_density(squared_distance(place, source.place) / stretch);
      total += brood.ratio() * fertility(source) * std::exp(kernel.lag.log_density(t - source.t) + log_f) / stretch;
    });
    return total;
  }

  /// Every kernel must have a tail bound.
  double bound(double t) override {
    double total = 0;
    each_brood(t, [&](const Birth& source, const Clusters::Brood& brood, const Clusters::Kernel& kernel) {
      total += brood.ratio() * proposed(source, brood) * std::exp(kernel.lag.log_tail_bound(t - source.t));
    });
    return total;
  }

  /// The one level both accepts the proposal and names its parent.
  std::optional<Birth> choose(double t, double level, std::span<double> /*work*/, Random& random) override {
    std::optional<Birth> child;
    bool refused = false;
    each_brood(t, [&](const Birth& source, const Clusters::Brood& brood, const Clusters::Kernel& kernel) {
      const double density = child ? 0 : proposed(source, brood) * std::exp(kernel.lag.log_density(t - source.t));
      for (std::size_t n = 0; n < brood.types.size() && !child; ++n) {
        if ((level -= brood.ratios[n] * density) > 0) continue;
        child = {t, {}, 0, source.parent, source.generation + 1, 0, brood.types[n]};
        if (!clusters_.form.spatial) continue;
        const double stretch = clusters_.stretch(source.mark);
        const std::optional<Place> place =
            !envelopes_.empty() && envelopes_[brood.kernel].is_wide(stretch)
                ? envelopes_[brood.kernel].propose(source.place, stretch, random)
                : displaced(source.place, stretch * kernel.squared_distance.quantile(random.uniform()), random);
        refused = !place;
        if (place) child->place = *place;
      }
    });
    return child && !refused && clusters_.observes(child->place) ? child : std::nullopt;
  }

 private:
  [[nodiscard]] double fertility(const Birth& source) const { return productivity_(source.mark, source.profile); }

  /// The fertility, times the share of the offspring that thinning proposes.
  [[nodiscard]] double proposed(const Birth& source, const Clusters::Brood& brood) const {
    return fertility(source) *
           (envelopes_.empty() ? 1 : envelopes_[brood.kernel].share(clusters_.stretch(source.mark)));
  }

  /// First drops the oldest sources, once all their children have come to the last bit.
  template <std::invocable<const Birth&, const Clusters::Brood&, const Clusters::Kernel&> Visit>
  void each_brood(double t, const Visit& visit) {
    const auto broods_of = [&](const Birth& source) -> const auto& { return clusters_.broods[source.type]; };
    const auto spent = [&](const Clusters::Brood& brood) {
      return clusters_.kernels[brood.kernel].lag.mass_to(t - sources_.front().t) >= 1;
    };
    while (!sources_.empty() &&
           std::all_of(broods_of(sources_.front()).begin(), broods_of(sources_.front()).end(), spent))
      sources_.pop_front();
    for (const Birth& source : sources_) {
      for (const Clusters::Brood& brood : broods_of(source)) visit(source, brood, clusters_.kernels[brood.kernel]);
    }
  }

  template <std::invocable<const Distribution&, double> Share>
  void add_broods(double t, std::span<double> by_type, const Share& share) {
    each_brood(t, [&](const Birth& source, const Clusters::Brood& brood, const Clusters::Kernel& kernel) {
      const double amount = fertility(source) * share(kernel.lag, source.t);
      for (std::size_t n = 0; n < brood.types.size(); ++n) by_type[brood.types[n]] += brood.ratios[n] * amount;
    });
  }

  const Clusters& clusters_;
  Productivity productivity_;
  List<InsideEnvelope> envelopes_;  ///< By kernel; empty without a boundary.
  List<Law> laws_;
  std::deque<Birth> sources_;
};

}  // namespace hawkes::detail
