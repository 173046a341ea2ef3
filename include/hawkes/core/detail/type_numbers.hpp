// How the names of parameters refer to types, as weight_0_1 does by number and weight_{buy}_{sell} by name.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "hawkes/core/error.hpp"

namespace hawkes::detail {

/// The parts of a parameter's name that stand for types, each a number or a name in braces. A parameter that belongs to
/// no type has none. docs/networks.md lists the names.
__attribute__((noinline)) inline std::vector<std::string_view> type_references(std::string_view name) {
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

/// The types that the numbers in some parameters' names stand for.
class TypeNumbering {
 public:
  /// `shared` are the names of parameters that belong to no type, however they are spelt. A covariate may be called
  /// land_type_1.
  TypeNumbering(std::vector<std::string> types, const std::vector<std::string>& shared) : types_(std::move(types)) {
    for (std::size_t k = 0; k < types_.size(); ++k) numbers_.emplace(types_[k], k);
    for (const std::string& name : shared) {
      if (!type_references(name).empty()) shared_.push_back(name);
    }
  }

  [[nodiscard]] const std::vector<std::string>& types() const { return types_; }
  [[nodiscard]] const std::vector<std::string>& shared() const { return shared_; }
  [[nodiscard]] bool has(const std::string& type) const { return numbers_.contains(type); }

  /// Whether numbers mean the same in both. A lone type cannot be mistaken for another, whatever it is called.
  [[nodiscard]] bool agrees_with(const TypeNumbering& other) const {
    return this == &other || types_ == other.types_ || (types_.size() == 1 && other.types_.size() == 1);
  }

  /// Returns the name with these numbers for its types. Its own numbers are those of `from`, or are kept if that is
  /// null. Throws InvalidInput for a type that is not among these.
  [[nodiscard]] __attribute__((noinline)) std::string spell(std::string_view name, const TypeNumbering* from) const {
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

  /// The first few, for a message.
  [[nodiscard]] std::string listed() const {
    constexpr std::size_t most = 8;
    std::vector<std::string> items;
    for (std::size_t k = 0; k < std::min(most, types_.size()); ++k) items.push_back(in_quotes(types_[k]));
    return join(items) + (types_.size() > most ? " and more" : "");
  }

 private:
  [[nodiscard]] bool is_shared(std::string_view name) const {
    return std::find(shared_.begin(), shared_.end(), name) != shared_.end();
  }

  [[nodiscard]] std::string_view type_at(std::string_view digits, std::string_view name) const {
    std::size_t number = 0;
    for (const char digit : digits)
      number = std::min(10 * number + static_cast<std::size_t>(digit - '0'), types_.size());
    if (number == types_.size())
      fail({"unknown parameter ", in_quotes(name), "; there are ", types_.size(), " types, numbered from 0"});
    return types_[number];
  }

  std::vector<std::string> types_;
  std::vector<std::string> shared_;
  std::unordered_map<std::string, std::size_t> numbers_;
};

using SharedNumbering = std::shared_ptr<const TypeNumbering>;

/// Returns null if there are no types.
inline SharedNumbering number_types(std::vector<std::string> types, const std::vector<std::string>& shared = {}) {
  return types.empty() ? nullptr : std::make_shared<const TypeNumbering>(std::move(types), shared);
}

}  // namespace hawkes::detail
