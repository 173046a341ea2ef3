// Numbers and names as text, the same in every locale.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/numeric/detail/compiler.hpp"

namespace hawkes::detail {

/// The shortest text that reads back as the same number, or that many significant digits.
HAWKES_API std::string format_number(double value, int digits = 0);

HAWKES_API std::string format_fixed(double value, int decimals);

/// One piece of a message.
class Piece {
 public:
  Piece(const char* text) : text_(text) {}
  Piece(std::string_view text) : text_(text) {}
  Piece(const std::string& text) : text_(text) {}
  template <class T>
  requires std::integral<T> || std::floating_point<T> Piece(T number)
      : number_(static_cast<double>(number)), is_number_(true) {}

  void append_to(std::string& out) const { is_number_ ? out.append(format_number(number_)) : out.append(text_); }

 private:
  std::string_view text_;
  double number_ = 0;
  bool is_number_ = false;
};

__attribute__((noinline, cold)) inline std::string concat(std::initializer_list<Piece> pieces) {
  std::string out;
  for (const Piece& piece : pieces) piece.append_to(out);
  return out;
}

/// At most that many bytes of a text, never ending inside a character, and "..." if there was more.
HAWKES_API std::string shortened(std::string_view text, std::size_t most);

/// A user's text for a one-line message: in quotes, cut short if long, with control characters blanked.
HAWKES_API std::string in_quotes(std::string_view text);

HAWKES_API std::string join(const std::vector<std::string>& items, std::string_view separator = ", ");

/// Aligned text: the first column to the left, the others to the right.
HAWKES_API std::string format_table(const std::vector<std::vector<std::string>>& rows);

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/core/detail/text_impl.hpp"
#endif
