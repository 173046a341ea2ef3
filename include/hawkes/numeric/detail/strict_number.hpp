// A Number on which a user's formula is compiled first, and never run, so that a call of std::log gets an error that
// names the cure. Packs and dual numbers cannot carry that message: a conversion would make their operators ambiguous.
#pragma once

#include <concepts>
#include <type_traits>

#if __has_attribute(unavailable)
#define HAWKES_REFUSE(message) __attribute__((unavailable(message)))
#else
#define HAWKES_REFUSE(message) __attribute__((deprecated(message)))
#endif

namespace hawkes::detail {

struct StrictNumber;

template <class T>
concept StrictOperand = std::is_arithmetic_v<T> || std::same_as<T, StrictNumber>;

/// It allows all that a pack, a dual number or a recorded expression allows.
struct StrictNumber {
  StrictNumber(double /*value*/ = 0) {}

  /// Every function of <cmath> has an overload for long double. A conversion to double would also make
  /// `flag ? x : 0.0` ambiguous.
  template <std::same_as<long double> Real>
  HAWKES_REFUSE(
      "hawkes: in a policy, use hawkes::math::log in place of std::log, and likewise for exp, pow, sqrt and the "
      "rest; the argument is not always a double")
  operator Real() const;

  template <StrictOperand T>
  HAWKES_REFUSE("hawkes: a policy cannot branch on a Number; write hawkes::math::select(a, b, yes, no) for a < b")
  int operator<=>(const T& other) const;

  StrictNumber operator-() const { return {}; }

  // NOLINTBEGIN(bugprone-macro-parentheses): the arguments are operators
#define HAWKES_OPERATOR(binary, assigning)                              \
  template <StrictOperand A, StrictOperand B>                           \
  friend StrictNumber operator binary(const A& /*a*/, const B& /*b*/) { \
    return {};                                                          \
  }                                                                     \
  StrictNumber& operator assigning(const StrictNumber& /*other*/) { return *this; }
  // NOLINTEND(bugprone-macro-parentheses)
  HAWKES_OPERATOR(+, +=)
  HAWKES_OPERATOR(-, -=)
  HAWKES_OPERATOR(*, *=)
  HAWKES_OPERATOR(/, /=)
#undef HAWKES_OPERATOR

#define HAWKES_FUNCTION(function) \
  friend StrictNumber function(const StrictNumber& x) { return x; }
  HAWKES_FUNCTION(exp)
  HAWKES_FUNCTION(expm1)
  HAWKES_FUNCTION(log)
  HAWKES_FUNCTION(log1p)
  HAWKES_FUNCTION(sqrt)
  HAWKES_FUNCTION(erfc)
  HAWKES_FUNCTION(sin)
  HAWKES_FUNCTION(cos)
  HAWKES_FUNCTION(abs)
#undef HAWKES_FUNCTION

  friend StrictNumber if_less(const StrictNumber& /*a*/, const StrictNumber& /*b*/, const StrictNumber& yes,
                              const StrictNumber& /*no*/) {
    return yes;
  }
};

inline double value_of(const StrictNumber& /*x*/) { return 0; }

}  // namespace hawkes::detail

#undef HAWKES_REFUSE
