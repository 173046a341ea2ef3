// How often each warning fires where it should not, and where it should.
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

#include "study.hpp"

namespace study {
namespace {

using Warnings = std::vector<Warning>;

Parameters plain(double ratio, double scale) {
  return {{"background_rate", 1}, {"branching_ratio", ratio}, {"time_scale", scale}};
}

Events plain_events(double ratio, double scale, double end, std::uint64_t seed) {
  return simulate(in_time("exponential"), plain(ratio, scale), {.end = end, .seed = seed}, Serial{}).events;
}

Warnings fit_warnings(const Events& events, const Window& window, const std::string& background = "constant",
                      const std::string& temporal = "exponential") {
  return maximum_likelihood(Likelihood(in_time(temporal, background), events, Serial{}, {window}),
                            {.intervals = Intervals::wald})
      .warnings;
}

Warnings moment_warnings(const Events& events, const Window& window, std::optional<double> width = {}) {
  return method_of_moments(Likelihood(in_time("exponential"), events, Serial{}, {window}), {.bin_width = width})
      .warnings;
}

/// In a ring, each type exciting itself and the next.
Warnings ring_warnings(Eigen::Index types, double weight, double count, bool choose_l1, std::uint64_t seed) {
  MultivariateParameters truth{
      {}, Eigen::VectorXd::Constant(types, 0.1), Eigen::MatrixXd::Zero(types, types), {{"time_scale", 0.5}}};
  for (Eigen::Index j = 0; j < types; ++j) {
    truth.types.push_back(std::to_string(j));
    truth.weights(j, j) = truth.weights(j, (j + 1) % types) = weight;
  }
  const MultivariateModel model = make_multivariate_model("exponential");
  const double end = 10 * count * (1 - 2 * weight) / static_cast<double>(types);
  const Events events = simulate(model, truth, {.end = end, .seed = seed}, Serial{}).events;
  return maximum_likelihood(MultivariateLikelihood(model, events, Serial{}, {.window = {0, end}}),
                            {.choose_l1 = choose_l1})
      .warnings;
}

Events many_sequences(std::size_t count, double end, std::uint64_t seed) {
  std::vector<double> times;
  Labels labels;
  for (std::uint32_t s = 0; s < count; ++s) {
    labels.names.push_back(std::to_string(s));
    const Events own = plain_events(0.5, 0.5, end, 1000 * seed + s);
    times.insert(times.end(), own.time().begin(), own.time().end());
    labels.codes.resize(times.size(), s);
  }
  return Events(times).with_sequences(labels);
}

Warnings gap_warnings(double end, double origin, std::uint64_t seed) {
  return forecast(in_time("exponential"), plain(0.5, 0.5), plain_events(0.5, 0.5, end, seed),
                  {.origin = origin, .horizon = 1, .paths = 1}, Serial{})
      .warnings;
}

Events doubled(const Events& events) {
  std::vector<double> times(events.time().begin(), events.time().end());
  times.insert(times.end(), events.time().begin(), events.time().end());
  return Events(times);
}

/// The rate rises steadily to three times what it was.
Events rising(double end, std::uint64_t seed) {
  const Events even = plain_events(0, 1, end, seed);
  std::vector<double> times;
  for (const double time : even.time()) times.push_back(end * (std::sqrt(1 + 8 * time / end) - 1) / 2);
  return Events(times);
}

/// The rate swings by 60% either way, three times.
Events seasonal(double end, std::uint64_t seed) {
  Random random(seed);
  std::vector<double> times;
  for (std::size_t count = random.poisson(2 * end); count > 0; --count) {
    const double u = random.uniform();
    if (random.uniform(0, 2) < 1 + 0.6 * std::sin(6 * std::numbers::pi * u)) times.push_back(u * end);
  }
  return Events(times);
}

/// With children of this spread about a square of side 10, beyond which they are lost or not.
Warnings square_warnings(double spread, bool clipped, std::uint64_t seed) {
  const Rectangle land{0, 10, 0, 10};
  ModelChoice choice{.spatial = "gaussian"};
  const AnyModel open = make_model(choice);
  if (clipped) choice.boundary = Boundary(land);
  const Events events = simulate(make_model(choice), plain(0.5, 0.5).with({{"space_scale", spread}}),
                                 {.end = 1000, .region = land, .seed = seed}, Serial{})
                            .events;
  return maximum_likelihood(Likelihood(open, events, Serial{}), {.intervals = Intervals::wald}).warnings;
}

/// Poisson events in a square, of which one in a hundred is put up to a fifth of its side beyond it.
Warnings misplaced_warnings(std::uint64_t seed) {
  Random random(seed);
  std::vector<double> t, x, y;
  for (std::size_t k = 0; k < 1200; ++k) {
    t.push_back(random.uniform(0, 1000));
    x.push_back(random.uniform(0, 10));
    y.push_back(random.uniform(0, 10));
    if (k % 100 == 0) (k % 200 == 0 ? x : y).back() = 5 + (k % 400 < 200 ? 1 : -1) * random.uniform(5, 7);
  }
  const Likelihood likelihood(make_model({.spatial = "gaussian"}), Events(t, x, y), Serial{});
  return maximum_likelihood(likelihood, {.intervals = Intervals::wald}).warnings;
}

/// A daily cycle, with a week's levels over it, fitted as such.
Warnings cycle_warnings(std::uint64_t seed) {
  const AnyModel model = make_model({.cycles = {{1, 2}, {7, 1}}});
  Parameters truth = plain(0.4, 0.1).with({{"background_rate", 5}});
  for (const Parameter& parameter : model.parameters()) {
    if (!truth.contains(parameter.name)) truth.set(parameter.name, 0.3);
  }
  const Events events = simulate(model, truth, {.end = 200, .seed = seed}, Serial{}).events;
  return maximum_likelihood(Likelihood(model, events, Serial{}), {.intervals = Intervals::wald}).warnings;
}

struct Check {
  std::string code;
  std::string data;
  bool due;
  std::function<Warnings(std::uint64_t)> run;
};

std::vector<Check> checks() {
  using Seed = std::uint64_t;
  return {
      {"several-modes", "Poisson, 300 events", false,
       [](Seed s) {
         return fit_warnings(plain_events(0, 1, 300, s), {0, 300});
       }},
      {"several-modes", "A slow decay, 130 events", false,
       [](Seed s) {
         return fit_warnings(plain_events(0.7, 4, 50, s), {0, 50});
       }},
      {"several-modes", "The posterior of 200 events", false,
       [](Seed s) {
         return adaptive_metropolis(Likelihood(in_time("exponential"), plain_events(0.5, 0.5, 100, s), Serial{}),
                                    {.draws = 200})
             .warnings;
       }},
      {"several-modes", "3 types, 300 events", false, [](Seed s) { return ring_warnings(3, 0.25, 300, false, s); }},
      {"overfit", "3 types, 300 events", false, [](Seed s) { return ring_warnings(3, 0.25, 300, false, s); }},
      {"overfit", "10 types, 3,000 events", false, [](Seed s) { return ring_warnings(10, 0.25, 3000, false, s); }},
      {"overfit", "10 Poisson streams, 1,000 events, `--l1 auto`", false,
       [](Seed s) { return ring_warnings(10, 0, 1000, true, s); }},
      {"overfit", "20 Poisson streams, 1,000 events", true,
       [](Seed s) { return ring_warnings(20, 0, 1000, false, s); }},
      {"narrow-smoother", "A constant background with a ratio of 0.6", true,
       [](Seed s) {
         return fit_warnings(plain_events(0.6, 1, 500, s), {0, 500}, "smooth-time");
       }},
      {"narrow-smoother", "Poisson with a rising rate, 2,000 events", false,
       [](Seed s) {
         return fit_warnings(rising(2000, s), {0, 2000}, "smooth-time");
       }},
      {"narrow-smoother", "A constant background with a ratio of 0.85", true,
       [](Seed s) {
         return fit_warnings(plain_events(0.85, 3, 300, s), {0, 300}, "smooth-time");
       }},
      {"narrow-smoother", "Poisson with three seasons, 1,000 events", false,
       [](Seed s) {
         return fit_warnings(seasonal(1000, s), {0, 1000}, "smooth-time");
       }},
      {"narrow-smoother", "Poisson, 300 events", false,
       [](Seed s) {
         return fit_warnings(plain_events(0, 1, 300, s), {0, 300}, "smooth-time");
       }},
      {"default-window", "One sequence of 100 events", false,
       [](Seed s) { return fit_warnings(plain_events(0.5, 0.5, 50, s), {}); }},
      {"default-window", "5 sequences of 1,000", false,
       [](Seed s) { return fit_warnings(many_sequences(5, 500, s), {}); }},
      {"default-window", "100 sequences of 10", true,
       [](Seed s) { return fit_warnings(many_sequences(100, 5, s), {}); }},
      {"unobserved-gap", "100 events, from the end of their window", false,
       [](Seed s) { return gap_warnings(50, 50, s); }},
      {"unobserved-gap", "The same, from 40 mean gaps later", true, [](Seed s) { return gap_warnings(50, 70, s); }},
      {"below-precision", "A scale of five steps", false,
       [](Seed s) {
         return fit_warnings(resample(floored(plain_events(0.5, 0.5, 250, s), 0.1), {0.1}, s), {0, 250});
       }},
      {"below-precision", "Poisson, with every row twice", true,
       [](Seed s) {
         return fit_warnings(resample(doubled(floored(plain_events(0, 1, 250, s), 0.1)), {0.1}, s), {0, 250});
       }},
      {"short-windows", "5 sequences of 1,000, by moments", false,
       [](Seed s) {
         return moment_warnings(many_sequences(5, 500, s), {0, 500});
       }},
      {"short-windows", "1,000 sequences of 8, by moments", true,
       [](Seed s) {
         return moment_warnings(many_sequences(1000, 4, s), {0, 4}, 0.25);
       }},
      {"confounded", "A ratio of 0.5, 200 events", false,
       [](Seed s) {
         return fit_warnings(plain_events(0.5, 0.5, 100, s), {0, 100});
       }},
      {"confounded", "A ratio of 0.85, 7,000 events", false,
       [](Seed s) {
         return fit_warnings(plain_events(0.85, 3, 1000, s), {0, 1000});
       }},
      {"confounded", "A day and a week that the model has, 2,000 events", false, cycle_warnings},
      {"confounded", "In space and time, 2,000 events", false, [](Seed s) { return square_warnings(0.2, false, s); }},
      {"confounded", "Children that widen the hull, spread over a tenth of the width", true,
       [](Seed s) { return square_warnings(1, false, s); }},
      {"confounded", "Poisson in a square with 1% misplaced, 1,200 events", true, misplaced_warnings},
      {"confounded", "Poisson with a rising rate, 2,000 events", true,
       [](Seed s) {
         return fit_warnings(rising(2000, s), {0, 2000});
       }},
      {"confounded", "Poisson with three seasons, 1,000 events", true,
       [](Seed s) {
         return fit_warnings(seasonal(1000, s), {0, 1000});
       }},
      {"edge-effect", "Children seen anywhere, spread over a tenth of the width", false,
       [](Seed s) { return square_warnings(1, false, s); }},
      {"edge-effect", "The same, lost beyond the edge", true, [](Seed s) { return square_warnings(1, true, s); }},
      {"no-excitation", "Poisson, 300 events", true,
       [](Seed s) {
         return fit_warnings(plain_events(0, 1, 300, s), {0, 300});
       }},
      {"no-excitation", "The same, fitted by a Weibull", true,
       [](Seed s) {
         return fit_warnings(plain_events(0, 1, 300, s), {0, 300}, "constant", "weibull");
       }},
      {"no-excitation", "Poisson with a rising rate, 2,000 events", true,
       [](Seed s) {
         return fit_warnings(rising(2000, s), {0, 2000});
       }},
      {"no-excitation", "Poisson on whole days, by moments", true,
       [](Seed s) { return moment_warnings(floored(plain_events(0, 1, 3000, s), 3), {}); }},
  };
}

}  // namespace

void study_warnings(const Settings& settings) {
  print_heading({"warning", "data", "should it?", "sets", "fires"});
  for (const Check& check : checks()) {
    if (!wanted(settings, check.code + " " + check.data)) continue;
    Tally tally = repeat(settings, 400, [&](std::uint64_t seed) {
      const bool fired = has_warning(check.run(seed), check.code);
      if (settings.verbose && fired != check.due) std::cerr << "seed " + std::to_string(seed) + "\n";
      return Tally{{"fired", fired ? 1 : 0}};
    });
    print_row({"`" + check.code + "`", check.data, check.due ? "yes" : "no", detail::format_number(tally["sets"]),
               percent(tally["fired"], tally["sets"])});
  }
}

}  // namespace study
