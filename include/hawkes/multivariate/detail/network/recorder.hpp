// Keeps a network's mean state, and some of its draws, for simulating and scoring.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include "hawkes/multivariate/detail/network/chain.hpp"
#include "hawkes/multivariate/detail/network/values.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

class StateRecorder {
 public:
  /// `total` states will be added, from `chains` chains in turn.
  StateRecorder(const NetworkData& data, const TimeGrid& grid, double max_lag, std::size_t total, std::size_t chains)
      : data_(data),
        types_(data.columns.size()),
        sums_{max_lag, Vector(types_), {}, {}, grid.start, grid.width},
        moments_(types_ * types_),
        chains_(chains),
        // Enough for the quantiles of a forecast, and at most about 100 MB if every edge is present.
        stride_(1 + (total - 1) / std::clamp<std::size_t>(3000000 / (types_ * types_), 8, 100)) {}

  void add(const NetworkChain& chain) {
    NetworkValues state{sums_.max_lag, {}, {}, {}, sums_.process_start, sums_.process_width};
    // Only α · exp(y) is determined, so exp(y) is given a mean of 1 before the two are averaged apart.
    const double scale = chain.has_process() ? dot(data_.exposure, chain.shared.process) / data_.duration : 1;
    if (chain.has_process()) state.process = plus(Vector(chain.y.size()), 1 / scale, chain.shared.process);
    const bool kept = count_++ / chains_ % stride_ == 0;
    for (Index k = 0; k < types_; ++k) {
      const TargetState& target = chain.targets[k];
      state.level.push_back(target.level);
      if (chain.has_process()) state.swing.push_back(target.swing * scale);
      for (Index j = 0; j < types_; ++j) {
        const Link& edge = target.edges[j];
        if (!edge.present) continue;
        const auto [mean, precision] = edge.impulse;
        Moments& own = moments_[k * types_ + j];
        own = {own.weight + edge.weight, own.first + edge.weight * mean,
               own.second + edge.weight * (mean * mean + 1 / precision)};
        if (kept) state.links.push_back({j, k, edge.weight, mean, precision});
      }
    }
    for (Vector NetworkValues::*part : {&NetworkValues::level, &NetworkValues::swing, &NetworkValues::process}) {
      (sums_.*part).resize((state.*part).size());
      sums_.*part = plus(std::move(sums_.*part), 1, state.*part);
    }
    if (kept) draws_.push_back(std::move(state));
  }

  /// Each edge of the mean state has its mean weight, and the logistic-normal with the mean and variance of its draws'.
  NetworkStates finish(const Window& window, bool condition_on_first) {
    const auto count = static_cast<double>(count_);
    for (Vector* part : {&sums_.level, &sums_.swing, &sums_.process})
      *part = plus(Vector(part->size()), 1 / count, *part);
    for (std::size_t e = 0; e < moments_.size(); ++e) {
      const auto [weight, first, second] = moments_[e];
      if (!(weight > 0)) continue;
      const double variance = std::max(second / weight - first / weight * first / weight, 1e-100);
      sums_.links.push_back({static_cast<Index>(e % types_), static_cast<Index>(e / types_), weight / count,
                             first / weight, 1 / variance});
    }
    return {std::move(sums_), std::move(draws_), window, condition_on_first};
  }

 private:
  /// Of logit(lag / max_lag), over the children along one edge.
  struct Moments {
    double weight = 0;
    double first = 0;
    double second = 0;
  };

  const NetworkData& data_;
  std::size_t types_;
  NetworkValues sums_;
  List<Moments> moments_;  ///< By target, then source.
  std::size_t chains_;
  std::size_t stride_;  ///< In sweeps.
  std::size_t count_ = 0;
  List<NetworkValues> draws_;
};

}  // namespace hawkes::detail
