// The definitions behind write/output_file.hpp.
#pragma once

#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>

#include "hawkes/write/output_file.hpp"

// Both define the same functions in detail::files. Those that fail set errno.
#ifdef _WIN32
#include "hawkes/write/detail/windows_files.hpp"
#else
#include "hawkes/write/detail/posix_files.hpp"
#endif

namespace hawkes {
namespace detail {

inline constexpr int most_attempts = 100;

inline std::string unfinished_name(const std::string& destination, int attempt) {
  return concat({destination, ".", ::getpid(), "-", attempt, ".part"});
}

HAWKES_API OutputFile::OutputFile(std::string path)
    : path_(std::move(path)), destination_(files::destination_of(path_)) {
  if (const int refusal = files::refusal(path_, destination_); refusal != 0) file_failure("write", path_, refusal);
  if (is_stream(path_)) return;
  for (int attempt = 0; descriptor_ < 0; ++attempt) {
    temporary_ = unfinished_name(destination_.path, attempt);
    descriptor_ = files::create(temporary_, path_);
    if (descriptor_ < 0 && (errno != EEXIST || attempt == most_attempts)) file_failure("write", path_, errno);
  }
}

HAWKES_API OutputFile::~OutputFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
  if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

HAWKES_API void OutputFile::flush() {
  if (descriptor_ < 0) descriptor_ = files::open_stream(path_, destination_);
  if (descriptor_ < 0) file_failure("write", path_, errno);
  for (std::string_view left = pending_; !left.empty();) {
    const std::ptrdiff_t written = files::write_some(descriptor_, left);
    if (written < 0) file_failure("write", path_, errno);
    left.remove_prefix(static_cast<std::size_t>(written));
  }
  pending_.clear();
}

HAWKES_API void OutputFile::commit() {
  flush();
  if (!is_direct() && !files::sync(descriptor_)) file_failure("write", path_, errno);
  if (::close(std::exchange(descriptor_, -1)) != 0) file_failure("write", path_, errno);
  if (!is_direct() && !files::replace(temporary_, destination_.path)) file_failure("write", path_, errno);
  temporary_.clear();
}

HAWKES_API bool is_standard_input(const std::string& path) { return files::feeds_input(path); }

}  // namespace detail

HAWKES_API bool is_stream(const std::string& path) {
  return detail::files::destination_of(path).is_descriptor || detail::files::is_device(path);
}

HAWKES_API void check_writable(const std::string& path) {
  detail::OutputFile probe(path);
  if (!probe.is_direct()) (probe << "\n").flush();
}

HAWKES_API void discard_unfinished(const std::string& path) {
  const std::string destination = detail::files::destination_of(path).path;
  for (int attempt = 0; attempt <= detail::most_attempts; ++attempt)
    ::unlink(detail::unfinished_name(destination, attempt).c_str());
}

}  // namespace hawkes
