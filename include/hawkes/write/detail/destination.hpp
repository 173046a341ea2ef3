// Where a path leads, through its symbolic links.
#pragma once

#include <unistd.h>

#include <filesystem>
#include <string>
#include <system_error>
#include <utility>

#include "hawkes/core/error.hpp"

namespace hawkes::detail {

struct Destination {
  std::string path;  ///< Not a link, unless it names a descriptor. It need not exist.
  bool is_descriptor = false;
  int own_descriptor = -1;  ///< Its number, if it is one of this process's.

  /// Links that run in a circle are left for the caller's next system call to refuse.
  explicit Destination(std::string given) : path(std::move(given)) {
    namespace fs = std::filesystem;
    constexpr int most_links = 64;
    for (int followed = 0; followed < most_links; ++followed) {
      std::error_code failed;
      const fs::path place(path);
      const fs::path folder = fs::canonical(place.has_parent_path() ? place.parent_path() : ".", failed);
      if (failed || names_descriptor(folder.string(), place.filename().string())) return;
      const fs::path target = fs::read_symlink(place, failed);
      if (failed) return;
      path = (folder / target).string();
    }
  }

 private:
  /// /dev/stdout leads to /dev/fd/1, and on Linux on to /proc/PID/fd/1. Opening that afresh would lose its position.
  bool names_descriptor(const std::string& folder, const std::string& name) {
    is_descriptor = (folder == "/dev/fd" || (folder.starts_with("/proc/") && folder.ends_with("/fd"))) &&
                    !name.empty() && name.size() < 10 && name.find_first_not_of("0123456789") == std::string::npos;
    if (is_descriptor && (folder == "/dev/fd" || folder.starts_with(concat({"/proc/", ::getpid(), "/"}))))
      own_descriptor = std::stoi(name);
    return is_descriptor;
  }
};

}  // namespace hawkes::detail
