// Cuts windows into panels on which a product of rates can be integrated by one Gauss-Kronrod rule each.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/quadrature.hpp"

namespace hawkes::detail {

/// A piece of one sequence's window.
struct Panel {
  std::size_t segment = 0;
  double from = 0;
  double to = 0;
  std::array<double, KronrodRule::size> product = {};  ///< Of the rates, at the rule's nodes.
  Vector integrals = {};                               ///< Of each rate alone.
};

/// The nodes of some panels, which are in order, as points of the sequences `segments`.
inline Points nodes_of(std::span<const Panel> panels, std::span<const Segment> segments) {
  Points nodes;
  for (std::size_t s = 0, p = 0; s < segments.size(); ++s) {
    const std::size_t begin = nodes.t.size();
    for (; p < panels.size() && panels[p].segment == s; ++p) {
      for (const double node : KronrodRule(panels[p].from, panels[p].to).node) nodes.t.push_back(node);
    }
    nodes.segments.push_back({begin, begin, nodes.t.size(), segments[s].start_time, segments[s].end_time});
  }
  nodes.size = nodes.t.size();
  nodes.t.resize(nodes.size + lanes);
  return nodes;
}

/// Halves panels until the product is resolved on each. A peak that falls between all the nodes cannot show in that
/// test, so each rate's own integral is also held to its closed form, where it has one.
class PanelSearch {
 public:
  /// Gives each of the rates at some nodes.
  using Rates = Function<std::vector<Vector>(const Points& nodes)>;

  /// On the error of the 7-point rule. That of the 15-point rule, which is the one used, is then near rounding.
  static constexpr double tolerance = 1e-8;

  /// `exact` has each rate's integral over all the windows, if that is known.
  /// A rate may jump or bend at the `cuts`.
  PanelSearch(std::span<const Segment> segments, Rates rates, std::vector<std::optional<double>> exact,
              const Vector& cuts)
      : segments_(segments), rates_(std::move(rates)), exact_(std::move(exact)), cuts_(sorted(cuts)) {}

  /// The panels, in order. Throws NumericalError if too many would be needed.
  [[nodiscard]] List<Panel> run() const {
    List<Panel> panels;
    double duration = 0;
    for (std::size_t s = 0; s < segments_.size(); ++s) {
      double from = segments_[s].start_time;
      for (const double cut : cuts_) {
        if (from < cut && cut < segments_[s].end_time) panels.push_back({s, std::exchange(from, cut), cut});
      }
      if (segments_[s].end_time > from) panels.push_back({s, from, segments_[s].end_time});
      duration += segments_[s].end_time - segments_[s].start_time;
    }
    const std::size_t most = most_panels + 8 * panels.size();
    const bool checked = std::find(exact_.begin(), exact_.end(), std::nullopt) == exact_.end();
    while (!panels.empty() && panels.size() < (checked ? least_panels : least_unchecked))
      split(panels, std::vector<bool>(panels.size(), true));
    for (bool try_starts = true;;) {
      evaluate(panels);
      double total = 0;
      for (const Panel& panel : panels) total += dot(panel.product, KronrodRule(panel.from, panel.to).weight);
      std::vector<bool> coarse;
      for (const Panel& panel : panels) coarse.push_back(is_coarse(panel, total, duration));
      if (std::find(coarse.begin(), coarse.end(), true) == coarse.end()) {
        if (matches_closed_forms(panels)) return panels;
        if (try_starts && panels.size() <= most && refine_starts(panels)) continue;
        try_starts = false;
        if (!std::all_of(panels.begin(), panels.end(), is_divisible))
          fail<NumericalError>(
              {"the background cannot be integrated: a factor rises too steeply for double precision"});
        coarse.flip();
      }
      if (panels.size() > most) {
        fail<NumericalError>({"the background cannot be integrated in ", most,
                              " pieces: it changes too fast, or its cumulative is not the integral of its rate"});
      }
      split(panels, coarse);
    }
  }

 private:
  static constexpr std::size_t least_panels = 16;
  /// Without closed forms, only the nodes can find a peak. These find one a ten-thousandth of the time wide.
  static constexpr std::size_t least_unchecked = 512;
  /// Enough for a daily cycle over a century, in about 50 MB.
  static constexpr std::size_t most_panels = std::size_t{1} << 18;

  /// The first panel of a window is cut nearer its start, where rates that stand in for a missing history fall fastest.
  void split(List<Panel>& panels, const std::vector<bool>& which) const {
    List<Panel> finer;
    for (std::size_t p = 0; p < panels.size(); ++p) {
      Panel& panel = panels[p];
      const double cut =
          panel.from + (panel.to - panel.from) / (panel.from == segments_[panel.segment].start_time ? 4 : 2);
      if (which[p]) finer.push_back({panel.segment, panel.from, cut});
      finer.push_back(which[p] ? Panel{panel.segment, cut, panel.to} : std::move(panel));
    }
    panels = std::move(finer);
  }

  /// Looks for a missing peak where it is likeliest, at the start of a window, by cutting only the first panels.
  /// Halving every panel would take exponentially more of them. Returns false, and changes nothing, if no peak shows
  /// there.
  bool refine_starts(List<Panel>& panels) const {
    constexpr int most_cuts = 40;
    List<Panel> finer = panels;
    for (int cut = 0; cut < most_cuts; ++cut) {
      std::vector<bool> first;
      for (const Panel& panel : finer)
        first.push_back(panel.from == segments_[panel.segment].start_time && is_divisible(panel));
      if (std::find(first.begin(), first.end(), true) == first.end()) break;
      split(finer, first);
      evaluate(finer);
      for (std::size_t k = 0; k < exact_.size(); ++k) {
        if (!exact_[k] || !(std::abs(total_of(finer, k) - total_of(panels, k)) > tolerance * std::abs(*exact_[k])))
          continue;
        panels = std::move(finer);
        return true;
      }
    }
    return false;
  }

  /// The integral of rate `k` over the panels.
  static double total_of(const List<Panel>& panels, std::size_t k) {
    double total = 0;
    for (const Panel& panel : panels) total += panel.integrals[k];
    return total;
  }

  void evaluate(List<Panel>& panels) const {
    List<Panel> fresh;
    std::copy_if(panels.begin(), panels.end(), std::back_inserter(fresh),
                 [](const Panel& panel) { return panel.integrals.empty(); });
    const std::vector<Vector> rates = rates_(nodes_of(fresh, segments_));
    std::size_t first = 0;
    for (Panel& panel : panels) {
      if (!panel.integrals.empty()) continue;
      panel.product.fill(1);
      for (const Vector& rate : rates) {
        panel.integrals.push_back(dot(KronrodRule(panel.from, panel.to).weight, std::span(rate).subspan(first)));
        for (std::size_t n = 0; n < KronrodRule::size; ++n) panel.product[n] *= rate[first + n];
      }
      first += KronrodRule::size;
    }
  }

  /// In a narrower panel, the rounding of the nodes would pass for an error.
  static bool is_divisible(const Panel& panel) {
    return panel.to - panel.from > 1e-10 * std::max(std::abs(panel.from), std::abs(panel.to));
  }

  /// The rule's own estimate is blind to a wave that is odd about the middle, so the first moment is tested too.
  static bool is_coarse(const Panel& panel, double total, double duration) {
    const KronrodRule rule(-1, 1);
    double odd = 0;
    for (std::size_t n = 0; n < KronrodRule::size; ++n) odd += rule.excess[n] * rule.node[n] * panel.product[n];
    const double sum = std::abs(dot(rule.weight, panel.product));
    // Next to a pole the error never falls in proportion, but the panel's whole mass does become negligible.
    const bool negligible =
        sum * (panel.to - panel.from) < 1e-3 * tolerance * std::abs(total) && sum * duration > std::abs(total);
    return is_divisible(panel) && !negligible &&
           std::abs(dot(rule.excess, panel.product)) + std::abs(odd) > tolerance * (sum + std::abs(total) / duration);
  }

  [[nodiscard]] bool matches_closed_forms(const List<Panel>& panels) const {
    for (std::size_t k = 0; k < exact_.size(); ++k) {
      if (exact_[k] && std::abs(total_of(panels, k) - *exact_[k]) > 10 * tolerance * std::abs(*exact_[k])) return false;
    }
    return true;
  }

  std::span<const Segment> segments_;
  Rates rates_;
  std::vector<std::optional<double>> exact_;
  Vector cuts_;
};

}  // namespace hawkes::detail
