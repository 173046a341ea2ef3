// Runs several chains: from the mode to the draws, with progress, checkpoints and a target ESS.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <span>
#include <utility>

#include "hawkes/core/detail/fingerprint.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/sample/detail/find_modes.hpp"
#include "hawkes/sample/detail/state.hpp"
#include "hawkes/sample/detail/train_quartic.hpp"
#include "hawkes/sample/draws.hpp"

namespace hawkes::detail {

inline void check_sampling(const Problem& problem, const SampleOptions& options) {
  check_options(options);
  if (problem.size() == 0) fail({"there is nothing to sample: every parameter is fixed"});
  require_between("the number of sampled parameters", static_cast<double>(problem.size()), 1, most_standard_errors);
}

/// The draws that every chain has reached, up to `most` from each, on the parameters' own scale. They have the target's
/// warnings at their medians unless the run was cancelled.
inline Draws collect(const Problem& problem, std::span<const Chain> chains, bool cancelled,
                     std::size_t most = std::numeric_limits<std::size_t>::max()) {
  const AnyTarget& target = problem.target();
  const std::size_t size = problem.size();
  Draws draws;
  draws.fixed = problem.fixed();
  draws.chains = chains.size();
  draws.iterations = chains.empty() ? 0 : most;
  draws.evaluations = problem.evaluations;
  draws.cancelled = cancelled;
  for (const Chain& chain : chains) {
    draws.iterations = std::min(draws.iterations, chain.kept());
    draws.acceptance.push_back(chain.accepted / std::max(1.0, chain.proposals));
  }
  for (const Chain& chain : chains) {
    const std::span<const Transition> made = chain.hamiltonian.kept;
    for (const Transition& each : made.first(std::min(made.size(), draws.iterations)))
      draws.transitions.push_back(each);
  }
  if (cancelled)
    warn(draws.warnings, "cancelled", {"sampling was cancelled after ", draws.iterations, " draws a chain"});
  for (std::size_t k = 0; k < size; ++k) draws.names.push_back(problem.parameter(k).name);
  draws.columns.resize(size);
  if (draws.size() == 0) return draws;

  for (const auto& [name, value] : target.derived(problem.values_at(chains[0].at))) draws.names.push_back(name);
  draws.derived = draws.names.size() - size;
  draws.columns.resize(draws.names.size());
  Vector medians;
  for (std::size_t k = 0; k < size; ++k) {
    Vector& column = draws.columns[k];
    for (const Chain& chain : chains) {
      for (std::size_t i = 0; i < draws.iterations; ++i) column.push_back(chain.draws[i * size + k]);
    }
    const Vector ordered = sorted(column);
    medians.push_back(quantile(ordered, 0.5));
    if (problem.below_limit(k, ordered.front())) {
      warn(draws.warnings, "collapse",
           {draws.names[k],
            " collapsed onto repeated values, where the likelihood grows without bound;"
            " fix it, or resample the data within its precision"});
    }
    for (double& value : column) value = constrain(problem.parameter(k), value);
  }
  for (std::size_t i = 0; i < draws.size() && draws.derived > 0; ++i) {
    const double* const at = &chains[i / draws.iterations].draws[i % draws.iterations * size];
    std::size_t k = size;
    for (const auto& [name, value] : target.derived(problem.values_at({at, size}))) draws.columns[k++].push_back(value);
  }
  if (!draws.transitions.empty())
    review_transitions(draws.transitions, draws.chains, chains[0].hamiltonian.most_depth, draws.warnings);
  if (cancelled) return draws;
  // The medians of several modes may lie in the valley between them.
  append(draws.warnings,
         target.warnings(problem.values_at(chains[0].modes.several() ? chains[0].ellipse.centre : medians)));
  warn_of_modes(problem, chains, draws.iterations, draws.warnings);
  return draws;
}

/// The number of draws a chain that the target ESS calls for, judged by the first `length`: `length` itself if it is
/// met.
inline std::size_t draws_needed(std::span<const Chain> chains, std::size_t length, double target_ess) {
  double factor = 0;
  const std::size_t size = chains[0].at.size();
  for (std::size_t k = 0; k < size; ++k) {
    Vector column;
    for (const Chain& chain : chains) {
      for (std::size_t i = 0; i < length; ++i) column.push_back(chain.draws[i * size + k]);
    }
    const Diagnostics found = diagnose(column, chains.size());
    factor =
        std::max({factor, target_ess / std::min(found.ess_bulk, found.ess_tail), found.rhat < largest_rhat ? 0 : 1.3});
  }
  return factor <= 1 ? length
                     : static_cast<std::size_t>(std::min(4.0, 1.05 * factor) * static_cast<double>(length)) + 10;
}

/// `advance(goal)` brings `chains` to at least that many draws each, and returns false if it is cancelled.
inline Draws run_to_target(const Problem& problem, const SampleOptions& options, const List<Chain>& chains,
                           const Function<bool(std::size_t)>& advance) {
  // The goals are the same whether or not the run was resumed on the way.
  std::size_t goal = options.draws;
  bool going = advance(goal);
  bool short_of_target = false;
  while (going && options.target_ess) {
    const std::size_t needed = draws_needed(chains, goal, *options.target_ess);
    short_of_target = needed > goal;
    if (!short_of_target || goal >= options.max_draws) break;
    going = advance(goal = std::min(needed, options.max_draws));
  }
  // A checkpoint may hold more draws than are asked for now. It keeps them.
  Draws draws = collect(problem, chains, !going, goal);
  if (going && short_of_target)
    warn(draws.warnings, "target-ess-missed",
         {"the target ESS of ", *options.target_ess, " was not reached in ", goal, " draws a chain"});
  return draws;
}

/// Chains take turns of a few iterations, each on all the target's threads. They never look at each other.
class Sampler {
 public:
  Sampler(Problem& problem, const SampleOptions& options) : problem_(problem), options_(options) {
    check_sampling(problem, options);
    run_.goal = options.draws;

    take_fingerprints();
    if (options.checkpoint.resume) resume(load_run(*options.checkpoint.resume));
  }

  [[nodiscard]] bool started() const { return !run_.chains.empty(); }
  [[nodiscard]] Run& run() { return run_; }

  /// `objective` is the problem itself, or something that stands in for it.
  void start(Objective& objective, const Modes& modes, const std::optional<Guide>& guide = {}) {
    run_.chains.resize(options_.chains);
    for (std::size_t c = 0; c < options_.chains; ++c) {
      run_.chains[c].guide = guide;
      run_.chains[c].begin(objective, modes, options_, options_.first_chain + c);
    }
  }

  /// On the problem itself. Returns false if cancelled.
  bool start_exactly(const Modes& modes) {
    std::optional<Guide> guide;
    try {
      guide = find_guide(problem_, modes, options_);
    } catch (const Cancelled&) {
      return false;
    }
    start(problem_, modes, guide);
    return true;
  }

  /// Brings every chain to `goal` draws. Returns false if cancelled.
  bool advance_to(Objective& objective, std::size_t goal) {
    constexpr std::size_t turn = 20;
    run_.goal = std::max<std::size_t>(run_.goal, goal);
    for (bool moved = true; std::exchange(moved, false);) {
      for (Chain& chain : run_.chains) {
        for (std::size_t k = 0; k < turn && chain.kept() < run_.goal; ++k) {
          if (!report()) {
            save();
            return false;
          }
          try {
            chain.advance(objective, options_);
          } catch (const Cancelled&) {
            return false;  // the draws are whole, but this chain is in mid-move, so the last checkpoint stands
          }
          moved = true;
        }
        if (options_.checkpoint.save &&
            Clock::now() - saved_at_ > std::chrono::duration<double>(options_.checkpoint.seconds))
          save();
      }
    }
    save();
    (void)report();
    return true;
  }

  Draws finish(Objective& objective) {
    return run_to_target(problem_, options_, run_.chains,
                         [&](std::size_t goal) { return advance_to(objective, goal); });
  }

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] bool report() const {
    if (!options_.progress) return true;
    Progress progress{"sampling"};
    for (const Chain& chain : run_.chains) {
      progress.done += std::min<std::size_t>(chain.iteration, chain.warmup + run_.goal);
      progress.total += chain.warmup + run_.goal;
      if (chain.warming()) progress.stage = "warm-up";
    }
    return options_.progress(progress);
  }

  void save() {
    if (!options_.checkpoint.save) return;
    run_.evaluations = problem_.evaluations;
    options_.checkpoint.save(save_run(run_));
    saved_at_ = Clock::now();
  }

  /// The prior has no digest: resuming compares the posterior's value instead.
  void take_fingerprints() {
    Fingerprint target;
    target.add(problem_.target().fingerprint());
    for (const Parameter& parameter : problem_.target().parameters()) {
      target.add(parameter.name);
      if (problem_.fixed().contains(parameter.name)) target.add(problem_.fixed()[parameter.name]);
    }
    run_.target_print = target.value();
    Fingerprint settings;
    settings.add(options_.seed)
        .add(options_.chains)
        .add(options_.first_chain)
        .add(options_.warmup ? *options_.warmup + 1 : 0);
    if (options_.proposal == Proposal::no_u_turn)
      settings.add(static_cast<int>(options_.metric)).add(options_.target_acceptance).add(options_.max_tree_depth);
    run_.settings_print = settings.add(static_cast<int>(options_.proposal)).value();
  }

  void resume(Run saved) {
    if (saved.target_print != run_.target_print || saved.chains[0].at.size() != problem_.size()) {
      fail({"the checkpoint is for other data, another model, or other fixed parameters"});
    }
    if (saved.settings_print != run_.settings_print || saved.chains.size() != options_.chains) {
      fail({"the checkpoint is for another seed, number of chains, warm-up, proposal or tuning"});
    }
    problem_.penalties.integrate_scales = true;
    // Far-field lists are made afresh, and the value moves by the sum of the rates' errors.
    const std::optional<SumError> error = problem_.target().sum_error(problem_.values_at(saved.chains[0].at));
    const double slack = error ? std::max(error->rms, 1e-4) * static_cast<double>(problem_.target().observations()) : 0;
    for (Chain& chain : saved.chains) {
      const double now = problem_.value(chain.at);
      if (!(std::abs(now - chain.value) <= 1e-6 + 1e-9 * std::abs(chain.value) + slack)) {
        fail({"the checkpoint is for another prior or target: its log-posterior was ", chain.value, " where it is now ",
              now});
      }
      if (error) chain.value = now;
    }
    run_ = std::move(saved);
    run_.goal = options_.draws;
    problem_.evaluations = run_.evaluations;
  }

  Problem& problem_;
  const SampleOptions& options_;
  Run run_;
  Clock::time_point saved_at_ = Clock::now();
};

/// Unless the sampler has resumed. Returns false if the search for the mode was cancelled.
inline bool start_at_mode(Sampler& sampler, Problem& problem, const SampleOptions& options) {
  if (sampler.started()) return true;
  const auto modes = find_modes(problem, options);
  return modes && sampler.start_exactly(*modes);
}

}  // namespace hawkes::detail
