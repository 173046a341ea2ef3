// The definitions behind write/write_edges.hpp.
#pragma once

#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/write/write_edges.hpp"

namespace hawkes {

namespace detail {

HAWKES_API void check_square(const std::string& name, const Eigen::MatrixXd& matrix, std::size_t types) {
  if (matrix.rows() != signed_size(types) || matrix.cols() != matrix.rows())
    fail({"there are ", types, " types, but ", name, " is ", matrix.rows(), " by ", matrix.cols()});
}

HAWKES_API Table edge_table(const std::vector<std::string>& types,
                            const List<std::pair<std::string, const Eigen::MatrixXd*>>& columns) {
  TableBuilder out;
  out.cells({"source", "target"});
  for (const auto& [name, matrix] : columns) {
    check_square(name, *matrix, types.size());
    out << name;
  }
  for (std::size_t e = 0; out.end_row(), e < types.size() * types.size(); ++e) {
    out << types[e / types.size()] << types[e % types.size()];
    for (const auto& [name, matrix] : columns) {
      const double value = (*matrix)(signed_size(e / types.size()), signed_size(e % types.size()));
      out << (std::isfinite(value) ? value : missing);
    }
  }
  return out.finish();
}

}  // namespace detail

HAWKES_API Table table_of(const NetworkPosterior& network) {
  return detail::edge_table(network.types, {{"probability", &network.edge_probability},
                                            {"weight", &network.weight},
                                            {"weight_sd", &network.weight_sd},
                                            {"median_lag", &network.median_lag}});
}

HAWKES_API Table table_of(const MultivariateFit& fit) {
  using namespace detail;
  const MultivariateParameters& values = fit.parameters;
  const std::size_t types = values.types.size();
  const bool dense = values.weights.size() > 0;
  if (dense)
    check_square("weight", values.weights, types), check_square("standard_error", fit.standard_errors.weights, types);
  const std::size_t terms = shown_terms(fit);
  std::map<std::pair<std::size_t, std::size_t>, std::pair<EdgeEstimate, Vector>> known;
  for (const EdgeEstimate& edge : fit.edges) known[{edge.source, edge.target}] = {edge, Vector(terms)};
  for (const TermWeight& entry : terms > 0 ? values.by_term : std::vector<TermWeight>{}) {
    if (known.contains({entry.source, entry.target}))
      known[{entry.source, entry.target}].second.at(entry.term) = entry.weight;
  }
  TableBuilder out;
  out.cells({"source", "target", "weight", "standard_error"});
  if (fit.l1 > 0) out.cells({"refitted", "refitted_error", "clear"});
  for (std::size_t s = 0; s < terms; ++s) out << concat({"weight_", s + 1});
  out.end_row();
  const auto add_row = [&](std::size_t j, std::size_t k) {
    const auto found = known.find({j, k});
    const auto& [edge, by_term] =
        found != known.end() ? found->second : std::pair(EdgeEstimate{j, k, 0, 0, infinity}, Vector(terms));
    Vector cells{edge.weight, fit.l1 > 0 && !fit.refitted ? infinity : edge.standard_error};
    if (dense) cells = {values.weights.data()[k * types + j], fit.standard_errors.weights.data()[k * types + j]};
    if (fit.l1 > 0) cells.insert(cells.end(), {edge.refitted, edge.standard_error, edge.clear ? 1.0 : 0.0});
    cells.insert(cells.end(), by_term.begin(), by_term.end());
    out << values.types.at(j) << values.types.at(k);
    for (const double cell : cells) out << (std::isfinite(cell) ? cell : missing);
    out.end_row();
  };
  for (std::size_t e = 0; e < types * types && dense; ++e) add_row(e / types, e % types);
  for (auto each = known.begin(); each != known.end() && !dense; ++each) add_row(each->first.first, each->first.second);
  return out.finish();
}

}  // namespace hawkes
