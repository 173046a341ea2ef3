// The definitions behind numeric/detail/eigen.hpp. Only hawkes::compiled needs them.
#pragma once

#include "hawkes/numeric/detail/eigen.hpp"

#ifdef HAWKES_BUILDING_LIBRARY
#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <new>

namespace hawkes::detail {

// These have internal linkage, since two plugins with a copy of the library each may have different flags.
constexpr int unknown_alignment = -1;
static std::atomic<int> eigen_alignment = unknown_alignment;  ///< 0 stands for plain malloc.
static std::atomic<bool> eigen_has_allocated = false;         ///< From then on, the kind of block cannot change.

HAWKES_API bool adopt_eigen_alignment(int bytes) {
  const int known = eigen_alignment;
  if (known == unknown_alignment || (known == 0) == (bytes == 0)) {
    eigen_alignment = std::max(known, bytes);
    return true;
  }
  // Such a program still runs if only its plain files handle results, so it is told and not stopped.
  static std::atomic<bool> told = false;
  if (!told.exchange(true)) {
    (void)std::fputs(
        "hawkes: warning: some files of this program were compiled with AVX or a sanitizer and some without, so Eigen "
        "allocates differently in them, and freeing a result may crash. Compile them all with the same flags, or all "
        "with -DEIGEN_MAX_ALIGN_BYTES=64\n",
        stderr);
  }
  if (!eigen_has_allocated) eigen_alignment = 0;
  return false;
}

HAWKES_API void* allocate_for_eigen(std::size_t size) {
  if (!eigen_has_allocated) {
    int unknown = unknown_alignment;
    eigen_alignment.compare_exchange_strong(unknown, 0);
    eigen_has_allocated = true;
  }
  const auto alignment = static_cast<std::size_t>(eigen_alignment.load());
  void* const block = alignment == 0 ? std::malloc(size) : Eigen::internal::handmade_aligned_malloc(size, alignment);
  if (block == nullptr && size > 0) throw std::bad_alloc();
  return block;
}

HAWKES_API void free_for_eigen(void* block) {
  if (eigen_alignment > 0) return Eigen::internal::handmade_aligned_free(block);
  std::free(block);
}

HAWKES_API void* reallocate_for_eigen(void* block, std::size_t size, std::size_t old_size) {
  void* const moved = allocate_for_eigen(size);
  if (size > 0 && old_size > 0) std::memcpy(moved, block, std::min(size, old_size));
  free_for_eigen(block);
  return moved;
}

}  // namespace hawkes::detail
#endif
