// Blocks of sources, each a product of three dyadic ranges: of time, of the Morton code of the place, and of the mark.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <new>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/geometry/detail/measures.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/numeric/random.hpp"
#include "hawkes/summation/detail/far/stand_ins.hpp"

namespace hawkes::detail {

/// The bits of x and y in turn, where both are fractions of 2^31.
inline std::uint64_t morton_code(double x, double y) {
  const auto spread = [](double fraction) {
    auto bits = static_cast<std::uint64_t>(std::clamp(fraction, 0.0, 1.0) * (0x1p31 - 1));
    bits = (bits | bits << 16) & 0x0000ffff0000ffff;
    bits = (bits | bits << 8) & 0x00ff00ff00ff00ff;
    bits = (bits | bits << 4) & 0x0f0f0f0f0f0f0f0f;
    bits = (bits | bits << 2) & 0x3333333333333333;
    return (bits | bits << 1) & 0x5555555555555555;
  };
  return spread(x) << 1 | spread(y);
}

/// Those of some points within their own bounding square; all 0 if they have no places.
inline std::vector<std::uint64_t> morton_codes(const Points& points) {
  std::vector<std::uint64_t> codes(points.size);
  if (!points.has_places() || points.size == 0) return codes;
  const Rectangle box = bounding_box({points.x.data(), points.size}, {points.y.data(), points.size});
  const double side = std::max({box.x1 - box.x0, box.y1 - box.y0, 1e-300});
  for (std::size_t i = 0; i < points.size; ++i)
    codes[i] = morton_code((points.x[i] - box.x0) / side, (points.y[i] - box.y0) / side);
  return codes;
}

/// What a mark does beside its weight: the kernel is multiplied by exp(-fade · mark), and squared distances by
/// exp(-spread · mark).
struct MarkEffects {
  double fade = 0;
  double spread = 0;
};

struct SourceBlock {
  static constexpr Index unused = ~Index{0};

  double first = 0;  ///< In time.
  double last = 0;
  Rectangle box = empty_box;
  std::array<double, 3> centre{};
  double centre_mass = 0;  ///< With the effects of the mean mark.
  float centre_shrink = 1;
  /// For its least and its greatest mark: the cube root of the mass, and what distances are multiplied by.
  std::array<float, 2> root{};
  std::array<float, 2> shrink{};
  std::array<float, directions> width{};      ///< The fourth root of the weighted fourth moment.
  std::array<std::int8_t, directions> bit{};  ///< Of the codes, that tells its halves apart; -1 if none does.
  Index count = 0;
  std::atomic<Index> stand_ins = unused;  ///< The numbers of its packs, once a list has asked for them.
  std::atomic<Index> own_packs = unused;
  std::array<std::atomic<SourceBlock*>, directions> early{};  ///< Its halves, once they are made.
  std::array<std::atomic<SourceBlock*>, directions> late{};
  std::uint64_t digest = 0;  ///< Of its members.
  SourceBlock* next = nullptr;

  /// In time order. They follow the block in memory.
  [[nodiscard]] std::span<const Index> members() const { return {reinterpret_cast<const Index*>(this + 1), count}; }
};

/// Makes blocks as they are asked for, from any thread. Cuts in different directions commute, so one block is reached
/// in many ways and made once. It depends on its members alone, whichever thread makes it.
class SourceBlocks {
 public:
  SourceBlocks(const std::vector<FarSource>& sources, MarkEffects effects)
      : sources_(sources), effects_(effects), buckets_(std::bit_ceil(4 * sources.size() + 1)) {}
  SourceBlocks(const SourceBlocks&) = delete;
  SourceBlocks& operator=(const SourceBlocks&) = delete;

  ~SourceBlocks() {
    for (const std::atomic<SourceBlock*>& bucket : buckets_) {
      for (SourceBlock* block = bucket; block != nullptr;) ::operator delete(std::exchange(block, block->next));
    }
  }

  /// `members` are in order, and there is at least one.
  SourceBlock* find(std::span<const Index> members) {
    std::uint64_t digest = 0;
    for (const Index j : members) digest = (std::rotl(digest, 23) + j + 1) * 0x9e3779b97f4a7c15;
    std::atomic<SourceBlock*>& bucket = buckets_[mix_bits(digest) & (buckets_.size() - 1)];
    SourceBlock* made = nullptr;
    for (SourceBlock* head = bucket.load(std::memory_order_acquire);;) {
      for (SourceBlock* block = head; block != nullptr; block = block->next) {
        if (block->digest != digest || !ranges::equal(block->members(), members)) continue;
        ::operator delete(made);
        return block;
      }
      if (made == nullptr) made = make(members);
      made->digest = digest;
      made->next = head;
      if (bucket.compare_exchange_strong(head, made)) return made;
    }
  }

  /// `spare` is working memory.
  std::array<SourceBlock*, 2> halves(SourceBlock& block, Direction direction, std::vector<Index>& spare) {
    if (SourceBlock* const late = block.late[direction].load(std::memory_order_acquire))
      return {block.early[direction].load(std::memory_order_relaxed), late};
    const std::size_t count = block.count;
    if (spare.size() < 2 * count) spare.resize(2 * count);
    std::array<std::size_t, 2> ends{0, count};
    for (const Index j : block.members()) spare[ends[sources_[j].code[direction] >> block.bit[direction] & 1]++] = j;
    const std::array found{find({spare.data(), ends[0]}), find({spare.data() + count, ends[1] - count})};
    block.early[direction].store(found[0], std::memory_order_relaxed);
    block.late[direction].store(found[1], std::memory_order_release);
    return found;
  }

  /// Each holds a chain of blocks.
  [[nodiscard]] const List<std::atomic<SourceBlock*>>& buckets() const { return buckets_; }

 private:
  [[nodiscard]] SourceBlock* make(std::span<const Index> members) const {
    SourceBlock& block = *new (::operator new(sizeof(SourceBlock) + members.size_bytes())) SourceBlock;
    std::memcpy(static_cast<void*>(&block + 1), members.data(), members.size_bytes());
    block.count = static_cast<Index>(members.size());
    const FarSource& leader = sources_[members[0]];
    const StandIns points(sources_, members);
    const std::array<double, 4>& mean = points.mean;
    const double mass = points.mass;
    std::array<double, 4> least = leader.at;
    std::array<double, 4> most = leader.at;
    const auto cover = [&](const std::array<double, 4>& at) {
      for (std::size_t k = 0; k < 4; ++k) least[k] = std::min(least[k], at[k]), most[k] = std::max(most[k], at[k]);
    };
    // Stand-ins may lie beyond all the sources, and so nearer to a target.
    for (std::size_t lane = 0; lane < lanes && members.size() > lanes; ++lane) cover(points.at[lane]);
    std::array<std::uint64_t, directions> differing{};
    std::array<double, directions> fourth{};
    for (const Index j : members) {
      const FarSource& source = sources_[j];
      cover(source.at);
      const auto squared = [&](std::size_t k) { return (source.at[k] - mean[k]) * (source.at[k] - mean[k]); };
      const std::array<double, directions> squares{squared(0), squared(1) + squared(2), squared(3)};
      for (std::size_t d = 0; d < directions; ++d) {
        fourth[d] += source.weight * squares[d] * squares[d];
        differing[d] |= source.code[d] ^ leader.code[d];
      }
    }
    for (std::size_t d = 0; d < directions; ++d) {
      block.width[d] = narrow(std::sqrt(std::sqrt(fourth[d] / mass)));
      block.bit[d] = static_cast<std::int8_t>(63 - std::countl_zero(differing[d]));
    }
    block.first = least[0];
    block.last = most[0];
    block.box = {least[1], most[1], least[2], most[2]};
    block.centre = {mean[0], mean[1], mean[2]};
    block.centre_mass = mass * std::exp(-effects_.fade * mean[3]);
    block.centre_shrink = narrow(std::exp(-effects_.spread * mean[3]));
    for (std::size_t end = 0; end < 2; ++end) {
      const double mark = end == 0 ? least[3] : most[3];
      block.root[end] = narrow(std::exp((std::log(mass) - effects_.fade * mark) / 3));
      block.shrink[end] = narrow(std::exp(-effects_.spread * mark / 2));
    }
    return &block;
  }

  /// Floats are enough to choose blocks by. One that is out of their range errs on the side of care.
  static float narrow(double value) {
    return value > 3e38 ? std::numeric_limits<float>::infinity()
                        : static_cast<float>(value > 0 ? std::max(value, 2e-38) : 0);
  }

  const std::vector<FarSource>& sources_;
  MarkEffects effects_;
  List<std::atomic<SourceBlock*>> buckets_;
};

}  // namespace hawkes::detail
