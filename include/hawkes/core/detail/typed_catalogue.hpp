// Events with types, as the models with many types need them.
#pragma once

#include <unistd.h>

#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/core/detail/windows.hpp"

namespace hawkes::detail {

/// In bytes. It is not positive if it is unknown.
inline double physical_memory() {
#ifdef _WIN32
  windows::MemoryStatus status;
  return windows::memory_status(&status) != 0 ? static_cast<double>(status.physical) : 0;
#else
  return static_cast<double>(::sysconf(_SC_PHYS_PAGES)) * static_cast<double>(::sysconf(_SC_PAGESIZE));
#endif
}

/// Refuses at once what cannot fit in this machine's memory.
inline void require_memory(double bytes, std::initializer_list<Piece> what) {
  const double memory = physical_memory();
  if (memory > 0 && bytes > 0.8 * memory)
    fail({concat(what), " would need ", format_number(bytes / 1e9, 3), " GB of memory, and this machine has ",
          format_number(memory / 1e9, 3)});
}

/// The type of each event among `names`, which become the events' own if they are empty. Events without types have one.
HAWKES_API std::vector<Index> type_codes(const Events& events, std::vector<std::string>& names);

struct TypedCatalogue : Catalogue {
  std::vector<std::string> names;
  std::vector<std::vector<Index>> members;  ///< The scored events of each type.

  HAWKES_API TypedCatalogue(const Events& events, const Window& window, std::vector<std::string> type_names,
                            bool first_is_history = false, const std::optional<Boundary>& boundary = {});

  [[nodiscard]] std::size_t types() const { return names.size(); }

  /// The busiest first, which is the order in which to start tasks.
  [[nodiscard]] HAWKES_API std::vector<Index> types_by_size() const;
};

/// At the maximum for independent Poisson processes.
HAWKES_API double poisson_log_likelihood(const TypedCatalogue& events);

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/core/detail/typed_catalogue_impl.hpp"
#endif
