// Words and numbers as text spells them, whatever the locale.
#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace hawkes::detail {

/// Without spaces, tabs and no-break spaces at its ends.
inline std::string_view trim(std::string_view text) {
  while (!text.empty() && (text[0] == ' ' || text[0] == '\t' || text[0] == '\xA0' || text.starts_with("\xC2\xA0"))) {
    text.remove_prefix(text[0] == '\xC2' ? 2 : 1);
  }
  while (!text.empty()) {
    // A lone A0 is Windows-1252; after another high byte it is the end of some other character.
    const bool lone = text.back() == '\xA0' && text.size() > 1 && (text[text.size() - 2] & 0x80) == 0;
    const std::size_t length = text.back() == ' ' || text.back() == '\t' || text.back() == '\x1A' || lone ? 1
                               : text.ends_with("\xC2\xA0")                                               ? 2
                                                                                                          : 0;
    if (length == 0) break;
    text.remove_suffix(length);
  }
  return text;
}

inline char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

inline bool equal_ignoring_case(std::string_view a, std::string_view b) {
  return a.size() == b.size() &&
         std::equal(a.begin(), a.end(), b.begin(), [](char x, char y) { return lower(x) == lower(y); });
}

inline std::vector<std::string_view> words_of(std::string_view text) {
  std::vector<std::string_view> words;
  for (std::size_t end = 0; !text.empty(); text.remove_prefix(std::min(text.size(), end + 1))) {
    end = std::min(text.find(' '), text.size());
    words.push_back(text.substr(0, end));
  }
  return words;
}

/// A number as a whole part and a rest, which together hold more digits than one double.
struct Exact {
  std::int64_t whole = 0;
  double rest = 0;

  [[nodiscard]] double value() const { return static_cast<double>(whole) + rest; }
  [[nodiscard]] double minus(const Exact& other) const {
    return static_cast<double>(whole - other.whole) + (rest - other.rest);
  }
};

/// For a decimal point and nothing else. Infinities are refused.
inline std::optional<double> parse_plain(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

/// Numbers below 1e8 are all rest, so that they are the same doubles as other programs would read.
inline std::optional<Exact> parse_exact(std::string_view text) {
  const std::optional<double> value = parse_plain(text);
  if (!value || std::abs(*value) < 1e8 || std::abs(*value) > 4.6e18)
    return value ? std::optional(Exact{0, *value}) : std::nullopt;
  Exact exact;
  const char* const last = text.data() + text.size();
  const char* const point = std::from_chars(text.data(), last, exact.whole).ptr;
  if (text.find_first_of("eE") != std::string_view::npos)
    return Exact{static_cast<std::int64_t>(*value), *value - std::trunc(*value)};
  if (last - point > 1) exact.rest = std::copysign(parse_plain({point, last}).value_or(0), *value);
  return exact;
}

}  // namespace hawkes::detail
