// The text format of saved models: a title line with a version, lines of `key value`, and `end`.
#pragma once

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/read/detail/numbers.hpp"

namespace hawkes::detail {

class DocumentWriter {
 public:
  DocumentWriter(std::string_view kind, int version) : text_(concat({kind, " ", version, "\n"})) {}

  /// Line breaks and percent signs are written as % and two hexadecimal digits.
  DocumentWriter& text(std::string_view key, std::string_view value) {
    text_.append(key).push_back(' ');
    for (const char c : value)
      c == '%'    ? text_.append("%25")
      : c == '\n' ? text_.append("%0A")
      : c == '\r' ? text_.append("%0D")
                  : text_.append(1, c);
    text_.push_back('\n');
    return *this;
  }

  DocumentWriter& numbers(std::string_view key, std::span<const double> values) {
    text_.append(key);
    for (const double value : values) {
      require_finite(key, value);
      text_.append(" ").append(format_number(value));
    }
    text_.push_back('\n');
    return *this;
  }
  DocumentWriter& numbers(std::string_view key, std::initializer_list<double> values) {
    return numbers(key, std::span(values.begin(), values.size()));
  }

  [[nodiscard]] std::string finish() const { return text_ + "end\n"; }

 private:
  std::string text_;
};

/// Throws InvalidInput if a stored file has one of these names twice. `kind` says what they name.
inline void refuse_repeats(std::string_view kind, std::vector<std::string> names) {
  std::sort(names.begin(), names.end());
  if (const auto twice = std::adjacent_find(names.begin(), names.end()); twice != names.end())
    fail({"it has the ", kind, " ", in_quotes(*twice), " twice"});
}

class Document {
 public:
  /// Refers to `text`, which must outlive it.
  Document(std::string_view text, std::string_view kind, int newest_version) {
    for (std::size_t end = 0; !text.empty(); text.remove_prefix(std::min(text.size(), end + 1))) {
      end = std::min(text.find('\n'), text.size());
      const std::string_view line = text.substr(0, end > 0 && text[end - 1] == '\r' ? end - 1 : end);
      const std::size_t space = std::min(line.find(' '), line.size());
      if (!line.empty()) lines_.emplace_back(line.substr(0, space), line.substr(std::min(space + 1, line.size())));
      if (lines_.size() == 1 && lines_[0].first != kind) break;
    }
    if (lines_.empty() || lines_[0].first != kind)
      fail({"it does not begin with ", in_quotes(kind), ", so it is not that kind of file"});
    const double version = number(kind);
    if (!(version >= 1 && version <= newest_version))
      fail({"it has format version ", version, ", and this release reads up to ", newest_version});
    if (lines_.back().first != "end") fail({"it is cut short: the line 'end' is missing"});
    (void)this->text("end");
  }

  [[nodiscard]] bool has(std::string_view key) const {
    return std::any_of(lines_.begin(), lines_.end(), [&](const auto& line) { return line.first == key; });
  }

  /// The value of every line with this key.
  [[nodiscard]] std::vector<std::string> texts(std::string_view key) const {
    std::vector<std::string> values;
    for (const auto& [name, value] : lines_) {
      if (name != key) continue;
      std::string& plain = values.emplace_back();
      for (std::size_t i = 0; i < value.size(); ++i) {
        const std::string_view code = value.substr(i, 3);
        const bool escaped = code == "%25" || code == "%0A" || code == "%0D";
        plain.push_back(!escaped || code == "%25" ? value[i] : code == "%0A" ? '\n' : '\r');
        i += escaped ? 2 : 0;
      }
    }
    return values;
  }

  /// The same for lines that each name something, so that no two may be alike.
  [[nodiscard]] std::vector<std::string> names(std::string_view key) const {
    std::vector<std::string> values = texts(key);
    refuse_repeats(key, values);
    return values;
  }

  [[nodiscard]] std::string text(std::string_view key) const {
    std::vector<std::string> values = texts(key);
    if (values.size() != 1) fail({"it has ", values.size(), " lines for ", in_quotes(key), ", where one is needed"});
    return std::move(values[0]);
  }

  /// Those of one line with this key.
  static std::vector<double> numbers_in(std::string_view key, std::string_view line) {
    std::vector<double> values;
    for (const std::string_view word : words_of(line)) {
      const auto value = parse_plain(word);
      if (!value) fail({"its ", key, " holds ", in_quotes(word), ", which is not a finite number"});
      values.push_back(*value);
    }
    return values;
  }

  [[nodiscard]] std::vector<double> numbers(std::string_view key, std::size_t count) const {
    std::vector<double> values = numbers_in(key, text(key));
    if (values.size() != count) fail({"its ", key, " has ", values.size(), " numbers, where ", count, " are needed"});
    return values;
  }

  [[nodiscard]] double number(std::string_view key) const { return numbers(key, 1)[0]; }

  [[nodiscard]] std::size_t count(std::string_view key, double least, double most) const {
    require_between(key, number(key), least, most);
    return static_cast<std::size_t>(number(key));
  }

 private:
  std::vector<std::pair<std::string_view, std::string_view>> lines_;
};

}  // namespace hawkes::detail
