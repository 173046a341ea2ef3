// The backend that runs on the calling thread.
#pragma once

#include <concepts>
#include <optional>
#include <string>
#include <string_view>

#include "hawkes/core/detail/executor.hpp"
#include "hawkes/core/error.hpp"

namespace hawkes {
namespace detail {

inline InstructionSet choose_instructions(std::optional<InstructionSet> wanted) {
  const InstructionSet best = best_instruction_set();
  if (wanted > best) {
    fail({"instruction set ", to_string(*wanted), " is not available to this processor or build; the best is ",
          to_string(best)});
  }
  return wanted.value_or(best);
}

inline std::string describe(const Executor& executor) {
  const std::string each = executor.devices
                               ? executor.devices->description()
                               : concat({executor.threads, executor.threads == 1 ? " thread, " : " threads, ",
                                         to_string(executor.instructions)});
  return executor.team.size > 1 ? concat({executor.team.size, " ranks, this one with ", each}) : each;
}

/// For work that has no form for devices or teams, and must not seem to use them.
inline Executor on_threads(Executor executor, std::string_view work) {
  if (executor.devices || executor.team.size > 1)
    fail({work, " runs on one process's threads only, not on ", describe(executor)});
  return executor;
}

}  // namespace detail

/// Where work runs. The backends of this library are the only models of it.
template <class B>
concept Backend = requires(const B& backend) {
  { executor_of(backend) } -> std::same_as<detail::Executor>;
};

/// The backend that runs on the calling thread. Work on it throws InvalidInput if the processor lacks `instructions`.
struct Serial {
  std::optional<InstructionSet> instructions = {};  ///< The best available unless given.

  friend detail::Executor executor_of(const Serial& backend) {
    return {1, nullptr, detail::choose_instructions(backend.instructions)};
  }
};

}  // namespace hawkes

// Programs may count on this header for these too.
#include "hawkes/core/events.hpp"
#include "hawkes/kernels/concepts.hpp"
