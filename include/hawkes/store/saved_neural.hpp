// A neural model in a file. docs/files.md describes the format.
#pragma once

#include <algorithm>
#include <string>

#include "hawkes/neural/saved.hpp"
#include "hawkes/store/saved_model.hpp"

namespace hawkes {

/// It throws as save_model does.
HAWKES_API void save_neural(const std::string& path, const SavedNeural& saved);

/// It throws as load_model does.
HAWKES_API SavedNeural load_neural(const std::string& path);

/// Whether a file begins as a neural model does. False for a pipe, which can be read only once.
HAWKES_API bool holds_neural_model(const std::string& path);
}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/store/detail/saved_neural_impl.hpp"
#endif
