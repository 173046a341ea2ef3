// Limits that many parts of the library share.
#pragma once

#include <cstddef>

namespace hawkes::detail {

/// The most that a time, a coordinate or a mark may be in size. The cube of a difference then still fits a double.
inline constexpr double largest_value = 1e100;
/// An intensity from here up counts as an overflow, which leaves room to add a hundred million of them.
inline constexpr double largest_intensity = 1e300;
/// Events are numbered in 31 bits, so that a parent's number can be negative, and MPI counts words in as many.
inline constexpr double largest_count = 2e9;
/// Files are read and written in pieces of this many bytes; a call to the system then costs little beside the parsing.
inline constexpr std::size_t file_piece = 65536;

}  // namespace hawkes::detail
