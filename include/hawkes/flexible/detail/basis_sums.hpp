// Each basis function summed over some sources, at some targets, within a limit on memory.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/flexible/detail/varying_sums.hpp"
#include "hawkes/numeric/detail/buffer.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/summation/detail/kernel_sum.hpp"

namespace hawkes::detail {

struct BasisOptions {
  SumSettings settings;
  std::size_t most_bytes = 0;
  bool places = false;
  /// Whether a source at the target's very place counts where the spatial kernel is flexible. In a likelihood it does
  /// not, or the kernel would pile up there.
  bool repeats = false;
};

class BasisSums {
 public:
  /// The rows of a block of targets. It is a task's own.
  struct View {
    struct Stretch {
      const BasisRows* rows;
      std::size_t first;
      std::size_t count;
    };

    List<Stretch> stretches;
    std::span<const float> ahead;  ///< The values that are likely to be wanted next.
    Buffer columns;                ///< Coefficients or totals, on cache lines.
    BasisRows made;
    PairRun found;
    PairWeigher::Work work;
  };

  /// The two sets of points have the same sequences, and must outlive this. Sums in time alone that do not vary may
  /// give each source a `fixed` weight. Nothing is summed yet.
  BasisSums(const Points& sources, const Points& targets, Bases of, PairWeights by, BasisOptions options,
            Vector fixed = {})
      : bases(std::move(of)),
        weights(std::move(by)),
        sources_(sources),
        targets_(targets),
        options_(std::move(options)),
        of_sources_{std::move(fixed)} {}

  BasisSums(const BasisSums&) = delete;
  BasisSums& operator=(const BasisSums&) = delete;

  const Bases bases;
  const PairWeights weights;

  /// In time alone, sums are made again for other weights faster than pairs could be weighed.
  [[nodiscard]] bool keeps_pairs() const { return weights.varies() && options_.places; }

  /// Makes what is missing for these values of the weights, and returns those if it keeps pairs. A formula's tail is
  /// left out while each sum stays within the tolerance times `floor`.
  std::optional<PairWeigher> prepare(Values values, int order, double floor) {
    if (!keeps_pairs()) {
      if (std::pair wanted{Vector(values.begin(), values.end()), order}; weights.varies() && wanted != made_for_) {
        rows_.reset();
        of_sources_ = weights.source_components(values, sources_.size, order);
        made_for_ = std::move(wanted);
      }
      if (!rows_) make_rows();
      return std::nullopt;
    }
    PairWeigher weigher(bases, weights, values, sources_.size, order, options_.settings.executor.instructions);
    weigher.reach = reach_of(values, weigher.of_sources, floor);
    // Twice the reach is about twice the pairs, whether it is a lag or a squared distance.
    if (!pairs_ || weigher.reach > reach_ || 4 * weigher.reach < reach_) find_pairs(1.3 * weigher.reach);
    return weigher;
  }

  void fetch(const std::optional<PairWeigher>& weigher, std::size_t begin, std::size_t end, View& view) const {
    view.stretches.clear();
    if (!weigher) {
      const BasisRows* const next = rows_->run_of(end);
      view.ahead = next != nullptr && next != rows_->run_of(begin) ? next->singles : std::span<const float>();
      return rows_->each(begin, end, view.made, [&](const BasisRows& rows, std::size_t first, std::size_t count) {
        view.stretches.push_back({&rows, first, count});
      });
    }
    view.made.clear(false);
    pairs_->each(begin, end, view.found, [&](const PairRun& run, std::size_t first, std::size_t count) {
      weigher->add(run, first, count, view.work, view.made);
    });
    view.stretches.push_back({&view.made, 0, end - begin});
  }

  /// Frees them until the next `prepare`.
  void forget() { rows_.reset(), pairs_.reset(); }

  /// The number of targets whose sums or pairs are kept, as of the last `prepare`.
  [[nodiscard]] std::size_t kept() const { return rows_ ? rows_->kept() : pairs_ ? pairs_->kept() : targets_.size; }

  /// Of the pairs that count, with a formula's `reach`.
  [[nodiscard]] PairRange range(double reach) const {
    return {bases.lags ? bases.lags->knots()[0] : 0, bases.lags ? bases.lags->top() : reach,
            bases.distances ? bases.distances->top() : std::sqrt(reach), !bases.distances || options_.repeats};
  }

 private:
  void make_rows() {
    // Rounding to single precision moves a sum by 6e-8 of itself at most, and halves the time of an evaluation.
    // It would make steps in sums that vary.
    const bool single = options_.most_bytes > 0 && options_.settings.tolerance >= 1e-9 && !weights.varies();
    if (bases.both()) finder_.emplace(sources_, true, range(infinity));
    // Each run in time alone begins with a pass over the sources in range, so those runs are longer.
    rows_.emplace(targets_.size, bases.both() ? 256 : 2048, options_.most_bytes, options_.settings.executor,
                  [this, single](std::size_t begin, std::size_t end, BasisRows& rows) {
                    rows.clear(single);
                    finder_ ? sum_pairs(bases, *finder_, targets_, begin, end, rows)
                            : sum_lags(*bases.lags, sources_, of_sources_, targets_, begin, end, rows);
                  });
  }

  void find_pairs(double reach) {
    pairs_.reset();
    reach_ = reach;
    finder_.emplace(sources_, options_.places, range(reach));
    pairs_.emplace(
        targets_.size, 256, options_.most_bytes, options_.settings.executor,
        [this](std::size_t begin, std::size_t end, PairRun& run) { run.find(bases, *finder_, targets_, begin, end); });
  }

  /// It is rounded up to a power of √2, and is infinite for a formula with no bound on its tail.
  [[nodiscard]] double reach_of(Values values, const Vector& of_sources, double floor) const {
    const double heaviest = of_sources.empty() ? 1 : ranges::max(of_sources);
    const double peak = 1 / ranges::min(bases.inner().masses());
    const double level = options_.settings.tolerance * floor / (static_cast<double>(sources_.size) * peak * heaviest);
    if (!weights.formula.log_tail_bound || !(level > 0)) return infinity;
    const ScalarFunction bound = weights.formula.log_tail_bound(values.first(weights.formula.size));
    int low = -1000;
    int high = 1000;
    while (high - low > 1) {
      const int middle = (low + high) / 2;
      (bound(std::exp2(middle * 0.5)) <= std::log(level) ? high : low) = middle;
    }
    const double reach = std::exp2(high * 0.5);
    return reach < widest_ ? reach : infinity;
  }

  const Points& sources_;
  const Points& targets_;
  BasisOptions options_;
  std::vector<Vector> of_sources_;   ///< As `sum_lags` takes them.
  std::pair<Vector, int> made_for_;  ///< The values and the order of those, if they vary.
  double widest_ = bases.lags ? Extent(sources_).squared_diameter : sources_.longest_lag;  ///< On a formula's axis.
  std::optional<PairFinder> finder_;
  std::optional<RunStore<BasisRows>> rows_;
  std::optional<RunStore<PairRun>> pairs_;
  double reach_ = 0;
};

}  // namespace hawkes::detail
