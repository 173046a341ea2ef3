// Chains spread over MPI ranks. Link hawkes::mpi.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "hawkes/backends/mpi.hpp"
#include "hawkes/sample/adaptive_metropolis.hpp"
#include "hawkes/sample/detail/sampler.hpp"

namespace hawkes {
namespace detail {

/// The chains of all ranks, in order, and the sum of their evaluations.
inline Run gather_runs(Run own, std::size_t evaluations, MPI_Comm communicator) {
  own.evaluations = evaluations;
  const SamplerState state = save_run(own);
  Run all;
  for (std::size_t rank = 0; rank < mpi::size(communicator); ++rank) {
    SamplerState theirs = state;
    std::uint64_t words = theirs.words.size();
    check_mpi(MPI_Bcast(&words, 1, MPI_UINT64_T, static_cast<int>(rank), communicator), "gather the draws");
    require_between("the number of words in one rank's draws", static_cast<double>(words), 0, largest_count);
    theirs.words.resize(words);
    check_mpi(
        MPI_Bcast(theirs.words.data(), static_cast<int>(words), MPI_UINT64_T, static_cast<int>(rank), communicator),
        "gather the draws");
    const Run run = load_run(theirs);
    if (run.target_print != own.target_print)
      fail({"rank ", rank, " has other data, another model, or other fixed parameters than rank ",
            mpi::rank(communicator)});
    all.evaluations += run.evaluations;
    all.chains.append(run.chains.begin(), run.chains.end());
  }
  return all;
}

inline bool on_every_rank(bool holds, MPI_Comm communicator) {
  int all = holds ? 1 : 0;
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &all, 1, MPI_INT, MPI_MIN, communicator), "agree");
  return all == 1;
}

}  // namespace detail

namespace mpi {

/// hawkes::adaptive_metropolis with its chains shared among the ranks, each of which has its own `target` on its own
/// threads or devices. Every rank gets all the draws: those that one process would give. Progress and checkpoints are
/// each rank's own, so give each its own file.
template <Target T>
Draws adaptive_metropolis(const T& target, const SampleOptions& options = {}, MPI_Comm communicator = MPI_COMM_WORLD) {
  using namespace detail;
  const std::size_t ranks = size(communicator);
  require_mpi_thread();
  if (options.chains < ranks) fail({ranks, " ranks need at least as many chains, but there are ", options.chains});
  SampleOptions own = options;
  own.first_chain += rank(communicator) * options.chains / ranks;
  own.chains = options.first_chain + (rank(communicator) + 1) * options.chains / ranks - own.first_chain;

  const TargetRef erased(target);
  Problem problem(erased, options.fixed, &options.prior);
  Sampler sampler(problem, own);
  if (!on_every_rank(start_at_mode(sampler, problem, own), communicator)) return collect(problem, {}, true);
  Run all;
  const auto advance = [&](std::size_t goal) {
    const bool going = on_every_rank(sampler.advance_to(problem, goal), communicator);
    all = gather_runs(sampler.run(), problem.evaluations, communicator);
    return going;
  };
  Draws draws = run_to_target(problem, options, all.chains, advance);
  draws.evaluations = all.evaluations;
  return described(target, std::move(draws));
}

/// hawkes::no_u_turn with its chains shared in the same way.
template <Target T>
Draws no_u_turn(const T& target, SampleOptions options = {}, MPI_Comm communicator = MPI_COMM_WORLD) {
  options.proposal = Proposal::no_u_turn;
  return mpi::adaptive_metropolis(target, options, communicator);
}

}  // namespace mpi
}  // namespace hawkes
