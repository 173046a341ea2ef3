#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "../../benchmarks/ranks.hpp"
#include "hawkes/sample/detail/hamiltonian.hpp"
#include "support/files.hpp"
#include "support/misleading.hpp"

namespace {

std::vector<Parameter> real_parameters(std::size_t count) {
  std::vector<Parameter> all;
  for (std::size_t k = 0; k < count; ++k) all.push_back({"x" + std::to_string(k), Unit::none, Domain::real, 0});
  return all;
}

/// Entry k has the standard deviation `sd(k)`, and a correlation of 0.9 with the next. It has no Hessian, so the
/// sampler must find its metric itself.
struct LongNormal {
  static constexpr std::size_t size = 50;
  static double sd(std::size_t k) { return std::pow(10, static_cast<double>(k) / 25 - 1); }
  static std::vector<Parameter> parameters() { return real_parameters(size); }

  static Derivatives derivatives(std::span<const double> x, const DerivativeOptions& options) {
    Derivatives result{0, Eigen::VectorXd::Zero(size)};
    for (std::size_t k = 0; k < size; ++k) {
      const double precision = k == 0 ? 1 : 1 / (1 - 0.81);
      const double change = x[k] / sd(k) - (k == 0 ? 0 : 0.9 * x[k - 1] / sd(k - 1));
      result.value -= precision * change * change / 2;
      result.gradient.data()[k] -= precision * change / sd(k);
      if (k > 0) result.gradient.data()[k - 1] += 0.9 * precision * change / sd(k - 1);
    }
    if (options.order == Order::hessian) result.hessian = -Eigen::MatrixXd::Identity(size, size);
    return result;
  }

  double operator()(std::span<const double> x) const { return derivatives(x, {Order::value}).value; }
};

/// Neal's: v is normal with a standard deviation of 3, and nine others with the variance exp(v).
struct Funnel {
  bool centred;
  static std::vector<Parameter> parameters() { return real_parameters(10); }

  double operator()(std::span<const double> x) const {
    const double squares = detail::dot(x.subspan(1), x.subspan(1));
    return -x[0] * x[0] / 18 - (centred ? 4.5 * x[0] + squares * std::exp(-x[0]) / 2 : squares / 2);
  }

  static Parameters derived(std::span<const double> x) { return {{"log_width", x[0] / 2 + std::log(std::abs(x[1]))}}; }
};

/// A standard normal that all but ends at 1.
struct Walled {
  static std::vector<Parameter> parameters() { return real_parameters(1); }
  double operator()(std::span<const double> x) const {
    return -x[0] * x[0] / 2 - 1e9 * std::pow(std::max(0.0, x[0] - 1), 2);
  }
};

/// Three noisy readings of numbers that a penalty ties to 0, with a scale that it learns.
struct Shrunk {
  static std::vector<Parameter> parameters() { return real_parameters(3); }
  static std::vector<Penalty> penalties() { return {{"spread", {{{0, 1}}, {{1, 1}}, {{2, 1}}}, 0.5, 4}}; }
  static constexpr std::array readings{3.0, -2.0, 1.0};

  double operator()(std::span<const double> x) const {
    const std::vector<double> misses = detail::plus({x.begin(), x.end()}, -1, readings);
    return -detail::dot(misses, misses) / 2;
  }
};

/// The mean of a function of each draw is within four Monte Carlo errors of `expected`.
void check_expectation(const Draws& draws, double expected, const std::function<double(std::size_t)>& function) {
  std::vector<double> values;
  for (std::size_t i = 0; i < draws.size(); ++i) values.push_back(function(i));
  const double effective = diagnose(values, draws.chains).ess_bulk;
  CHECK(effective > 200);
  CHECK_THAT(detail::mean_of(values), within_errors(expected, 4, std::sqrt(detail::variance_of(values) / effective)));
}

}  // namespace

TEST_CASE("the no-U-turn sampler gets a correlated normal in 50 dimensions right, with either metric") {
  std::array<double, 2> leapfrogs{};
  for (const Metric metric : {Metric::dense, Metric::diagonal}) {
    const Draws draws = no_u_turn(LongNormal{}, {.chains = 2, .draws = 1000, .metric = metric});
    const auto unit = [&](std::size_t k, std::size_t i) { return draws.columns[k][i] / LongNormal::sd(k); };
    for (std::size_t k = 0; k + 2 < LongNormal::size; k += 4) {
      check_expectation(draws, 0, [&](std::size_t i) { return unit(k, i); });
      check_expectation(draws, 1, [&](std::size_t i) { return unit(k, i) * unit(k, i); });
      check_expectation(draws, 0.81, [&](std::size_t i) { return unit(k, i) * unit(k + 2, i); });
    }
    check_expectation(draws, -25, [&](std::size_t i) { return draws.transitions[i].log_density; });
    CHECK(draws.warnings.empty());
    leapfrogs[metric == Metric::dense ? 0 : 1] = summarize(draws).mean_leapfrogs;
  }
  CHECK((leapfrogs[0] >= 3 && 2 * leapfrogs[0] < leapfrogs[1]));
}

TEST_CASE("the no-U-turn sampler gets a non-centred funnel right, and says that it cannot do a centred one") {
  const Draws draws = no_u_turn(Funnel{false}, {.chains = 2, .draws = 2000});
  check_expectation(draws, 9, [&](std::size_t i) { return std::pow(draws.columns[0][i], 2); });
  check_expectation(draws, 0.0477904, [&](std::size_t i) { return draws.columns[0][i] < -5 ? 1 : 0; });
  check_expectation(draws, -0.635181, [&](std::size_t i) { return draws["log_width"][i]; });
  CHECK((draws.warnings.empty() && summarize(draws).converged()));
  const Draws centred = no_u_turn(Funnel{true}, {.chains = 2, .draws = 200, .max_tree_depth = 6});
  CHECK((has_warning(centred.warnings, "max-tree-depth") && !summarize(centred).converged()));
}

TEST_CASE("a wall makes trajectories diverge, and energies that creep have a low E-BFMI") {
  const Draws draws = no_u_turn(Walled{}, {.chains = 1, .draws = 200, .target_acceptance = 0.6});
  const std::size_t divergences = summarize(draws).divergences;
  CHECK_THAT(message_of(draws.warnings, "divergences"), has(std::to_string(divergences) + " of 200"));
  CHECK((divergences > 0 && detail::ranges::max(draws["x0"]) < 1.001));
  Random random(1);
  for (const double memory : {0.5, 0.95}) {  // the E-BFMI is about 2 (1 - memory)
    std::vector<Transition> chain(1000);
    for (std::size_t i = 1; i < chain.size(); ++i) chain[i].energy = memory * chain[i - 1].energy + random.normal();
    std::vector<Warning> warnings;
    detail::review_transitions(chain, 1, 10, warnings);
    CHECK(has_warning(warnings, "low-bfmi") == (memory > 0.9));
  }
}

TEST_CASE("the no-U-turn sampler passes simulation-based calibration") {
  constexpr double sets = 150;
  std::array<std::array<double, 10>, 3> counts{};
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    const Parameters tenths = ranks::of_truth(seed % 2 == 0 ? Metric::dense : Metric::diagonal, seed);
    for (std::size_t k = 0; k < 3; ++k) ++counts[k].at(static_cast<std::size_t>(tenths[ranks::priors[k].first]));
  }
  for (const auto& own : counts) {
    double statistic = 0;
    for (const double count : own) statistic += std::pow(count - sets / 10, 2) / (sets / 10);
    CHECK(statistic < 33.7);  // chi-squared on 9 passes it once in 10,000
  }
}

TEST_CASE("the no-U-turn sampler shares its time between two modes as the mass does, and keeps terms in order") {
  const Draws draws = no_u_turn(TwoBumps{}, {.draws = 2000, .start = {{"u", 20}, {"v", 0}}});
  check_expectation(draws, 0.3, [&](std::size_t i) { return draws["u"][i] > 10 ? 1 : 0; });
  check_expectation(draws, 0.7 * 0.158655, [&](std::size_t i) { return draws["v"][i] > 1 ? 1 : 0; });
  CHECK(summarize(draws).converged());
  CHECK_THAT(message_of(draws.warnings, "several-modes"), has("u=20"));
  const Draws terms =
      no_u_turn(Likelihood(in_time("exponentials:2"), temporal_events(50)), {.chains = 1, .draws = 100, .warmup = 100});
  for (std::size_t i = 0; i < terms.size(); ++i) CHECK(terms["time_scale_1"][i] <= terms["time_scale_2"][i]);
}

TEST_CASE("the no-U-turn sampler adapts its step to the goal, and reports its trajectories as Stan does") {
  const Funnel target{false};
  const Draws bold = no_u_turn(target, {.chains = 1, .draws = 300, .target_acceptance = 0.6});
  const Draws shy = no_u_turn(target, {.chains = 1, .draws = 300, .target_acceptance = 0.99, .max_tree_depth = 2});
  CHECK((bold.acceptance[0] > 0.5 && bold.acceptance[0] < 0.85 && shy.acceptance[0] > 0.97));
  CHECK(has_warning(shy.warnings, "max-tree-depth"));
  for (const Transition& each : bold.transitions) {
    CHECK((each.leapfrogs + 1 >= 1U << each.tree_depth && each.leapfrogs < 2U << each.tree_depth));
    CHECK((each.step_size == bold.transitions[0].step_size && each.energy > -each.log_density));
  }
  const Folder folder;
  write_csv(folder / "draws.csv", bold);
  CHECK_THAT(contents_of(folder / "draws.csv"),
             has(",lp__,accept_stat__,stepsize__,treedepth__,n_leapfrog__,divergent__,energy__\n"));
  const Draws read = read_draws(folder / "draws.csv");
  CHECK((read.transitions == bold.transitions && read.columns == bold.columns));
  CHECK_ERROR(InvalidInput, "the target acceptance must be", no_u_turn(target, {.target_acceptance = 1}));
  CHECK_ERROR(InvalidInput, "tree depth must be from 1", no_u_turn(target, {.max_tree_depth = 0}));
}

TEST_CASE("a no-U-turn run resumes to the draws of an unbroken one, from warm-up too and from format 3") {
  const Folder folder;
  const SampleOptions plain{.chains = 2, .draws = 40, .warmup = 100};
  const Draws whole = no_u_turn(TwoBumps{}, plain);
  SampleOptions options = plain;
  for (const std::size_t stop : {55U, 150U, 230U, 1000U}) {
    options.checkpoint = checkpoint_file(folder / "run");
    options.progress = [stop](const Progress& progress) { return progress.done < stop; };
    const Draws part = no_u_turn(TwoBumps{}, options);
    CHECK(part.cancelled == (stop < 1000));
    if (stop == 1000) CHECK((part.columns == whole.columns && part.transitions == whole.transitions));
  }
  options.metric = Metric::diagonal;
  CHECK_ERROR(InvalidInput, "proposal or tuning", no_u_turn(TwoBumps{}, options));
  // It holds the first 20 draws of these chains.
  options = plain;
  options.checkpoint = checkpoint_file(folder.write("old", contents_of(fixture("checkpoint-3.bin"))));
  const Draws old = no_u_turn(TwoBumps{}, options);
  CHECK((old.transitions.size() == 80 && old["u"][19] == 19.83097695291789));
}

TEST_CASE("a penalty's scale is that of the marginal posterior in a fit, and is integrated out of the draws") {
  // Given the variance v, each reading is normal with the variance 1 + v, and the mean of its number is v / (1 + v)
  // of it.
  double total = 0;
  double mean = 0;
  std::pair<double, double> best{-infinite, 0};
  for (int step = -6000; step < 12000; ++step) {
    const double v = std::exp(step / 1000.0);
    const double density = std::pow(1 + v, -1.5) * std::exp(-7 / (1 + v)) * std::pow(v, -2) * std::exp(-0.5 / v);
    total += density;
    mean += density * 3 * v / (1 + v);
    best = std::max(best, {density, v});
  }
  const Fit found = maximum_likelihood(Shrunk{});
  CHECK_THAT(found.penalty_scales["spread"], WithinRel(std::sqrt(best.second), 0.03));
  CHECK_THAT(found.effective_parameters.value(), WithinRel(found["x0"].value, 1e-3));
  const Draws draws = no_u_turn(Shrunk{}, {.draws = 2000});
  check_expectation(draws, mean / total, [&](std::size_t i) { return draws["x0"][i]; });
}
