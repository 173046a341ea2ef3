// A model's cycles, trend and periods. Their product is exp(offset(t) + Σ coefficient · basis(t)), so they are one
// factor.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/backgrounds/detail/setting.hpp"
#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/quadrature.hpp"

namespace hawkes::detail {

class Calendar {
 public:
  /// `span` is that of the trend. Without one, only the parameters may be asked for.
  Calendar(const Setting& setting, const Window& span)
      : cycles_(setting.cycles),
        pieces_(setting.trend ? setting.trend->pieces : 0),
        first_knot_(span.start.value_or(0)),
        spacing_((span.end.value_or(1) - first_knot_) / static_cast<double>(std::max<std::size_t>(1, pieces_))) {
    for (std::size_t c = 0; c < cycles_.size(); ++c) add_cycle(cycles_[c], c > 0 ? concat({"cycle", c + 1}) : "cycle");
    first_trend_ = parameters.size();
    if (setting.trend) add_trend(span);
    first_regressor = parameters.size();
    if (setting.periods) add_periods(*setting.periods);
  }

  std::vector<Parameter> parameters;  ///< Those of the cycles, of the trend, and of the periods.
  std::size_t first_regressor = 0;
  Columns regressors;  ///< By period.
  Vector offsets;

  [[nodiscard]] const std::vector<Cycle>& cycles() const { return cycles_; }
  [[nodiscard]] bool has_trend() const { return pieces_ > 0; }
  [[nodiscard]] bool is_stepwise() const { return first_regressor == 0; }

  /// Writes the basis, and returns the offset. A time outside the periods takes the nearest.
  double basis(double t, double* out) const {
    for (const Cycle& cycle : cycles_) {
      const double turns = (t - cycle.origin) / cycle.period;
      const double angle = 2 * std::numbers::pi * (turns - std::floor(turns));
      const double sine = *out++ = std::sin(angle);
      const double cosine = *out++ = std::cos(angle);
      for (std::size_t k = 1; k < cycle.harmonics; ++k, out += 2) {
        out[0] = out[-2] * cosine + out[-1] * sine;
        out[1] = out[-1] * cosine - out[-2] * sine;
      }
    }
    if (pieces_ > 0) spline(t, std::exchange(out, out + pieces_));
    if (edges_.empty()) return 0;
    const auto period =
        static_cast<std::size_t>(std::upper_bound(edges_.begin() + 1, edges_.end() - 1, t) - edges_.begin() - 1);
    for (const Vector& column : regressors) *out++ = column[period];
    return offsets[period];
  }

  /// Where it jumps or bends, in order.
  [[nodiscard]] Vector cuts() const {
    Vector all = edges_;
    for (std::size_t k = 0; k <= pieces_ && pieces_ > 0; ++k)
      all.push_back(first_knot_ + static_cast<double>(k) * spacing_);
    return sorted(all);
  }

  /// A time after which it repeats, or 0.
  [[nodiscard]] double repeat() const {
    double longest = 0;
    for (const Cycle& cycle : cycles_) longest = std::max(longest, cycle.period);
    const auto divides = [&](const Cycle& cycle) {
      return std::abs(std::remainder(longest / cycle.period, 1)) < 1e-14;
    };
    return pieces_ == 0 && edges_.empty() && std::all_of(cycles_.begin(), cycles_.end(), divides) ? longest : 0;
  }

  /// Throws InvalidInput unless the periods, if there are any, cover this time.
  void require_cover(double from, double to) const {
    if (edges_.empty()) return;
    const double slack = 1e-12 * (edges_.back() - edges_[0]);
    if (from < edges_[0] - slack || to > edges_.back() + slack)
      fail({"the periods run from ", axis_.format(edges_[0]), " to ", axis_.format(edges_.back()),
            ", which leaves a gap from ", axis_.format(from < edges_[0] - slack ? from : edges_.back()), " to ",
            axis_.format(from < edges_[0] - slack ? edges_[0] : to), "; give periods that cover it"});
  }

  /// A bound on the slope of its logarithm between the cuts.
  [[nodiscard]] double steepness(std::span<const double> own) const {
    double slope = trend_steepness(own);
    each_harmonic(own, [&](double amplitude, double frequency) { slope += amplitude * frequency; });
    return slope;
  }

  /// The widest of `longest` / √2^k over which the largest Gauss rule is right to 1e-10, between the cuts. Its error
  /// falls as ρ^-32 times the integrand's size on the ellipse ρ about the panel, for any ρ.
  [[nodiscard]] double panel_width(std::span<const double> own, double longest) const {
    const double slope = trend_steepness(own);
    for (double width = longest; width > 1e-9 * longest; width /= std::numbers::sqrt2) {
      for (const double rho : {2.3, 2.8, 3.6, 5.0, 8.0}) {
        double growth = slope * width * rho;
        each_harmonic(own, [&](double amplitude, double frequency) {
          growth += amplitude * (std::cosh(std::min(700.0, frequency * width * (rho - 1 / rho) / 4)) - 1);
        });
        if (growth - 2 * GaussRule::most * std::log(rho) < std::log(1e-10)) return width;
      }
    }
    fail<NumericalError>({"the background cannot be integrated: it changes too fast for a time of ", longest});
  }

  /// The rule that integrates the rate over one panel.
  [[nodiscard]] const GaussRule& panel_rule() const { return GaussRule::of(is_stepwise() ? 1 : GaussRule::most); }

  /// The edges of equal panels, none wider than `width`, from one time to a later one. Throws NumericalError if that
  /// takes more than `most` panels.
  [[nodiscard]] static Vector panel_edges(double from, double to, double width, double most) {
    const double count = std::ceil((to - from) / width);
    if (count > most)
      fail<NumericalError>({"the background cannot be integrated: its cycles need steps of ", format_number(width, 3),
                            " over a time of ", to - from});
    Vector edges;
    for (int k = 0; k < count; ++k) edges.push_back(from + (to - from) * k / count);
    edges.push_back(to);
    return edges;
  }

  /// The number of last pieces whose mean slope a trend goes on at.
  [[nodiscard]] std::size_t recent_pieces() const { return (pieces_ + 1) / 2; }

  /// The variance that the trend's logarithm gained in a unit of time about that slope, as a random walk would. A piece
  /// counts by its rate, since one with few events is hardly known.
  [[nodiscard]] double trend_walk(std::span<const double> own) const {
    const auto knot = [&](std::size_t k) { return k > 0 ? own[first_trend_ + k - 1] : 0; };
    const double slope = (knot(pieces_) - knot(pieces_ - recent_pieces())) / static_cast<double>(recent_pieces());
    Vector lows;
    for (std::size_t k = 0; k < pieces_; ++k) lows.push_back(std::min(knot(k), knot(k + 1)));
    const double top = *std::max_element(lows.begin(), lows.end());
    double squares = 0;
    double weights = 0;
    for (std::size_t k = 0; k < pieces_; ++k) {
      weights += std::exp(lows[k] - top);
      squares += std::exp(lows[k] - top) * std::pow(rise(own, k) - slope, 2);
    }
    return squares / weights / (1 - 1 / static_cast<double>(pieces_)) / spacing_;
  }

 private:
  void add(std::string name) { parameters.push_back({std::move(name), Unit::none, Domain::real, 0}); }

  void add_cycle(const Cycle& cycle, const std::string& unnamed) {
    require_between("the period of a cycle", cycle.period, 1 / largest_value, largest_value);
    require_between("the origin of a cycle", cycle.origin, -largest_value, largest_value);
    require_between("the number of harmonics in a cycle", static_cast<double>(cycle.harmonics), 1,
                    Cycle::most_harmonics);
    for (std::size_t k = 1; k <= cycle.harmonics; ++k) {
      for (const char* wave : {"_sine_", "_cosine_"})
        add(concat({cycle.label.empty() ? unnamed : cycle.label, wave, k}));
    }
  }

  void add_trend(const Window& span) {
    require_between("the number of pieces in a trend", static_cast<double>(pieces_), 2, Trend::most_pieces);
    if (span.start && span.end) check_interval(*span.start, *span.end);
    Square band(pieces_ - 1, 4);
    for (std::size_t k = 1; k < band.size; ++k) band(k, k - 1) = 1;
    const Cholesky factor = Cholesky::of(band).value();
    for (std::size_t knot = 1; knot <= pieces_; ++knot) {
      add(concat({"trend_", knot}));
      Vector differences(pieces_ - 1);
      for (std::size_t inner = 1; inner < pieces_; ++inner)
        differences[inner - 1] = inner == knot ? -2 : inner + 1 == knot || inner == knot + 1 ? 1 : 0;
      Vector& bend = bends_.emplace_back(factor.solve(differences));
      bend.insert(bend.begin(), 0);
      bend.push_back(0);
    }
  }

  void add_periods(const Periods& periods) {
    edges_ = periods.edges;
    for (std::size_t k = 0; k < edges_.size(); ++k) {
      require_between("the edge of a period", edges_[k], -largest_value, largest_value);
      if (k > 0 && !(edges_[k - 1] < edges_[k]))
        fail({"period ", k, " starts at ", edges_[k - 1], " and ends at ", edges_[k]});
    }
    offsets = periods.offsets.empty() ? Vector(edges_.size() - 1) : periods.offsets;
    check_covariate({"offset", offsets}, edges_.size() - 1, "periods");
    for (std::size_t k = 0; k < offsets.size(); ++k) check_offset(concat({"period ", k + 1}), offsets[k]);
    axis_ = periods.axis;
    Regressors terms(periods.covariates, offsets.size(), "periods", periods.terms);
    for (const std::string& name : terms.names) add(name);
    regressors = std::move(terms.columns);
  }

  /// The splines that are 1 at one knot and 0 at the others.
  void spline(double t, double* out) const {
    const auto count = static_cast<double>(pieces_);
    const double position = std::max(0.0, (t - first_knot_) / spacing_);
    std::fill_n(out, pieces_, 0.0);
    if (position >= count) {
      const double ahead = (position - count) / static_cast<double>(recent_pieces());
      out[pieces_ - 1] = 1 + ahead;
      out[pieces_ - 1 - recent_pieces()] = -ahead;
      return;
    }
    const auto piece = static_cast<std::size_t>(position);
    const double u = position - static_cast<double>(piece);
    const double v = 1 - u;
    for (std::size_t k = 0; k < pieces_; ++k)
      out[k] = (v * v * v - v) * bends_[k][piece] + (u * u * u - u) * bends_[k][piece + 1];
    if (piece > 0) out[piece - 1] += v;
    out[piece] += u;
  }

  [[nodiscard]] double rise(std::span<const double> own, std::size_t piece) const {
    return own[first_trend_ + piece] - (piece > 0 ? own[first_trend_ + piece - 1] : 0);
  }

  /// A natural spline is at most three times as steep as its steepest chord.
  [[nodiscard]] double trend_steepness(std::span<const double> own) const {
    double most = 0;
    for (std::size_t k = 0; k < pieces_; ++k) most = std::max(most, std::abs(rise(own, k)));
    return 3 * most / spacing_;
  }

  /// A wave that is nearly absent still counts, since derivatives hold it.
  template <std::invocable<double, double> Visit>
  void each_harmonic(std::span<const double> own, const Visit& visit) const {
    const double* pair = own.data();
    for (const Cycle& cycle : cycles_) {
      for (std::size_t k = 1; k <= cycle.harmonics; ++k, pair += 2)
        visit(std::max(0.02, std::hypot(pair[0], pair[1])),
              2 * std::numbers::pi * static_cast<double>(k) / cycle.period);
    }
  }

  std::vector<Cycle> cycles_;
  std::size_t pieces_;
  double first_knot_;
  double spacing_;
  std::size_t first_trend_ = 0;
  Columns bends_;  ///< For each spline, a sixth of its second derivative at each knot.
  Vector edges_;
  TimeAxis axis_;
};

}  // namespace hawkes::detail
