// The columns of a file that some events came from.
#pragma once

#include <string>

namespace hawkes {

/// Names from a file's header. A name is empty if that column was not read, or was found by its usual name.
struct ColumnNames {
  std::string type = {};
  std::string mark = {};
  std::string x = {};
  std::string y = {};
  std::string sequence = {};

  bool operator==(const ColumnNames&) const = default;
};

}  // namespace hawkes
