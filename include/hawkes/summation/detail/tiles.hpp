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
#include "hawkes/core/detail/geometry.hpp"

namespace hawkes::detail {

struct Tile {
  struct Member {
    double t;
    double x;
    double y;
    Index position;
    bool inside;  ///< A target of this tile.
    bool source;
  };

  std::vector<Member> members;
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
      : side_(shape.spacing * static_cast<double>(std::min<std::size_t>(shape.window, 24)) / 2 * cells),
        margin_(shape.spacing * static_cast<double>(shape.window)),
        seats_(points.size) {
    for (const Segment& segment : points.segments) {
      if (segment.size() >= least_targets) add_segment(points, segment);
    }
  }

  [[nodiscard]] const std::vector<Tile>& all() const { return tiles_; }

  /// A point's tile, and its place among the targets there.
  struct Seat {
    Index tile = none;
    Index rank = 0;
  };
  static constexpr Index none = ~Index{0};
  [[nodiscard]] const std::vector<Seat>& seats() const { return seats_; }

 private:
  static constexpr std::size_t least_targets = 96;
  /// A tile is `cells` cells wide and a cell about half a window. Three cells span about the kernel's reach both ways.
  static constexpr std::size_t cells = 14;

  /// Tiles are numbered from the origin. Those too far out to number all get a key that is never kept.
  [[nodiscard]] std::uint64_t key_of(double x, double y) const {
    const double column = std::floor(x / side_) + 0x1p30;
    const double row = std::floor(y / side_) + 0x1p30;
    if (!(column > 0 && column < 0x1p31 && row > 0 && row < 0x1p31)) return 0;
    return static_cast<std::uint64_t>(row) << 32 | static_cast<std::uint64_t>(column);
  }

  void add_segment(const Points& points, const Segment& segment) {
    std::unordered_map<std::uint64_t, Index> numbers;
    for (std::size_t i = segment.begin; i < segment.end; ++i)
      numbers[key_of(points.x[i], points.y[i])] += points.is_target(i) ? 1U : 0U;
    // Counts become tile numbers, in order of each tile's first event.
    std::unordered_map<std::uint64_t, Index> kept;
    const std::size_t first_tile = tiles_.size();
    for (std::size_t i = segment.begin; i < segment.end; ++i) {
      const std::uint64_t key = key_of(points.x[i], points.y[i]);
      Index& count = numbers[key];
      if (key == 0 || count < least_targets) continue;
      kept[key] = static_cast<Index>(tiles_.size());
      tiles_.emplace_back().members.reserve(std::exchange(count, 0));
    }

    for (std::size_t i = segment.begin; i < segment.end && !kept.empty(); ++i) {
      const double x = points.x[i];
      const double y = points.y[i];
      const std::uint64_t own = key_of(x, y);
      // The margin is less than half a tile, so its corners meet every tile in reach.
      const std::array corners{key_of(x - margin_, y - margin_), key_of(x + margin_, y - margin_),
                               key_of(x - margin_, y + margin_), key_of(x + margin_, y + margin_)};
      for (const std::uint64_t* corner = corners.data(); corner != corners.data() + corners.size(); ++corner) {
        if (std::find(corners.data(), corner, *corner) != corner) continue;
        const auto found = kept.find(*corner);
        const bool inside = *corner == own && points.is_target(i);
        if (found != kept.end() && (inside || points.is_source(i)))
          tiles_[found->second].members.push_back(
              {points.t[i], x, y, static_cast<Index>(i), inside, points.is_source(i)});
      }
    }
    for (std::size_t k = first_tile; k < tiles_.size(); ++k) {
      for (const Tile::Member& member : tiles_[k].members) {
        if (member.inside) seats_[member.position] = {static_cast<Index>(k), static_cast<Index>(tiles_[k].targets++)};
      }
      measure(tiles_[k]);
    }
  }

  void measure(Tile& tile) const {
    tile.members.shrink_to_fit();
    for (const Tile::Member& member : tile.members) {
      if (member.inside) include(tile.box, member.x, member.y);
    }
    constexpr std::size_t width = cells + 3;
    std::array<double, width * width> sources{};
    std::array<double, width * width> targets{};
    for (const Tile::Member& member : tile.members) {
      const double column = (member.x - tile.box.x0) / side_ * cells + 1;
      const double row = (member.y - tile.box.y0) / side_ * cells + 1;
      if (column < 0 || row < 0 || column >= width || row >= width) continue;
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

  double side_;
  double margin_;
  std::vector<Seat> seats_;
  std::vector<Tile> tiles_;
};

}  // namespace hawkes::detail
