// Records as JSON (RFC 8259).
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <variant>

#include "hawkes/core/record.hpp"

namespace hawkes {
namespace detail {

/// Returns the length of the UTF-8 character that `text` begins with, or 0 if those bytes are not well formed.
inline std::size_t utf8_length(std::string_view text) {
  const auto byte = [&](std::size_t k) { return k < text.size() ? static_cast<unsigned char>(text[k]) : 0U; };
  const unsigned lead = byte(0);
  const std::size_t length = lead < 0x80   ? 1
                             : lead < 0xC2 ? 0
                             : lead < 0xE0 ? 2
                             : lead < 0xF0 ? 3
                             : lead < 0xF5 ? 4
                                           : 0;
  // These limits on the second byte rule out overlong forms, surrogates, and code points above U+10FFFF.
  const unsigned low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
  const unsigned high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
  for (std::size_t k = 1; k < length; ++k) {
    if (byte(k) < (k == 1 ? low : 0x80) || byte(k) > (k == 1 ? high : 0xBF)) return 0;
  }
  return length;
}

inline void append_json_text(std::string& out, std::string_view text) {
  constexpr std::string_view escaped = "\"\\\b\f\n\r\t";
  constexpr std::string_view letters = "\"\\bfnrt";
  constexpr std::string_view digits = "0123456789abcdef";
  out += '"';
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    const auto byte = static_cast<unsigned char>(text[0]);
    if (const std::size_t k = escaped.find(text[0]); k != std::string_view::npos) {
      out += {'\\', letters[k]};
    } else if (byte < ' ') {
      out += {'\\', 'u', '0', '0', digits[byte / 16U], digits[byte % 16U]};
    } else {
      out += length > 0 ? text.substr(0, length) : "\xEF\xBF\xBD";
    }
    text.remove_prefix(length > 0 ? length : 1);
  }
  out += '"';
}

inline void append_json(std::string& out, const Record& record, std::size_t indent) {
  const Record::Value& value = record.value();
  const auto begin_item = [&](bool first) { out.append(first ? "\n" : ",\n").append(indent + 2, ' '); };
  const auto close = [&](bool empty, char bracket) {
    if (!empty) out.append("\n").append(indent, ' ');
    out += bracket;
  };
  if (const auto* const items = std::get_if<Record::List>(&value)) {
    out += '[';
    for (const Record& item : *items) {
      begin_item(&item == items->data());
      append_json(out, item, indent + 2);
    }
    close(items->empty(), ']');
  } else if (const auto* const fields = std::get_if<Record::Fields>(&value)) {
    out += '{';
    for (const Record::Field& field : *fields) {
      begin_item(&field == fields->data());
      append_json_text(out, field.name);
      append_json(out += ": ", field.value, indent + 2);
    }
    close(fields->empty(), '}');
  } else if (const auto* const text = std::get_if<std::string>(&value)) {
    append_json_text(out, *text);
  } else if (const auto* const whole = std::get_if<std::int64_t>(&value)) {
    out += std::to_string(*whole);
  } else if (const auto* const real = std::get_if<double>(&value); real != nullptr && std::isfinite(*real)) {
    const std::string digits = format_number(*real);
    out.append(digits).append(digits.find_first_of(".e") == std::string::npos ? ".0" : "");
  } else {
    out += !std::holds_alternative<bool>(value) ? "null" : record.truth() ? "true" : "false";
  }
}

}  // namespace detail

/// Returns the record as indented JSON. A real number reads back as the same double, and one that is not finite becomes
/// null. A byte of text that is not UTF-8 becomes U+FFFD.
inline std::string to_json(const Record& record) {
  std::string out;
  detail::append_json(out, record, 0);
  return out;
}

}  // namespace hawkes
