// Backgrounds with cells: unequal ones, and many.
#include <cmath>
#include <cstddef>
#include <string_view>
#include <vector>

#include "support/cases.hpp"

namespace {

/// The ten by ten square, cut in two at x = `cut`.
struct TwoStrips {
  static constexpr std::string_view name = "strips";
  double cut = 2;

  static std::size_t cells() { return 2; }
  [[nodiscard]] std::size_t cell_of(double x, double /*y*/) const { return x > 50 ? 7 : x < cut ? 0 : 1; }
  [[nodiscard]] Rectangle cell(std::size_t k) const { return {k == 0 ? 0 : cut, k == 0 ? cut : 10, 0, 10}; }
};

}  // namespace

TEST_CASE("each cell of a user's background has its own area") {
  const Model model{TwoStrips{}, Exponential{}, Gaussian{}};
  const Parameters truth{{"background_rate_0", 0.8},
                         {"background_rate_1", 0.2},
                         {"branching_ratio", 0.5},
                         {"time_scale", 0.4},
                         {"space_scale", 0.3}};
  const Events events = simulate(model, truth, {.end = 1000}).events;
  const Likelihood likelihood(model, events, {.window = {0, 1000}});
  // The trigger's part is that of the plain model.
  const std::vector<double> plain = Likelihood(spatial_model, events, {.area = 1, .tolerance = 0})
                                        .rates(spatial_truth().with({{"background_rate", 0}, {"space_scale", 0.3}}))
                                        .intensity;
  std::vector<double> expected;
  for (std::size_t i = 0; i < events.size(); ++i)
    expected.push_back(plain[i] + (events.x()[i] < 2 ? 0.8 / 20 : 0.2 / 80));
  CHECK(worst_difference(likelihood.rates(truth).intensity, expected) < 1e-9);
  check_derivatives(likelihood, numbers_of(truth));
  const Fit fit = maximum_likelihood(likelihood);
  for (const auto& [name, value] : truth)
    CHECK_THAT(fit[name].value, within_errors(value, 4, fit[name].standard_error));
  CHECK_THAT(expectation_maximization(likelihood).log_likelihood, WithinAbs(fit.log_likelihood, 1e-4));

  CHECK_ERROR(InvalidInput, "cell 0 of the background has an area of 0",
              Likelihood(Model{TwoStrips{0}, Exponential{}, Gaussian{}}, events));
  CHECK_ERROR(InvalidInput, "outside the background's grid",
              Likelihood(model, Events({1.0, 2.0}, {1.0, 60.0}, {1.0, 1.0})));
}

TEST_CASE("many parameters are found by name, and too many cells are refused") {
  Parameters values;
  for (int k = 0; k < 50000; ++k) values.set(detail::concat({"p", k}), k);
  const Parameters changed = values.with({{"p31", -1}, {"p40000", -2}, {"new", -3}});
  CHECK(changed.size() == 50001);
  CHECK((changed["p31"] == -1 && changed["p40000"] == -2 && changed["new"] == -3 && changed["p49999"] == 49999));
  CHECK((!values.contains("new") && values == values.with({{"p7", 7}}) && values != changed));

  const Likelihood likelihood(Model{GridBackground(ten_by_ten, 100, 100), Exponential{}, Gaussian{}},
                              Events({1.0, 2.0}, {1.0, 2.0}, {1.0, 2.0}));
  CHECK(error_of([&] { return likelihood(Parameters{{"absent", 1}}); }).size() < 1000);
  CHECK_ERROR(InvalidInput, "from 1 to 250000, but is 360000", GridBackground(ten_by_ten, 600, 600));
  CHECK_ERROR(InvalidInput, "from 1 to 1000000, but is 4000000",
              forecast(spatial_model, spatial_truth(), spatial_events(10),
                       {.horizon = 1, .grid = Grid(ten_by_ten, 2000, 2000)}));
}
