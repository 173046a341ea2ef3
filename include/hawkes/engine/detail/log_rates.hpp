// The sum of log λ over the scored events, and its derivatives.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <numbers>
#include <optional>
#include <span>
#include <utility>

#include "hawkes/engine/detail/stream_pass.hpp"
#include "hawkes/engine/detail/term_pass.hpp"
#include "hawkes/numeric/detail/compensated_sum.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// Takes the events a block at a time. The first pass adds up the terms, and the second gives each the weights 1 / λ.
class LogRates {
 public:
  struct Sum {
    double value;  ///< -infinity if some λ is 0.
    bool overflow;
  };

  LogRates(const Catalogue& catalogue, Executor executor) : executor_(std::move(executor)), size_(catalogue.size) {
    for (const Segment& segment : catalogue.segments) {
      for (std::size_t i = segment.scored; i < segment.end; i = blocks_.back().begin + blocks_.back().count) {
        const bool joins =
            !blocks_.empty() && blocks_.back().begin + blocks_.back().count == i && blocks_.back().count < Block::most;
        if (!joins) blocks_.push_back({i, 0});
        blocks_.back().count = std::min(segment.end - blocks_.back().begin, Block::most);
      }
    }
  }

  /// There are at least two terms. Derivatives up to the request's order are added to `out`.
  [[nodiscard]] Sum sum(std::span<const TermState> terms, const Request& request, const Slopes& out) const {
    if (const auto& last = terms.back().parts; !last.empty() && last[0]->report.held) return sum_held(terms);
    const Passes passes(terms, request, executor_.instructions);
    const std::size_t width = checks + passes.width;
    // Every task has its own totals, so a part with many parameters gets only one.
    const std::size_t grain = passes.sparse ? blocks_.size() + 1 : blocks_in_task;
    Vector partial((blocks_.size() + grain - 1) / grain * width);
    executor_.for_ranges(blocks_.size(), grain, [&](std::size_t begin, std::size_t end) {
      Buffer work((2 + TermPass::work_rows + passes.variables.size()) * Block::stride);
      const Streamed streamed{&work[work.size() - Block::stride], passes.stream ? passes.stream->work() : nullptr};
      std::fill_n(&work[Block::stride], Block::stride, 1.0);
      double* const totals = &partial[begin / grain * width];
      for (std::size_t b = begin; b < end; ++b) {
        if (passes.stream) {
          passes.stream->values(blocks_[b], streamed.work.get(), streamed.values);
          std::fill(streamed.values + blocks_[b].count, streamed.values + Block::stride, 0.0);
        }
        add_terms(terms, blocks_[b], request.order > 0, streamed.values, work.data(), totals);
        passes.add(blocks_[b], work.data(), streamed, totals + checks);
      }
    });
    Vector totals(width);
    for (std::size_t c = 0; c < width; ++c) {
      CompensatedSum total;
      for (std::size_t k = c; k < partial.size(); k += width) total += partial[k];
      totals[c] = total.value();
    }
    passes.finish(totals.data() + checks, out);
    return {totals[2] > 0 ? -infinity : totals[0], !(totals[1] < largest_intensity)};
  }

 private:
  static constexpr std::size_t blocks_in_task = 16;
  static constexpr std::size_t checks = 3;  ///< The totals of `add_logs`.

  /// A task's memory for the term that is a Stream, if there is one.
  struct Streamed {
    double* values;
    std::shared_ptr<void> work;
  };

  /// The second pass of every term, and the Hessian's outer products, -Σ ∇λ ∇λᵀ / λ².
  struct Passes {
    List<TermPass> each;
    std::shared_ptr<const Stream> stream;
    std::optional<StreamPass> last;
    List<Variable> variables;  ///< Empty unless the products are needed.
    Vector factors;
    std::size_t width = 0;
    bool sparse = false;
    InstructionSet instructions;

    Passes(std::span<const TermState> terms, const Request& request, InstructionSet set) : instructions(set) {
      const bool complete = request.kind == Request::complete;
      const auto list = [&](const List<Variable>& own, const Vector& by) {
        for (std::size_t k = 0; k < own.size(); ++k) {
          sparse = sparse || own[k].touched != nullptr;
          if (request.order > 1 && !complete) variables.push_back(own[k]), factors.push_back(by[k]);
        }
      };
      for (const TermState& term : terms) {
        if (term.stream) stream = term.stream;
        if (request.order == 0) continue;
        if (term.stream) {
          last.emplace(term, set);
          continue;
        }
        const TermPass& pass = each.emplace_back(term, request.order, complete, set);
        width += pass.width;
        list(pass.variables, pass.factors);
      }
      if (last) width += stream->width, list(last->variables, last->factors);
      for (std::size_t k = 0; k < variables.size(); ++k) {
        for (std::size_t l = 0; l <= k; ++l) width += wider(k, l).parameters.size();
      }
    }

    [[nodiscard]] const Variable& wider(std::size_t k, std::size_t l) const {
      return variables[variables[k].touched != nullptr ? k : l];
    }

    /// `work` has the weights, the rows of a TermPass, and then a row for each variable.
    void add(const Block& block, double* work, const Streamed& streamed, double* totals) const {
      double* const slopes = work + (1 + TermPass::work_rows) * Block::stride;
      std::size_t made = 0;
      for (const TermPass& pass : each) {
        pass.add(block, work, work + Block::stride, totals,
                 variables.empty() ? nullptr : slopes + made * Block::stride);
        totals += pass.width;
        made += pass.variables.size();
      }
      if (last) {
        last->add(block, work, streamed.values, streamed.work.get(), totals,
                  variables.empty() ? nullptr : slopes + made * Block::stride);
        totals += stream->width;
      }
      for (std::size_t k = 0; k < variables.size(); ++k) {
        for (std::size_t l = 0; l <= k; ++l)
          totals =
              wider(k, l).add(slopes + k * Block::stride, slopes + l * Block::stride, 1, block, instructions, totals);
      }
    }

    void finish(const double* totals, const Slopes& out) const {
      for (const TermPass& pass : each) pass.finish(std::exchange(totals, totals + pass.width), out);
      if (last) last->finish(std::exchange(totals, totals + stream->width), out);
      for (std::size_t k = 0; k < variables.size(); ++k) {
        for (std::size_t l = 0; l <= k; ++l)
          totals = out.add_seconds(variables[k], variables[l], totals, -factors[k] * factors[l], k == l);
      }
    }
  };

  /// The value alone, where devices hold sums of the last term. They get the rest of λ, and take their own logarithms.
  [[nodiscard]] Sum sum_held(std::span<const TermState> terms) const {
    const PartValues& last = *terms.back().parts[0];
    const double ratio = terms.back().weight * terms.back().term->scale;
    double weight = terms[0].weight * terms[0].term->scale;
    Vector gathered{1};
    Values shapes = gathered;
    if (terms.size() > 2 || terms[0].parts.size() > 1) {
      shapes = gathered = Vector(size_);
      executor_.for_ranges(size_, 16384, [&](std::size_t begin, std::size_t end) {
        for (const TermState& term : terms.first(terms.size() - 1)) {
          for (std::size_t i = begin; i < end; ++i) gathered[i] += term.rate_at(i);
        }
      });
      weight = 1;
    } else if (!terms[0].parts.empty()) {
      shapes = {terms[0].parts[0]->rows[0], size_};
    }
    const std::span<const Index> own = last.report.held->on_host();
    std::array<double, checks> totals{};
    const LogTotals theirs = last.report.held->logs(shapes, weight, ratio, [&] {
      Buffer work(3 * Block::stride, 0.0);
      double* const shape = &work[Block::stride];
      double* const excitation = &work[2 * Block::stride];
      for (std::size_t begin = 0; begin < own.size(); begin += Block::most) {
        const std::size_t count = std::min(Block::most, own.size() - begin);
        for (std::size_t k = 0; k < count; ++k) {
          shape[k] = shapes[shapes.size() > 1 ? own[begin + k] : 0];
          excitation[k] = last.rows[0][own[begin + k]];
        }
        add_logs(weight, shape, ratio, excitation, count, false, work.data(), totals.data());
      }
    });
    return {totals[2] > 0 ? -infinity : totals[0] + theirs.logs, !(totals[1] + theirs.size < largest_intensity)};
  }

  /// `add_logs` of a block's terms.
  void add_terms(std::span<const TermState> terms, const Block& block, bool invert, const double* streamed,
                 double* work, double* totals) const {
    const std::size_t count = block.count;
    const double* const ones = work + Block::stride;
    double* const scratch = work + 2 * Block::stride;
    const double* shape = terms[0].product(block, executor_.instructions, ones, scratch);
    const auto product = [&](const TermState& term) {
      return term.stream ? streamed : term.product(block, executor_.instructions, ones, scratch + Block::stride);
    };
    double weight = terms[0].weight * terms[0].term->scale;
    // All but the last term are gathered into one, so that the usual two need no pass of their own.
    for (std::size_t t = 1; t + 1 < terms.size(); ++t) {
      const double* const next = product(terms[t]);
      const double factor = terms[t].weight * terms[t].term->scale;
      for (std::size_t i = 0; i < padded(count); ++i) scratch[i] = weight * shape[i] + factor * next[i];
      shape = scratch;
      weight = 1;
    }
    add_logs(weight, shape, terms.back().weight * terms.back().term->scale, product(terms.back()), count, invert, work,
             totals);
  }

  /// Adds Σ log λ, a total that shows overflow or a negative rate, and a flag for a zero rate. The logarithm is taken
  /// once, of the product of the mantissas, and the exponents are added up. With `invert`, it leaves 1 / λ in `work`.
  void add_logs(double weight, const double* shape, double ratio, const double* excitation, std::size_t count,
                bool invert, double* work, double* totals) const {
    vectorised(executor_.instructions, [=]<std::size_t W>() HAWKES_LOOP {
      using P = WidePack<W>;
      P size(0.0);
      for (std::size_t i = 0; i < padded(count); i += P::size) {
        const P rate = weight * P::load(shape + i) + ratio * P::load(excitation + i);
        size += P::load(shape + i) + P::load(excitation + i) + if_less(rate, 0.0, infinity, rate);
        rate.store(work + i);
      }
      std::fill(work + count, work + padded(count), 1.0);
      P mantissas(1.0);
      P exponents(0.0);
      P least(1.0);
      for (std::size_t i = 0; i < padded(count); i += P::size) {
        const P rate = P::load(work + i);
        least = if_less(rate, least, rate, least);
        mantissas *= rate.bits_and((1ULL << 52) - 1).bits_plus(std::bit_cast<std::uint64_t>(1.0));
        exponents += rate.bits_right(52).bits_plus(std::bit_cast<std::uint64_t>(0x1p52)) - (0x1p52 + 1023);
        if (invert) (1.0 / rate).store(work + i);
      }
      std::fill(work + count, work + padded(count), 0.0);
      totals[0] += (log(mantissas) + std::numbers::ln2 * exponents).sum();
      totals[1] += size.sum();
      totals[2] += if_less(least, std::numeric_limits<double>::min(), 1.0, 0.0).sum();
    });
  }

  Executor executor_;
  std::size_t size_;
  List<Block> blocks_;
};

}  // namespace hawkes::detail
