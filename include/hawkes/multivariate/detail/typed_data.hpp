// The events of a model with many types, arranged by type. Likelihoods over any pairs of types share one of these.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/engine/detail/engine.hpp"
#include "hawkes/engine/detail/parts/tilted_sum.hpp"
#include "hawkes/multivariate/model.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/time/detail/time_step.hpp"

namespace hawkes::detail {

class TypedData {
 public:
  /// The events of one type.
  struct Type {
    std::vector<Index> positions;  ///< In the catalogue, history included, and then one beyond any.
    Points sources;                ///< The same events.
    /// For each that is scored: its possible parents lie from the first of these positions up to the second.
    std::vector<Index> oldest, limit;
    Owned<Engine> background;                   ///< At those that are scored. Null if it is constant and even.
    Columns covariates;                         ///< Of productivity, by source.
    std::optional<SourceCovariates> weighting;  ///< Empty without those.
    /// For each term, its integral where a boundary cuts that short or covariates weight it.
    List<Function<Vector(Values, int)>> masses;
  };

  /// What was last made for a kernel, and is kept for the next call.
  struct Kept {
    Vector key;
    List<Buffer> buffers;
  };

  /// The model has learnt all that it takes from events. Without `names`, the types are those of the events and the
  /// model's list of pairs.
  TypedData(MultivariateModel given_model, Events given_events, const LikelihoodOptions& given_options,
            const std::vector<std::string>& names, Executor given_executor)
      : model(std::move(given_model)),
        recipe(recipe_in(model)),
        given(std::move(given_events)),
        options(given_options),
        executor(std::move(given_executor)),
        events(given, options.window, names.empty() ? model.structure().types_with(given.types().names) : names,
               options.condition_on_first, recipe.linear.setting.boundary),
        reference(recipe.linear.marks.reference_for(given.marks())),
        order(events.types_by_size()),
        types(events.types()) {
    require_between("tolerance", options.tolerance, 0, 0.1);
    if (recipe.linear.spatial) events.add_places(given);
    if (recipe.linear.marks.used()) events.add_marks(given, reference);
    events.covariates = columns_of(recipe.linear.setting.productivity, given, events.origin);
    for (const Vector& column : events.covariates) covariate_sds_.push_back(Spread(column).sd);
    if (recipe.linear.uses_area()) options.area = area = pooled().area();
    for (std::size_t k = 0; k < types.size(); ++k) {
      for (std::vector<Index>* list : {&types[k].positions, &types[k].oldest, &types[k].limit})
        list->reserve(events.members[k].size() + 1);
    }
    for (const Segment& segment : events.segments) add_segment(segment);
    executor.for_each(types.size(), [&](std::size_t k) { complete(types[k]); });
    if (recipe.shaped() || recipe.linear.setting.boundary || recipe.has_covariates()) bind_types();
  }

  TypedData(const TypedData&) = delete;
  TypedData& operator=(const TypedData&) = delete;

  MultivariateModel model;
  const TypedRecipe& recipe;
  Events given;
  LikelihoodOptions options;
  Executor executor;
  TypedCatalogue events;
  double reference;
  double area = 1;           ///< That an even background is spread over.
  std::vector<Index> order;  ///< In which to start a task for each type.
  List<Type> types;
  mutable std::mutex lock;       ///< For the three below, and the backgrounds' caches.
  mutable Kept decayed, masses;  ///< For each type.
  mutable Kept swept;            ///< For each sweep.

  /// The same model and types on other events.
  [[nodiscard]] std::shared_ptr<const TypedData> on(const Events& other, const Window& window, double tolerance) const {
    TypedRecipe anchored = recipe;
    anchored.linear.marks.reference = reference;
    LikelihoodOptions changed = options;
    changed.window = window;
    changed.tolerance = tolerance;
    return std::make_shared<const TypedData>(MultivariateModel(std::move(anchored)), other, changed, events.names,
                                             executor);
  }

  /// The same on another window for each sequence.
  [[nodiscard]] std::shared_ptr<const TypedData> within(const std::vector<Window>& windows, double tolerance) const {
    return given.sequences().names.empty() ? on(given, windows[0], tolerance)
                                           : on(given.with_windows(windows), {}, tolerance);
  }

  /// The linear model on the events of all the types together, for what does not depend on types.
  [[nodiscard]] Engine& pooled() const {
    if (!pooled_) {
      Recipe linear = recipe.linear;
      linear.executor = executor;
      pooled_ = make_owned<Engine>(std::move(linear), given, options);
    }
    return *pooled_;
  }

  [[nodiscard]] const TimeStep& time_step() const {
    std::call_once(step_found_, [&] { time_step_ = find_time_step(events); });
    return time_step_;
  }

  [[nodiscard]] Executor one_thread() const { return {1, nullptr, executor.instructions}; }

  /// Whether a type has too few events to give its own background a shape, which could then narrow onto them.
  [[nodiscard]] bool is_rare(std::size_t type) const {
    return !recipe.structure().shares_shapes() && events.members[type].size() < 5 * recipe.shapes.size();
  }

  /// For each type, the mean over its events of what their marks and covariates multiply their offspring by. It is 1
  /// for a type with no events.
  [[nodiscard]] Vector mean_fertility(Values kernel) const {
    const double productivity = recipe.mark_effect(kernel, &ParameterMap::productivity);
    Vector means(types.size(), 1);
    for (std::size_t k = 0; k < types.size() && recipe.parents_differ(); ++k) {
      const Points& sources = types[k].sources;
      Vector logs = linear_predictor(types[k].covariates, recipe.covariate_effects(kernel));
      logs.resize(sources.size);
      double total = 0;
      for (std::size_t j = 0; j < sources.size; ++j)
        total += std::exp(logs[j] + (productivity != 0 ? productivity * sources.mark[j] : 0));
      if (sources.size > 0) means[k] = std::min(total / static_cast<double>(sources.size), 1e50);
    }
    return means;
  }

  /// A move in one of the kernel's unconstrained parameters that changes the intensity by a factor of about e.
  [[nodiscard]] double kernel_unit(std::size_t parameter) const {
    const std::size_t first = recipe.kernel.size() - covariate_sds_.size();
    return parameter < first ? 1 : 1 / covariate_sds_[parameter - first];
  }

  /// Whether its sums need no more than the recursion for exponentials, with at most a mark for each parent.
  [[nodiscard]] bool by_recursion() const {
    return recipe.exponential() && !recipe.has_covariates() && options.tolerance >= 1e-12;
  }

 private:
  void add_segment(const Segment& segment) {
    std::vector<Index> present;
    const auto open = [&](Index j) {
      const std::size_t size = types[j].positions.size();
      types[j].sources.segments.push_back({size, size, 0, segment.start_time, segment.end_time});
      present.push_back(j);
    };
    // Other sums need every sequence in every type, which the recursion's many small ones could not afford.
    for (Index j = 0; j < types.size() && !by_recursion(); ++j) open(j);
    // Pushing named values keeps the calls inline, which matters with millions of events.
    const auto first = static_cast<Index>(segment.begin);
    for (Index i = first, tied = i; i < segment.end; ++i) {
      Type& own = types[events.type[i]];
      const bool unseen = own.positions.empty() || own.positions.back() < segment.begin;
      if (unseen && present.size() < types.size()) open(events.type[i]);
      own.positions.push_back(i);
      if (events.t[i] > events.t[tied]) tied = i;
      if (i < segment.scored) {
        own.sources.segments.back().scored = own.positions.size();
      } else {
        own.oldest.push_back(first);
        own.limit.push_back(tied);
      }
    }
    for (const Index j : present) types[j].sources.segments.back().end = types[j].positions.size();
  }

  void complete(Type& type) const {
    Points& own = type.sources;
    own.size = type.positions.size();
    own.t = gather_padded(events.t, type.positions);
    if (events.has_places())
      own.x = gather_padded(events.x, type.positions), own.y = gather_padded(events.y, type.positions);
    if (events.has_marks()) own.mark = gather_padded(events.mark, type.positions);
    for (const Vector& column : events.covariates) type.covariates.push_back(gather(column, type.positions));
    if (recipe.has_covariates()) type.weighting.emplace(type.covariates);
    own.least_gap = events.least_gap;
    own.longest_lag = events.longest_lag;
    type.positions.push_back(std::numeric_limits<Index>::max());
  }

  /// Gives each type an engine on its own events, in the windows of the whole.
  void bind_types() {
    std::vector<Window> windows;
    for (const Segment& segment : events.segments) windows.push_back({segment.start_time, segment.end_time});
    // Each selection copies the names of the types.
    Events whole = given.with_types({{"all"}, std::vector<Index>(given.size())});
    const bool one = given.sequences().names.empty();
    if (!one) whole = whole.with_windows(windows);
    const LikelihoodOptions own_options{one ? windows[0] : Window{}, options.area, options.tolerance};
    const auto events_at = [&](std::span<const Index> positions) {
      std::vector<std::size_t> rows;
      for (const Index i : positions) rows.push_back(events.origin[i]);
      return whole.select(rows);
    };
    Recipe alone = recipe.background_alone();
    alone.executor = one_thread();
    const std::optional<Boundary>& boundary = recipe.linear.setting.boundary;
    for (std::size_t k = 0; k < types.size(); ++k) {
      Type& type = types[k];
      if (recipe.shaped())
        type.background =
            make_owned<Engine>(recipe.background_of(events.names[k], alone), events_at(events.members[k]), own_options);
      if (!(boundary || recipe.has_covariates()) || type.sources.size == 0) continue;
      const Events own = events_at(std::span(type.positions).first(type.sources.size));
      const auto sources = std::make_shared<Catalogue>(own, own_options.window);
      sources->covariates = columns_of(recipe.linear.setting.productivity, own, sources->origin);
      if (boundary) sources->add_places(own);
      if (events.has_marks()) sources->add_marks(own, reference);
      const Binding binding{sources,
                            {options.tolerance, Summation::automatic, one_thread()},
                            {},
                            nullptr,
                            boundary ? recipe.linear.sources->edges(*boundary, *sources, executor) : nullptr};
      for (const TriggerKind& kind : recipe.linear.triggers)
        type.masses.push_back(recipe.linear.sources->mass(kind.kernel, binding));
    }
  }

  Vector covariate_sds_;
  mutable Owned<Engine> pooled_;
  mutable std::once_flag step_found_;
  mutable TimeStep time_step_;
};

using SharedData = std::shared_ptr<const TypedData>;

}  // namespace hawkes::detail
