#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "support/test.hpp"

namespace {

/// True magnitudes from `least` up with a b-value of 1.1, rounded to the bin unless that is 0.
std::vector<double> rounded_magnitudes(std::size_t count, double least, double bin, double upper, Random& random) {
  std::vector<double> magnitudes;
  while (magnitudes.size() < count) {
    const double exact = least - bin / 2 - std::log10(random.uniform()) / 1.1;
    const double recorded = bin > 0 ? bin * std::round(exact / bin) : exact;
    if (recorded <= upper + 1e-9) magnitudes.push_back(recorded);
  }
  return magnitudes;
}

}  // namespace

TEST_CASE("the b-value is centred and its error honest, with any bin and under a low upper limit") {
  Random random(1);
  for (const double bin : {0.0, 0.01, 0.1, 0.5}) {
    for (const double upper : {3.5, 10.0}) {
      INFO(bin << " " << upper);
      Average b;
      Average squares;
      for (int set = 0; set < 60; ++set) {
        const GutenbergRichter law =
            fit_magnitudes(rounded_magnitudes(1500, 2, bin, upper, random), {.threshold = 2, .upper = upper}).law;
        CHECK(law.bin == bin);
        b.add(law.b_value);
        squares.add(std::pow((law.b_value - 1.1) / law.b_error, 2));
      }
      CHECK(b.distance(1.1) < 4);
      CHECK(squares.distance(1) < 4);
    }
  }
}

TEST_CASE("a law's draws have its shares and its mean weight, and stay on its bins") {
  Random random(2);
  for (const GutenbergRichter& law : {GutenbergRichter{0.9, -0.5, 0, 2}, GutenbergRichter{1.2, 2.45, 0.1, 4}}) {
    Average large;
    std::array<Average, 2> weights;
    const std::array productivities{law.rate(), 3.5};
    Worst off_bin;
    for (int k = 0; k < 40000; ++k) {
      const double above = law.draw(random) - law.threshold;
      large.add(above >= 0.5 - 1e-6 ? 1 : 0);
      for (std::size_t n = 0; n < 2; ++n) weights[n].add(std::exp(productivities[n] * (above + law.threshold - 1)));
      off_bin.add(std::max(
          {-above, above + law.threshold - law.upper, law.bin > 0 ? std::abs(std::remainder(above, law.bin)) : 0}));
    }
    CHECK(large.distance(law.share_from(law.threshold + 0.5)) < 4);
    for (std::size_t n = 0; n < 2; ++n) CHECK(weights[n].distance(law.mean_weight(productivities[n], 1)) < 4);
    CHECK(off_bin.value() < 1e-8);
    CHECK((law.share_from(-9) == 1 && law.share_from(9) == 0));
  }
  CHECK_THAT(GutenbergRichter({1, 3, 0, 100}).mean_weight(1.5, 3),
             WithinRel(std::log(10) / (std::log(10) - 1.5), 1e-12));
}

TEST_CASE("completeness is found where small events are missed, and a lower threshold is warned of") {
  Random random(3);
  const std::vector<double> whole = rounded_magnitudes(30000, 1, 0.1, 10, random);
  CHECK(fit_magnitudes(whole, {.threshold = 1}).warnings.empty());
  CHECK(fit_magnitudes(whole).law.threshold <= 1.2);
  std::vector<double> seen = whole;
  std::erase_if(seen, [&](double m) { return m < 1.5 + 0.15 * random.normal(); });
  const MagnitudeFit found = fit_magnitudes(seen);
  CHECK_THAT(found.law.threshold, WithinAbs(1.8, 0.25));
  CHECK_THAT(found.law.b_value, within_errors(1.1, 4, found.law.b_error));
  CHECK((found.warnings.empty() && found.events + found.below == seen.size()));
  CHECK(has_warning(fit_magnitudes(seen, {.threshold = 1.4}).warnings, "incomplete"));
  CHECK(fit_magnitudes(seen, {.threshold = 1.95}).law.threshold == 2);
}

TEST_CASE("a first bin that a search cut in half is left out of b, and named") {
  Random random(4);
  std::vector<double> mixed = rounded_magnitudes(20000, 1.5, 0.1, 10, random);
  for (const double m : rounded_magnitudes(20000, 1.5, 0.01, 10, random)) mixed.push_back(m);
  CHECK(fit_magnitudes(mixed, {.threshold = 2}).warnings.empty());
  std::erase_if(mixed, [](double m) { return m < 1.999; });
  const MagnitudeFit found = fit_magnitudes(mixed, {.threshold = 2});
  CHECK_THAT(found.law.b_value, within_errors(1.1, 3, found.law.b_error));
  CHECK((found.law.threshold == 2 && found.completeness >= 2.1));
  REQUIRE(found.warnings.size() == 1);
  CHECK_THAT(found.warnings[0].message, has("partly filled"));
}

TEST_CASE("magnitudes that give no law are refused, with the reason") {
  const std::vector<double> few{2, 2.1, 2.3, 2, 3};
  CHECK_ERROR(InvalidInput, "cannot be told from these 5", fit_magnitudes(few));
  CHECK_ERROR(InvalidInput, "no magnitude from 4 up; the greatest is 3", fit_magnitudes(few, {.threshold = 4}));
  CHECK_ERROR(InvalidInput, "too alike", fit_magnitudes(std::vector<double>(99, 2), {.threshold = 2}));
  CHECK_ERROR(InvalidInput, "magnitude of 3, above the upper limit of 2.2",
              fit_magnitudes(few, {.threshold = 2, .upper = 2.2}));
  CHECK_ERROR(InvalidInput, "but is -1", fit_magnitudes(few, {.threshold = 2, .b_value = -1}));
  CHECK_ERROR(InvalidInput, "but is -0.1", fit_magnitudes(few, {.threshold = 2, .bin = -0.1}));
  CHECK_ERROR(InvalidInput, "but is nan", fit_magnitudes(few, {.threshold = not_a_number}));
  CHECK_ERROR(InvalidInput, "but is nan", fit_magnitudes(std::vector{not_a_number}));
  CHECK(fit_magnitudes({}, {.threshold = 2, .b_value = 1}).law.b_error == 0);
}
