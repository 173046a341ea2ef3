// Includes Eigen, and makes hawkes::compiled allocate matrices in the same way as the program that links it.
//
// Results hold Eigen matrices, which the library allocates and the program frees. Eigen uses plain malloc by default,
// but its own aligned blocks under -mavx, -march=native or a sanitizer, and freeing one kind as the other crashes.
// Forcing one kind on the program would break its other libraries that use Eigen. So each of the program's files
// reports its kind before main, and the library follows.
#pragma once

#include <cstddef>

#include "hawkes/numeric/detail/compiler.hpp"

// Whatever its own flags, the library may count only on the alignment that every program gives.
#if defined(HAWKES_BUILDING_LIBRARY) && !defined(EIGEN_MAX_ALIGN_BYTES) && !defined(EIGEN_DONT_ALIGN)
#define EIGEN_MAX_ALIGN_BYTES 16
#endif
#include <Eigen/Core>

#ifdef HAWKES_COMPILED
namespace hawkes::detail {

/// Tells the library the alignment of the program's own aligned blocks, or 0 if the program uses plain malloc.
bool adopt_eigen_alignment(int bytes);

void* allocate_for_eigen(std::size_t size);
void* reallocate_for_eigen(void* block, std::size_t size, std::size_t old_size);
void free_for_eigen(void* block);

#ifndef HAWKES_BUILDING_LIBRARY
// Each file has its own copy, since each has its own flags.
[[maybe_unused]] static const bool eigen_alignment_adopted =
    adopt_eigen_alignment(EIGEN_MALLOC_ALREADY_ALIGNED ? 0 : EIGEN_DEFAULT_ALIGN_BYTES);
#endif

}  // namespace hawkes::detail

#ifdef HAWKES_BUILDING_LIBRARY
// The storage of every dynamic matrix comes from these three.
namespace Eigen::internal {

template <>
inline void* conditional_aligned_malloc<true>(std::size_t size) {
  return hawkes::detail::allocate_for_eigen(size);
}

template <>
inline void* conditional_aligned_realloc<true>(void* block, std::size_t size, std::size_t old_size) {
  return hawkes::detail::reallocate_for_eigen(block, size, old_size);
}

template <>
inline void conditional_aligned_free<true>(void* block) {
  hawkes::detail::free_for_eigen(block);
}

}  // namespace Eigen::internal
#endif
#endif

#ifndef HAWKES_COMPILED
#include "hawkes/numeric/detail/eigen_impl.hpp"
#endif
