// A model with many types at given values. It scores each type by one sum, whose sources are weighted by their edges to
// it.
#pragma once

#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>

#include "hawkes/engine/detail/later_sums.hpp"
#include "hawkes/multivariate/detail/typed_clusters.hpp"
#include "hawkes/process/detail/cluster_process.hpp"

namespace hawkes::detail {

class TypedProcess final : public ClusterProcess {
 public:
  TypedProcess(const MultivariateModel& model, const MultivariateParameters& parameters)
      : ClusterProcess(typed_clusters(model, parameters)),
        values_(flatten(parameters, model.kernel_parameters())),
        // A source's weight is exp(1 · its mark).
        kernel_{factor_of(model), {}, Sides::earlier, true},
        own_(values_.end() - signed_size(kernel_.time.size), values_.end()) {
    own_.push_back(1);
  }

  [[nodiscard]] ScoreSums score(const Scoring& scoring, const Executor& executor) const override {
    const Catalogue& events = scoring.events;
    const std::size_t types = form.type_count();
    const auto column = [&](std::size_t k) { return Values(values_).subspan(k * (types + 1), types + 1); };
    Vector each(types);
    executor.for_each(types, [&](std::size_t k) {
      const Points targets =
          scored_points(events, [&](std::size_t i) { return events.mark[i] == static_cast<double>(k); });
      each[k] = log_likelihood(targets, column(k), scoring, {1, nullptr, executor.instructions});
    });
    const double whole = std::accumulate(each.begin(), each.end(), 0.0);
    if (!scoring.split || types == 1) return {whole, whole, whole};
    Vector pooled(types + 1);
    for (std::size_t k = 0; k < types; ++k) pooled = plus(std::move(pooled), 1, column(k));
    return {whole, whole, log_likelihood(scored_points(events), pooled, scoring, executor)};
  }

 private:
  /// `column` is a background, then a weight for each type of source.
  [[nodiscard]] double log_likelihood(const Points& targets, Values column, const Scoring& scoring,
                                      const Executor& executor) const {
    const Catalogue& events = scoring.events;
    Points sources;
    for (const Segment& segment : events.segments) {
      Segment& own = sources.segments.emplace_back(
          Segment{sources.t.size(), sources.t.size(), 0, segment.start_time, segment.end_time});
      for (std::size_t j = segment.begin; j < segment.end; ++j) {
        const double weight = column[1 + static_cast<std::size_t>(events.mark[j])];
        if (weight > 0) sources.t.push_back(events.t[j]), sources.mark.push_back(std::log(weight));
        if (j < segment.scored) own.scored = sources.t.size();
      }
      own.end = sources.t.size();
    }
    sources.size = sources.t.size();
    sources.t.resize(sources.size + lanes);
    sources.mark.resize(sources.size + lanes);
    LaterRates later{targets, Vector(targets.size, column[0]), column[0] * events.duration};
    later.add(sources, kernel_, kernel_.time.mixture ? by_recursion() : nullptr, own_, 1, column[0],
              {scoring.options.tolerance, scoring.options.summation, executor});
    return later.log_likelihood();
  }

  Vector values_;
  PairKernel kernel_;
  Vector own_;
};

}  // namespace hawkes::detail
