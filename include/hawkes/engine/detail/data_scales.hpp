// The sizes that the data gives to each unit, and the default prior that follows from them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "hawkes/engine/detail/engine.hpp"

namespace hawkes::detail {

/// Each changes with its unit and with nothing else, so whatever is built on them does too.
struct DataScales {
  double count;     ///< Scored events, at least 1.
  double duration;  ///< Of a typical sequence.
  double rate;
  double extent = 1;  ///< The size of the bulk of the places, which outliers do not move.
  double mark_mean = 0;
  double mark_sd = 1;

  explicit DataScales(Engine& engine)
      : count(std::max(1.0, static_cast<double>(engine.catalogue().scored))),
        duration(engine.catalogue().duration / static_cast<double>(engine.catalogue().segments.size())),
        rate(count / engine.catalogue().duration) {
    const Catalogue& catalogue = engine.catalogue();
    const std::vector<Index> sample = sample_scored(catalogue, 4096);
    if (catalogue.has_places() && !sample.empty()) {
      const auto range = [&](const std::vector<double>& column) {
        const std::vector<double> values = sorted(gather(column, sample));
        return quantile(values, 0.95) - quantile(values, 0.05);
      };
      const double size = std::hypot(range(catalogue.x), range(catalogue.y));
      extent = size > 0 ? size : std::sqrt(engine.options().area.value_or(1));
    }
    if (catalogue.has_marks() && !sample.empty()) {
      const auto size = static_cast<double>(sample.size());
      double variance = 0;
      for (const Index i : sample) mark_mean += catalogue.mark[i] / size;
      for (const Index i : sample) variance += std::pow(catalogue.mark[i] - mark_mean, 2) / size;
      if (variance > 1e-20 * mark_mean * mark_mean) mark_sd = std::sqrt(variance);
    }
  }
};

/// Log-normal, and wide enough that two standard deviations reach from well below the spacing of the events to beyond
/// their whole range. docs/sampling.md has the table.
inline std::vector<NormalPrior> default_prior(Engine& engine) {
  const DataScales data(engine);
  const double crowding = std::log(data.count);
  double rates = 1;  // that share the events between them
  for (const Positions& level : engine.map().levels) {
    if (engine.map().is_weight[level[0]]) rates = std::max(rates, static_cast<double>(level.size()));
  }
  std::vector<NormalPrior> prior;
  for (const Parameter& parameter : engine.map().all) {
    NormalPrior normal{std::log(std::abs(parameter.typical - parameter.least)), 1.5};
    if (parameter.unit == Unit::time) normal = {0.5 * std::log(data.duration / data.rate), 2 + crowding / 4};
    if (parameter.unit == Unit::length) normal = {std::log(data.extent) - crowding / 4, 2 + crowding / 8};
    if (parameter.unit == Unit::rate) normal = {std::log(0.5 * data.rate / rates), 2};
    if (parameter.unit == Unit::per_mark) normal = {-std::log(data.mark_sd), 1};
    if (!is_logged(parameter)) {
      normal = parameter.unit == Unit::none ? NormalPrior{parameter.typical, 2.5}
                                            : NormalPrior{0, 2.5 * std::exp(normal.mean)};
    }
    if (is_slope(parameter.name) && engine.recipe().flexible != nullptr)
      normal = {0, 0};  // the penalties are all of it
    prior.push_back(normal);
  }
  // The ratio is that of a parent at the reference mark, which may be far from the marks that occur.
  for (const ParameterMap::Trigger& trigger : engine.map().triggers) {
    if (engine.map().productivity) prior[trigger.ratio].sd += 1 + std::abs(data.mark_mean) / data.mark_sd;
  }
  // The same holds for a level or a ratio where the covariates are 0.
  const auto add_coefficient = [&](std::size_t position, const Spread& covariate, const Positions& levels) {
    prior[position] = {0, 2.5 / covariate.sd};
    for (const std::size_t k : levels) prior[k].sd += 2.5 * std::abs(covariate.mean) / covariate.sd;
  };
  const Positions level = engine.map().levels.empty() ? Positions{} : engine.map().levels[0];
  for (const Coefficient& each : engine.map().coefficients) add_coefficient(each.position, each.covariate, level);
  for (const FactorKind& factor : engine.recipe().factors) {
    for (const std::size_t k : level) prior[k].mean -= factor.mean_offset;
  }
  Positions ratios;
  for (const ParameterMap::Trigger& trigger : engine.map().triggers) ratios.push_back(trigger.ratio);
  for (std::size_t c = 0; c < engine.map().effects.size(); ++c)
    add_coefficient(engine.map().effects[c], Spread(engine.catalogue().covariates[c]), ratios);
  return prior;
}

}  // namespace hawkes::detail
