// The share of the processors that a Linux container's control group allows.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <fstream>
#include <locale>
#include <optional>
#include <sstream>
#include <string>

#include "hawkes/core/error.hpp"

namespace hawkes::detail {

/// The first line of a file, or nothing.
inline std::string first_line(const std::string& path) {
  std::string line;
  std::ifstream file(path);
  std::getline(file, line);
  return line;
}

/// In cores, rounded up: the least quota of this process's group and those above it, in either version of the
/// interface. Empty if there is none. `root` stands before every path.
inline std::optional<int> cpu_quota(const std::string& root = "") {
  std::optional<int> least;
  const auto take = [&](const std::string& limits) {
    std::istringstream words(limits);
    words.imbue(std::locale::classic());
    double quota = 0;  // "max" and -1 mean no limit
    double period = 0;
    if (words >> quota >> period && quota > 0 && period > 0)
      least = static_cast<int>(std::min<double>(least.value_or(1 << 20), std::ceil(quota / period)));
  };
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    // Each line is number:controllers:path, and version 2 names no controllers.
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string controllers = line.substr(first + 1, second - first - 1);
    if (!controllers.empty() && concat({",", controllers, ","}).find(",cpu,") == std::string::npos) continue;
    // A container may see its own group as the top, under a path that it lacks.
    for (std::string path = line.substr(second + 1);; path.resize(path.rfind('/'))) {
      const std::string folder = concat({root, "/sys/fs/cgroup/", controllers, path, "/cpu."});
      take(controllers.empty()
               ? first_line(folder + "max")
               : concat({first_line(folder + "cfs_quota_us"), " ", first_line(folder + "cfs_period_us")}));
      if (path.find('/') == std::string::npos) break;
    }
  }
  return least;
}

}  // namespace hawkes::detail
