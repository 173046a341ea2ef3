// Numbers as files spell them.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "hawkes/read/records.hpp"

namespace hawkes::detail {

inline bool is_missing_label(std::string_view text) {
  constexpr std::array<std::string_view, 7> words{"", "NA", "N/A", "#N/A", "NULL", "NaN", "<NA>"};
  return std::find(words.begin(), words.end(), text) != words.end();
}

inline bool is_missing(std::string_view text) {
  constexpr std::size_t longest_word = 7;
  if (text.size() > longest_word || (!text.empty() && is_digit(text.back()))) return false;
  constexpr std::array<std::string_view, 20> words{"",     "na",  "n/a",     "#n/a",    "n.a.", "null",        "nan",
                                                   "-nan", "nat", "<na>",    ".",       "-",    "--",          "?",
                                                   "none", "nil", "missing", "unknown", "\\n",  "\xE2\x80\x94"};
  return std::any_of(words.begin(), words.end(),
                     [&](std::string_view word) { return equal_ignoring_case(text, word); });
}

/// Whether a row that starts with this is a comment. A spreadsheet's errors start with # too, but stand for values.
inline bool is_comment(std::string_view text) {
  constexpr std::array<std::string_view, 8> errors{"#DIV/0!", "#VALUE!", "#REF!",   "#NAME?",
                                                   "#NUM!",   "#NULL!",  "#SPILL!", "#N/A"};
  return text.starts_with('#') && std::none_of(errors.begin(), errors.end(), [&](std::string_view error) {
           return equal_ignoring_case(text, error);
         });
}

/// What a spreadsheet writes for a value that is too wide for its column.
inline bool is_overflow_mark(std::string_view text) {
  return text.size() >= 3 && text.find_first_not_of('#') == std::string_view::npos;
}

/// Whether a spreadsheet would run this text.
inline bool looks_like_formula(std::string_view text) {
  const std::string_view visible = trim(text);
  return !visible.empty() && std::string_view("=+-@\r").find(visible[0]) != std::string_view::npos &&
         !parse_plain(text);
}

/// Without the apostrophe that keeps a name such as =A1 from being run as a formula.
inline std::string name_of(const Field& field) {
  const std::string text = field.text();
  return text.starts_with('\'') && looks_like_formula(text.substr(1)) ? text.substr(1) : text;
}

/// For the message about a text that is not a number.
inline const char* separators_hint(std::string_view text) {
  const bool numeric = text.find_first_not_of("0123456789+-.,' ") == std::string_view::npos;
  return numeric && text.find_first_of(",.") != std::string_view::npos
             ? "; if it has separators, name the decimal mark with the option `decimal`"
             : "";
}

/// The first line of a file that showed something, with the text that did.
struct Sighting {
  std::size_t line = 0;
  std::string text;

  void note(std::size_t at, std::string_view shown) {
    if (line == 0) *this = {at, std::string(shown)};
  }
};

/// Decides between the decimal point and the decimal comma for one file, from all the numbers that are read from it. A
/// comma is taken as a decimal mark at first; `check` refuses the file if that was not certain.
class NumberReader {
 public:
  /// `decimal` is '.', ',' or 0 for unknown. Once it is known, the other mark may separate thousands.
  explicit NumberReader(char decimal) : decimal_(decimal) {
    if (decimal != 0 && decimal != '.' && decimal != ',')
      fail({"the decimal mark must be '.' or ',', but is ", in_quotes({&decimal, 1})});
  }

  /// The text in the form that parse_plain takes, if it is a number at all. Valid until the next call.
  std::string_view normalise(std::string_view text, std::size_t line) {
    const bool simple = std::all_of(text.begin(), text.end(), [](char c) { return c >= '-' && c <= '9'; });
    if (simple && decimal_ != ',') {
      if (point_.line == 0 && text.find('.') != std::string_view::npos && parse_plain(text)) point_.note(line, text);
      return text;
    }
    spelled_.assign(text.substr(text.starts_with('+') && !text.starts_with("+-") ? 1 : 0));
    if (spelled_.starts_with("\xE2\x88\x92")) spelled_.replace(0, 3, "-");
    if (!drop_separators(decimal_ == ',' ? "." : decimal_ == '.' ? "," : " ")) return {};
    for (const std::string_view gap : {" ", "'", "\xC2\xA0", "\xA0", "\xE2\x80\xAF"}) {
      if (!drop_separators(gap)) return {};
    }
    const std::size_t comma = spelled_.find(',');
    if (comma != std::string::npos) spelled_[comma] = '.';
    if (!parse_plain(spelled_)) return {};
    const std::size_t first = spelled_[0] == '-' ? 1 : 0;
    const bool like_thousands =
        spelled_.size() == comma + 4 && comma > first && comma <= first + 3 && spelled_[first] != '0';
    Sighting& kind = comma == std::string::npos ? point_ : like_thousands ? unclear_ : comma_;
    if (spelled_.find('.') != std::string::npos) kind.note(line, text);
    return spelled_;
  }

  void check() const {
    if (decimal_ != 0) return;
    const Sighting& comma = comma_.line != 0 ? comma_ : unclear_;
    if (comma.line != 0 && point_.line != 0) {
      fail({"line ", comma.line, " has ", in_quotes(comma.text), " but line ", point_.line, " has ",
            in_quotes(point_.text), "; say which mark is the decimal one with the option `decimal`"});
    }
    if (unclear_.line != 0 && comma_.line == 0) {
      fail({"line ", unclear_.line, ": the comma in ", in_quotes(unclear_.text),
            " may mark decimals or thousands; settle it with the option `decimal`"});
    }
  }

 private:
  /// Returns false unless each separator stands between a digit and exactly three more, before any decimal mark.
  bool drop_separators(std::string_view separator) {
    for (std::size_t at = spelled_.find(separator); at != std::string::npos; at = spelled_.find(separator)) {
      const bool first_mark = spelled_.find_first_of(".,") >= at;
      spelled_.erase(at, separator.size());
      const std::size_t digits = std::min(spelled_.find_first_not_of("0123456789", at), spelled_.size()) - at;
      if (!first_mark || at == 0 || !is_digit(spelled_[at - 1]) || digits != 3 ||
          spelled_.find_first_not_of("-0") >= at)
        return false;
    }
    return true;
  }

  char decimal_;
  std::string spelled_;
  Sighting point_, comma_, unclear_;
};

}  // namespace hawkes::detail
