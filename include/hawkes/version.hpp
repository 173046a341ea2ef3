// The version of the library. CMakeLists.txt reads it from here.
#pragma once

// NOLINTBEGIN(modernize-macro-to-enum): they are for #if
#define HAWKES_VERSION_MAJOR 0
#define HAWKES_VERSION_MINOR 2
#define HAWKES_VERSION_PATCH 0
// NOLINTEND(modernize-macro-to-enum)

/// For comparisons, as in `#if HAWKES_VERSION_NUMBER >= 200`.
#define HAWKES_VERSION_NUMBER (HAWKES_VERSION_MAJOR * 10000 + HAWKES_VERSION_MINOR * 100 + HAWKES_VERSION_PATCH)

#define HAWKES_VERSION_STRING "0.2.0"
