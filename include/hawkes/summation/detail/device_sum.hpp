// A sum on compute devices, as the summations ask for it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "hawkes/core/detail/devices.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/summation/detail/far/pack_lists.hpp"
#include "hawkes/summation/detail/neighbours.hpp"

namespace hawkes::detail {

struct DeviceCall {
  const PlaceTree& tree;
  std::span<const Segment> segments;
  Values values;
  Request request;
  const TailBounds* bounds;  ///< Null if the kernel has none.
  Accuracy accuracy;         ///< A tolerance of 0 asks for all pairs.
  Values tilts;              ///< By position, for a tilted kernel.
  /// Marks, by position, the targets that are the host's: their entries are neither read nor written. May be empty.
  std::span<const std::uint8_t> claimed = {};
  Function<void()> meanwhile = {};  ///< Runs on the calling thread while the devices work.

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

/// Of some rates λ = weight · shape + ratio · sum.
struct LogTotals {
  double logs = 0;  ///< Σ log λ, or -infinity if one is 0.
  double size = 0;  ///< Σ (shape + sum + λ), which shows an overflow. Infinite if a λ is negative.
};

/// Sums that stayed on the devices, which take their logarithms too. It may be used while its DeviceSum lives.
class HeldSums {
 public:
  virtual ~HeldSums() = default;
  /// The scored targets whose sums are on the host, in order.
  [[nodiscard]] virtual std::span<const Index> on_host() const = 0;
  /// Over the other scored targets. `shapes` has one for each target, or one for all. `meanwhile` runs on the calling
  /// thread while the devices work.
  virtual LogTotals logs(Values shapes, double weight, double ratio, const Function<void()>& meanwhile) = 0;
};

/// One kernel over one set of events, which stay on the devices between calls.
class DeviceSum {
 public:
  virtual ~DeviceSum() = default;
  /// In a team, it gives zeros for the other processes' targets. The result is null unless the sums were held, and
  /// `out` is then left as it was.
  virtual std::shared_ptr<HeldSums> sum(const DeviceCall& call, const Executor& executor, JetArrays& out) = 0;
  virtual void sum(const ListCall& call, JetArrays& out) = 0;
};

}  // namespace hawkes::detail
