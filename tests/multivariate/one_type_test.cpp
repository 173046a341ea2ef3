// A type column with one value changes nothing that a fit reports. The two fits share no likelihood pass and no Newton
// step, so this also checks each against the other.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "support/regions.hpp"

namespace {

struct OneTypeCase {
  ModelChoice choice;
  Events events;
  FitSettings settings;
};

/// A random model, with about 200 events from it. Every fifth case has no excitation.
OneTypeCase one_type_case(std::uint64_t seed) {
  Random random(seed);
  OneTypeCase drawn;
  ModelChoice& choice = drawn.choice;
  const std::vector<std::string> kernels{"exponential", "weibull",        "exponential",
                                         "power-law",   "exponentials:2", "weibull"};
  choice.temporal = kernels[seed % kernels.size()];
  const std::size_t places = seed % 4 == 2 ? 1 + seed / 4 % 3 : 0;
  if (places > 0) choice.spatial = "gaussian";
  if (places > 1) choice.boundary = coast();
  if (random.uniform() < 0.3) choice.marks = {true, false, 0};
  if (random.uniform() < 0.3) choice.cycles = {{7, 1}};
  const AnyModel model = make_model(choice);
  const double ratio = seed % 5 == 0 ? 0 : random.uniform(0.4, 0.6);
  Parameters truth;
  for (const Parameter& parameter : model.parameters()) {
    const std::string& name = parameter.name;
    truth.set(name, name.starts_with("branching_ratio") ? (name == "branching_ratio" ? ratio : 0.6 * ratio)
                    : name == "background_rate"         ? 0.3
                    : name == "time_scale_1"            ? 0.005
                    : parameter.unit == Unit::time      ? random.uniform(0.2, 0.5)
                    : parameter.unit == Unit::length    ? random.uniform(0.1, 0.3)
                    : parameter.domain == Domain::real  ? random.uniform(0.2, 0.5)
                                                        : parameter.typical * random.uniform(1, 1.3));
  }
  SimulateOptions options{.end = 300, .marks = [](Random& own) { return own.uniform(-1, 1); }, .seed = seed};
  if (places == 1) options.region = drawn.settings.region = ten_by_ten;
  drawn.events = simulate(model, truth, options).events;
  if (places == 3) choice.background = "map";
  drawn.settings.window = {0, 300};
  if (random.uniform() < 0.2 && truth.contains("time_scale"))
    drawn.settings.fixed = {{"time_scale", truth["time_scale"]}};
  if (random.uniform() < 0.3) drawn.settings.intervals = Intervals::wald;
  return drawn;
}

/// The name that a parameter has with one type.
std::string one_type_name(const std::string& name) {
  if (name == "background_rate") return "background_rate_0";
  if (name.starts_with("branching_ratio")) return "weight_0_0" + name.substr(std::string("branching_ratio").size());
  return name.starts_with("cycle") ? name + "_type_0" : name;
}

std::set<std::string> one_type_codes(const Fitted& fitted) {
  std::set<std::string> codes;
  for (const Warning& warning : fitted.warnings()) codes.insert(warning.code);
  return codes;
}

/// Both searches stop within 1e-6 nats of the maximum, which is about a thousandth of a standard error. The end of a
/// profile is found to 2% of its distance.
void check_same_estimate(const Estimate& found, const Estimate& expected, bool compare_ends) {
  INFO(expected.name);
  CHECK(to_string(found.condition) == to_string(expected.condition));
  CHECK(found.profiled == expected.profiled);
  if (expected.condition == Condition::fixed) CHECK(found.value == expected.value);
  if (expected.condition != Condition::estimated || found.condition != Condition::estimated) return;
  CHECK_THAT(found.value, WithinAbs(expected.value, 0.01 * expected.standard_error));
  CHECK_THAT(found.standard_error, WithinRel(expected.standard_error, 0.02));
  CHECK((found.lower < found.value && found.value < found.upper));
  if (!compare_ends && expected.profiled) return;
  const bool logged = expected.lower >= 0;
  const auto check_end = [&](double end, double wanted) {
    const auto distance = [&](double to) { return logged ? std::log(to / expected.value) : to - expected.value; };
    if (std::isinf(distance(wanted))) {
      CHECK(end == wanted);
    } else {
      CHECK_THAT(distance(end), WithinRel(distance(wanted), 0.04));
    }
  };
  check_end(found.lower, expected.lower);
  check_end(found.upper, expected.upper);
}

void check_one_type(std::uint64_t seed, FitMethod method) {
  OneTypeCase drawn = one_type_case(seed);
  drawn.settings.method = method;
  if (method == FitMethod::posterior_mode && seed % 3 == 0) drawn.settings.prior = Prior::paper();
  const AnyModel model = make_model(drawn.choice);
  const Events labelled = drawn.events.with_types({{"all"}, std::vector<std::uint32_t>(drawn.events.size())});
  const Fitted plain = fit(model, drawn.events, drawn.settings, Serial{});
  const Fitted typed = fit(MultivariateModel(model), labelled, drawn.settings, Serial{});
  INFO("seed " << seed << ", " << model.name() << " on " << drawn.events.size() << " events\n" << plain << typed);
  CHECK(to_string(typed.status()) == to_string(plain.status()));
  CHECK(one_type_codes(typed) == one_type_codes(plain));
  CHECK_THAT(typed.log_likelihood().value(), WithinAbs(plain.log_likelihood().value(), 0.01));
  // A profile follows one local maximum. Noise alone has many for two terms, or for a kernel in a limiting form, and
  // which of them a profile passes through depends on where exactly the search ended.
  const auto is_far = [](const Estimate& estimate) { return estimate.condition == Condition::upper_boundary; };
  const bool adrift = has_warning(plain.warnings(), "no-excitation") &&
                      (plain.parameters().contains("branching_ratio_2") ||
                       std::any_of(plain.estimates().begin(), plain.estimates().end(), is_far));
  for (const auto& [name, value] : plain.parameters())
    check_same_estimate(typed[one_type_name(name)], plain[name], !adrift);
  // Several terms or marks make the total ratio a derived quantity, whose error is by the delta method.
  const Estimate& total = plain[drawn.choice.marks.used() ? "mean_branching_ratio" : "branching_ratio"];
  if (total.condition != Condition::estimated || total.value == 0) return;
  CHECK_THAT(typed["spectral_radius"].value, WithinAbs(total.value, 0.01 * total.standard_error));
  CHECK_THAT(typed["spectral_radius"].standard_error, WithinRel(total.standard_error, 0.02));
}

/// The fits without types and with one.
std::array<Fitted, 2> one_type_fits(const ModelChoice& choice, const Events& events, const FitSettings& settings = {}) {
  const AnyModel model = make_model(choice);
  const Events labelled = events.with_types({{"all"}, std::vector<std::uint32_t>(events.size())});
  return {fit(model, events, settings, Serial{}), fit(MultivariateModel(model), labelled, settings, Serial{})};
}

/// Their lags have a lighter tail than an exponential, so a second term or a power law adds nothing.
Events light_tailed_events(std::uint64_t seed) {
  const Parameters truth{{"background_rate", 0.5}, {"branching_ratio", 0.5}, {"time_scale", 1}, {"time_shape", 1.6}};
  return simulate(make_model({.temporal = "weibull"}), truth, {.end = 800, .seed = seed}).events;
}

}  // namespace

TEST_CASE("a type column with one value gives the maximum likelihood fit of no types") {
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    DYNAMIC_SECTION("seed " << seed) { check_one_type(seed, FitMethod::maximum_likelihood); }
  }
}

TEST_CASE("a type column with one value gives the posterior mode of no types") {
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    DYNAMIC_SECTION("seed " << seed) { check_one_type(seed, FitMethod::posterior_mode); }
  }
}

TEST_CASE("a term that vanishes is the last, with the same warnings and intervals with one type as with none") {
  int vanished = 0;
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    const auto [plain, typed] = one_type_fits({.temporal = "exponentials:2"}, light_tailed_events(seed));
    INFO("seed " << seed << '\n' << plain << typed);
    CHECK(has_warning(plain.warnings(), "weak-term"));
    CHECK(has_warning(typed.warnings(), "weak-term"));
    CHECK(!has_warning(typed.warnings(), "overfit"));
    CHECK(typed["weight_0_0_1"].value > 0);
    // Otherwise the second term fits noise.
    if (typed["weight_0_0_2"].value > 0 || plain.log_likelihood().value() > typed.log_likelihood().value() + 1e-4)
      continue;
    CHECK(!has_warning(plain.warnings(), "several-modes"));
    // Two terms with one scale are the same model too, and the search without types may stop there.
    if (plain["branching_ratio_2"].condition != Condition::lower_boundary) continue;
    ++vanished;
    CHECK(one_type_codes(typed) == one_type_codes(plain));
    for (const std::string name : {"background_rate", "branching_ratio_1", "time_scale_1"})
      check_same_estimate(typed[one_type_name(name)], plain[name], true);
  }
  CHECK(vanished > 0);
}

TEST_CASE("two routes to the exponential limit of a kernel are not two modes") {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    FitSettings settings;
    settings.intervals = Intervals::wald;
    const auto [plain, typed] = one_type_fits({.temporal = "tapered-omori"}, light_tailed_events(seed), settings);
    INFO("seed " << seed << '\n' << plain << typed);
    CHECK_THAT(typed.log_likelihood().value(), WithinAbs(plain.log_likelihood().value(), 0.01));
    CHECK(!has_warning(plain.warnings(), "several-modes"));
    CHECK(!has_warning(typed.warnings(), "several-modes"));
  }
  const Likelihood likelihood(make_model({.temporal = "tapered-omori"}), light_tailed_events(1));
  const std::vector<double> by_shape{0.5, 0.5, 1e6, 1e6, 1e6};
  CHECK(std::isinf(likelihood.rival_discount(by_shape, std::vector<double>{0.5, 0.5, 1e6, 1, 1})));
  CHECK(likelihood.rival_discount(by_shape, std::vector<double>{0.5, 0.5, 1e6, 1, 2}) == 0);
}

TEST_CASE("flexible kernels with one type and with none agree to within a standard error") {
  const auto [plain, typed] = one_type_fits({.temporal = "flexible"}, light_tailed_events(1));
  for (const std::string name : {"background_rate", "branching_ratio"}) {
    const Estimate& found = typed[name == "branching_ratio" ? "spectral_radius" : "background_rate_0"];
    CHECK_THAT(found.value, WithinAbs(plain[name].value, plain[name].standard_error));
  }
}

TEST_CASE("within a boundary, clusters in time alone are found with one type and with none") {
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const Events timed = temporal_events(150, seed);
    Random random(seed + 100);
    std::array<std::vector<double>, 2> places;
    for (std::vector<double>& axis : places) {
      while (axis.size() < timed.size()) axis.push_back(random.uniform(0, 10));
    }
    FitSettings settings;
    settings.intervals = Intervals::wald;
    // The limit of a kernel that is flat over the boundary is the model in time alone.
    const double limit = fit(temporal_model, timed, settings, Serial{}).log_likelihood().value() -
                         static_cast<double>(timed.size()) * std::log(100.0);
    const ModelChoice choice{.temporal = seed == 5 ? "exponentials:2" : "exponential",
                             .spatial = seed == 4 ? "power-law" : "gaussian",
                             .boundary = Boundary(ten_by_ten)};
    if (seed == 6) settings.fixed = {{"space_scale", 1e4}};
    for (const Fitted& each : one_type_fits(choice, Events(timed.time(), places[0], places[1]), settings)) {
      INFO("seed " << seed << '\n' << each);
      CHECK(each.log_likelihood().value() > limit - 0.01);
      CHECK(has_warning(each.warnings(), "no-spatial-clustering"));
      CHECK(!has_warning(each.warnings(), "no-excitation"));
    }
  }
}
