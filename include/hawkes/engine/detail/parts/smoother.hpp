// A factor of the background that smooths the events themselves, in the likelihood.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "hawkes/engine/detail/parts/kernel_sum_part.hpp"
#include "hawkes/numeric/detail/owned.hpp"

namespace hawkes::detail {

/// One point for each distinct time, with the number of events at it.
inline Points merge_ties(const Points& events, std::vector<double>& counts) {
  Points merged;
  for (const Segment& segment : events.segments) {
    Segment own{merged.t.size(), merged.t.size(), 0, segment.start_time, segment.end_time};
    for (std::size_t i = segment.begin; i < segment.end; ++i) {
      if (i == segment.begin || events.t[i] > events.t[i - 1]) {
        merged.t.push_back(events.t[i]);
        counts.push_back(0);
      }
      ++counts.back();
      if (i < segment.scored) own.scored = merged.t.size();
    }
    own.end = merged.t.size();
    merged.segments.push_back(own);
  }
  merged.size = merged.t.size();
  for (const double count : counts) merged.mark.push_back(count > 1 ? std::log(count) : 0);
  for (std::vector<double>* column : {&merged.t, &merged.mark, &counts}) column->resize(merged.size + lanes);
  merged.measure_lags();
  return merged;
}

/// The events that a smoother in time sums over.
struct DistinctTimes {
  std::shared_ptr<const Points> points;
  Vector counts;  ///< Empty if no two events are tied.

  explicit DistinctTimes(const std::shared_ptr<const Catalogue>& events) {
    points = std::make_shared<const Points>(merge_ties(*events, counts));
    if (points->size == events->size) points = events, counts = {};
  }

  [[nodiscard]] PairKernel weighted(PairKernel kernel) const {
    kernel.weighted = !counts.empty();
    return kernel;
  }
};

class SmootherPart final : public KernelSumPart {
 public:
  /// `in_time` is the linear method for the temporal kernel alone.
  SmootherPart(const PairKernel& kernel, LinearMethod in_time, const Binding& binding, const DistinctTimes& times)
      : KernelSumPart(kernel.space ? binding.events : times.points, kernel.space ? binding.events : times.points,
                      kernel.space ? kernel : times.weighted(kernel), kernel.space ? nullptr : in_time,
                      binding.settings, kernel.space ? Vector{} : times.counts),
        events_(binding.events),
        times_(times),
        in_time_(in_time) {
    targets_ = events_->size;
    scale = 0.5;  // the mirrored kernel is half the one-sided density
  }

  [[nodiscard]] Owned<Part> at(const std::shared_ptr<const Points>& times) override {
    PairKernel kernel = times_.weighted(sum.kernel().in_time_alone());
    kernel.sides = Sides::other_times;
    // The error of the sums must not pass for that of the quadrature.
    SumSettings settings = sum.settings();
    settings.tolerance = std::min(settings.tolerance, 1e-11);
    auto part = make_owned<KernelSumPart>(times_.points, times, kernel, in_time_, settings, times_.counts);
    part->parameters.resize(kernel.time.size);
    part->scale = scale;
    return part;
  }

  /// In time alone an event's background comes from the other times of its sequence. With places it counts itself.
  void check_estimable(const Events& events, std::span<const Parameter> all, const Parameters& fixed) const override {
    for (const std::size_t k : parameters) {
      if (!sum.kernel().space || fixed.contains(all[k].name)) continue;
      fail({all[k].name,
            " must be fixed: a smooth-space-time background counts each event itself, so its likelihood grows without "
            "bound as its scales shrink"});
    }
    for (const Segment& segment : events_->segments) {
      if (sum.kernel().space || segment.scored == segment.end ||
          events_->t[segment.begin] < events_->t[segment.end - 1])
        continue;
      const Labels& labels = events.sequences();
      fail({"a smooth-time background needs two different times in each sequence, but ",
            labels.names.empty() ? "this one" : in_quotes(labels.names[labels.codes[events_->origin[segment.begin]]]),
            " has only ", events_->t[segment.begin]});
    }
  }

 private:
  /// Tied events have the same sum, which is made once.
  SumReport compute(Values own, const Request& request, double floor, JetArrays& out) override {
    if (!sum.kernel().weighted) return sum.sum(own, request, floor, out);
    JetArrays distinct;
    SumReport report = sum.sum(own, request, floor, distinct);
    out.reset(distinct.layout(), targets_);
    for (std::size_t c = 0; c < distinct.layout().components(); ++c) {
      double* to = out[c];
      for (std::size_t k = 0; k < times_.points->size; ++k)
        to = std::fill_n(to, static_cast<std::size_t>(times_.counts[k]), distinct[c][k]);
    }
    return report;
  }

  [[nodiscard]] double least_of(const double* row) const override {
    if (!sum.kernel().weighted) return KernelSumPart::least_of(row);
    double least = infinity;
    for (std::size_t k = 0; k < times_.points->size; row += static_cast<std::size_t>(times_.counts[k++]))
      least = std::min(least, *row);
    return least;
  }

  std::shared_ptr<const Catalogue> events_;
  DistinctTimes times_;
  LinearMethod in_time_;
};

}  // namespace hawkes::detail
