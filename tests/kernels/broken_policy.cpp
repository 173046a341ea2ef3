// Each value of BROKEN breaks one requirement. The tests expect the compiler to name it.
#include <cmath>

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
#elif BROKEN >= 7 && BROKEN <= 10
  template <hawkes::Number T>
  static auto log_density(const T& scale) {
#if BROKEN == 7
    return [scale, peak = -std::log(scale)](const auto& lag) { return peak - lag / scale; };
#elif BROKEN == 8
    return [scale](const auto& lag) { return hawkes::math::log(std::exp(-2.0 * lag) / scale); };
#elif BROKEN == 9
    return [scale](const auto& lag) { return -std::pow(lag / scale, 2); };
#else
    return [scale](const auto& lag) { return lag < 1.0 ? lag / scale : scale / lag; };
#endif
  }
#endif
};

#if BROKEN == 5
const auto product = hawkes::ConstantBackground{} * Broken{};
#elif BROKEN == 6
const hawkes::GridBackground cells{hawkes::Grid({}, 1, 1)};
const auto product = cells * cells;
#elif BROKEN == 11
struct BrokenFactor : hawkes::ConstantBackground {
  template <hawkes::Number T>
  static auto rate(const T& level) {
    return [level](const auto& t) { return level * std::sqrt(t); };
  }
};
const hawkes::Model model{BrokenFactor{}, Broken{}};
#endif

int main() { return static_cast<int>(hawkes::Model{hawkes::ConstantBackground{}, Broken{}}.parameters().size()); }
