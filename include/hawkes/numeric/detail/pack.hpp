// A SIMD pack of doubles over the compiler's vector extensions.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "hawkes/numeric/detail/compiler.hpp"

namespace hawkes::detail {

/// Loops take their items in groups of this many, whatever the width of a register. Buffers are padded to match.
inline constexpr std::size_t lanes = 8;

constexpr std::size_t padded(std::size_t count) { return (count + lanes - 1) / lanes * lanes; }

template <std::size_t Width>
struct Register;

// GCC picks the machine form of a broadcast, a conversion or a comparison in the function where it is written, and
// falls back to one lane at a time if that function lacks the instruction set. These therefore carry their own target.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define HAWKES_UNPACK(...) __VA_ARGS__
#ifdef __clang__
#define HAWKES_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define HAWKES_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, Bits{__VA_ARGS__})
#endif
#define HAWKES_REGISTER(Width, Target, Singles, ...)                                                       \
  template <>                                                                                              \
  struct Register<Width> {                                                                                 \
    using Real __attribute__((vector_size(8 * Width))) = double;                                           \
    using Unaligned __attribute__((vector_size(8 * Width), aligned(8))) = double;                          \
    using Bits __attribute__((vector_size(8 * Width))) = std::uint64_t;                                    \
    Target static void broadcast(double v, Real& out) { out = Real{__VA_ARGS__}; }                         \
    Target static void widen(const float* f, Real& out) { out = Real{HAWKES_UNPACK Singles}; }             \
    template <std::size_t Block, std::size_t... I>                                                         \
    Target static void swap_blocks(Real& a, Real& b, std::index_sequence<I...> /*lanes*/) {                \
      const Real low = HAWKES_SHUFFLE(a, b, ((I & Block) != 0 ? Width + I - Block : I)...);                \
      b = HAWKES_SHUFFLE(a, b, ((I & Block) != 0 ? Width + I : I + Block)...);                             \
      a = low;                                                                                             \
    }                                                                                                      \
    Target static void if_less(const Real& a, const Real& b, const Real& yes, const Real& no, Real& out) { \
      const Real if_yes = yes, if_no = no;                                                                 \
      out = a < b ? if_yes : if_no;                                                                        \
    }                                                                                                      \
  }
// NOLINTEND(bugprone-macro-parentheses)

HAWKES_REGISTER(2, HAWKES_INLINE, (f[0], f[1]), v, v);
HAWKES_REGISTER(4, HAWKES_TARGET_AVX2, (f[0], f[1], f[2], f[3]), v, v, v, v);
HAWKES_REGISTER(8, HAWKES_TARGET_AVX512, (f[0], f[1], f[2], f[3], f[4], f[5], f[6], f[7]), v, v, v, v, v, v, v, v);

#undef HAWKES_REGISTER
#undef HAWKES_SHUFFLE
#undef HAWKES_UNPACK

#define HAWKES_EACH_REGISTER(expression)                                 \
  HAWKES_CONTRACT                                                        \
  Pack result;                                                           \
  HAWKES_UNROLL                                                          \
  for (std::size_t k = 0; k < Count; ++k) result.part[k] = (expression); \
  return result

/// `Count` registers of `Width` doubles. Two registers give the processor independent work to hide its latency.
template <std::size_t Width, std::size_t Count = 1>
struct alignas(8 * Width) Pack {
  using Real = typename Register<Width>::Real;
  using Unaligned = typename Register<Width>::Unaligned;
  using Bits = typename Register<Width>::Bits;
  static constexpr std::size_t size = Width * Count;

  Real part[Count];  // NOLINT(modernize-avoid-c-arrays): std::array would drop the vector attribute

  HAWKES_INLINE Pack() {}  // left uninitialised even as Pack{}
  HAWKES_INLINE Pack(double value) {
    HAWKES_UNROLL
    for (std::size_t k = 0; k < Count; ++k) Register<Width>::broadcast(value, part[k]);
  }
  // A copy constructor of our own makes packs pass through memory. A call that was not inlined is then still correct
  // between functions compiled for different instruction sets.
  HAWKES_INLINE Pack(const Pack& other) {
    HAWKES_UNROLL
    for (std::size_t k = 0; k < Count; ++k) part[k] = other.part[k];
  }
  HAWKES_INLINE Pack& operator=(const Pack& other) {  // NOLINT(bugprone-unhandled-self-assignment)
    HAWKES_UNROLL
    for (std::size_t k = 0; k < Count; ++k) part[k] = other.part[k];
    return *this;
  }

  HAWKES_INLINE static Pack load(const double* from) {
    HAWKES_EACH_REGISTER(*reinterpret_cast<const Unaligned*>(from + k * Width));
  }
  HAWKES_INLINE static Pack load(const float* from) {
    Pack result;
    HAWKES_UNROLL
    for (std::size_t k = 0; k < Count; ++k) Register<Width>::widen(from + k * Width, result.part[k]);
    return result;
  }

  HAWKES_INLINE void store(double* to) const {
    HAWKES_UNROLL
    for (std::size_t k = 0; k < Count; ++k) *reinterpret_cast<Unaligned*>(to + k * Width) = part[k];
  }
  HAWKES_INLINE void add_to(double* to) const { (load(to) + *this).store(to); }
  /// Adds `factor` times this to memory, one register at a time, so that a long pack needs no spare registers.
  HAWKES_INLINE void add_times_to(double factor, double* to) const {
    HAWKES_CONTRACT
    const Pack<Width> times(factor);
    HAWKES_UNROLL
    for (std::size_t k = 0; k < Count; ++k) *reinterpret_cast<Unaligned*>(to + k * Width) += part[k] * times.part[0];
  }
  /// The same, which also returns the products of this with what was in memory, summed into one register.
  HAWKES_INLINE Pack<Width> dot_then_add_times(const Pack<Width>& times, double* to) const {
    HAWKES_CONTRACT
    Pack<Width> dot;
    HAWKES_UNROLL
    for (std::size_t k = 0; k < Count; ++k) {
      // Without volatile, GCC loads it twice.
      const Real before = *reinterpret_cast<const volatile Unaligned*>(to + k * Width);
      dot.part[0] = k == 0 ? part[k] * before : dot.part[0] + part[k] * before;
      *reinterpret_cast<Unaligned*>(to + k * Width) = before + part[k] * times.part[0];
    }
    return dot;
  }

  HAWKES_INLINE double sum() const {
    Real total = part[0];
    HAWKES_UNROLL
    for (std::size_t k = 1; k < Count; ++k) total += part[k];
    HAWKES_UNROLL
    for (std::size_t half = Width / 2; half > 0; half /= 2) {
      HAWKES_UNROLL
      for (std::size_t lane = 0; lane < half; ++lane) total[lane] += total[lane + half];
    }
    return total[0];
  }

  /// Applies a scalar function lane by lane, for those with no vector form.
  HAWKES_INLINE Pack map(double (*function)(double)) const {
    double values[size];  // NOLINT(modernize-avoid-c-arrays)
    store(values);
    for (double& value : values) value = function(value);
    return load(values);
  }

  HAWKES_INLINE friend Pack operator+(const Pack& a, const Pack& b) { HAWKES_EACH_REGISTER(a.part[k] + b.part[k]); }
  HAWKES_INLINE friend Pack operator-(const Pack& a, const Pack& b) { HAWKES_EACH_REGISTER(a.part[k] - b.part[k]); }
  HAWKES_INLINE friend Pack operator*(const Pack& a, const Pack& b) { HAWKES_EACH_REGISTER(a.part[k] * b.part[k]); }
  HAWKES_INLINE friend Pack operator/(const Pack& a, const Pack& b) { HAWKES_EACH_REGISTER(a.part[k] / b.part[k]); }
  HAWKES_INLINE friend Pack operator-(const Pack& a) { HAWKES_EACH_REGISTER(-a.part[k]); }
  HAWKES_INLINE Pack& operator+=(const Pack& other) { return *this = *this + other; }
  HAWKES_INLINE Pack& operator*=(const Pack& other) { return *this = *this * other; }

  /// Lane by lane, `a < b ? yes : no`.
  HAWKES_INLINE friend Pack if_less(const Pack& a, const Pack& b, const Pack& yes, const Pack& no) {
    Pack result;
    HAWKES_UNROLL
    for (std::size_t k = 0; k < Count; ++k) {
      Register<Width>::if_less(a.part[k], b.part[k], yes.part[k], no.part[k], result.part[k]);
    }
    return result;
  }
  HAWKES_INLINE friend Pack least(const Pack& a, const Pack& b) { return if_less(a, b, a, b); }
  HAWKES_INLINE friend Pack abs(const Pack& a) { HAWKES_EACH_REGISTER((Real)((Bits)a.part[k] & (~0ULL >> 1))); }

  /// The bits of each lane, shifted and taken as a double again.
  HAWKES_INLINE Pack bits_left(int shift) const { HAWKES_EACH_REGISTER((Real)((Bits)part[k] << shift)); }
  HAWKES_INLINE Pack bits_right(int shift) const { HAWKES_EACH_REGISTER((Real)((Bits)part[k] >> shift)); }
  HAWKES_INLINE Pack bits_plus(std::uint64_t bits) const { HAWKES_EACH_REGISTER((Real)((Bits)part[k] + bits)); }
  HAWKES_INLINE Pack bits_and(std::uint64_t bits) const { HAWKES_EACH_REGISTER((Real)((Bits)part[k] & bits)); }
};

#undef HAWKES_EACH_REGISTER

/// Swaps the blocks off the diagonal of each square of twice `Block` rows and lanes, then those of larger squares.
template <std::size_t Block, std::size_t Width>
HAWKES_INLINE void swap_blocks(std::array<Pack<Width>, Width>& rows) {
  HAWKES_UNROLL
  for (std::size_t k = 0; k < Width; ++k) {
    if ((k & Block) == 0)
      Register<Width>::template swap_blocks<Block>(rows[k].part[0], rows[k | Block].part[0],
                                                   std::make_index_sequence<Width>{});
  }
  if constexpr (2 * Block < Width) swap_blocks<2 * Block>(rows);
}

/// Writes column l of a square, whose rows are `stride` apart, at `to(l)`.
template <std::size_t Width, std::invocable<std::size_t> To>
HAWKES_INLINE void transpose(const double* from, std::size_t stride, const To& to) {
  std::array<Pack<Width>, Width> rows;
  HAWKES_UNROLL
  for (std::size_t k = 0; k < Width; ++k) rows[k] = Pack<Width>::load(from + k * stride);
  swap_blocks<1>(rows);
  HAWKES_UNROLL
  for (std::size_t k = 0; k < Width; ++k) rows[k].store(to(k));
}

/// The pack for long chains of arithmetic: two registers, or one where that already holds all the lanes.
template <std::size_t Width>
using WidePack = Pack<Width, (Width < lanes ? 2 : 1)>;

}  // namespace hawkes::detail
