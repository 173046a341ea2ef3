// The OpenCL C around the statements for one pair.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "hawkes/backends/detail/opencl/list_code.hpp"
#include "hawkes/backends/detail/opencl/math_code.hpp"
#include "hawkes/backends/detail/opencl/pair_code.hpp"

namespace hawkes::detail::cl {
/// How a work-group covers a tile: `group` work-items, each with a vector of `width` targets.
struct Geometry {
  std::size_t width = 1;
  std::size_t group = 1;
  bool mixed = false;
};

inline constexpr std::string_view program_types = R"(
#define JOIN2(a, b) a##b
#define JOIN(a, b) JOIN2(a, b)
#define TILE (GROUP * WIDTH)
#define CHUNK 128

#if MIXED
#define SCALAR float
typedef long coordinate;
#else
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#define SCALAR double
typedef double coordinate;
#endif
typedef SCALAR scalar;

#if WIDTH == 1
typedef scalar real;
#define LOAD(p) (*(p))
#define STORE(v, p) (*(p) = (v))
#else
typedef JOIN(SCALAR, WIDTH) real;
#define LOAD(p) JOIN(vload, WIDTH)(0, p)
#define STORE(v, p) JOIN(vstore, WIDTH)(v, 0, p)
#endif
#define ZERO ((real)((scalar)0))
#define ADD(c, term) part[c] += weight > ZERO ? (term) : ZERO
)";

inline constexpr std::string_view program_head = R"(

// In mixed precision a coordinate is a 64-bit count of units. Its distance from the tile's first target is exact, and
// is kept as two floats, so a difference is right to the last place of a float and equal times stay equal.
#if MIXED
typedef float2 offset;
offset offset_of(coordinate value, coordinate origin) {
  const long distance = value - origin;
  const float high = (float)distance;
  return (float2)(high, (float)(distance - (long)high));
}
#define TARGETS(axis) \
  for (uint w = 0; w < WIDTH; ++w) { \
    const offset own = offset_of(axis[job.x + min(item * WIDTH + w, job.y - 1)], axis[job.x]); \
    loaded[w] = own.x; \
    loaded[WIDTH + w] = own.y; \
  } \
  const real axis##_high = LOAD(loaded), axis##_low = LOAD(loaded + WIDTH)
#define DIFFERENCE(axis, source, unit) (((axis##_high - (source).x) + (axis##_low - (source).y)) * (unit))
#else
typedef double offset;
#define offset_of(value, origin) (value)
#define TARGETS(axis) \
  for (uint w = 0; w < WIDTH; ++w) loaded[w] = axis[job.x + min(item * WIDTH + w, job.y - 1)]; \
  const real axis##_target = LOAD(loaded)
#define DIFFERENCE(axis, source, unit) (axis##_target - (source))
#endif

// A group reads each chunk of sources once, side by side, into local memory. A lone work-item has nothing to share.
#if GROUP > 1
#define SOURCE(axis) staged_##axis[j]
#define SOURCE_MARK staged_mark[j]
#define SOURCE_TILT staged_tilt[j]
#else
#define SOURCE(axis) offset_of(axis[base + j], axis[job.x])
#define SOURCE_MARK marks[base + j]
#define SOURCE_TILT tilts[base + j]
#endif

// A job is a tile's first row and its number of rows, then the first and the end of its runs of sources.
kernel __attribute__((reqd_work_group_size(GROUP, 1, 1)))
void sum_pairs(global const coordinate* restrict t, global const coordinate* restrict x,
               global const coordinate* restrict y, global const scalar* restrict marks,
               global const scalar* restrict tilts, global const uint4* restrict jobs,
               global const uint2* restrict runs,
               constant scalar* restrict constants, global scalar* restrict partial,
               const float time_unit, const float length_unit) {
#if GROUP > 1
  local offset staged_t[CHUNK], staged_x[CHUNK], staged_y[CHUNK];
  local scalar staged_mark[CHUNK], staged_tilt[CHUNK];
#endif
  const uint4 job = jobs[get_group_id(0)];
  const uint item = get_local_id(0);
  scalar loaded[2 * WIDTH];
  TARGETS(t);
#if PLACES
  TARGETS(x);
  TARGETS(y);
#endif
  real total[COMPONENTS], lost[COMPONENTS];
  for (uint c = 0; c < COMPONENTS; ++c) total[c] = lost[c] = ZERO;
  for (uint run = job.z; run < job.w; ++run) {
    const uint2 rows = runs[run];
    for (uint base = rows.x; base < rows.y; base += CHUNK) {
      const uint count = min((uint)CHUNK, rows.y - base);
#if GROUP > 1
      barrier(CLK_LOCAL_MEM_FENCE);
      for (uint j = item; j < count; j += GROUP) {
        staged_t[j] = offset_of(t[base + j], t[job.x]);
#if PLACES
        staged_x[j] = offset_of(x[base + j], x[job.x]);
        staged_y[j] = offset_of(y[base + j], y[job.x]);
#endif
#if MARKS
        staged_mark[j] = marks[base + j];
#endif
#if TILTS
        staged_tilt[j] = tilts[base + j];
#endif
      }
      barrier(CLK_LOCAL_MEM_FENCE);
#endif
      real part[COMPONENTS];
      for (uint c = 0; c < COMPONENTS; ++c) part[c] = ZERO;
      for (uint j = 0; j < count; ++j) {
        const offset source_t = SOURCE(t);
        real lag = DIFFERENCE(t, source_t, time_unit);
#if MIRRORED
        lag = fabs(lag);
#endif
#if PLACES
        const offset source_x = SOURCE(x), source_y = SOURCE(y);
        const real dx = DIFFERENCE(x, source_x, length_unit), dy = DIFFERENCE(y, source_y, length_unit);
        const real squared = dx * dx + dy * dy;
#endif
#if MARKS
        const real mark = (real)(SOURCE_MARK);
#endif
#if TILTS
        const real tilt = (real)(SOURCE_TILT);
#endif
)";

inline constexpr std::string_view program_tail = R"(
      }
      for (uint c = 0; c < COMPONENTS; ++c) {  // Kahan's summation, from chunk to chunk
        const real term = part[c] - lost[c];
        const real next = total[c] + term;
        lost[c] = (next - total[c]) - term;
        total[c] = next;
      }
    }
  }
  for (uint c = 0; c < COMPONENTS; ++c) {
    STORE(total[c], partial + (get_group_id(0) * COMPONENTS + c) * TILE + item * WIDTH);
  }
}

// Adds up the jobs of each tile, in order. There is a work-item for each tile, component and target.
kernel void reduce(global const uint* restrict first_job, global const scalar* restrict partial,
                   global scalar* restrict sums, const uint count) {
  const uint entry = get_global_id(0), each = COMPONENTS * TILE;
  if (entry >= count) return;
  scalar total = 0;
  for (uint job = first_job[entry / each]; job < first_job[entry / each + 1]; ++job) {
    total += partial[(size_t)job * each + entry % each];
  }
  sums[entry] = total;
}

#if !MIXED && COMPONENTS == 1
// The LogTotals of each of some tiles whose sums are held. One logarithm serves a tile: that of the product of the
// rates, whose exponent is moved out as it grows. `stride` is 0 if there is one shape for all.
kernel void log_rates(global const uint* restrict positions, global const double* restrict held,
                      global const double* restrict shapes, global double2* restrict totals, const uint first,
                      const uint count, const uint offset, const uint stride, const double weight, const double ratio) {
  const size_t tile = get_global_id(0);
  if (tile >= count) return;
  double product = 1, size = 0, least = 1;
  long exponent = 0;
  for (size_t entry = (first + tile) * TILE; entry < (first + tile + 1) * TILE; ++entry) {
    if (positions[entry] == UINT_MAX) continue;
    const double shape = shapes[positions[entry] * stride], rate = weight * shape + ratio * held[entry];
    size += shape + held[entry] + (rate < 0 ? (double)INFINITY : rate);
    least = rate < least ? rate : least;
    const long bits = as_long(product * rate);
    exponent += (bits >> 52) - 1023;
    product = as_double((bits & 0xfffffffffffffL) | 0x3ff0000000000000L);
  }
  totals[offset + tile] = (double2)(least < DBL_MIN ? -(double)INFINITY : log(product) + M_LN2 * (double)exponent, size);
}
#endif
)";

/// With `lists`, it is that of a far-field sum.
inline std::string program_source(const PairKernel& kernel, const Recording& pair, std::size_t components,
                                  const Geometry& geometry, bool lists) {
  const auto define = [](const char* name, std::size_t value) { return concat({"#define ", name, " ", value, "\n"}); };
  return concat({define("WIDTH", geometry.width), define("GROUP", geometry.group),
                 define("MIXED", geometry.mixed ? 1 : 0), define("COMPONENTS", components),
                 define("PLACES", kernel.space ? 1 : 0), define("MARKS", kernel.marked() ? 1 : 0),
                 define("TILTS", kernel.tilted ? 1 : 0), define("MIRRORED", kernel.sides != Sides::earlier ? 1 : 0),
                 program_types, program_math, lists ? list_head : program_head, pair.code,
                 lists ? list_tail : program_tail});
}
}  // namespace hawkes::detail::cl
