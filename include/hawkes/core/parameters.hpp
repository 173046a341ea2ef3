// Descriptions of parameters, and values looked up by name.
#pragma once

#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "hawkes/core/error.hpp"

namespace hawkes {

/// What a parameter is measured in. Starting points and the default prior take their size from the data through it.
enum class Unit { none, time, length, rate, per_mark };

/// Optimizers and samplers work on the logarithm of a positive or non-negative parameter. A non-negative one may also
/// be set or fixed to exactly 0.
enum class Domain { positive, non_negative, real };

/// What a policy or a target says of one of its parameters. The unit sets the scale of starting points and priors.
struct Parameter {
  std::string name;
  Unit unit = Unit::none;
  Domain domain = Domain::positive;
  double typical = 1;  ///< For a parameter without a unit: where searches start and the default prior is centred.
  double least = 0;    ///< For a kernel's parameter without a unit: it is positive or non-negative less this.
};

/// Values by name, in the order in which they were first set.
class Parameters {
 public:
  struct Entry {
    std::string name;
    double value;
    bool operator==(const Entry&) const = default;
  };

  Parameters() = default;
  Parameters(std::initializer_list<Entry> entries) {
    for (const Entry& entry : entries) {
      if (contains(entry.name)) detail::fail({"parameter ", detail::in_quotes(entry.name), " is given twice"});
      add(entry);
    }
  }

  Parameters& set(std::string_view name, double value) {
    const std::size_t k = position(name);
    if (k == size()) add({std::string(name), value});
    entries_[k].value = value;
    return *this;
  }

  /// A copy in which `changes` replace or join these values.
  [[nodiscard]] Parameters with(const Parameters& changes) const {
    Parameters result = *this;
    for (const Entry& entry : changes) result.set(entry.name, entry.value);
    return result;
  }

  double operator[](std::string_view name) const {
    const std::size_t k = position(name);
    if (k == size()) detail::fail({"no value is given for parameter ", detail::in_quotes(name)});
    return entries_[k].value;
  }

  [[nodiscard]] bool contains(std::string_view name) const { return position(name) < size(); }
  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  [[nodiscard]] bool empty() const { return entries_.empty(); }
  [[nodiscard]] std::vector<Entry>::const_iterator begin() const { return entries_.begin(); }
  [[nodiscard]] std::vector<Entry>::const_iterator end() const { return entries_.end(); }
  bool operator==(const Parameters& other) const { return entries_ == other.entries_; }

 private:
  /// Up to this many names, looking at each is faster than an index. A grid's cells can be 100,000.
  static constexpr std::size_t few = 32;

  void add(Entry entry) {
    entries_.push_back(std::move(entry));
    for (std::size_t k = index_.size(); size() > few && k < size(); ++k) index_[entries_[k].name] = k;
  }

  [[nodiscard]] std::size_t position(std::string_view name) const {
    if (size() > few) {
      const auto found = index_.find(std::string(name));
      return found == index_.end() ? size() : found->second;
    }
    std::size_t k = 0;
    while (k < size() && entries_[k].name != name) ++k;
    return k;
  }

  std::vector<Entry> entries_;
  std::unordered_map<std::string, std::size_t> index_;
};

/// Prints each name with its value.
inline std::ostream& operator<<(std::ostream& out, const Parameters& parameters) {
  const char* separator = "";
  for (const auto& [name, value] : parameters) {
    out << std::exchange(separator, ", ") << name << '=' << detail::format_number(value, 8);
  }
  return out;
}

namespace detail {

inline std::vector<std::string> names_of(std::span<const Parameter> parameters) {
  std::vector<std::string> names;
  for (const Parameter& parameter : parameters) names.push_back(parameter.name);
  return names;
}

/// For a message, which a grid's cells would make endless: the first few and the last few.
inline std::string join_some(std::vector<std::string> items) {
  constexpr std::ptrdiff_t kept = 8;
  if (std::ssize(items) > 3 * kept) {
    items[kept] = concat({std::ssize(items) - 2 * kept, " more"});
    items.erase(items.begin() + kept + 1, items.end() - kept);
  }
  return join(items);
}

/// The search begins at `from` and goes round, so names that come in order are found in O(1) each.
inline std::size_t index_of(std::span<const Parameter> parameters, std::string_view name, std::size_t from = 0) {
  for (std::size_t step = 0; step < parameters.size(); ++step) {
    const std::size_t k = (from + step) % parameters.size();
    if (parameters[k].name == name) return k;
  }
  fail({"unknown parameter ", in_quotes(name), "; this model has ", join_some(names_of(parameters))});
}

inline void check_value(const Parameter& parameter, double value) {
  if (parameter.least != 0 && parameter.domain != Domain::real) {
    const bool closed = parameter.domain == Domain::non_negative;
    if (std::isfinite(value) && (value > parameter.least || (closed && value == parameter.least))) return;
    fail(
        {parameter.name, " must be finite and ", closed ? "at least " : "above ", parameter.least, ", but is ", value});
  }
  if (parameter.domain == Domain::positive) require_positive(parameter.name, value);
  require_finite(parameter.name, value);
  if (parameter.domain == Domain::non_negative && value < 0) {
    fail({parameter.name, " must not be negative, but is ", value});
  }
}

inline void check_values(std::span<const Parameter> parameters, std::span<const double> values) {
  if (values.size() != parameters.size()) {
    fail({values.size(), " values were given for the parameters ", join_some(names_of(parameters))});
  }
  for (std::size_t k = 0; k < values.size(); ++k) check_value(parameters[k], values[k]);
}

/// Checks that each name is one of `parameters` and that its value is allowed.
inline void check_subset(std::span<const Parameter> parameters, const Parameters& given) {
  std::size_t k = 0;
  for (const auto& [name, value] : given) check_value(parameters[k = index_of(parameters, name, k)], value);
}

/// The checked values in the order of `parameters`, all of which must be given.
inline std::vector<double> ordered_values(std::span<const Parameter> parameters, const Parameters& given) {
  check_subset(parameters, given);
  std::vector<double> values;
  std::vector<std::string> missing;
  for (const Parameter& parameter : parameters) {
    given.contains(parameter.name) ? values.push_back(given[parameter.name]) : missing.push_back(parameter.name);
  }
  if (!missing.empty()) fail({"no value is given for ", join_some(missing)});
  return values;
}

inline Parameters named_values(std::span<const Parameter> parameters, std::span<const double> values) {
  Parameters named;
  for (std::size_t k = 0; k < parameters.size(); ++k) named.set(parameters[k].name, values[k]);
  return named;
}

/// "name=value, ..." for a message.
inline std::string describe_values(std::span<const Parameter> parameters, std::span<const double> values) {
  std::vector<std::string> items;
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    items.push_back(concat({parameters[k].name, "=", format_number(values[k], 6)}));
  }
  return join_some(items);
}

/// The many parameters of a flexible kernel mean little one by one, so tables leave them out.
inline bool is_slope(std::string_view name) {
  return name.starts_with("time_slope_") || name.starts_with("space_slope_");
}

inline bool is_logged(const Parameter& parameter) { return parameter.domain != Domain::real; }
inline double unconstrain(const Parameter& parameter, double value) {
  return is_logged(parameter) ? std::log(value - parameter.least) : value;
}

/// The derivative of a parameter in its unconstrained form.
inline double slope_of(const Parameter& parameter, double value) {
  return is_logged(parameter) ? value - parameter.least : 1;
}
inline double constrain(const Parameter& parameter, double free) {
  return is_logged(parameter) ? parameter.least + std::exp(free) : free;
}

}  // namespace detail
}  // namespace hawkes
