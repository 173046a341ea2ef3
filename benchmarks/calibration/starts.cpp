// How often some other start finds a higher maximum than the default search.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "study.hpp"

namespace study {
namespace {

constexpr int random_starts = 30;
constexpr Rectangle field{0, 10, 0, 10};

double log_uniform(Random& random, double low, double high) { return low * std::pow(high / low, random.uniform()); }

/// A kind of child: its expected number, its time scale and its spatial scale.
struct Children {
  double ratio;
  double lag;
  double distance = 0;
};

/// An exponential and Gaussian process with several kinds of child, which no built-in model fits.
Events mixed_scales(double rate, const std::vector<Children>& kinds, double end, Random& random) {
  std::vector<double> t, x, y;
  const auto add = [&](double time, double east, double north) {
    if (time < end) t.push_back(time), x.push_back(east), y.push_back(north);
  };
  for (std::size_t count = random.poisson(rate * end); count > 0; --count) {
    const double time = random.uniform(0, end);
    const double east = random.uniform(0, 10);
    add(time, east, random.uniform(0, 10));
  }
  for (std::size_t i = 0; i < t.size(); ++i) {
    for (const Children& kind : kinds) {
      for (std::size_t count = random.poisson(kind.ratio); count > 0; --count) {
        const double time = t[i] + kind.lag * random.exponential();
        const double east = x[i] + kind.distance * random.normal();
        add(time, east, y[i] + kind.distance * random.normal());
      }
    }
  }
  return {t, x, y};
}

Events two_time_scales(double end, Random& random) {
  return mixed_scales(
      0.5, {{random.uniform(0.03, 0.12), log_uniform(random, 0.003, 0.05)}, {0.6, log_uniform(random, 3, 12)}}, end,
      random);
}

Events sharp_delay(double end, Random& random) {
  const Parameters truth{{"background_rate", 0.3},
                         {"branching_ratio", random.uniform(0.3, 0.7)},
                         {"time_scale", log_uniform(random, 2, 30)},
                         {"time_shape", log_uniform(random, 5, 60)}};
  return simulate(in_time("weibull"), truth, {.end = end, .seed = random()}, Serial{}).events;
}

/// Anywhere that a user might put it: scales from a thousandth of the mean gap to the window, and shapes up to 50.
double random_value(const Parameter& parameter, double rate, double end, Random& random) {
  if (parameter.unit == Unit::rate) return rate * random.uniform(0.1, 1);
  if (parameter.unit == Unit::time) return log_uniform(random, 1e-3 / rate, std::min(end, 1000 / rate));
  if (parameter.unit == Unit::length) return log_uniform(random, 0.003, 3);
  return parameter.domain == Domain::positive ? log_uniform(random, 0.3, 50) : random.uniform(0.05, 0.9);
}

/// A Weibull's likelihood has a maximum on every chance cluster of lags, and none of the true shapes is above 100.
bool is_chance_spike(const Parameters& values) { return values.contains("time_shape") && values["time_shape"] > 300; }

struct Contest {
  double found;
  double best_other = -detail::infinity;
  bool by_spike = false;  ///< That other maximum is a peak far narrower than the true one.
  std::string story = {};
};

/// A delay may be too sharp for any random start to hit. Then the truth is given, and is the only other start.
Contest contest_linear(const AnyModel& model, const Events& events, double end, Random& random,
                       const Parameters& truth = {}) {
  LikelihoodOptions options{.window = {0, end}, .tolerance = 1e-7};
  if (model.is_spatial()) options.area = field.area();
  const Likelihood likelihood(model, events, Serial{}, options);
  const Fit fit = maximum_likelihood(likelihood, {.intervals = Intervals::wald});
  Contest contest{fit.converged() ? fit.log_likelihood : -detail::infinity};
  for (int k = 0; k < (truth.empty() ? random_starts : 1); ++k) {
    FitOptions other{.max_iterations = 100, .least_gain = 1e-4, .intervals = Intervals::wald};
    for (const Parameter& parameter : model.parameters())
      other.start.set(parameter.name, random_value(parameter, static_cast<double>(events.size()) / end, end, random));
    other.start = other.start.with(truth);
    try {
      const Fit rival = maximum_likelihood(likelihood, other);
      if (rival.status == FitStatus::collapsed || rival.log_likelihood <= contest.best_other) continue;
      contest.best_other = rival.log_likelihood;
      contest.by_spike = is_chance_spike(rival.parameters);
      contest.story = to_table(fit) + to_table(rival);
    } catch (const NumericalError&) {
      // The likelihood is 0 there, so it is no start.
    }
  }
  return contest;
}

Contest contest_types(const std::string& temporal, const Events& untyped, double end, Random& random) {
  Labels types{{"a", "b"}, {}};
  for (std::size_t i = 0; i < untyped.size(); ++i) types.codes.push_back(static_cast<std::uint32_t>(random.index(2)));
  const MultivariateModel model = make_multivariate_model(temporal);
  const MultivariateLikelihood likelihood(model, untyped.with_types(types), Serial{}, {.window = {0, end}});
  const MultivariateFit fit = maximum_likelihood(likelihood);
  Contest contest{fit.converged() ? fit.log_likelihood : -detail::infinity};
  const double rate = static_cast<double>(untyped.size()) / end;
  for (int k = 0; k < random_starts; ++k) {
    MultivariateParameters start{types.names, Eigen::Vector2d::Constant(rate / 4), Eigen::Matrix2d::Constant(0.25), {}};
    for (const Parameter& parameter : model.kernel_parameters())
      start.kernel.set(parameter.name, random_value(parameter, rate, end, random));
    const MultivariateFit rival =
        maximum_likelihood(likelihood, {.start = start, .max_iterations = 100, .least_gain = 1e-4});
    if (rival.status == FitStatus::collapsed || rival.log_likelihood <= contest.best_other) continue;
    contest.best_other = rival.log_likelihood;
    contest.by_spike = is_chance_spike(rival.parameters.kernel);
    contest.story = to_table(fit) + to_table(rival);
  }
  return contest;
}

struct Kind {
  std::string name;
  std::function<Contest(Random&)> contest;
};

std::vector<Kind> kinds_of_data() {
  return {
      {"Weibull delays of shape 20, 250 events",
       [](Random& r) {
         const Parameters truth{
             {"background_rate", 0.3}, {"branching_ratio", 0.6}, {"time_scale", 10}, {"time_shape", 20}};
         return contest_linear(in_time("weibull"),
                               simulate(in_time("weibull"), truth, {.end = 400, .seed = r()}, Serial{}).events, 400, r);
       }},
      {"Weibull delays of any shape from 5 to 60, 250 events",
       [](Random& r) { return contest_linear(in_time("weibull"), sharp_delay(400, r), 400, r); }},
      {"Of shapes from 30 to 100, 1,400 events",
       [](Random& r) {
         const Parameters truth{{"background_rate", 1},
                                {"branching_ratio", 0.5},
                                {"time_scale", r.uniform(5, 40)},
                                {"time_shape", r.uniform(30, 100)}};
         const Events events = simulate(in_time("weibull"), truth, {.end = 700, .seed = r()}, Serial{}).events;
         return contest_linear(in_time("weibull"), events, 700, r, truth);
       }},
      {"Two time scales, 700 events",
       [](Random& r) { return contest_linear(in_time("exponential"), two_time_scales(500, r), 500, r); }},
      {"Two time scales, 14,000 events",
       [](Random& r) { return contest_linear(in_time("exponential"), two_time_scales(1e4, r), 1e4, r); }},
      {"Two time scales, fitted by a power law",
       [](Random& r) { return contest_linear(in_time("power-law"), two_time_scales(500, r), 500, r); }},
      {"Two time scales, fitted by a Weibull",
       [](Random& r) { return contest_linear(in_time("weibull"), two_time_scales(300, r), 300, r); }},
      {"A slow decay, 130 events",
       [](Random& r) {
         return contest_linear(in_time("exponential"), mixed_scales(0.5, {{0.7, 8}}, 100, r), 100, r);
       }},
      {"Poisson, 300 events",
       [](Random& r) { return contest_linear(in_time("exponential"), mixed_scales(1, {}, 300, r), 300, r); }},
      {"A constant background, fitted by a smoother",
       [](Random& r) {
         return contest_linear(in_time("exponential", "smooth-time"), mixed_scales(1, {{0.6, 1}}, 200, r), 200, r);
       }},
      {"Two scales in space and time, 500 events",
       [](Random& r) {
         const Events events =
             mixed_scales(1, {{r.uniform(0.05, 0.2), log_uniform(r, 0.01, 1), 0.02}, {0.5, 3, 0.5}}, 200, r);
         return contest_linear(make_model({"constant", "exponential", "gaussian", {}, {}}), events, 200, r);
       }},
      {"Two types, a sharp delay", [](Random& r) { return contest_types("weibull", sharp_delay(400, r), 400, r); }},
      {"Two types, two time scales",
       [](Random& r) { return contest_types("exponential", two_time_scales(500, r), 500, r); }},
  };
}

}  // namespace

void study_starts(const Settings& settings) {
  print_heading({"data", "sets", "beaten by 0.01 nats", "of those, by a spike"});
  for (const Kind& kind : kinds_of_data()) {
    if (!wanted(settings, kind.name)) continue;
    Tally tally = repeat(settings, 200, [&](std::uint64_t seed) {
      Random random(seed);
      const Contest contest = kind.contest(random);
      const bool beaten = !(contest.found + 0.01 >= contest.best_other);
      if (beaten && settings.verbose) std::cerr << "seed " + std::to_string(seed) + ": " + contest.story;
      return Tally{{"beaten", beaten ? 1 : 0}, {"spike", beaten && contest.by_spike ? 1 : 0}};
    });
    print_row({kind.name, detail::format_number(tally["sets"]), detail::format_number(tally["beaten"]),
               detail::format_number(tally["spike"])});
  }
}

}  // namespace study
