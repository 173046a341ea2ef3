// Reads an edge list: the pairs of types that may excite each other.
#pragma once

#include <string>
#include <vector>

#include "hawkes/core/type_structure.hpp"
#include "hawkes/numeric/detail/compiler.hpp"

namespace hawkes {

/// The file has the columns `source` and `target` (or `from` and `to`), and may have `group`. A row whose `weight` is 0
/// is left out; other weights and other columns are not used. Two columns of numbers need no header, and lines that
/// begin with # before the first row are comments. With `both_ways`, each row stands for its reverse too.
///
/// Throws FileError if the file cannot be read, and InvalidInput if it lacks those columns, a name or any row.
HAWKES_API std::vector<TypePair> read_pairs(const std::string& path, bool both_ways = false);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/read/detail/read_pairs_impl.hpp"
#endif
