// Catalogues with many types.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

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
