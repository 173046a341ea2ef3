// Bytes from a file or a stream, as UTF-8.
#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/read/detail/packed_files.hpp"

namespace hawkes::detail {

/// Fills a buffer and returns how much of it; less than all of it only at the end.
using ByteSource = Function<std::size_t(char*, std::size_t)>;

/// "-" is standard input.
inline ByteSource open_bytes(const std::string& path) {
  std::FILE* const opened = path == "-" ? stdin : std::fopen(path.c_str(), "rb");
  if (opened == nullptr) file_failure("read", path, errno);
  const std::shared_ptr<std::FILE> file(opened,
                                        [](std::FILE* done) { done == stdin ? void() : void(std::fclose(done)); });
  struct stat status {};
  const int descriptor = ::fileno(opened);
#ifdef _WIN32
  (void)::_setmode(descriptor, _O_BINARY);  // standard input would otherwise end at the byte 26, and lose bytes 13
#endif
  const bool device = ::fstat(descriptor, &status) == 0 && (S_ISCHR(status.st_mode) || S_ISBLK(status.st_mode)) &&
                      ::isatty(descriptor) == 0;
  return [file, path, device](char* buffer, std::size_t size) {
    const std::size_t count = std::fread(buffer, 1, size, file.get());
    if (std::ferror(file.get()) != 0) file_failure("read", path, errno);
    // The null device is an empty file. Any other, such as /dev/zero, would be read until the memory is full.
    if (device && count > 0) fail<FileError>({"cannot read ", in_quotes(path), ": it is a device, not a file"});
    return count;
  };
}

inline std::string read_file(const std::string& path) {
  const ByteSource source = open_bytes(path);
  std::string contents;
  for (std::size_t size = 0; contents.size() == size;) {
    contents.resize(size + file_piece);
    contents.resize(size + source(&contents[size], file_piece));
    size += file_piece;
  }
  return contents;
}

/// Calls `decode` on the contents of a file, and puts the path in front of any complaint.
template <std::invocable<std::string_view> Decode>
auto load_file(const std::string& path, const Decode& decode) {
  try {
    const std::string contents = read_file(path);
    refuse_packed(contents);
    return decode(contents);
  } catch (const InvalidInput& error) {
    fail({"cannot load ", in_quotes(path), ": ", error.what()});
  }
}

inline void append_utf8(std::string& out, std::uint32_t code) {
  const unsigned more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  out.push_back(static_cast<char>(more == 0 ? code : (0xFF80U >> more) | code >> (6 * more)));
  for (unsigned k = more; k-- > 0;) out.push_back(static_cast<char>(0x80 | (code >> (6 * k) & 0x3F)));
}

/// The text itself if it is valid UTF-8, and otherwise its reading as Windows-1252.
inline std::string to_utf8(std::string_view text) {
  int expected = 0;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (expected < 0 || ((byte & 0xC0) == 0x80) != (expected > 0)) {
      expected = -1;
    } else {
      expected = expected > 0                 ? expected - 1
                 : byte < 0x80                ? 0
                 : byte < 0xC2 || byte > 0xF4 ? -1
                 : byte < 0xE0                ? 1
                 : byte < 0xF0                ? 2
                                              : 3;
    }
  }
  if (expected == 0) return std::string(text);
  constexpr std::u16string_view from_0x80 = u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  std::string out;
  for (const char c : text) {
    const std::uint32_t byte = static_cast<unsigned char>(c);
    append_utf8(out, byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte);
  }
  return out;
}

/// Drops a byte-order mark, and converts UTF-16 with or without one. Other bytes pass as they are.
class TextSource {
 public:
  explicit TextSource(ByteSource bytes) : bytes_(std::move(bytes)) {}

  /// Appends the next piece. Returns false if it was the last.
  bool read(std::string& out) {
    constexpr std::size_t piece = 1 << 18;
    raw_.resize(piece);
    raw_.resize(bytes_(raw_.data(), piece));
    std::string_view text = raw_;
    if (std::exchange(first_, false)) detect(text);
    if (low_byte_ < 0) {
      out.append(text);
    } else {
      for (std::size_t i = 0; i + 1 < text.size(); i += 2) {
        const auto byte = [&](int k) {
          return std::uint32_t{static_cast<unsigned char>(text[i + static_cast<std::size_t>(k)])};
        };
        append_unit(byte(low_byte_) | byte(1 - low_byte_) << 8, out);
      }
    }
    return raw_.size() == piece;
  }

 private:
  void detect(std::string_view& text) {
    using namespace std::string_view_literals;
    refuse_packed(text);
    if (text.starts_with("\xFF\xFE\0\0"sv) || text.starts_with("\0\0\xFE\xFF"sv))
      fail({"the file is in UTF-32; save it as UTF-8"});
    if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) {
      low_byte_ = text[0] == '\xFF' ? 0 : 1;
      text.remove_prefix(2);
    } else if (text.size() >= 4 && (text[0] == 0) != (text[1] == 0)) {
      low_byte_ = text[1] == 0 ? 0 : 1;
    }
    while (low_byte_ < 0 && text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
    if (low_byte_ < 0 && text.substr(0, 1024).find('\0') != std::string_view::npos)
      fail({"the file is not text: it has a zero byte"});
  }

  void append_unit(std::uint32_t unit, std::string& out) {
    const std::uint32_t high = std::exchange(high_, (unit & 0xFC00) == 0xD800 ? unit : 0);
    if (high_ != 0) return;
    append_utf8(out, (unit & 0xFC00) != 0xDC00 ? unit
                     : high != 0               ? 0x10000 + ((high & 0x3FF) << 10) + (unit & 0x3FF)
                                               : 0xFFFD);
  }

  ByteSource bytes_;
  std::string raw_;
  bool first_ = true;
  int low_byte_ = -1;  ///< In UTF-16, which byte of each pair is the low one.
  std::uint32_t high_ = 0;
};

}  // namespace hawkes::detail
