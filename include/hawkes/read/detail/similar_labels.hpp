// Finds labels that differ only in case, padding or Unicode composition.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "hawkes/core/detail/spelling.hpp"
#include "hawkes/core/events.hpp"
#include "hawkes/core/parameters.hpp"
#include "hawkes/core/progress.hpp"
#include "hawkes/read/detail/letters.hpp"
#include "hawkes/read/detail/text_source.hpp"

namespace hawkes::detail {

inline bool is_combining(char32_t code) { return (code >= 0x300 && code < 0x370) || code == 0x3099 || code == 0x309A; }

/// Appends a character as small letters and their marks.
inline void append_folded(char32_t code, std::u32string& out) {
  // It is never destroyed, since a file may be read during exit.
  static const auto& parts = *new auto([] {
    std::unordered_map<char32_t, std::u32string> all{
        {0x3C2, {0x3C3}}, {0x2126, {0x3C9}}, {0x212A, U"k"}, {0x212B, {0xE5}}, {0xDF, U"ss"}};
    char32_t mark = 0;
    for (std::size_t k = 0; k < composed_letters.size(); k += 2) {
      if (is_combining(composed_letters[k])) mark = composed_letters[k++];
      all[composed_letters[k]] = {composed_letters[k + 1], mark};
    }
    for (std::size_t k = 0; k < capital_letters.size(); k += 2) all[capital_letters[k]] = {capital_letters[k + 1]};
    return all;
  }());
  if (code < 0x80) return out.push_back(static_cast<char32_t>(lower(static_cast<char>(code))));
  if (code >= 0xAC00 && code < 0xD7A4) {  // a Hangul syllable is two or three letters
    const char32_t index = code - 0xAC00;
    out += {0x1100 + index / 588, 0x1161 + index % 588 / 28};
    if (index % 28 != 0) out.push_back(0x11A7 + index % 28);
  } else if (const auto found = parts.find(code); found != parts.end()) {
    for (const char32_t part : found->second) append_folded(part, out);
  } else {
    out.push_back(code);
    for (std::size_t k = out.size() - 1;
         k > 0 && is_combining(out[k]) && is_combining(out[k - 1]) && out[k] < out[k - 1]; --k)
      std::swap(out[k], out[k - 1]);
  }
}

/// The same for labels that a reader would take for one. Spaces of any kind and number count as one, and zeros before a
/// whole number as none. The label is in UTF-8.
inline std::u32string folded(std::string_view label) {
  constexpr std::u32string_view spaces = U" \t\r\n\u00A0\u2002\u2003\u2007\u2009\u202F\u3000";
  constexpr std::u32string_view unseen = U"\u00AD\u200B\u2060\uFEFF";
  if (!label.empty() && std::all_of(label.begin(), label.end(), is_digit))
    label.remove_prefix(std::min(label.find_first_not_of('0'), label.size() - 1));
  std::u32string out;
  bool gap = false;
  for (std::size_t i = 0; i < label.size();) {
    char32_t code = static_cast<unsigned char>(label[i++]);
    if (code >= 0xC0) code &= code < 0xE0 ? 0x1FU : code < 0xF0 ? 0x0FU : 0x07U;
    for (; i < label.size() && (label[i] & 0xC0) == 0x80; ++i)
      code = code << 6 | static_cast<char32_t>(label[i] & 0x3F);
    const bool plain = code > ' ' && code < 0x80;
    if (!plain && spaces.find(code) != std::u32string_view::npos) {
      gap = !out.empty();
    } else if (plain || unseen.find(code) == std::u32string_view::npos) {
      if (std::exchange(gap, false)) out.push_back(' ');
      append_folded(code, out);
    }
  }
  return out;
}

/// `things` are what the labels name. So many that they must be codes are not looked at, since reading would slow down.
inline void warn_of_similar_labels(const Labels& labels, std::string_view column, std::string_view things,
                                   std::vector<Warning>& warnings) {
  if (labels.names.size() > 20000) return;
  std::unordered_map<std::u32string, const std::string*> seen;
  std::vector<std::string> pairs;
  for (const std::string& name : labels.names) {
    if (const auto [entry, added] = seen.try_emplace(folded(name), &name); !added)
      pairs.push_back(concat({in_quotes(*entry->second), " and ", in_quotes(name)}));
  }
  if (pairs.empty()) return;
  warn(warnings, "similar-labels",
       {"column ", in_quotes(column),
        " has labels that differ only in case, padding or Unicode composition, and are read as separate ", things, ": ",
        join_some(pairs), "; if they are the same, spell them alike"});
}

}  // namespace hawkes::detail
