// Data and targets on which a careless estimator is confidently wrong.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "support/cases.hpp"

inline AnyModel in_time(const std::string& temporal, const std::string& background = "constant") {
  return make_model({background, temporal, "none", {}, {}});
}

/// A few children come at once, and most come late. One exponential has a maximum for each.
inline Events two_time_scales(double end, std::uint64_t seed, double quick_share = 0.05) {
  Random random(seed);
  std::vector<double> times(random.poisson(0.5 * end));
  for (double& time : times) time = random.uniform(0, end);
  for (std::size_t i = 0; i < times.size(); ++i) {
    for (std::size_t count = random.poisson(0.6 + quick_share); count > 0; --count) {
      const double scale = random.uniform(0, 0.6 + quick_share) < quick_share ? 0.01 : 6;
      const double time = times[i] + scale * random.exponential();
      if (time < end) times.push_back(time);
    }
  }
  return Events(times);
}

inline Parameters sharp_truth() {
  return {{"background_rate", 0.3}, {"branching_ratio", 0.6}, {"time_scale", 10}, {"time_shape", 20}};
}

inline Events sharp_delays(double end, std::uint64_t seed) {
  return simulate(in_time("weibull"), sharp_truth(), {.end = end, .seed = seed}).events;
}

inline Events poisson_events(double end, std::uint64_t seed) {
  return simulate(temporal_model, temporal_truth().with({{"branching_ratio", 0}}), {.end = end, .seed = seed}).events;
}

inline Events cut_down(const Events& events, double step) {
  std::vector<double> times = copy_of(events.time());
  for (double& time : times) time = step * std::floor(time / step);
  return events.with_times(times);
}

inline Events with_random_types(const Events& events, std::size_t count, std::uint64_t seed = 1) {
  Random random(seed, 1);
  Labels types;
  for (std::size_t k = 0; k < count; ++k) types.names.push_back(std::to_string(k));
  for (std::size_t i = 0; i < events.size(); ++i)
    types.codes.push_back(static_cast<std::uint32_t>(random.index(count)));
  return events.with_types(types);
}

inline std::string message_of(const std::vector<Warning>& warnings, const std::string& code) {
  for (const Warning& warning : warnings) {
    if (warning.code == code) return to_string(warning);
  }
  return "no warning " + code;
}

/// Two normals far apart: 70% of the mass about 0 with an sd of 1, and the rest about 20 with one of 0.2, which is
/// the higher peak.
struct TwoBumps {
  static std::vector<Parameter> parameters() {
    return {{"u", Unit::none, Domain::real}, {"v", Unit::none, Domain::real}};
  }
  static std::vector<Parameters> starting_points(const Parameters& /*given*/) {
    return {{{"u", 0.5}, {"v", 0.5}}, {{"u", 20.1}, {"v", 0.1}}};
  }

  double operator()(std::span<const double> x) const {
    const double wide = std::log(0.7) - (x[0] * x[0] + x[1] * x[1]) / 2;
    const double narrow = std::log(0.3 / 0.04) - ((x[0] - 20) * (x[0] - 20) + x[1] * x[1]) / 0.08;
    return std::max(wide, narrow) + std::log1p(std::exp(-std::abs(wide - narrow)));
  }
};
