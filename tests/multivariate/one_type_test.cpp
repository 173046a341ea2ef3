// A type column with one value changes nothing that a fit reports. The two fits share no likelihood pass and no Newton
// step, so this also checks each against the other.
#include <algorithm>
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
