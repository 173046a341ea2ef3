// The definitions behind core/detail/type_numbers.hpp.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/detail/type_numbers.hpp"

namespace hawkes::detail {

HAWKES_API std::vector<std::string_view> type_references(std::string_view name) {
  const auto length_at = [&](std::size_t from) -> std::size_t {
    if (from >= name.size()) return 0;
    if (name[from] != '{') return std::min(name.find_first_not_of("0123456789", from), name.size()) - from;
    // A type's name may hold anything but "}_".
    const std::size_t close = std::min(name.find("}_", from), name.size() - 1);
    return name[close] == '}' ? close + 1 - from : 0;
  };
  for (const std::string_view stem : {"weight_", "lag_mean_", "lag_precision_"}) {
    if (!name.starts_with(stem)) continue;
    const std::size_t source = length_at(stem.size());
    const std::size_t next = stem.size() + source + 1;
    if (const std::size_t target = length_at(next); source > 0 && target > 0 && name[next - 1] == '_')
      return {name.substr(stem.size(), source), name.substr(next, target)};
  }
  std::size_t from = std::min(name.find("_type_{"), name.rfind("_type_"));
  from = from == std::string_view::npos || name.starts_with("shared_weight") ? name.size() : from + 6;
  for (const std::string_view stem : {"background_rate_", "swing_"}) {
    if (name.starts_with(stem) && length_at(stem.size()) > 0) from = stem.size();
  }
  if (from < name.size() && from + length_at(from) == name.size()) return {name.substr(from)};
  return {};
}

HAWKES_API TypeNumbering::TypeNumbering(std::vector<std::string> types, const std::vector<std::string>& shared)
    : types_(std::move(types)) {
  for (std::size_t k = 0; k < types_.size(); ++k) numbers_.emplace(types_[k], k);
  for (const std::string& name : shared) {
    if (!type_references(name).empty()) shared_.push_back(name);
  }
}

HAWKES_API bool TypeNumbering::has(const std::string& type) const { return numbers_.contains(type); }

HAWKES_API bool TypeNumbering::agrees_with(const TypeNumbering& other) const {
  return this == &other || types_ == other.types_ || (types_.size() == 1 && other.types_.size() == 1);
}

HAWKES_API std::string TypeNumbering::spell(std::string_view name, const TypeNumbering* from) const {
  if (is_shared(name) || (from != nullptr && from->is_shared(name))) return std::string(name);
  std::string result;
  const char* copied = name.data();
  for (const std::string_view reference : type_references(name)) {
    const bool braced = reference.front() == '{';
    if (!braced && from == nullptr) continue;
    const std::string type(braced ? reference.substr(1, reference.size() - 2) : from->type_at(reference, name));
    const auto found = numbers_.find(type);
    if (found == numbers_.end())
      fail({"the value of ", in_quotes(name), " is for the type ", in_quotes(type),
            ", which is not one of the model's ", types_.size(), "; they are ", listed()});
    result.append(copied, reference.data()).append(concat({found->second}));
    copied = reference.data() + reference.size();
  }
  return result.append(copied, name.data() + name.size());
}

HAWKES_API std::string TypeNumbering::listed() const {
  constexpr std::size_t most = 8;
  std::vector<std::string> items;
  for (std::size_t k = 0; k < std::min(most, types_.size()); ++k) items.push_back(in_quotes(types_[k]));
  return join(items) + (types_.size() > most ? " and more" : "");
}

HAWKES_API bool TypeNumbering::is_shared(std::string_view name) const {
  return std::find(shared_.begin(), shared_.end(), name) != shared_.end();
}

HAWKES_API std::string_view TypeNumbering::type_at(std::string_view digits, std::string_view name) const {
  std::size_t number = 0;
  for (const char digit : digits) number = std::min(10 * number + static_cast<std::size_t>(digit - '0'), types_.size());
  if (number == types_.size())
    fail({"unknown parameter ", in_quotes(name), "; there are ", types_.size(), " types, numbered from 0"});
  return types_[number];
}

HAWKES_API SharedNumbering number_types(std::vector<std::string> types, const std::vector<std::string>& shared) {
  return types.empty() ? nullptr : std::make_shared<const TypeNumbering>(std::move(types), shared);
}

}  // namespace hawkes::detail
