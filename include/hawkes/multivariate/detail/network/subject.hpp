// The posterior mean of the network model, as the checks see it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/core/detail/typed_catalogue.hpp"
#include "hawkes/diagnostics/detail/subject.hpp"
#include "hawkes/multivariate/detail/network/values.hpp"
#include "hawkes/multivariate/network/posterior.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// It visits each pair of events within the longest lag once, as a sweep of the sampler does.
class NetworkSubject final : public Subject {
 public:
  NetworkSubject(const Events& given, const TypedCatalogue& training, const NetworkPosterior& posterior)
      : Subject(given, training, find_time_step(training)),
        typed_(training),
        mean_(posterior.states->mean),
        radius_(posterior.spectral_radius),
        background_(training.size),
        triggered_(training.size) {
    types = training.names;
    timed = shapes_differ = follows_trend = !mean_.process.empty();
    add_terms();
    mix_lags();
    charged = 3;
    // The prior shrinks the other weights, so they gain nothing by chance.
    double clear = 0;
    for (const NetworkValues::Link& link : mean_.links)
      clear += link.weight > 2 * posterior.weight_sd(link.source, link.target) ? 1 : 0;
    further_weights = std::max(0.0, clear - 1);
    scales = {{"the median lag", Unit::time, Domain::positive}};
    scale_values = {lags.quantile(0.5)};
    add_backgrounds();
    add_links();
  }

  /// Without the trigger, each background keeps its shape and takes all of its type's events.
  [[nodiscard]] Evidence evidence() const override {
    Evidence found{-children_, 0, poisson_log_likelihood(typed_)};
    for (std::size_t k = 0; k < typed_.types(); ++k) {
      const auto count = static_cast<double>(typed_.members[k].size());
      found.log_likelihood -= masses_[k];
      for (const Index i : typed_.members[k]) {
        found.log_likelihood += std::log(background_[i] + triggered_[i]);
        found.without_trigger += std::log(background_[i] * count / masses_[k]) - 1;
      }
    }
    return found;
  }

  [[nodiscard]] Growth growth() const override { return {radius_, "the spectral radius"}; }

  [[nodiscard]] RateSample rates(const std::vector<Index>& chosen) const override {
    RateSample sample;
    for (const Index i : chosen) sample.add(i, background_[i], triggered_[i]);
    return sample;
  }

  [[nodiscard]] Clusters clusters() const override {
    return network_clusters(
        {mean_.max_lag, mean_.level, mean_.swing, mean_.process, mean_.process_start, mean_.process_width},
        typed_.names);
  }

  [[nodiscard]] Remedy remedy_for(OptionValue part) const override {
    if (part.option == "trend") return {{"background", "gaussian-process"}};
    return {{"family", "linear"}, std::move(part)};
  }

 private:
  /// The edges with the most children stand for the kernel.
  void add_terms() {
    constexpr std::size_t most = 16;
    Vector keys;
    for (const NetworkValues::Link& link : mean_.links)
      keys.push_back(-link.weight * static_cast<double>(typed_.members[link.source].size()));
    for (const Index n : order_of(keys)) {
      if (terms.size() < most) terms.push_back({kernel_of(mean_.links[n]), {}, -keys[n]});
    }
    if (terms.empty()) terms.push_back({logistic_normal(mean_.max_lag, 0, 1), {}, 0});
  }

  [[nodiscard]] Distribution kernel_of(const NetworkValues::Link& link) const {
    return logistic_normal(mean_.max_lag, link.lag_mean, link.lag_precision);
  }

  void add_backgrounds() {
    const Law steps = timed ? law_of_steps(mean_) : Law{};
    double exposure = 0;
    for (const Segment& segment : catalogue.segments) exposure += steps.integral(segment.start_time, segment.end_time);
    for (std::size_t k = 0; k < typed_.types(); ++k) {
      const double swing = timed ? mean_.swing[k] : 0;
      masses_.push_back(mean_.level[k] * catalogue.duration + swing * exposure);
      for (const Index i : typed_.members[k]) background_[i] = mean_.level[k] + swing * steps.rate(catalogue.t[i]);
    }
  }

  void add_links() {
    // By source: the parents whose children all fall in the window, and the lags that the window leaves to the others.
    Vector whole(typed_.types());
    std::vector<std::vector<std::pair<double, double>>> cut(typed_.types());
    for (const Segment& segment : catalogue.segments) {
      for (std::size_t j = segment.begin; j < segment.end; ++j) {
        const double from = segment.start_time - catalogue.t[j];
        const double to = segment.end_time - catalogue.t[j];
        if (from <= 0 && to >= mean_.max_lag) {
          ++whole[catalogue.type[j]];
        } else if (from < mean_.max_lag) {
          cut[catalogue.type[j]].emplace_back(from, to);
        }
      }
    }
    // The links come by target.
    for (std::size_t next = 0; next < mean_.links.size();) {
      const Index target = mean_.links[next].target;
      List<Term> sources(typed_.types(), Term{{}, {}, 0});
      for (; next < mean_.links.size() && mean_.links[next].target == target; ++next) {
        const NetworkValues::Link& link = mean_.links[next];
        const Term& own = sources[link.source] = {kernel_of(link), {}, link.weight};
        children_ += link.weight * whole[link.source];
        for (const auto& [from, to] : cut[link.source])
          children_ += link.weight * (own.lags.mass_to(to) - own.lags.mass_to(from));
      }
      for (const Index i : typed_.members[target]) triggered_[i] = excitation_at(i, sources);
    }
  }

  [[nodiscard]] double excitation_at(Index event, const List<Term>& sources) const {
    const std::size_t oldest = segment_at(catalogue, event)->begin;
    double total = 0;
    for (std::size_t j = event; j-- > oldest && catalogue.t[event] - catalogue.t[j] < mean_.max_lag;) {
      const Term& source = sources[catalogue.type[j]];
      if (source.weight > 0)
        total += source.weight * std::exp(source.lags.log_density(catalogue.t[event] - catalogue.t[j]));
    }
    return total;
  }

  const TypedCatalogue& typed_;
  const NetworkValues& mean_;
  double radius_;
  Vector background_;  ///< At each scored event, as is the next.
  Vector triggered_;
  Vector masses_;        ///< The expected events of each type's background.
  double children_ = 0;  ///< The expected events of all the edges.
};

}  // namespace hawkes::detail
