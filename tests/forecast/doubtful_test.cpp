// What is known against a fit must reach every result that rests on it, through files too.
#include <algorithm>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <sys/stat.h>

#include "support/files.hpp"
#include "support/misleading.hpp"
#include "support/reading.hpp"
#include "support/types.hpp"

namespace {

Events fixture_events() { return read_csv(fixture("events.csv"), {.types = Want::always}).events; }

/// The warnings of each later step, by its name.
std::vector<std::pair<std::string, std::vector<Warning>>> later_warnings(const Fitted& fitted, const Events& events) {
  return {{"forecast", forecast(fitted, {.horizon = 1, .paths = 5}).warnings},
          {"score", score(fitted, events, {.from = 25}).warnings},
          {"residuals", residuals(fitted).warnings},
          {"simulate", simulate(fitted, {.end = fitted.end() + 1}).warnings},
          {"intensities", intensities(fitted, 3).warnings},
          {"report", make_report(fitted, {.forecast = {.horizon = 1, .paths = 5}}).warnings}};
}

std::string doubt_of(const Fitted& fitted) {
  std::vector<Warning> warnings;
  warn_if_doubtful(warnings, fitted);
  return warnings.empty() ? "" : message_of(warnings, "doubtful-fit");
}

}  // namespace

TEST_CASE("every later step of every family names the doubts of a saved fit, and has none about a sound one") {
  const Folder folder;
  const Events events = fixture_events();
  const std::string doubts = contents_of(fixture("doubts-7.txt"));
  for (const std::string name : {"model-2.txt", "network-2.txt", "nonlinear-2.txt", "neural-2.txt"}) {
    std::string text = contents_of(fixture(name));
    text.replace(text.rfind("end\n"), 4, doubts.substr(doubts.find("status ")));
    const Fitted doubtful = load_fitted(folder.write(name, text)).on(events);
    CHECK(doubtful.status() == FitStatus::flat);
    for (const auto& [step, warnings] : later_warnings(doubtful, events)) {
      INFO(name << ", " << step);
      const auto found =
          std::find_if(warnings.begin(), warnings.end(), [](const Warning& w) { return w.code == "doubtful-fit"; });
      REQUIRE(found != warnings.end());
      CHECK_THAT(found->message, has("undetermined") && has("flat (") && has("confounded (a cycle") && !has("\n"));
      CHECK(found->remedy == Remedy{{"cycle", "20"}, {"boundary", ""}});
    }
    for (const auto& [step, warnings] : later_warnings(load_fitted(fixture(name)).on(events), events)) {
      INFO(name << ", " << step);
      CHECK(!has_warning(warnings, "doubtful-fit"));
    }
  }
}

TEST_CASE("an unfinished fit stays doubtful when it is saved, moved, assessed or rebuilt from its values") {
  const Events events = temporal_events(200);
  const Fitted fitted = fit(temporal_model, events, {.start = {{"time_scale", 30}}, .max_iterations = 1});
  REQUIRE(fitted.status() == FitStatus::iteration_limit);
  const Folder folder;
  save(folder / "model", fitted);
  const SavedModel saved = load_model(folder / "model");
  CHECK(saved.warnings == fitted.warnings());
  const Fitted bare(temporal_model, saved.parameters, events);
  CHECK(doubt_of(bare).empty());
  for (const Fitted& each : {fitted, Fitted(temporal_model, saved), load_fitted(folder / "model").on(events),
                             assess(load_fitted(folder / "model").on(events)), bare.inheriting(saved)}) {
    CHECK(!each.converged());
    CHECK_THAT(doubt_of(each), has("did not converge") && has("not-converged ("));
  }
  // A note on how the data were taken is no doubt about the estimate.
  const Fitted cut = fit(temporal_model, events, {.window = {.end = 190}});
  CHECK(has_warning(cut.warnings(), "events-left-out"));
  CHECK(doubt_of(cut).empty());
}

TEST_CASE("draws that did not mix make results doubtful, and their own warnings are stored") {
  const Events events = temporal_events(200);
  const Likelihood likelihood(temporal_model, events);
  Draws poor = adaptive_metropolis(likelihood, {.draws = 12, .warmup = 1, .proposal = Proposal::coordinate});
  poor.warnings.push_back({"divergences", "some diverged", {{"target_acceptance", "0.99"}}});
  const Folder folder;
  write_csv(folder / "draws.csv", poor);
  const Draws read = read_draws(folder / "draws.csv");
  CHECK(read.warnings == poor.warnings);
  const Fitted estimate = fit(temporal_model, events);
  CHECK(doubt_of(estimate).empty());
  for (const Fitted& each : {Fitted(likelihood, read), estimate.with(read), load_fitted(folder / "draws.csv.model")})
    CHECK_THAT(doubt_of(each), has("high-rhat (") && has("divergences ("));
  CHECK_THAT(message_of(forecast(temporal_model, read, events, {.horizon = 1, .paths = 5}).warnings, "doubtful-fit"),
             has("high-rhat"));
  // Better draws replace the poor ones, and their doubts with them.
  CHECK(doubt_of(estimate.with(read).with(adaptive_metropolis(likelihood, {.draws = 600}))).empty());
}

TEST_CASE("a backtest passes on every kind of doubt about its fits, once") {
  const Events events = poisson_events(300, 1);
  const Backtest compared =
      backtest({{"own", temporal_model}}, events, {.first_origin = 200, .horizon = 30, .paths = 2});
  REQUIRE(has_warning(fit(temporal_model, events).warnings(), "no-excitation"));
  CHECK_THAT(message_of(compared.warnings, "no-excitation"), has("'own', at 3 of 3 origins"));
  CHECK(std::count_if(compared.warnings.begin(), compared.warnings.end(),
                      [](const Warning& warning) { return warning.code == "no-excitation"; }) == 1);
  CHECK(!has_warning(compared.warnings, "events-left-out"));
}

TEST_CASE("training that uses all its epochs leaves no doubt") {
  const NeuralFamily family{{.hidden = 2, .epochs = 1}};
  const Fitted trained = fit(family, temporal_events(60));
  REQUIRE(has_warning(trained.warnings(), "not-converged"));
  CHECK(doubt_of(trained).empty());
  CHECK(!has_warning(backtest({{"neural", family}}, temporal_events(60), {.horizon = 25, .paths = 2}).warnings,
                     "not-converged"));
}

TEST_CASE("every stored format refuses a line that is repeated") {
  const Folder folder;
  for (const std::string name : {"model-2.txt", "network-2.txt", "zones-3.txt", "map-3.txt", "quakes-4.txt",
                                 "types-6.txt", "doubts-7.txt", "neural-3.txt", "live-2.txt", "described.csv"}) {
    const std::string text = contents_of(fixture(name));
    const auto load = [&](const std::string& path) {
      name.starts_with("live") ? (void)load_live_state(path)
      : name.ends_with("csv")  ? (void)read_draws(path)
                               : (void)load_fitted(path);
    };
    CHECK_NOTHROW(load(fixture(name)));
    for (std::size_t at = 0; at < text.size(); at = text.find('\n', at) + 1) {
      const std::string line = text.substr(at, text.find('\n', at) + 1 - at);
      INFO(name << ": " << line.substr(0, 60));
      CHECK_THROWS_AS(load(folder.write("twice", std::string(text).insert(at, line))), InvalidInput);
    }
  }
  CHECK_ERROR(InvalidInput, "column 'a' twice", read_draws(folder.write("twice", ".chain,.iteration,a,a\n1,1,2,3\n")));
  CHECK_ERROR(InvalidInput, "iteration '1' twice",
              read_draws(folder.write("twice", ".chain,.iteration,a\n1,1,2\n1,1,2\n")));
  std::string text = contents_of(fixture("doubts-7.txt"));
  text.insert(text.find("parameter"), "parameter background_rate_{up} 2\n");
  CHECK_THROWS_AS(load_model(folder.write("twice", text)), InvalidInput);
}

TEST_CASE("a model of format 7 and a neural one of format 3 open whole") {
  const Folder folder;
  for (const std::string name : {"doubts-7.txt", "neural-3.txt"}) {
    INFO(name);
    const Fitted fitted = load_fitted(fixture(name));
    CHECK(fitted.status() == FitStatus::flat);
    CHECK(fitted.description().columns == ColumnNames{.type = "kind of event", .mark = "size"});
    CHECK(fitted.warnings().at(1) ==
          Warning{"confounded", "a cycle explains 100% of it\nend", {{"cycle", "20"}, {"boundary", ""}}});
    save(folder / name, fitted);
    CHECK(contents_of(folder / name) == contents_of(fixture(name)));
  }
}

TEST_CASE("any text in warnings and column names is stored as it is, and damage to it is refused") {
  using namespace std::string_literals;
  const Folder folder;
  SavedModel model = load_model(fixture("model-2.txt"));
  for (const std::string& text : {""s, " "s, "\r"s, "%0A%"s, "a\nend\nwarning b"s, "\0\xFF<b>"s}) {
    model.warnings.push_back({text, text, {{text, text}}});
    model.columns = {text, text, text, text, text};
    save_model(folder / "model", model);
    CHECK(load_model(folder / "model").warnings == model.warnings);
    CHECK(load_model(folder / "model").columns == model.columns);
  }
  const auto changed = [&](const std::string& from, const std::string& to) {
    std::string text = contents_of(fixture("doubts-7.txt"));
    return load_model(folder.write("damaged", text.replace(text.find(from), from.size(), to)));
  };
  CHECK_ERROR(InvalidInput, "'fine' is not known", changed("status flat", "status fine"));
  CHECK_ERROR(InvalidInput, "1 warnings, but 2 messages", changed("warning flat\n", ""));
  CHECK_ERROR(InvalidInput, "'1e300' remedies", changed("remedies 2", "remedies 1e300"));
  CHECK_ERROR(InvalidInput, "belongs to no warning", changed("remedies 2", "remedies 1"));
  CHECK_ERROR(InvalidInput, "2 options, but 1 values", changed("remedy_value 20\n", ""));
}

TEST_CASE("a report shows each doubt once, with its remedy") {
  const Folder folder;
  write_report(folder / "page", make_report(load_fitted(fixture("doubts-7.txt")).on(fixture_events()),
                                            {.forecast = {.horizon = 1, .paths = 5}}));
  CHECK_THAT(contents_of(folder / "page"),
             has("<code>cycle=20</code> with <code>boundary</code>") && !has("this rests on"));
}

TEST_CASE("a saved model finds the columns that it was fitted to") {
  const std::string rows = rows_like("time,type,kind,mag,size,east,north,shop", "#,t,k@,1,@,#,@,s");
  const Events events =
      read_text(rows, {.x = "east", .y = "7", .mark = "size", .sequence = "shop", .type = "kind"}).events;
  const Folder folder;
  save(folder / "model", Fitted(temporal_model, temporal_truth(), events.until(30)));
  CsvOptions options{.marks = Want::always,
                     .sequences = Want::if_found,
                     .types = Want::always,
                     .preferred = load_model(folder / "model").columns};
  CHECK(options.preferred == ColumnNames{"kind", "size", "east", "north", "shop"});
  const CsvResult again = read_text(rows, options);
  CHECK(ColumnNames{again.type, again.mark, again.x, again.y, again.sequence} == options.preferred);
  // A file without them has the usual names, a named column wins, and one that is not wanted is not read.
  const CsvResult usual = read_text("time,type,mag,x,y,east\n1,a,2,3,4,5\n", options);
  CHECK(ColumnNames{usual.type, usual.mark, usual.x, usual.y} == ColumnNames{"type", "mag", "x", "y"});
  options.type = "type";
  options.marks = options.places = Want::never;
  const CsvResult other = read_text(rows, options);
  CHECK(ColumnNames{other.type, other.mark, other.x} == ColumnNames{"type"});
}

TEST_CASE("a resumed run gives as many draws as are asked for, and its checkpoint keeps the rest") {
  const Likelihood likelihood(temporal_model, temporal_events(50));
  for (const Proposal proposal : {Proposal::mixed, Proposal::no_u_turn}) {
    const Folder folder;
    const auto run = [&](std::size_t draws, const std::string& file, const ProgressCallback& progress = {}) {
      return adaptive_metropolis(likelihood, {.chains = 2,
                                              .draws = draws,
                                              .warmup = 30,
                                              .proposal = proposal,
                                              .checkpoint = checkpoint_file(folder / file),
                                              .progress = progress});
    };
    const Draws all = run(40, "run");
    const Draws fewer = run(15, "run", [](const Progress& progress) { return progress.done <= progress.total; });
    CHECK(fewer.iterations == 15);
    CHECK(fewer.columns == run(15, "fresh").columns);
    CHECK(fewer.transitions.size() == (proposal == Proposal::no_u_turn ? 30 : 0));
    const Draws again = run(40, "run");
    CHECK((again.columns == all.columns && again.evaluations == all.evaluations));
  }
}

TEST_CASE("a checkpoint is no device or pipe, and no reader waits for the end of a device") {
  const Folder folder;
  REQUIRE(::mkfifo((folder / "pipe").c_str(), 0600) == 0);
  for (const std::string& path :
       {folder / "pipe", std::string("/dev/zero"), std::string("/dev/null"), std::string("/dev/stdout")})
    CHECK_ERROR(FileError, "regular file", checkpoint_file(path));
  CHECK_ERROR(FileError, "device", load_model("/dev/zero"));
  CHECK_ERROR(FileError, "device", read_draws("/dev/zero"));
  CHECK_ERROR(FileError, "device", read_csv("/dev/zero"));
  CHECK_ERROR(InvalidInput, "not that kind of file", load_model("/dev/null"));
}
