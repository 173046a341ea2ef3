// A linear model at given values. It scores by the summations of its likelihood, with the later events as their
// targets.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <utility>

#include "hawkes/engine/detail/later_sums.hpp"
#include "hawkes/engine/detail/recipe.hpp"
#include "hawkes/engine/likelihood.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/process/detail/cluster_process.hpp"

namespace hawkes::detail {

class LinearProcess final : public ClusterProcess {
 public:
  /// The reference mark and the magnitudes' law of `values`, if it has them, take the place of the model's own.
  LinearProcess(std::shared_ptr<const Recipe> recipe, const SavedModel& values)
      : ClusterProcess(anchored(clusters_of(*recipe, ordered_values(recipe->map.all, values.parameters)), values)),
        recipe_(std::move(recipe)),
        values_(ordered_values(recipe_->map.all, values.parameters)) {}

  [[nodiscard]] Likelihood likelihood(const Events& events, const LikelihoodOptions& options,
                                      const Executor& executor) const {
    Recipe recipe = *recipe_;
    recipe.marks = form.marks;
    return {std::move(recipe), executor, events, options};
  }

  [[nodiscard]] std::optional<EventRates> event_rates(const Events& events, const LikelihoodOptions& options,
                                                      const Executor& executor) const override {
    return likelihood(events, options, executor).rates(named_values(recipe_->map.all, values_));
  }

  [[nodiscard]] ScoreSums score(const Scoring& scoring, const Executor& executor) const override {
    const Points targets = scored_points(scoring.events);
    const LaterRates later = rates_at(targets, scoring, true, executor);
    const double whole = later.log_likelihood();
    const double in_time =
        form.spatial && scoring.split ? rates_at(targets, scoring, false, executor).log_likelihood() : whole;
    return {whole, in_time, in_time, later.errors.relative_to([&](Index i) { return later.rates[i]; })};
  }

  [[nodiscard]] Vector intensities_at(const Points& targets, const Scoring& scoring,
                                      const Executor& executor) const override {
    return rates_at(targets, scoring, true, executor).rates;
  }

  /// The trigger sees all the events. The background is the one that a forecast would use, so it sees their history
  /// alone. Without `places`, the intensity is that over the whole plane or the boundary.
  [[nodiscard]] LaterRates rates_at(const Points& targets, const Scoring& scoring, bool places,
                                    const Executor& executor) const {
    LaterRates result{targets};
    result.add_background(clusters()->streams[0], scoring, places && form.spatial, executor);
    const ParameterMap& map = recipe_->map;
    const double floor = result.least() / static_cast<double>(map.triggers.size());
    for (std::size_t k = 0; k < map.triggers.size(); ++k) {
      const TriggerKind& kind = recipe_->triggers[k];
      const SumSettings settings{scoring.options.tolerance, scoring.options.summation, executor};
      if (kind.flexible != nullptr && (places || kind.flexible_lags)) {
        kind.flexible->add_later(*recipe_, values_, *clusters(), scoring.events, places && form.spatial, floor,
                                 settings, result);
        continue;
      }
      const auto& kernels = clusters()->kernels;
      const auto kernel = static_cast<std::size_t>(ranges::find(kernels, k, &Clusters::Kernel::term) - kernels.begin());
      Vector own = pick(values_, map.triggers[k].shape);
      if (!places) own.resize(kind.kernel.time.size);
      if (!places && map.productivity) own.push_back(values_[*map.productivity]);
      const LinearMethod linear = places ? kind.linear : kind.lags.recursive ? by_recursion() : nullptr;
      const double ratio = values_[map.triggers[k].ratio];
      const Vector inside = ratio > 0 ? clusters()->tilts(kernel, scoring.events, executor) : Vector{};
      result.add(scoring.events, places ? kind.kernel : kind.kernel.in_time_alone(), linear, own, ratio, floor,
                 settings, places ? linear_predictor(scoring.events.covariates, clusters()->effects) : inside, inside);
    }
    return result;
  }

 private:
  static Clusters anchored(Clusters clusters, const SavedModel& values) {
    if (values.mark_reference) clusters.form.marks.reference = values.mark_reference;
    if (values.magnitudes && clusters.form.marks.used()) clusters.form.marks.law = values.magnitudes;
    if (auto& shape = clusters.streams[0].shape; shape && values.elapsed_from) {
      shape = [own = shape, origin = *values.elapsed_from](Outlook outlook) {
        if (outlook.events->segments.size() == 1) outlook.elapsed_from = origin;
        return own(outlook);
      };
    }
    return clusters;
  }

  std::shared_ptr<const Recipe> recipe_;
  Vector values_;
};

}  // namespace hawkes::detail
