// A sum on compute devices, as the summations ask for it.
#pragma once

#include <cstddef>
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
  virtual void sum(const DeviceCall& call, const Executor& executor, JetArrays& out) = 0;
  virtual void sum(const ListCall& call, JetArrays& out) = 0;
};

}  // namespace hawkes::detail
