// The definitions behind core/detail/typed_catalogue.hpp.
#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "hawkes/core/detail/typed_catalogue.hpp"

namespace hawkes::detail {

HAWKES_API std::vector<Index> type_codes(const Events& events, std::vector<std::string>& names) {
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

HAWKES_API TypedCatalogue::TypedCatalogue(const Events& events, const Window& window,
                                          std::vector<std::string> type_names, bool first_is_history,
                                          const std::optional<Boundary>& boundary)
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

HAWKES_API std::vector<Index> TypedCatalogue::types_by_size() const {
  std::vector<double> keys;
  for (const auto& own : members) keys.push_back(-static_cast<double>(own.size()));
  return order_of(keys);
}

HAWKES_API double poisson_log_likelihood(const TypedCatalogue& events) {
  double total = 0;
  for (const auto& own : events.members) {
    const auto count = static_cast<double>(own.size());
    total += count > 0 ? count * (std::log(count / events.duration) - 1) : 0;
  }
  return total;
}

}  // namespace hawkes::detail
