// Warnings about what a file holds: coarse times, pooled sequences, and places that look like mistakes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "hawkes/geometry/detail/measures.hpp"
#include "hawkes/read/detail/roles.hpp"
#include "hawkes/time/detail/time_step.hpp"

namespace hawkes::detail {

/// Looks at no more than the first 65,536 events, so that reading stays linear.
inline void inspect_times(CsvResult& result) {
  const Events& events = result.events;
  const auto time = events.time().first(std::min<std::size_t>(events.size(), 65536));
  const std::vector<Index> order = order_of(time);
  std::size_t tied = 0;
  double step = std::numeric_limits<double>::infinity();
  for (std::size_t k = 1; k < order.size(); ++k) {
    const double gap = time[order[k]] - time[order[k - 1]];
    const bool together =
        !events.has_sequences() || events.sequences().codes[order[k]] == events.sequences().codes[order[k - 1]];
    gap > 0 ? void(step = std::min(step, gap)) : void(tied += together ? 1 : 0);
  }
  if (!TimeStep{step, tied, time.size()}.many_ties() || !std::isfinite(step)) return;
  warn(result.warnings, "coarse-times",
       {"times are coarse: ", 100 * tied / time.size(), "% of events repeat another's time, and the least step is ",
        format_number(step, 4), result.axis.unit ? " " : "", result.axis.unit ? to_string(*result.axis.unit) : "",
        "; tied events do not excite each other unless times are resampled within their precision"},
       {{"time_precision", format_number(step, 6)}});
}

/// Watches a column that seems to name sequences, and is not being read.
class UnreadSequences {
 public:
  void add(std::string_view name) {
    if (names_.size() == most) return;
    ++rows_;
    if (name != last_ && !names_.insert(last_ = name).second) grouped_ = false;
  }

  /// A column that is nearly unique, as a trade's serial number is, names no sequences. One of `owners`, such as users,
  /// does only if the rows are grouped by it.
  void review(std::string_view column, bool owners, CsvResult& result) const {
    if (names_.size() < 2 || 3 * names_.size() > 2 * rows_ || (owners && !grouped_)) return;
    warn(result.warnings, "pooled-sequences",
         {"column ", in_quotes(column), " names ", names_.size() == most ? "at least " : "", names_.size(),
          " sequences, which are being pooled into one; if they are independent, read them as sequences"},
         {{"sequence", std::string(column)}});
  }

 private:
  static constexpr std::size_t most = 4096;

  std::unordered_set<std::string> names_;
  std::string last_;
  std::size_t rows_ = 0;
  bool grouped_ = true;
};

/// For longitudes that are not projected, whose two ends would then lie a world apart.
inline void inspect_longitudes(std::span<const double> x, std::span<const double> y, CsvResult& result) {
  if (x.empty()) return;
  const auto [west, east] = std::minmax_element(x.begin(), x.end());
  if (*east - *west < 320 || *east - *west > 360 ||
      std::any_of(y.begin(), y.end(), [](double value) { return std::abs(value) > 90; }))
    return;
  // Under another name, only a gap between the two ends shows that they are longitudes.
  const auto between = [middle = (*west + *east) / 2](double value) { return std::abs(value - middle) < 60; };
  if (!simplify(result.x).starts_with("lon") && simplify(result.x) != "lng" && std::any_of(x.begin(), x.end(), between))
    return;
  warn(result.warnings, "date-line",
       {"longitudes lie on both sides of ", *west < 0 ? "180" : "0", ", from ", *west, " to ", *east,
        ", so neighbours are taken to be far apart; a projection has no such edge"},
       {{"project", "true"}});
}

/// Far means more than twice as far outside the bulk of the places as the bulk is wide.
inline void inspect_places(std::span<const double> x, std::span<const double> y, CsvResult& result) {
  if (x.size() < 20) return;
  std::vector<Index> sample;
  for (std::size_t i = 0; i < x.size(); i += x.size() / 8192 + 1) {
    if (x[i] != 0 || y[i] != 0) sample.push_back(static_cast<Index>(i));
  }
  if (sample.size() < 10) return;
  const std::vector<double> xs = sorted(gather(x, sample));
  const std::vector<double> ys = sorted(gather(y, sample));
  const std::size_t cut = 1 + sample.size() / 100;
  const Rectangle bulk{xs[cut], xs[xs.size() - 1 - cut], ys[cut], ys[ys.size() - 1 - cut]};
  const auto distance = [&](double a, double b) { return squared_distance(bulk, {a, a, b, b}); };
  std::size_t count = 0;
  std::size_t first = 0;
  for (std::size_t i = x.size(); i-- > 0;) {
    if (distance(x[i], y[i]) > 4 * squared_diagonal(bulk)) ++count, first = i;
  }
  if (count == 0) return;
  const bool zero = x[first] == 0 && y[first] == 0;
  const bool mirrored =
      std::min(distance(-x[first], y[first]), distance(x[first], -y[first])) <= 0.01 * squared_diagonal(bulk);
  warn(result.warnings, "far-places",
       {count, count == 1 ? " place is" : " places are", " far from the rest, first (", x[first], ", ", y[first],
        ") in row ", result.rows[first],
        zero       ? ", which may stand for a missing place"
        : mirrored ? ", which may have a wrong sign"
                   : "",
        "; such places enlarge the default area"});
}

}  // namespace hawkes::detail
