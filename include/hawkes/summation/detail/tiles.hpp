// The index of the lattice: square tiles of the plane, each with the events that can reach it, in time order.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <unordered_map>
#include <utility>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/geometry/detail/measures.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

struct Tile {
  struct Member {
    double t;
    double x;
    double y;
    Index position;
    bool inside;  ///< A target of this tile.
    bool source;
    bool early = false;  ///< Its window may meet that of an earlier source at the same time, so it must read first.
    bool leads = false;  ///< The first at a time that has an early one.
  };

  List<Member> members;
  std::size_t targets = 0;
  Rectangle box = empty_box;  ///< Of the targets.
  double close_pairs = 0;     ///< About how many pairs the neighbour sum would visit for them, if none were too old.
};

/// Tiles for any lattice with this window whose spacing is at most this.
struct TileShape {
  double spacing = 0;
  std::size_t window = 0;

  bool operator==(const TileShape&) const = default;
};

/// Only tiles with enough events to be worth a lattice are kept. O(N).
class Tiles {
 public:
  Tiles(const Points& points, const TileShape& shape)
      : cells_(std::max<std::size_t>(14, 2 * least_nodes / shape.window)),
        side_(shape.spacing * static_cast<double>(std::min<std::size_t>(shape.window, 24) * cells_) / 2),
        per_side_(1 / side_),
        margin_(shape.spacing * static_cast<double>(shape.window)),
        seats_(points.size) {
    for (const Segment& segment : points.segments) {
      if (segment.size() >= least_targets) add_segment(points, segment);
    }
  }

  /// Adds any points that one sequence has gained at its end to the tiles that there are.
  void extend(const Points& points) {
    const std::size_t begin = seats_.size();
    if (begin == points.size) return;
    seats_.resize(points.size);
    add_members(points, begin, squares_of(points, begin, points.size), 0);
  }

  [[nodiscard]] const List<Tile>& all() const { return tiles_; }

  /// A point's tile, and its place among the targets there.
  struct Seat {
    Index tile = none;
    Index rank = 0;
  };
  static constexpr Index none = ~Index{0};
  [[nodiscard]] const List<Seat>& seats() const { return seats_; }

 private:
  static constexpr std::size_t least_targets = 96;
  /// Across a tile. Narrower ones repeat more sources in their margins, and wider ones leave the second-level cache.
  static constexpr std::size_t least_nodes = 168;

  /// Tiles are numbered from the origin. Those too far out to number all get a key that is never kept.
  [[nodiscard]] std::uint64_t key_of(double x, double y) const {
    const double column = x * per_side_ + 0x1p30;
    const double row = y * per_side_ + 0x1p30;
    if (!(column >= 1 && column < 0x1p31 && row >= 1 && row < 0x1p31)) return 0;
    return static_cast<std::uint64_t>(static_cast<std::int64_t>(row) << 32 | static_cast<std::int64_t>(column));
  }

  struct Square {
    Index targets = 0;
    Index members = 0;
    Index tile = none;
  };

  /// It counts the targets in them.
  List<Square*> squares_of(const Points& points, std::size_t begin, std::size_t end) {
    List<Square*> own(end - begin);
    for (std::size_t i = begin; i < end; ++i) {
      const std::uint64_t key = key_of(points.x[i], points.y[i]);
      (own[i - begin] = &squares_[key])->targets += key != 0 && points.is_target(i) ? 1U : 0U;
    }
    return own;
  }

  void add_segment(const Points& points, const Segment& segment) {
    squares_.clear();
    const List<Square*> own = squares_of(points, segment.begin, segment.end);
    // Tiles are numbered in order of their first events.
    const std::size_t first_tile = tiles_.size();
    for (Square* const square : own) {
      if (square->tile != none || square->targets < least_targets) continue;
      square->tile = static_cast<Index>(tiles_.size());
      tiles_.emplace_back();
    }
    add_members(points, segment.begin, own, first_tile);
  }

  /// Those from `begin` on, whose squares are `own`, to the tiles from `first_tile` on.
  void add_members(const Points& points, std::size_t begin, const List<Square*>& own, std::size_t first_tile) {
    if (tiles_.size() == first_tile) return;
    List<std::pair<Square*, Index>> members;
    members.reserve(2 * own.size());
    const auto add = [&](Square& square, std::size_t i) {
      if (square.tile != none) ++square.members, members.emplace_back(&square, static_cast<Index>(i));
    };
    for (std::size_t i = begin; i < begin + own.size(); ++i) {
      add(*own[i - begin], i);
      const double x = points.x[i];
      const double y = points.y[i];
      // The margin is less than half a tile, so its corners meet every tile in reach.
      const std::uint64_t low = key_of(x - margin_, y - margin_);
      const std::uint64_t high = key_of(x + margin_, y + margin_);
      if ((low == high && low != 0) || !points.is_source(i)) continue;
      const std::array keys{key_of(x, y), low, high, key_of(x + margin_, y - margin_),
                            key_of(x - margin_, y + margin_)};
      for (const std::uint64_t* key = keys.data() + 1; key != keys.data() + keys.size(); ++key) {
        if (std::find(keys.data(), key, *key) != key) continue;
        if (const auto found = squares_.find(*key); found != squares_.end()) add(found->second, i);
      }
    }
    for (const auto& [square, i] : members) {
      Tile& tile = tiles_[square->tile];
      if (tile.members.empty()) tile.members.reserve(square->members);
      const bool inside = square == own[i - begin] && points.is_target(i);
      tile.members.push_back({points.t[i], points.x[i], points.y[i], i, inside, points.is_source(i)});
      if (!inside) continue;
      mark_if_early(tile.members);
      seats_[i] = {square->tile, static_cast<Index>(tile.targets++)};
      include(tile.box, points.x[i], points.y[i]);
    }
    for (std::size_t k = first_tile; k < tiles_.size(); ++k) measure(tiles_[k]);
  }

  /// For the last of them. Past a few ties it is taken to be early, which costs only time.
  void mark_if_early(List<Tile::Member>& members) const {
    constexpr std::size_t most_ties = 16;
    Tile::Member& last = members.back();
    std::size_t first = members.size() - 1;
    for (; first > 0 && members[first - 1].t == last.t; --first) {
      const Tile::Member& tied = members[first - 1];
      last.early = last.early || members.size() - first > most_ties ||
                   (std::abs(tied.x - last.x) < margin_ && std::abs(tied.y - last.y) < margin_);
      if (last.early && tied.early) return;  // the first is marked already
    }
    members[first].leads = members[first].leads || last.early;
  }

  void measure(Tile& tile) const {
    tile.close_pairs = 0;
    const std::size_t width = cells_ + 3;
    const double per_cell = per_side_ * static_cast<double>(cells_);
    std::vector<double> sources(width * width);
    std::vector<double> targets(width * width);
    for (const Tile::Member& member : tile.members) {
      const double column = (member.x - tile.box.x0) * per_cell + 1;
      const double row = (member.y - tile.box.y0) * per_cell + 1;
      if (column < 0 || row < 0 || std::max(column, row) >= static_cast<double>(width)) continue;
      const std::size_t cell = static_cast<std::size_t>(row) * width + static_cast<std::size_t>(column);
      sources[cell] += member.source ? 1 : 0;
      targets[cell] += member.inside ? 1 : 0;
    }
    for (std::size_t cell = width + 1; cell + width + 1 < targets.size(); ++cell) {
      for (const std::size_t middle : {cell - width, cell, cell + width}) {
        tile.close_pairs += targets[cell] * (sources[middle - 1] + sources[middle] + sources[middle + 1]) / 2;
      }
    }
  }

  /// Across a tile. A cell is about half a window, so three span about the kernel's reach both ways.
  std::size_t cells_;
  double side_;
  double per_side_;
  double margin_;
  std::unordered_map<std::uint64_t, Square> squares_;  ///< Of the last sequence.
  List<Seat> seats_;
  List<Tile> tiles_;
};

}  // namespace hawkes::detail
