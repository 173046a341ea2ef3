// Words and numbers as text spells them, whatever the locale.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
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

/// The powers of ten that a double holds exactly.
inline constexpr std::array<double, 23> powers_of_ten{1,    1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                      1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                      1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/// As `parse_plain`, for a standard library whose `from_chars` takes no doubles. `strtod` would look for the locale's
/// decimal mark, so it gets the digits without one.
inline std::optional<double> parse_by_digits(std::string_view text) {
  const bool negative = text.starts_with('-');
  std::size_t end = negative ? 1 : 0;
  std::uint64_t whole = 0;
  std::size_t count = 0;
  std::int64_t exponent = 0;
  for (bool point = false; end < text.size() && (is_digit(text[end]) || (text[end] == '.' && !point)); ++end) {
    point = point || text[end] == '.';
    if (text[end] == '.') continue;
    if (++count <= 19) whole = 10 * whole + static_cast<std::uint64_t>(text[end] - '0');
    exponent -= point ? 1 : 0;
  }
  if (count == 0) return std::nullopt;
  if (end < text.size()) {
    std::string_view power = text.substr(end + 1);
    const std::int64_t sign = power.starts_with('-') ? -1 : 1;
    if (power.starts_with('-') || power.starts_with('+')) power.remove_prefix(1);
    if (lower(text[end]) != 'e' || power.empty() || !std::all_of(power.begin(), power.end(), is_digit))
      return std::nullopt;
    std::int64_t size = 0;
    for (const char digit : power) size = std::min<std::int64_t>(10 * size + (digit - '0'), 1000000000);
    exponent += sign * size;
  }
  // Where the digits and the power of ten are both exact, one operation rounds correctly (Clinger, 1990).
  if (count <= 19 && whole < std::uint64_t{1} << 53 && exponent >= -22 && exponent <= 22) {
    const double scale = powers_of_ten[static_cast<std::size_t>(std::abs(exponent))];
    const double size = exponent < 0 ? static_cast<double>(whole) / scale : static_cast<double>(whole) * scale;
    return negative ? -size : size;
  }
  std::string digits(text.substr(0, end));
  std::erase(digits, '.');
  const bool zero = digits.find_first_of("123456789") == std::string::npos;
  const double value = std::strtod(digits.append("e").append(std::to_string(exponent)).c_str(), nullptr);
  return std::isfinite(value) && (value != 0 || zero) ? std::optional(value) : std::nullopt;
}

/// Most numbers in files: up to 16 characters after any sign, and no exponent. With a point, the digits and their power
/// of ten are both exact, so one division rounds correctly. Returns false for any other text.
__attribute__((noinline)) inline bool parse_short(std::string_view text, double& value) {
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative ? 1 : 0);
  if (text.size() > 16) return false;
  std::int64_t digits = 0;
  std::size_t at = 0;
  for (; at < text.size() && is_digit(text[at]); ++at) digits = 10 * digits + (text[at] - '0');
  if (at == 0 || (at < text.size() && text[at++] != '.')) return false;
  const double power = powers_of_ten[text.size() - at];
  for (; at < text.size() && is_digit(text[at]); ++at) digits = 10 * digits + (text[at] - '0');
  value = static_cast<double>(digits) / (negative ? -power : power);
  return at == text.size();
}

__attribute__((noinline)) inline bool parse_long(std::string_view text, double& value) {
#ifdef __cpp_lib_to_chars
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() && std::isfinite(value);
#else
  const std::optional<double> parsed = parse_by_digits(text);
  value = parsed.value_or(0);
  return parsed.has_value();
#endif
}

/// For a decimal point and nothing else. Infinities are refused. It is kept small enough to inline, since GCC returns
/// an optional through memory.
inline std::optional<double> parse_plain(std::string_view text) {
  double value = 0;
  if (parse_short(text, value) || parse_long(text, value)) return value;
  return std::nullopt;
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
