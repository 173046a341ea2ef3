// The search for maxima that all the families share, and the shapes of likelihood on which it could crawl.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "hawkes/core/detail/panels.hpp"
#include "hawkes/estimation/detail/search/multi_start.hpp"
#include "hawkes/estimation/detail/search/scan.hpp"
#include "hawkes/estimation/detail/search/term_order.hpp"
#include "support/misleading.hpp"
#include "support/regions.hpp"
#include "support/types.hpp"

namespace {

/// A start is {position, height, status}, and its search stays there. A negative position is out of range.
detail::Ascent stay_at_start(const detail::Vector& start) {
  if (start[0] < 0) detail::fail<NumericalError>({"out of range at ", start[0]});
  return {start, {{{start[0]}, start[1], {1}}, static_cast<FitStatus>(static_cast<int>(start[2])), {start[1]}}};
}

detail::Vector start_that_ends(double position, double height, FitStatus status = FitStatus::converged) {
  return {position, height, static_cast<double>(static_cast<int>(status))};
}

std::vector<double> positions_of_maxima(const detail::List<detail::Ascent>& maxima) {
  std::vector<double> positions;
  for (const detail::Ascent& each : maxima) positions.push_back(each.search.best.at[0]);
  return positions;
}

/// Gaps of a dead time plus an exponential.
Events events_with_dead_time(std::size_t count, double dead_time, std::uint64_t seed) {
  Random random(seed);
  std::vector<double> times{0};
  while (times.size() < count) times.push_back(times.back() + dead_time - std::log(1 - random.uniform()));
  return Events(times);
}

/// A normal density whose mean is a million ordinary steps from where the search begins.
struct DistantMean {
  std::vector<Parameter> list{{"mean", Unit::none, Domain::real, 0}};
  [[nodiscard]] const std::vector<Parameter>& parameters() const { return list; }
  double operator()(std::span<const double> values) const { return -0.5 * std::pow(values[0] - 1e6, 2); }
  [[nodiscard]] Derivatives derivatives(std::span<const double> values, const DerivativeOptions& /*options*/) const {
    return {(*this)(values), Eigen::VectorXd::Constant(1, 1e6 - values[0]), Eigen::MatrixXd::Constant(1, 1, -1)};
  }
};

}  // namespace

TEST_CASE("the multi-start driver ranks distinct maxima, and passes over searches that fail", "[search]") {
  using detail::Expansion;
  detail::MultiStart<Expansion> driver{
      [](const Expansion& point) { return point.value; },
      [](const Expansion& a, const Expansion& b) { return std::abs(a.at[0] - b.at[0]) < 1; },
      [] {
        return std::vector{start_that_ends(70, 0), start_that_ends(80, 9)};
      },
      [](Expansion& point) { point.gradient.clear(); }};
  const auto found = [&](const std::vector<detail::Vector>& starts) {
    return positions_of_maxima(driver.run(starts, stay_at_start));
  };
  const auto maxima = driver.run({start_that_ends(0, 1), start_that_ends(-1, 9), start_that_ends(10, 3),
                                  start_that_ends(10.5, 3 + 1e-6), start_that_ends(20, 50, FitStatus::collapsed),
                                  start_that_ends(30, 3.001, FitStatus::stalled), start_that_ends(40, 2)},
                                 stay_at_start);
  REQUIRE(positions_of_maxima(maxima) == std::vector<double>{10, 40, 0});
  CHECK(maxima[0].search.best.gradient.size() == 1);
  CHECK(maxima[1].search.best.gradient.empty());
  CHECK(found({start_that_ends(0, 1), start_that_ends(10, 2, FitStatus::stalled)}) == std::vector<double>{10, 0});
  CHECK(found({start_that_ends(0, 1, FitStatus::collapsed)}) == std::vector<double>{70});
  const auto cancelled = driver.run(
      {start_that_ends(0, 5), start_that_ends(10, 1, FitStatus::cancelled), start_that_ends(20, 9)}, stay_at_start);
  REQUIRE(positions_of_maxima(cancelled) == std::vector<double>{0});
  CHECK(cancelled[0].search.status == FitStatus::cancelled);
  driver.spare_starts = {};
  CHECK_ERROR(NumericalError, "out of range at -1", found({start_that_ends(-1, 0), start_that_ends(-2, 0)}));
}

TEST_CASE("a scan starts from its distinct and promising peaks", "[search]") {
  using Found = std::vector<std::size_t>;
  const std::vector<double> gains{5, 1, 40, 40, 2, 100, 3, 90};
  CHECK(detail::ladder_peaks(gains) == Found{0, 2, 5, 7});
  CHECK(detail::grid_peaks(gains, 1, 8, detail::Plateau::all) == Found{0, 2, 3, 5, 7});
  CHECK(detail::grid_peaks(gains, 2, 4, detail::Plateau::all) == Found{5, 7});
  const Found ranked =
      detail::best_trials(gains, 3, [&](std::size_t a, std::size_t b) { return gains[a] == gains[b]; });
  CHECK(ranked == Found{5, 7, 2});
  CHECK(detail::count_promising(gains, ranked, 12) == 2);
  CHECK(detail::count_promising(gains, ranked, 1) == 1);
}

TEST_CASE("terms are put in the same order with types and without, even beside another kind of term", "[search]") {
  const AnyModel linear = make_model({.temporal = "power-law+exponential+power-law"});
  const Events events = events_with_dead_time(20, 0, 1);
  const Likelihood plain(linear, events);
  const MultivariateLikelihood typed(MultivariateModel(linear),
                                     events.with_types({{"only"}, std::vector<std::uint32_t>(events.size())}));
  // The third term has the shorter scale, though its median lag is the longer.
  const Parameters kernel{
      {"time_scale_1", 2}, {"time_shape_1", 50}, {"time_scale_2", 9}, {"time_scale_3", 1}, {"time_shape_3", 0.5}};
  const auto check = [&](const auto& likelihood) {
    std::vector<double> values;
    for (const Parameter& each : likelihood.parameters())
      values.push_back(kernel.contains(each.name) ? kernel[each.name]
                                                  : 0.1 + 0.01 * static_cast<double>(values.size()));
    std::vector<bool> fixed(values.size());
    const std::vector<std::size_t> from = likelihood.reordering(values, fixed);
    REQUIRE(from.size() == values.size());
    const std::vector<double> ordered = detail::pick(values, from);
    const std::size_t first = detail::index_of(likelihood.parameters(), "time_scale_1");
    CHECK(ordered[first] == 1);
    CHECK_THAT(likelihood(ordered), WithinRel(likelihood(values), 1e-8));
    CHECK(likelihood.reordering(ordered, fixed).empty());
    fixed[first] = true;
    CHECK(likelihood.reordering(values, fixed).empty());
  };
  check(plain);
  check(typed);
}

TEST_CASE("with one type, a cycle has the estimates and errors of the linear model", "[search]") {
  const Model model{ConstantBackground{} * Cycle{40, 1}, Exponential{}};
  const Parameters truth{{"background_rate", 0.6},
                         {"cycle_sine_1", 0.8},
                         {"cycle_cosine_1", -0.5},
                         {"branching_ratio", 0.4},
                         {"time_scale", 0.3}};
  const Events events = simulate(model, truth, {.end = 300}).events;
  const Fit plain = maximum_likelihood(Likelihood(model, events), {.intervals = Intervals::wald});
  const MultivariateFit typed = maximum_likelihood(MultivariateLikelihood(
      MultivariateModel(model), events.with_types({{"only"}, std::vector<std::uint32_t>(events.size())})));
  CHECK_THAT(typed.log_likelihood, WithinAbs(plain.log_likelihood, 1e-5));
  CHECK_THAT(typed.standard_errors.shapes(0, 0), WithinRel(plain["cycle_sine_1"].standard_error, 1e-3));
  CHECK_THAT(typed.standard_errors.shapes(0, 1), WithinRel(plain["cycle_cosine_1"].standard_error, 1e-3));
}

TEST_CASE("types with few events for their cycles and trends reach a maximum promptly", "[search]") {
  const MultivariateModel model{Model{ConstantBackground{} * Cycle{100, 1} * Trend{5}, Exponential{}}};
  std::size_t held = 0;
  for (const std::uint64_t seed : {1U, 2U, 3U}) {
    const Events events = simulate(exponential_types(), sparse_network(6), {.end = 250, .seed = seed}).events;
    const MultivariateFit fit = maximum_likelihood(MultivariateLikelihood(model, events));
    INFO(fit);
    CHECK(fit.converged());
    CHECK(fit.iterations < 70);
    for (const Estimate& each : fit.estimates) {
      const bool at_limit = each.condition == Condition::lower_boundary || each.condition == Condition::upper_boundary;
      if (!at_limit || each.name.find("_type_") == std::string::npos || std::abs(each.value) < 4.99) continue;
      ++held;
      CHECK(fit.status == FitStatus::boundary);
      CHECK(has_warning(fit.warnings, "boundary"));
    }
  }
  CHECK(held > 0);
}

TEST_CASE("a type that never occurs in some zone reaches its maximum promptly", "[search]") {
  const MultivariateModel model(make_model({.spatial = "gaussian", .zones = strips()}));
  Random random(1);
  std::vector<double> times;
  std::vector<double> x;
  std::vector<double> y;
  Labels types{{"everywhere", "west"}, {}};
  for (std::uint32_t i = 0; i < 120; ++i) {
    const bool child = i % 3 == 2;
    types.codes.push_back(child ? types.codes.back() : i % 3);
    times.push_back(child ? times.back() + random.uniform(0, 0.5) : random.uniform(0, 100));
    x.push_back(child ? x.back() + random.uniform(-0.2, 0.2) : random.uniform(0.3, i % 3 == 1 ? 4.7 : 11.7));
    y.push_back(child ? y.back() + random.uniform(-0.2, 0.2) : random.uniform(0.3, 9.7));
  }
  const MultivariateFit fit = maximum_likelihood(MultivariateLikelihood(model, Events(times, x, y).with_types(types)));
  INFO(fit);
  CHECK(fit.converged());
  CHECK(fit.iterations < 40);
  CHECK(fit.parameters.shapes(1, 0) > 5);
}

TEST_CASE("a typed power law follows the ridge on which its shape goes to 0 and its weight to infinity", "[search]") {
  // The lags are even in their logarithm, which is the limit of a power law at that end.
  Random random(3);
  std::vector<double> times;
  for (int i = 0; i < 70; ++i) times.push_back(random.uniform(0, 100));
  for (std::size_t i = 0; i < times.size(); ++i) {
    for (int child = 0; child < 3; ++child) {
      const double time = times[i] + 0.01 * std::expm1(14 * std::sqrt(random.uniform()));
      if (random.uniform() < 0.45 && time < 100) times.push_back(time);
    }
  }
  const Events events(times);
  const Fit plain =
      maximum_likelihood(Likelihood(make_model({.temporal = "power-law"}), events), {.intervals = Intervals::wald});
  REQUIRE(plain.parameters["time_shape"] < 1e-3);
  const MultivariateFit typed = maximum_likelihood(MultivariateLikelihood(
      make_multivariate_model("power-law"), events.with_types({{"only"}, std::vector<std::uint32_t>(events.size())})));
  CHECK(typed.converged());
  CHECK(typed.iterations < 50);
  CHECK_THAT(typed.log_likelihood, WithinAbs(plain.log_likelihood, 1e-3));
}

TEST_CASE("a dead time ends promptly on the boundary of its weight, with every transfer function", "[search]") {
  for (const NonlinearModel& model :
       {NonlinearModel(Softplus{}), NonlinearModel(Rectifier{}), NonlinearModel(ExponentialTransfer{})}) {
    const Events events = events_with_dead_time(120, 0.5, 1);
    const Fit fit = maximum_likelihood(NonlinearLikelihood(model, events), {.intervals = Intervals::wald});
    INFO(model.name() << "\n" << fit);
    CHECK(fit.status == FitStatus::boundary);
    CHECK(fit.iterations < 100);
    CHECK(fit["weight_0_0"].condition == Condition::lower_boundary);
    CHECK_THAT(message_of(fit.warnings, "boundary"), has("weight_0_0 runs to minus infinity"));
    // The inhibition falls to 1 at about the end of the dead time.
    const double scale = fit.parameters["time_scale"];
    CHECK_THAT(scale * std::log(-fit.parameters["weight_0_0"] / scale), WithinAbs(0.5, 0.1));
  }
}

TEST_CASE("a parameter with no natural scale reaches a distant maximum in a few steps", "[search]") {
  const Fit fit = maximum_likelihood(DistantMean{}, {.intervals = Intervals::wald});
  CHECK(fit.status == FitStatus::converged);
  CHECK(fit.iterations < 60);
  CHECK_THAT(fit.parameters["mean"], WithinAbs(1e6, 1e-3));
}

TEST_CASE("quadrature finds a narrow peak at the start of a window with few nodes", "[search]") {
  const detail::Segment window{0, 0, 0, 0, 200};
  for (const double scale : {1e-3, 1e-7, 1e-12}) {
    std::size_t evaluated = 0;
    const auto rates = [&](const detail::Points& nodes) {
      evaluated += nodes.size;
      detail::Vector own;
      for (std::size_t i = 0; i < nodes.size; ++i) own.push_back(1 + 3 * std::exp(-nodes.t[i] / scale) / scale);
      return std::vector<detail::Vector>{own};
    };
    double total = 0;
    for (const detail::Panel& panel : detail::PanelSearch({&window, 1}, rates, {203.0}, {}).run())
      total += panel.integrals[0];
    CHECK_THAT(total, WithinRel(203, 1e-9));
    CHECK(evaluated < 2000);
  }
}
