// The definitions behind core/type_structure.hpp.
#pragma once

#include <string>
#include <unordered_set>
#include <vector>

#include "hawkes/core/type_structure.hpp"

namespace hawkes {

HAWKES_API std::vector<std::string> TypeStructure::types_with(std::vector<std::string> names) const {
  if (!pairs) return names;
  std::unordered_set<std::string> known(names.begin(), names.end());
  for (const TypePair& pair : *pairs) {
    for (const std::string* name : {&pair.source, &pair.target}) {
      if (known.insert(*name).second) names.push_back(*name);
    }
  }
  return names;
}

}  // namespace hawkes
