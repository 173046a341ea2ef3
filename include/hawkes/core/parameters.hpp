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

  HAWKES_API Parameters() noexcept;
  HAWKES_API Parameters(const Parameters& other);
  HAWKES_API Parameters(Parameters&& other) noexcept;
  HAWKES_API Parameters& operator=(const Parameters& other);
  HAWKES_API Parameters& operator=(Parameters&& other) noexcept;
  HAWKES_API ~Parameters();
  HAWKES_API Parameters(std::initializer_list<Entry> entries);
  HAWKES_API Parameters& set(std::string_view name, double value);

  /// A copy in which `changes` replace or join these values. If only one of the two knows its types, the other's
  /// numbers stand for those too.
  [[nodiscard]] HAWKES_API Parameters with(const Parameters& changes) const;

  /// The types that the numbers in the names stand for. It is empty if they are not known.
  [[nodiscard]] HAWKES_API std::vector<std::string> types() const;

  /// Returns the same values with their types numbered in this order. Numbers whose types were not known are kept, and
  /// an empty list forgets the types. Throws InvalidInput if a value is for a type that is not listed.
  [[nodiscard]] HAWKES_API Parameters for_types(const std::vector<std::string>& types) const;

  friend const detail::SharedNumbering& numbering_of(const Parameters& values) { return values.numbering_; }

  /// Whether the names would change under that numbering.
  friend HAWKES_API bool needs_renumbering(const Parameters& values, const detail::SharedNumbering& to);

  friend HAWKES_API Parameters numbered(Parameters values, const detail::SharedNumbering& to);
  HAWKES_API double operator[](std::string_view name) const;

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
  HAWKES_API void add(Entry entry);

  /// `with`, for changes that know other types than these values do.
  [[nodiscard]] HAWKES_API Parameters joined(const Parameters& changes) const;

  [[nodiscard]] bool is_braced(std::string_view name) const {
    return numbering_ && name.find('{') != std::string_view::npos;
  }

  [[nodiscard]] HAWKES_API std::size_t position(std::string_view name) const;
  [[nodiscard]] HAWKES_API std::size_t find(std::string_view name) const;

  std::vector<Entry> entries_;
  std::unordered_map<std::string, std::size_t> index_;
  detail::SharedNumbering numbering_;
};

/// Prints each name with its value.
HAWKES_API std::ostream& operator<<(std::ostream& out, const Parameters& parameters);

namespace detail {

HAWKES_API std::vector<std::string> names_of(std::span<const Parameter> parameters);

/// Returns the parameters of a model with these types. `shared` are those of the same model without types.
HAWKES_API std::vector<Parameter> with_types(std::vector<Parameter> parameters, const std::vector<std::string>& types,
                                             std::span<const Parameter> shared = {});

/// Null unless the parameters are those of a model with types.
inline SharedNumbering numbering_in(std::span<const Parameter> parameters) {
  return parameters.empty() ? nullptr : parameters.front().numbering;
}

/// Returns the values under the names that `parameters` has for them.
HAWKES_API Parameters matched(std::span<const Parameter> parameters, Parameters given);

/// For a message, which a grid's cells would make endless: the first few and the last few.
HAWKES_API std::string join_some(std::vector<std::string> items);

/// The search begins at `from` and goes round, so names that come in order are found in O(1) each.
HAWKES_API std::size_t index_of(std::span<const Parameter> parameters, std::string_view name, std::size_t from = 0);

HAWKES_API void check_value(const Parameter& parameter, double value);
HAWKES_API void check_values(std::span<const Parameter> parameters, std::span<const double> values);

/// Checks that each name is one of `parameters` and that its value is allowed. The values must have been `matched`.
HAWKES_API void check_subset(std::span<const Parameter> parameters, const Parameters& given);

/// The checked values in the order of `parameters`, all of which must be given.
HAWKES_API std::vector<double> ordered_values(std::span<const Parameter> parameters, const Parameters& given);

HAWKES_API Parameters named_values(std::span<const Parameter> parameters, std::span<const double> values);

/// "name=value, ..." for a message.
HAWKES_API std::string describe_values(std::span<const Parameter> parameters, std::span<const double> values);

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

#ifndef HAWKES_COMPILED
#include "hawkes/core/detail/parameters_impl.hpp"
#endif
