// A result as plain nested data, of which JSON is one view.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "hawkes/core/error.hpp"

namespace hawkes {
namespace detail {

/// This is a template only so that Record can name it before Record is complete.
template <class Value>
requires std::is_class_v<Value>
struct NamedValue {
  std::string name;
  Value value;
};

}  // namespace detail

/// Holds nothing, a truth value, a whole number, a real number, text, a list of records, or named fields in the order
/// in which they were added.
class Record {
 public:
  using Field = detail::NamedValue<Record>;  ///< It has a `name` and a `value`.
  using List = std::vector<Record>;
  using Fields = std::vector<Field>;
  using Value = std::variant<std::monostate, bool, std::int64_t, double, std::string, List, Fields>;

  Record() = default;
  template <std::integral T>
  Record(T value) : value_(static_cast<std::conditional_t<std::same_as<T, bool>, bool, std::int64_t>>(value)) {}
  Record(double value) : value_(value) {}
  Record(const char* text) : value_(std::string(text)) {}
  Record(std::string_view text) : value_(std::string(text)) {}
  Record(std::string text) : value_(std::move(text)) {}
  Record(List items) : value_(std::move(items)) {}
  __attribute__((noinline)) Record(std::initializer_list<Field> fields) : value_(Fields(fields)) {}

  /// Returns a list of the numbers, texts or records in a range.
  template <class R>
  requires requires(const R& range) { std::begin(range); }
  static Record list(const R& range) {
    List items;
    for (const auto& item : range) items.emplace_back(item);
    return items;
  }

  /// Returns a record that has no fields yet, which JSON shows as {}.
  static Record no_fields() { return std::initializer_list<Field>(); }

  [[nodiscard]] const Value& value() const { return value_; }
  [[nodiscard]] bool is_null() const { return value_.index() == 0; }
  [[nodiscard]] bool contains(std::string_view name) const { return find(name) != nullptr; }

  /// These five throw InvalidInput if the record holds another kind of value. A whole number counts as a number.
  [[nodiscard]] bool truth() const { return as<bool>("a truth value"); }
  [[nodiscard]] double number() const {
    const auto* const whole = std::get_if<std::int64_t>(&value_);
    return whole != nullptr ? static_cast<double>(*whole) : as<double>("a number");
  }
  [[nodiscard]] const std::string& text() const { return as<std::string>("text"); }
  [[nodiscard]] const List& items() const { return as<List>("a list"); }
  [[nodiscard]] const Fields& fields() const { return as<Fields>("named fields"); }

  /// Returns the field of that name. Throws InvalidInput if there is none.
  [[nodiscard]] const Record& at(std::string_view name) const {
    const Record* const found = find(name);
    if (found == nullptr) detail::fail({"the record has no field ", detail::in_quotes(name)});
    return *found;
  }

  /// Returns the field of that name, which is added if there is none. It looks through all the fields.
  __attribute__((noinline)) Record& operator[](std::string_view name) {
    const Record* const found = find(name);
    return found != nullptr ? const_cast<Record&>(*found) : add(std::string(name), {});
  }

  /// Adds a field whose name is known to be new, in constant time, and returns its value.
  __attribute__((noinline)) Record& add(std::string name, Record value) {
    if (is_null()) value_ = Fields();
    return const_cast<Fields&>(fields()).emplace_back(Field{std::move(name), std::move(value)}).value;
  }

  /// Sets each field of `changes` in this record.
  __attribute__((noinline)) Record& update(const Record& changes) {
    for (const Field& field : changes.fields()) (*this)[field.name] = field.value;
    return *this;
  }

  /// Appends an item to a list, and returns the item.
  __attribute__((noinline)) Record& push_back(Record item) {
    if (is_null()) value_ = List();
    return const_cast<List&>(items()).emplace_back(std::move(item));
  }

 private:
  template <std::copy_constructible T>
  [[nodiscard]] const T& as(const char* kind) const {
    const T* const held = std::get_if<T>(&value_);
    if (held == nullptr) detail::fail({"the record does not hold ", kind});
    return *held;
  }

  [[nodiscard]] const Record* find(std::string_view name) const {
    const auto* const all = std::get_if<Fields>(&value_);
    for (std::size_t k = 0; all != nullptr && k < all->size(); ++k) {
      if ((*all)[k].name == name) return &(*all)[k].value;
    }
    return nullptr;
  }

  Value value_;
};

}  // namespace hawkes
