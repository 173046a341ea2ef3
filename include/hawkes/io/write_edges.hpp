// Networks as CSV edge lists, with a row for each ordered pair of types.
#pragma once

#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/io/csv_writer.hpp"
#include "hawkes/multivariate/network/posterior.hpp"

namespace hawkes {
namespace detail {

/// A number that is not finite is an empty cell.
inline void write_edges(const std::string& path, const std::vector<std::string>& types,
                        std::initializer_list<std::pair<std::string_view, const Eigen::MatrixXd*>> columns) {
  CsvWriter out(path);
  out.cells({"source", "target"});
  for (const auto& [name, matrix] : columns) {
    if (matrix->rows() != signed_size(types.size()) || matrix->cols() != matrix->rows())
      fail({"there are ", types.size(), " types, but ", name, " is ", matrix->rows(), " by ", matrix->cols()});
    out << name;
  }
  for (std::size_t e = 0; out.end_row(), e < types.size() * types.size(); ++e) {
    out << types[e / types.size()] << types[e % types.size()];
    for (const auto& [name, matrix] : columns) {
      const double value = (*matrix)(signed_size(e / types.size()), signed_size(e % types.size()));
      std::isfinite(value) ? out << value : out << "";
    }
  }
  out.commit();
}

}  // namespace detail

inline void write_csv(const std::string& path, const NetworkPosterior& network) {
  detail::write_edges(path, network.types,
                      {{"probability", &network.edge_probability},
                       {"weight", &network.weight},
                       {"weight_sd", &network.weight_sd},
                       {"median_lag", &network.median_lag}});
}

inline void write_csv(const std::string& path, const MultivariateFit& fit) {
  detail::write_edges(path, fit.parameters.types,
                      {{"weight", &fit.parameters.weights}, {"standard_error", &fit.standard_errors.weights}});
}

}  // namespace hawkes
