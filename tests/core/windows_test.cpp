// Many sequences, each with its own window, in every family.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <sstream>
#include <string>
#include <vector>

#include "support/files.hpp"
#include "support/misleading.hpp"
#include "support/types.hpp"

namespace {

/// Short sequences from one model, each observed over a stretch of its own. Some have no events.
struct Panel {
  std::vector<Events> each;
  std::vector<Window> windows;
  Events bare;

  explicit Panel(std::size_t count) {
    Random random(1);
    std::vector<double> times;
    Labels labels;
    for (std::uint32_t s = 0; s < count; ++s) {
      const double start = random.uniform(0, 50);
      const double end = start + random.uniform(0.5, 6);
      windows.push_back({start, end});
      each.push_back(simulate(temporal_model, temporal_truth(), {.start = start, .end = end, .seed = s}).events);
      times.insert(times.end(), each.back().time().begin(), each.back().time().end());
      labels.names.push_back(std::to_string(s));
      labels.codes.resize(times.size(), s);
    }
    bare = Events(times).with_sequences(labels);
  }

  [[nodiscard]] Events events() const { return bare.with_windows(windows); }
};

MultivariateParameters one_type_truth() {
  return {{"all"}, Eigen::VectorXd::Constant(1, 1), Eigen::MatrixXd::Constant(1, 1, 0.5), {{"time_scale", 0.4}}};
}

/// The log-likelihood at the truth, in each family that can hold this model.
std::vector<double> in_each_family(const Events& events, const Window& window, bool conditioned) {
  const MultivariateOptions options{.window = window, .condition_on_first = conditioned};
  return {Likelihood(temporal_model, events, {.window = window, .condition_on_first = conditioned})(temporal_truth()),
          MultivariateLikelihood(exponential_types(), events, options)(one_type_truth()),
          NonlinearLikelihood(NonlinearModel(Rectifier{}), events, options)(one_type_truth())};
}

}  // namespace

TEST_CASE("sequences with their own windows score as the sum of each alone") {
  const Panel panel(30);
  REQUIRE(std::any_of(panel.each.begin(), panel.each.end(), [](const Events& events) { return events.empty(); }));
  for (const Window& cut : {Window{}, Window{10, 40}}) {
    double whole = 0;
    double after_first = 0;
    for (std::size_t s = 0; s < panel.each.size(); ++s) {
      const double start = std::max(panel.windows[s].start.value_or(0), cut.start.value_or(0));
      const double end = std::min(panel.windows[s].end.value_or(0), cut.end.value_or(100));
      const auto score_from = [&](double from) {
        return from < end ? Likelihood(temporal_model, panel.each[s], {.window = {from, end}})(temporal_truth()) : 0;
      };
      whole += score_from(start);
      if (!panel.each[s].empty())
        after_first += score_from(std::max(start, std::nextafter(panel.each[s].time()[0], infinite)));
    }
    for (const double value : in_each_family(panel.events(), cut, false)) CHECK_THAT(value, WithinRel(whole, 1e-8));
    for (const double value : in_each_family(panel.events(), cut, true))
      CHECK_THAT(value, WithinRel(after_first, 1e-8));
  }
}

TEST_CASE("default windows bias short sequences, and every family says so") {
  const Panel panel(400);
  const Fit biased = maximum_likelihood(Likelihood(temporal_model, panel.bare));
  CHECK(biased["background_rate"].lower > 1.2);
  for (const bool conditioned : {false, true}) {
    const Fit fit = maximum_likelihood(Likelihood(temporal_model, panel.events(), {.condition_on_first = conditioned}));
    CHECK(fit.warnings.empty());
    for (const auto& [name, value] : temporal_truth())
      CHECK_THAT(fit[name].value, within_errors(value, 4, fit[name].standard_error));
    CHECK(residuals(temporal_model, temporal_truth(), panel.events(), {.condition_on_first = conditioned}).p_value >
          1e-3);
  }
  const Panel few(40);
  const auto warnings_on = [](const Events& events) {
    return std::vector{
        maximum_likelihood(Likelihood(temporal_model, events)).warnings,
        maximum_likelihood(MultivariateLikelihood(exponential_types(), events)).warnings,
        maximum_likelihood(NonlinearLikelihood(NonlinearModel(Softplus{}), events), {.max_iterations = 5}).warnings,
        sample_network(events, {.max_lag = 1, .draws = 5}).warnings,
        train_neural(events, {.hidden = 2, .epochs = 1}).warnings};
  };
  for (const auto& warnings : warnings_on(few.bare)) CHECK_THAT(message_of(warnings, "default-window"), has("`end`"));
  for (const auto& warnings : warnings_on(few.events())) CHECK(!has_warning(warnings, "default-window"));
  const auto nonempty =
      std::count_if(few.each.begin(), few.each.end(), [](const Events& events) { return !events.empty(); });
  CHECK(sample_network(few.events(), {.max_lag = 1, .draws = 5, .condition_on_first = true}).observations ==
        few.bare.size() - static_cast<std::size_t>(nonempty));
}

TEST_CASE("moments say when sequences are too short to settle, and a smoother when one is too short to smooth") {
  const Panel panel(3000);
  CHECK(has_warning(method_of_moments(Likelihood(temporal_model, panel.events()), {.bin_width = 0.2}).warnings,
                    "short-windows"));
  const Events events = temporal_events(4000);
  Labels halves{{"early", "late"}, {}};
  for (const double time : events.time()) halves.codes.push_back(time < 2000 ? 0 : 1);
  CHECK(method_of_moments(Likelihood(temporal_model, events.with_sequences(halves))).warnings.empty());
  CHECK_ERROR(InvalidInput, "two different times in each sequence",
              maximum_likelihood(Likelihood(in_time("exponential", "smooth-time"), panel.events())));
}

TEST_CASE("events after the end are reported in every family") {
  const Events events = with_random_types(temporal_events(100), 2);
  for (const auto& warnings :
       {maximum_likelihood(MultivariateLikelihood(exponential_types(), events, {.window = {0, 50}})).warnings,
        maximum_likelihood(NonlinearLikelihood(NonlinearModel(Softplus{}), events, {.window = {0, 50}})).warnings,
        sample_network(events, {.max_lag = 1, .window = {0, 50}, .draws = 5}).warnings,
        train_neural(events, {.hidden = 2, .window = {0, 50}, .epochs = 1}).warnings})
    CHECK_THAT(message_of(warnings, "events-left-out"),
               has(detail::concat({events.size() - events.until(50).size(), " events"})));
}

TEST_CASE("windows are read on the events' own axis, and a bad one is named") {
  const Folder folder;
  const CsvResult data = read_csv(
      folder.write("events.csv", "who,date\nann,2020-01-03\nbob,2020-01-05\nann,2020-01-04\n"), {.sequence = "who"});
  const auto read = [&](const std::string& text) { return read_windows(folder.write("windows.csv", text), data); };
  const Events events =
      read("Who;Start;End\nbob;2020-01-04;2020-01-06\ncat;2020-01-01;2020-01-11\nann;2020-01-01;2020-01-05\n");
  CHECK(events.sequences().names == std::vector<std::string>{"ann", "bob", "cat"});
  CHECK((events.windows()[0].start == -2 && events.windows()[1].end == 3 && events.windows()[2].end == 8));
  CHECK(read("sequence,start,end\nann,2020-01-01,2020-01-05\nann,2020-01-01,2020-01-05\nbob,2020-01-01,2020-01-05\n")
            .windows()
            .size() == 2);
  CHECK_ERROR(InvalidInput, "no window for sequence 'bob'", read("who,start,end\nann,2020-01-01,2020-01-05\n"));
  CHECK_ERROR(InvalidInput, "two different windows for sequence 'ann'",
              read("who,start,end\nann,2020-01-01,2020-01-05\nann,2020-01-02,2020-01-05\n"));
  CHECK_ERROR(InvalidInput, "starts at 2020-01-09, after its end", read("who,start,end\nann,2020-01-09,2020-01-05\n"));
  CHECK_ERROR(InvalidInput, "incomplete", read("who,start,end\nann,2020-01-01,\nbob,2020-01-01,2020-01-05\n"));
  CHECK_ERROR(InvalidInput, "no column 'end'", read("who,start\nann,2020-01-01\n"));
  CHECK_ERROR(InvalidInput, "where dates", read("who,start,end\nann,1,2\n"));
  CHECK_ERROR(InvalidInput, "2 sequences but 1 windows", data.events.with_windows({{0, 1}}));
  CHECK_ERROR(InvalidInput, "'bob' starts at nan", data.events.with_windows({{0, 1}, {not_a_number, 1}}));
}

TEST_CASE("a column of sequences that is not read is pointed out, and one of serial numbers is not") {
  const auto warnings_of = [](const std::string& text, const CsvOptions& options = {}) {
    std::istringstream stream(text);
    return read_csv(stream, options).warnings;
  };
  const std::string trials = "Trial,time\n1,0.5\n1,0.7\n2,0.1\n2,0.9\n";
  CHECK_THAT(message_of(warnings_of(trials), "pooled-sequences"), has("`sequence=Trial`"));
  CHECK(warnings_of(trials, {.sequence = "trial"}).empty());
  CHECK(warnings_of(trials, {.type = "trial"}).empty());
  CHECK(has_warning(warnings_of("user,time\na,0.5\na,0.7\nb,0.1\nb,0.9\n"), "pooled-sequences"));
  CHECK(warnings_of("user,time\na,0.1\nb,0.2\na,0.3\nb,0.9\n").empty());
  CHECK(warnings_of("seq,time\n1,0.5\n2,0.7\n3,0.8\n4,0.9\n").empty());
  CHECK(warnings_of("sequence,time\na,0.5\na,0.7\na,0.8\n").empty());
}
