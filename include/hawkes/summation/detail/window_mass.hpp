// The integral of a sum of kernels over the window, from their distribution function.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/core/detail/executor.hpp"
#include "hawkes/numeric/detail/buffer.hpp"
#include "hawkes/numeric/detail/compensated_sum.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/summation/detail/pair_kernel.hpp"

namespace hawkes::detail {

/// Σ_j weight_j · (G(end - t_j) - G(start - t_j)), with its derivatives. G is 0 at negative lags, or odd if the kernel
/// is mirrored. O(N), and less where G has reached 1.
class WindowMass {
 public:
  /// `tilts` are the logarithms of further weights, or empty.
  WindowMass(const PairKernel& kernel, const Points& points, Values values, int order, const Executor& executor,
             Values tilts = {})
      : kernel_(kernel),
        tilts_(tilts),
        points_(points),
        executor_(executor),
        own_{kernel.time.size, order},
        layout_{kernel.size(), order},
        productivity_(kernel.productivity_at(values)),
        cdf_(kernel.time.cdf(values.first(kernel.time.size), order, executor.instructions)) {}

  std::vector<double> total() {
    const double saturation =
        kernel_.productivity || kernel_.weighted || !tilts_.empty() ? infinity : find_saturation();
    for (const Segment& segment : points_.segments) {
      add_pieces(segment.begin, segment.end, segment.end_time, true, 1, saturation);
      add_pieces(segment.begin, segment.scored, segment.start_time, true, -1, saturation);
      if (kernel_.sides != Sides::earlier)
        add_pieces(segment.scored, segment.end, segment.start_time, false, 1, saturation);
    }
    constexpr std::size_t grain = 16;
    const std::size_t components = layout_.components();
    std::vector<double> partial((pieces_.size() + grain - 1) / grain * components);
    executor_.for_ranges(pieces_.size(), grain, [&](std::size_t begin, std::size_t end) {
      Buffer work((2 + own_.components()) * chunk);
      for (std::size_t k = begin; k < end; ++k) add_piece(pieces_[k], work, &partial[begin / grain * components]);
    });
    std::vector<double> result(components);
    for (std::size_t c = 0; c < components; ++c) {
      CompensatedSum sum;
      sum += c == 0 ? saturated_ : 0;
      for (std::size_t k = c; k < partial.size(); k += components) sum += partial[k];
      result[c] = sum.value();
    }
    return result;
  }

 private:
  static constexpr std::size_t chunk = 256;

  /// Events whose lag is their distance from one end of the window.
  struct Piece {
    std::size_t begin;
    std::size_t end;
    double edge;
    double sign;
  };

  /// A lag from which G is 1 to the last bit; infinite if the data has none.
  [[nodiscard]] double find_saturation() const {
    constexpr std::size_t count = 32;
    Buffer work((1 + own_.components()) * count);
    for (std::size_t k = 0; k < count; ++k)
      work[k] = std::ldexp(std::max(points_.longest_lag, 1e-100), -static_cast<int>(k));
    cdf_(work.data(), count, &work[count], count);
    double saturation = infinity;
    for (std::size_t k = 0; k < count && work[count + k] == 1; ++k) saturation = work[k];
    return saturation;
  }

  /// For events all on one side of `edge`. Those at the edge itself add nothing.
  void add_pieces(std::size_t begin, std::size_t end, double edge, bool before, double sign, double saturation) {
    const std::size_t first =
        before ? points_.first_from(begin, end, edge - saturation) : points_.first_after(begin, end, edge);
    const std::size_t last =
        before ? points_.first_from(first, end, edge) : points_.first_after(first, end, edge + saturation);
    saturated_ += sign * static_cast<double>(before ? first - begin : end - last);
    for (std::size_t i = first; i < last; i += chunk) pieces_.push_back({i, std::min(last, i + chunk), edge, sign});
  }

  /// Each distinct time once, with its events as its weight. Returns how many there are.
  std::size_t distinct_lags(const Piece& piece, double* lags, double* weights) const {
    std::size_t count = 0;
    for (std::size_t i = piece.begin; i < piece.end; ++count) {
      const std::size_t next = points_.first_after(i, piece.end, points_.t[i]);
      lags[count] = std::abs(piece.edge - points_.t[i]);
      weights[count] = piece.sign * static_cast<double>(next - std::exchange(i, next));
    }
    std::fill(lags + count, lags + padded(count), lags[count - 1]);
    std::fill(weights + count, weights + padded(count), 0.0);
    return count;
  }

  void add_piece(const Piece& piece, Buffer& work, double* totals) const {
    double* const lags = work.data();
    double* const weights = lags + chunk;
    double* const cdf = weights + chunk;
    const double* const marks = kernel_.marked() ? &points_.mark[piece.begin] : nullptr;
    const double* const middle = &points_.t[(piece.begin + piece.end) / 2];
    const bool tied = marks == nullptr && tilts_.empty() && piece.end - piece.begin == chunk &&
                      (middle[-8] == middle[-1] || middle[0] == middle[7]);
    const std::size_t count = tied ? distinct_lags(piece, lags, weights) : piece.end - piece.begin;
    for (std::size_t i = 0; i < padded(count) && !tied; ++i) {
      lags[i] = std::abs(piece.edge - points_.t[piece.begin + std::min(i, count - 1)]);
      weights[i] = i >= count ? 0 : marks != nullptr ? piece.sign * std::exp(productivity_ * marks[i]) : piece.sign;
    }
    for (std::size_t i = 0; i < count && !tilts_.empty(); ++i) weights[i] *= std::exp(tilts_[piece.begin + i]);
    cdf_(lags, padded(count), cdf, chunk);
    // Where G is 1 its derivatives are 0, though a formula may overflow on the way to that.
    const auto dot = [&](std::size_t component) {
      double sum = 0;
      vectorised(executor_.instructions, [&]<std::size_t W>() HAWKES_LOOP {
        using P = WidePack<W>;
        P total(0.0);
        for (std::size_t i = 0; i < count; i += P::size) {
          const P term = P::load(weights + i) * P::load(cdf + component * chunk + i);
          total += component == 0 ? term : if_less(P::load(cdf + i), 1.0, term, 0.0);
        }
        sum = total.sum();
      });
      return sum;
    };
    totals[0] += dot(0);
    if (own_.order == 0) return;
    for (std::size_t k = 0; k < own_.size; ++k) {
      totals[JetLayout::first(k)] += dot(JetLayout::first(k));
      for (std::size_t l = 0; l <= k && own_.order >= 2; ++l) totals[layout_.second(k, l)] += dot(own_.second(k, l));
    }
    if (!kernel_.productivity) return;
    const std::size_t productivity = own_.size + kernel_.space.size;
    for (std::size_t i = 0; i < count; ++i) weights[i] *= marks[i];
    totals[JetLayout::first(productivity)] += dot(0);
    if (own_.order < 2) return;
    for (std::size_t k = 0; k < own_.size; ++k) totals[layout_.second(productivity, k)] += dot(JetLayout::first(k));
    for (std::size_t i = 0; i < count; ++i) weights[i] *= marks[i];
    totals[layout_.second(productivity, productivity)] += dot(0);
  }

  const PairKernel& kernel_;
  Values tilts_;
  const Points& points_;
  Executor executor_;
  JetLayout own_;
  JetLayout layout_;
  double productivity_;
  Stage cdf_;
  List<Piece> pieces_;
  double saturated_ = 0;
};

}  // namespace hawkes::detail
