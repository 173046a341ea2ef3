// Posterior draws in a file, with a description of what they are for.
#pragma once

#include <string>

#include "hawkes/sample/draws.hpp"

namespace hawkes {

/// Where the description of the draws at `path` is kept. It is a saved model at their medians.
inline std::string description_path(const std::string& path) { return path + ".model"; }

/// In the layout of R's posterior package: .chain, .iteration and .draw, each from 1, then a column for each name.
/// Nothing else may stand in that file, so draws that know their model also write `description_path(path)`, unless the
/// path is a pipe or a device. Throws FileError if either cannot be written.
HAWKES_API void write_csv(const std::string& path, const Draws& draws);

/// With their model and fixed parameters, from the description. If there is none, or it is for other draws, they get
/// the warning `unchecked-draws`; put any fixed parameters in `Draws::fixed` then. Throws FileError if the file cannot
/// be read, and InvalidInput if it or the description is damaged.
HAWKES_API Draws read_draws(const std::string& path);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/store/detail/draws_file_impl.hpp"
#endif
