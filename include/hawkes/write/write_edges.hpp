// Networks as tables of edges, and so as CSV, with a row for each ordered pair of types.
#pragma once

#include <cmath>
#include <cstddef>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/multivariate/network/posterior.hpp"
#include "hawkes/numeric/detail/eigen.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/write/write_table.hpp"

namespace hawkes {
namespace detail {

HAWKES_API void check_square(const std::string& name, const Eigen::MatrixXd& matrix, std::size_t types);

/// A number that is not finite is missing.
HAWKES_API Table edge_table(const std::vector<std::string>& types,
                            const List<std::pair<std::string, const Eigen::MatrixXd*>>& columns);

}  // namespace detail

/// Returns a row for each pair of types, with the posterior of its edge.
HAWKES_API Table table_of(const NetworkPosterior& network);

/// Returns a row for each pair of types or, for more than `most_dense_types`, for each that has a weight. The columns
/// are its weight and standard_error; under a penalty, refitted, refitted_error and clear; and weight_1 and so on for
/// several terms.
HAWKES_API Table table_of(const MultivariateFit& fit);

/// These write the tables above. They throw FileError if the file cannot be written.
inline void write_csv(const std::string& path, const NetworkPosterior& network) { write_csv(path, table_of(network)); }
inline void write_csv(const std::string& path, const MultivariateFit& fit) { write_csv(path, table_of(fit)); }

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/write/detail/write_edges_impl.hpp"
#endif
