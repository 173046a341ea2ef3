// Catalogues with many types.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "support/cases.hpp"

inline MultivariateParameters three_types() {
  return {{"a", "b", "=c"},
          Eigen::Vector3d(0.5, 0.2, 0.3),
          Eigen::Matrix3d{{0.3, 0.4, 0}, {0, 0.1, 0.5}, {0.2, 0, 0}},
          {{"time_scale", 0.4}}};
}

/// Each type excites three others, with a weight of 0.2.
inline MultivariateParameters sparse_network(Eigen::Index types) {
  MultivariateParameters network{
      {}, Eigen::VectorXd::Constant(types, 0.1), Eigen::MatrixXd::Zero(types, types), {{"time_scale", 0.5}}};
  Random random(1);
  for (Eigen::Index j = 0; j < types; ++j) {
    network.types.push_back("type " + std::to_string(j));
    for (int edge = 0; edge < 3; ++edge)
      network.weights(j, static_cast<Eigen::Index>(random.index(static_cast<std::size_t>(types)))) = 0.2;
  }
  return network;
}

/// Unsorted and tied, in two sequences.
inline Events untidy_types(std::size_t count) {
  Random random(2);
  Labels types{three_types().types, {}};
  Labels sequences{{"first", "second"}, {}};
  for (std::size_t i = 0; i < count; ++i) {
    types.codes.push_back(static_cast<std::uint32_t>(random.index(3)));
    sequences.codes.push_back(static_cast<std::uint32_t>(random.index(2)));
  }
  return Events(untidy_events(count).time()).with_types(types).with_sequences(sequences);
}

inline MultivariateModel exponential_types() { return make_multivariate_model("exponential"); }

/// The same with places and marks.
inline Events untidy_typed_places(std::size_t count) {
  const Events labelled = untidy_types(count);
  return untidy_events(count).with_types(labelled.types()).with_sequences(labelled.sequences());
}

/// Ordinary values for a few types, with coefficients of either sign.
inline Parameters some_typed_values(const std::vector<Parameter>& parameters, std::uint64_t seed = 1) {
  Random random(seed);
  Parameters values;
  for (const Parameter& parameter : parameters) {
    const double usual = parameter.name.find("weight") != std::string::npos ? 0.06
                         : parameter.unit == Unit::length                   ? 0.3
                                                                            : 1;
    values.set(parameter.name, parameter.domain == Domain::real
                                   ? random.uniform(0.1, 0.4) * (values.size() % 2 == 0 ? 1 : -1)
                                   : usual * std::exp(random.uniform(-1, 1)));
  }
  return values;
}

/// Two exponentials, in which the fast and the slow term have other edges.
inline MultivariateParameters two_scale_types() {
  return {.types = three_types().types,
          .background = Eigen::Vector3d(0.5, 0.2, 0.3),
          .weights = {},
          .kernel = {{"time_scale_1", 0.02}, {"time_scale_2", 1.5}},
          .by_term = {{0, 0, 0, 0.3}, {0, 1, 0, 0.2}, {0, 1, 1, 0.3}, {1, 2, 1, 0.5}, {2, 0, 0, 0.2}}};
}
