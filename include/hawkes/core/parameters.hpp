// Descriptions of parameters, and values looked up by name.
#pragma once

#include <algorithm>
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

#include "hawkes/core/detail/type_numbers.hpp"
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
  detail::SharedNumbering numbering = {};  ///< In a model with types, the types that the numbers in names stand for.
};

/// Values by name, in the order in which they were first set.
///
/// In a model with types, a name gives a type by its number, as in weight_0_1, or by its name in braces, as in
/// weight_{buy}_{sell}. Values from a fit, from draws or from a file know which types their numbers stand for, and are
/// matched by name to a model that has its types in another order.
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
    if (k == size()) add({is_braced(name) ? numbering_->spell(name, nullptr) : std::string(name), value});
    entries_[k].value = value;
    return *this;
  }

  /// A copy in which `changes` replace or join these values. If only one of the two knows its types, the other's
  /// numbers stand for those too.
  [[nodiscard]] Parameters with(const Parameters& changes) const {
    if (changes.numbering_ && !(numbering_ && numbering_->agrees_with(*changes.numbering_))) return joined(changes);
    Parameters result = *this;
    for (const Entry& entry : changes) result.set(entry.name, entry.value);
    return result;
  }

  /// The types that the numbers in the names stand for. It is empty if they are not known.
  [[nodiscard]] std::vector<std::string> types() const {
    return numbering_ ? numbering_->types() : std::vector<std::string>{};
  }

  /// Returns the same values with their types numbered in this order. Numbers whose types were not known are kept, and
  /// an empty list forgets the types. Throws InvalidInput if a value is for a type that is not listed.
  [[nodiscard]] Parameters for_types(const std::vector<std::string>& types) const {
    return numbered(*this, detail::number_types(types, numbering_ ? numbering_->shared() : std::vector<std::string>{}));
  }

  friend const detail::SharedNumbering& numbering_of(const Parameters& values) { return values.numbering_; }

  /// Whether the names would change under that numbering.
  friend bool needs_renumbering(const Parameters& values, const detail::SharedNumbering& to) {
    if (!to) return false;
    if (values.numbering_) return !to->agrees_with(*values.numbering_);
    return std::any_of(values.begin(), values.end(),
                       [](const Entry& entry) { return entry.name.find('{') != std::string::npos; });
  }

  friend __attribute__((noinline)) Parameters numbered(Parameters values, const detail::SharedNumbering& to) {
    if (needs_renumbering(values, to)) {
      const Parameters given = std::exchange(values, {});
      for (const auto& [name, value] : given) values.set(to->spell(name, given.numbering_.get()), value);
    }
    values.numbering_ = to;
    return values;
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
  bool operator==(const Parameters& other) const {
    return entries_ == other.entries_ &&
           (!numbering_ || !other.numbering_ || numbering_->agrees_with(*other.numbering_));
  }

 private:
  /// Up to this many names, looking at each is faster than an index. A grid's cells can be 100,000.
  static constexpr std::size_t few = 32;

  void add(Entry entry) {
    entries_.push_back(std::move(entry));
    for (std::size_t k = index_.size(); size() > few && k < size(); ++k) index_[entries_[k].name] = k;
  }

  /// `with`, for changes that know other types than these values do.
  [[nodiscard]] __attribute__((noinline)) Parameters joined(const Parameters& changes) const {
    if (!numbering_) return numbered(*this, changes.numbering_).with(changes);
    std::vector<std::string> all = types();
    for (const std::string& type : changes.numbering_->types()) {
      if (!numbering_->has(type)) all.push_back(type);
    }
    const Parameters result = for_types(all);
    return result.with(numbered(changes, result.numbering_));
  }

  [[nodiscard]] bool is_braced(std::string_view name) const {
    return numbering_ && name.find('{') != std::string_view::npos;
  }

  [[nodiscard]] std::size_t position(std::string_view name) const {
    return is_braced(name) ? find(numbering_->spell(name, nullptr)) : find(name);
  }

  [[nodiscard]] std::size_t find(std::string_view name) const {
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
  detail::SharedNumbering numbering_;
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

/// Returns the parameters of a model with these types. `shared` are those of the same model without types.
inline std::vector<Parameter> with_types(std::vector<Parameter> parameters, const std::vector<std::string>& types,
                                         std::span<const Parameter> shared = {}) {
  const SharedNumbering numbering = number_types(types, names_of(shared));
  for (Parameter& parameter : parameters) parameter.numbering = numbering;
  return parameters;
}

/// Null unless the parameters are those of a model with types.
inline SharedNumbering numbering_in(std::span<const Parameter> parameters) {
  return parameters.empty() ? nullptr : parameters.front().numbering;
}

/// Returns the values under the names that `parameters` has for them.
inline Parameters matched(std::span<const Parameter> parameters, Parameters given) {
  const SharedNumbering numbering = numbering_in(parameters);
  if (!numbering) return given;
  return numbered(std::move(given), numbering);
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

/// Checks that each name is one of `parameters` and that its value is allowed. The values must have been `matched`.
inline void check_subset(std::span<const Parameter> parameters, const Parameters& given) {
  if (const SharedNumbering own = numbering_in(parameters); numbering_of(given) && needs_renumbering(given, own))
    fail({"the values are for the types ", numbering_of(given)->listed(), " in that order, but the model has ",
          own->listed()});
  std::size_t k = 0;
  for (const auto& [name, value] : given) check_value(parameters[k = index_of(parameters, name, k)], value);
}

/// The checked values in the order of `parameters`, all of which must be given.
inline std::vector<double> ordered_values(std::span<const Parameter> parameters, const Parameters& given) {
  if (needs_renumbering(given, numbering_in(parameters))) return ordered_values(parameters, matched(parameters, given));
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
  return matched(parameters, std::move(named));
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
