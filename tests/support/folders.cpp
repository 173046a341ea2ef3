// Only this file holds absolute paths, so that a compiler cache can share the other objects between checkouts.
#include "support/folders.hpp"

std::string tests_folder() { return HAWKES_TESTS_DIR; }

std::string bin_folder() { return HAWKES_BIN_DIR; }
