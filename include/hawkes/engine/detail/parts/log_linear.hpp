// A factor of the background that is the exponential of a linear form in its parameters.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/engine/detail/part.hpp"
#include "hawkes/numeric/detail/function.hpp"

namespace hawkes::detail {

/// The rows of a regression.
class Design {
 public:
  /// `fill(i, out)` writes row i and returns its offset.
  Design(std::size_t rows, std::size_t columns, const Executor& executor,
         const Function<double(std::size_t, double*)>& fill)
      : rows_(rows),
        executor_(executor),
        offsets_(padded(rows) + lanes, -infinity),
        columns_(columns, Vector(offsets_.size())) {
    executor.for_ranges(rows, grain, [&](std::size_t begin, std::size_t end) {
      Vector row(columns);
      for (std::size_t i = begin; i < end; ++i) {
        offsets_[i] = fill(i, row.data());
        for (std::size_t k = 0; k < columns; ++k) columns_[k][i] = row[k];
      }
    });
  }

  [[nodiscard]] const Columns& columns() const { return columns_; }

  /// The exponential of each row and, for an order above 0, its first derivatives.
  void evaluate(Values own, int order, JetArrays& out) const {
    out.reset({own.size(), std::min(order, 1)}, rows_);
    executor_.for_ranges(rows_, grain, [&](std::size_t begin, std::size_t end) {
      exponentiate(own, begin, end - begin, out[0] + begin);
      for (std::size_t k = 0; k < own.size() && order > 0; ++k)
        weighted_sum(out[0] + begin, &columns_[k][begin], 1, end - begin, executor_.instructions,
                     out[JetLayout::first(k)] + begin);
    });
  }

  /// The sum of those exponentials, with its derivatives up to the order.
  [[nodiscard]] Vector total(Values own, int order) const {
    const JetLayout layout{own.size(), order};
    std::vector<Vector> partial((rows_ + grain - 1) / grain, Vector(layout.components()));
    executor_.for_ranges(rows_, grain, [&](std::size_t first, std::size_t last) {
      Vector& sums = partial[first / grain];
      Buffer work(2 * Block::most);
      double* const slopes = &work[Block::most];
      for (std::size_t begin = first; begin < last; begin += Block::most) {
        const std::size_t count = std::min(Block::most, last - begin);
        sums[0] += exponentiate(own, begin, count, work.data());
        for (std::size_t k = 0; k < own.size() && order > 0; ++k) {
          sums[JetLayout::first(k)] +=
              weighted_sum(work.data(), &columns_[k][begin], 1, count, executor_.instructions, slopes);
          for (std::size_t l = 0; l <= k && order > 1; ++l)
            sums[layout.second(k, l)] += weighted_sum(slopes, &columns_[l][begin], 1, count, executor_.instructions);
        }
      }
    });
    Vector totals(layout.components());
    for (const Vector& sums : partial) totals = plus(std::move(totals), 1, sums);
    return totals;
  }

 private:
  static constexpr std::size_t grain = 16 * Block::most;

  /// Returns their sum. Rows past the end give 0.
  double exponentiate(Values own, std::size_t begin, std::size_t count, double* out) const {
    double total = 0;
    vectorised(executor_.instructions, [&]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      P sum(0.0);
      for (std::size_t i = 0; i < padded(count); i += P::size) {
        P form = P::load(&offsets_[begin + i]);
        for (std::size_t k = 0; k < own.size(); ++k) form += own[k] * P::load(&columns_[k][begin + i]);
        const P value = exp(form);
        value.store(out + i);
        sum += value;
      }
      total = sum.sum();
    });
    return total;
  }

  std::size_t rows_;
  Executor executor_;
  Vector offsets_;
  Columns columns_;
};

class LogLinearPart : public Part {
 public:
  /// The design has a row for each target.
  LogLinearPart(Design design, std::size_t targets, InstructionSet instructions)
      : Part(targets, instructions), design_(std::move(design)) {
    for (const Vector& column : design_.columns()) exponent.push_back(column.data());
  }

 private:
  SumReport compute(Values own, const Request& request, double /*floor*/, JetArrays& out) override {
    design_.evaluate(own, request.order, out);
    return {{{"formula", targets_}}, false};
  }

  Design design_;
};

}  // namespace hawkes::detail
