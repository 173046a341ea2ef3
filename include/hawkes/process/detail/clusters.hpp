// A process in which events come from a background or are the children of others, at given parameter values.
// The linear, many-type and network families all take this shape.
#pragma once

#include <cmath>
#include <cstddef>
#include <functional>
#include <numeric>
#include <string>
#include <vector>

#include "hawkes/process/detail/form.hpp"
#include "hawkes/process/detail/law.hpp"

namespace hawkes::detail {

struct Clusters {
  /// Background events of one type.
  struct Stream {
    Index type = 0;
    double weight = 1;
    std::function<Law(const Outlook&)> shape = {};  ///< Empty if it is constant and even.

    [[nodiscard]] Law law(const Outlook& outlook) const {
      Law result = shape ? shape(outlook) : Law{};
      result.level *= weight;
      return result;
    }
  };

  /// How long after its parent a child comes, and how far away.
  struct Kernel {
    Distribution lag;
    Distribution squared_distance = {};  ///< Empty without space.
    std::string label = {};              ///< For a report, if there are several.
  };

  /// The children of a parent that come through one kernel.
  struct Brood {
    std::size_t kernel = 0;
    std::vector<Index> types = {};
    Vector ratios = {};  ///< The expected number of each of those types, for a parent at the reference mark.

    [[nodiscard]] double ratio() const { return std::accumulate(ratios.begin(), ratios.end(), 0.0); }
  };

  Form form;
  std::vector<Stream> streams = {};
  std::vector<Kernel> kernels = {};
  std::vector<std::vector<Brood>> broods = {};  ///< By the parent's type.
  double productivity = 0;
  double spread = 0;

  /// What a parent's mark, less the reference, multiplies its number of children by, and their squared distances by.
  [[nodiscard]] double fertility(double mark) const { return productivity != 0 ? std::exp(productivity * mark) : 1; }
  [[nodiscard]] double stretch(double mark) const { return spread != 0 ? std::exp(spread * mark) : 1; }
};

}  // namespace hawkes::detail
