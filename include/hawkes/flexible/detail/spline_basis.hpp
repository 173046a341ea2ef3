// Quadratic B-splines over lags or distances. They can make a delayed bump, which exponentials cannot, and each is a
// polynomial in the lag itself, which keeps sums in time alone linear.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <numbers>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/kernels/detail/distribution.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/process/detail/choices.hpp"

namespace hawkes::detail {

/// Function k lies on knots k to k + 3, and the first is also 1 up to knot 1, so no mixture can be narrower than that.
/// They add up to 1 but for the last two pieces, where they fade out. Nothing lies at or below knot 0.
class SplineBasis {
 public:
  /// In x from 0 to 1 across a piece.
  using Quadratic = std::array<double, 3>;

  struct Piece {
    double from;
    double width;
    double per_width;
    std::size_t first;  ///< The three functions from this one on are all that are not 0 here.
    std::array<Quadratic, 3> functions;
  };

  /// At least seven knots, which rise from 0 or above. If `planar`, masses are over the plane.
  SplineBasis(Vector knots, bool planar) : knots_(std::move(knots)), planar_(planar), masses_(knots_.size() - 3) {
    for (std::size_t m = 0; m + 1 < knots_.size(); ++m) {
      const Piece& piece = pieces_.emplace_back(make_piece(m));
      for (std::size_t n = 0; n < 3; ++n) masses_[piece.first + n] += integral(piece, piece.functions[n], 1);
    }
    for (std::uint64_t step = step_of(knots_[1]), m = 0; step <= step_of(top()); ++step) {
      while (m + 1 < pieces_.size() && knots_[m + 1] <= std::bit_cast<double>(step << step_bits)) ++m;
      guesses_.push_back(static_cast<std::uint8_t>(m));
    }
    guesses_[0] = 0;  // it serves all that is less, too
  }

  [[nodiscard]] std::size_t size() const { return masses_.size(); }
  [[nodiscard]] bool planar() const { return planar_; }
  [[nodiscard]] const Vector& knots() const { return knots_; }
  [[nodiscard]] double top() const { return knots_.back(); }
  [[nodiscard]] const List<Piece>& pieces() const { return pieces_; }
  [[nodiscard]] const Vector& masses() const { return masses_; }
  /// Where a mixture is nearest to the coefficient of function k.
  [[nodiscard]] double centre(std::size_t k) const { return (knots_[k + 1] + knots_[k + 2]) / 2; }

  /// For an argument from 0 to the top.
  [[nodiscard]] const Piece& piece_at(double argument) const {
    std::size_t m = guesses_[std::max(step_of(argument), step_of(knots_[1])) - step_of(knots_[1])];
    while (m + 1 < pieces_.size() && knots_[m + 1] <= argument) ++m;
    return pieces_[m];
  }

  static double value(const Quadratic& q, double x) { return std::max(0.0, q[0] + x * (q[1] + x * q[2])); }

  /// Of a quadratic, from the start of a piece to x.
  [[nodiscard]] double integral(const Piece& piece, const Quadratic& q, double x) const {
    const double plain = x * (q[0] + x * (q[1] / 2 + x * q[2] / 3));
    if (!planar_) return piece.width * plain;
    const double moment = x * x * (q[0] / 2 + x * (q[1] / 3 + x * q[2] / 4));
    return 2 * std::numbers::pi * piece.width * (piece.from * plain + piece.width * moment);
  }

  /// Adds `sign` times each function's share of its mass up to an argument.
  void add_shares(double argument, double sign, double* shares) const {
    if (!(argument > knots_[0])) return;
    const auto last = static_cast<std::size_t>(&piece_at(std::min(argument, top())) - pieces_.data());
    for (std::size_t k = 0; k < pieces_[last].first; ++k) shares[k] += sign;
    for (std::size_t m = pieces_[last].first; m <= last; ++m) {
      const Piece& piece = pieces_[m];
      for (std::size_t k = pieces_[last].first; k < piece.first + 3; ++k)
        shares[k] +=
            sign / masses_[k] *
            integral(piece, piece.functions[k - piece.first], std::min(1.0, (argument - piece.from) * piece.per_width));
    }
  }

 private:
  /// The search for a piece starts from a table with 64 entries for each doubling.
  static constexpr int step_bits = 46;

  static std::uint64_t step_of(double argument) { return std::bit_cast<std::uint64_t>(argument) >> step_bits; }

  [[nodiscard]] Piece make_piece(std::size_t m) const {
    const double width = knots_[m + 1] - knots_[m];
    // Knots beyond either end only shape functions that are merged or dropped.
    const double falling = width / (knots_[m + 1] - knots_[m - (m > 0 ? 1 : 0)]);
    const double rising = width / (knots_[std::min(m + 2, knots_.size() - 1)] - knots_[m]);
    const std::array<Quadratic, 3> all{
        {{falling, -2 * falling, falling}, {1 - falling, 2 * falling, -falling - rising}, {0, 0, rising}}};
    Piece piece{knots_[m], width, 1 / width, std::min(std::max<std::size_t>(m, 2) - 2, size() - 3), {}};
    for (std::size_t n = 0; n < 3; ++n) {
      const std::size_t k = std::max<std::size_t>(m + n, 2) - 2;
      for (std::size_t p = 0; p < 3 && k < size(); ++p) piece.functions[k - piece.first][p] += all[n][p];
    }
    return piece;
  }

  Vector knots_;
  bool planar_;
  Vector masses_;
  List<Piece> pieces_;
  std::vector<std::uint8_t> guesses_;
};

/// A mixture of a basis, as a density of the lag or over the plane.
class SplineMixture {
 public:
  /// The shares need not add up to 1.
  SplineMixture(std::shared_ptr<const SplineBasis> basis, Values shares) : basis_(std::move(basis)) {
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (const SplineBasis::Piece& piece : basis_->pieces()) {
      SplineBasis::Quadratic& sum = curve_.emplace_back();
      double& peak = peaks_.emplace_back();
      for (std::size_t n = 0; n < 3; ++n) {
        const double height = shares[piece.first + n] / total / basis_->masses()[piece.first + n];
        for (std::size_t p = 0; p < 3; ++p) sum[p] += height * piece.functions[n][p];
      }
      const double crest = sum[2] < 0 ? std::clamp(-sum[1] / (2 * sum[2]), 0.0, 1.0) : 0;
      peak = std::max({sum[0], SplineBasis::value(sum, crest), SplineBasis::value(sum, 1)});
      masses_.add(basis_->integral(piece, sum, 1));
    }
  }

  /// It is continuous at a distance of 0.
  [[nodiscard]] double density(double argument) const {
    if (!(argument >= basis_->knots()[0] && argument < basis_->top())) return 0;
    const auto [m, x] = locate(argument);
    return SplineBasis::value(curve_[m], x);
  }

  [[nodiscard]] double cdf(double argument) const {
    if (!(argument > basis_->knots()[0] && argument < basis_->top())) return argument >= basis_->top() ? 1 : 0;
    const auto [m, x] = locate(argument);
    return std::min(1.0, (m > 0 ? masses_.total_to(m - 1) : 0) + basis_->integral(basis_->pieces()[m], curve_[m], x));
  }

  [[nodiscard]] double peak_from(double argument) const {
    if (argument >= basis_->top()) return 0;
    return ranges::max(std::span(peaks_).subspan(locate(std::max(argument, 0.0)).first));
  }

  /// By rejection within a piece, which keeps a sixth of its trials or more.
  double draw(Random& random) const {
    const std::size_t m = masses_.draw(random);
    const SplineBasis::Piece& piece = basis_->pieces()[m];
    for (;;) {
      const double x = random.uniform();
      const double at = piece.from + x * piece.width;
      const double ring = basis_->planar() ? at / (piece.from + piece.width) : 1;
      if (random.uniform() * peaks_[m] <= ring * SplineBasis::value(curve_[m], x)) return at;
    }
  }

 private:
  [[nodiscard]] std::pair<std::size_t, double> locate(double argument) const {
    const SplineBasis::Piece& piece = basis_->piece_at(argument);
    return {static_cast<std::size_t>(&piece - basis_->pieces().data()), (argument - piece.from) * piece.per_width};
  }

  std::shared_ptr<const SplineBasis> basis_;
  List<SplineBasis::Quadratic> curve_;
  Vector peaks_;
  WeightedChoice masses_;
};

inline Distribution spline_distribution(const std::shared_ptr<const SplineBasis>& basis, Values shares) {
  const auto own = std::make_shared<const SplineMixture>(basis, shares);
  const bool planar = basis->planar();
  const auto plain = [planar](double argument) { return planar ? std::sqrt(argument) : argument; };
  const auto argument_of = [planar](double at) { return planar ? at * at : at; };
  return {[=](double argument) { return own->cdf(plain(argument)); },
          [=](double argument) { return std::log(own->density(plain(argument))); },
          [=](double argument) { return std::log(own->peak_from(plain(argument))); },
          [=](Random& random) { return argument_of(own->draw(random)); },
          planar,
          {std::max(basis->knots()[0], basis->knots()[1] / (planar ? 4 : 16)), basis->top()}};
}

}  // namespace hawkes::detail
