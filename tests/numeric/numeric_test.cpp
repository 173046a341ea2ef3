#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include <hawkes/sample/detail/modes.hpp>

#include "support/test.hpp"

namespace {

/// exp, expm1, log and log1p of one number, as packs compute them.
std::array<double, 4> pack_functions(InstructionSet set, double x) {
  std::array<std::array<double, 8>, 4> out{};
  detail::vectorised(set, [&]<std::size_t W>() HAWKES_LOOP {
    const detail::Pack<W> pack(x);
    exp(pack).store(out[0].data());
    expm1(pack).store(out[1].data());
    log(pack).store(out[2].data());
    log1p(pack).store(out[3].data());
  });
  return {out[0][1], out[1][1], out[2][1], out[3][1]};
}

}  // namespace

TEST_CASE("vector exp and log are within a few units in the last place") {
  Random random(1);
  for (const InstructionSet set : runnable_instruction_sets()) {
    Worst worst;
    for (int k = 0; k < 20000; ++k) {
      const double x = std::exp(random.uniform(-40, 6.5));
      const std::array<double, 4> up = pack_functions(set, x);
      const std::array<double, 4> down = pack_functions(set, -x);
      for (const double ratio : {up[0] / std::exp(x), up[1] / std::expm1(x), up[2] / std::log(x), up[3] / std::log1p(x),
                                 down[0] / std::exp(-x), down[1] / std::expm1(-x)})
        worst.add(std::abs(ratio - 1));
    }
    CHECK(worst.value() < 1e-15);
    CHECK(pack_functions(set, -1e300)[0] == 0);
    CHECK(pack_functions(set, 1e300)[0] == infinite);
    CHECK(pack_functions(set, 0)[2] == -infinite);
  }
}

TEST_CASE("dual numbers give the derivatives of every function that a kernel may call") {
  const auto f = [](const auto& x) {
    return math::exp(x) * math::log(x) + math::erfc(x) / math::sqrt(x) - math::pow(x, x) +
           math::sin(x) * math::cos(math::log1p(x)) + math::expm1(-x);
  };
  for (const double x : {0.3, 1.0, 2.5}) {
    const auto dual = f(detail::Jet<double, 1, 2>{{x, 1, 0}});
    const double h = 1e-4;
    CHECK_THAT(dual.c[1], WithinAbs((f(x + h) - f(x - h)) / (2 * h), 1e-6));
    CHECK_THAT(dual.c[2], WithinAbs((f(x + h) - 2 * f(x) + f(x - h)) / (h * h), 1e-5));
  }
}

TEST_CASE("random draws have the moments of their distributions") {
  Random random(2);
  const auto check = [](const auto& draw, double mean, double variance) {
    Average first;
    Average second;
    for (int k = 0; k < 100000; ++k) {
      const auto value = static_cast<double>(draw());
      first.add(value);
      second.add((value - mean) * (value - mean));
    }
    CHECK(first.distance(mean) < 4);
    CHECK(second.distance(variance) < 4);
  };
  check([&] { return random.uniform(); }, 0.5, 1.0 / 12);
  check([&] { return random.normal(); }, 0, 1);
  check([&] { return random.exponential(); }, 1, 1);
  for (const double shape : {0.3, 7.0}) check([&] { return random.gamma(shape); }, shape, shape);
  for (const double mean : {0.2, 30.0, 5000.0}) check([&] { return random.poisson(mean); }, mean, mean);
  CHECK(Random(1, 0)() != Random(1, 1)());
}

TEST_CASE("the matrix product agrees with a triple loop on awkward sizes") {
  Random random(3);
  for (const InstructionSet set : runnable_instruction_sets()) {
    for (const detail::Product shape : {detail::Product{1, 1, 8}, {7, 131, 24}, {13, 5, 16}}) {
      const std::vector<double> a = detail::normal_vector(random, shape.rows * shape.depth);
      const std::vector<double> b = detail::normal_vector(random, shape.depth * shape.columns);
      std::vector<double> c(shape.rows * shape.columns, 1);
      detail::add_product(set, shape, {a.data(), 1, shape.rows}, b.data(), c.data());
      for (std::size_t e = 0; e < c.size(); ++e) {
        double expected = 1;
        for (std::size_t k = 0; k < shape.depth; ++k)
          expected += a[k * shape.rows + e / shape.columns] * b[k * shape.columns + e % shape.columns];
        CHECK_THAT(c[e], WithinAbs(expected, 1e-12));
      }
    }
  }
}

TEST_CASE("quadrature finds a decay that is far shorter than its interval") {
  for (const double scale : {1e-7, 0.1, 1e3}) {
    const auto evaluate = [&](const detail::KronrodRule& rule) {
      std::array<double, 15> values{};
      for (std::size_t k = 0; k < values.size(); ++k) values[k] = 0.01 + std::exp(-rule.node[k] / scale) / scale;
      return values;
    };
    CHECK_THAT(detail::integrate_decay(0, 50, scale, 1e-10, 0, evaluate, [](const detail::KronrodRule& /*rule*/) {}),
               WithinRel(0.5 - std::expm1(-50 / scale), 1e-10));
  }
}
