// What OutputFile needs from Windows. posix_files.hpp describes the functions.
#pragma once

#include <fcntl.h>
#include <io.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include "hawkes/core/detail/windows.hpp"
#include "hawkes/write/output_file.hpp"

namespace hawkes::detail::files {

inline int last_errno() {
  switch (windows::last_error()) {
    case 2:  // ERROR_FILE_NOT_FOUND
    case 3:  // ERROR_PATH_NOT_FOUND
      return ENOENT;
    case 5:   // ERROR_ACCESS_DENIED
    case 19:  // ERROR_WRITE_PROTECT
    case 32:  // ERROR_SHARING_VIOLATION
      return EACCES;
    case 80:  // ERROR_FILE_EXISTS
      return EEXIST;
    case 112:  // ERROR_DISK_FULL
      return ENOSPC;
    case 123:  // ERROR_INVALID_NAME
      return EINVAL;
    case 206:  // ERROR_FILENAME_EXCED_RANGE
      return ENAMETOOLONG;
    default:
      return EIO;
  }
}

/// A symbolic link is replaced, and not followed.
inline Destination destination_of(const std::string& path) { return {path}; }

/// The full name of a pipe, or of a device such as NUL or CON, begins with \\.\ and has no drive.
inline bool is_device(const std::string& path) {
  std::array<char, _MAX_PATH> full{};
  if (path.empty() || ::_fullpath(full.data(), path.c_str(), full.size()) == nullptr) return false;
  const std::string_view name = full.data();
  return name.starts_with(R"(\\.\)") && name.find(':') != 5;
}

inline bool feeds_input(const std::string& path) {
  const std::intptr_t input = ::_get_osfhandle(0);
  windows::FileInformation fed;
  if (input < 0 || is_device(path) || windows::file_information(input, &fed) == 0) return false;
  constexpr std::uint32_t share_all = 0x1 | 0x2 | 0x4;
  constexpr std::uint32_t only_existing = 3;
  const std::intptr_t file = windows::create_file(path.c_str(), 0, share_all, nullptr, only_existing, 0, nullptr);
  if (file == -1) return false;
  windows::FileInformation named;
  const bool known = windows::file_information(file, &named) != 0;
  (void)windows::close_handle(file);
  return known && named.volume == fed.volume && named.index == fed.index;
}

inline int refusal(const std::string& path, const Destination& /*destination*/) {
  constexpr std::uint32_t read_only = 0x1;
  constexpr std::uint32_t folder = 0x10;
  if (path.empty()) return ENOENT;
  if (is_device(path)) return 0;
  const std::uint32_t attributes = windows::file_attributes(path.c_str());
  if (attributes == ~std::uint32_t{0}) return last_errno() == ENOENT ? 0 : last_errno();
  return (attributes & folder) != 0 ? EISDIR : (attributes & read_only) != 0 ? EACCES : 0;
}

/// The file is shared for deletion, so that `discard_unfinished` can remove it while it is open.
inline int create(const std::string& path, const std::string& /*replaced*/) {
  constexpr std::uint32_t write = 0x40000000;
  constexpr std::uint32_t share_read_and_delete = 0x1 | 0x4;
  constexpr std::uint32_t only_new = 1;
  constexpr std::uint32_t normal = 0x80;
  const std::intptr_t file =
      windows::create_file(path.c_str(), write, share_read_and_delete, nullptr, only_new, normal, nullptr);
  if (file != -1) return ::_open_osfhandle(file, _O_WRONLY | _O_BINARY | _O_NOINHERIT);
  errno = last_errno();
  return -1;
}

inline int open_stream(const std::string& path, const Destination& /*destination*/) {
  return ::_open(path.c_str(), _O_WRONLY | _O_BINARY | _O_NOINHERIT);
}

inline std::ptrdiff_t write_some(int descriptor, std::string_view text) {
  return ::_write(descriptor, text.data(), static_cast<unsigned>(std::min<std::size_t>(text.size(), 1 << 30)));
}

inline bool sync(int descriptor) { return ::_commit(descriptor) == 0; }

/// std::rename refuses to replace a file here.
inline bool replace(const std::string& from, const std::string& to) {
  constexpr std::uint32_t replace_and_write_through = 0x1 | 0x8;
  if (windows::move_file(from.c_str(), to.c_str(), replace_and_write_through) != 0) return true;
  errno = last_errno();
  return false;
}

}  // namespace hawkes::detail::files
