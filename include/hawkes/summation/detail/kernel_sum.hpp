// Picks the way to sum a kernel over sources at targets, and keeps the indexes that it needs.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/core/detail/recent.hpp"
#include "hawkes/core/plan.hpp"
#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/summation/detail/all_pairs.hpp"
#include "hawkes/summation/detail/earlier_sums.hpp"
#include "hawkes/summation/detail/far_field.hpp"
#include "hawkes/summation/detail/joined.hpp"
#include "hawkes/summation/detail/methods.hpp"
#include "hawkes/summation/detail/neighbours.hpp"
#include "hawkes/summation/detail/sum_sharing.hpp"

namespace hawkes::detail {

struct SumReport {
  std::vector<MethodUse> methods;
  bool used_floor = false;              ///< If not, the same sums serve under any floor.
  std::shared_ptr<HeldSums> held = {};  ///< If given, the rows have only the targets that it leaves to the host.
};

/// Except in the far field and after `take_over`, every choice depends only on the points and the arguments, never on
/// earlier calls, so equal arguments give equal bits.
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
                    : make_owned<Joined>(*sources_, weights_, *targets_, static_cast<bool>(kernel_.space))),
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

  /// Takes the indexes of the same kernel's sum over fewer of the same events, and any of its Hessian's sums that are
  /// given. Returns whether it kept those. In time alone a fresh sum costs no more.
  bool take_over(KernelSum& earlier, std::optional<EarlierSums> sums) {
    const Executor& executor = settings_.executor;
    if (!kernel_.space || kernel_.sides != Sides::earlier || joined_ || far_ || executor.devices ||
        executor.team.size > 1 || !continues(*sources_, *earlier.sources_))
      return false;
    trees_ = std::move(earlier.trees_);
    index_ = std::move(earlier.index_);
    // The new targets go to the neighbour sum, which in a crowd takes many times as long as the lattice.
    const bool few = linear_ == nullptr || 16 * (sources_->size - earlier.sources_->size) <= sources_->size;
    if (few && !kernel_.tilted && !is_exact() && TailBounds::available(kernel_) &&
        earlier.settings_.tolerance <= settings_.tolerance)
      earlier_ = std::move(sums);
    return earlier_.has_value();
  }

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
    if (executor.team.size > 1) sharing_.agree(call, request, settings_.summation);
    if (far_ && request.kind != Request::parents && far_->sum({values, block.tilts(), floor}, request, out))
      return {{{executor.devices && !joined_ ? "device far-field" : "far-field", size}}, true};
    if (executor.team.size > 1) out.clear();
    const bool on_devices = executor.devices && request.kind != Request::parents && !joined_;
    const char* name = "";
    std::optional<Counts> shared;
    if (earlier_ && earlier_->serve(call, request)) {
      name = "earlier sums";
    } else if (!is_exact() && linear_ != nullptr && request.kind == Request::derivatives) {
      call.index_neighbours = [this, &call] { tree_for(call); };
      if (on_devices) call.devices = beside(call, request, block, shared);
      if (joined_) by_point.reset(out.layout(), call.points.size), by_point.clear();
      name = linear_(call);
      if (shared) return finish(name, *shared, out);
      settle_linear(call, out);
      if (call.all_done) return {{{name, size}}, false};
    }
    Counts counts{marked_in(call.done)};
    // What a method leaves when it did not share the work is sparse, and not worth a device's round trip.
    if (on_devices && counts.linear == 0) {
      if (TailBounds::available(kernel_) && size > 0) call.measure_reach();
      if (takes_all_pairs()) call.accuracy.tolerance = 0;
      counts = {0, size, sharing_.sum_on_devices(call, request, tree_for(call))};
    } else if (takes_all_pairs()) {
      sum_all_pairs(*sources_, *targets_, kernel_.sides, block, executor, out);
    } else if (counts.linear < size) {
      sum_rest(call, block, out);
    }
    return finish(name, counts, out);
  }

 private:
  /// In a sequence this short, all its pairs cost less than choosing among them.
  static constexpr std::size_t few_sources = 32;

  /// The targets that a linear method served, and those that went to devices.
  struct Counts {
    std::size_t linear = 0;
    std::size_t devices = 0;
    std::shared_ptr<HeldSums> held = {};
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

  [[nodiscard]] bool takes_all_pairs() const { return is_exact() || !TailBounds::available(kernel_); }

  /// Gives every process of a team the whole result.
  SumReport finish(const char* linear_name, const Counts& counts, JetArrays& out) const {
    const bool all_pairs = takes_all_pairs();
    SumReport report{{}, !all_pairs, counts.held};
    if (counts.linear > 0) report.methods.push_back({linear_name, counts.linear});
    if (const std::size_t rest = targets_->size - counts.linear - counts.devices; rest > 0)
      report.methods.push_back({all_pairs ? "all-pairs" : "neighbours", rest});
    if (counts.devices > 0)
      report.methods.push_back({all_pairs ? "device all-pairs" : "device neighbours", counts.devices});
    if (const Team& team = settings_.executor.team; team.size > 1) team.merge(out[0], out.bytes());
    return report;
  }

  /// After a linear method: leaves `out` and `call.done` by target.
  void settle_linear(SumCall& call, JetArrays& out) const {
    if (!call.all_done) SumSharing::keep_own_share(call);
    if (!joined_) return;
    std::vector<std::uint8_t> done;
    for (std::size_t i = 0; i < targets_->size; ++i) {
      for (std::size_t c = 0; c < out.layout().components(); ++c) out[c][i] = call.out[c][joined_->slot[i]];
      if (!call.done.empty()) done.push_back(call.done[joined_->slot[i]]);
    }
    call.done = std::move(done);
  }

  const PlaceTree& tree_for(const SumCall& call) {
    return trees_.get(*sources_, takes_all_pairs() ? TreeShape{sources_->size, 0} : tree_shape(call.reach));
  }

  /// The neighbour sum, for the targets that are not done.
  void sum_rest(SumCall& call, const BlockSum& block, JetArrays& out) {
    call.measure_reach();
    const PlaceTree& tree = tree_for(call);
    const auto seating = joined_ ? make_owned<Seating>(tree, *targets_) : nullptr;
    sum_neighbours(tree, seating.get(), kernel_.sides, *call.bounds, block, call.accuracy, call.done, call.executor,
                   out);
  }

  /// While the devices work, the host also finishes those of the method's targets that it failed to serve. `shared` is
  /// set if the method takes this way, and every target is then done.
  Beside beside(SumCall& call, const Request& request, const BlockSum& block, std::optional<Counts>& shared) {
    const auto run = [&, this](std::span<const std::uint8_t> claimed, const Function<void()>& work) {
      Counts& counts = shared.emplace();
      counts.held = sharing_.sum_on_devices(call, request, tree_for(call), claimed, [&] {
        work();
        SumSharing::keep_own_share(call, claimed);
        counts = {marked_in(call.done), claimed.size() - marked_in(claimed)};
        if (counts.linear + counts.devices == claimed.size()) return;
        for (std::size_t i = 0; i < claimed.size(); ++i)
          call.done[i] = claimed[i] == 0 ? std::uint8_t{1} : call.done[i];
        sum_rest(call, block, call.out);
      });
    };
    return {[this] { return sharing_.speedup(settings_.executor); }, run};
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
  Owned<Joined> joined_;  ///< Null if the sources are the targets.
  Extent extent_;
  std::size_t longest_sequence_ = 0;
  std::shared_ptr<void> index_;  ///< The linear method's own.
  SumSharing sharing_;
  std::optional<EarlierSums> earlier_;
  IndexCache<PlaceTree, TreeShape> trees_;
  Owned<FarField> far_;
};

}  // namespace hawkes::detail
