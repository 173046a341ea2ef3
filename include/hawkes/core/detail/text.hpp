// Numbers and names as text, the same in every locale.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace hawkes::detail {

/// The shortest text that reads back as the same number, or that many significant digits.
inline std::string format_number(double value, int digits = 0) {
  std::array<char, 40> text{};
  char* const last = text.data() + text.size();
  const bool whole = std::abs(value) < 1e15 && value == std::floor(value);
  const auto result = digits > 0 ? std::to_chars(text.data(), last, value, std::chars_format::general, digits)
                      : whole    ? std::to_chars(text.data(), last, value, std::chars_format::fixed)
                                 : std::to_chars(text.data(), last, value);
  return {text.data(), result.ptr};
}

inline std::string format_fixed(double value, int decimals) {
  if (!(std::abs(value) < 1e15)) return format_number(value);
  std::array<char, 60> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + 60, value, std::chars_format::fixed, decimals).ptr};
}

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
inline std::string shortened(std::string_view text, std::size_t most) {
  std::size_t length = std::min(text.size(), most);
  while (length < text.size() && length > 0 && (text[length] & 0xC0) == 0x80) --length;
  return concat({text.substr(0, length), length < text.size() ? "..." : ""});
}

/// A user's text for a one-line message: in quotes, cut short if long, with control characters blanked.
inline std::string in_quotes(std::string_view text) {
  std::string out = concat({"'", shortened(text, 120), "'"});
  std::replace_if(
      out.begin(), out.end(), [](unsigned char c) { return c < ' ' || c == 127; }, ' ');
  return out;
}

inline std::string join(const std::vector<std::string>& items, std::string_view separator = ", ") {
  std::string out;
  for (const std::string& item : items) out.append(&item == items.data() ? "" : separator).append(item);
  return out;
}

/// Aligned text: the first column to the left, the others to the right.
inline std::string format_table(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t k = 0; k < row.size(); ++k) widths[k] = std::max(widths[k], row[k].size());
  }
  std::string out;
  for (const auto& row : rows) {
    for (std::size_t k = 0; k < row.size(); ++k) {
      const std::size_t padding = widths[k] - row[k].size();
      k == 0 ? out.append(row[k]).append(padding, ' ') : out.append(padding + 2, ' ').append(row[k]);
    }
    out.erase(out.find_last_not_of(' ') + 1).push_back('\n');
  }
  return out;
}

}  // namespace hawkes::detail
