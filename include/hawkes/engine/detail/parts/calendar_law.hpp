// A model's cycles, trend and periods as a law.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <memory>
#include <utility>

#include "hawkes/backgrounds/detail/calendar.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/process/detail/law.hpp"

namespace hawkes::detail {

/// The rate over some time, cut into panels on which one Gauss rule integrates it.
class CalendarTable {
 public:
  CalendarTable(std::shared_ptr<const Calendar> calendar, Values own, double start, double end)
      : calendar_(std::move(calendar)), own_(own.begin(), own.end()), edges_{start}, totals_{0} {
    if (!(end > start)) return;
    const double width = calendar_->panel_width(own, end - start);
    Vector cuts = calendar_->cuts();
    cuts.insert(std::upper_bound(cuts.begin(), cuts.end(), end), end);
    for (const double cut : cuts) {
      if (!(cut > edges_.back() && cut <= end)) continue;
      // Each cut may add one panel, whatever the width.
      const double room = most_panels + static_cast<double>(cuts.size()) - static_cast<double>(edges_.size());
      const Vector next = Calendar::panel_edges(edges_.back(), cut, width, room);
      for (std::size_t k = 1; k < next.size(); ++k) {
        totals_.push_back(totals_.back() + integrate(next[k - 1], next[k]));
        edges_.push_back(next[k]);
      }
    }
    if (!std::isfinite(totals_.back()))
      fail<NumericalError>({"the background is too large for double precision by ", end});
  }

  [[nodiscard]] double rate(double t) const {
    std::array<double, 256> few;
    Vector many(own_.size() > few.size() ? own_.size() : 0);
    double* const basis = many.empty() ? few.data() : many.data();
    const double offset = calendar_->basis(t, basis);
    return std::exp(offset + dot(own_, {basis, own_.size()}));
  }

  /// From the start.
  [[nodiscard]] double integral(double t) const {
    const auto k = static_cast<std::size_t>(std::upper_bound(edges_.begin() + 1, edges_.end(), t) - edges_.begin() - 1);
    return totals_[k] + (t != edges_[k] ? integrate(edges_[k], t) : 0);
  }

  /// Makes a bound that is constant within short cells, and returns its integral; or 0 if that would take too many.
  double make_envelope() {
    constexpr double slack = 0.5;  // in the logarithm, from the middle of a cell to its end
    const double steepness = calendar_->steepness(own_);
    if (steepness * (edges_.back() - edges_[0]) > most_panels) return 0;
    for (std::size_t p = 0; p + 1 < edges_.size(); ++p) {
      const double count = 1 + std::floor(steepness * (edges_[p + 1] - edges_[p]) / (2 * slack));
      const double width = (edges_[p + 1] - edges_[p]) / count;
      for (int k = 0; k < count; ++k) {
        const double from = edges_[p] + k * width;
        const double bound = rate(from + width / 2) * std::exp(steepness * width / 2);
        cells_.push_back({from, width, bound, (cells_.empty() ? 0 : cells_.back().total) + bound * width});
      }
    }
    return cells_.empty() ? 0 : cells_.back().total;
  }

  /// The time at that share of the envelope, or NaN if thinning refuses it.
  double propose(double fraction, Random& random) const {
    const double level = fraction * cells_.back().total;
    const Cell& cell =
        *std::partition_point(cells_.begin(), cells_.end() - 1, [&](const Cell& each) { return each.total < level; });
    const double t = cell.from + cell.width - std::min(cell.width, (cell.total - level) / cell.bound);
    return random.uniform() * cell.bound < rate(t) ? t : std::numeric_limits<double>::quiet_NaN();
  }

 private:
  static constexpr double most_panels = 2e6;

  struct Cell {
    double from;
    double width;
    double bound;
    double total;  ///< Of the envelope, to its end.
  };

  [[nodiscard]] double integrate(double from, double to) const {
    const GaussRule& rule = calendar_->panel_rule();
    double sum = 0;
    for (std::size_t n = 0; n < rule.size; ++n) sum += rule.weight[n] * rate(from + (to - from) * rule.node[n]);
    return sum * (to - from);
  }

  std::shared_ptr<const Calendar> calendar_;
  Vector own_;
  Vector edges_;
  Vector totals_;
  List<Cell> cells_;
};

/// A trend that has learnt no span takes the time that is wanted, unless that carries on from an earlier one.
inline Window span_for(const Setting& setting, const Outlook& outlook) {
  if (!setting.trend || setting.span.start) return setting.span;
  if (outlook.span.start) return outlook.span;
  if (outlook.events->segments.size() > 1 || outlook.observed_from < outlook.start)
    fail(
        {"after a history, or over several sequences, a trend needs the span of its knots; give it one, or use a "
         "Fitted"});
  return {outlook.start, outlook.end};
}

inline Law law_of_calendar(const Setting& setting, Values own, const Outlook& outlook) {
  const Window span = span_for(setting, outlook);
  const auto calendar = std::make_shared<const Calendar>(setting, span);
  calendar->require_cover(outlook.start, outlook.end);
  const auto table = std::make_shared<CalendarTable>(calendar, own, outlook.start, outlook.end);
  Law law;
  law.rates = [table](Values times, double* out) {
    for (const double t : times) *out++ = table->rate(t);
  };
  law.integrals = [table](Values times, double* out) {
    for (const double t : times) *out++ = table->integral(t);
  };
  law.cuts = calendar->cuts();
  law.proposals = table->make_envelope();
  if (law.proposals > 0)
    law.propose = [table](double fraction, Random& random, Place& /*place*/) {
      return table->propose(fraction, random);
    };
  if (!setting.trend) return law;
  const double walk = calendar->trend_walk(own);
  const double piece = (*span.end - *span.start) / static_cast<double>(setting.trend->pieces);
  const auto until = [&](double t) {
    return outlook.events->first_after(outlook.segment.begin, outlook.segment.end, t);
  };
  // The last knot stands for the level over half a piece, or as well as a quarter of that piece's events would tell it.
  const double start =
      std::min(walk * piece / 2, 4 / std::max(1.0, static_cast<double>(until(*span.end) - until(*span.end - piece))));
  law.wander = {*span.end, start, walk, walk / (piece * static_cast<double>(calendar->recent_pieces()))};
  return law;
}

}  // namespace hawkes::detail
