// One state of the network model, as later steps need it: from a chain, by name, and as Clusters.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/core/parameters.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/normal.hpp"
#include "hawkes/process/detail/clusters.hpp"
#include "hawkes/process/detail/typed_form.hpp"

namespace hawkes::detail {

struct NetworkValues {
  struct Link {
    Index source;
    Index target;
    double weight;
    double lag_mean;  ///< Of logit(lag / max_lag).
    double lag_precision;
  };

  double max_lag = 0;
  Vector level = {};  ///< μ, by type.
  /// For a Gaussian-process background: α by type, and exp(y) in equal cells of time. The outer cells go on for ever.
  Vector swing = {};
  Vector process = {};
  double process_start = 0;
  double process_width = 1;
  List<Link> links = {};  ///< Those that are present.
};

/// What a NetworkPosterior keeps for a Fitted.
struct NetworkStates {
  NetworkValues mean;
  List<NetworkValues> draws;  ///< Evenly thinned.
  Window window;
  bool condition_on_first = false;
};

/// Types are numbered from 0, and absent edges are left out.
inline Parameters name_network(const NetworkValues& values) {
  Parameters named{{"max_lag", values.max_lag}};
  for (std::size_t k = 0; k < values.level.size(); ++k) named.set(concat({"background_rate_", k}), values.level[k]);
  for (std::size_t k = 0; k < values.swing.size(); ++k) named.set(concat({"swing_", k}), values.swing[k]);
  if (!values.process.empty())
    named.set("process_start", values.process_start).set("process_width", values.process_width);
  for (std::size_t c = 0; c < values.process.size(); ++c) named.set(concat({"process_", c}), values.process[c]);
  for (const NetworkValues::Link& link : values.links) {
    const std::string pair = concat({"_", link.source, "_", link.target});
    named.set("weight" + pair, link.weight)
        .set("lag_mean" + pair, link.lag_mean)
        .set("lag_precision" + pair, link.lag_precision);
  }
  return named;
}

/// Throws InvalidInput for a value that is missing, unknown or not allowed.
inline NetworkValues read_network(const Parameters& named, std::size_t types) {
  std::vector<Parameter> known;
  const auto take = [&](std::string name, Domain domain) {
    const Parameter& parameter = known.emplace_back(Parameter{std::move(name), Unit::none, domain});
    check_value(parameter, named[parameter.name]);
    return named[parameter.name];
  };
  NetworkValues values{take("max_lag", Domain::positive)};
  for (std::size_t k = 0; k < types; ++k)
    values.level.push_back(take(concat({"background_rate_", k}), Domain::non_negative));
  if (named.contains("process_0")) {
    for (std::size_t k = 0; k < types; ++k) values.swing.push_back(take(concat({"swing_", k}), Domain::non_negative));
    values.process_start = take("process_start", Domain::real);
    values.process_width = take("process_width", Domain::positive);
    for (std::size_t c = 0; named.contains(concat({"process_", c})); ++c)
      values.process.push_back(take(concat({"process_", c}), Domain::non_negative));
  }
  for (Index k = 0; k < types; ++k) {
    for (Index j = 0; j < types; ++j) {
      const std::string pair = concat({"_", j, "_", k});
      if (named.contains("weight" + pair))
        values.links.push_back({j, k, take("weight" + pair, Domain::non_negative),
                                take("lag_mean" + pair, Domain::real), take("lag_precision" + pair, Domain::positive)});
    }
  }
  if (known.size() < named.size()) check_subset(known, named);
  return values;
}

inline Distribution logistic_normal(double max_lag, double mean, double precision) {
  const double root = std::sqrt(precision);
  const auto score = [=](double lag) { return root * (std::log(lag / (max_lag - lag)) - mean); };
  const double peak = std::log(root * max_lag) - 0.5 * std::log(2 * std::numbers::pi);
  return {[=](double lag) { return lag >= max_lag ? 1
                                   : lag > 0      ? normal_cdf(score(lag))
                                                  : 0; },
          [=](double lag) {
            return lag > 0 && lag < max_lag ? peak - 0.5 * std::pow(score(lag), 2) - std::log(lag * (max_lag - lag))
                                            : -infinity;
          },
          {},
          [=](Random& random) { return max_lag / (1 + std::exp(-mean - random.normal() / root)); }};
}

/// The rate that is constant in each cell.
inline Law law_of_steps(const NetworkValues& values) {
  const auto totals = std::make_shared<Vector>(1);
  for (const double rate : values.process) totals->push_back(totals->back() + rate * values.process_width);
  const auto curve = [totals, rates = std::make_shared<const Vector>(values.process), start = values.process_start,
                      width = values.process_width](bool integrated) -> Curve {
    return [=](Values times, double* out) {
      for (const double t : times) {
        const double cell = std::clamp(std::floor((t - start) / width), 0.0, static_cast<double>(rates->size() - 1));
        const double rate = (*rates)[static_cast<std::size_t>(cell)];
        *out++ = integrated ? (*totals)[static_cast<std::size_t>(cell)] + rate * (t - start - cell * width) : rate;
      }
    };
  };
  return {1, curve(false), curve(true)};
}

inline constexpr const char* network_name = "network/logistic-normal";

/// Kernel n is that of link n.
inline Clusters network_clusters(const NetworkValues& values, const std::vector<std::string>& types) {
  Clusters clusters{typed_form(network_name, types)};
  const Law steps = values.process.empty() ? Law{} : law_of_steps(values);
  for (Index k = 0; k < types.size(); ++k) {
    clusters.streams.push_back({k, values.level[k]});
    if (!values.process.empty())
      clusters.streams.push_back({k, values.swing[k], [steps](const Outlook& /*outlook*/) { return Law(steps); }});
  }
  clusters.broods.resize(types.size());
  for (const NetworkValues::Link& link : values.links) {
    clusters.broods[link.source].push_back({clusters.kernels.size(), {link.target}, {link.weight}});
    clusters.kernels.push_back({logistic_normal(values.max_lag, link.lag_mean, link.lag_precision)});
  }
  return clusters;
}

}  // namespace hawkes::detail
