// The share of the processors that a Linux container's control group allows.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>

#include "hawkes/core/detail/text.hpp"

namespace hawkes::detail {

/// Returns the text of a small file, which is empty if the file cannot be read.
__attribute__((noinline, cold)) inline std::string system_file(const std::string& path) {
  std::string text;
  if (std::FILE* const file = std::fopen(path.c_str(), "r")) {
    for (int c = std::getc(file); c != EOF; c = std::getc(file)) text.push_back(static_cast<char>(c));
    (void)std::fclose(file);
  }
  return text;
}

/// Removes the text up to and including the first separator, and returns what stood before the separator.
__attribute__((noinline, cold)) inline std::string_view take_field(std::string_view& text, char separator) {
  const std::string_view field = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), field.size() + 1));
  return field;
}

inline bool lists_cpu(std::string_view controllers) {
  while (!controllers.empty()) {
    if (take_field(controllers, ',') == "cpu") return true;
  }
  return false;
}

/// The mount table writes a space as \040. The result has no slash at its end.
__attribute__((cold)) inline std::string mounted_path(std::string_view field) {
  std::string path;
  for (std::size_t k = 0; k < field.size(); ++k) {
    const bool escaped = field[k] == '\\' && k + 3 < field.size();
    const auto digit = [&] { return field[++k] - '0'; };
    int code = escaped ? 0 : field[k];
    for (int place = 0; escaped && place < 3; ++place) code = 8 * code + digit();
    path.push_back(static_cast<char>(code));
  }
  if (path.ends_with('/')) path.pop_back();
  return path;
}

/// Returns the path of this process's group for the processors, given the text of /proc/self/cgroup.
inline std::optional<std::string_view> own_group(std::string_view groups, bool version_2) {
  while (!groups.empty()) {
    // Each line is number:controllers:path, and version 2 names no controllers.
    std::string_view line = take_field(groups, '\n');
    take_field(line, ':');
    const std::string_view controllers = take_field(line, ':');
    if (line.starts_with('/') && (version_2 ? controllers.empty() : lists_cpu(controllers))) return line;
  }
  return std::nullopt;
}

/// Returns the quota of the group in this folder, in cores rounded up, or 0 if it has none.
inline long long quota_in(std::string_view folder, bool version_2) {
  const auto file = [&](const char* name) { return system_file(concat({folder, "/cpu.", name})); };
  const std::string limits = version_2 ? file("max") : concat({file("cfs_quota_us"), " ", file("cfs_period_us")});
  char* rest = nullptr;
  const long long quota = std::strtoll(limits.c_str(), &rest, 10);  // "max" and -1 mean no limit
  const long long period = std::strtoll(rest, nullptr, 10);
  return quota > 0 && period > 0 ? (quota - 1) / period + 1 : 0;
}

/// Returns the least quota of this process's group and those above it, in cores rounded up, in either version of the
/// interface. It is empty if there is none. `root` stands before every path.
__attribute__((cold)) inline std::optional<int> cpu_quota(std::string_view root = "") {
  std::optional<int> least;
  const std::string groups = system_file(concat({root, "/proc/self/cgroup"}));
  const std::string table = system_file(concat({root, "/proc/self/mountinfo"}));
  for (std::string_view mounts = table; !mounts.empty();) {
    // Each line is: id parent device top folder options [tags...] - type source controllers
    std::string_view line = take_field(mounts, '\n');
    for (int skipped = 0; skipped < 3; ++skipped) take_field(line, ' ');
    const std::string top = mounted_path(take_field(line, ' '));
    const std::string folder = mounted_path(take_field(line, ' '));
    while (!line.empty() && take_field(line, ' ') != "-") {
    }
    const std::string_view type = take_field(line, ' ');
    take_field(line, ' ');
    const bool version_2 = type == "cgroup2";
    if (!version_2 && !(type == "cgroup" && lists_cpu(line))) continue;
    // A mount shows the groups from `top` down, which in a container is often the container's own.
    std::string_view path = own_group(groups, version_2).value_or("");
    if (path.empty() || !concat({path, "/"}).starts_with(concat({top, "/"}))) continue;
    for (path.remove_prefix(top.size());; path = path.substr(0, path.rfind('/'))) {
      if (const long long cores = quota_in(concat({root, folder, path}), version_2); cores > 0)
        least = static_cast<int>(std::min<long long>(least.value_or(1 << 20), cores));
      if (path.empty()) break;
    }
  }
  return least;
}

}  // namespace hawkes::detail
