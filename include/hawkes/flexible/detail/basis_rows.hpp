// Basis sums for a run of targets, and a store for as many runs as fit in memory.
#pragma once

#include <algorithm>
#include <atomic>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "hawkes/core/detail/executor.hpp"
#include "hawkes/flexible/detail/spline_basis.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/pack.hpp"

namespace hawkes::detail {

/// Columns go in packs of `lanes`, and a target keeps only those packs that some pair reaches. Each pack has the sums,
/// and then each component of their derivatives.
struct BasisRows {
  std::vector<std::uint64_t> masks;  ///< For each target, a bit for each of its packs.
  std::vector<std::size_t> starts;   ///< Where those begin.
  bool single = false;               ///< Which of the two holds the values.
  std::vector<float> singles;
  Vector doubles;

  void clear(bool in_single_precision) {
    single = in_single_precision;
    masks.clear(), starts.clear(), singles.clear(), doubles.clear();
  }

  /// Takes a target's packs out of `dense`, which has a row of `columns` for each component, and leaves zeros there.
  void take(std::uint64_t mask, double* dense, std::size_t columns, std::size_t components) {
    masks.push_back(mask);
    single ? move_packs(mask, dense, columns, components, singles)
           : move_packs(mask, dense, columns, components, doubles);
  }

  /// Returns the bytes that it then holds.
  std::size_t shrink() {
    singles.shrink_to_fit(), doubles.shrink_to_fit();
    return 16 * masks.capacity() + 4 * singles.size() + 8 * doubles.size();
  }

  /// The bits of the packs that hold three columns from `first` on.
  static std::uint64_t bits_of(std::size_t first) { return 1ULL << (first / lanes) | 1ULL << ((first + 2) / lanes); }

  static std::size_t first_column(std::uint64_t mask) {
    return lanes * static_cast<std::size_t>(std::countr_zero(mask));
  }

 private:
  template <std::floating_point T>
  void move_packs(std::uint64_t mask, double* dense, std::size_t columns, std::size_t components, std::vector<T>& to) {
    std::size_t end = starts.emplace_back(to.size());
    to.resize(end + static_cast<std::size_t>(std::popcount(mask)) * components * lanes);
    for (; mask != 0; mask &= mask - 1) {
      for (std::size_t c = 0; c < components; ++c, end += lanes) {
        double* const from = dense + c * columns + first_column(mask);
        for (std::size_t lane = 0; lane < lanes; ++lane) to[end + lane] = static_cast<T>(from[lane]);
        std::fill_n(from, lanes, 0.0);
      }
    }
  }
};

/// Something that is made for each run of targets. The earliest runs are kept, up to a limit in bytes, and the others
/// are made again whenever they are wanted, with the same result.
template <std::default_initializable Run>
class RunStore {
 public:
  using Make = Function<void(std::size_t begin, std::size_t end, Run&)>;

  RunStore(std::size_t targets, std::size_t length, std::size_t most_bytes, const Executor& executor, Make make)
      : targets_(targets), length_(length), make_(std::move(make)) {
    constexpr std::size_t wave = 64;  // runs that the threads share
    for (bool room = most_bytes > 0; room && kept() < targets;) {
      List<Run> made(std::min(wave, (targets - kept() + length - 1) / length));
      // No run is begun once the limit is passed, so the excess is one run for each thread.
      std::vector<std::size_t> sizes(made.size());
      std::atomic<std::size_t> begun = 0;
      std::atomic<std::size_t> taken = bytes_;
      executor.for_each(made.size(), [&](std::size_t /*task*/) {
        if (taken >= most_bytes) return;
        const std::size_t k = begun++;
        make_(kept() + k * length, std::min(targets, kept() + (k + 1) * length), made[k]);
        taken += sizes[k] = made[k].shrink();
      });
      for (std::size_t k = 0; k < made.size() && (room = k < begun && bytes_ + sizes[k] <= most_bytes); ++k) {
        bytes_ += sizes[k];
        runs_.push_back(std::move(made[k]));
      }
    }
  }

  /// The number of targets.
  [[nodiscard]] std::size_t kept() const { return std::min(targets_, runs_.size() * length_); }

  /// The run of that target, or null if it is not kept.
  [[nodiscard]] const Run* run_of(std::size_t target) const {
    return target < kept() ? &runs_[target / length_] : nullptr;
  }

  /// Calls `visit(run, first, count)` with the targets of a run that lie from `begin` to `end`, in order.
  template <std::invocable<const Run&, std::size_t, std::size_t> Visit>
  void each(std::size_t begin, std::size_t end, Run& spare, const Visit& visit) const {
    while (begin < std::min(end, kept())) {
      const std::size_t count = std::min(end - begin, length_ - begin % length_);
      visit(runs_[begin / length_], begin % length_, count);
      begin += count;
    }
    if (begin == end) return;
    make_(begin, end, spare);
    visit(spare, 0, end - begin);
  }

 private:
  std::size_t targets_;
  std::size_t length_;
  Make make_;
  List<Run> runs_;
  std::size_t bytes_ = 0;
};

}  // namespace hawkes::detail
