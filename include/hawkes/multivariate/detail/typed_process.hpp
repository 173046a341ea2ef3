// A model with many types at given values. It scores each type by one sum for each term, whose sources are weighted by
// their edges to it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "hawkes/engine/detail/later_sums.hpp"
#include "hawkes/multivariate/detail/typed_clusters.hpp"
#include "hawkes/multivariate/likelihood.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/process/detail/cluster_process.hpp"

namespace hawkes::detail {

class TypedProcess final : public ClusterProcess {
 public:
  /// The reference mark of `saved`, if it has one, takes the place of the model's own.
  TypedProcess(MultivariateModel model, const SavedModel& saved, TypedPoint point)
      : ClusterProcess(anchored(typed_clusters(recipe_in(model), saved.types, point), saved)),
        model_(std::move(model)),
        recipe_(recipe_in(model_)),
        point_(std::move(point)) {}

  [[nodiscard]] const MultivariateModel& model() const { return model_; }
  [[nodiscard]] MultivariateParameters parameters() const {
    return parameters_from(recipe_, form.types, *point_.layout, point_.values);
  }

  [[nodiscard]] MultivariateLikelihood likelihood(const Events& events, const LikelihoodOptions& options,
                                                  const Executor& executor) const {
    TypedRecipe recipe = recipe_;
    recipe.linear.marks = form.marks;
    return {MultivariateModel(std::move(recipe)), events, OnExecutor{executor}, typed_options(options, form.types)};
  }

  /// A report draws each pair's own apart.
  [[nodiscard]] List<Clusters::Kernel> kernels() const override {
    return recipe_.flexible() ? List<Clusters::Kernel>{} : ClusterProcess::kernels();
  }

  [[nodiscard]] std::optional<EventRates> event_rates(const Events& events, const LikelihoodOptions& options,
                                                      const Executor& executor) const override {
    return static_cast<const EventRates&>(
        likelihood(events, options, {executor.threads, executor.run_parallel}).rates(parameters()));
  }

  [[nodiscard]] ScoreSums score(const Scoring& scoring, const Executor& executor) const override {
    const Catalogue& events = scoring.events;
    const TypedLayout& layout = *point_.layout;
    const Sources sources = sources_of(scoring, executor);
    std::vector<Causes> causes(layout.types());
    layout.each_pair([&](Index j, Index k, std::size_t position) {
      const Values weights = Values(point_.values).subspan(position, layout.terms);
      causes[k].emplace_back(j, weights);
    });
    const auto by_type = [&](bool places) {
      Vector each(layout.types());
      executor.for_each(each.size(), [&](std::size_t k) {
        std::vector<Index> own = sources.by_type[k];
        std::erase_if(own, [&](Index i) { return i < segment_at(events, i)->scored; });
        each[k] = rates_at(targets_among(events, own), {&clusters()->streams[k], 1}, causes[k], sources, places,
                           {1, nullptr, executor.instructions})
                      .log_likelihood();
      });
      return std::accumulate(each.begin(), each.end(), 0.0);
    };
    const double whole = by_type(form.spatial);
    const double in_time = form.spatial && scoring.split ? by_type(false) : whole;
    if (!scoring.split || layout.types() == 1) return {whole, in_time, in_time};
    return {whole, in_time, pooled_rates(scored_points(events), sources, false, executor).log_likelihood()};
  }

  [[nodiscard]] Vector intensities_at(const Points& targets, const Scoring& scoring,
                                      const Executor& executor) const override {
    return pooled_rates(targets, sources_of(scoring, executor), true, executor).rates;
  }

 private:
  /// Types of parent, each with its weight in each term.
  using Causes = std::vector<std::pair<Index, Values>>;

  struct Sources {
    const Scoring& scoring;
    std::vector<std::vector<Index>> by_type;
    Vector log_weights = {};  ///< The logarithm of what each event's covariates multiply its offspring by.
    /// By term: those, plus the logarithm of the share of each event's kernel within a boundary.
    std::vector<Vector> inside = {};

    /// Those at these positions, which are in order.
    [[nodiscard]] Points among(std::span<const Index> chosen) const {
      const Catalogue& events = scoring.events;
      Points points = targets_among(events, chosen);
      if (events.has_marks()) points.mark = gather_padded(events.mark, chosen);
      for (std::size_t s = 0; s < points.segments.size(); ++s)
        points.segments[s].scored =
            static_cast<std::size_t>(ranges::lower_bound(chosen, events.segments[s].scored) - chosen.begin());
      points.measure_lags();
      return points;
    }
  };

  static Clusters anchored(Clusters clusters, const SavedModel& saved) {
    if (saved.mark_reference) clusters.form.marks.reference = saved.mark_reference;
    return clusters;
  }

  [[nodiscard]] Sources sources_of(const Scoring& scoring, const Executor& executor) const {
    const Catalogue& events = scoring.events;
    const TypedLayout& layout = *point_.layout;
    Sources sources{scoring, std::vector<std::vector<Index>>(layout.types())};
    for (Index i = 0; i < events.size; ++i) sources.by_type[events.type[i]].push_back(i);
    sources.log_weights = linear_predictor(events.covariates, clusters()->effects);
    sources.log_weights.resize(events.size);
    for (std::size_t s = 0; s < layout.terms && form.boundary; ++s)
      sources.inside.push_back(clusters()->tilts(s, events, executor));
    return sources;
  }

  /// The intensity of all the types together. The result refers to the targets.
  [[nodiscard]] LaterRates pooled_rates(const Points& targets, const Sources& sources, bool places,
                                        const Executor& executor) const {
    const TypedLayout& layout = *point_.layout;
    std::vector<Vector> onto_any(layout.types(), Vector(layout.terms));
    layout.each_pair([&](Index j, Index /*target*/, std::size_t position) {
      onto_any[j] = plus(std::move(onto_any[j]), 1, Values(point_.values).subspan(position, layout.terms));
    });
    Causes all;
    for (Index j = 0; j < layout.types(); ++j) all.emplace_back(j, onto_any[j]);
    List<Clusters::Stream> streams{{0, 0}};
    for (const Clusters::Stream& stream : clusters()->streams)
      stream.shape ? streams.push_back(stream) : void(streams[0].weight += stream.weight);
    return rates_at(targets, streams, all, sources, places, executor);
  }

  [[nodiscard]] LaterRates rates_at(const Points& targets, std::span<const Clusters::Stream> streams,
                                    const Causes& causes, const Sources& sources, bool places,
                                    const Executor& executor) const {
    LaterRates later{targets};
    for (const Clusters::Stream& stream : streams) later.add_background(stream, sources.scoring, places, executor);
    const double floor = later.least() / static_cast<double>(recipe_.terms.size());
    if (recipe_.flexible()) add_splines(causes, sources, later);
    for (std::size_t s = 0; s < recipe_.terms.size() && !recipe_.flexible(); ++s)
      add_term(s, causes, sources, places, floor, executor, later);
    return later;
  }

  void add_term(std::size_t term, const Causes& causes, const Sources& sources, bool places, double floor,
                const Executor& executor, LaterRates& later) const {
    std::vector<std::pair<Index, double>> weighted;
    for (const auto& [j, weights] : causes) {
      for (const Index i : weights[term] > 0 ? sources.by_type[j] : std::vector<Index>{})
        weighted.emplace_back(i, std::log(weights[term]));
    }
    if (weighted.empty()) return;
    ranges::sort(weighted);
    std::vector<Index> chosen;
    Vector tilts;
    Vector inside;
    for (const auto& [i, tilt] : weighted) {
      chosen.push_back(i), tilts.push_back(tilt + sources.log_weights[i]);
      inside.push_back(tilt + (form.boundary ? sources.inside[term][i] : sources.log_weights[i]));
    }
    const TriggerKind& kind = recipe_.linear.triggers[term];
    Vector own = pick(point_.layout->kernel(point_.values), recipe_.terms[term]);
    own.resize(places ? kind.kernel.size() : kind.kernel.time.size);
    if (!places && recipe_.linear.map.productivity) own.push_back(clusters()->productivity);
    const LinearMethod linear = places ? kind.linear : kind.lags.recursive ? by_recursion() : nullptr;
    later.add(sources.among(chosen), places ? kind.kernel : kind.kernel.in_time_alone(), linear, own, 1, floor,
              {sources.scoring.options.tolerance, Summation::automatic, executor}, places ? tilts : inside, inside);
  }

  void add_splines(const Causes& causes, const Sources& sources, LaterRates& later) const {
    const auto basis = pair_basis(recipe_);
    Vector rows(basis->size() * Block::most);
    for (const auto& [j, weights] : causes) {
      if (max_norm(weights) == 0) continue;
      const Points own = sources.among(sources.by_type[j]);
      later.mass += dot(weights, spline_masses(*basis, own));
      for (Block block{0, 0}; block.begin < later.targets.size; block.begin += block.count) {
        block.count = std::min(Block::most, later.targets.size - block.begin);
        sum_splines(*basis, own, later.targets, block, rows.data(), Block::most);
        for (std::size_t s = 0; s < weights.size(); ++s) {
          for (std::size_t i = 0; i < block.count; ++i)
            later.rates[block.begin + i] += weights[s] * rows[s * Block::most + i];
        }
      }
    }
  }

  MultivariateModel model_;
  const TypedRecipe& recipe_;
  TypedPoint point_;
};

}  // namespace hawkes::detail
