// Sums at the first targets, kept from a likelihood on fewer of the same events.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/summation/detail/block_sum.hpp"
#include "hawkes/summation/detail/sum_call.hpp"

namespace hawkes::detail {

/// Whether `points` are one sequence that begins with all of `earlier`.
inline bool continues(const Points& points, const Points& earlier) {
  const auto alike = [&](const std::vector<double>& column, const std::vector<double>& before) {
    return column.empty() ? before.empty()
                          : !before.empty() && std::equal(before.data(), before.data() + earlier.size, column.data());
  };
  return points.segments.size() == 1 && earlier.segments.size() == 1 && earlier.size <= points.size &&
         alike(points.t, earlier.t) && alike(points.x, earlier.x) && alike(points.y, earlier.y) &&
         alike(points.mark, earlier.mark);
}

/// Later events are no sources for them, so they stand, with their first and second derivatives.
struct EarlierSums {
  std::vector<double> values;
  double floor = 0;
  std::size_t count = 0;
  JetArrays rows;

  /// As a linear method would, if they are for the call's values. A search takes its start through a logarithm and
  /// back, so the last digits may differ.
  bool serve(SumCall& call, const Request& request) const {
    const auto close = [](double a, double b) { return std::abs(a - b) <= 1e-14 * std::abs(a); };
    if (request.kind != Request::derivatives || floor > call.accuracy.floor ||
        !ranges::equal(values, call.values, close))
      return false;
    for (std::size_t c = 0; c < call.out.layout().components(); ++c) std::copy_n(rows[c], count, call.out[c]);
    call.done.assign(count, 1);
    call.done.resize(call.points.size);
    return true;
  }
};

}  // namespace hawkes::detail
