// Counts the allocations of the test program.
#pragma once

#include <cstddef>

/// By this thread, so far.
std::size_t allocations();
