// The backend that runs on the calling thread.
#pragma once

#include <concepts>
#include <optional>

#include "hawkes/core/error.hpp"
#include "hawkes/core/executor.hpp"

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

}  // namespace detail

/// Where work runs. The backends of this library are the only models of it.
template <class B>
concept Backend = requires(const B& backend) {
  { executor_of(backend) } -> std::same_as<detail::Executor>;
};

struct Serial {
  std::optional<InstructionSet> instructions = {};  ///< The best available unless given.

  friend detail::Executor executor_of(const Serial& backend) {
    return {1, nullptr, detail::choose_instructions(backend.instructions)};
  }
};

}  // namespace hawkes
