// The devices of one backend.
#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/backends/detail/opencl/pool_sum.hpp"
#include "hawkes/backends/detail/opencl/speedup.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"

namespace hawkes::detail::cl {

class Pool final : public Devices {
 public:
  /// All must have tiles of one size.
  Pool(List<Placement> placements, std::optional<double> speedup)
      : placements_(std::move(placements)), speedup_(speedup) {}

  Owned<DeviceSum> open(const PairKernel& kernel) override { return make_owned<PoolSum>(kernel, placements_); }

  [[nodiscard]] std::size_t tile_size() const override {
    return placements_[0].geometry.group * placements_[0].geometry.width;
  }

  /// It is measured once in a process, so that all its likelihoods agree to the bit.
  [[nodiscard]] double speedup(const Executor& host) const override {
    const auto processor = [](const Placement& placement) { return placement.device->info().kind == "cpu"; };
    if (speedup_ || std::all_of(placements_.begin(), placements_.end(), processor)) return speedup_.value_or(1);
    static std::mutex mutex;
    static auto& measured = *new std::map<std::string, double>;  // a fit may run during exit
    const std::scoped_lock lock(mutex);
    double& known = measured[concat({description(), " beside ", host.threads})];
    return known > 0 ? known : known = measure_speedup(host);
  }

  [[nodiscard]] double busy_seconds() const override {
    double total = 0;
    for (const Placement& placement : placements_) total += 1e-9 * static_cast<double>(*placement.busy);
    return total;
  }

  [[nodiscard]] std::string description() const override {
    std::vector<std::string> labels;
    for (const Placement& placement : placements_) labels.push_back(placement.device->label());
    return concat({"OpenCL ", join(labels, " and "), placements_[0].geometry.mixed ? ", mixed precision" : ""});
  }

 private:
  List<Placement> placements_;
  std::optional<double> speedup_;
};

}  // namespace hawkes::detail::cl
