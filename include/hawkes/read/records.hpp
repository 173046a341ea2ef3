// Text cut into records and fields.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/read/detail/text_source.hpp"
#include "hawkes/time/detail/dates.hpp"

namespace hawkes {

/// Limits on one record of a file, far above those of real ones.
inline constexpr std::size_t max_record_bytes = std::size_t{1} << 23;
inline constexpr std::size_t max_columns = 100000;

namespace detail {

struct Field {
  std::string_view raw;  ///< Trimmed, and without its outer quotes.
  bool was_quoted = false;

  [[nodiscard]] std::string text() const {
    std::string plain;
    for (std::size_t i = 0; i < raw.size(); i += was_quoted && raw[i] == '"' ? 2U : 1U) plain.push_back(raw[i]);
    return to_utf8(plain);
  }
};

/// Cuts records from the front of some text. Lines end in LF, CRLF or CR. A delimiter of ' ' stands for any run of
/// spaces and tabs; a web server's date in square brackets is then one field, after which a backslash escapes a quote.
struct Splitter {
  enum Result { record, need_more, finished };

  char delimiter = ',';
  std::string_view text = {};
  bool complete = false;      ///< Whether `text` runs to the end of the input.
  std::size_t next_line = 1;  ///< The line at which `text` starts.
  std::size_t line = 0;       ///< The line at which the last record started.
  List<Field> fields = {};

  Result next() {
    fields.clear();
    if (text.empty()) return complete ? finished : need_more;
    const char* p = text.data();
    const char* const end = p + text.size();
    std::size_t breaks = 0;
    bool logged = false;
    for (bool more = true; more;) {
      while (p < end && (*p == ' ' || (*p == '\t' && delimiter != '\t'))) ++p;
      if (delimiter == ' ' && !fields.empty() && (p == end || *p == '\n' || *p == '\r')) break;
      const char* const begin = p;
      if (p < end && *p == '"' && !skip_quoted(p, end, breaks, logged)) return need_more;
      const char* const closed = p;
      if (delimiter == ' ' && p < end && *p == '[') logged = skip_stamp(p, end) || logged;
      const char other = delimiter == ' ' ? '\t' : delimiter;
      // Most characters are settled by the first two comparisons.
      while (p < end && *p != delimiter && (*p > '\r' || (*p != other && *p != '\n' && *p != '\r'))) ++p;
      const bool whole_quoted = closed > begin && trim({closed, p}).empty();
      if (!whole_quoted && breaks > 0 && closed > begin)
        fail({"line ", next_line, ": a quoted field runs over several lines and is not closed properly"});
      fields.push_back(
          {trim(whole_quoted ? std::string_view(begin + 1, closed - 1) : std::string_view(begin, p)), whole_quoted});
      if (fields.size() > max_columns) fail({"line ", next_line, " has more than ", max_columns, " columns"});
      more = p < end && *p != '\n' && *p != '\r';
      if (more) ++p;
    }
    if (!complete && end - p < 2) return need_more;
    if (p < end) p += *p == '\r' && p + 1 < end && p[1] == '\n' ? 2 : 1;
    line = std::exchange(next_line, next_line + 1 + breaks);
    text = {p, end};
    return record;
  }

  [[nodiscard]] bool blank() const {
    return std::all_of(fields.begin(), fields.end(), [](const Field& field) { return field.raw.empty(); });
  }

 private:
  static bool skip_stamp(const char*& p, const char* end) {
    constexpr std::size_t longest = 48;
    const std::string_view rest(p, std::min(longest, static_cast<std::size_t>(end - p)));
    const std::size_t close = rest.find(']');
    if (close == std::string_view::npos || !DateParser::date(rest.substr(0, close + 1))) return false;
    p += close;
    return true;
  }

  bool skip_quoted(const char*& p, const char* end, std::size_t& breaks, bool escapes) const {
    for (++p; p < end; ++p) {
      if (escapes && *p == '\\' && p + 1 < end && (p[1] == '"' || p[1] == '\\')) {
        ++p;
        continue;
      }
      breaks += *p == '\n' || (*p == '\r' && (p + 1 == end || p[1] != '\n')) ? 1 : 0;
      if (*p == '"' && (++p == end || *p != '"')) return true;
    }
    if (complete) fail({"line ", next_line, ": a quote is opened and never closed"});
    return false;
  }
};

/// Holds only the text that has not been cut yet.
class RecordReader {
 public:
  explicit RecordReader(ByteSource bytes) : source_(std::move(bytes)) { refill(); }

  Splitter splitter;

  bool next() {
    Splitter::Result result = splitter.next();
    for (; result == Splitter::need_more; result = splitter.next()) refill();
    return result == Splitter::record;
  }

  void refill() {
    if (splitter.text.size() > max_record_bytes) {
      fail({"line ", splitter.next_line, " is longer than ", max_record_bytes,
            " bytes, or has a quote that is never closed"});
    }
    buffer_.erase(0, buffer_.size() - splitter.text.size());
    splitter.complete = !source_.read(buffer_);
    splitter.text = buffer_;
  }

 private:
  TextSource source_;
  std::string buffer_;
};

}  // namespace detail
}  // namespace hawkes
