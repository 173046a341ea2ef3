// Picks the way to sum a kernel over events, and keeps the indexes that it needs.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/engine/plan.hpp"
#include "hawkes/engine/recent.hpp"
#include "hawkes/kernels/gaussian.hpp"
#include "hawkes/kernels/half_normal.hpp"
#include "hawkes/summation/all_pairs.hpp"
#include "hawkes/summation/devices.hpp"
#include "hawkes/summation/gauss_transform.hpp"
#include "hawkes/summation/lattice.hpp"
#include "hawkes/summation/neighbours.hpp"
#include "hawkes/summation/recursion.hpp"

namespace hawkes::detail {

struct SumSettings {
  double tolerance = 0;
  Summation summation = Summation::automatic;
  Executor executor;
};

struct SumReport {
  std::vector<MethodUse> methods;
  bool used_floor = false;  ///< If not, the same sums serve under any floor.
};

/// Every choice depends only on the events and the arguments, never on earlier calls, so equal arguments give equal
/// bits.
class KernelSum {
 public:
  /// About how far a neighbour sum looks. It steers choices only, not accuracy.
  struct Reach {
    double distance = 0;
    double events = 0;  ///< The mean number of sources within its reach in time, wherever they are.
  };

  /// One sum in progress.
  struct Call {
    Values values;
    int order;
    Accuracy accuracy;
    JetArrays& out;
    std::vector<std::uint8_t> done = {};
    bool all_done = false;  ///< In place of `done`, from a method that serves every event and ignores the floor.
    std::optional<TailBounds> bounds = {};
    Reach reach = {};
  };

  /// A method that is linear in time. It marks the events that it served in `Call::done`, and returns its name.
  using LinearMethod = const char* (KernelSum::*)(Call&);

  /// The one that suits these policies, if any. Only that one is compiled.
  template <Sides Which, TemporalKernel T, SpatialKernel S>
  static LinearMethod linear_method() {
    constexpr bool exponentials = Which == Sides::earlier && Has<T, Exponentials, double, LagRange>;
    if constexpr (exponentials && std::same_as<S, NoSpace>) return &KernelSum::try_recursion;
    if constexpr (exponentials && std::same_as<S, Gaussian>) return &KernelSum::try_lattice;
    if constexpr (Which == Sides::other_times && std::same_as<T, HalfNormal>) return &KernelSum::try_transform;
    return nullptr;
  }

  KernelSum(std::shared_ptr<const Points> points, PairKernel kernel, LinearMethod linear, const SumSettings& settings,
            std::vector<double> weights = {})
      : points_(std::move(points)),
        kernel_(std::move(kernel)),
        linear_(settings.summation == Summation::automatic && settings.tolerance >= Lattice::least_tolerance ? linear
                                                                                                             : nullptr),
        weights_(std::move(weights)),
        settings_(settings),
        extent_(*points_) {
    for (const Segment& segment : points_->segments) longest_sequence_ = std::max(longest_sequence_, segment.size());
  }

  [[nodiscard]] const Points& points() const { return *points_; }
  [[nodiscard]] const PairKernel& kernel() const { return kernel_; }

  /// Each sum S is within tolerance · (floor + S) of the sum over all pairs.
  SumReport sum(Values values, const Request& request, double floor, JetArrays& out) {
    const Points& points = *points_;
    const Executor& executor = settings_.executor;
    const BlockSum block(kernel_, values, request, executor.instructions);
    out.reset(block.layout(), points.size);
    const bool exact = settings_.tolerance == 0 || longest_sequence_ <= 32 || points.longest_lag == 0;
    const bool all_pairs = exact || !TailBounds::available(kernel_);
    Call call{values, request.order, {settings_.tolerance, floor}, out};
    if (executor.devices && request.kind != Request::parents) return sum_on_devices(call, request, all_pairs);
    if (executor.team.size > 1) out.clear();
    SumReport report{{}, !all_pairs};
    std::size_t served = 0;
    if (!exact && linear_ != nullptr && request.kind == Request::derivatives) {
      const char* const name = (this->*linear_)(call);
      if (call.all_done) return {{{name, points.size}}, false};
      if (executor.team.size > 1) keep_own_share(call);
      served = static_cast<std::size_t>(std::count(call.done.begin(), call.done.end(), 1));
      if (served > 0) report.methods.push_back({name, served});
    }
    if (all_pairs) {
      sum_all_pairs(points, kernel_.sides, block, executor, out);
    } else if (served < points.size) {
      measure_reach(call);
      const PlaceTree& tree = trees_.get(points, tree_shape(call.reach));
      sum_neighbours(tree, kernel_.sides, *call.bounds, block, call.accuracy, call.done, executor, out);
    }
    if (served < points.size) report.methods.push_back({all_pairs ? "all-pairs" : "neighbours", points.size - served});
    if (executor.team.size > 1) executor.team.merge(out[0], out.bytes());
    return report;
  }

 private:
  /// After a linear method in a team: agrees on the events that were served, and leaves each result on one process.
  void keep_own_share(Call& call) const {
    const Team& team = settings_.executor.team;
    team.merge(call.done.data(), call.done.size());
    const bool repeated = !kernel_.space && team.rank > 0;  // only the lattice shares out its work
    for (std::size_t c = 0; c < call.out.layout().components(); ++c) {
      for (std::size_t i = 0; i < call.done.size(); ++i) {
        if (repeated || call.done[i] == 0) call.out[c][i] = 0;
      }
    }
  }

  SumReport sum_on_devices(Call& call, const Request& request, bool all_pairs) {
    if (!on_devices_) on_devices_ = settings_.executor.devices->open(kernel_);
    TreeShape shape{points_->size, 0};
    if (TailBounds::available(kernel_) && points_->size > 0) measure_reach(call);
    if (!all_pairs) shape = tree_shape(call.reach);
    if (all_pairs) call.accuracy.tolerance = 0;
    on_devices_->sum(
        {trees_.get(*points_, shape), call.values, request, call.bounds ? &*call.bounds : nullptr, call.accuracy},
        settings_.executor, call.out);
    return {{{all_pairs ? "device all-pairs" : "device neighbours", points_->size}}, !all_pairs};
  }

  void measure_reach(Call& call) const {
    if (call.bounds) return;
    call.bounds.emplace(kernel_, call.values, *points_, extent_);
    call.reach = typical_reach(*call.bounds, call.accuracy);
  }

  [[nodiscard]] Reach typical_reach(const TailBounds& bounds, const Accuracy& accuracy) const {
    const Points& points = *points_;
    const double level =
        accuracy.tolerance / static_cast<double>(points.size) * std::max(accuracy.floor, 1e-6 * bounds.peak());
    const double lag = bounds.time.reach(level / bounds.space.peak());
    Reach reach{std::sqrt(bounds.space.reach(level / bounds.time.peak())), 0};
    constexpr std::size_t samples = 32;
    for (std::size_t k = 0; k < samples; ++k) {
      const std::size_t i = (2 * k + 1) * points.size / (2 * samples);
      const std::size_t oldest = points.first_from(segment_at(points, i)->begin, i, points.t[i] - lag);
      reach.events += static_cast<double>(i - oldest) / samples;
    }
    return reach;
  }

  /// A leaf should hold a few blocks of events within the reach in time, and need not be much smaller than the reach in
  /// space. Both are rounded, so that nearby parameters share a tree.
  [[nodiscard]] TreeShape tree_shape(const Reach& reach) const {
    const auto size = static_cast<double>(longest_sequence_);
    if (!kernel_.space || reach.events < 48 || !(reach.distance * reach.distance < extent_.squared_diameter)) {
      return {points_->size, 0};
    }
    const double capacity = 64 * std::exp2(2 * std::floor(std::log2(std::max(1.0, 0.5 * size / reach.events)) / 2));
    return {static_cast<std::size_t>(capacity),
            reach.distance > 0 ? std::exp2(std::floor(std::log2(reach.distance / 2))) : 0};
  }

  /// The temporal kernel as a sum of exponentials, if it offers one that is accurate enough.
  [[nodiscard]] std::optional<Mixture> checked_mixture(Values values, int order, double tolerance) const {
    const LagRange range{points_->least_gap, points_->longest_lag, tolerance};
    const Values own = values.first(kernel_.time.size);
    Mixture mixture = kernel_.time.mixture(own, order, range);
    if (!matches_density(mixture, kernel_.time.scalar_log_density(own), range)) return std::nullopt;
    return mixture;
  }

  const char* try_recursion(Call& call) {
    const auto mixture = checked_mixture(call.values, call.order, 0.5 * settings_.tolerance);
    call.all_done = mixture && 2 * mixture->rates.size() <= longest_sequence_;
    if (call.all_done) {
      if (!recursion_) recursion_ = std::make_unique<Recursion>(*points_, settings_.executor);
      recursion_->sum(*mixture, kernel_.productivity, kernel_.productivity_at(call.values), call.out);
    }
    return "recursion";
  }

  const char* try_transform(Call& call) {
    call.done.resize(points_->size);
    GaussTransform(*points_, weights_, call.values[0], settings_.executor)
        .sum(settings_.tolerance, call.done, call.out);
    return "gauss-transform";
  }

  const char* try_lattice(Call& call) {
    if (kernel_.marked() || !TailBounds::available(kernel_)) return "";
    measure_reach(call);
    const GaussNodes nodes = Lattice::nodes_for(call.values.back(), settings_.tolerance);
    if (call.reach.events < 128 || !nodes.covers(0)) return "";
    const auto mixture = checked_mixture(call.values, call.order, Lattice::mixture_share * settings_.tolerance);
    if (!mixture) return "";
    const double recent_share = std::min(1.0, 2 * call.reach.events / static_cast<double>(longest_sequence_));
    call.done.resize(points_->size);
    Lattice(tiles_.get(*points_, Lattice::shape_for(nodes)), nodes, *mixture, recent_share)
        .sum(call.accuracy, call.bounds->peak(), longest_sequence_, settings_.executor, call.done, call.out);
    return "lattice";
  }

  std::shared_ptr<const Points> points_;
  PairKernel kernel_;
  LinearMethod linear_;
  std::vector<double> weights_;
  SumSettings settings_;
  Extent extent_;
  std::size_t longest_sequence_ = 0;
  std::unique_ptr<Recursion> recursion_;
  std::unique_ptr<DeviceSum> on_devices_;
  IndexCache<PlaceTree, TreeShape> trees_;
  IndexCache<Tiles, TileShape> tiles_;
};

}  // namespace hawkes::detail
