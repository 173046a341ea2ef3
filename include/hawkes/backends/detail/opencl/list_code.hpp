// The OpenCL C of a far-field sum, around the statements for one pair.
#pragma once

#include <string_view>

namespace hawkes::detail::cl {

inline constexpr std::string_view list_head = R"(
// A pack has eight sources. The work-items of one target share them out, so together they read whole lines.
#define ITEMS (8 / WIDTH)
#if MIXED
#define APART(axis, unit) (JOIN(convert_, VECTOR(float))(axis##_target - LOAD(axis + row)) * (unit))
#else
#define APART(axis, unit) (axis##_target - LOAD(axis + row))
#endif

kernel void sum_pairs(global const coordinate* restrict t, global const coordinate* restrict x,
                      global const coordinate* restrict y, global const scalar* restrict marks,
                      global const scalar* restrict tilts, global const uint* restrict starts,
                      global const uint* restrict entries, constant scalar* restrict constants,
                      global scalar* restrict partial, const float time_unit, const float length_unit,
                      const uint first, const uint count, const ulong first_target) {
  const uint target = get_global_id(0) / ITEMS, lane = get_global_id(0) % ITEMS * WIDTH;
  if (target >= count) return;
  const ulong own = first_target + first + target;
  const coordinate t_target = t[own], x_target = x[own], y_target = y[own];
  real part[COMPONENTS];
  for (uint c = 0; c < COMPONENTS; ++c) part[c] = ZERO;
  for (uint entry = starts[first + target]; entry < starts[first + target + 1]; ++entry) {
    const size_t row = (size_t)entries[entry] * 8 + lane;
    const real lag = APART(t, time_unit), dx = APART(x, length_unit), dy = APART(y, length_unit);
    const real squared = dx * dx + dy * dy, mark = LOAD(marks + row), tilt = LOAD(tilts + row);
)";

inline constexpr std::string_view list_tail = R"(
  }
  for (uint c = 0; c < COMPONENTS; ++c) STORE(part[c], partial + ((size_t)target * COMPONENTS + c) * 8 + lane);
}

// Adds up the lanes. There is a work-item for each target and component.
kernel void reduce(global const scalar* restrict partial, global scalar* restrict sums, const uint count) {
  const size_t entry = get_global_id(0);
  if (entry >= count) return;
  scalar total = 0;
  for (uint lane = 0; lane < 8; ++lane) total += partial[entry * 8 + lane];
  sums[entry] = total;
}
)";

}  // namespace hawkes::detail::cl
