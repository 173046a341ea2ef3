// From a USGS export to the chance of large aftershocks in the coming week, and to catalogues for pyCSEP.
//   aftershocks examples/data/quakes.csv catalogues.csv
#include <algorithm>
#include <cstddef>
#include <hawkes/hawkes.hpp>
#include <iostream>
#include <vector>

/// An export may list quarry blasts and the like too.
inline hawkes::Events earthquakes_in(const hawkes::Events& events) {
  const hawkes::Labels& types = events.covariate("type").labels;
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < events.size(); ++i) {
    if (types.names[types.codes[i]] == "earthquake") kept.push_back(i);
  }
  return events.select(kept);
}

int main(int argc, char** argv) try {
  if (argc != 3) throw hawkes::InvalidInput("usage: aftershocks EXPORT.csv CATALOGUES.csv");
  const hawkes::Events all = earthquakes_in(
      hawkes::read_csv(argv[1], {.marks = hawkes::Want::always, .project = true, .text_covariates = {"type"}}).events);
  const hawkes::MagnitudeFit magnitudes = hawkes::fit_magnitudes(all.marks(), {.upper = 7.5});

  const hawkes::Model etas{hawkes::ConstantBackground{},
                           hawkes::TaperedOmori{},
                           hawkes::SpatialPowerLaw{},
                           {.productivity = true, .spread = true, .law = magnitudes.law}};
  const hawkes::Fitted fitted = hawkes::fit(
      etas, magnitudes.law.select(all), {.window = magnitudes.law.watched(all), .intervals = hawkes::Intervals::wald});

  hawkes::CatalogueWriter catalogues(argv[2]);
  const hawkes::Forecast week = hawkes::forecast(
      fitted, {.horizon = 7,
               .paths = 2000,
               .magnitudes = {4, 5, 6},
               .each_path = [&](std::size_t /*number*/, const hawkes::Events& path) { catalogues.add(path); }});
  catalogues.commit();
  std::cout << magnitudes << fitted << week;
  return fitted.converged() ? 0 : 1;
} catch (const hawkes::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
