// The definitions behind process/detail/as_process.hpp.
#pragma once

#include <memory>
#include <utility>

#include "hawkes/process/detail/as_process.hpp"
#include "hawkes/process/detail/cluster_process.hpp"

namespace hawkes::detail {

HAWKES_API std::shared_ptr<const Process> as_process(Clusters clusters) {
  return std::make_shared<const ClusterProcess>(std::move(clusters));
}

}  // namespace hawkes::detail
