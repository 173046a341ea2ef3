// The definitions behind multivariate/network.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include "hawkes/diagnostics/detail/review.hpp"
#include "hawkes/multivariate/detail/network/recorder.hpp"
#include "hawkes/multivariate/detail/network/subject.hpp"
#include "hawkes/multivariate/network.hpp"

namespace hawkes::detail {

class NetworkRun {
 public:
  NetworkRun(const Events& events, NetworkOptions options, Executor executor)
      : events_(events), options_(std::move(options)), executor_(std::move(executor)) {
    check_options(options_);
    const TypedCatalogue whole(events, options_.window, options_.types, options_.condition_on_first);
    result_.warnings = review_window(whole);
    const auto types = static_cast<double>(whole.types());
    require_memory((104 + 32 * static_cast<double>(options_.chains)) * types * types,
                   {"the matrices for ", types, " types"});
    grid_ = {whole.earliest_start(), 0,
             options_.background == NetworkBackground::constant ? 1 : options_.priors.process_cells};
    grid_.width = (whole.latest_end() - grid_.start) / static_cast<double>(grid_.cells);
    if (!options_.held_out_after) {
      prepare(whole);
      return;
    }
    const double origin = *options_.held_out_after;
    check_on_axis(events, "the time to hold out after", origin);
    if (whole.segments.size() > 1)
      fail({"events are held out from one sequence, but there are ", whole.segments.size()});
    if (!(origin > grid_.start && origin < whole.latest_end()))
      fail({"the held-out events must begin between ", grid_.start, " and ", whole.latest_end(), ", not at ", origin});
    const TypedCatalogue training(events, {grid_.start, origin}, whole.names, options_.condition_on_first);
    const TypedCatalogue later(events, {std::nextafter(origin, infinity), whole.latest_end()}, whole.names);
    prepare(training);
    later_.emplace(later, options_.max_lag, grid_, executor_);
    result_.held_out = result_.poisson_held_out = HeldOutScore{0, later.scored};
    const double exposure = 1 / options_.priors.background_mean.value_or(1) + training.duration;
    for (std::size_t k = 0; k < whole.types(); ++k) {
      const auto shape = static_cast<double>(1 + training.members[k].size());
      const auto count = static_cast<double>(later.members[k].size());
      result_.poisson_held_out->log_likelihood += std::lgamma(shape + count) - std::lgamma(shape) +
                                                  shape * std::log(exposure) -
                                                  (shape + count) * std::log(exposure + later.duration);
    }
  }

  /// The chains take turns, so that they are equally long if the run is cancelled.
  NetworkPosterior run() {
    std::vector<NetworkChain> chains;
    for (std::size_t c = 0; c < options_.chains; ++c) chains.emplace_back(options_, result_.types.size(), grid_, c);
    const std::size_t warmup = options_.warmup.value_or(options_.draws / 2);
    const auto start = std::chrono::steady_clock::now();
    for (std::size_t step = 0; step < warmup + options_.draws; ++step) {
      if (step == warmup) result_.sweeps_per_draw = options_.sweeps_per_draw.value_or(sweeps_needed(warmup));
      const Progress progress{step < warmup ? "warm-up" : "sampling", step, warmup + options_.draws};
      result_.draws.cancelled = !carry_on(options_.progress, progress) || !sweep(chains, step, warmup);
      if (result_.draws.cancelled) break;
    }
    result_.sweeps_per_second =
        sweeps_ / std::max(1e-9, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    if (result_.draws.cancelled)
      warn(result_.warnings, "cancelled",
           {"sampling was cancelled after ", traces_[0].size() / chains.size(), " draws a chain"});
    traces_[0].empty() ? result_.held_out.reset() : conclude();
    return std::move(result_);
  }

 private:
  void prepare(const TypedCatalogue& training) {
    if (training.scored == 0) fail({"there is nothing to estimate from: no event lies in the window"});
    if (!options_.priors.background_mean)
      options_.priors.background_mean =
          static_cast<double>(training.scored) / training.duration / static_cast<double>(training.types());
    training_.emplace(training);
    data_.emplace(training, options_.max_lag, grid_, executor_);
    recorder_.emplace(*data_, grid_, options_.max_lag, options_.chains * options_.draws, options_.chains);
    result_.types = training.names;
    result_.observations = training.scored;
    const Eigen::Index types = signed_size(training.types());
    for (Eigen::MatrixXd* matrix :
         {&result_.edge_probability, &result_.weight, &result_.weight_sd, &result_.median_lag})
      matrix->setZero(types, types);
    result_.background.setZero(types);
  }

  /// Records all the chains or, if the backend is interrupted, none.
  bool sweep(std::vector<NetworkChain>& chains, std::size_t number, std::size_t warmup) {
    Vector scores;
    try {
      for (NetworkChain& chain : chains) {
        for (std::size_t n = 0; n < result_.sweeps_per_draw; ++n, ++sweeps_)
          chain.sweep(*data_, executor_, number < warmup / 4);
        if (later_ && number >= warmup) scores.push_back(chain.log_likelihood(*later_, executor_));
      }
    } catch (const Cancelled&) {
      return false;
    }
    scores_.insert(scores_.end(), scores.begin(), scores.end());
    for (std::size_t c = 0; c < chains.size() && number >= warmup; ++c) record(chains[c]);
    for (std::size_t c = 0; c < chains.size() && number < warmup && number >= warmup / 3; ++c)
      add_totals(chains[c], early_);
    return true;
  }

  /// So that about ten draws are worth one that is independent.
  [[nodiscard]] std::size_t sweeps_needed(std::size_t warmup) const {
    double slowest = 1;
    for (std::size_t q = 0; q < early_.size() && warmup >= 200; ++q) {
      const Vector column = by_chain(early_[q]);
      if (const double ess = diagnose(column, options_.chains).ess_bulk; ess > 0)
        slowest = std::max(slowest, static_cast<double>(column.size()) / ess);
    }
    return static_cast<std::size_t>(std::clamp(std::round(slowest / 10), 1.0, 6.0));
  }

  [[nodiscard]] Vector by_chain(const Vector& trace) const {
    const std::size_t length = trace.size() / options_.chains;
    Vector column;
    for (std::size_t i = 0; i < trace.size(); ++i) column.push_back(trace[i % length * options_.chains + i / length]);
    return column;
  }

  void add_totals(const NetworkChain& chain, std::array<Vector, 4>& traces) const {
    std::array<double, 4> totals{};
    const double process = dot(data_->exposure, chain.shared.process) / data_->duration;
    for (const TargetState& target : chain.targets) {
      totals[0] += target.log_likelihood;
      totals[1] += target.level + target.swing * process;
      for (const Link& edge : target.edges) totals[2] += edge.strength(), totals[3] += edge.present ? 1 : 0;
    }
    for (std::size_t q = 0; q < totals.size(); ++q) traces[q].push_back(totals[q]);
  }

  void record(const NetworkChain& chain) {
    recorder_->add(chain);
    add_totals(chain, traces_);
    const double process = dot(data_->exposure, chain.shared.process) / data_->duration;
    std::size_t entry = 0;
    for (std::size_t k = 0; k < chain.targets.size(); ++k) {
      const TargetState& target = chain.targets[k];
      result_.background.data()[k] += target.level + target.swing * process;
      for (const Link& edge : target.edges) {
        if (edge.present) {
          ++result_.edge_probability.data()[entry];
          result_.weight.data()[entry] += edge.weight;
          result_.weight_sd.data()[entry] += edge.weight * edge.weight;
          result_.median_lag.data()[entry] += options_.max_lag / (1 + std::exp(-edge.impulse.mean));
        }
        ++entry;
      }
    }
  }

  void conclude() {
    const Window window{options_.window.start, options_.held_out_after ? options_.held_out_after : options_.window.end};
    result_.states = std::make_shared<const NetworkStates>(recorder_->finish(window, options_.condition_on_first));
    const auto count = static_cast<double>(traces_[0].size());
    for (Eigen::Index e = 0; e < result_.weight.size(); ++e) {
      result_.median_lag.data()[e] /= std::max(1.0, result_.edge_probability.data()[e]);
      result_.edge_probability.data()[e] /= count;
      const double mean = result_.weight.data()[e] /= count;
      result_.weight_sd.data()[e] = std::sqrt(std::max(0.0, result_.weight_sd.data()[e] / count - mean * mean));
    }
    for (Eigen::Index k = 0; k < result_.background.size(); ++k) result_.background[k] /= count;
    result_.spectral_radius = spectral_radius(result_.weight);
    if (!result_.draws.cancelled) review_estimate(NetworkSubject(events_, *training_, result_), result_.warnings);

    Draws& draws = result_.draws;
    draws.chains = options_.chains;
    draws.iterations = traces_[0].size() / draws.chains;
    const std::array names{"log_likelihood", "background_rate", "total_weight", "edges"};
    for (std::size_t q = 0; q < traces_.size(); ++q) {
      if (q >= 2 && !Series{traces_[q], 1}.varies()) continue;
      draws.names.emplace_back(names[q]);
      draws.columns.push_back(by_chain(traces_[q]));
    }
    append(result_.warnings, summarize(draws).warnings);
    if (!result_.held_out) return;
    const double best = *std::max_element(scores_.begin(), scores_.end());
    double total = 0;
    for (const double score : scores_) total += std::exp(score - best);
    result_.held_out->log_likelihood = best + std::log(total / count);
  }

  const Events& events_;
  NetworkOptions options_;
  Executor executor_;
  TimeGrid grid_;  ///< It covers the held-out time too, where the process follows its prior.
  std::optional<TypedCatalogue> training_;
  std::optional<NetworkData> data_;
  std::optional<NetworkData> later_;
  std::optional<StateRecorder> recorder_;
  std::array<Vector, 4> traces_;  ///< By draw, then chain.
  std::array<Vector, 4> early_;   ///< The same for the later part of the warm-up.
  double sweeps_ = 0;
  Vector scores_;
  NetworkPosterior result_;
};

HAWKES_API NetworkPosterior run_network(const Events& events, const NetworkOptions& options, const Executor& executor) {
  return NetworkRun(events, options, on_threads(executor, "the network sampler")).run();
}

}  // namespace hawkes::detail
