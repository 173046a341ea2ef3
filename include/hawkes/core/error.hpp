// Errors, which are thrown, and warnings, which travel with results.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <ostream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/detail/limits.hpp"
#include "hawkes/core/detail/text.hpp"

namespace hawkes {

/// The base of everything that the library throws. The message is one line. It names an option of a Spec between
/// backticks, as `date_order` or `date_order=day-first`, which a front end may respell as a flag or a keyword.
struct Error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// An argument, an option or the data is not acceptable.
struct InvalidInput : Error {
  using Error::Error;
};

/// The input is valid, but the answer cannot be computed in double precision or within a stated limit.
struct NumericalError : Error {
  using Error::Error;
};

/// A file cannot be read or written.
struct FileError : Error {
  using Error::Error;
};

/// An OpenCL device or the MPI library is missing, or refuses the work.
struct DeviceError : Error {
  using Error::Error;
};

/// An Interruptible backend was stopped in the middle of work that had nothing finished to return.
struct Cancelled : Error {
  using Error::Error;
};

/// An option of a Spec, such as "cycle", and a value for it as text. A switch has the value "true". An empty value is
/// one that only the user can supply, such as the name of a file. In a remedy, "false" removes an option of any type.
struct OptionValue {
  std::string option;
  std::string value = {};

  bool operator==(const OptionValue&) const = default;
};

/// The options to set together to remove the cause of a warning. It is empty if no option would.
using Remedy = std::vector<OptionValue>;

/// A reason to doubt a result. Results carry them; the library prints none.
struct Warning {
  std::string code;  ///< Stable, for programs to test; docs/api.md lists the codes.
  std::string message;
  Remedy remedy = {};

  bool operator==(const Warning&) const = default;

  /// `auto [code, message] = warning` binds the first two members.
  template <std::size_t I>
  [[nodiscard]] const std::string& get() const {
    return I == 0 ? code : message;
  }
  template <std::size_t I>
  [[nodiscard]] std::string& get() {
    return I == 0 ? code : message;
  }
};

namespace detail {

HAWKES_API bool needs_the_same_standard_library(const std::vector<std::string>* unused);

/// Returns a remedy as in "try `spatial=none` without `boundary`".
HAWKES_API std::string spell_remedy(const Remedy& remedy);

}  // namespace detail

/// Returns the message followed by the remedy, as in "... (try `cycle=7`)".
__attribute__((cold)) HAWKES_API std::string to_string(const Warning& warning);

/// Prints "warning: ", the message and the remedy, on a line.
HAWKES_API std::ostream& operator<<(std::ostream& out, const Warning& warning);

/// Whether any of them has this code.
HAWKES_API bool has_warning(const std::vector<Warning>& warnings, std::string_view code);

namespace detail {

template <std::derived_from<Error> Kind = InvalidInput>
[[noreturn]] __attribute__((noinline, cold)) void fail(std::initializer_list<Piece> message) {
  throw Kind(concat(message));
}

__attribute__((noinline, cold)) inline void warn(std::vector<Warning>& warnings, const char* code,
                                                 std::initializer_list<Piece> message, const Remedy& remedy = {}) {
  warnings.push_back({code, concat(message), remedy});
}

/// `code` is an errno.
[[noreturn]] HAWKES_API void file_failure(std::string_view action, std::string_view path, int code);

HAWKES_API void append(std::vector<Warning>& warnings, const std::vector<Warning>& more);
HAWKES_API std::ostream& print_result(std::ostream& out, const std::string& table,
                                      const std::vector<Warning>& warnings);
HAWKES_API void drop_warning(std::vector<Warning>& warnings, std::string_view code);

inline void require_finite(std::string_view name, double value) {
  if (!std::isfinite(value)) fail({name, " must be finite, but is ", value});
}

inline void require_positive(std::string_view name, double value) {
  if (!(value > 0 && std::isfinite(value))) fail({name, " must be positive and finite, but is ", value});
}

inline void require_between(std::string_view name, double value, double low, double high) {
  if (!(value >= low && value <= high)) fail({name, " must be from ", low, " to ", high, ", but is ", value});
}

}  // namespace detail
}  // namespace hawkes

#if defined(HAWKES_COMPILED) && !defined(HAWKES_BUILDING_LIBRARY)
// The linker cannot find this if the file's containers differ from the library's, as under _GLIBCXX_DEBUG.
namespace hawkes::detail {
[[maybe_unused]] static const bool standard_library_agrees = needs_the_same_standard_library(nullptr);
}  // namespace hawkes::detail
#endif

// For structured bindings.
template <>
struct std::tuple_size<hawkes::Warning> : std::integral_constant<std::size_t, 2> {};
template <std::size_t I>
struct std::tuple_element<I, hawkes::Warning> {
  using type = std::string;
};

#ifndef HAWKES_COMPILED
#include "hawkes/core/detail/error_impl.hpp"
#endif
