// One set of sums that stayed on the devices that made them.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <utility>

#include "hawkes/backends/detail/opencl/worker.hpp"
#include "hawkes/numeric/detail/compensated_sum.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail::cl {

class HeldSet final : public HeldSums {
 public:
  HeldSet(List<Worker>& workers, std::size_t set, std::shared_ptr<const Assignment> assigned)
      : workers_(workers), set_(set), assigned_(std::move(assigned)), ranges_(workers.size()) {}

  /// `tiles` are among the assigned ones. Each worker may call it from its own thread.
  void launch(Worker& worker, std::span<const TargetTile> tiles, const TileLists& lists) {
    const TileRange range{static_cast<Index>(tiles.data() - assigned_->tiles.data()), static_cast<Index>(tiles.size())};
    worker.launch_to_hold(*assigned_, range, lists, set_);
    List<TileRange>& own = ranges_[static_cast<std::size_t>(&worker - workers_.data())];
    if (own.empty() || own.back().first + own.back().count != range.first) own.push_back({range.first, 0});
    own.back().count += range.count;
  }

  [[nodiscard]] std::span<const Index> on_host() const override { return assigned_->on_host; }

  /// The tiles are added up in order, so it does not matter which device had which.
  LogTotals logs(Values shapes, double weight, double ratio, const detail::Function<void()>& meanwhile) override {
    List<LogTotals> by_tile(assigned_->tiles.size());
    try {
      for (std::size_t k = 0; k < workers_.size(); ++k) {
        if (!ranges_[k].empty()) workers_[k].launch_logs(*assigned_, ranges_[k], set_, shapes, weight, ratio, by_tile);
      }
      meanwhile();
      for (std::size_t k = 0; k < workers_.size(); ++k) {
        if (!ranges_[k].empty()) workers_[k].land();
      }
    } catch (...) {
      for (Worker& worker : workers_) worker.abandon();
      throw;
    }
    CompensatedSum logs;
    double size = 0;
    bool zero = false;
    for (const LogTotals& tile : by_tile) {
      logs += tile.logs;
      size += tile.size;
      zero = zero || tile.logs == -infinity;
    }
    return {zero ? -infinity : logs.value(), size};
  }

 private:
  List<Worker>& workers_;
  std::size_t set_;
  std::shared_ptr<const Assignment> assigned_;
  List<List<TileRange>> ranges_;  ///< By worker.
};

}  // namespace hawkes::detail::cl
