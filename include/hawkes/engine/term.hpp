// The background or the trigger: a weight times a shape. Sums are cached under the shape's parameters, so a move in a
// weight, or in the other term, costs no sum.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "hawkes/engine/kernel_sum.hpp"
#include "hawkes/engine/model.hpp"

namespace hawkes::detail {

/// A term's shape at each event and its integral, with derivatives in the unconstrained shape parameters.
struct TermSums {
  std::vector<double> values;
  Request request;
  double floor = 0;
  bool valid = false;

  JetArrays rates;  ///< Unused for a flat term, whose shape is 1.
  double least = 1;
  std::vector<double> mass;
  SumReport report;
};

class Term {
 public:
  /// Positions among the model's parameters. There is no weight, one, or one for each cell.
  std::vector<std::size_t> weights;
  std::vector<std::size_t> shape;
  std::vector<Index> cell;          ///< Of each event, if there are cells.
  double scale = 1;                 ///< Multiplies the rates but not the mass.
  std::vector<double> cell_scales;  ///< In place of `scale`, if there are cells.
  /// Empty for a flat term.
  std::function<SumReport(Values, const Request&, double floor, JetArrays&)> rates;
  std::function<std::vector<double>(Values, int order)> mass;

  [[nodiscard]] bool flat() const { return !rates; }
  [[nodiscard]] double scale_at(std::size_t event) const { return cell.empty() ? scale : cell_scales[cell[event]]; }
  [[nodiscard]] double weight_at(Values all, std::size_t event) const {
    return weights.empty() ? 1 : all[weights[cell.empty() ? 0 : cell[event]]];
  }
  [[nodiscard]] double total_weight(Values all) const {
    double total = weights.empty() ? 1 : 0;
    for (const std::size_t k : weights) total += all[k];
    return total;
  }

  /// Valid until the next call. `count` is the number of events, if `least` is wanted.
  const TermSums& sums(Values all, const Request& request, double floor, std::size_t count) {
    const std::vector<double> values = pick(all, shape);
    const auto matches = [&](const TermSums& known) {
      return known.valid && known.values == values && known.request == request &&
             (known.floor == floor || !known.report.used_floor);
    };
    bool hit = false;
    auto& slot = request == Request{} ? plain_.find(matches, hit) : others_.find(matches, hit);
    if (hit) return *slot;
    if (!slot) slot = std::make_unique<TermSums>();
    TermSums& sums = *slot;
    sums.valid = false;
    sums.values = values;
    sums.request = request;
    sums.floor = floor;
    sums.report = flat() ? SumReport{{{"formula", count}}, false} : rates(values, request, floor, sums.rates);
    sums.mass = mass(values, request.order);
    if (!flat() && count > 0) sums.least = *std::min_element(sums.rates[0], sums.rates[0] + count);
    sums.valid = true;
    return sums;
  }

 private:
  /// A sampler that moves one coordinate at a time comes back to its current state after two refusals.
  Recent<TermSums, 3> plain_;
  Recent<TermSums, 1> others_;
};

}  // namespace hawkes::detail
