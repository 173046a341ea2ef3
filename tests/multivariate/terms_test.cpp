// The likelihood with types, for several terms, places, marks, backgrounds with shapes, lists of pairs and ties.
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <string>
#include <vector>

#include <hawkes/multivariate/detail/screening.hpp>
#include <hawkes/multivariate/detail/sparse_radius.hpp>
#include <hawkes/multivariate/detail/typed_values.hpp>

#include "support/files.hpp"
#include "support/regions.hpp"
#include "support/types.hpp"

namespace {

/// A typed model on the window from 10 to 90, straight from its formulas. Places are on an area of 100, marks count
/// from 2, and a cycle has a period of 20 and one harmonic.
class PlainTypes {
 public:
  PlainTypes(const MultivariateParameters& values, std::size_t terms, bool spatial) : p_(values), spatial_(spatial) {
    for (std::size_t s = 0; s < terms; ++s) weights_.push_back(weights_of(values, s));
  }

  [[nodiscard]] double intensity(const Events& events, std::size_t i) const {
    const auto t = events.time();
    const auto& type = events.types().codes;
    double rate = background(type[i], t[i]) / (spatial_ ? 100 : 1);
    for (std::size_t j = 0; j < t.size(); ++j) {
      if (!(t[j] < t[i]) || events.sequences().codes[j] != events.sequences().codes[i]) continue;
      for (std::size_t s = 0; s < weights_.size(); ++s)
        rate += weights_[s](type[j], type[i]) * effect("mark_productivity", events, j) * density(s, t[i] - t[j]) *
                (spatial_ ? nearness(s, events, i, j) : 1);
    }
    return rate;
  }

  [[nodiscard]] double log_likelihood(const Events& events) const {
    double total = 0;
    for (std::uint32_t k = 0; k < 3; ++k) {
      for (int n = 0; n < 800; ++n) total -= 2 * 0.1 * background(k, 10 + 0.1 * n);  // exact over whole turns
    }
    for (std::size_t i = 0; i < events.size(); ++i) {
      const double t = events.time()[i];
      if (t > 90) continue;
      if (t >= 10) total += std::log(intensity(events, i));
      for (std::size_t s = 0; s < weights_.size(); ++s)
        total -= weights_[s].row(events.types().codes[i]).sum() * effect("mark_productivity", events, i) *
                 (tail(s, std::max(0.0, 10 - t)) - tail(s, 90 - t));
    }
    return total;
  }

 private:
  [[nodiscard]] std::string of(const char* name, std::size_t s) const {
    return weights_.size() > 1 ? detail::concat({name, "_", s + 1}) : name;
  }
  [[nodiscard]] double effect(const char* name, const Events& events, std::size_t j) const {
    return p_.kernel.contains(name) ? std::exp(p_.kernel[name] * (events.marks()[j] - 2)) : 1;
  }
  [[nodiscard]] double background(std::uint32_t k, double t) const {
    const double angle = 2 * std::numbers::pi * t / 20;
    return p_.background[k] *
           (p_.shapes.size() > 0 ? std::exp(p_.shapes(k, 0) * std::sin(angle) + p_.shapes(k, 1) * std::cos(angle)) : 1);
  }
  [[nodiscard]] double tail(std::size_t s, double lag) const {
    const double x = lag / p_.kernel[of("time_scale", s)];
    return p_.kernel.contains(of("time_shape", s)) ? std::pow(1 + x, -p_.kernel[of("time_shape", s)]) : std::exp(-x);
  }
  [[nodiscard]] double density(std::size_t s, double lag) const {
    const double scale = p_.kernel[of("time_scale", s)];
    return tail(s, lag) *
           (p_.kernel.contains(of("time_shape", s)) ? p_.kernel[of("time_shape", s)] / (scale + lag) : 1 / scale);
  }
  [[nodiscard]] double nearness(std::size_t s, const Events& events, std::size_t i, std::size_t j) const {
    const double variance = std::pow(p_.kernel[of("space_scale", s)], 2) * effect("mark_spread", events, j);
    const double squared = std::pow(events.x()[i] - events.x()[j], 2) + std::pow(events.y()[i] - events.y()[j], 2);
    return std::exp(-squared / (2 * variance)) / (2 * std::numbers::pi * variance);
  }

  const MultivariateParameters& p_;
  bool spatial_;
  std::vector<Eigen::MatrixXd> weights_;
};

std::vector<TypePair> some_pairs() {
  return {{"a", "a"}, {"a", "b", "near"}, {"=c", "b", "near"}, {"b", "=c", "near"}, {"b", "b"}};
}

std::vector<ModelChoice> plain_typed_choices() {
  const Marks marks{true, false, 2};
  const std::vector<Cycle> cycle{{20, 1}};
  return {{.temporal = "exponentials:3"},
          {.temporal = "exponentials:2", .marks = marks, .cycles = cycle},
          {.temporal = "exponential+power-law", .marks = marks},
          {.temporal = "exponentials:2", .spatial = "gaussian", .marks = {true, true, 2}, .cycles = cycle},
          {.temporal = "exponentials:2", .structure = {some_pairs()}},
          {.temporal = "power-law", .structure = {some_pairs(), true, true}},
          {.cycles = cycle, .structure = {{}, true, true}}};
}

MultivariateOptions typed_window(double tolerance = 1e-11) {
  return {.window = {10, 90}, .types = three_types().types, .tolerance = tolerance, .area = 100};
}

}  // namespace

TEST_CASE("typed terms, marks, places, cycles and ties agree with a double loop, and derivatives with differences") {
  const Events events = untidy_typed_places(400);
  std::uint64_t seed = 0;
  for (const ModelChoice& choice : plain_typed_choices()) {
    const MultivariateModel model(make_model(choice));
    INFO(model.name() << ", number " << seed);
    const MultivariateLikelihood likelihood(model, events, Serial{}, typed_window());
    const Parameters named = some_typed_values(likelihood.parameters(), ++seed);
    const MultivariateParameters values = from_named(model, likelihood.types(), named);
    CHECK(to_named(model, values) == named);
    const PlainTypes plain(values, model.terms(), choice.spatial != "none");
    const double expected = plain.log_likelihood(events);
    CHECK_THAT(likelihood(numbers_of(named)), WithinAbs(expected, 1e-7));
    CHECK_THAT(MultivariateLikelihood(model, events, typed_window(0))(values), WithinAbs(expected, 1e-9));
    for (const InstructionSet set : runnable_instruction_sets())
      CHECK_THAT(MultivariateLikelihood(model, events, Serial{set}, typed_window())
                     .derivatives(numbers_of(named))
                     .hessian.sum(),
                 WithinRel(likelihood.derivatives(numbers_of(named)).hessian.sum(), 1e-7));
    const TypedRates rates = likelihood.rates(values);
    REQUIRE(rates.event.size() == likelihood.observations());
    Worst worst;
    for (std::size_t n = 0; n < rates.event.size(); ++n)
      worst.add(std::abs(rates.intensity[n] / plain.intensity(events, rates.event[n]) - 1));
    CHECK(worst.value() < 1e-10);
    check_derivatives(likelihood, numbers_of(named));
  }
}

TEST_CASE("with one type, every setting is the linear model") {
  const Events events = coast().select(untidy_events(300));
  for (const ModelChoice& choice :
       std::vector<ModelChoice>{{.spatial = "gaussian", .trend = Trend{3}, .zones = strips(), .boundary = coast()},
                                {.temporal = "weibull", .cycles = {{7, 2}}, .periods = months()}}) {
    const Likelihood linear(make_model(choice), events, {.window = {10, 90}});
    const MultivariateLikelihood typed(MultivariateModel(make_model(choice)), events, {.window = {10, 90}});
    const std::vector<double> values = numbers_of(setting_values(linear.parameters()));
    const Derivatives expected = linear.derivatives(values);
    const Derivatives found = typed.derivatives(values);
    CHECK_THAT(found.value, WithinRel(expected.value, 1e-9));
    CHECK(relative_distance(found.hessian, expected.hessian) < 1e-7);
  }
}

TEST_CASE("a typed model scores as its likelihood, and is the same after saving") {
  const Events events = coast().select(untidy_typed_places(500));
  std::vector<ModelChoice> choices = plain_typed_choices();
  choices.push_back({.background = "map", .spatial = "gaussian", .marks = {true, false, 2}, .boundary = coast()});
  choices.push_back({.spatial = "gaussian", .trend = Trend{3}, .zones = strips(), .boundary = coast()});
  choices.push_back({.temporal = "flexible"});
  const Folder folder;
  for (const ModelChoice& choice : choices) {
    const MultivariateLikelihood likelihood(MultivariateModel(make_model(choice)), events, typed_window(1e-9));
    INFO(likelihood.model().name());
    const Parameters named = some_typed_values(likelihood.parameters());
    const Fitted fitted(likelihood, named);
    const Score scored = score(fitted, events, {.window = {10, 90}, .whole = true});
    CHECK_THAT(scored.log_likelihood, WithinAbs(likelihood(numbers_of(named)), 1e-5));
    // The state of a process sums the pairs one by one, though over the whole plane.
    const detail::Process& process = *state_of(fitted).process;
    if (!choice.boundary) {
      const auto scoring = detail::scoring_of(process.form, events, state_of(fitted).options, {});
      const detail::ScoreSums plain = process.Process::score(scoring, {});
      const auto count = static_cast<double>(scored.events);
      CHECK_THAT(scored.time_score * count, WithinAbs(plain.in_time, 1e-5));
      CHECK_THAT(scored.type_score * count, WithinAbs(plain.in_time - plain.pooled, 1e-5));
    }
    save(folder / "model.txt", fitted);
    CHECK(contents_of(folder / "model.txt").starts_with("hawkes-model 6\n"));
    const Fitted loaded = assess(load_fitted(folder / "model.txt").on(events, {10, 90}));
    CHECK_THAT(loaded.result<MultivariateFit>()->log_likelihood, WithinRel(likelihood(numbers_of(named)), 1e-9));
  }
}

TEST_CASE("long columns are cut into tasks that give the same bits on any threads") {
  const MultivariateModel model{Exponentials{2}};
  const Events events = simulate(model, two_scale_types(), {.end = 12000}).events;
  const MultivariateOptions options{.types = three_types().types};
  const std::vector<double> values = numbers_of(to_named(model, two_scale_types()));
  const Derivatives serial = MultivariateLikelihood(model, events, Serial{}, options).derivatives(values);
  CHECK((serial.hessian == MultivariateLikelihood(model, events, two_threads(), options).derivatives(values).hessian));
  const Fitted fitted(model, to_named(model, two_scale_types()), events, {.types = options.types});
  CHECK_THAT(serial.value, WithinRel(score(fitted, events, {.whole = true}).log_likelihood, 1e-9));
}

TEST_CASE("both recursions over types agree with all pairs, across tasks, sequences, history and long ties") {
  constexpr std::size_t types = 11;
  Random random(5);
  Labels kinds;
  Labels sequences{{"long", "short", "single"}, {}};
  for (std::size_t k = 0; k < types; ++k) kinds.names.push_back(std::to_string(k));
  std::vector<double> times;
  std::vector<double> marks;
  for (std::size_t i = 0; i < 8500; ++i) {
    const double time = random.uniform(0, 100);
    times.push_back(i % 20 == 0 ? 30 : i % 3 == 0 ? std::round(time * 20) / 20 : time);
    marks.push_back(random.uniform(1, 3));
    // The last type is rare, so that its sums decay to nothing.
    kinds.codes.push_back(static_cast<std::uint32_t>(i % 1000 == 1 ? types - 1 : random.index(types - 1)));
    sequences.codes.push_back(i == 7 ? 2 : i < 700 ? 1 : 0);
  }
  const Events events = Events(times).with_marks(marks).with_types(kinds).with_sequences(sequences);
  // A ring is summed a target at a time, and a third of all the pairs in sweeps.
  const std::size_t each = GENERATE(1U, 4U);
  const bool marked = GENERATE(false, true);
  std::vector<TypePair> pairs;
  for (std::size_t n = 0; n < types * each; ++n)
    pairs.push_back({kinds.names[n % types], kinds.names[(n + 3 * (n / types) + 1) % types]});
  const MultivariateModel model(
      make_model({.temporal = "exponentials:2", .marks = {marked, false, 2}, .structure = {pairs}}));
  const MultivariateLikelihood plain(model, events, {.window = {10, 90}, .tolerance = 0});
  const std::vector<double> values =
      numbers_of(some_typed_values(plain.parameters()).with({{"time_scale_1", 0.004}, {"time_scale_2", 40}}));
  const Derivatives expected = plain.derivatives(values);
  for (const InstructionSet set : runnable_instruction_sets()) {
    const MultivariateLikelihood fast(model, events, Serial{set}, {.window = {10, 90}});
    const Derivatives found = fast.derivatives(values);
    CHECK_THAT(fast(values), WithinRel(expected.value, 1e-12));
    CHECK_THAT(found.value, WithinRel(expected.value, 1e-12));
    CHECK((found.gradient - expected.gradient).norm() < 1e-11 * expected.gradient.norm());
    CHECK((fast.derivatives(values, {Order::gradient}).gradient - expected.gradient).norm() <
          1e-11 * expected.gradient.norm());
    CHECK(((found.hessian - expected.hessian).array().abs() <= 1e-8 * (1 + expected.hessian.array().abs())).all());
  }
}

TEST_CASE("screening by recursion finds the slopes that a gradient over all pairs does") {
  for (const double scale : {1e-3, 0.05, 30.0}) {
    const MultivariateModel model{Model{ConstantBackground{}, Exponentials{2}, NoSpace{}, Marks{true}}};
    Random random(3);
    std::vector<std::size_t> names(1500);
    for (std::size_t& name : names) name = random.index(70);
    const MultivariateLikelihood likelihood(model, untidy_typed_places(1500).with_types(Labels::of(names)),
                                            {.window = {10, 90}});
    const detail::TypedPoint point = detail::point_of(
        recipe_in(model), {likelihood.types(),
                           Eigen::VectorXd::Constant(70, 0.1),
                           {},
                           {{"time_scale_1", scale}, {"time_scale_2", 3 * scale}, {"mark_productivity", 0.3}},
                           {{1, 2, 0, 0.3}, {69, 0, 1, 0.2}}});
    const detail::TypedEngine engine(data_of(likelihood), point.layout);
    const auto screen = [&](const detail::SharedLayout& allowed) {
      return detail::PairScreen(engine, point.values, 0.5, 0, detail::Positions(70, 70)).run(allowed);
    };
    const auto fast = screen(nullptr);
    const auto plain = screen(detail::whole_layout(recipe_in(model), likelihood.types()));
    Worst worst;
    for (std::size_t k = 0; k < 70; ++k) {
      REQUIRE(fast[k].size() == plain[k].size());
      for (std::size_t n = 0; n < fast[k].size(); ++n)
        worst.add(fast[k][n].source == plain[k][n].source ? std::abs(fast[k][n].slope / plain[k][n].slope - 1) : 1);
    }
    CHECK(worst.value() < 1e-9);
  }
}

TEST_CASE("the radius of a list of edges is that of its matrix") {
  Random random(5);
  for (const std::size_t types : {1U, 7U, 40U, 220U}) {
    for (const std::size_t degree : {1U, 3U}) {
      std::vector<TermWeight> edges;
      Eigen::MatrixXd matrix =
          Eigen::MatrixXd::Zero(static_cast<Eigen::Index>(types), static_cast<Eigen::Index>(types));
      for (std::size_t e = 0; e < degree * types; ++e) {
        const TermWeight& edge =
            edges.emplace_back(TermWeight{e / degree, random.index(types), 0, random.uniform(0, 0.4)});
        matrix.data()[edge.target * types + edge.source] += edge.weight;
      }
      CHECK_THAT(detail::radius_of(types, edges), WithinAbs(spectral_radius(matrix), 1e-8));
    }
  }
  CHECK(detail::radius_of(3, {{0, 1, 0, 5}, {1, 2, 0, 5}}) == 0);
}

TEST_CASE("typed values that contradict the model are refused") {
  const Events events = untidy_typed_places(100);
  const auto evaluate = [&](const MultivariateModel& model, const MultivariateParameters& values) {
    return MultivariateLikelihood(model, events, {.types = values.types})(values);
  };
  const MultivariateModel two{Exponentials{2}};
  MultivariateParameters values = two_scale_types();
  values.weights = weights_of(values, 0);
  CHECK_ERROR(InvalidInput, "by_term adds up to 0.5", evaluate(two, values));
  values = two_scale_types();
  values.by_term.push_back({0, 0, 0, 0.1});
  CHECK_ERROR(InvalidInput, "given twice", evaluate(two, values));
  values.by_term.back() = {0, 3, 0, 0.1};
  CHECK_ERROR(InvalidInput, "to type 3", evaluate(two, values));
  const auto with = [](const TypeStructure& structure) { return MultivariateModel(Exponential{}, structure); };
  CHECK_ERROR(InvalidInput, "from '=c' to 'a' has a weight of 0.2, but is ruled out",
              evaluate(with({some_pairs()}), three_types()));
  CHECK_ERROR(InvalidInput, "is tied to one of 0.3", evaluate(with({.tie_pairs = true}), three_types()));
  CHECK_ERROR(InvalidInput, "both 0.5 and 0.2", evaluate(with({.tie_backgrounds = true}), three_types()));
  CHECK_ERROR(InvalidInput, "name 'z'", evaluate(with({std::vector<TypePair>{{"a", "z"}}}), three_types()));
  CHECK_ERROR(InvalidInput, "two groups",
              evaluate(with({std::vector<TypePair>{{"a", "b", "x"}, {"a", "b"}}}), three_types()));
  CHECK_ERROR(InvalidInput, "3 by 2 shapes",
              evaluate(MultivariateModel(make_model({.cycles = {{7, 1}}})), three_types()));
  CHECK_ERROR(InvalidInput, "'smooth-time' does not apply",
              MultivariateModel(make_model({.background = "smooth-time"})));
  CHECK_ERROR(InvalidInput, "only term",
              MultivariateModel(make_model({.temporal = "flexible", .spatial = "gaussian"})));
  CHECK_ERROR(InvalidInput, "cannot be tied", MultivariateModel(Flexible{}, {.tie_pairs = true}));
}

TEST_CASE("edge lists are read as people write them, and bad ones are refused") {
  const Folder folder;
  const auto read = [&](const std::string& text, bool both_ways = false) {
    return read_pairs(folder.write("edges.txt", text), both_ways);
  };
  const std::vector<TypePair> plain{{"1", "2"}, {"2", "2"}};
  CHECK(read("# Directed graph\r\n# From\tTo\r\n1\t2\r\n2\t2\r\n") == plain);
  CHECK(read("1 2\n\n2   2") == plain);
  CHECK(read("\xEF\xBB\xBFTo;weight;From\n2;0.5;1\n3;0;1\n2;1;2\n") == plain);
  CHECK(read("source,target,group\n\"a,b\",'=c,g\n", true) ==
        std::vector<TypePair>{{"a,b", "=c", "g"}, {"=c", "a,b", "g"}});
  CHECK_ERROR(InvalidInput, "begins with 'ann'", read("ann,bob\nbob,cy\n"));
  CHECK_ERROR(InvalidInput, "line 3 has no target", read("source,target\na,b\nc\n"));
  CHECK_ERROR(InvalidInput, "line 2 has 3 cells", read("source target\nNew York Boston\n"));
  CHECK_ERROR(InvalidInput, "no pair", read("source,target\n"));
  CHECK_ERROR(FileError, "absent.csv", read_pairs(folder / "absent.csv"));
}

TEST_CASE("a model of format 6 opens whole, with its pairs, ties and maps") {
  const Folder folder;
  const Fitted loaded = load_fitted(fixture("types-6.txt"));
  const MultivariateModel model = multivariate_model(loaded);
  CHECK(model.name() == "map*cycle/exponentials:2/gaussian");
  CHECK(model.structure().pairs == std::vector<TypePair>{{"a", "a"}, {"a", "b", "near"}, {"b", "a", "near"}});
  CHECK(detail::setting_of(loaded.description())->type_maps.size() == 2);
  save(folder / "again", loaded);
  const std::string text = contents_of(fixture("types-6.txt"));
  CHECK(contents_of(folder / "again") == text);
  CHECK(simulate(loaded, {.start = 0, .end = 100}).events.size() > 50);
  CHECK_ERROR(InvalidInput, "4 pairs",
              load_fitted(folder.write("bad", std::string(text).replace(text.find("pairs 3"), 7, "pairs 4"))));
}
