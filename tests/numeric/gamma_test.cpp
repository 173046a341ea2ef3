#include <array>
#include <cmath>
#include <numbers>

#include "support/test.hpp"

namespace {

/// By Simpson's rule in the logarithm of t, in long doubles.
double gamma_by_quadrature(double a, double x) {
  constexpr int steps = 40000;
  const long double from = std::log(static_cast<long double>(x));
  const long double width = std::log(x + 60 + 3 * std::abs(a)) - from;
  long double total = 0;
  for (int k = 0; k <= steps; ++k) {
    const long double v = from + width * k / steps;
    total += (k == 0 || k == steps ? 1 : k % 2 == 1 ? 4 : 2) * std::exp(a * v - std::exp(v));
  }
  return static_cast<double>(total * width / (3 * steps));
}

}  // namespace

TEST_CASE("the incomplete gamma function has its known values, and agrees with quadrature for any real order") {
  for (const double x : {1e-9, 0.3, 2.0, 2.5, 40.0}) {
    CHECK_THAT(math::upper_gamma(1.0, x), WithinRel(std::exp(-x), 1e-13));
    CHECK_THAT(math::upper_gamma(3.0, x), WithinRel((x * x + 2 * x + 2) * std::exp(-x), 1e-13));
    CHECK_THAT(math::upper_gamma(0.5, x), WithinRel(std::sqrt(std::numbers::pi) * std::erfc(std::sqrt(x)), 1e-13));
  }
  CHECK_THAT(math::upper_gamma(0.0, 1e-300), WithinRel(300 * std::numbers::ln10 - std::numbers::egamma, 1e-13));
  CHECK_THAT(math::upper_gamma(170.0, 1.0), WithinRel(std::tgamma(170.0), 1e-11));
  Random random(1);
  for (int trial = 0; trial < 40; ++trial) {
    // Every other order is at a pole of Γ(a), or next to one.
    const double a =
        trial % 2 == 0 ? random.uniform(-12, 12) : (trial % 3) * 1e-9 - static_cast<double>(random.index(6));
    const double x = std::exp(random.uniform(-5, 3.5));
    INFO(a << " " << x);
    CHECK_THAT(math::upper_gamma(a, x), WithinRel(gamma_by_quadrature(a, x), 1e-11));
  }
}

TEST_CASE("the incomplete gamma function gives the same on packs, and its derivatives on dual numbers") {
  using Dual = detail::Jet<double, 2, 2>;
  const auto dual = [](double a, double x) { return math::upper_gamma(Dual{{a, 1, 0}}, Dual{{x, 0, 1}}); };
  for (const double a : {-3.0, -1.5, -0.18, 0.0, 0.5, 1.0, 4.2}) {
    const std::array<double, 2> xs{0.01, 2.0};
    std::array<double, 2> packed{};
    math::upper_gamma(a, detail::Pack<2>::load(xs.data())).store(packed.data());
    for (std::size_t k = 0; k < xs.size(); ++k) {
      const double x = xs[k];
      INFO(a << " " << x);
      const Dual at = dual(a, x);
      CHECK_THAT(packed[k], WithinRel(math::upper_gamma(a, x), 1e-13));
      constexpr double h = 1e-5;
      CHECK_THAT(at.c[1], WithinRel((dual(a + h, x).c[0] - dual(a - h, x).c[0]) / (2 * h), 1e-7));
      CHECK_THAT(at.c[3], WithinRel((dual(a + h, x).c[1] - dual(a - h, x).c[1]) / (2 * h), 1e-7));
      const double slope = -std::pow(x, a - 1) * std::exp(-x);
      CHECK_THAT(at.c[2], WithinAbs(slope, 1e-11 * (std::abs(slope) + at.c[0] / x)));
      CHECK_THAT(at.c[4], WithinAbs(slope * std::log(x), 1e-10 * (std::abs(slope) + at.c[0] / x)));
    }
  }
}

TEST_CASE(
    "the exp and log of the inner loops keep their accuracy near 1, at the seams of their tables and at the ends") {
  for (const InstructionSet set : runnable_instruction_sets()) {
    const auto functions = [&](double x) {
      std::array<std::array<double, 8>, 3> out{};
      detail::vectorised(set, [&]<std::size_t W>() HAWKES_LOOP {
        exp_bounded(detail::Pack<W>(x)).store(out[0].data());
        log(detail::Pack<W>(x)).store(out[1].data());
        log1p(detail::Pack<W>(x)).store(out[2].data());
      });
      return std::array{out[0][1], out[1][1], out[2][1]};
    };
    Random random(1);
    Worst worst;
    for (int k = 0; k < 20000; ++k) {
      const double x = k % 2 == 0 ? random.uniform(0.2, 3) : 1 + random.normal() * std::exp(random.uniform(-30, -3));
      const double wide = random.uniform(-700, 700);
      worst.add(std::abs(functions(x)[1] / std::log(x) - 1));
      worst.add(std::abs(functions(x - 1)[2] / std::log1p(x - 1) - 1));
      worst.add(std::abs(functions(wide)[0] / std::exp(wide) - 1) / (1 + std::abs(wide)));
    }
    CHECK(worst.value() < 1e-15);
    CHECK(functions(-infinite) == std::array{0.0, -infinite, -infinite});
    CHECK(functions(-1e4)[0] == 0);
    CHECK((functions(infinite)[0] > 8e307 && functions(infinite)[1] == infinite && functions(infinite)[2] == infinite));
    for (const double result : functions(not_a_number)) CHECK(std::isnan(result));
  }
}
