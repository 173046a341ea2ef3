// Chains to and from the words of a SamplerState.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/sample/detail/chain.hpp"

namespace hawkes::detail {

/// A run of the sampler between two iterations.
struct Run {
  std::uint64_t target_print = 0;    ///< Of the data and the model.
  std::uint64_t settings_print = 0;  ///< Of the options that shape the chains.
  std::uint64_t evaluations = 0;
  std::uint64_t goal = 0;  ///< Draws for each chain.
  List<Chain> chains;
};

inline void require_sound(bool sound) {
  if (!sound) fail({"the checkpoint is damaged: its contents are not those of a sampler"});
}

inline Guide saved_guide(const Ellipse& ellipse, Vector coefficients) {
  const std::size_t size = ellipse.centre.size();
  require_sound(size <= Quartic::most_variables && ellipse.covariance.lower.size == size &&
                ellipse.covariance.lower.entries.size() == size * size);
  Quartic quartic(ellipse);
  require_sound(coefficients.size() == quartic.terms());
  quartic.coefficients = std::move(coefficients);
  return Guide(std::move(quartic));
}

/// The fields in order. Changing them needs a new version, and a way to read the old ones. Version 1 has no modes,
/// version 2 no Hamiltonian, and version 3 no guide.
template <class Archive>
requires std::invocable<Archive&, double&>
void visit_fields(Archive& archive, Run& run, std::uint64_t version) {
  const auto visit_vector = [&](Vector& vector) {
    vector.resize(archive.length(vector.size(), 1));
    for (double& number : vector) archive(number);
  };
  for (std::uint64_t* word : {&run.target_print, &run.settings_print, &run.evaluations, &run.goal}) archive(*word);
  run.chains.resize(archive.length(run.chains.size(), 20));
  for (Chain& chain : run.chains) {
    Random::State state = chain.random.state();
    for (std::uint64_t& word : state) archive(word);
    chain.random = Random(state);
    archive(chain.iteration);
    archive(chain.warmup);
    for (double* number : {&chain.value, &chain.walk_share, &chain.freedom, &chain.seen, &chain.jumps,
                           &chain.jumps_taken, &chain.proposals, &chain.accepted}) {
      archive(*number);
    }
    for (Vector* vector : {&chain.at, &chain.ellipse.centre, &chain.ellipse.covariance.lower.entries, &chain.log_steps,
                           &chain.sums, &chain.products.entries, &chain.draws}) {
      visit_vector(*vector);
    }
    chain.ellipse.covariance.lower.size = chain.products.size = chain.at.size();
    if (version == 1) continue;
    chain.modes.each.resize(archive.length(chain.modes.each.size(), 5));
    for (auto& [ellipse, share] : chain.modes.each) {
      archive(share);
      visit_vector(ellipse.centre);
      visit_vector(ellipse.covariance.lower.entries);
      ellipse.covariance.lower.size = ellipse.centre.size();
    }
    if (version == 2) continue;
    Vector guide = chain.guide ? chain.guide->quartic.coefficients : Vector{};
    if (version > 3) visit_vector(guide);
    if (!guide.empty() && !chain.guide) chain.guide = saved_guide(chain.ellipse, std::move(guide));
    Hamiltonian& own = chain.hamiltonian;
    own.steps.resize(archive.length(own.steps.size(), 5));
    if (!own) continue;
    for (StepSize& step : own.steps) {
      for (double* number : {&step.log_step, &step.log_average, &step.anchor, &step.shortfall, &step.count})
        archive(*number);
    }
    archive(own.most_depth);
    archive(own.seen);
    for (Vector* vector : {&own.sums, &own.products.entries, &own.slope_products.entries}) visit_vector(*vector);
    own.products.size = own.slope_products.size = chain.at.size();
    own.kept.resize(archive.length(own.kept.size(), transition_columns.size()));
    for (Transition& each : own.kept) {
      TransitionRow row = row_of(each);
      for (double& number : row) archive(number);
      each = transition_from(row);
    }
  }
}

inline SamplerState save_run(Run& run) {
  struct {
    SamplerState state;
    void operator()(std::uint64_t word) { state.words.push_back(word); }
    void operator()(double number) { (*this)(std::bit_cast<std::uint64_t>(number)); }
    std::size_t length(std::size_t size, std::size_t /*words_each*/) { return (*this)(std::uint64_t{size}), size; }
  } writer;
  visit_fields(writer, run, SamplerState::current_version);
  return std::move(writer.state);
}

inline Run load_run(const SamplerState& state) {
  if (state.version < 1 || state.version > SamplerState::current_version) {
    fail({"the checkpoint has version ", state.version, ", and this release reads versions 1 to ",
          SamplerState::current_version});
  }
  struct {
    std::span<const std::uint64_t> left;
    void operator()(std::uint64_t& word) {
      require_sound(!left.empty());
      word = left.front();
      left = left.subspan(1);
    }
    void operator()(double& number) {
      std::uint64_t word = 0;
      (*this)(word);
      number = std::bit_cast<double>(word);
      require_sound(std::isfinite(number));
    }
    std::size_t length(std::size_t /*old*/, std::size_t words_each) {
      std::uint64_t size = 0;
      (*this)(size);
      require_sound(size <= left.size() / words_each);
      return size;
    }
  } reader{state.words};
  Run run;
  visit_fields(reader, run, state.version);
  require_sound(reader.left.empty() && !run.chains.empty());
  for (const Chain& chain : run.chains) {
    const std::size_t size = run.chains[0].at.size();
    require_sound(size > 0 && chain.at.size() == size && chain.ellipse.centre.size() == size &&
                  chain.sums.size() == size && chain.log_steps.size() == size + 1 &&
                  chain.products.entries.size() == size * size &&
                  chain.ellipse.covariance.lower.entries.size() == size * size && chain.draws.size() % size == 0 &&
                  chain.freedom >= 1 && chain.random.state() != Random::State{});
    const Hamiltonian& own = chain.hamiltonian;
    require_sound(own.steps.empty() == run.chains[0].hamiltonian.steps.empty());
    require_sound(!own ||
                  (own.steps.size() == std::max<std::size_t>(1, chain.modes.each.size()) && own.most_depth >= 1 &&
                   own.most_depth <= 20 && own.sums.size() == size && own.products.entries.size() == size * size &&
                   own.slope_products.entries.size() == size * size && own.kept.size() == chain.kept()));
    for (const auto& [ellipse, share] : chain.modes.each) {
      require_sound(share > 0 && ellipse.centre.size() == size &&
                    ellipse.covariance.lower.entries.size() == size * size && std::isfinite(ellipse.log_volume()));
    }
  }
  return run;
}

}  // namespace hawkes::detail
