// The definitions behind core/detail/text.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/detail/text.hpp"

namespace hawkes::detail {

HAWKES_API std::string format_number(double value, int digits) {
  std::array<char, 40> text{};
  char* const last = text.data() + text.size();
  const bool whole = std::abs(value) < 1e15 && value == std::floor(value);
  const auto result = digits > 0 ? std::to_chars(text.data(), last, value, std::chars_format::general, digits)
                      : whole    ? std::to_chars(text.data(), last, value, std::chars_format::fixed)
                                 : std::to_chars(text.data(), last, value);
  return {text.data(), result.ptr};
}

HAWKES_API std::string format_fixed(double value, int decimals) {
  if (!(std::abs(value) < 1e15)) return format_number(value);
  std::array<char, 60> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + 60, value, std::chars_format::fixed, decimals).ptr};
}

HAWKES_API std::string shortened(std::string_view text, std::size_t most) {
  std::size_t length = std::min(text.size(), most);
  while (length < text.size() && length > 0 && (text[length] & 0xC0) == 0x80) --length;
  return concat({text.substr(0, length), length < text.size() ? "..." : ""});
}

HAWKES_API std::string in_quotes(std::string_view text) {
  std::string out = concat({"'", shortened(text, 120), "'"});
  std::replace_if(
      out.begin(), out.end(), [](unsigned char c) { return c < ' ' || c == 127; }, ' ');
  return out;
}

HAWKES_API std::string join(const std::vector<std::string>& items, std::string_view separator) {
  std::string out;
  for (const std::string& item : items) out.append(&item == items.data() ? "" : separator).append(item);
  return out;
}

HAWKES_API std::string format_table(const std::vector<std::vector<std::string>>& rows) {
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
