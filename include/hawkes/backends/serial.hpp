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

HAWKES_API InstructionSet choose_instructions(std::optional<InstructionSet> wanted);
HAWKES_API std::string describe(const Executor& executor);

/// For work that has no form for devices or teams, and must not seem to use them.
HAWKES_API Executor on_threads(Executor executor, std::string_view work);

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

#ifndef HAWKES_COMPILED
#include "hawkes/backends/detail/serial_impl.hpp"
#endif

// Programs may count on this header for these too.
#include "hawkes/core/events.hpp"
#include "hawkes/kernels/concepts.hpp"
