// Where the events show excitation, on a coarse basis over all that the data allow.
//
// Slow or wide functions look like the background, so each has a large error, and a curve that had them all would
// collect much false mass. Here they enter one at a time, and only on clear evidence.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/flexible/detail/basis_mass.hpp"
#include "hawkes/flexible/detail/basis_sums.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/matrix_product.hpp"
#include "hawkes/numeric/detail/trust_region.hpp"

namespace hawkes::detail {

/// Non-negative maximum likelihood, by forward selection with a score test.
class Pilot {
 public:
  /// `background` has its rate at each of the `sample`, over its integral.
  Pilot(const Catalogue& events, const std::vector<Index>& sample, const Vector& background, const Knots& knots,
        const Executor& executor)
      : bases(knots),
        executor_(executor),
        rows_(sample.size()),
        width_(bases.columns() + lanes),
        table_(rows_ * width_) {
    const Points targets = targets_among(events, sample);
    BasisSums sums(events, targets, bases, {}, {{0, Summation::automatic, executor}, 0, bases.both()});
    const auto none = sums.prepare({}, 0, 0);
    exposures_ = BasisMass(bases, sums.weights, events, nullptr, executor.instructions).at({}, 0);
    Vector scales;
    for (std::size_t c = 0; c < bases.columns(); ++c)
      scales.push_back(exposures_[c] > 0 ? 1 / (bases.mass(c) * exposures_[c]) : 0);
    executor.for_ranges(rows_, bases.both() ? 256 : 2048, [&](std::size_t begin, std::size_t end) {
      BasisSums::View view;
      sums.fetch(none, begin, end, view);
      const double* next = view.made.doubles.data();
      for (std::size_t i = begin; i < end; ++i) {
        double* const row = &table_[i * width_];
        std::fill_n(row, width_, 0.0);
        row[bases.columns()] = 1;
        for (std::uint64_t mask = view.made.masks[i - begin]; mask != 0; mask &= mask - 1) {
          for (std::size_t c = BasisRows::first_column(mask), n = 0; n < lanes; ++n, ++c)
            row[c] = std::min(*next++ * scales[c] / background[i], 1e50);
        }
      }
    });
    select();
    shares.resize(bases.columns());
    for (std::size_t a = 1; a < active_.size(); ++a) {
      ratio += shares[active_[a]] = weights_[a] * static_cast<double>(events.scored) / exposures_[active_[a]];
      triggered += weights_[a];
    }
  }

  const Bases bases;
  Vector shares;  ///< Of each column in the branching ratio, not normalised. All are 0 if no function gains anything.
  double ratio = 0;
  double triggered = 0;  ///< The share of the events.

  /// The shares by lag, or by distance.
  [[nodiscard]] Vector marginal(bool in_space) const {
    Vector totals(in_space ? bases.outer_size() : bases.inner().size());
    for (std::size_t c = 0; c < shares.size(); ++c)
      totals[in_space ? c / bases.inner().size() : c % totals.size()] += shares[c];
    return totals;
  }

 private:
  /// In standard errors. Chance passes it once in 4,000 columns, and a kept function must stay above the second.
  static constexpr double clear = 3.5;
  static constexpr double needed = 2;
  static constexpr std::size_t most_functions = 47;
  static constexpr std::size_t block = 512;

  /// Adds up what `add(begin, end, totals)` gives for blocks of rows.
  Vector total(std::size_t size, const Function<void(std::size_t, std::size_t, double*)>& add) const {
    constexpr std::size_t grain = 4 * block;
    std::vector<Vector> partial((rows_ + grain - 1) / grain, Vector(size));
    executor_.for_ranges(rows_, grain, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; i += block) add(i, std::min(end, i + block), partial[begin / grain].data());
    });
    Vector sum(size);
    for (const Vector& part : partial) sum = plus(std::move(sum), 1, part);
    return sum;
  }

  /// Of the mixture, less the number of events times the weights, which then add up to 1 at the maximum.
  [[nodiscard]] Expansion expand(const Vector& weights) const {
    const std::size_t size = active_.size();
    const std::size_t wide = padded(size);
    const Vector sums = total(1 + wide + size * wide, [&](std::size_t begin, std::size_t end, double* totals) {
      Vector scaled((end - begin) * wide);
      for (std::size_t i = begin; i < end; ++i) {
        double* const row = &scaled[(i - begin) * wide];
        double rate = 0;
        for (std::size_t a = 0; a < size; ++a) rate += weights[a] * (row[a] = chosen_[a][i]);
        totals[0] += std::log(rate);
        const double inverse = 1 / rate;
        for (std::size_t a = 0; a < size; ++a) totals[1 + a] += row[a] *= inverse;
      }
      add_product(executor_.instructions, {size, end - begin, wide}, {scaled.data(), 1, wide}, scaled.data(),
                  totals + 1 + wide);
    });
    const auto count = static_cast<double>(rows_);
    Expansion result{weights, sums[0] - count * std::accumulate(weights.begin(), weights.end(), 0.0), {}, Square(size)};
    for (std::size_t a = 0; a < size; ++a) {
      result.gradient.push_back(sums[1 + a] - count);
      std::copy_n(&sums[1 + wide + a * wide], size, &result.curvature(a, 0));
      result.curvature(a, a) *= 1 + 1e-10;
    }
    return result;
  }

  void drop(std::size_t a) {
    const auto at = static_cast<std::ptrdiff_t>(a);
    active_.erase(active_.begin() + at), weights_.erase(weights_.begin() + at), chosen_.erase(chosen_.begin() + at);
  }

  /// Newton's method, which drops a function whose weight reaches 0. Returns the factor of the information.
  std::optional<Cholesky> refit() {
    Expansion best = expand(weights_);
    for (int turn = 0;; ++turn) {
      std::optional<Cholesky> factor = Cholesky::of(best.curvature);
      if (!factor) return factor;
      const Vector step = factor->solve(best.gradient);
      if (dot(step, best.gradient) < 0.2 || turn == 30) return factor;
      double length = 1;
      std::size_t stopper = 0;
      for (std::size_t a = 0; a < step.size(); ++a) {
        const double room = (a == 0 ? 0.9 : 1) * weights_[a];  // the background stays
        if (room + length * step[a] < 0) length = -room / step[a], stopper = a;
      }
      Expansion trial = expand(plus(weights_, length, step));
      for (int halved = 0; !(trial.value >= best.value - noise_in(best.value)); ++halved, stopper = 0) {
        if (halved == 20) return factor;
        trial = expand(plus(weights_, length /= 2, step));
      }
      weights_ = trial.at;
      if (stopper > 0) drop(stopper);
      best = stopper > 0 ? expand(weights_) : std::move(trial);
    }
  }

  /// A function that spans much of the window and the region sees only a few independent waves of noise, so its score
  /// is nearer chi-squared than normal. This is the factor by which that raises the level of a rare score.
  [[nodiscard]] double skew_of(std::size_t column) const {
    const auto span = [](const SplineBasis& basis, std::size_t k) { return basis.knots()[k + 3] / basis.top(); };
    const std::size_t size = bases.inner().size();
    return 1 + 1.5 * std::sqrt(span(bases.inner(), column % size)) *
                   (bases.both() ? span(*bases.distances, column / size) : 1);
  }

  [[nodiscard]] double rate_at(std::size_t i) const {
    double rate = 0;
    for (std::size_t a = 0; a < active_.size(); ++a) rate += weights_[a] * chosen_[a][i];
    return rate;
  }

  /// The column with the highest score, allowing for what those already in could do in its place, and that score.
  [[nodiscard]] std::pair<std::size_t, double> best_column(const Cholesky& factor,
                                                           const std::vector<bool>& tried) const {
    const std::size_t size = active_.size();
    // For each column: its products with the active ones, its square, and its sum, all over the rates.
    const Vector sums = total((size + 2) * width_, [&](std::size_t begin, std::size_t end, double* totals) {
      Vector left((end - begin) * size);
      for (std::size_t i = begin; i < end; ++i) {
        const double inverse = 1 / rate_at(i);
        for (std::size_t a = 0; a < size; ++a) left[(i - begin) * size + a] = chosen_[a][i] * inverse * inverse;
        vectorised(executor_.instructions, [=, row = &table_[i * width_], width = width_]<std::size_t W>() HAWKES_LOOP {
          for (std::size_t c = 0; c < width; c += W) {
            const Pack<W> scaled = Pack<W>::load(row + c) * inverse;
            (scaled * scaled).add_to(totals + size * width + c);
            scaled.add_to(totals + (size + 1) * width + c);
          }
        });
      }
      add_product(executor_.instructions, {size, end - begin, width_}, {left.data(), 1, size}, &table_[begin * width_],
                  totals);
    });
    const auto slope = [&](std::size_t c) { return sums[(size + 1) * width_ + c] - static_cast<double>(rows_); };
    Vector slopes;
    for (const std::size_t c : active_) slopes.push_back(slope(c));
    slopes = factor.whiten(slopes);
    std::pair<std::size_t, double> best{0, 0};
    for (std::size_t c = 0; c < bases.columns(); ++c) {
      Vector shared(size);
      for (std::size_t a = 0; a < size; ++a) shared[a] = sums[a * width_ + c];
      shared = factor.whiten(std::move(shared));
      const double information = sums[size * width_ + c] - dot(shared, shared);
      if (tried[c] || !(information > 1e-9 * sums[size * width_ + c])) continue;
      if (const double score = (slope(c) - dot(shared, slopes)) / std::sqrt(information) / skew_of(c);
          score > best.second)
        best = {c, score};
    }
    return best;
  }

  /// Newton's method would only double a small weight at each step, so it starts from a few steps of EM.
  void admit(std::size_t column) {
    Vector own(rows_);
    Vector rates(rows_);
    for (std::size_t i = 0; i < rows_; ++i) own[i] = table_[i * width_ + column], rates[i] = rate_at(i);
    double share = 0.02;
    for (int step = 0; step < 3; ++step) {
      double count = 0;
      for (std::size_t i = 0; i < rows_; ++i) count += share * own[i] / (share * own[i] + (1 - share) * rates[i]);
      share = std::min(0.9, count / static_cast<double>(rows_));
    }
    weights_ = plus(Vector(weights_.size()), 1 - share, weights_);
    weights_.push_back(share), active_.push_back(column), chosen_.push_back(std::move(own));
  }

  /// The first function enters on any evidence, so that there is a range.
  void select() {
    std::vector<bool> tried(bases.columns());
    std::optional<Cholesky> factor = refit();
    for (std::size_t round = 0; factor && round < most_functions; ++round) {
      const auto [column, score] = best_column(*factor, tried);
      if (!(score > (active_.size() > 1 ? clear : 0))) break;
      tried[column] = true;
      admit(column);
      factor = refit();
    }
    for (; factor && active_.size() > 2; factor = refit()) {
      const Square covariance = factor->inverse();
      const auto score = [&](std::size_t a) { return weights_[a] / std::sqrt(covariance(a, a)); };
      std::size_t weakest = 1;
      for (std::size_t a = 2; a < active_.size(); ++a) weakest = score(a) < score(weakest) ? a : weakest;
      if (score(weakest) >= needed) break;
      drop(weakest);
    }
  }

  Executor executor_;
  std::size_t rows_;
  std::size_t width_;
  Buffer table_;  ///< Each column's density over the background's, and then the background's own.
  Vector exposures_;
  std::vector<std::size_t> active_{bases.columns()};
  Vector weights_{1};
  std::vector<Vector> chosen_{Vector(rows_, 1)};  ///< The active columns.
};

}  // namespace hawkes::detail
