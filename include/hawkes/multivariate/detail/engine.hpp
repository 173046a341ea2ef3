// The log-likelihood with many types and its derivatives, over the pairs of a layout.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/multivariate/detail/decayed_pairs.hpp"
#include "hawkes/multivariate/detail/excitation.hpp"
#include "hawkes/multivariate/detail/roughness.hpp"
#include "hawkes/multivariate/detail/spline_pairs.hpp"
#include "hawkes/multivariate/detail/swept_pairs.hpp"
#include "hawkes/multivariate/detail/target_pass.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/numeric/detail/ranges.hpp"

namespace hawkes::detail {

struct TypedExpansion {
  Vector values;
  double value = 0;
  double roughness = 0;  ///< A penalty, which is in the derivatives and not in the value.
  List<TargetShare> shares = {};
  Vector gradient = {};
  Vector exposures = {};  ///< The expected events for each unit of a level or a weight.
};

/// Time and memory follow the layout's pairs. Cheap to copy.
class TypedEngine {
 public:
  TypedEngine(SharedData data, SharedLayout layout) : data_(std::move(data)), layout_(std::move(layout)) {}

  std::optional<PairRoughness> roughness;  ///< For a fit of flexible kernels.
  Positions silenced;                      ///< The terms whose weights a search holds at 0.

  [[nodiscard]] const TypedData& data() const { return *data_; }
  [[nodiscard]] const SharedData& shared_data() const { return data_; }
  [[nodiscard]] const TypedLayout& layout() const { return *layout_; }
  [[nodiscard]] const SharedLayout& shared_layout() const { return layout_; }
  [[nodiscard]] const TypedRecipe& recipe() const { return data_->recipe; }
  [[nodiscard]] const TypedCatalogue& events() const { return data_->events; }

  /// The same pairs on other events.
  [[nodiscard]] TypedEngine on(SharedData other) const {
    TypedEngine moved(std::move(other), layout_);
    moved.roughness = roughness;
    moved.silenced = silenced;
    return moved;
  }

  /// Other pairs on the same events.
  [[nodiscard]] TypedEngine over(TypedLayout::Columns columns) const {
    TypedEngine moved(data_, make_layout(recipe(), std::move(columns), layout_->groups));
    moved.roughness = roughness;
    moved.silenced = silenced;
    return moved;
  }

  /// Marks the positions of the weights of the silenced terms. It is empty if there are none.
  [[nodiscard]] std::vector<bool> silenced_weights() const {
    std::vector<bool> marked(silenced.empty() ? 0 : layout_->size());
    for (const std::size_t s : silenced)
      layout_->each_pair(
          [&](Index /*source*/, Index /*target*/, std::size_t position) { marked[position + s] = true; });
    return marked;
  }

  /// The expected children through one term, whether or not they fall in the window.
  [[nodiscard]] double children(Values values, std::size_t term) const {
    double total = 0;
    layout_->each_pair([&](Index j, Index /*target*/, std::size_t position) {
      total += values[position + term] * static_cast<double>(data_->types[j].sources.size);
    });
    return total;
  }

  /// The shapes of the kernels that have narrowed to a spike, where the likelihood has no maximum.
  [[nodiscard]] std::vector<std::string> spiked(Values values) const {
    std::vector<std::string> names;
    for (std::size_t s = 0; s < layout_->terms && !recipe().flexible(); ++s) {
      const LagFamily& family = recipe().family(s);
      if (!family.delayed || !LagShape::of(recipe().lags(layout_->kernel(values), s))
                                  .is_spike(data_->time_step().step, children(values, s)))
        continue;
      for (std::size_t p = 0; p < family.parameters.size(); ++p) {
        if (family.is_shape(p)) names.push_back(recipe().kernel[recipe().terms[s][p]].name);
      }
    }
    return names;
  }

  /// The value is -infinity if a scored event has an intensity of 0, and not a number if one overflows. A watcher is
  /// called from several threads at once.
  [[nodiscard]] TypedExpansion expand(Vector values, const TypedRequest& request,
                                      const TargetPass::Watcher& watcher = {}) const {
    const std::scoped_lock hold(data_->lock);
    TypedExpansion result{std::move(values)};
    const Owned<PairSums> sums = sums_at(result.values, request.kernel ? request.order : 0);
    const List<Buffer>& masses = masses_of(*sums);
    const Executor& executor = data_->executor;
    const std::size_t types = layout_->types();
    Passes passes(types);
    executor.for_each(types, [&](std::size_t k) { passes[k].emplace(*sums, request, k); });
    Tallies tallies = sums->sweeps.empty() ? by_target(*sums, passes, watcher) : by_sweep(*sums, passes, watcher);
    result.shares.resize(types);
    executor.for_each(types,
                      [&](std::size_t k) { result.shares[k] = passes[k]->finish(std::move(tallies[k]), masses); });
    for (const TargetShare& share : result.shares) result.value += share.value;
    if (roughness) result.roughness = roughness->add(*layout_, result.values, result.shares);
    if (request.order == 0) return result;
    result.exposures.resize(layout_->size());
    for (std::size_t k = 0; k < types; ++k) result.exposures[layout_->level(k)] += passes[k]->exposure();
    layout_->each_pair([&](Index j, Index /*target*/, std::size_t position) {
      for (std::size_t s = 0; s < layout_->terms; ++s) result.exposures[position + s] += masses[j][sums->rows.first[s]];
    });
    gather_gradient(result);
    return result;
  }

  /// The expected children in the windows of each type's events, for a weight of 1 in each term in turn.
  [[nodiscard]] std::vector<Vector> unit_masses(Values values) const {
    const std::scoped_lock hold(data_->lock);
    std::vector<Vector> all;
    for (const Buffer& own : masses_of(*sums_at(values, 0))) all.emplace_back(own.data(), own.data() + own.size());
    return all;
  }

 private:
  /// Enough to pay for a task's own totals.
  static constexpr std::size_t events_in_task = 8 * Block::most;

  using Passes = List<std::optional<TargetPass>>;
  /// For each target, one from each of its tasks.
  using Tallies = List<List<TargetPass::Tally>>;

  [[nodiscard]] Tallies by_target(const PairSums& sums, const Passes& passes,
                                  const TargetPass::Watcher& watcher) const {
    struct Task {
      Index target;
      std::size_t number;
      std::size_t begin;
      std::size_t end;
    };
    List<Task> tasks;
    Tallies tallies(passes.size());
    // Tasks at about the same time read the same sources, which are then still in the cache.
    Vector times;
    for (const Index k : data_->order) {
      const std::size_t count = events().members[k].size();
      const std::size_t grain = sums.seeks ? std::max(events_in_task, 64 * layout_->own_size(k)) : count;
      for (std::size_t begin = 0; begin < count; begin += grain) {
        tasks.push_back({k, tallies[k].size(), begin, std::min(count, begin + grain)});
        tallies[k].emplace_back();
        times.push_back(begin > 0 ? events().members[k][begin] : 0);
      }
    }
    const std::vector<Index> order = order_of(times);
    (sums.has_threads ? data_->one_thread() : data_->executor).for_each(tasks.size(), [&](std::size_t n) {
      const Task& task = tasks[order[n]];
      tallies[task.target][task.number] = passes[task.target]->sum(task.begin, task.end, watcher);
    });
    return tallies;
  }

  [[nodiscard]] Tallies by_sweep(const PairSums& sums, const Passes& passes, const TargetPass::Watcher& watcher) const {
    Tallies tallies(passes.size(), List<TargetPass::Tally>(sums.sweeps.size()));
    Vector least;
    for (const auto& pass : passes) least.push_back(pass->least());
    data_->executor.for_each(sums.sweeps.size(), [&](std::size_t n) {
      Buffer work;
      sums.sweep(n, least, [&](std::size_t k, const Block& block, const double* rows, std::size_t stride) {
        passes[k]->add(block, rows, stride, watcher, work, tallies[k][n]);
      });
    });
    return tallies;
  }

  [[nodiscard]] Owned<PairSums> sums_at(Values values, int order) const {
    if (recipe().flexible()) return make_owned<SplinePairs>(*data_, *layout_, values);
    if (data_->by_recursion()) {
      if (SweptPairs::suits(*layout_)) return make_owned<SweptPairs>(*data_, *layout_, values, order);
      if (!parents_) parents_ = std::make_shared<const LastParents>(*data_, *layout_);
      return make_owned<DecayedPairs>(*data_, *layout_, values, order, *parents_);
    }
    const std::size_t types = layout_->types();
    const bool one_kernel = layout_->terms == 1 && !recipe().linear.spatial && !recipe().parents_differ();
    if (one_kernel && (types <= 32 || 16 * layout_->pairs() > types * types))
      return make_owned<ExcitationPairs>(*data_, *layout_, values, order);
    return make_owned<KernelPairs>(*data_, *layout_, values, order);
  }

  const List<Buffer>& masses_of(const PairSums& sums) const {
    TypedData::Kept& kept = data_->masses;
    Vector key(sums.kernel.begin(), sums.kernel.end());
    key.push_back(sums.order);
    if (kept.key == key) return kept.buffers;
    kept.key.clear();
    kept.buffers.resize(layout_->types());
    data_->executor.for_each(layout_->types(), [&](std::size_t j) {
      kept.buffers[j].resize(sums.rows.size);
      ranges::copy(sums.masses(j), kept.buffers[j].data());
    });
    kept.key = std::move(key);
    return kept.buffers;
  }

  void gather_gradient(TypedExpansion& at) const {
    at.gradient.resize(layout_->size());
    for (std::size_t k = 0; k < layout_->types(); ++k) {
      const TargetShare& share = at.shares[k];
      const std::size_t own = layout_->own_size(k);
      std::copy_n(share.gradient.data(), own, at.gradient.data() + layout_->first[k]);
      for (std::size_t a = 0; a < share.shared.size(); ++a) at.gradient[share.shared[a]] += share.gradient[own + a];
    }
  }

  SharedData data_;
  SharedLayout layout_;
  mutable std::shared_ptr<const LastParents> parents_;
};

}  // namespace hawkes::detail
