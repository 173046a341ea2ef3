// Picks the way to sum a kernel over sources at targets, and keeps the indexes that it needs.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/detail/fingerprint.hpp"
#include "hawkes/core/detail/recent.hpp"
#include "hawkes/core/plan.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/summation/detail/all_pairs.hpp"
#include "hawkes/summation/detail/device_sum.hpp"
#include "hawkes/summation/detail/far_field.hpp"
#include "hawkes/summation/detail/joined.hpp"
#include "hawkes/summation/detail/methods.hpp"
#include "hawkes/summation/detail/neighbours.hpp"
#include "hawkes/summation/detail/sum_call.hpp"

namespace hawkes::detail {

struct SumSettings {
  double tolerance = 0;
  Summation summation = Summation::automatic;
  Executor executor;

  /// Below this tolerance, the rounding of the linear methods is no longer small beside it.
  [[nodiscard]] bool allow_linear() const { return summation != Summation::neighbours && tolerance >= 1e-12; }

  /// Whether a search should run on far-field sums, though they were not asked for. They have about 800 terms for each
  /// event, and their lists must be paid for.
  [[nodiscard]] bool worth_far_field(double pairs, std::size_t events) const {
    const bool free = summation == Summation::automatic || summation == Summation::exact;
    return free && tolerance > 0 && pairs > 2000 * static_cast<double>(events);
  }

  /// Whether it should then end on exact ones. This many take about a minute on two cores; the limit is not a time,
  /// since results must not depend on the machine.
  [[nodiscard]] bool affords(double pairs) const { return summation == Summation::exact || pairs <= 2e9; }
};

struct SumReport {
  std::vector<MethodUse> methods;
  bool used_floor = false;  ///< If not, the same sums serve under any floor.
};

/// Except in the far field, every choice depends only on the points and the arguments, never on earlier calls, so equal
/// arguments give equal bits.
class KernelSum {
 public:
  /// The two sets have the same sequences, and may be one object, as for a likelihood. Only then are devices used.
  /// `weights` are those of the sources, for a weighted kernel.
  KernelSum(std::shared_ptr<const Points> sources, std::shared_ptr<const Points> targets, PairKernel kernel,
            LinearMethod linear, const SumSettings& settings, std::vector<double> weights = {})
      : sources_(std::move(sources)),
        targets_(std::move(targets)),
        kernel_(std::move(kernel)),
        linear_(settings.allow_linear() ? linear : nullptr),
        weights_(std::move(weights)),
        settings_(settings),
        joined_(sources_ == targets_
                    ? nullptr
                    : std::make_unique<Joined>(*sources_, weights_, *targets_, static_cast<bool>(kernel_.space))),
        extent_(all_points()) {
    for (const Segment& segment : sources_->segments) longest_sequence_ = std::max(longest_sequence_, segment.size());
    if (settings.summation != Summation::far_field || kernel_.far_field == nullptr || is_exact()) return;
    Executor executor = settings.executor;
    if (joined_) executor.devices = {};
    far_ = kernel_.far_field(*sources_, *targets_, kernel_, executor);
  }

  [[nodiscard]] const Points& sources() const { return *sources_; }
  [[nodiscard]] const PairKernel& kernel() const { return kernel_; }
  [[nodiscard]] const SumSettings& settings() const { return settings_; }

  /// Null unless it was asked for, and suits the kernel.
  [[nodiscard]] FarField* far_field() const { return far_.get(); }

  /// One sum for each target. Outside the far field, each sum S is within tolerance · (floor + S) of the sum over all
  /// pairs.
  SumReport sum(Values values, const Request& request, double floor, JetArrays& out, Values tilts = {}) {
    return sum(BlockSum(kernel_, values, request, settings_.executor.instructions, tilts), values, request, floor, out);
  }

  /// The same, where pairs go through a BlockSum that the caller has made from those values and that request.
  SumReport sum(const BlockSum& block, Values values, const Request& request, double floor, JetArrays& out) {
    const Executor& executor = settings_.executor;
    const std::size_t size = targets_->size;
    out.reset(block.layout(), size);
    if (executor.team.size > 1) agree(values, request, floor);
    if (far_ && request.kind != Request::parents && far_->sum({values, block.tilts(), floor}, request, out))
      return {{{executor.devices && !joined_ ? "device far-field" : "far-field", size}}, true};
    const bool exact = is_exact();
    const bool all_pairs = exact || !TailBounds::available(kernel_);
    JetArrays by_point;
    const Vector tilts = joined_ ? joined_->by_point(block.tilts()) : Vector{};
    SumCall call{all_points(),
                 joined_ ? joined_->weights : weights_,
                 joined_ ? tilts : block.tilts(),
                 extent_,
                 longest_sequence_,
                 kernel_,
                 values,
                 request.order,
                 {settings_.tolerance, floor},
                 executor,
                 index_,
                 joined_ ? by_point : out};
    if (executor.team.size > 1) out.clear();
    const bool on_devices = executor.devices && request.kind != Request::parents && !joined_;
    const char* name = "";
    Counts counts;
    if (!exact && linear_ != nullptr && request.kind == Request::derivatives) {
      call.index_neighbours = [this, &call] { trees_.get(*sources_, tree_shape(call.reach)); };
      if (on_devices) call.devices = beside(call, request, block, counts);
      if (joined_) by_point.reset(out.layout(), call.points.size), by_point.clear();
      name = linear_(call);
      if (!counts.shared) settle_linear(call, out);
      if (call.all_done) return {{{name, size}}, false};
      if (!counts.shared) counts.linear = marked_in(call.done);
    }
    // What a method leaves when it did not share the work is sparse, and not worth a device's round trip.
    if (on_devices && !counts.shared && counts.linear == 0) {
      counts.devices = size;
      sum_on_devices(call, request, all_pairs);
    } else if (all_pairs) {
      sum_all_pairs(*sources_, *targets_, kernel_.sides, block, executor, out);
    } else if (!counts.shared && counts.linear < size) {
      sum_rest(call, block, call.done, out);
    }
    SumReport report{{}, !all_pairs};
    if (counts.linear > 0) report.methods.push_back({name, counts.linear});
    if (const std::size_t rest = size - counts.linear - counts.devices; rest > 0)
      report.methods.push_back({all_pairs ? "all-pairs" : "neighbours", rest});
    if (counts.devices > 0)
      report.methods.push_back({all_pairs ? "device all-pairs" : "device neighbours", counts.devices});
    if (executor.team.size > 1) executor.team.merge(out[0], out.bytes());
    return report;
  }

 private:
  /// In a sequence this short, all its pairs cost less than choosing among them.
  static constexpr std::size_t few_sources = 32;

  /// The targets that a linear method served, and those that went to devices.
  struct Counts {
    std::size_t linear = 0;
    std::size_t devices = 0;
    bool shared = false;  ///< The two worked side by side, and every target is done.
  };

  static std::size_t marked_in(std::span<const std::uint8_t> marks) {
    std::size_t count = 0;
    for (std::size_t i = 0; i < marks.size(); i += 8) {
      std::uint64_t eight = 0;
      i + 8 <= marks.size() ? std::memcpy(&eight, &marks[i], 8) : std::memcpy(&eight, &marks[i], marks.size() - i);
      count += eight * 0x0101010101010101U >> 56;  // the sum of its bytes, which are 0 or 1
    }
    return count;
  }

  [[nodiscard]] const Points& all_points() const { return joined_ ? joined_->points : *sources_; }

  [[nodiscard]] bool is_exact() const {
    return settings_.tolerance == 0 || longest_sequence_ <= few_sources || all_points().longest_lag == 0;
  }

  /// Processes that cut a sum differently would leave some targets out, and merge others twice.
  void agree(Values values, const Request& request, double floor) {
    const Executor& executor = settings_.executor;
    if (digest_ == 0) {
      Fingerprint print;
      for (const std::vector<double>* column :
           {&sources_->t, &sources_->x, &sources_->y, &sources_->mark, &targets_->t})
        print.add(*column);
      digest_ = 1 + static_cast<double>(print.value() >> 32);
    }
    executor.team.agree("the digest of their events", std::array{digest_});
    executor.team.agree("the targets in a device's tile, which are 0 on a host",
                        std::array{static_cast<double>(executor.devices ? executor.devices->tile_size() : 0)});
    executor.team.agree("the tolerance, the summation or the derivatives asked for",
                        std::array{settings_.tolerance, static_cast<double>(settings_.summation),
                                   static_cast<double>(request.kind), static_cast<double>(request.order)});
    executor.team.agree("a kernel's parameter", values);
    executor.team.agree("the background's least intensity", std::array{floor});
  }

  /// After a linear method: leaves `out` and `call.done` by target.
  void settle_linear(SumCall& call, JetArrays& out) const {
    if (!call.all_done && settings_.executor.team.size > 1) keep_own_share(call);
    if (!joined_) return;
    std::vector<std::uint8_t> done;
    for (std::size_t i = 0; i < targets_->size; ++i) {
      for (std::size_t c = 0; c < out.layout().components(); ++c) out[c][i] = call.out[c][joined_->slot[i]];
      if (!call.done.empty()) done.push_back(call.done[joined_->slot[i]]);
    }
    call.done = std::move(done);
  }

  /// After a linear method in a team: agrees on the events that were served, and leaves each result on one process.
  /// Only the `claimed` targets are touched, unless that is empty.
  void keep_own_share(SumCall& call, std::span<const std::uint8_t> claimed = {}) const {
    const Team& team = settings_.executor.team;
    team.merge(call.done.data(), call.done.size());
    const bool repeated = !kernel_.space && team.rank > 0;  // only the lattice shares out its work
    for (std::size_t c = 0; c < call.out.layout().components(); ++c) {
      for (std::size_t i = 0; i < call.done.size(); ++i) {
        if ((repeated || call.done[i] == 0) && (claimed.empty() || claimed[i] != 0)) call.out[c][i] = 0;
      }
    }
  }

  /// The neighbour sum, for the targets that `done` does not mark.
  void sum_rest(SumCall& call, const BlockSum& block, std::span<const std::uint8_t> done, JetArrays& out) {
    call.measure_reach();
    const PlaceTree& tree = trees_.get(*sources_, tree_shape(call.reach));
    const auto seating = joined_ ? std::make_unique<Seating>(tree, *targets_) : nullptr;
    sum_neighbours(tree, seating.get(), kernel_.sides, *call.bounds, block, call.accuracy, done, call.executor, out);
  }

  /// While the devices work, the host also finishes those of the method's targets that it failed to serve.
  Beside beside(SumCall& call, const Request& request, const BlockSum& block, Counts& counts) {
    const auto run = [&, this](std::span<const std::uint8_t> claimed, const std::function<void()>& work) {
      sum_on_devices(call, request, false, claimed, [&] {
        work();
        if (settings_.executor.team.size > 1) keep_own_share(call, claimed);
        counts = {marked_in(call.done), claimed.size() - marked_in(claimed), true};
        if (counts.linear + counts.devices == claimed.size()) return;
        for (std::size_t i = 0; i < claimed.size(); ++i)
          call.done[i] = claimed[i] == 0 ? std::uint8_t{1} : call.done[i];
        sum_rest(call, block, call.done, call.out);
      });
    };
    return {[this] { return speedup(); }, run};
  }

  /// The least in a team, whose processes must all leave the same targets to their devices.
  double speedup() {
    if (speedup_ > 0) return speedup_;
    const Executor& executor = settings_.executor;
    Vector all(executor.team.size);
    all[executor.team.rank] = executor.devices->speedup(executor);
    if (all.size() > 1) executor.team.merge(all.data(), all.size() * sizeof(double));
    return speedup_ = *std::min_element(all.begin(), all.end());
  }

  void sum_on_devices(SumCall& call, const Request& request, bool all_pairs, std::span<const std::uint8_t> claimed = {},
                      std::function<void()> meanwhile = {}) {
    if (!on_devices_) on_devices_ = settings_.executor.devices->open(kernel_);
    TreeShape shape{sources_->size, 0};
    if (TailBounds::available(kernel_) && sources_->size > 0) call.measure_reach();
    if (!all_pairs) shape = tree_shape(call.reach);
    if (all_pairs) call.accuracy.tolerance = 0;
    on_devices_->sum({trees_.get(*sources_, shape), call.values, request, call.bounds ? &*call.bounds : nullptr,
                      call.accuracy, call.tilts, claimed, std::move(meanwhile)},
                     settings_.executor, call.out);
  }

  /// A leaf should hold a few blocks of events within the reach in time, and need not be much smaller than the reach in
  /// space. Both are rounded, so that nearby parameters share a tree.
  [[nodiscard]] TreeShape tree_shape(const Reach& reach) const {
    // With fewer sources than this in reach, time alone prunes enough.
    constexpr double least_in_reach = 48;
    constexpr double least_capacity = 8 * lanes;
    const auto size = static_cast<double>(longest_sequence_);
    if (!kernel_.space || reach.events < least_in_reach ||
        !(reach.distance * reach.distance < extent_.squared_diameter)) {
      return {sources_->size, 0};
    }
    const double capacity =
        least_capacity * std::exp2(2 * std::floor(std::log2(std::max(1.0, 0.5 * size / reach.events)) / 2));
    return {static_cast<std::size_t>(capacity),
            reach.distance > 0 ? std::exp2(std::floor(std::log2(reach.distance / 2))) : 0};
  }

  std::shared_ptr<const Points> sources_;
  std::shared_ptr<const Points> targets_;
  PairKernel kernel_;
  LinearMethod linear_;
  std::vector<double> weights_;
  SumSettings settings_;
  std::unique_ptr<Joined> joined_;  ///< Null if the sources are the targets.
  Extent extent_;
  std::size_t longest_sequence_ = 0;
  double digest_ = 0;            ///< Of the points, once a team has asked.
  double speedup_ = 0;           ///< Of the devices, once a method has asked.
  std::shared_ptr<void> index_;  ///< The linear method's own.
  std::unique_ptr<DeviceSum> on_devices_;
  IndexCache<PlaceTree, TreeShape> trees_;
  std::unique_ptr<FarField> far_;
};

}  // namespace hawkes::detail
