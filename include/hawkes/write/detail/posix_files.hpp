// What OutputFile needs from a POSIX system.
#pragma once

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>

#include "hawkes/write/output_file.hpp"

namespace hawkes::detail::files {

/// /dev/stdout leads to /dev/fd/1, and on Linux on to /proc/PID/fd/1. Opening that afresh would lose its position.
inline bool find_descriptor(const std::string& folder, const std::string& name, Destination& found) {
  found.is_descriptor = (folder == "/dev/fd" || (folder.starts_with("/proc/") && folder.ends_with("/fd"))) &&
                        !name.empty() && name.size() < 10 && name.find_first_not_of("0123456789") == std::string::npos;
  if (found.is_descriptor && (folder == "/dev/fd" || folder.starts_with(concat({"/proc/", ::getpid(), "/"}))))
    found.own_descriptor = std::stoi(name);
  return found.is_descriptor;
}

/// Links that run in a circle are left for the caller's next system call to refuse.
inline Destination destination_of(const std::string& path) {
  namespace fs = std::filesystem;
  constexpr int most_links = 64;
  Destination found{path};
  for (int followed = 0; followed < most_links; ++followed) {
    std::error_code failed;
    const fs::path place(found.path);
    const fs::path folder = fs::canonical(place.has_parent_path() ? place.parent_path() : ".", failed);
    if (failed || find_descriptor(folder.string(), place.filename().string(), found)) break;
    const fs::path target = fs::read_symlink(place, failed);
    if (failed) break;
    found.path = (folder / target).string();
  }
  return found;
}

/// A pipe counts as a device.
inline bool is_device(const std::string& path) {
  struct stat existing {};
  return ::stat(path.c_str(), &existing) == 0 && !S_ISREG(existing.st_mode) && !S_ISDIR(existing.st_mode);
}

/// Whether standard input comes from the regular file at this path.
inline bool feeds_input(const std::string& path) {
  struct stat input {};
  struct stat named {};
  return ::fstat(STDIN_FILENO, &input) == 0 && S_ISREG(input.st_mode) && ::stat(path.c_str(), &named) == 0 &&
         input.st_dev == named.st_dev && input.st_ino == named.st_ino;
}

/// Returns the errno with which whatever is at this path refuses to be written, or 0.
inline int refusal(const std::string& path, const Destination& destination) {
  if (destination.own_descriptor >= 0) {
    const int flags = ::fcntl(destination.own_descriptor, F_GETFL);
    return flags < 0 || (flags & O_ACCMODE) == O_RDONLY ? EBADF : 0;
  }
  struct stat existing {};
  if (::stat(path.c_str(), &existing) != 0)
    return errno != ENOENT || path.empty() || destination.is_descriptor ? errno : 0;
  if (S_ISDIR(existing.st_mode)) return EISDIR;
  return ::access(path.c_str(), W_OK) != 0 ? errno : 0;
}

/// Makes a new file, with the permissions of `replaced` if that exists, and returns its descriptor or -1.
inline int create(const std::string& path, const std::string& replaced) {
  const int descriptor = ::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (struct stat existing{}; descriptor >= 0 && ::stat(replaced.c_str(), &existing) == 0)
    (void)::fchmod(descriptor, existing.st_mode & 0777);
  return descriptor;
}

inline int open_stream(const std::string& path, const Destination& destination) {
  if (destination.own_descriptor >= 0) return ::fcntl(destination.own_descriptor, F_DUPFD_CLOEXEC, 0);
  return ::open(path.c_str(), O_WRONLY | O_CLOEXEC | (destination.is_descriptor ? O_APPEND : 0));
}

/// Returns the number of bytes written, which may be 0, or -1.
inline std::ptrdiff_t write_some(int descriptor, std::string_view text) {
  const std::ptrdiff_t written = ::write(descriptor, text.data(), text.size());
  if (written >= 0 || (errno != EINTR && errno != EAGAIN)) return written;
  // A descriptor that was inherited may be set not to wait.
  pollfd full{descriptor, POLLOUT, 0};
  (void)::poll(&full, 1, -1);
  return 0;
}

inline bool sync(int descriptor) { return ::fsync(descriptor) == 0; }

inline bool replace(const std::string& from, const std::string& to) {
  return std::rename(from.c_str(), to.c_str()) == 0;
}

}  // namespace hawkes::detail::files
