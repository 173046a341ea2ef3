// The plots of a model with many types.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/numeric/detail/eigen.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/report/contents.hpp"
#include "hawkes/report/detail/plots.hpp"

namespace hawkes::detail {

/// Each curve's rate times the lag, whose area over the logarithm of the lag is the pair's weight. So a slow term shows
/// as well as a fast one.
inline std::string plot_pairs(std::span<const PairCurve> curves, std::string_view title, std::string_view unit,
                              double width) {
  constexpr double decades = 3;  // below the top
  List<List<Place>> lines;
  List<Place> all;
  for (const PairCurve& curve : curves) {
    List<Place>& line = lines.emplace_back();
    for (std::size_t n = 0; n < std::min(curve.lag.size(), curve.rate.size()); ++n)
      line.push_back({std::log10(curve.lag[n]), std::log10(std::clamp(curve.lag[n] * curve.rate[n], 1e-300, 1e300))});
    all.append(line.begin(), line.end());
  }
  Rectangle range = range_of(all);
  range.y0 = std::max(range.y0, range.y1 - decades);
  range.y1 += 0.2;
  const double right = range.x1;
  if (width >= wide_plot) range.x1 += (range.x1 - range.x0) / 3;  // for the names
  if (width < wide_plot) range.y1 += (range.y1 - range.y0) / 2;
  Plot plot(title, range, width, 340);
  plot.logarithmic_axes(with_own_unit("lag", unit), "added rate × lag");
  for (std::size_t c = 0; c < curves.size(); ++c) {
    lines[c].erase_if([&](const Place& point) { return point.x > right; });
    plot.line(lines[c], series_colours[c])
        .legend(c, concat({shortened(curves[c].source, 16), " → ", shortened(curves[c].target, 16)}));
  }
  return plot.svg();
}

/// The total weights among the 100 most connected types, and for a few types each term's.
inline std::string plot_weights(const MultivariateFit& fit) {
  const MultivariateParameters& values = fit.parameters;
  const std::size_t types = values.types.size();
  std::vector<TermWeight> totals;
  for (const EdgeEstimate& edge : fit.edges) totals.push_back({edge.source, edge.target, 0, edge.weight});
  for (std::size_t e = 0; fit.edges.empty() && e < types * types && e < static_cast<std::size_t>(values.weights.size());
       ++e)
    totals.push_back({e % types, e / types, 0, values.weights.data()[e]});
  Vector keys(types);
  for (const TermWeight& edge : totals) {
    for (const std::size_t type : {edge.source, edge.target}) keys.at(type) -= types > 100 ? edge.weight : 0;
  }
  std::vector<Index> order = order_of(keys);
  order.resize(std::min<std::size_t>(types, 100));
  std::vector<std::string> names;
  std::vector<Eigen::Index> rows(types, -1);
  for (const Index k : order) rows[k] = std::ssize(names), names.push_back(values.types[k]);
  const auto plot = [&](const std::string& title, const std::vector<TermWeight>& entries, std::size_t term) {
    Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(std::ssize(names), std::ssize(names));
    for (const TermWeight& entry : entries) {
      if (entry.term == term && std::min(rows.at(entry.source), rows.at(entry.target)) >= 0)
        matrix(rows[entry.source], rows[entry.target]) = entry.weight;
    }
    return plot_matrix(title, names, matrix, identity_order(names.size()),
                       max_norm({matrix.data(), names.size() * names.size()}));
  };
  std::string all = plot("Weight", totals, 0);
  for (std::size_t s = 0; s < shown_terms(fit) && types <= 30; ++s) {
    const std::string scale = concat({"time_scale_", s + 1});
    all += plot(concat({"Term ", s + 1,
                        values.kernel.contains(scale) ? ", of scale " + format_number(values.kernel[scale], 3) : ""}),
                values.by_term, s);
  }
  return all;
}

}  // namespace hawkes::detail
