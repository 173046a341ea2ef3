// Parts of a model in combination: `decaying` with other parts, a map with zones, and types with covariates of
// productivity or tied shapes.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <string>
#include <vector>

#include <hawkes/backgrounds/detail/place_map.hpp>
#include <hawkes/engine/detail/engine.hpp>

#include "support/districts.hpp"
#include "support/files.hpp"
#include "support/regions.hpp"
#include "support/types.hpp"

namespace {

/// Saves and loads a fit to events that run to `end`, and takes both copies through every later step.
void check_later_steps(const Fitted& fitted, const Events& events, double end) {
  const Folder folder;
  save(folder / "model.txt", fitted);
  const Fitted loaded = load_fitted(folder / "model.txt").on(events, {fitted.start(), fitted.end()});
  CHECK(loaded.description().name == fitted.description().name);
  CHECK(loaded.parameters() == fitted.parameters());
  CHECK_THAT(score(loaded, events, {.window = {0, end}}).log_likelihood,
             WithinRel(score(fitted, events, {.window = {0, end}}).log_likelihood, 1e-10));
  const double horizon = fitted.end() / 20;
  const Forecast ahead = forecast(loaded, {.horizon = horizon, .paths = 100});
  Average counts;
  for (std::uint64_t seed = 1; seed <= 30; ++seed)
    counts.add(static_cast<double>(simulate(fitted, {.end = fitted.end() + horizon, .seed = seed}).events.size()));
  CHECK_THAT(ahead.total.mean(), within_errors(counts.mean(), 4, std::hypot(counts.error(), ahead.total.sd() / 10)));
  const Report report = make_report(loaded, {.forecast = {.horizon = horizon, .paths = 10}});
  CHECK(!has_warning(report.warnings, "report-part-missing"));
  write_report(folder / "report.html", report);
  CHECK_THAT(contents_of(folder / "report.html"), has("Forecast") && has("Kolmogorov"));
}

/// The typed log-likelihood from 10 to 90 by a double loop, for one exponential or power law, the covariates of
/// `patient_terms`, a mark from 2, a Gaussian on an area of 100, and a cycle of 20. The model need not have them all.
double plain_typed_likelihood(const MultivariateParameters& p, const Events& events) {
  const auto value = [&](const std::string& name) { return p.kernel.contains(name) ? p.kernel[name] : 0; };
  const double scale = value("time_scale");
  const double shape = value("time_shape");
  const double variance = std::pow(value("space_scale"), 2);
  const auto tail = [&](double lag) { return shape > 0 ? std::pow(1 + lag / scale, -shape) : std::exp(-lag / scale); };
  const auto background = [&](std::uint32_t k, double t) {
    const double angle = 2 * std::numbers::pi * t / 20;
    return p.background[k] *
           (p.shapes.size() > 0 ? std::exp(p.shapes(k, 0) * std::sin(angle) + p.shapes(k, 1) * std::cos(angle)) : 1);
  };
  const auto t = events.time();
  const auto& type = events.types().codes;
  const Labels& ages = events.covariate("age").labels;
  std::vector<double> fertility;
  for (std::size_t j = 0; j < t.size(); ++j)
    fertility.push_back(std::exp(value("mark_productivity") * (events.marks()[j] - 2) +
                                 value("productivity_dose") * events.covariate("dose").values[j] +
                                 value("productivity_age_" + ages.names[ages.codes[j]])));
  double total = 0;
  // The rectangle rule is exact over whole turns, and there are two sequences.
  for (std::uint32_t n = 0; n < 3 * 800; ++n) total -= 2 * 0.1 * background(n / 800, 10 + 0.1 * (n % 800));
  for (std::size_t i = 0; i < t.size(); ++i) {
    if (t[i] > 90) continue;
    total -= p.weights.row(type[i]).sum() * fertility[i] * (tail(std::max(0.0, 10 - t[i])) - tail(90 - t[i]));
    double rate = background(type[i], t[i]) / (variance > 0 ? 100 : 1);
    for (std::size_t j = 0; j < t.size(); ++j) {
      if (!(t[j] < t[i]) || events.sequences().codes[j] != events.sequences().codes[i]) continue;
      const double squared = std::pow(events.x()[i] - events.x()[j], 2) + std::pow(events.y()[i] - events.y()[j], 2);
      rate += p.weights(type[j], type[i]) * fertility[j] * tail(t[i] - t[j]) *
              (shape > 0 ? shape / (scale + t[i] - t[j]) : 1 / scale) *
              (variance > 0 ? std::exp(-squared / (2 * variance)) / (2 * std::numbers::pi * variance) : 1);
    }
    if (t[i] >= 10) total += std::log(rate);
  }
  return total;
}

const TypeStructure only_shapes_tied{.tie_shapes = true};

}  // namespace

TEST_CASE("a decaying background sets the level of a map or of zones") {
  const Events events = coast().select(untidy_events(150));
  for (const ModelChoice& steady :
       std::vector<ModelChoice>{{.background = "map", .spatial = "gaussian", .boundary = coast()},
                                {.spatial = "gaussian", .zones = strips(), .boundary = coast()},
                                {.background = "map", .spatial = "gaussian", .zones = strips(), .boundary = coast()}}) {
    ModelChoice choice = steady;
    choice.background = steady.background == "map" ? "decaying*map" : "decaying";
    const AnyModel model = make_model(choice);
    INFO(model.name());
    const Parameters shared =
        setting_values(make_model(steady).parameters()).with({{"branching_ratio", 0}, {"time_scale", 9}});
    const double level = shared["background_rate"];
    const Parameters values = shared.with({{"initial_rate", 3 * level}});
    CHECK(model.parameters().size() == values.size());
    // With no trigger every event is background, so both models learn one map, and differ only by a factor in time.
    const Likelihood likelihood(model, events, {.window = {0, 100}, .map_fixed = values});
    const Likelihood constant(make_model(steady), events, {.window = {0, 100}, .map_fixed = shared});
    const auto factor = [](double t) { return 1 + 2 * std::exp(-t / 9); };
    double mass = -constant(shared);
    for (const double rate : constant.rates(shared).intensity) mass += std::log(rate);
    double expected = constant(shared) + mass;
    for (const double t : events.time()) expected += std::log(factor(t));
    for (int n = 0; n < 20000; ++n) expected -= mass * factor((n + 0.5) / 200) / 20000;
    CHECK_THAT(likelihood(values), WithinAbs(expected, 1e-5));
    check_derivatives(likelihood,
                      detail::ordered_values(likelihood.parameters(), values.with({{"branching_ratio", 0.3}})));
  }
  const Model typed_out{Zones(strips()) * DecayingBackground{} * MapBackground{}, Exponential{}, Gaussian{}};
  CHECK(detail::names_of(typed_out.parameters()) == std::vector<std::string>{"background_rate", "initial_rate",
                                                                             "background_wealth", "branching_ratio",
                                                                             "time_scale", "space_scale"});
}

TEST_CASE("a decaying background is recovered beside a map, zones or a flexible kernel") {
  const Parameters truth = {{"background_rate", 1},     {"initial_rate", 12},  {"background_time_scale", 15},
                            {"branching_ratio_1", 0.4}, {"time_scale_1", 0.1}, {"space_scale_1", 0.1},
                            {"branching_ratio_2", 0},   {"time_scale_2", 1},   {"space_scale_2", 1}};
  const Fitted source(make_model({"decaying", "exponentials:2", "gaussian"}), truth);
  const Events events = simulate(source, {.end = 240, .region = ten_by_ten, .seed = GENERATE(1U, 2U)}).events;
  const Fitted flexible = fit(make_model({"decaying", "flexible"}), events, {.window = {0, 200}});
  INFO(flexible);
  CHECK(flexible.converged());
  for (const std::string name : {"background_rate", "initial_rate", "background_time_scale"})
    CHECK_THAT(flexible[name].value, within_errors(truth[name], 4, flexible[name].standard_error));
  check_later_steps(flexible, events, 240);

  // One term lends its time scale to the background, so here the kernel is as slow as the decay.
  const Parameters slow = {
      {"background_rate", 1}, {"initial_rate", 12}, {"branching_ratio", 0.3}, {"time_scale", 8}, {"space_scale", 0.05}};
  const Events placed = simulate(Fitted(make_model({"decaying", "exponential", "gaussian"}), slow),
                                 {.end = 240, .region = ten_by_ten, .seed = events.size()})
                            .events;
  const Boundary square(ten_by_ten);
  for (const ModelChoice& choice : std::vector<ModelChoice>{
           {.background = "map*decaying", .spatial = "gaussian", .boundary = square},
           {.background = "decaying", .spatial = "gaussian", .zones = Zones{{{"all", square}}}, .boundary = square}}) {
    const Fitted found = fit(make_model(choice), placed, {.window = {0, 200}});
    INFO(found);
    for (const auto& [name, value] : slow)
      CHECK_THAT(found[name].value, within_errors(value, 4, found[name].standard_error));
    check_later_steps(found, placed, 240);
  }
}

TEST_CASE("a smoother beside a flexible kernel is saved and forecast") {
  const Events events = spatial_events(150);
  const Fitted found =
      fit(make_model({"smooth-space-time", "flexible", "gaussian"}), events,
          {.window = {0, 120}, .fixed = {{"background_time_scale", 30}, {"background_space_scale", 3}}});
  check_later_steps(found, events, 150);
  // Assessing the values must not try to free the scales, which cannot be estimated.
  const Fitted assessed = assess(found);
  CHECK_THAT(assessed.result<Fit>()->log_likelihood, WithinRel(found.result<Fit>()->log_likelihood, 1e-8));
  // The two scales count too, since the values do not say that they were fixed.
  CHECK_THAT(assessed.result<Fit>()->aic, WithinAbs(found.result<Fit>()->aic + 2 * 2, 2));
}

TEST_CASE("a map beside zones agrees with a plain sum, and its derivatives with differences") {
  const Events events = coast().select(untidy_events(120));
  ModelChoice choice{.background = "map", .spatial = "gaussian", .zones = strips(), .boundary = coast()};
  const Parameters values = spatial_truth().with({{"background_wealth", 0.7}});
  const Likelihood likelihood(make_model(choice), events, {.window = {0, 100}, .map_fixed = values});
  CHECK(likelihood.model_name() == "map*zones/exponential/gaussian");
  const detail::MapSources& map = detail::setting_of(likelihood.description())->map->sources;
  // The coefficient differs from the one that the map was learnt with.
  const Parameters alone = values.with({{"background_wealth", -0.4}, {"branching_ratio", 0}});
  double expected = -100;
  for (std::size_t i = 0; i < events.size(); ++i)
    expected += std::log(plain_zoned_density(map, -0.4, events.x()[i], events.y()[i]));
  CHECK_THAT(likelihood(alone), WithinAbs(expected, 1e-5));
  CHECK_THAT(score(Fitted(likelihood, values), events, {{}, {0, 100}, true}).log_likelihood,
             WithinRel(likelihood(values), 1e-8));

  choice.zones->covariates.push_back({"coastal", {}, Labels::of(std::vector<std::string>{"no", "no", "yes"})});
  choice.cycles = {{7, 1}};
  const AnyModel model = make_model(choice);
  const Parameters more = setting_values(model.parameters());
  const LikelihoodOptions options{.window = {20, 90}, .map_fixed = more};
  const Likelihood serial(model, events, Serial{}, options);
  check_derivatives(serial, numbers_of(more));
  CHECK(Likelihood(model, events, two_threads(), options).derivatives(more).hessian ==
        serial.derivatives(more).hessian);
  CHECK_ERROR(InvalidInput, "does not go with zones",
              make_model({.background = "smooth-space-time", .spatial = "gaussian", .zones = strips()}));
}

TEST_CASE("a map beside slanted zones integrates to 1, and places are drawn from it") {
  // The boundary cuts both triangles, and some events lie in neither.
  const Zones zones{{{"lower", Boundary({Polygon{{{-1, -1.3}, {11.7, -0.4}, {9.1, 9.3}}}})},
                     {"upper", Boundary({Polygon{{{-1, -1.3}, {9.1, 9.3}, {0.6, 11}}}})}},
                    {{"wealth", {1, -1}}}};
  ModelChoice choice{.background = "map", .spatial = "gaussian", .zones = zones};
  if (GENERATE(true, false)) choice.boundary = coast();
  const Parameters values = spatial_truth().with({{"background_wealth", 0.6}, {"branching_ratio", 0}});
  const Likelihood likelihood(make_model(choice), district_events(100, 1), {.map_fixed = values});
  CHECK(std::isfinite(likelihood(values)));
  const detail::Engine& engine = engine_of(likelihood);
  const detail::Law law = detail::clusters_of(engine.recipe(), detail::ordered_values(likelihood.parameters(), values))
                              .streams[0]
                              .law(detail::Outlook::over(engine.catalogue(), engine.catalogue().segments[0]));
  const Grid cells({-2, 12, -2, 12}, 4, 4);
  std::vector<double> masses(16);
  double total = 0;
  for (int n = 0; n < 140 * 140; ++n) {
    const double x = -1.95 + 0.1 * (n % 140);
    const double y = -1.95 + 0.1 * std::floor(n / 140.0);
    const double mass = !choice.boundary || on_land(x, y) ? 0.01 * law.density(0, {x, y}, false) : 0;
    masses[cells.cell_of(x, y)] += mass;
    total += mass;
  }
  CHECK_THAT(total, WithinAbs(1, 3e-3));
  constexpr int draws = 20000;
  std::vector<double> counts(16);
  Random random(1);
  for (int n = 0; n < draws; ++n) {
    const detail::Place place = law.draw_place(0, random);
    ++counts.at(cells.cell_of(place.x, place.y));
  }
  for (std::size_t c = 0; c < 16; ++c)
    CHECK_THAT(counts[c], within_errors(draws * masses[c], 4, std::sqrt(1 + draws * masses[c])));
}

TEST_CASE("beside a map, a district's covariate is recovered where zones alone confound it with a town") {
  Average errors;
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    const Events events = district_events(480, seed);
    const Fitted found = fit(make_model(district_choice("map")), events, {.window = {0, 400}});
    INFO(found);
    const Estimate& wealth = found["background_wealth"];
    CHECK(wealth.standard_error < 0.15);
    errors.add((wealth.value - 0.5) / wealth.standard_error);
    CHECK_THAT(found["branching_ratio"].value, within_errors(0.3, 4, found["branching_ratio"].standard_error));
    if (seed > 1) continue;
    check_later_steps(found, events, 480);
    const Fitted confounded = fit(make_model(district_choice("constant")), events, {.window = {0, 400}});
    CHECK(confounded["background_wealth"].value > 0.5 + 4 * confounded["background_wealth"].standard_error);
  }
  CHECK_THAT(errors.mean(), within_errors(0, 4, 0.5));
}

TEST_CASE("EM and the sampler agree with Newton's method on a map beside zones") {
  const Likelihood likelihood(make_model(district_choice("map")), district_events(120, 1), {.window = {0, 120}});
  const Fit newton = maximum_likelihood(likelihood);
  const Estimate& wealth = newton["background_wealth"];
  CHECK_THAT(expectation_maximization(likelihood)["background_wealth"].value, WithinAbs(wealth.value, 1e-3));
  const Draws draws = adaptive_metropolis(likelihood, {.chains = 1, .draws = 200, .warmup = 200});
  Average posterior;
  for (std::size_t n = 0; n < 200; ++n) posterior.add(draws.at(n)["background_wealth"]);
  CHECK_THAT(posterior.mean(), within_errors(wealth.value, 1, wealth.standard_error));
}

TEST_CASE("types with covariates of productivity or tied shapes agree with a double loop and with differences") {
  const Events events = with_patients(untidy_typed_places(200));
  const std::vector<Cycle> cycle{{20, 1}};
  const MultivariateOptions options{.window = {10, 90}, .types = three_types().types, .tolerance = 1e-11, .area = 100};
  for (const ModelChoice& choice : std::vector<ModelChoice>{
           {.productivity = patient_terms()},
           {.temporal = "power-law", .marks = {true, false, 2}, .productivity = patient_terms()},
           {.spatial = "gaussian", .cycles = cycle, .productivity = patient_terms(), .structure = only_shapes_tied},
           {.cycles = cycle, .structure = only_shapes_tied},
           {.cycles = cycle, .structure = {.tie_pairs = true, .tie_shapes = true}}}) {
    const MultivariateModel model(make_model(choice));
    INFO(model.name());
    const MultivariateLikelihood likelihood(model, events, options);
    const Parameters named = some_typed_values(likelihood.parameters());
    const MultivariateParameters values = from_named(model, likelihood.types(), named);
    CHECK(to_named(model, values) == named);
    CHECK(named.contains("cycle_sine_1") == choice.structure.tie_shapes);
    CHECK(named.contains("background_rate_2"));
    const double expected = plain_typed_likelihood(values, events);
    CHECK_THAT(likelihood(values), WithinAbs(expected, 1e-7));
    CHECK_THAT(score(Fitted(likelihood, named), events, {.window = {10, 90}, .whole = true}).log_likelihood,
               WithinAbs(expected, 1e-5));
    check_derivatives(likelihood, numbers_of(named));
  }
}

TEST_CASE("with one type, covariates of productivity and a map beside zones give the linear model") {
  const Events events = with_patients(coast().select(untidy_events(150)));
  const ModelChoice choice{.background = "map",
                           .temporal = "exponentials:2",
                           .spatial = "gaussian",
                           .marks = {true, true},
                           .zones = strips(),
                           .boundary = coast(),
                           .productivity = patient_terms()};
  const Parameters named = setting_values(make_model(choice).parameters());
  const Likelihood linear(make_model(choice), events, {.window = {10, 90}, .map_fixed = named});
  const MultivariateLikelihood typed(MultivariateModel(Fitted(linear, named).model()), events, {.window = {10, 90}});
  // A typed model lists both terms' weights before their scales.
  Parameters renamed = named;
  for (const auto& [own, theirs] : {std::pair{"background_rate_0", "background_rate"},
                                    {"background_wealth_type_0", "background_wealth"},
                                    {"weight_0_0_1", "branching_ratio_1"},
                                    {"weight_0_0_2", "branching_ratio_2"}})
    renamed.set(own, named[theirs]);
  Parameters values;
  for (const Parameter& parameter : typed.parameters()) values.set(parameter.name, renamed[parameter.name]);
  const Derivatives found = typed.derivatives(numbers_of(values));
  CHECK_THAT(found.value, WithinRel(linear(named), 1e-9));
  CHECK_THAT(found.hessian.norm(), WithinRel(linear.derivatives(named).hessian.norm(), 1e-7));
  CHECK_THAT(score(Fitted(typed, values), events, {.window = {10, 90}, .whole = true}).log_likelihood,
             WithinRel(found.value, 1e-8));
}

TEST_CASE("covariates of productivity and tied shapes are recovered with types") {
  const MultivariateModel model(
      make_model({.cycles = {{20, 1}}, .productivity = patient_terms(), .structure = only_shapes_tied}));
  MultivariateParameters truth = three_types();
  truth.weights *= 0.7;
  truth.kernel = truth.kernel.with(
      {{"productivity_dose", 0.8}, {"productivity_age_child", 0.5}, {"productivity_age_elder", -0.6}});
  truth.shapes = Eigen::RowVector2d(0.6, -0.3).replicate(3, 1);
  const std::uint64_t seed = GENERATE(1U, 2U, 3U);
  const Events events =
      simulate(model, truth, {.end = 700, .seed = seed, .covariates_of = with_patients(untidy_types(300))}).events;
  const Fitted fitted = fit(model, events, {.window = {0, 600}, .types = truth.types});
  const MultivariateFit& found = *fitted.result<MultivariateFit>();
  INFO(found);
  CHECK(found.converged());
  for (const auto& [name, value] : truth.kernel)
    CHECK_THAT(found.parameters.kernel[name], within_errors(value, 4, found.standard_errors.kernel[name]));
  CHECK_THAT(found.shared["cycle_sine_1"], within_errors(0.6, 4, found.shared_errors["cycle_sine_1"]));
  CHECK_THAT(found.shared["cycle_cosine_1"], within_errors(-0.3, 4, found.shared_errors["cycle_cosine_1"]));
  for (Eigen::Index k = 0; k < 3; ++k)
    CHECK_THAT(found.parameters.background[k],
               within_errors(truth.background[k], 4, found.standard_errors.background[k]));
  if (seed > 1) return;

  // The spectral radius is for parents with the covariates that their types have.
  Eigen::Vector3d fertility = Eigen::Vector3d::Zero();
  Eigen::Vector3d counts = Eigen::Vector3d::Zero();
  const Parameters effects = found.parameters.kernel.with({{"productivity_age_adult", 0}});
  const Labels& ages = events.covariate("age").labels;
  for (std::size_t i = 0; i < events.size() && events.time()[i] <= 600; ++i) {
    fertility[events.types().codes[i]] += std::exp(effects["productivity_dose"] * events.covariate("dose").values[i] +
                                                   effects["productivity_age_" + ages.names[ages.codes[i]]]);
    ++counts[events.types().codes[i]];
  }
  const Eigen::MatrixXd offspring = fertility.cwiseQuotient(counts).asDiagonal() * found.parameters.weights;
  CHECK_THAT(found.spectral_radius, WithinRel(spectral_radius(offspring), 1e-6));
  check_later_steps(fitted, events, 700);
  CHECK(LiveIntensity(fitted).event_covariates().at(0) == "dose");
  truth.shapes(1, 0) = 0.1;
  CHECK_ERROR(InvalidInput, "shapes are tied", to_named(model, truth));
}

TEST_CASE("penalties and samplers take tied shapes and covariates, and a rare type borrows the cycle") {
  const MultivariateModel model(
      make_model({.cycles = {{20, 1}}, .productivity = {{"dose"}}, .structure = only_shapes_tied}));
  MultivariateParameters truth = three_types();
  truth.background[2] = 0.015;
  truth.weights.col(2).setZero();
  truth.kernel.set("productivity_dose", 0.8);
  truth.shapes = Eigen::RowVector2d(0.9, 0).replicate(3, 1);
  const Events events = simulate(model, truth, {.end = 250, .covariates_of = with_patients(untidy_types(300))}).events;
  const MultivariateOptions options{.window = {0, 250}, .types = truth.types};
  const MultivariateLikelihood likelihood(model, events, options);
  const MultivariateLikelihood untied(MultivariateModel(make_model({.cycles = {{20, 1}}})), events, options);
  CHECK(has_warning(untied.warnings(), "few-events"));
  CHECK(!has_warning(likelihood.warnings(), "few-events"));
  const MultivariateFit found = maximum_likelihood(likelihood, {.choose_l1 = true});
  INFO(found);
  CHECK(found.parameters.shapes(2, 0) == found.shared["cycle_sine_1"]);
  CHECK_THAT(found.shared["cycle_sine_1"], within_errors(0.9, 4, found.shared_errors["cycle_sine_1"]));
  CHECK(maximum_likelihood(likelihood, {.fixed = {{"cycle_sine_1", 0.5}}}).parameters.shapes(1, 0) == 0.5);
  const Draws draws = adaptive_metropolis(likelihood, {.chains = 1, .draws = 200, .warmup = 200});
  Average dose;
  for (std::size_t n = 0; n < 200; ++n) dose.add(draws.at(n)["productivity_dose"]);
  CHECK_THAT(dose.mean(), within_errors(0.8, 4, found.standard_errors.kernel["productivity_dose"]));
  // A checkpoint is for these covariates only.
  const Events other = events.with_covariate({"dose", std::vector<double>(events.size(), 1)});
  CHECK(MultivariateLikelihood(model, other, options).fingerprint() != likelihood.fingerprint());
}

TEST_CASE("a simulated event takes the covariates of an event of its own type") {
  const Events labelled = untidy_types(60);
  std::vector<double> codes(labelled.types().codes.begin(), labelled.types().codes.end());
  const MultivariateModel model(make_model({.productivity = {{"code"}}}));
  MultivariateParameters values = three_types();
  values.kernel.set("productivity_code", -0.2);
  const Events events =
      simulate(model, values, {.end = 100, .covariates_of = labelled.with_covariate({"code", codes})}).events;
  codes.assign(events.types().codes.begin(), events.types().codes.end());
  CHECK(codes.size() > 50);
  CHECK(events.covariate("code").values == codes);
}

TEST_CASE("types learn their own maps beside zones, and may share the zones' coefficients") {
  const Events plain = district_events(360, 2);
  Labels kinds{{"a", "b"}, {}};
  Random random(1);
  while (kinds.codes.size() < plain.size()) kinds.codes.push_back(random.uniform() < 0.6 ? 0 : 1);
  ModelChoice choice = district_choice("map");
  choice.structure = only_shapes_tied;
  const Events events = plain.with_types(kinds);
  const Fitted fitted = fit(MultivariateModel(make_model(choice)), events, {.window = {0, 300}});
  const MultivariateFit& found = *fitted.result<MultivariateFit>();
  INFO(found);
  CHECK(detail::setting_of(fitted.description())->type_maps.size() == 2);
  CHECK_THAT(found.shared["background_wealth"], within_errors(0.5, 4, found.shared_errors["background_wealth"]));
  check_later_steps(fitted, events, 360);
}
