// Networks as CSV edge lists, with a row for each ordered pair of types.
#pragma once

#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include "hawkes/multivariate/network/posterior.hpp"
#include "hawkes/write/detail/csv_writer.hpp"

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

/// A row for each pair of types, with the posterior of its edge. Throws FileError if the file cannot be written.
inline void write_csv(const std::string& path, const NetworkPosterior& network) {
  detail::write_edges(path, network.types,
                      {{"probability", &network.edge_probability},
                       {"weight", &network.weight},
                       {"weight_sd", &network.weight_sd},
                       {"median_lag", &network.median_lag}});
}

/// A row for each pair of types, with its weight and standard error. Throws FileError if the file cannot be written.
inline void write_csv(const std::string& path, const MultivariateFit& fit) {
  detail::write_edges(path, fit.parameters.types,
                      {{"weight", &fit.parameters.weights}, {"standard_error", &fit.standard_errors.weights}});
}

}  // namespace hawkes
