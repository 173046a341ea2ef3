// One kernel's sums, as they are shared with other processes and with devices.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>

#include "hawkes/core/detail/fingerprint.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/summation/detail/device_sum.hpp"
#include "hawkes/summation/detail/sum_call.hpp"
#include "hawkes/summation/detail/sum_settings.hpp"

namespace hawkes::detail {

class SumSharing {
 public:
  /// Processes that cut a sum differently would leave some targets out, and merge others twice.
  void agree(const SumCall& call, const Request& request, Summation summation) {
    if (digest_ == 0) {
      Fingerprint print;
      print.add(call.points.t).add(call.points.x).add(call.points.y).add(call.points.mark);
      digest_ = 1 + static_cast<double>(print.value() >> 32);
    }
    const Executor& executor = call.executor;
    executor.team.agree({{"the digest of their events", std::array{digest_}},
                         {"the targets in a device's tile, which are 0 on a host",
                          std::array{static_cast<double>(executor.devices ? executor.devices->tile_size() : 0)}},
                         {"the tolerance, the summation or the derivatives asked for",
                          std::array{call.accuracy.tolerance, static_cast<double>(summation),
                                     static_cast<double>(request.kind), static_cast<double>(request.order)}},
                         {"a kernel's parameter", call.values},
                         {"the background's least intensity", std::array{call.accuracy.floor}}});
  }

  /// After a linear method in a team: agrees on the events that were served, and leaves each result on one process.
  /// Only the `claimed` targets are touched, unless that is empty.
  static void keep_own_share(SumCall& call, std::span<const std::uint8_t> claimed = {}) {
    const Team& team = call.executor.team;
    if (team.size == 1) return;
    team.merge(call.done.data(), call.done.size());
    const bool repeated = !call.kernel.space && team.rank > 0;  // only the lattice shares out its work
    for (std::size_t c = 0; c < call.out.layout().components(); ++c) {
      for (std::size_t i = 0; i < call.done.size(); ++i) {
        if ((repeated || call.done[i] == 0) && (claimed.empty() || claimed[i] != 0)) call.out[c][i] = 0;
      }
    }
  }

  /// That of the devices. It is the least in a team, whose processes must all leave the same targets to theirs.
  double speedup(const Executor& executor) {
    if (speedup_ > 0) return speedup_;
    Vector all(executor.team.size);
    all[executor.team.rank] = executor.devices->speedup(executor);
    if (all.size() > 1) executor.team.merge(all.data(), all.size() * sizeof(double));
    return speedup_ = *std::min_element(all.begin(), all.end());
  }

  /// As DeviceSum::sum.
  std::shared_ptr<HeldSums> sum_on_devices(const SumCall& call, const Request& request, const PlaceTree& tree,
                                           std::span<const std::uint8_t> claimed = {},
                                           Function<void()> meanwhile = {}) {
    if (!on_devices_) on_devices_ = call.executor.devices->open(call.kernel);
    return on_devices_->sum({tree, call.points.segments, call.values, request, call.bounds ? &*call.bounds : nullptr,
                             call.accuracy, call.tilts, claimed, std::move(meanwhile)},
                            call.executor, call.out);
  }

 private:
  double digest_ = 0;   ///< Of the points, once a team has asked.
  double speedup_ = 0;  ///< Once a method has asked.
  Owned<DeviceSum> on_devices_;
};

}  // namespace hawkes::detail
