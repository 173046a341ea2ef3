// The search for the blocks that make up the sum of one target.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/summation/detail/far/blocks.hpp"
#include "hawkes/summation/detail/far/roughness.hpp"

namespace hawkes::detail {

/// What the search knows of the kernel at the values that the lists are made for.
struct FarKernel {
  RoughnessTable time;
  RoughnessTable space;
  MarkEffects effects;
  /// The change in the logarithm of a weight, for each unit of mark, that the lists should outlast.
  double mark_allowance = 0;
  double floor = 0;  ///< In units of the weights.
  double care = 1;   ///< Divides the error that a block is allowed.

  [[nodiscard]] bool smooth() const { return time.smooth() && space.smooth(); }
};

/// For one thread.
class FarSearch {
 public:
  /// A block with no more sources than this is not cut again.
  static constexpr std::size_t most_in_leaf = 24;

  /// `packs` counts the packs that any search has asked for.
  FarSearch(const std::vector<FarSource>& sources, SourceBlocks& blocks, const FarKernel& kernel,
            std::atomic<Index>& packs)
      : sources_(sources),
        blocks_(blocks),
        kernel_(kernel),
        packs_(packs),
        root_step_(std::exp2(kernel.space.tail_power() / 3)) {}

  /// Appends the numbers of the target's packs.
  void run(SourceBlock& root, double t, const Place& place, std::vector<Index>& list) {
    t_ = t;
    place_ = place;
    const double level = std::cbrt(error_share * rough_rate(root) / kernel_.care);
    descend(root, [&](SourceBlock& block, const Verdict& verdict) {
      if (verdict.height < 1e-2 * level) return true;
      if (block.count > lanes && verdict.error <= level) return list.push_back(claim(block.stand_ins, 1)), true;
      if (block.count > most_in_leaf) return false;
      const Index first = claim(block.own_packs, static_cast<Index>(padded(block.count) / lanes));
      for (Index k = 0; k < block.count && sources_[block.members()[k]].at[0] < t; k += lanes)
        list.push_back(first + k / Index{lanes});
      return true;
    });
  }

 private:
  /// Of the target's rate, for one block. The estimate is of the third derivative at the block's nearest point, so it
  /// is far above the true error. This puts that of a whole rate near 1e-4 on earthquake catalogues.
  static constexpr double error_share = 0.02;

  /// Rough as a block may be, its stand-ins are off by no more than its height. This is that on the estimate's scale.
  static constexpr double worst_case = 2;

  /// Cube roots.
  struct Verdict {
    double height;  ///< Of the most that the block can add.
    double error;   ///< Of stand-ins. It is infinite if the block reaches the target's time.
    Direction cut;
  };

  [[nodiscard]] Verdict judge(const SourceBlock& block) const {
    const double dx = std::max({block.box.x0 - place_.x, place_.x - block.box.x1, 0.0});
    const double dy = std::max({block.box.y0 - place_.y, place_.y - block.box.y1, 0.0});
    RoughnessTable::Entry space{0, 0, 0, 0};
    const auto cover = [&](double root, double shrink) {
      const RoughnessTable::Entry& own = kernel_.space((dx * dx + dy * dy) * shrink * shrink);
      space.height = std::max(space.height, root * own.height);
      space.rough = std::max(space.rough, root * own.rough * shrink);
      space.bent = std::max(space.bent, root * own.bent);
    };
    for (std::size_t end = 0; end < 2; ++end) cover(block.root[end], block.shrink[end]);
    if (kernel_.space.crested()) {
      const std::size_t widest = block.shrink[0] < block.shrink[1] ? 0 : 1;
      double root = block.root[widest];
      double shrink = std::max<double>(block.shrink[widest], 1e-38);
      while ((shrink *= std::numbers::sqrt2) < std::min<double>(block.shrink[1 - widest], 1e38))
        cover(root *= root_step_, shrink);
    }
    const RoughnessTable::Entry& time = kernel_.time(std::max(t_ - block.last, 0.0));
    const double height = time.height * space.height;
    if (block.last >= t_) return {height, infinity, along_time};
    const std::array<double, directions> parts{
        block.width[along_time] * time.rough * space.height, block.width[across_space] * time.height * space.rough,
        block.width[by_mark] *
            (time.height * std::abs(kernel_.effects.spread) * space.bent + kernel_.mark_allowance * height)};
    Direction cut = along_time;  // which any two sources can be told apart in
    if (parts[across_space] > parts[cut] && block.bit[across_space] >= 0) cut = across_space;
    if (parts[by_mark] > parts[cut] && block.bit[by_mark] >= 0) cut = by_mark;
    return {height, std::min(parts[0] + parts[1] + parts[2], worst_case * height), cut};
  }

  /// Cuts each block with earlier sources until `settle` returns true for it. Recent ones come first.
  template <std::predicate<SourceBlock&, const Verdict&> Settle>
  void descend(SourceBlock& root, const Settle& settle) {
    pending_ = {&root};
    while (!pending_.empty()) {
      SourceBlock& block = *pending_.back();
      pending_.pop_back();
      if (block.first >= t_) continue;
      const Verdict verdict = judge(block);
      if (settle(block, verdict)) continue;
      for (SourceBlock* const half : blocks_.halves(block, verdict.cut, spare_)) {
        __builtin_prefetch(half);
        __builtin_prefetch(&half->count);
        pending_.push_back(half);
      }
    }
  }

  /// The floor and the sum, to some tens of percent, from the centres of far fewer blocks.
  double rough_rate(SourceBlock& root) {
    double rate = kernel_.floor;
    const auto add = [&](double mass, double t, double x, double y, double shrink) {
      const double squared = (place_.x - x) * (place_.x - x) + (place_.y - y) * (place_.y - y);
      if (t < t_) rate += mass * kernel_.time(t_ - t).value * kernel_.space(squared * shrink).value;
    };
    descend(root, [&](const SourceBlock& block, const Verdict& verdict) {
      const double error = std::min(verdict.error, worst_case * verdict.height);
      if (error * error * error <= 10 * rate) {
        if (block.last < t_)
          add(block.centre_mass, block.centre[0], block.centre[1], block.centre[2], block.centre_shrink);
        return true;
      }
      if (block.count > most_in_leaf) return false;
      for (const Index j : block.members()) {
        const std::array<double, 4>& at = sources_[j].at;
        const double shrink = kernel_.effects.spread != 0 ? std::exp(-kernel_.effects.spread * at[3]) : 1;
        const double fade = kernel_.effects.fade != 0 ? std::exp(-kernel_.effects.fade * at[3]) : 1;
        add(sources_[j].weight * fade, at[0], at[1], at[2], shrink);
      }
      return true;
    });
    return rate;
  }

  /// The first of a block's packs. Two threads that ask at once waste a number.
  Index claim(std::atomic<Index>& slot, Index count) {
    Index first = slot.load(std::memory_order_relaxed);
    if (first != SourceBlock::unused) return first;
    const Index fresh = packs_.fetch_add(count);
    return slot.compare_exchange_strong(first, fresh) ? fresh : first;
  }

  const std::vector<FarSource>& sources_;
  SourceBlocks& blocks_;
  const FarKernel& kernel_;
  std::atomic<Index>& packs_;
  double root_step_;  ///< Of the root of a mass, when its mark doubles squared distances.
  double t_ = 0;
  Place place_;
  List<SourceBlock*> pending_;
  std::vector<Index> spare_;
};

}  // namespace hawkes::detail
