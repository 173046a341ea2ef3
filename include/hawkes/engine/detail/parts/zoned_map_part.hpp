// A map beside zones in the likelihood, and as a law. backgrounds/detail/zoned_map.hpp gives the density.
#pragma once

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "hawkes/backgrounds/detail/zone_review.hpp"
#include "hawkes/backgrounds/detail/zoned_map.hpp"
#include "hawkes/engine/detail/parts/column.hpp"

namespace hawkes::detail {

/// The density at each event, as a function of the zones' coefficients. Its integral is 1 whatever they are.
///
/// With c the zones' covariates, a node's term g / E_n has the gradient (c - c̄_n) g / E_n, where c̄_n is the mean of c
/// under B_n g. Its Hessian is ((c - c̄_n)(c - c̄_n)ᵀ - V_n) g / E_n, where V_n is the covariance of c there.
class ZonedMapPart final : public Part {
 public:
  /// `assigned` has each event's zone.
  ZonedMapPart(const PlaceMap& map, std::shared_ptr<const ZonedMap> zoned, std::vector<Index> assigned,
               const Binding& binding)
      : Part(binding.events->size, binding.settings.executor.instructions),
        zoned_(std::move(zoned)),
        executor_(binding.settings.executor),
        zones_(std::move(assigned)),
        constants_(targets_),
        covariates_(zoned_->table->regressors.columns) {
    timed = false;
    review_membership(*zoned_->table, *binding.events, zones_, warnings_);
    review_areas(*zoned_->table, warnings_);
    // Only differences in a covariate matter, and centring it keeps the variances from cancelling.
    for (Vector& column : covariates_) {
      const double mean = Spread(column).mean;
      for (double& value : column) value -= mean;
    }
    list_terms(map, *binding.events);
  }

  void review(std::vector<Warning>& warnings) const override { append(warnings, warnings_); }

 private:
  void list_terms(const PlaceMap& map, const Catalogue& events) {
    constexpr Index unlisted = ~Index{0};
    const Vector weights = zoned_->weights(map);
    std::vector<Index> numbers(zoned_->nodes(), unlisted);
    for (std::size_t i = 0; i < targets_; ++i) {
      zoned_->each_term(map, weights, {events.x[i], events.y[i]}, zones_[i], [&](std::size_t node, double term) {
        if (const auto under = zoned_->overlaps(node); under.size() == 1 && under[0].zone == zones_[i]) {
          constants_[i] += term / under[0].area;
          return;
        }
        if (numbers[node] == unlisted) numbers[node] = static_cast<Index>(nodes_.size()), nodes_.push_back(node);
        term_nodes_.push_back(numbers[node]);
        terms_.push_back(term);
      });
      first_term_.push_back(terms_.size());
    }
  }

  /// For each event, g times the sum of its terms, each multiplied by a number for its node.
  void sum_terms(Values factors, Values by_node, double* out) const {
    for (std::size_t i = 0; i < targets_; ++i) {
      double sum = 0;
      for (std::size_t e = first_term_[i]; e < first_term_[i + 1]; ++e) sum += terms_[e] * by_node[term_nodes_[e]];
      out[i] = factors[zones_[i]] * sum;
    }
  }

  /// For each listed node, the integral of its spline times something that is constant within zones.
  [[nodiscard]] Vector integrals_of(Values by_zone) const {
    Vector integrals;
    for (const std::size_t node : nodes_) integrals.push_back(zoned_->exposure(node, by_zone));
    return integrals;
  }

  static Vector times(Vector first, Values second) {
    for (std::size_t n = 0; n < first.size(); ++n) first[n] *= second[n];
    return first;
  }

  SumReport compute(Values own, const Request& request, double /*floor*/, JetArrays& out) override {
    const JetLayout layout{own.size(), request.order};
    out.reset(layout, targets_);
    out.clear();
    const Vector factors = zone_factors(*zoned_->table, own);
    Vector inverses = integrals_of(factors);
    for (double& exposure : inverses) exposure = 1 / exposure;
    sum_terms(factors, inverses, out[0]);
    Columns means(request.order > 0 ? own.size() : 0);
    executor_.for_each(means.size(), [&](std::size_t k) {
      means[k] = times(integrals_of(times(factors, covariates_[k])), inverses);
      double* const slope = out[JetLayout::first(k)];
      sum_terms(factors, times(means[k], inverses), slope);
      for (std::size_t i = 0; i < targets_; ++i) slope[i] = covariates_[k][zones_[i]] * out[0][i] - slope[i];
    });
    executor_.for_each(request.order > 1 ? own.size() : 0, [&](std::size_t k) {
      for (std::size_t l = 0; l <= k; ++l) {
        const Vector moments = times(integrals_of(times(times(factors, covariates_[k]), covariates_[l])), inverses);
        double* const second = out[layout.second(k, l)];
        sum_terms(factors, times(plus(times(plus(means[k], 1, means[k]), means[l]), -1, moments), inverses), second);
        for (std::size_t i = 0; i < targets_; ++i) {
          const double a = covariates_[k][zones_[i]];
          const double b = covariates_[l][zones_[i]];
          second[i] += a * out[JetLayout::first(l)][i] + b * out[JetLayout::first(k)][i] - a * b * out[0][i];
        }
      }
    });
    for (std::size_t i = 0; i < targets_; ++i) out[0][i] += constants_[i];
    return {{{"formula", targets_}}, false};
  }

  Vector integrate(Values own, int order) override {
    Vector components(JetLayout{own.size(), order}.components());
    components[0] = 1;
    return components;
  }

  std::shared_ptr<const ZonedMap> zoned_;
  Executor executor_;
  std::vector<Index> zones_;  ///< Of each event.
  Vector constants_;          ///< Each event's density from the nodes that lie within its own zone.
  Columns covariates_;
  // The terms of the other nodes, by event.
  std::vector<std::size_t> nodes_;
  std::vector<std::size_t> first_term_{0};
  std::vector<Index> term_nodes_;  ///< Positions in `nodes_`.
  Vector terms_;
  std::vector<Warning> warnings_;
};

/// The density of a map beside zones at given coefficients.
class ZonedDensity {
 public:
  ZonedDensity(std::shared_ptr<const PlaceMap> map, std::shared_ptr<const ZonedMap> zoned, Values coefficients)
      : map_(std::move(map)),
        zoned_(std::move(zoned)),
        factors_(zone_factors(*zoned_->table, coefficients)),
        weights_(zoned_->weights(*map_)) {
    for (std::size_t n = 0; n < weights_.size(); ++n) {
      exposures_.push_back(zoned_->exposure(n, factors_));
      nodes_.add(weights_[n]);
    }
  }

  [[nodiscard]] double in_zone(const Place& place, Index zone) const {
    double sum = 0;
    zoned_->each_term(*map_, weights_, place, zone, [&](std::size_t n, double term) { sum += term / exposures_[n]; });
    return factors_[zone] * sum;
  }

  /// 0 outside all the zones.
  [[nodiscard]] double at(const Place& place) const {
    const auto zone = zoned_->table->holding(place);
    return zone ? in_zone(place, *zone) : 0;
  }

  Place draw(Random& random) const {
    for (;;) {
      const std::size_t node = nodes_.draw(random);
      if (!(weights_[node] > 0)) continue;
      if (const auto place = zoned_->draw(*map_, node, factors_, random)) return *place;
    }
  }

 private:
  std::shared_ptr<const PlaceMap> map_;
  std::shared_ptr<const ZonedMap> zoned_;
  Vector factors_;
  Vector weights_;
  Vector exposures_;
  WeightedChoice nodes_;
};

inline Law law_of_zoned_map(const std::shared_ptr<const ZonedDensity>& density) {
  Law law = law_of_places(
      [density](double x, double y) {
        return density->at({x, y});
      },
      [density](Random& random) { return density->draw(random); });
  law.zone_density = [density](const Place& place, Index zone) { return density->in_zone(place, zone); };
  return law;
}

}  // namespace hawkes::detail
