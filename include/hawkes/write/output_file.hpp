// Files that are written whole or not at all.
#pragma once

#include <string>
#include <string_view>

#include "hawkes/core/error.hpp"
#include "hawkes/numeric/detail/compiler.hpp"

namespace hawkes {

/// Whether what is written to this path goes straight there, and is not put in its place whole. That is so for a
/// device, a pipe, and the name of an open descriptor, such as /dev/stdout.
HAWKES_API bool is_stream(const std::string& path);

/// Throws the FileError that writing to `path` would, as far as that can be known now. Call it before long work.
HAWKES_API void check_writable(const std::string& path);

/// Removes the unfinished copy of a file that this process is writing, for a program that must exit without unwinding.
/// Any thread may call it. The file itself is not touched.
HAWKES_API void discard_unfinished(const std::string& path);

namespace detail {

/// Where a path leads, through its symbolic links.
struct Destination {
  std::string path;  ///< Not a link, unless it names a descriptor. It need not exist.
  bool is_descriptor = false;
  int own_descriptor = -1;  ///< Its number, if it is one of this process's.
};

/// Text goes to a new file beside the destination, which `commit` flushes to disk and renames over it. Without a commit
/// the destination is untouched. A stream is written directly.
class OutputFile {
 public:
  HAWKES_API explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  HAWKES_API ~OutputFile();

  OutputFile& operator<<(std::string_view text) {
    pending_.append(text);
    if (pending_.size() >= file_piece) flush();
    return *this;
  }

  /// Writes out what is pending, so that a full disk shows now.
  HAWKES_API void flush();

  [[nodiscard]] bool is_direct() const { return temporary_.empty(); }

  HAWKES_API void commit();

 private:
  std::string path_;
  Destination destination_;
  std::string temporary_;
  std::string pending_;
  int descriptor_ = -1;
};

inline void write_file(const std::string& path, std::string_view contents) { (OutputFile(path) << contents).commit(); }

/// Whether standard input is redirected from the file at this path.
HAWKES_API bool is_standard_input(const std::string& path);

}  // namespace detail
}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/write/detail/output_file_impl.hpp"
#endif
