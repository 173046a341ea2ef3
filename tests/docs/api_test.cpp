// The claims of docs/api.md about the library. Lists on that page are compared with the sources, both ways.
#include <algorithm>
#include <cctype>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdio>
#include <functional>
#include <iostream>
#include <memory>
#include <set>
#include <span>
#include <sstream>
#include <string>
#include <type_traits>
#include <vector>

#include <fcntl.h>
#include <unistd.h>

#include "support/pages.hpp"
#include "support/types.hpp"

namespace {

template <class... Options>
constexpr bool are_options = ((std::is_aggregate_v<Options> && std::default_initializable<Options>)&&...);
static_assert(are_options<CsvOptions, Marks, LikelihoodOptions, FitOptions, MomentOptions, SampleOptions,
                          SimulateOptions, ForecastOptions, BacktestOptions, ResidualOptions, SpatialResidualOptions,
                          MultivariateOptions, MultivariateFitOptions, NetworkOptions, NeuralOptions, Report,
                          FitSettings, ScoreOptions, ReportOptions, ModelChoice, Cycle, Trend, Periods>);

template <class Result>
concept CarriesWarnings = std::copyable<Result> && std::same_as<decltype(Result::warnings), std::vector<Warning>>;
template <class Result>
concept PrintsItself = CarriesWarnings<Result> && requires(const Result& result) {
  std::cout << result;
};
template <class... Results>
constexpr bool print_as_tables = ((PrintsItself<Results> && requires(const Results& r) { to_table(r); }) && ...);
static_assert(
    print_as_tables<Fit, MomentFit, Summary, Forecast, Backtest, MultivariateFit, NetworkPosterior, NeuralFit, Score>);
static_assert(PrintsItself<Residuals> && CarriesWarnings<Draws> && CarriesWarnings<CsvResult>);

static_assert(std::derived_from<InvalidInput, Error> && std::derived_from<NumericalError, Error> &&
              std::derived_from<FileError, Error> && std::derived_from<DeviceError, Error> &&
              std::derived_from<Divergence, NumericalError>);

/// As on the page.
struct DocumentedCoin {
  [[nodiscard]] std::vector<Parameter> parameters() const { return {{"odds"}}; }
  double operator()(std::span<const double> v) const { return 7 * std::log(v[0]) - 10 * std::log1p(v[0]); }
};

/// A bowl with more parameters than get standard errors.
struct WideBowl {
  static std::vector<Parameter> parameters() {
    std::vector<Parameter> list;
    for (int k = 0; k < 2001; ++k) list.push_back({std::to_string(k), Unit::none, Domain::real});
    return list;
  }

  double operator()(std::span<const double> v) const { return derivatives(v, {}).value; }
  static Derivatives derivatives(std::span<const double> v, const DerivativeOptions& /*options*/) {
    const Eigen::Map<const Eigen::VectorXd> at(v.data(), static_cast<Eigen::Index>(v.size()));
    return {-0.5 * at.squaredNorm(), -at};
  }
};

bool is_name_character(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

/// The names and keywords of some code, with repeats.
std::vector<std::string> names_in_code(std::string code) {
  std::replace_if(
      code.begin(), code.end(), [](char c) { return !is_name_character(c); }, ' ');
  std::vector<std::string> names = split_at(code, ' ');
  std::erase(names, "");
  return names;
}

std::string without_comments(const std::string& source) {
  std::string code;
  for (const std::string& line : split_at(source, '\n')) {
    const std::size_t comment = line.find_first_not_of(' ') == line.find("//") ? 0 : line.find("  //");
    code.append(line, 0, comment).append("\n");
  }
  return code;
}

/// The codes that a source can give. Each is the first string in a call of `warn` or in a `Warning`, or in a call of a
/// lambda that takes a `code` and hands it on. A call with a code in any other form fails the test.
std::set<std::string> warning_codes_in(const std::string& source) {
  const std::string code = without_comments(source);
  std::vector<std::string> openings{" warn(", "::warn(", "Warning{", "warnings.push_back({", "warnings.emplace_back("};
  bool hands_on = false;
  for (const std::string& lambda : all_between(code, "const auto ", "\n")) {
    if (lambda.find("= [") == std::string::npos || lambda.find(" code") == std::string::npos) continue;
    openings.push_back(detail::concat({" ", names_in_code(lambda).at(0), "("}));
    hands_on = true;
  }
  std::set<std::string> codes;
  for (const std::string& opening : openings) {
    for (const std::string& call : all_between(code, opening, ";")) {
      const std::string before = call.substr(0, call.find('"'));
      if (before.starts_with("std::vector<") || before.starts_with("const std::vector<")) continue;  // a declaration
      const std::vector<std::string> names = names_in_code(before);
      if (std::count(names.begin(), names.end(), "code") > 0) {
        INFO(call);
        // It passes on another warning's code.
        CHECK((hands_on || opening == "warnings.push_back({" || before.find(".code") != std::string::npos));
      } else if (before != call) {
        codes.insert(text_between(call, "\"", "\""));
      }
    }
  }
  return codes;
}

/// All that `work` writes to the standard output and error of the process, by any means.
std::string printed_by(const std::function<void()>& work) {
  const Folder folder;
  const auto flush = [] {
    std::cout.flush();
    std::clog.flush();
    (void)std::fflush(nullptr);
  };
  const int file = ::open((folder / "printed").c_str(), O_WRONLY | O_CREAT, 0600);
  REQUIRE(file >= 0);
  flush();
  {
    const int out = ::dup(STDOUT_FILENO);
    const int errors = ::dup(STDERR_FILENO);
    const std::shared_ptr<void> restore(nullptr, [&](void* /*nothing*/) {
      flush();
      ::dup2(out, STDOUT_FILENO);
      ::dup2(errors, STDERR_FILENO);
      for (const int descriptor : {out, errors, file}) ::close(descriptor);
    });
    ::dup2(file, STDOUT_FILENO);
    ::dup2(file, STDERR_FILENO);
    work();
  }
  return contents_of(folder / "printed");
}

CsvResult read_rows(const std::string& text, const CsvOptions& options = {}) {
  std::istringstream stream(text);
  return read_csv(stream, options);
}

}  // namespace

TEST_CASE("hawkes.hpp includes every header but those that only the optional components need") {
  const auto headers = project_sources("include/hawkes");
  const auto reached_from = [&](std::vector<std::string> pending) {
    std::set<std::string> reached;
    while (!pending.empty()) {
      const std::string name = pending.back();
      pending.pop_back();
      if (!reached.insert(name).second) continue;
      for (const std::string& next : all_between(headers.at(name), "#include \"hawkes/", "\"")) pending.push_back(next);
    }
    return reached;
  };
  const std::set<std::string> main = reached_from({"hawkes.hpp"});
  const std::set<std::string> optional = reached_from({"opencl.hpp", "mpi.hpp", "geojson.hpp", "spec.hpp"});
  for (const auto& header : headers) {
    const std::string& name = header.first;
    INFO(name);
    if (name.find("opencl") != std::string::npos || name.find("geojson") != std::string::npos ||
        name.starts_with("mpi") || name.find("/mpi") != std::string::npos || name.starts_with("spec") ||
        name == "core/record.hpp" || name == "write/json.hpp") {
      CHECK((optional.contains(name) && !main.contains(name)));
    } else if (!header.second.starts_with("// Moved")) {
      const bool has_public_names = header.second.find("namespace hawkes {") != std::string::npos;
      CHECK((main.contains(name) || (optional.contains(name) && !has_public_names)));
    }
  }
}

TEST_CASE("a header outside detail declares something public, and each public declaration has a comment") {
  for (const auto& [name, text] : project_sources("include/hawkes")) {
    if (name.find("detail/") != std::string::npos || text.find("\nnamespace ") == std::string::npos) continue;
    INFO(name);
    int declarations = 0;
    bool hidden = false;
    bool opens_paragraph = false;
    for (const std::string& line : split_at(text, '\n')) {
      if (line.find("namespace") != std::string::npos && line.find("detail") != std::string::npos)
        hidden = line.starts_with("namespace") || (hidden && !line.starts_with("}"));
      const bool is_code = !line.empty() && std::isalpha(static_cast<unsigned char>(line[0])) != 0;
      if (!hidden && is_code && !line.starts_with("namespace")) {
        INFO(line);
        CHECK(!opens_paragraph);
        ++declarations;
      }
      opens_paragraph = line.empty();
    }
    CHECK(declarations > 0);
  }
}

TEST_CASE("each name in the table of calls is in the headers") {
  std::set<std::string> known;
  for (const auto& header : project_sources("include/hawkes")) {
    for (const std::string& name : names_in_code(without_comments(header.second))) known.insert(name);
  }
  for (const std::size_t column : {1U, 2U, 3U}) {
    for (const std::string& entry : code_in_column("docs/api.md", "to", column)) {
      INFO(entry);
      for (const std::string& name : names_in_code(entry)) CHECK(known.contains(name));
    }
  }
}

TEST_CASE("the page lists the warning codes of the library and the command, and no others") {
  std::set<std::string> given;
  for (const std::string folder : {"include/hawkes", "examples/cli"}) {
    for (const auto& source : project_sources(folder)) given.merge(warning_codes_in(source.second));
  }
  CHECK(given == code_in_column("docs/api.md", "about", 1));
}

TEST_CASE("the page lists the errors that the library throws, and no others") {
  std::set<std::string> thrown;
  for (const auto& header : project_sources("include/hawkes")) {
    const std::string code = without_comments(header.second);
    for (const std::string& type : all_between(code, " throw ", ";")) thrown.insert(names_in_code(type).at(0));
    for (const std::string& type : all_between(code, "fail<", ">")) thrown.insert(type);
  }
  CHECK(thrown.erase("Kind") == 1);  // in `fail`, where it is InvalidInput unless given
  CHECK(thrown.erase("std") == 1);   // std::bad_alloc, when memory runs out
  thrown.insert("InvalidInput");
  std::set<std::string> listed = code_in_column("docs/api.md", "type", 0);
  for (const std::string& name : code_in_column("docs/api.md", "type", 1)) {
    if (thrown.contains(name)) listed.insert(name);
  }
  CHECK(thrown == listed);
}

TEST_CASE("an error has its documented type and one line, even for a name with a line break") {
  const Likelihood likelihood(temporal_model, temporal_events(20));
  const std::string name = "two\nlines";
  const Folder folder;
  CHECK_ERROR(InvalidInput, "two lines", likelihood(temporal_truth().with({{name, 1}})));
  CHECK_ERROR(InvalidInput, "two lines", maximum_likelihood(likelihood)[name]);
  CHECK_ERROR(InvalidInput, "two lines", temporal_truth()[name]);
  CHECK_ERROR(InvalidInput, "two lines", read_rows("time\n1\n", {.time = name}));
  CHECK_ERROR(InvalidInput, "two lines", read_rows("time\n1\n\"two\nlines\"\n"));
  CHECK_ERROR(InvalidInput, "two lines", read_rows("time,\"two\nlines\"\n1,2\n", {.mark = "absent"}));
  CHECK_ERROR(
      InvalidInput, "two lines",
      MultivariateLikelihood(exponential_types(), Events({1.0, 2.0}).with_types({{name}, {0, 0}}), {.types = {"a"}}));
  CHECK_ERROR(InvalidInput, "two lines", load_model(folder.write(name, "not a model")));
  CHECK_ERROR(InvalidInput, "two lines", read_csv(folder.write(name, "")));
  CHECK_ERROR(FileError, "two lines", read_csv(folder / ("absent/" + name)));
  CHECK_ERROR(FileError, "two lines", write_csv(folder / ("absent/" + name), likelihood.events()));
  CHECK_ERROR(NumericalError, "1e+308", likelihood(temporal_truth().with({{"background_rate", 1e308}})));
}

TEST_CASE("each warning is given for its cause, and not for sound input") {
  const Events events = spatial_events(100);
  const Likelihood sound(spatial_model, events);
  CHECK(maximum_likelihood(sound).warnings.empty());
  CHECK(read_rows("date\n2020-01-01 10:00:01Z\n2020-01-02 11:30:07Z\n").warnings.empty());
  CHECK(residuals(spatial_model, spatial_truth(), events).warnings.empty());
  CHECK(summarize(adaptive_metropolis(DocumentedCoin{}, {.draws = 3000})).warnings.empty());

  CHECK(has_warning(read_rows("date\n2020-01-01 10:00Z\n2020-01-02 11:30\n").warnings, "mixed-zones"));
  CHECK(has_warning(read_rows("date\n03.04.2020\n05.04.2020\n").warnings, "date-order"));
  CHECK(has_warning(Likelihood(spatial_model, events, {.window = {0, 50}}).warnings(), "events-left-out"));
  CHECK(has_warning(Likelihood(temporal_model, events, {.area = 100}).warnings(), "area-unused"));
  CHECK(has_warning(maximum_likelihood(sound, {.fixed = {{"branching_ratio", 1.5}}}).warnings, "explosive"));
  CHECK(has_warning(maximum_likelihood(sound, {.fixed = {{"branching_ratio", 1e-12}}}).warnings, "flat"));
  const Likelihood regular(temporal_model, Events({1.0, 2.0, 3.0, 4.0, 5.0, 6.0}));
  CHECK(has_warning(maximum_likelihood(regular, {.fixed = {{"time_scale", 0.1}}}).warnings, "boundary"));
  CHECK(has_warning(maximum_likelihood(sound, {.start = {{"time_scale", 30}}, .max_iterations = 1}).warnings,
                    "not-converged"));
  CHECK(has_warning(maximum_likelihood(WideBowl{}).warnings, "no-standard-errors"));
  Draws apart = adaptive_metropolis(DocumentedCoin{}, {.chains = 2, .draws = 50});
  for (std::size_t i = 0; i < 50; ++i) apart.columns[0][i] += 100;
  CHECK(has_warning(summarize(apart).warnings, "high-rhat"));
  CHECK(has_warning(summarize(apart).warnings, "low-ess"));
  CHECK(has_warning(residuals(spatial_model, spatial_truth(), events, {.time_precision = 1}).warnings,
                    "coarse-residuals"));
}

TEST_CASE("long work stops when its callback returns false, and says so") {
  const Events events = temporal_events(200);
  const Events typed = simulate(exponential_types(), three_types(), {.end = 100}).events;
  const Likelihood likelihood(temporal_model, events);
  const MultivariateLikelihood many(exponential_types(), typed);
  const ProgressCallback stop = [](const Progress& /*progress*/) { return false; };
  for (const Fit& fit :
       {maximum_likelihood(likelihood, {.progress = stop}), posterior_mode(likelihood, {}, {.progress = stop}),
        expectation_maximization(likelihood, {.progress = stop})}) {
    CHECK(fit.status == FitStatus::cancelled);
    CHECK(has_warning(fit.warnings, "cancelled"));
    CHECK_THAT(likelihood(fit.parameters), WithinRel(fit.log_likelihood, 1e-9));
  }
  CHECK(maximum_likelihood(many, {.progress = stop}).status == FitStatus::cancelled);
  CHECK(has_warning(maximum_likelihood(many, {.progress = stop}).warnings, "cancelled"));
  CHECK(expectation_maximization(many, {.progress = stop}).status == FitStatus::cancelled);
  CHECK(has_warning(adaptive_metropolis(likelihood, {.progress = stop}).warnings, "cancelled"));
  CHECK(has_warning(surrogate_metropolis(likelihood, {.progress = stop}).warnings, "cancelled"));
  CHECK(has_warning(resampled_metropolis(likelihood, {{0.1, 0}}, {.progress = stop}).warnings, "cancelled"));
  CHECK(has_warning(backtest({{"only", temporal_model}}, events, {.horizon = 20, .progress = stop}).warnings,
                    "cancelled"));
  CHECK(has_warning(sample_network(typed, {.max_lag = 1, .progress = stop}).warnings, "cancelled"));
  CHECK(has_warning(train_neural(typed, {.hidden = 4, .progress = stop}).warnings, "cancelled"));
  const Forecast part =
      forecast(temporal_model, temporal_truth(), events,
               {.horizon = 5, .progress = [](const Progress& progress) { return progress.done < 100; }});
  CHECK(has_warning(part.warnings, "cancelled"));
  CHECK(part.total.paths() >= 100);
  CHECK(part.total.paths() < 1000);
}

TEST_CASE("the library prints nothing, even where it warns or fails") {
  CHECK(printed_by([] { (void)std::fputs("seen", stderr); }) == "seen");
  CHECK(printed_by([] {
          const Events events = spatial_events(60);
          const Likelihood likelihood(spatial_model, events, {.window = {0, 50}, .area = 1e6});
          (void)likelihood.rates(maximum_likelihood(likelihood, {.max_iterations = 1}).parameters);
          (void)summarize(surrogate_metropolis(likelihood, {.chains = 1, .draws = 10}));
          (void)backtest({{"only", spatial_model}}, events, {.horizon = 20, .paths = 10});
          (void)sample_network(untidy_types(50), {.max_lag = 1, .draws = 5});
          (void)train_neural(untidy_types(100), {.hidden = 4, .epochs = 1});
          (void)read_rows("time,x,y\n1,2,3\n2,,3\n");
          (void)error_of([] { return read_rows(""); });
        }).empty());
  // No header names a standard stream, except as the default for the last words of `mpi::run`, and for a
  // warning before main, which no result could carry.
  const std::set<std::string> printers{"cout", "cerr",    "clog",   "stdout",        "stderr",       "printf",
                                       "puts", "putchar", "perror", "STDOUT_FILENO", "STDERR_FILENO"};
  std::vector<std::string> uses;
  for (const auto& header : project_sources("include/hawkes")) {
    for (const std::string& name : names_in_code(without_comments(header.second))) {
      if (printers.contains(name)) uses.push_back(detail::concat({header.first, ": ", name}));
    }
  }
  CHECK(uses == std::vector<std::string>{"backends/mpi.hpp: cerr", "numeric/detail/eigen_impl.hpp: stderr"});
}

TEST_CASE("a result prints its table and then its warnings") {
  const Likelihood likelihood(temporal_model, temporal_events(50), {.area = 1});
  const auto check = [](const auto& result) {
    REQUIRE(!result.warnings.empty());
    std::ostringstream expected;
    expected << to_table(result);
    for (const Warning& warning : result.warnings) expected << "warning: " << to_string(warning) << '\n';
    CHECK((std::ostringstream() << result).str() == expected.str());
  };
  check(maximum_likelihood(likelihood));
  check(summarize(adaptive_metropolis(likelihood, {.draws = 10})));
  check(sample_network(untidy_types(50), {.max_lag = 1, .draws = 5}));
}

TEST_CASE("a target needs only parameters and a density, and its header lists the optional members") {
  const Fit fit = maximum_likelihood(DocumentedCoin{});
  CHECK(fit.converged());
  CHECK_THAT(fit["odds"].value, WithinRel(7.0 / 3, 1e-3));
  const std::string header = project_file("include/hawkes/optimize/target.hpp");
  const std::string listed = text_between(header, "needs only these two members", "namespace detail");
  const std::vector<std::string> members = all_between(header, " HAWKES_OPTIONAL(", ")");
  CHECK(members.size() > 5);
  for (const std::string& member : members) {
    if (!member.starts_with("call,")) CHECK_THAT(listed, has(names_in_code(member).at(0) + "("));
  }
}
