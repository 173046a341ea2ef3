// How the names of parameters refer to types, as weight_0_1 does by number and weight_{buy}_{sell} by name.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "hawkes/core/error.hpp"

namespace hawkes::detail {

/// The parts of a parameter's name that stand for types, each a number or a name in braces. A parameter that belongs to
/// no type has none. docs/networks.md lists the names.
HAWKES_API std::vector<std::string_view> type_references(std::string_view name);

/// The types that the numbers in some parameters' names stand for.
class TypeNumbering {
 public:
  /// `shared` are the names of parameters that belong to no type, however they are spelt. A covariate may be called
  /// land_type_1.
  HAWKES_API TypeNumbering(std::vector<std::string> types, const std::vector<std::string>& shared);

  [[nodiscard]] const std::vector<std::string>& types() const { return types_; }
  [[nodiscard]] const std::vector<std::string>& shared() const { return shared_; }
  [[nodiscard]] HAWKES_API bool has(const std::string& type) const;

  /// Whether numbers mean the same in both. A lone type cannot be mistaken for another, whatever it is called.
  [[nodiscard]] HAWKES_API bool agrees_with(const TypeNumbering& other) const;

  /// Returns the name with these numbers for its types. Its own numbers are those of `from`, or are kept if that is
  /// null. Throws InvalidInput for a type that is not among these.
  [[nodiscard]] HAWKES_API std::string spell(std::string_view name, const TypeNumbering* from) const;

  /// The first few, for a message.
  [[nodiscard]] HAWKES_API std::string listed() const;

 private:
  [[nodiscard]] HAWKES_API bool is_shared(std::string_view name) const;
  [[nodiscard]] HAWKES_API std::string_view type_at(std::string_view digits, std::string_view name) const;

  std::vector<std::string> types_;
  std::vector<std::string> shared_;
  std::unordered_map<std::string, std::size_t> numbers_;
};

using SharedNumbering = std::shared_ptr<const TypeNumbering>;

/// Returns null if there are no types.
HAWKES_API SharedNumbering number_types(std::vector<std::string> types, const std::vector<std::string>& shared = {});

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/core/detail/type_numbers_impl.hpp"
#endif
