// A fitted model in a file. docs/files.md describes the format.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>

#include "hawkes/core/description.hpp"

namespace hawkes {

/// Throws FileError if the file cannot be written, and then leaves an earlier one whole.
HAWKES_API void save_model(const std::string& path, const SavedModel& model);

/// Throws FileError if the file cannot be read, and InvalidInput if it is damaged or from a newer release.
HAWKES_API SavedModel load_model(const std::string& path);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/store/detail/saved_model_impl.hpp"
#endif
