// Estimates of models with types: several terms, settings, lists of pairs, ties, active sets and flexible kernels.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "support/files.hpp"
#include "support/misleading.hpp"
#include "support/regions.hpp"
#include "support/types.hpp"

namespace {

/// Each named value that is not 0 against its estimate.
void check_recovered(const MultivariateModel& model, const MultivariateParameters& truth, const MultivariateFit& fit) {
  INFO(fit);
  CHECK(fit.status == FitStatus::converged);
  for (const auto& [name, value] : truth.kernel)
    CHECK_THAT(fit.parameters.kernel[name], within_errors(value, 4, fit.standard_errors.kernel[name]));
  for (Eigen::Index e = 0; e < truth.shapes.size(); ++e)
    CHECK_THAT(fit.parameters.shapes.data()[e],
               within_errors(truth.shapes.data()[e], 4, fit.standard_errors.shapes.data()[e]));
  for (std::size_t s = 0; s < model.terms(); ++s) {
    const Eigen::MatrixXd weights = weights_of(truth, s);
    for (Eigen::Index e = 0; e < weights.size(); ++e) {
      if (weights.data()[e] > 0)
        CHECK_THAT(weights_of(fit.parameters, s).data()[e],
                   within_errors(weights.data()[e], 4, weights_of(fit.standard_errors, s).data()[e]));
    }
  }
}

/// Each person follows three others.
std::vector<TypePair> followers(std::size_t people) {
  Random random(4);
  std::vector<TypePair> pairs;
  for (std::size_t e = 0; e < 3 * people; ++e)
    pairs.push_back({detail::concat({random.index(people)}), detail::concat({e / 3}), e % 3 == 0 ? "close" : "far"});
  std::erase_if(pairs, [&, all = pairs](const TypePair& pair) {
    return detail::ranges::count_if(all, [&](const TypePair& other) {
             return other.source == pair.source && other.target == pair.target;
           }) > 1;
  });
  return pairs;
}

}  // namespace

TEST_CASE("two scales are recovered with a matrix for each, the fastest first, by Newton's method and by EM") {
  const MultivariateModel model{Exponentials{2}};
  const MultivariateParameters truth = two_scale_types();
  const MultivariateLikelihood likelihood(model, simulate(model, truth, {.end = 3000}).events, {.types = truth.types});
  const MultivariateFit fit = maximum_likelihood(likelihood);
  check_recovered(model, truth, fit);
  CHECK(fit.warnings.empty());
  CHECK_THAT(fit.parameters.weights(0, 1), within_errors(0.5, 4, fit.standard_errors.weights(0, 1)));
  MultivariateParameters swapped = fit.parameters;
  swapped.kernel = {{"time_scale_1", 1.5}, {"time_scale_2", 0.02}};
  for (TermWeight& entry : swapped.by_term) entry.term = 1 - entry.term;
  const MultivariateFit em = expectation_maximization(likelihood, {.start = swapped});
  CHECK_THAT(em.log_likelihood, WithinAbs(fit.log_likelihood, 1e-3));
  CHECK_THAT(em.parameters.kernel["time_scale_1"], WithinRel(fit.parameters.kernel["time_scale_1"], 1e-2));
  // The errors are those of the whole Hessian.
  Parameters zeros;
  for (const auto& [name, value] : to_named(model, fit.parameters)) {
    if (value == 0) zeros.set(name, 0);
  }
  const Fit generic = maximum_likelihood<MultivariateLikelihood>(
      likelihood, {.fixed = zeros, .start = to_named(model, fit.parameters), .intervals = Intervals::wald});
  CHECK_THAT(generic["weight_0_1_2"].standard_error, WithinRel(weights_of(fit.standard_errors, 1)(0, 1), 1e-3));
  CHECK_THAT(generic["time_scale_2"].standard_error, WithinRel(fit.standard_errors.kernel["time_scale_2"], 1e-3));
}

TEST_CASE("each type's cycle, and the marks' effect, are recovered, and a rare type keeps a flat background") {
  const MultivariateModel model{
      Model{ConstantBackground{} * Cycle{50, 1}, Exponential{}, NoSpace{}, Marks{true, false, 0}}};
  MultivariateParameters truth = three_types();
  truth.weights *= 0.7;
  truth.kernel.set("mark_productivity", 0.6);
  truth.shapes = Eigen::MatrixXd{{0.8, 0}, {0, -1}, {0.3, 0.3}};
  const Events events =
      simulate(model, truth, {.end = 3000, .marks = [](Random& random) { return random.uniform(); }}).events;
  const MultivariateFit fit = maximum_likelihood(MultivariateLikelihood(model, events, {.types = truth.types}));
  check_recovered(model, truth, fit);
  CHECK_THAT(fit.spectral_radius, WithinAbs(spectral_radius(truth.weights) * std::expm1(0.6) / 0.6, 0.05));
  CHECK(residuals(model, truth, events).p_value > 1e-3);
  Labels types = events.types();
  types.names.emplace_back("rare");
  types.codes[100] = types.codes[101] = 3;
  const MultivariateFit rare = maximum_likelihood(MultivariateLikelihood(
      model,
      events.until(500).with_types(
          {types.names,
           {types.codes.begin(), types.codes.begin() + static_cast<std::ptrdiff_t>(events.until(500).size())}})));
  CHECK(rare.converged());
  CHECK(rare.parameters.shapes.row(3).isZero());
  CHECK_THAT(message_of(rare.warnings, "few-events"), has("'rare'"));
  CHECK_ERROR(InvalidInput, "EM takes no cycle", expectation_maximization(MultivariateLikelihood(model, events)));
}

TEST_CASE("simulated marks are those of the event's own type") {
  const MultivariateModel model{Model{ConstantBackground{}, Exponential{}, NoSpace{}, Marks{true}}};
  const Events plain = simulate(exponential_types(), three_types(), {.end = 50}).events;
  const Parameters values = to_named(exponential_types(), three_types()).with({{"mark_productivity", 0.01}});
  const Fitted fitted(model, values, plain.with_marks(plain.types().codes));
  for (const double start : {0.0, 60.0}) {
    for (const Simulation& path :
         {simulate(fitted, {.start = start, .end = 200}), simulate_by_thinning(fitted, {.start = start, .end = 200})}) {
      REQUIRE(path.events.size() > 100);
      CHECK(detail::ranges::equal(path.events.marks(), path.events.types().codes));
    }
  }
}

TEST_CASE("types that live in other towns get their own maps, and their places are simulated and checked") {
  Random random(1);
  std::vector<std::array<double, 4>> born;  // time, x, y and type
  for (int n = 0; n < 1400; ++n) {
    const double type = n % 2;
    born.push_back({random.uniform(0, 500), 3 + 4 * type + random.normal(), 5 + random.normal(), type});
  }
  for (std::size_t j = 0; j < born.size(); ++j) {
    const auto [t, x, y, type] = born[j];
    for (auto count = random.poisson(type == 0 ? 0.5 : 0); count > 0; --count)
      born.push_back({t + random.exponential(), x + 0.1 * random.normal(), y + 0.1 * random.normal(), 1});
  }
  std::array<std::vector<double>, 4> columns;
  for (std::size_t e = 0; e < 4 * born.size(); ++e) columns[e % 4].push_back(born[e / 4][e % 4]);
  const Events events = Events(columns[0], columns[1], columns[2]).with_types(Labels::of(columns[3]));
  const Fitted fitted =
      fit(MultivariateModel{Model{MapBackground{}, Exponential{}, Gaussian{}}}, events, {.window = {0, 500}});
  const MultivariateFit& found = *fitted.result<MultivariateFit>();
  INFO(found);
  CHECK_THAT(found.parameters.weights(0, 1), within_errors(0.5, 4, found.standard_errors.weights(0, 1)));
  CHECK(found.parameters.weights.sum() - found.parameters.weights(0, 1) < 0.05);
  const Simulation path = simulate(fitted, {.start = 0, .end = 500});
  std::array<Average, 2> east;
  for (std::size_t i = 0; i < path.events.size(); ++i) {
    if (path.generation[i] == 0) east[path.events.types().codes[i]].add(path.events.x()[i]);
  }
  CHECK_THAT(east[0].mean(), WithinAbs(3, 0.3));
  CHECK_THAT(east[1].mean(), WithinAbs(7, 0.3));
  const SpatialResiduals cells = spatial_residuals(fitted, Grid(ten_by_ten, 2, 1));
  for (std::size_t c = 0; c < 2; ++c)
    CHECK_THAT(cells.expected[c], WithinRel(static_cast<double>(cells.observed[c]), 0.08));
}

TEST_CASE("contagion over a known network is recovered from tied values, with people who have no events") {
  const std::vector<TypePair> pairs = followers(2500);
  const MultivariateModel model(Exponential{}, {pairs, false, true});
  const Parameters truth{
      {"background_rate", 0.004}, {"shared_weight_close", 0.3}, {"shared_weight_far", 0.1}, {"time_scale", 2}};
  const Events path = simulate(Fitted(model, truth), {.end = 200}).events;
  std::vector<std::string> names;
  for (const std::uint32_t code : path.types().codes) names.push_back(path.types().names[code]);
  const Events events = path.with_types(Labels::of(names));
  REQUIRE(events.types().names.size() < 2000);
  const MultivariateLikelihood likelihood(model, events, {.window = {0, 200}});
  const MultivariateFit found = maximum_likelihood(likelihood);
  INFO(found);
  CHECK((found.status == FitStatus::converged && found.warnings.empty()));
  for (const auto& [name, value] : found.shared)
    CHECK_THAT(value, within_errors(truth[name], 4, found.shared_errors[name]));
  CHECK((found.shared.size() == 3 && found.parameters.weights.size() == 0 && found.edges.size() == pairs.size()));
  const Fit generic = maximum_likelihood<MultivariateLikelihood>(likelihood, {.intervals = Intervals::wald});
  CHECK_THAT(generic.log_likelihood, WithinAbs(found.log_likelihood, 1e-4));
  CHECK_THAT(generic["shared_weight_far"].standard_error, WithinRel(found.shared_errors["shared_weight_far"], 1e-2));
  CHECK(maximum_likelihood(likelihood, {.fixed = {{"shared_weight_far", 0.2}}}).shared["shared_weight_far"] == 0.2);
  CHECK(maximum_likelihood(likelihood, {.l1 = 1e3}).edges.empty());
}

TEST_CASE("the active set reaches the penalised maximum over all pairs, and refits the edges that survive") {
  const MultivariateParameters truth = sparse_network(30);
  // A refit drops what is under three standard errors, and this long a path puts every edge above six.
  const MultivariateLikelihood likelihood(
      exponential_types(), simulate(exponential_types(), truth, {.end = 4000}).events, {.types = truth.types});
  const MultivariateFit refit = maximum_likelihood(likelihood, {.choose_l1 = true});
  const MultivariateFit chosen = maximum_likelihood(likelihood, {.fixed = truth.kernel, .l1 = 20});
  INFO(refit << chosen);
  CHECK((refit.refitted && refit.status == FitStatus::converged && refit.warnings.empty()));
  CHECK(((truth.weights.array() == 0) || (refit.parameters.weights.array() > 0.1)).all());
  CHECK(refit.edges.size() < 100);
  CHECK_THAT(refit.spectral_radius, WithinAbs(spectral_radius(truth.weights), 0.04));
  CHECK((chosen.status == FitStatus::converged && !chosen.refitted));
  // No weight could gain from a move: the conditions of Karush, Kuhn and Tucker.
  const Parameters named = to_named(exponential_types(), chosen.parameters);
  const Derivatives slopes = likelihood.derivatives(numbers_of(named), {Order::gradient});
  Worst excess;
  for (std::size_t a = 0; a < named.size(); ++a) {
    const auto& [name, value] = named.begin()[static_cast<std::ptrdiff_t>(a)];
    if (truth.kernel.contains(name)) continue;
    const double slope = slopes.gradient.data()[a] - (name.starts_with("weight") ? chosen.l1 : 0);
    excess.add(value > 0 ? std::abs(slope) * std::min(1.0, std::sqrt(value)) : std::max(slope, 0.0));
  }
  CHECK(excess.value() < 0.05);
  CHECK(((truth.weights.array() == 0) || (chosen.parameters.weights.array() > 0.05)).all());
  CHECK(chosen.edges.size() == static_cast<std::size_t>((chosen.parameters.weights.array() > 0).count()));
  Average shrunk;
  Average refitted;
  for (const EdgeEstimate& edge : chosen.edges) {
    if (truth.weights.data()[edge.target * 30 + edge.source] > 0) shrunk.add(edge.weight), refitted.add(edge.refitted);
  }
  CHECK(refitted.distance(0.2) < 4);
  CHECK(shrunk.distance(0.2) > 4);
  // A heavy penalty biases the kernel. Where that shows in its predictions, it stays at the start's.
  const MultivariateFit heavy = maximum_likelihood(likelihood, {.start = truth, .l1 = 270});
  CHECK((has_warning(heavy.warnings, "shrunk-kernel") && heavy.parameters.kernel["time_scale"] < 0.4));
  CHECK(!has_warning(maximum_likelihood(likelihood, {.start = truth, .l1 = 20}).warnings, "shrunk-kernel"));
  const MultivariateLikelihood brief(exponential_types(), simulate(exponential_types(), truth, {.end = 1500}).events,
                                     {.types = truth.types});
  const MultivariateFit held = maximum_likelihood(brief, {.start = truth, .l1 = 100});
  CHECK((has_warning(held.warnings, "held-kernel") && held.parameters.kernel == truth.kernel));
  std::size_t calls = 0;
  const auto once = [&](const Progress& /*progress*/) { return ++calls != 150; };
  CHECK(maximum_likelihood(likelihood, {.progress = once, .choose_l1 = true}).status == FitStatus::cancelled);
}

TEST_CASE("EM and Newton's method agree on the pairs that survive, and on their refit") {
  const MultivariateLikelihood likelihood(exponential_types(),
                                          simulate(exponential_types(), three_types(), {.end = 1500}).events);
  const MultivariateFit newton = maximum_likelihood(likelihood, {.l1 = 150});
  CHECK((newton.edges.size() == 5 && expectation_maximization(likelihood, {.l1 = 150}).edges.size() == 5));
  const MultivariateFit refit = expectation_maximization(likelihood, {.l1 = 150, .refit = true});
  REQUIRE((refit.refitted && refit.edges.size() == 5));
  for (const EdgeEstimate& edge : newton.edges)
    CHECK_THAT(refit.parameters.weights.data()[3 * edge.target + edge.source], WithinRel(edge.refitted, 1e-3));
}

TEST_CASE("many independent streams get no network from the active set") {
  const MultivariateFit found = maximum_likelihood(
      MultivariateLikelihood(exponential_types(), with_random_types(poisson_events(4000, 1), 60)), {.choose_l1 = true});
  INFO(found);
  CHECK(found.converged());
  CHECK(found.spectral_radius < 0.1);
}

TEST_CASE("a model of very many types is named and saved by its edges alone") {
  const MultivariateParameters truth = sparse_network(320);
  const Parameters named = to_named(exponential_types(), truth);
  CHECK(named.size() == 321 + static_cast<std::size_t>((truth.weights.array() > 0).count()));
  const Folder folder;
  save(folder / "model.txt", Fitted(exponential_types(), named, {}, {.types = truth.types}));
  CHECK(contents_of(folder / "model.txt").starts_with("hawkes-model 6\n"));
  CHECK((multivariate_parameters(load_fitted(folder / "model.txt")).weights == truth.weights));
  CHECK_ERROR(InvalidInput, "'weight_320_0'",
              from_named(exponential_types(), truth.types, named.with({{"weight_320_0", 1}})));
}

TEST_CASE("flexible kernels give one pair a delay and another a decay") {
  Random random(2);
  std::vector<double> times;
  std::vector<int> types;
  for (int n = 0; n < 3000; ++n) {
    const double t = times.emplace_back(random.uniform(0, 12000));
    types.push_back(0);
    for (const int type : {1, 2}) {
      for (auto count = random.poisson(0.6); count > 0; --count)
        times.push_back(t + (type == 1 ? 0.2 * random.exponential() : random.gamma(25) / 8)), types.push_back(type);
    }
    if (n % 3 == 0) times.push_back(random.uniform(0, 12000)), types.push_back(1 + n % 2);
  }
  const Fitted fitted =
      fit(MultivariateModel{Flexible{}}, Events(times).with_types(Labels::of(types)), {.window = {0, 12000}});
  const MultivariateFit& found = *fitted.result<MultivariateFit>();
  INFO(found);
  REQUIRE((found.converged() && found.roughness.has_value()));
  for (const EdgeEstimate& edge : std::span(found.edges).first(2))
    CHECK_THAT(edge.weight, within_errors(0.6, 4, edge.standard_error));
  CHECK(found.parameters.weights.sum() < 1.35);
  CHECK(found.edges.back().weight > 1e-6);
  for (const PairCurve& curve : pair_curves(fitted, 2)) {
    double error = 0;
    for (std::size_t n = 1; n < curve.lag.size(); ++n) {
      const double u = curve.lag[n];
      const double truth =
          curve.target == "1" ? 5 * std::exp(-5 * u) : 8 * std::exp(24 * std::log(8 * u) - 8 * u - std::lgamma(25));
      error += std::abs(curve.rate[n] / 0.6 - truth) * (u - curve.lag[n - 1]);
    }
    CHECK(curve.source == "0");
    CHECK(error < 0.2);
  }
  CHECK_ERROR(InvalidInput, "not sampled",
              no_u_turn(MultivariateLikelihood(multivariate_model(fitted), fitted.events())));
}

TEST_CASE("the no-U-turn sampler covers two scales with types, and keeps them in order") {
  const MultivariateModel model(Exponentials{2},
                                {std::vector<TypePair>{{"a", "a"}, {"a", "b"}, {"b", "=c"}, {"=c", "a"}}});
  const MultivariateParameters truth = two_scale_types();
  const MultivariateLikelihood likelihood(model, simulate(model, truth, {.end = 500}).events, Serial{},
                                          {.types = truth.types});
  const Draws draws = no_u_turn(likelihood, {.chains = 2, .draws = 200, .warmup = 100});
  const Summary summary = summarize(draws);
  for (const auto& [name, value] : to_named(model, truth)) {
    if (value > 0) CHECK_THAT(summary[name].mean, within_errors(value, 4, summary[name].sd));
    CHECK(summary[name].rhat < 1.05);
  }
  CHECK(summary["spectral_radius"].upper < 1);
  CHECK(forecast(Fitted(likelihood, draws), {.horizon = 20, .paths = 50}).types.size() == 3);
}

TEST_CASE("residuals single out the type that is wrong") {
  const Events events = simulate(exponential_types(), three_types(), {.end = 2000}).events;
  MultivariateParameters wrong = three_types();
  wrong.background[1] *= 3;
  const Residuals found = residuals(exponential_types(), wrong, events);
  REQUIRE(found.types == wrong.types);
  CHECK((found.by_type[0].p_value > 1e-3 && found.by_type[2].p_value > 1e-3 && found.by_type[1].p_value < 1e-9));
  CHECK(residuals(exponential_types(), three_types(), events).warnings.empty());
  // One that stops has no gap to show it.
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < events.size(); ++i) {
    if (events.types().codes[i] != 2 || events.time()[i] < 700) kept.push_back(i);
  }
  CHECK_THAT(message_of(residuals(exponential_types(), three_types(), events.select(kept)).warnings, "wrong-count"),
             has("'=c'"));
}

TEST_CASE("a type with hardly any events is named in a warning, and in the error of a score") {
  const Events events = simulate(exponential_types(), three_types(), {.end = 300}).events;
  Labels types = events.types();
  types.names.emplace_back("new");
  // It begins the closest run of five events in the later half.
  const auto t = events.time();
  std::size_t first = t.size() / 2;
  for (std::size_t i = first; i + 4 < t.size(); ++i) first = t[i + 4] - t[i] < t[first + 4] - t[first] ? i : first;
  types.codes[first] = 3;
  CHECK_THAT(message_of(fit(exponential_types(), events.with_types(types)).warnings(), "few-events"),
             has("from 'new'"));
  const Fitted early = fit(exponential_types(), events.with_types(types), {.window = {0, 100}});
  CHECK_ERROR(NumericalError, "'new' has an event", score(early, events.with_types(types)));
  const MultivariateLikelihood chain(MultivariateModel(Exponential{}, {std::vector<TypePair>{{"a", "b"}}}), events);
  CHECK(chain.derived(numbers_of(chain.starting_point())).empty());
}
