// From a list of cases and a map of districts to rate ratios and a forecast map.
//   outbreak examples/data/cases.csv examples/data/districts.geojson forecast.csv
#include <cmath>
#include <cstddef>
#include <hawkes/geojson.hpp>
#include <iostream>
#include <string>

/// A character for each cell, north at the top. Each step is a factor of two.
inline void print_map(const hawkes::Forecast& forecast) {
  const std::string shades = " .:-=+*#%@";
  for (std::size_t row = forecast.grid->rows(); row-- > 0; std::cout << '\n') {
    for (std::size_t column = 0; column < forecast.grid->columns(); ++column) {
      const double mean = forecast.cells[row * forecast.grid->columns() + column].mean();
      std::cout << shades[static_cast<std::size_t>(std::fmin(9, std::ceil(std::log2(1 + 200 * mean))))];
    }
  }
}

int main(int argc, char** argv) try {
  if (argc != 4) throw hawkes::InvalidInput("usage: outbreak CASES.csv DISTRICTS.geojson FORECAST.csv");
  const hawkes::CsvResult cases =
      hawkes::read_csv(argv[1], {.covariates = {"age", "vaccinated"}, .text_covariates = {"district"}});
  const hawkes::Boundary country = hawkes::read_geojson(argv[2]);
  const hawkes::Zones districts = hawkes::read_zones(argv[2], {.key = "district"});
  hawkes::Cycle season = hawkes::Cycle::year(cases.axis);
  season.harmonics = 1;

  const auto model =
      hawkes::Model{districts * season, hawkes::Exponential{}, hawkes::Gaussian{}}.within(country).with_productivity(
          hawkes::terms_of(cases.events, {"age", "vaccinated"}));
  const hawkes::Fitted fitted = hawkes::fit(model, cases.events);
  const hawkes::Forecast month =
      hawkes::forecast(fitted, {.horizon = 28, .paths = 4000, .grid = hawkes::Grid(country.bounds(), 60, 20)});
  std::cout << fitted << month;
  print_map(month);
  hawkes::write_cells_csv(argv[3], month);
  return fitted.converged() ? 0 : 1;
} catch (const hawkes::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
