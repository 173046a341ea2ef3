// The branching ratio on data with towns, a week, a trend and a coast, which shares no code with the library's models.
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <string>
#include <vector>

#include "study.hpp"

namespace study {
namespace {

constexpr double last_day = 700;

/// The ten by ten square less a bay.
bool is_land(double x, double y) { return x > 0 && x < 10 && y > 0 && y < 10 && !(x > 4 && x < 6 && y > 3); }

Boundary shore() { return Boundary({Polygon{{{0, 0}, {10, 0}, {10, 10}, {6, 10}, {6, 3}, {4, 3}, {4, 10}, {0, 10}}}}); }

/// Twelve towns from 0.1 to 0.6 wide hold 80% of the background. It doubles along an S, and is 60% higher at weekends.
Events seaside_events(double ratio, double rate, std::uint64_t seed) {
  Random random(seed);
  std::array<std::array<double, 3>, 12> towns{};
  for (auto& town : towns) town = {random.uniform(0, 10), random.uniform(0, 10), 0.1 * std::pow(6, random.uniform())};
  std::array<std::vector<double>, 3> columns;
  const auto add = [&](double t, double x, double y) {
    if (t < last_day && is_land(x, y)) columns[0].push_back(t), columns[1].push_back(x), columns[2].push_back(y);
  };
  for (std::size_t count = random.poisson(3.2 * rate * last_day); count > 0; --count) {
    const double t = random.uniform(0, last_day);
    if (random.uniform(0, 3.2) >
        (1.5 - std::cos(std::numbers::pi * t / last_day) / 2) * (std::fmod(t, 7) > 5 ? 1.6 : 1))
      continue;
    const auto& [x, y, sd] = towns[random.index(towns.size())];
    const std::array<double, 4> u{random.uniform(0, 10), random.uniform(0, 10), random.normal(), random.normal()};
    random.uniform() < 0.2 ? add(t, u[0], u[1]) : add(t, x + sd * u[2], y + sd * u[3]);
  }
  for (std::size_t j = 0; j < columns[0].size(); ++j) {
    for (std::size_t count = random.poisson(ratio); count > 0; --count) {
      const std::array<double, 3> step{random.exponential(), 0.2 * random.normal(), 0.2 * random.normal()};
      add(columns[0][j] + step[0], columns[1][j] + step[1], columns[2][j] + step[2]);
    }
  }
  return {columns[0], columns[1], columns[2]};
}

Tally try_seaside(double ratio, double rate, std::uint64_t seed, bool verbose) {
  const Events events = seaside_events(ratio, rate, seed);
  const auto estimate = [&](const ModelChoice& choice) {
    return maximum_likelihood(
        Likelihood(make_model(choice), events, Serial{}, {.window = {0, last_day}, .tolerance = 1e-6}),
        {.intervals = Intervals::wald});
  };
  const Fit plain = estimate({.spatial = "gaussian"});
  const Fit full =
      estimate({.background = "map", .spatial = "gaussian", .cycles = {{7}}, .trend = Trend{}, .boundary = shore()});
  const Estimate& found = full["branching_ratio"];
  const auto one_if = [](bool holds) { return holds ? 1.0 : 0.0; };
  if (verbose && !(std::abs(found.value - ratio) < 0.04))
    std::cerr << "seed " + std::to_string(seed) + ": " + to_table(full);
  return {{"events", static_cast<double>(events.size())},
          {"plain", plain["branching_ratio"].value},
          {"plain warns", one_if(has_warning(plain.warnings, "confounded"))},
          {"full", found.value},
          {"near", one_if(std::abs(found.value - ratio) < 0.04)},
          {"covers", one_if(found.lower <= ratio && ratio <= found.upper)},
          {"warns", one_if(has_warning(full.warnings, "confounded"))},
          {"calm", one_if(has_warning(full.warnings, "no-excitation"))}};
}

}  // namespace

void study_regions(const Settings& settings) {
  print_heading({"true ratio", "events", "sets", "plain: mean", "`confounded`", "full: mean", "within 0.04", "cover",
                 "`confounded`", "`no-excitation`"});
  for (const double rate : {1.0, 4.0}) {
    for (const double ratio : {0.0, 0.2, 0.4, 0.6}) {
      if (!wanted(settings, detail::concat({"ratio ", ratio, " rate ", rate}))) continue;
      Tally tally =
          repeat(settings, 40, [&](std::uint64_t seed) { return try_seaside(ratio, rate, seed, settings.verbose); });
      const double sets = tally["sets"];
      const auto mean = [&](const char* key, int digits) { return detail::format_fixed(tally[key] / sets, digits); };
      print_row({detail::format_number(ratio), mean("events", 0), detail::format_number(sets), mean("plain", 3),
                 percent(tally["plain warns"], sets), mean("full", 3), percent(tally["near"], sets),
                 ratio > 0 ? percent(tally["covers"], sets) : "", percent(tally["warns"], sets),
                 percent(tally["calm"], sets)});
    }
  }
}

}  // namespace study
