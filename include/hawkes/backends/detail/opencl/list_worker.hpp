// One device's part in a far-field sum. The lists and their packs stay on it until they change.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "hawkes/backends/detail/opencl/channel.hpp"
#include "hawkes/summation/detail/tile_lists.hpp"

namespace hawkes::detail::cl {

class ListWorker : public Channel {
 public:
  static constexpr Index tile_size = 64;

  using Channel::Channel;

  /// Sends what the device does not have yet. `order` holds the targets of all the groups.
  void prepare(const ListCall& call, std::span<const Index> order, const PairKernel& kernel, const Recording& pair,
               std::size_t components) {
    if (sent_.lists != call.versions.lists) send_lists(call);
    sent_.lists = call.versions.lists;
    if (sent_.packs != call.versions.packs) send_packs(call, order);
    sent_.packs = call.versions.packs;
    load(program_source(kernel, pair, components, {width(), 1, placement_.geometry.mixed}, true), pair, components);
  }

  /// In one launch.
  [[nodiscard]] std::size_t most_jobs() const { return room_for(tile_size * components_ * lanes); }
  /// A tile is one job, of several work-groups.
  [[nodiscard]] std::size_t jobs_to_fill() const {
    return groups_to_fill() * placement_.geometry.group * width() / (tile_size * lanes) + 1;
  }

  /// The tiles are consecutive rows of `order`. Their sums, times `unit`, land in `out`.
  void launch(std::span<const TargetTile> tiles, std::span<const Index> order, double unit, JetArrays& out) {
    const Index first = tiles.front().first;
    const std::size_t count = tiles.back().first + tiles.back().count - first;
    reserve(partial, count * components_ * lanes * scalar_size());
    reserve(sums, count * components_ * scalar_size());
    const auto whole = [](std::size_t items) { return (items + 63) / 64 * 64; };
    const std::size_t group = placement_.geometry.group;
    run(sum_pairs_, (count * (lanes / width()) + group - 1) / group * group, &group,
        {t, x, y, marks, tilts, jobs, runs, constants, partial}, time_unit_, length_unit_, cl_uint{first},
        static_cast<cl_uint>(count), first_target_);
    run(reduce_, whole(count * components_), nullptr, {partial, sums}, static_cast<cl_uint>(count * components_));
    receive(count * components_, [this, count, first, order, unit, &out](const auto* results) {
      for (std::size_t k = 0; k < count; ++k) {
        for (std::size_t c = 0; c < components_; ++c)
          out[c][order[first + k]] = unit * static_cast<double>(results[k * components_ + c]);
      }
    });
  }

 private:
  [[nodiscard]] std::size_t width() const { return std::min(placement_.geometry.width, lanes); }

  void send_lists(const ListCall& call) {
    std::vector<Index> starts{0};
    std::vector<Index> entries;
    for (const PackLists& group : call.groups) {
      if (entries.size() + group.entries.size() > ~Index{0})
        fail<DeviceError>({"the far-field lists have more than ", ~Index{0}, " entries, too many for a device"});
      for (const Index end : group.ends) starts.push_back(static_cast<Index>(entries.size()) + end);
      entries.insert(entries.end(), group.entries.begin(), group.entries.end());
    }
    send(jobs, starts);
    send(runs, entries);
  }

  /// The targets follow the packs in the same columns, so that they share a unit.
  void send_packs(const ListCall& call, std::span<const Index> order) {
    const auto column = [&](std::array<double, lanes> SourcePack::*member, const std::vector<double>& targets) {
      std::vector<double> values;
      values.reserve(call.packs.size() * lanes + order.size());
      for (const SourcePack& pack : call.packs)
        values.insert(values.end(), (pack.*member).begin(), (pack.*member).end());
      for (const Index i : order) values.push_back(targets.empty() ? 0 : targets[i]);
      return values;
    };
    std::vector<double> first = column(&SourcePack::t, call.targets.t);
    time_unit_ = send_coordinates({{t, &first}});
    first = column(&SourcePack::x, call.targets.x);
    const std::vector<double> second = column(&SourcePack::y, call.targets.y);
    length_unit_ = send_coordinates({{x, &first}, {y, &second}});
    send_scalars(marks, column(&SourcePack::mark, {}));
    send_scalars(tilts, column(&SourcePack::tilt, {}));
    first_target_ = cl_ulong{call.packs.size() * lanes};
  }

  ListCall::Versions sent_;
  cl_ulong first_target_ = 0;
};

}  // namespace hawkes::detail::cl
