// The lists of every target and the packs that they name, made for one set of parameter values.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/summation/detail/far/pack_lists.hpp"
#include "hawkes/summation/detail/far/search.hpp"
#include "hawkes/summation/detail/far/stand_ins.hpp"
#include "hawkes/summation/detail/tail_bounds.hpp"

namespace hawkes::detail {

class FarIndex {
 public:
  List<PackLists> groups;  ///< Those that this process owns.
  List<PackLists> sample;  ///< Of the sampled targets, on every process.

  /// O(N log² N). `sampled` are some of the targets.
  FarIndex(const Points& sources, const Points& targets, const Points& sampled, const PairKernel& kernel, Values values,
           Values tilts, double floor, double care, const Executor& executor) {
    FarKernel far = tabulate(sources, targets, kernel, values);
    if (!far.smooth()) return;
    list_sources(sources, far, kernel.productivity_at(values));
    if (!weigh(tilts)) return;
    far.floor = floor;
    far.care = care;

    SourceBlocks blocks(sources_, far.effects);
    std::atomic<Index> count = 0;
    const std::vector<Index> all = identity_order(sources.size);
    List<SourceBlock*> roots;
    for (const Segment& segment : sources.segments)
      roots.push_back(segment.size() > 0 ? blocks.find(std::span(all).subspan(segment.begin, segment.size()))
                                         : nullptr);
    const auto search = [&](const Points& at, List<PackLists>& lists) {
      executor.for_each(lists.size(), [&](std::size_t g) {
        FarSearch searcher(sources_, blocks, far, count);
        for (const Index i : lists[g].targets) {
          if (SourceBlock* const root = roots[static_cast<std::size_t>(segment_at(at, i) - at.segments.data())])
            searcher.run(*root, at.t[i], at.has_places() ? Place{at.x[i], at.y[i]} : Place{}, lists[g].entries);
          lists[g].ends.push_back(static_cast<Index>(lists[g].entries.size()));
        }
        lists[g].entries.shrink_to_fit();
      });
    };
    search(sampled, sample = in_groups(sampled, 32, {}));
    if (entries_in(sample) > longest_lists * sampled.size) return;
    search(targets, groups = in_groups(targets, 256, executor.team));
    make_packs(blocks, count, tilts, executor);
    usable_ = true;
    if (tilts.empty()) sources_ = std::vector<FarSource>();
  }

  /// One that is not usable.
  FarIndex() = default;

  static bool takes(const Points& points, const PairKernel& kernel, Values values) {
    return tabulate(points, points, kernel, values).smooth();
  }

  /// False for a kernel that is not smooth, or whose lists would be too long.
  [[nodiscard]] bool usable() const { return usable_; }
  [[nodiscard]] std::span<const SourcePack> packs() const { return {packs_.get(), pack_count_}; }

  static std::size_t entries_in(const List<PackLists>& lists) {
    std::size_t total = 0;
    for (const PackLists& each : lists) total += each.entries.size();
    return total;
  }

  /// For an index that was made with tilts: the same blocks under others. Returns false if they are out of range.
  bool retilt(Values tilts, const Executor& executor) {
    if (!weigh(tilts)) return false;
    executor.for_ranges(origins_.size(), 1024, [&](std::size_t begin, std::size_t end) {
      for (std::size_t k = begin; k < end; ++k) fill(k, origins_[k].members, origins_[k].box, tilts);
    });
    return true;
  }

 private:
  /// In packs for each target. Earthquakes need a tenth of it, and beyond it the lists would outgrow memory.
  static constexpr std::size_t longest_lists = 2000;

  /// What a pack is made from.
  struct Origin {
    std::vector<Index> members;
    std::optional<Rectangle> box;  ///< For stand-ins: where the search took them to be.
  };

  static FarKernel tabulate(const Points& sources, const Points& targets, const PairKernel& kernel, Values values) {
    double longest = sources.longest_lag;
    for (std::size_t s = 0; s < targets.segments.size(); ++s) {
      if (targets.segments[s].size() > 0 && sources.segments[s].size() > 0)
        longest = std::max(longest, targets.t[targets.segments[s].end - 1] - sources.t[sources.segments[s].begin]);
    }
    FarKernel far{{kernel.time.scalar_log_density(values.first(kernel.time.size)), longest, false}, {}, {}};
    const Extent extent(sources);
    const double spread = kernel.spread_at(values);
    if (kernel.space)
      far.space = {kernel.space.scalar_log_density(kernel.space_values(values)),
                   4 * extent.squared_diameter * std::exp(extent.greatest(-spread)), true};
    far.effects = {spread * far.space.tail_power(), spread};
    if (extent.greatest_mark > extent.least_mark && kernel.marked())
      far.mark_allowance = 0.15 / Spread(Values(sources.mark).first(sources.size)).sd;
    return far;
  }

  void list_sources(const Points& points, const FarKernel& far, double productivity) {
    per_mark_ = productivity - far.effects.spread + far.effects.fade;
    const std::vector<std::uint64_t> places = morton_codes(points);
    const Extent extent(points);
    sources_.resize(points.size);
    for (const Segment& segment : points.segments) {
      for (std::size_t j = segment.begin; j < segment.end; ++j) {
        FarSource& source = sources_[j];
        source.at = {points.t[j], points.has_places() ? points.x[j] : 0, points.has_places() ? points.y[j] : 0,
                     points.has_marks() ? points.mark[j] : 0};
        const auto code = [](double offset, double range) {
          return range > 0 ? static_cast<std::uint64_t>(offset / range * 0x1.fffffp61) : 0;
        };
        source.code = {code(points.t[j] - points.t[segment.begin], points.longest_lag), places[j],
                       code(source.at[3] - extent.least_mark, extent.greatest_mark - extent.least_mark)};
        if (j > segment.begin)
          source.code[along_time] = std::max(source.code[along_time], sources_[j - 1].code[along_time] + 1);
      }
    }
  }

  /// A weight that is next to nothing is raised a little, so that every block has a mean.
  bool weigh(Values tilts) {
    for (std::size_t j = 0; j < sources_.size(); ++j) {
      const double log_weight = per_mark_ * sources_[j].at[3] + (tilts.empty() ? 0 : tilts[j]);
      if (!(log_weight < 200)) return false;
      sources_[j].weight = std::exp(std::max(log_weight, -200.0));
    }
    return true;
  }

  /// Targets that are close in space and not far apart in time share most of their packs.
  static List<PackLists> in_groups(const Points& points, std::size_t size, const Team& team) {
    constexpr std::size_t stretch = 16384;
    const std::vector<std::uint64_t> codes = morton_codes(points);
    const std::vector<double> keys(codes.begin(), codes.end());
    std::vector<Index> order = identity_order(points.size);
    for (std::size_t i = 0; i < order.size(); i += stretch)
      sort_by(std::span(order).subspan(i, std::min(stretch, order.size() - i)), keys);
    List<PackLists> lists;
    for (std::size_t i = team.rank * size; i < order.size(); i += team.size * size)
      lists.emplace_back().targets.assign(order.data() + i, order.data() + std::min(order.size(), i + size));
    return lists;
  }

  void fill(std::size_t pack, std::span<const Index> members, const std::optional<Rectangle>& box, Values tilts) {
    if (members.empty()) return;
    box ? StandIns(sources_, members).pack(per_mark_, *box, packs_[pack])
        : pack_sources(sources_, members, tilts, packs_[pack]);
  }

  void make_packs(const SourceBlocks& blocks, std::size_t count, Values tilts, const Executor& executor) {
    packs_ = std::make_unique<SourcePack[]>(pack_count_ = count);  // NOLINT(modernize-avoid-c-arrays)
    origins_.resize(tilts.empty() ? 0 : count);
    const auto make = [&](std::size_t pack, std::span<const Index> members, const std::optional<Rectangle>& box) {
      fill(pack, members, box, tilts);
      if (!tilts.empty()) origins_[pack] = {{members.begin(), members.end()}, box};
    };
    executor.for_ranges(blocks.buckets().size(), 4096, [&](std::size_t begin, std::size_t end) {
      for (std::size_t k = begin; k < end; ++k) {
        for (const SourceBlock* block = blocks.buckets()[k]; block != nullptr; block = block->next) {
          const std::span<const Index> members = block->members();
          if (block->stand_ins != SourceBlock::unused) make(block->stand_ins, members, block->box);
          for (std::size_t j = 0; j < members.size() && block->own_packs != SourceBlock::unused; j += lanes)
            make(block->own_packs + j / lanes, members.subspan(j, std::min(lanes, members.size() - j)), {});
        }
      }
    });
  }

  std::vector<FarSource> sources_;
  double per_mark_ = 0;
  std::unique_ptr<SourcePack[]> packs_;  // NOLINT(modernize-avoid-c-arrays)
  std::size_t pack_count_ = 0;
  List<Origin> origins_;  ///< By pack, if there are tilts.
  bool usable_ = false;
};

}  // namespace hawkes::detail
