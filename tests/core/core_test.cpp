#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "support/cases.hpp"

TEST_CASE("events refuse what is not finite or not of one length") {
  CHECK_ERROR(InvalidInput, "position 1 is nan", Events({1.0, not_a_number}));
  CHECK_ERROR(InvalidInput, "x of the event at position 0 is inf", Events({1.0}, {infinite}, {1.0}));
  CHECK_ERROR(InvalidInput, "2 times but 1 values of y", Events({1.0, 2.0}, {1.0, 2.0}, {1.0}));
  CHECK_ERROR(InvalidInput, "code 3", Events({1.0}).with_types({{"a"}, {3}}));
}

TEST_CASE("events come from Eigen vectors and spans") {
  const Eigen::VectorXd times = Eigen::VectorXd::LinSpaced(3, 0, 2);
  const std::array<double, 3> places{4, 5, 6};
  const Events events(times, std::span(places), places);
  CHECK(copy_of(events.time()) == std::vector<double>{0, 1, 2});
  CHECK(events.y()[2] == 6);
}

TEST_CASE("the convex hull ignores inner and repeated places") {
  const detail::PlaceSurvey survey =
      detail::survey_places(std::vector<double>{0, 4, 4, 0, 1, 1}, std::vector<double>{0, 0, 3, 3, 1, 1});
  CHECK(survey.hull_area == 12);
  CHECK(survey.repeats == 1);
}

TEST_CASE("resampling spreads events evenly over the precision, and follows the seed") {
  const Events events = untidy_events(500);
  const Events moved = resample(events, {1, 0.2}, 5);
  std::array<Average, 3> means;
  std::array<Average, 3> squares;
  std::array<Average, 3> products;
  for (std::size_t i = 0; i < events.size(); ++i) {
    // Each is uniform from -1/2 to 1/2, and independent of the others.
    const std::array moves{moved.time()[i] - events.time()[i] - 0.5, (moved.x()[i] - events.x()[i]) / 0.2,
                           (moved.y()[i] - events.y()[i]) / 0.2};
    for (std::size_t k = 0; k < 3; ++k) {
      CHECK_THAT(moves[k], WithinAbs(0, 0.5));
      means[k].add(moves[k]);
      squares[k].add(moves[k] * moves[k]);
      products[k].add(moves[k] * moves[(k + 1) % 3]);
    }
  }
  for (std::size_t k = 0; k < 3; ++k) {
    CHECK(means[k].distance(0) < 4);
    CHECK(squares[k].distance(1.0 / 12) < 4);
    CHECK(products[k].distance(0) < 4);
  }
  CHECK(copy_of(moved.y()) == copy_of(resample(events, {1, 0.2}, 5).y()));
  CHECK(copy_of(moved.y()) != copy_of(resample(events, {1, 0.2}, 6).y()));
  CHECK_ERROR(InvalidInput, "-1", resample(events, {-1, 0}));
}

TEST_CASE("a grid puts its far edges in its last cells") {
  const Grid grid(ten_by_ten, 5, 2);
  CHECK(grid.cell_of(10, 10) == 9);
  CHECK(grid.cell_of(2, 0) == 1);
  CHECK(grid.cell_of(-0.1, 3) == grid.cells());
  CHECK_ERROR(InvalidInput, "x0 < x1", Grid({1, 1, 0, 1}, 2, 2));
}
