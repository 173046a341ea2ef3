// Files that are written whole or not at all.
#pragma once

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include "hawkes/write/detail/destination.hpp"

namespace hawkes {

/// Whether what is written to this path goes straight there, and is not put in its place whole. That is so for a
/// device, a pipe, and the name of an open descriptor, such as /dev/stdout.
inline bool is_stream(const std::string& path) {
  struct stat existing {};
  return detail::Destination(path).is_descriptor ||
         (::stat(path.c_str(), &existing) == 0 && !S_ISREG(existing.st_mode) && !S_ISDIR(existing.st_mode));
}

namespace detail {

inline constexpr int most_attempts = 100;

inline std::string unfinished_name(const std::string& destination, int attempt) {
  return concat({destination, ".", ::getpid(), "-", attempt, ".part"});
}

/// Text goes to a new file beside the destination, which `commit` flushes to disk and renames over it. Without a commit
/// the destination is untouched. A stream is written directly.
class OutputFile {
 public:
  explicit OutputFile(std::string path) : path_(std::move(path)), destination_(path_) {
    if (const int own = destination_.own_descriptor; own >= 0) {
      const int flags = ::fcntl(own, F_GETFL);
      if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY) file_failure("write", path_, EBADF);
      return;
    }
    struct stat existing {};
    const bool exists = ::stat(path_.c_str(), &existing) == 0;
    if (!exists && (errno != ENOENT || path_.empty() || destination_.is_descriptor))
      file_failure("write", path_, errno);
    if (exists && S_ISDIR(existing.st_mode)) file_failure("write", path_, EISDIR);
    if (exists && ::access(path_.c_str(), W_OK) != 0) file_failure("write", path_, errno);
    if (is_stream(path_)) return;
    for (int attempt = 0; descriptor_ < 0; ++attempt) {
      temporary_ = unfinished_name(destination_.path, attempt);
      descriptor_ = ::open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
      if (descriptor_ < 0 && (errno != EEXIST || attempt == most_attempts)) file_failure("write", path_, errno);
    }
    if (exists) (void)::fchmod(descriptor_, existing.st_mode & 0777);
  }

  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  ~OutputFile() {
    if (descriptor_ >= 0) ::close(descriptor_);
    if (!temporary_.empty()) ::unlink(temporary_.c_str());
  }

  OutputFile& operator<<(std::string_view text) {
    pending_.append(text);
    if (pending_.size() >= file_piece) flush();
    return *this;
  }

  /// Writes out what is pending, so that a full disk shows now.
  void flush() {
    const int own = destination_.own_descriptor;
    if (descriptor_ < 0)
      descriptor_ = own >= 0
                        ? ::fcntl(own, F_DUPFD_CLOEXEC, 0)
                        : ::open(path_.c_str(), O_WRONLY | O_CLOEXEC | (destination_.is_descriptor ? O_APPEND : 0));
    if (descriptor_ < 0) file_failure("write", path_, errno);
    for (std::string_view left = pending_; !left.empty();) {
      const ssize_t written = ::write(descriptor_, left.data(), left.size());
      if (written < 0 && errno != EINTR && errno != EAGAIN) file_failure("write", path_, errno);
      // A descriptor that was inherited may be set not to wait.
      if (pollfd full{descriptor_, POLLOUT, 0}; written < 0) (void)::poll(&full, 1, -1);
      if (written > 0) left.remove_prefix(static_cast<std::size_t>(written));
    }
    pending_.clear();
  }

  [[nodiscard]] bool is_direct() const { return temporary_.empty(); }

  void commit() {
    flush();
    if (!is_direct() && ::fsync(descriptor_) != 0) file_failure("write", path_, errno);
    if (::close(std::exchange(descriptor_, -1)) != 0) file_failure("write", path_, errno);
    if (!is_direct() && std::rename(temporary_.c_str(), destination_.path.c_str()) != 0)
      file_failure("write", path_, errno);
    temporary_.clear();
  }

 private:
  std::string path_;
  Destination destination_;
  std::string temporary_;
  std::string pending_;
  int descriptor_ = -1;
};

inline void write_file(const std::string& path, std::string_view contents) { (OutputFile(path) << contents).commit(); }

}  // namespace detail

/// Throws the FileError that writing to `path` would, as far as that can be known now. Call it before long work.
inline void check_writable(const std::string& path) {
  detail::OutputFile probe(path);
  if (!probe.is_direct()) (probe << "\n").flush();
}

/// Removes the unfinished copy of a file that this process is writing, for a program that must exit without unwinding.
/// Any thread may call it. The file itself is not touched.
inline void discard_unfinished(const std::string& path) {
  const std::string destination = detail::Destination(path).path;
  for (int attempt = 0; attempt <= detail::most_attempts; ++attempt)
    ::unlink(detail::unfinished_name(destination, attempt).c_str());
}

}  // namespace hawkes
