// The definitions behind diagnostics/detail/confounding.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/diagnostics/detail/confounding.hpp"

namespace hawkes::detail {

HAWKES_API void review_trend(const Scope& scope, const RateSample& sample, std::vector<Warning>& warnings) {
  const std::optional<Trend>& trend = scope.subject.setting.trend;
  const Catalogue& catalogue = scope.subject.catalogue;
  const TimeBins bins(scope.subject, scope.streams, catalogue.earliest_start(), catalogue.latest_end(),
                      trend ? 3 * static_cast<double>(trend->pieces) : 8);
  const std::size_t count = bins.shares.size();
  scope.warn_above(
      bins.gathered(catalogue, sample, sample.background, count, [](std::size_t b) { return static_cast<Index>(b); }),
      static_cast<double>(count) + 7, "a trend",
      trend ? OptionValue{"trend_pieces", concat({std::min(count, Trend::most_pieces)})} : OptionValue{"trend", "true"},
      warnings);
}

HAWKES_API ConfoundingReview::ConfoundingReview(const Subject& subject, const Clusters& clusters)
    : subject_(subject), clusters_(clusters), start_(subject.catalogue.earliest_start()) {
  const Catalogue& catalogue = subject.catalogue;
  if (catalogue.scored > most_events) {
    const Vector times = sorted(gather(catalogue.t, sample_scored(catalogue, 1024)));
    start_ = quantile(times, 1 - static_cast<double>(most_events) / static_cast<double>(catalogue.scored));
  }
  const std::vector<Index> even = sample_scored(catalogue, most_events);
  const std::vector<Index> latest = scored_from(catalogue, start_);
  std::vector<Index> both;
  std::set_union(even.begin(), even.end(), latest.begin(), latest.end(), std::back_inserter(both));
  const RateSample all = subject.rates(both);
  even_ = all.where(
      [&, next = std::size_t{0}](Index i) mutable { return next < even.size() && even[next] == i && ++next > 0; });
  latest_ = all.where([&](Index i) { return catalogue.t[i] >= start_; });
}

HAWKES_API void ConfoundingReview::run(std::vector<Warning>& warnings) const {
  const std::size_t before = warnings.size();
  Vector counts(std::max<std::size_t>(1, subject_.types.size()));  // negative, so that the busiest come first
  for (const Index i : even_.events) --counts[subject_.type_of(i)];
  std::vector<Index> busiest = order_of(counts);
  // Each background that has a shape of its own must be integrated.
  if (subject_.shapes_differ && busiest.size() > most_streams) busiest.resize(most_streams);
  const Scope together = scope_of(busiest, most_events);
  std::erase_if(busiest, [&](Index type) { return -counts[type] < least_alone || counts.size() == 1; });
  busiest.resize(std::min(busiest.size(), most_alone));
  List<std::vector<Warning>> found(1 + busiest.size());
  const auto try_scope = [&](std::size_t k) {
    if (k == 0) return review(together, true, warnings);
    Scope scope = scope_of({busiest[k - 1]}, most_events / busiest.size());
    scope.label = " of the type " + in_quotes(subject_.types[busiest[k - 1]]);
    scope.surcharge = 2 + std::log(static_cast<double>(busiest.size()));
    review(scope, false, found[k]);
  };
  // A background that varies in time is evaluated through caches, which threads must not share.
  if (!subject_.timed) subject_.executor.for_each(found.size(), try_scope);
  for (std::size_t k = 0; k < found.size(); ++k) {
    if (subject_.timed) try_scope(k);
    append(warnings, found[k]);
    if (warnings.size() > before) return;
  }
}

HAWKES_API Scope ConfoundingReview::scope_of(std::vector<Index> types, std::size_t bins) const {
  std::sort(types.begin(), types.end());
  Scope scope{subject_, std::move(types)};
  for (std::size_t s = 0; s < clusters_.streams.size() && subject_.timed; ++s) {
    const Clusters::Stream& stream = clusters_.streams[s];
    if (stream.weight > 0 && scope.has(stream.type) && (subject_.shapes_differ || scope.streams.empty()))
      scope.streams.push_back(stream);
  }
  scope.most_bins = scope.streams.empty() ? most_events : std::max<std::size_t>(512, bins / scope.streams.size());
  return scope;
}

HAWKES_API void ConfoundingReview::review(const Scope& scope, bool together, std::vector<Warning>& warnings) const {
  const auto within = [&](Index i) { return scope.has(subject_.type_of(i)); };
  const RateSample sample = even_.where(within);
  if (subject_.even_area > 0) {
    const std::size_t before = warnings.size();
    review_towns(scope, sample, warnings);
    if (together && warnings.size() == before && !subject_.setting.boundary) review_rim(scope, sample, warnings);
  }
  if (subject_.smoothed) return;
  if (!subject_.follows_trend) review_trend(scope, sample, warnings);
  const RateSample latest = latest_.where(within);
  if (!(subject_.catalogue.latest_end() > start_) || latest.events.empty()) return;
  review_cycle(scope, latest, start_, warnings);
  if (together) review_shape(scope, latest, start_, warnings);
}

}  // namespace hawkes::detail
