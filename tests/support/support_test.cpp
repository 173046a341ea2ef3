// The helpers must refuse what would make a check pass whatever the library does.
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <vector>

#include "support/cases.hpp"

namespace {

Average average_of_list(std::initializer_list<double> values) {
  Average average;
  for (const double value : values) average.add(value);
  return average;
}

}  // namespace

TEST_CASE("a running maximum keeps a NaN wherever it comes, and is NaN with no values") {
  Worst worst;
  CHECK(std::isnan(worst.value()));
  for (const double value : {-3.0, -1.0, -2.0}) worst.add(value);
  CHECK(worst.value() == -1);
  for (std::size_t at = 0; at < 3; ++at) {
    Worst spoiled;
    std::vector<double> values{1, 2, 3};
    values[at] = not_a_number;
    for (const double value : values) spoiled.add(value);
    CHECK(std::isnan(spoiled.value()));
    CHECK(std::isnan(worst_difference(values, std::vector<double>{1, 2, 3})));
    CHECK(!never_falls(values));
  }
}

TEST_CASE("differences of lists and matrices are NaN when they compare nothing") {
  CHECK(worst_difference(std::vector{1.0, -3.0}, std::vector{1.0, -2.0}) == 0.5);
  CHECK(std::isnan(worst_difference(std::vector{1.0}, std::vector{infinite})));
  CHECK(std::isnan(worst_difference({}, {})));
  CHECK(relative_distance(Eigen::Vector2d(3, 5), Eigen::Vector2d(3, 4)) == 0.2);
  for (const double bad : {0.0, infinite, not_a_number})
    CHECK(std::isnan(relative_distance(Eigen::Vector2d(0, 0), Eigen::Vector2d(0, bad))));
  CHECK(never_falls(std::vector{1.0, 1.0, 2.0}));
  CHECK(!never_falls(std::vector{2.0, 1.0}));
  CHECK(!never_falls(std::vector{1.0}));
  CHECK(!all_finite({}));
}

TEST_CASE("the matchers hold to their margins, and match nothing that is not finite") {
  CHECK_THAT(1.5, WithinAbs(1, 0.5) && !WithinAbs(1, 0.4) && !WithinAbs(2, 0.4) && WithinAbs(1.5, 0));
  CHECK_THAT(-9.0, WithinRel(-10, 0.11) && !WithinRel(-10, 0.09) && !WithinRel(-8, 0.09));
  CHECK_THAT(3.0, within_errors(1, 4, 0.5) && !within_errors(1, 4, 0.49) && !within_errors(5, 4, 0.49));
  CHECK_THAT(1.0, !within_errors(1, 4, 0) && !within_errors(1, 4, -1));
  for (const double bad : {infinite, -infinite, not_a_number}) {
    CHECK_THAT(1.0, !WithinAbs(1, bad) && !WithinRel(1, bad) && !within_errors(1, 4, bad));
    for (const double other : {1.0, bad}) {
      CHECK_THAT(bad, !WithinAbs(other, 1) && !WithinRel(other, 1) && !within_errors(other, 4, 1));
      CHECK_THAT(other, !WithinAbs(bad, 1) && !WithinRel(bad, 1) && !within_errors(bad, 4, 1));
    }
  }
}

TEST_CASE("an average is at no distance that a bound accepts unless its error is finite and positive") {
  const Average sound = average_of_list({1, 3});
  CHECK(sound.variance() == 2);
  CHECK(sound.distance(5) == 3);
  CHECK_THAT(sound.distance(average_of_list({3, 5})), WithinRel(std::sqrt(2.0), 1e-15));
  CHECK(std::isnan(average_of_list({1, not_a_number}).variance()));
  for (const Average& bad : {Average{}, average_of_list({2}), average_of_list({2, 2}), average_of_list({2, infinite}),
                             average_of_list({2, not_a_number}), average_of_list({1e200, -1e200})}) {
    CHECK(std::isnan(bad.distance(2)));
    CHECK(std::isnan(bad.distance(bad)));
  }
}
