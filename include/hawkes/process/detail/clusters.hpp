// A process in which events come from a background or are the children of others, at given parameter values.
// The linear, many-type and network families all take this shape.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <string>
#include <vector>

#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/process/detail/form.hpp"
#include "hawkes/process/detail/law.hpp"

namespace hawkes::detail {

/// For each point, the share of a kernel about it that lies inside a boundary. `spread` is that of Clusters.
using SharesInside = Vector (*)(const Boundary&, const Distribution& squared, const Points&, double spread,
                                const Executor&);

struct Clusters {
  /// Background events of one type.
  struct Stream {
    Index type = 0;
    double weight = 1;
    Function<Law(const Outlook&)> shape = {};  ///< Empty if it is constant and even.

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
    /// For a linear model: its term, which may be a mixture of several of these, and its share of that.
    std::size_t term = 0;
    double share = 1;
  };

  /// The children of a parent that come through one kernel.
  struct Brood {
    std::size_t kernel = 0;
    std::vector<Index> types = {};
    Vector ratios = {};  ///< The expected number of each of those types, for a parent at the reference mark.

    [[nodiscard]] double ratio() const { return std::accumulate(ratios.begin(), ratios.end(), 0.0); }
  };

  Form form;
  List<Stream> streams = {};
  List<Kernel> kernels = {};
  List<List<Brood>> broods = {};  ///< By the parent's type.
  double productivity = 0;
  double spread = 0;
  Vector effects = {};                   ///< Of the covariates of productivity.
  SharesInside shares_inside = nullptr;  ///< Null without a boundary.

  /// What a parent's mark, less the reference, multiplies its number of children by, and their squared distances by.
  [[nodiscard]] double fertility(double mark) const { return productivity != 0 ? std::exp(productivity * mark) : 1; }
  [[nodiscard]] double stretch(double mark) const { return spread != 0 ? std::exp(spread * mark) : 1; }

  /// What each row of covariates multiplies a parent's number of children by. Empty if the model has none.
  [[nodiscard]] Vector boosts(const Columns& profiles) const {
    Vector factors = linear_predictor(profiles, effects);
    for (double& factor : factors) factor = std::exp(factor);
    return factors;
  }

  /// The logarithm of what each event's covariates and the boundary multiply its children through one kernel by. Empty
  /// if the model has neither.
  [[nodiscard]] Vector tilts(std::size_t kernel, const Catalogue& events, const Executor& executor) const {
    Vector logs = linear_predictor(events.covariates, effects);
    if (shares_inside == nullptr) return logs;
    const Vector shares = shares_inside(*form.boundary, kernels[kernel].squared_distance, events, spread, executor);
    logs.resize(events.size);
    for (std::size_t j = 0; j < logs.size(); ++j) logs[j] += std::log(std::max(shares[j], 1e-300));
    return logs;
  }

  [[nodiscard]] bool observes(const Place& place) const {
    return !form.boundary || form.boundary->contains(place.x, place.y);
  }
};

}  // namespace hawkes::detail
