// The definitions behind backends/serial.hpp.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "hawkes/backends/serial.hpp"

namespace hawkes::detail {

HAWKES_API InstructionSet choose_instructions(std::optional<InstructionSet> wanted) {
  const InstructionSet best = best_instruction_set();
  if (wanted > best) {
    fail({"instruction set ", to_string(*wanted), " is not available to this processor or build; the best is ",
          to_string(best)});
  }
  return wanted.value_or(best);
}

HAWKES_API std::string describe(const Executor& executor) {
  const std::string each = executor.devices
                               ? executor.devices->description()
                               : concat({executor.threads, executor.threads == 1 ? " thread, " : " threads, ",
                                         to_string(executor.instructions)});
  return executor.team.size > 1 ? concat({executor.team.size, " ranks, this one with ", each}) : each;
}

HAWKES_API Executor on_threads(Executor executor, std::string_view work) {
  if (executor.devices || executor.team.size > 1)
    fail({work, " runs on one process's threads only, not on ", describe(executor)});
  return executor;
}

}  // namespace hawkes::detail
