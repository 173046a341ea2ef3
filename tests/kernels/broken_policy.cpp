// Each value of BROKEN breaks one requirement. The tests expect the compiler to name it.
#include <hawkes/backgrounds/grid.hpp>
#include <hawkes/engine/model.hpp>
#include <hawkes/kernels/exponential.hpp>
#include <hawkes/kernels/gaussian.hpp>

struct Broken : hawkes::Exponential {
#if BROKEN == 1
  static void cdf() {}
#elif BROKEN == 2
  static auto log_density(double scale) {
    return [scale](const auto& lag) { return lag / scale; };
  }
#elif BROKEN == 3
  static constexpr bool planar = true;
#elif BROKEN == 4
  static int parameters() { return 1; }
#endif
};

#if BROKEN == 5
const auto product = hawkes::ConstantBackground{} * Broken{};
#elif BROKEN == 6
const hawkes::GridBackground cells{hawkes::Grid({}, 1, 1)};
const auto product = cells * cells;
#endif

int main() { return static_cast<int>(hawkes::Model{hawkes::ConstantBackground{}, Broken{}}.parameters().size()); }
