// A sum on compute devices, as the summations ask for it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>

#include "hawkes/core/detail/devices.hpp"
#include "hawkes/summation/detail/far/pack_lists.hpp"
#include "hawkes/summation/detail/neighbours.hpp"

namespace hawkes::detail {

struct DeviceCall {
  const PlaceTree& tree;
  Values values;
  Request request;
  const TailBounds* bounds;  ///< Null if the kernel has none.
  Accuracy accuracy;         ///< A tolerance of 0 asks for all pairs.
  Values tilts;              ///< By position, for a tilted kernel.
  /// Marks, by position, the targets that are the host's: their entries are neither read nor written. May be empty.
  std::span<const std::uint8_t> claimed = {};
  std::function<void()> meanwhile = {};  ///< Runs on the calling thread while the devices work.

  [[nodiscard]] bool wants(Index position) const { return claimed.empty() || claimed[position] == 0; }
};

/// A far-field sum.
struct ListCall {
  /// Each changes when a device must be sent that again.
  struct Versions {
    std::size_t lists = 0;
    std::size_t packs = 0;
  };
  std::span<const PackLists> groups;
  std::span<const SourcePack> packs;
  const Points& targets;
  Values values;
  Request request;
  double typical;  ///< About the size of a sum.
  Versions versions;
};

/// One kernel over one set of events, which stay on the devices between calls.
class DeviceSum {
 public:
  virtual ~DeviceSum() = default;
  /// In a team, it gives zeros for the other processes' targets.
  virtual void sum(const DeviceCall& call, const Executor& executor, JetArrays& out) = 0;
  virtual void sum(const ListCall& call, JetArrays& out) = 0;
};

}  // namespace hawkes::detail
