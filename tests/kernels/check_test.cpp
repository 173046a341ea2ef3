// The comparison of the things that a policy states twice.
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <string_view>

#include "log_normal.hpp"
#include "support/cases.hpp"
#include "support/factors.hpp"

namespace {

/// A Rayleigh kernel in which each member can be wrong by a factor.
struct ScaledRayleigh {
  static constexpr std::string_view name = "rayleigh";
  double density = 1;
  double total = 1;
  double bound = 1;
  double draws = 1;
  int* calls = nullptr;

  static auto parameters() { return std::array{Parameter{"time_scale", Unit::time}}; }
  template <Number T>
  [[nodiscard]] auto log_density(const T& scale) const {
    return [precision = 1.0 / (scale * scale), policy = *this](const auto& lag) {
      if (policy.calls != nullptr) ++*policy.calls;
      return math::log(2 * policy.density * precision * lag) - precision * lag * lag;
    };
  }
  template <Number T>
  [[nodiscard]] auto cdf(const T& scale) const {
    return [slope = -1.0 / (scale * scale), policy = *this](const auto& lag) {
      if (policy.calls != nullptr) ++*policy.calls;
      return -policy.total * math::expm1(slope * lag * lag);
    };
  }
  [[nodiscard]] auto log_tail_bound(double scale) const {
    return [mode = bound * scale / std::numbers::sqrt2, log_g = log_density(scale)](double lag) {
      return log_g(std::max(lag, mode));
    };
  }
  [[nodiscard]] auto sampler(double scale) const {
    return [unit = draws * scale](Random& random) { return unit * std::sqrt(random.exponential()); };
  }
};

/// Right only where the scale is 1.
struct LacksItsScale : Exponential {
  template <Number T>
  static auto log_density(const T& scale) {
    return [scale](const auto& lag) { return -lag / scale; };
  }
};

struct ExcusedFromCheck : LacksItsScale {
  static constexpr bool unchecked = true;
};

struct LacksPi : Gaussian {
  template <Number T>
  static auto log_density(const T& scale) {
    return [log_f = Gaussian::log_density(scale)](const auto& r2) { return log_f(r2) + std::log(std::numbers::pi); };
  }
};

struct GivesSurvival : Exponential {
  template <Number T>
  static auto cdf(const T& scale) {
    return [scale](const auto& lag) { return math::exp(-lag / scale); };
  }
};

/// Cut off at its scale, and not normalised again.
struct CutShort : Exponential {
  template <Number T>
  static auto log_density(const T& scale) {
    return [scale](const auto& lag) { return math::select(lag, scale, -lag / scale - math::log(scale), -infinite); };
  }
  template <Number T>
  static auto cdf(const T& scale) {
    return [scale](const auto& lag) { return math::select(lag, scale, -math::expm1(-lag / scale), 1.0); };
  }
};

struct ClaimsToDecrease : LogNormal {
  static constexpr bool decreasing = true;
  static void log_tail_bound() {}
};

struct HalvedExponentials : Exponential {
  template <Number T>
  static std::vector<ExponentialTerm<T>> exponentials(const LagRange& /*range*/, const T& scale) {
    return {{0.5 / scale, 1.0 / scale}};
  }
};

/// A built-in kernel as a user's.
template <Kernel K>
struct Inherited : K {};

/// A triangle. Its typical values are all 1, and it allows only start < peak < end.
struct OrderedTriangle {
  static constexpr std::string_view name = "triangle";
  static auto parameters() {
    return std::array{Parameter{"end", Unit::time}, Parameter{"start", Unit::time}, Parameter{"peak", Unit::time}};
  }
  template <Number T>
  static auto log_density(const T& end, const T& start, const T& peak) {
    return [=](const auto& lag) {
      const auto side = math::select(lag, peak, (lag - start) / (peak - start), (end - lag) / (end - peak));
      return math::log(math::select(side, 0.0, 0.0, 2.0 * side / (end - start)));
    };
  }
  template <Number T>
  static auto cdf(const T& end, const T& start, const T& peak) {
    return [=](const auto& lag) {
      const auto early = (lag - start) * (lag - start) / ((peak - start) * (end - start));
      const auto late = 1.0 - (end - lag) * (end - lag) / ((end - peak) * (end - start));
      return math::select(lag, start, 0.0, math::select(lag, peak, early, math::select(lag, end, late, 1.0)));
    };
  }
};

/// A gamma law after a delay of 86,400, where it has a pole. It throws for a shape above 1.
struct DelayedPole {
  static constexpr std::string_view name = "delayed-pole";
  static auto parameters() { return Gamma::parameters(); }
  template <Number T>
  static auto log_density(const T& mean, const T& shape) {
    if (value_of(shape) > 1) throw std::domain_error("the shape is above 1");
    return [log_g = Gamma::log_density(mean, shape)](const auto& lag) {
      return math::select(86400.0, lag, log_g(lag - 86400.0), -infinite);
    };
  }
  template <Number T>
  static auto cdf(const T& mean, const T& shape) {
    return [cdf = Gamma::cdf(mean, shape)](const auto& lag) { return cdf(lag - 86400.0); };
  }
};

/// A tail so heavy that it has mass beyond every double, with a comb of 400 narrow spikes.
struct SpikedTail {
  static constexpr std::string_view name = "spiked-tail";
  static auto parameters() { return std::array{Parameter{"width", Unit::time, Domain::positive, 1e-4}}; }
  template <Number T>
  static auto log_density(const T& width) {
    return [=](const auto& lag) {
      const auto depth = 1.0 + math::log1p(lag);
      auto sum = 0.5 / ((1.0 + lag) * depth * depth) + 0.0 * width;
      for (int day = 1; day <= 400; ++day) {
        const auto z = (lag - 1.0 * day) / width;
        sum = sum + (std::numbers::inv_sqrtpi / 800) * math::exp(-z * z) / width;
      }
      return math::log(sum);
    };
  }
  template <Number T>
  static auto cdf(const T& width) {
    return [=](const auto& lag) {
      auto sum = 0.5 - 0.5 / (1.0 + math::log1p(lag)) + 0.0 * width;
      for (int day = 1; day <= 400; ++day) sum = sum + math::erfc((1.0 * day - lag) / width) / 1600.0;
      return sum;
    };
  }
};

int stateless_checks = 0;

struct CountsItsChecks : Exponential {
  static auto sampler(double scale) {
    ++stateless_checks;
    return Exponential::sampler(scale);
  }
};

struct ShiftedGrowth : Growth {
  double factor = 1;
  double offset = 0;
  template <Number T>
  [[nodiscard]] auto cumulative(const T& growth) const {
    return [policy = *this, right = Growth::cumulative(growth)](const auto& t) {
      return policy.factor * right(t) + policy.offset;
    };
  }
};

/// A cycle of any period, in absolute time, with an integral that is not 0 at 0.
struct FastCycle {
  static constexpr std::string_view name = "fast-cycle";
  static constexpr bool absolute_time = true;
  static auto parameters() { return std::array{Parameter{"period", Unit::time}}; }
  template <Number T>
  static auto rate(const T& period) {
    return [period](const auto& t) { return 1.0 + math::sin(t / period); };
  }
  template <Number T>
  static auto cumulative(const T& period) {
    return [period](const auto& t) { return t - period * math::cos(t / period); };
  }
};

/// A town, and a share of the people in a narrow village.
struct TownAndVillage {
  static constexpr std::string_view name = "village";
  double factor = 1;
  double share = 0;
  double width = 1;
  [[nodiscard]] double density(double x, double y) const {
    const double village = std::exp(-std::pow(std::hypot(x - 4, y - 6) / width, 2) / 2) / (2 * std::numbers::pi);
    return factor * ((1 - share) * OneTown::density(x, y) + share * village / (width * width));
  }
  [[nodiscard]] std::array<double, 2> draw(Random& random) const {
    if (random.uniform() >= share) return OneTown::draw(random);
    return {4 + width * random.normal(), 6 + width * random.normal()};
  }
};

template <Kernel K>
void check_at_random_values(const K& kernel, double spread) {
  INFO(K::name);
  CHECK_NOTHROW(check_kernel(kernel));
  Random random(3);
  for (int trial = 0; trial < 25; ++trial) {
    Parameters values;
    for (const Parameter& parameter : kernel.parameters()) {
      const double reach = parameter.unit == Unit::none ? spread : 12;
      values.set(parameter.name, detail::constrain(parameter, random.uniform(-reach, reach)));
    }
    CHECK_NOTHROW(check_kernel(kernel, values));
  }
}

}  // namespace

TEST_CASE("the built-in policies pass the check, at values of every size") {
  check_at_random_values(Exponential{}, 0);
  check_at_random_values(PowerLaw{}, 4);
  check_at_random_values(Inherited<TaperedOmori>{}, 2);
  check_at_random_values(Weibull{}, 6);
  check_at_random_values(Inherited<Gamma>{}, 12);
  check_at_random_values(Uniform{}, 0);
  check_at_random_values(HalfNormal{}, 0);
  check_at_random_values(Gaussian{}, 0);
  check_at_random_values(SpatialPowerLaw{}, 4);
  CHECK_NOTHROW(check_background(ConstantBackground{}));
  CHECK_NOTHROW(check_background(DecayingBackground{}));
}

TEST_CASE("the check passes correct kernels with poles, spikes, endless tails and limits of their own") {
  check_at_random_values(LogNormal{}, 5);
  check_at_random_values(ScaledRayleigh{}, 0);
  CHECK_NOTHROW(check_kernel(OrderedTriangle{}));
  CHECK_NOTHROW(check_kernel(SpikedTail{}));
  CHECK_NOTHROW(check_kernel(DelayedPole{}));
  for (const double shape : {0.02, 0.3, 1.0})
    CHECK_NOTHROW(check_kernel(DelayedPole{}, {{"time_mean", 2}, {"time_shape", shape}}));
  CHECK_ERROR(InvalidInput, "no finite density", check_kernel(DelayedPole{}, {{"time_mean", 2}, {"time_shape", 2}}));
}

TEST_CASE("the check names the member of a kernel that is wrong") {
  for (const double factor : {0.5, 2.0, 1.005, 1e-6})
    CHECK_ERROR(InvalidInput, "but the slope of `cdf`", check_kernel(ScaledRayleigh{.density = factor}));
  CHECK_ERROR(InvalidInput, "but the slope of `cdf`", check_kernel(LacksItsScale{}));
  CHECK_ERROR(InvalidInput, "at a squared distance of", check_kernel(LacksPi{}));
  CHECK_ERROR(InvalidInput, "the slope of `cdf` gives -", check_kernel(GivesSurvival{}));
  CHECK_ERROR(InvalidInput, "`cdf` jumps by 0.368", check_kernel(CutShort{}));
  CHECK_ERROR(InvalidInput, "`cdf` tends to 0.5", check_kernel(ScaledRayleigh{.density = 0.5, .total = 0.5}));
  CHECK_ERROR(InvalidInput, "not from 0 to 1", check_kernel(ScaledRayleigh{.density = 2, .total = 2}));
  CHECK_ERROR(InvalidInput, "`log_tail_bound` bounds", check_kernel(ScaledRayleigh{.bound = 0.8}));
  CHECK_ERROR(InvalidInput, "`decreasing` bounds", check_kernel(ClaimsToDecrease{}));
  CHECK_ERROR(InvalidInput, "draws of `sampler`", check_kernel(ScaledRayleigh{.draws = 1.1}));
  CHECK_ERROR(InvalidInput, "`sampler` drew -", check_kernel(ScaledRayleigh{.draws = -1}));
  CHECK_ERROR(InvalidInput, "`exponentials` sum to", check_kernel(HalvedExponentials{}));
  CHECK_NOTHROW(check_kernel(LacksItsScale{}, {{"time_scale", 1}}));
  CHECK_ERROR(InvalidInput, "with time_scale=3", check_kernel(LacksItsScale{}, {{"time_scale", 3}}));
  CHECK_ERROR(InvalidInput, "no value is given for time_scale", check_kernel(Exponential{}, {}));
}

TEST_CASE("the check compares a background's rate with its integral, and its density with its draws") {
  CHECK_NOTHROW(check_background(ShiftedGrowth{}));
  CHECK_ERROR(InvalidInput, "slope of `cumulative`", check_background(ShiftedGrowth{{}, 2}));
  CHECK_ERROR(InvalidInput, "with growth=3", check_background(ShiftedGrowth{{}, 1.01}, {{"growth", 3}}));
  CHECK_ERROR(InvalidInput, "must be 0 at a time of 0", check_background(ShiftedGrowth{{}, 1, 5}));
  Random random(1);
  for (int trial = 0; trial < 100; ++trial) {
    CHECK_NOTHROW(check_background(FastCycle{}, {{"period", std::exp(random.uniform(-12, 12))}}));
    CHECK_NOTHROW(check_background(TownAndVillage{1, random.uniform(), std::exp(random.uniform(-12, 3))}));
  }
  for (const double factor : {0.5, 2.0, 100.0})
    CHECK_ERROR(InvalidInput, "`density` is", check_background(TownAndVillage{factor}));
}

TEST_CASE("a policy that contradicts itself is refused wherever a model takes it") {
  const Events events = untidy_events(60);
  const ScaledRayleigh halved{.density = 0.5};
  const Model model{ConstantBackground{}, halved};
  const char* const refusal = "contradicts itself";
  CHECK_ERROR(InvalidInput, refusal, Likelihood(model, events));
  CHECK_ERROR(InvalidInput, refusal, AnyModel(model));
  CHECK_ERROR(InvalidInput, refusal, MultivariateModel(halved));
  CHECK_ERROR(InvalidInput, refusal, Likelihood(Model{ConstantBackground{}, Exponential{} + halved}, events));
  CHECK_ERROR(InvalidInput, refusal, Likelihood(Model{ConstantBackground{}, halved, SpatialFlexible{}}, events));
  CHECK_ERROR(InvalidInput, refusal,
              Likelihood(Model{SmoothBackground<ScaledRayleigh>{halved}, Exponential{}}, events));
  CHECK_ERROR(InvalidInput, refusal, Likelihood(Model{ConstantBackground{}, Exponential{}, LacksPi{}}, events));
  CHECK_ERROR(InvalidInput, refusal, Likelihood(Model{ShiftedGrowth{{}, 2}, Exponential{}}, events));
  CHECK_ERROR(InvalidInput, refusal, Likelihood(Model{TownAndVillage{2}, Exponential{}, Gaussian{}}, events));
  // A refusal is not remembered as a pass.
  for (int turn = 0; turn < 2; ++turn)
    CHECK_ERROR(InvalidInput, refusal,
                simulate(Model{ConstantBackground{}, LacksItsScale{}}, temporal_truth(), {.end = 5}));
  CHECK(Model{ConstantBackground{}, ExcusedFromCheck{}}.parameters().size() == 3);
}

TEST_CASE("a model checks a policy without data once, and any other in a few thousand evaluations") {
  const Model stateless{ConstantBackground{}, CountsItsChecks{}};
  (void)stateless.parameters();
  CHECK(stateless_checks == 4);
  (void)stateless.parameters();
  CHECK(stateless_checks == 4);

  int calls = 0;
  const Model counted{ConstantBackground{}, ScaledRayleigh{.calls = &calls}};
  (void)counted.parameters();
  CHECK(calls == 0);
  const Likelihood likelihood(counted, untidy_events(60), Serial{});
  CHECK((calls > 0 && calls < 3000));
}
