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
inline std::vector<Index> type_codes(const Events& events, std::vector<std::string>& names) {
  if (!events.has_types()) {
    if (names.size() > 1 && !events.empty()) fail({"the model has ", names.size(), " types, but the events have none"});
    if (names.empty()) names = {"all"};
    return std::vector<Index>(events.size());
  }
  const Labels& labels = events.types();
  if (names.empty()) names = labels.names;
  if (names.empty()) fail({"there are no types, because there are no events"});
  std::unordered_map<std::string_view, Index> known;
  for (const std::string& name : names) {
    if (!known.try_emplace(name, static_cast<Index>(known.size())).second)
      fail({"the type ", in_quotes(name), " is named twice"});
  }
  constexpr Index unknown = ~Index{0};
  std::vector<Index> translated;
  for (const std::string& name : labels.names) translated.push_back(known.contains(name) ? known[name] : unknown);
  std::vector<Index> codes(events.size());
  for (std::size_t i = 0; i < codes.size(); ++i) {
    codes[i] = translated[labels.codes[i]];
    if (codes[i] == unknown)
      fail({"the type ", in_quotes(labels.names[labels.codes[i]]), " is not one of the model's ", names.size()});
  }
  return codes;
}

struct TypedCatalogue : Catalogue {
  std::vector<std::string> names;
  std::vector<std::vector<Index>> members;  ///< The scored events of each type.

  TypedCatalogue(const Events& events, const Window& window, std::vector<std::string> type_names,
                 bool first_is_history = false, const std::optional<Boundary>& boundary = {})
      : Catalogue(events, window, first_is_history, boundary), names(std::move(type_names)) {
    const std::vector<Index> codes = type_codes(events, names);
    std::vector<std::size_t> counts(names.size());
    type.resize(size);
    for (std::size_t i = 0; i < size; ++i) ++counts[type[i] = codes[origin[i]]];
    for (const std::size_t count : counts) members.emplace_back().reserve(count);
    for (const Segment& segment : segments) {
      for (std::size_t i = segment.scored; i < segment.end; ++i) members[type[i]].push_back(static_cast<Index>(i));
    }
  }

  [[nodiscard]] std::size_t types() const { return names.size(); }

  /// The busiest first, which is the order in which to start tasks.
  [[nodiscard]] std::vector<Index> types_by_size() const {
    std::vector<double> keys;
    for (const auto& own : members) keys.push_back(-static_cast<double>(own.size()));
    return order_of(keys);
  }
};

/// At the maximum for independent Poisson processes.
inline double poisson_log_likelihood(const TypedCatalogue& events) {
  double total = 0;
  for (const auto& own : events.members) {
    const auto count = static_cast<double>(own.size());
    total += count > 0 ? count * (std::log(count / events.duration) - 1) : 0;
  }
  return total;
}

}  // namespace hawkes::detail
