// The time between the end of a history and the start of what is simulated from it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "hawkes/core/error.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// A process that starts at `origin` takes the time before it as observed, with no events but those of its history.
struct Silence {
  double origin;
  double since;  ///< Where the observation ended, or else the last event.
  bool unobserved = false;

  Silence(std::span<const double> history, double from, std::optional<double> observed_until)
      : origin(from), since(from) {
    if (history.empty() && !observed_until) return;
    const auto [first, last] = std::minmax_element(history.begin(), history.end());
    // Later events show that the observation went on.
    since = std::min(origin, history.empty() ? *observed_until : std::max(*last, observed_until.value_or(*last)));
    unobserved = since < origin && (observed_until || outlasts_gaps(history, *first));
  }

  void warn_if_unobserved(std::vector<Warning>& warnings, std::string_view advice, const Remedy& remedy = {}) const {
    if (!unobserved) return;
    warn(warnings, "unobserved-gap",
         {"the data ends ", format_number(origin - since, 6),
          " before the start of the paths, and that gap is taken as watched and empty, which lowers the counts; ",
          advice},
         remedy);
  }

 private:
  /// Whether it is longer than any gap in the history, which has a chance of 1 in N, and than five of its mean gaps.
  [[nodiscard]] bool outlasts_gaps(std::span<const double> history, double first) const {
    const double length = origin - since;
    if (history.size() < 2 || length < 5 * (since - first) / static_cast<double>(history.size() - 1)) return false;
    // A gap that long leaves a cell of that length empty, or lies between neighbouring cells. O(N), in any order.
    struct Cell {
      double earliest;
      double latest;
    };
    List<Cell> cells(1 + static_cast<std::size_t>((since - first) / length), {origin, first});
    for (const double time : history) {
      Cell& cell = cells[static_cast<std::size_t>((time - first) / length)];
      cell = {std::min(cell.earliest, time), std::max(cell.latest, time)};
    }
    for (std::size_t k = 1; k < cells.size(); ++k) {
      if (cells[k].earliest - cells[k - 1].latest >= length) return false;
    }
    return true;
  }
};

}  // namespace hawkes::detail
