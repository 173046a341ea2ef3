// The fixtures were written by the first release of each format, and must open in every later one.
#include <algorithm>
#include <csignal>
#include <cstddef>
#include <string>
#include <vector>

#include <sys/resource.h>

#include "support/files.hpp"
#include "support/misleading.hpp"
#include "support/types.hpp"

TEST_CASE("a model of format 1 opens whole") {
  const SavedModel model = load_model(fixture("model-1.txt"));
  CHECK(model.name == "grid/power-law/gaussian");
  CHECK(model.parameters["time_shape"] == 0.1);
  CHECK(model.parameters.size() == 7);
  CHECK(model.area == 12.5);
  CHECK(model.mark_reference == 2.5);
  CHECK(model.grid.value_or(Grid({}, 1, 1)).columns() == 2);
  CHECK(model.region.value_or(Rectangle{}).y1 == 4);
  CHECK(model.axis.format(1) == "2020-01-08T00:00:00.250");
  CHECK(model.projection.value_or(Projection{}).latitude == 41.5);
  CHECK(model.types == std::vector<std::string>{"100%", "two\nlines"});
  const Folder folder;
  save_model(folder / "again", model);
  CHECK(contents_of(folder / "again") == "hawkes-model 2" + contents_of(fixture("model-1.txt")).substr(14));
}

TEST_CASE("models of format 2 open whole, with their windows") {
  const Folder folder;
  for (const std::string name : {"model-2.txt", "network-2.txt", "nonlinear-2.txt", "neural-2.txt"}) {
    INFO(name);
    const Fitted fitted = load_fitted(fixture(name));
    CHECK(fitted.end() == 50);
    save(folder / name, fitted);
    CHECK(contents_of(folder / name) == contents_of(fixture(name)));
  }
  CHECK(load_fitted(fixture("model-2.txt")).parameters().contains("time_scale_2"));
}

TEST_CASE("stored draws open whole, with their description or without one") {
  const Draws described = read_draws(fixture("described.csv"));
  CHECK(described.model.value_or(SavedModel{}).name == "constant/exponential/none");
  CHECK((described.fixed["time_scale"] == 0.5 && described.size() == 10 && described.warnings.empty()));
  CHECK(has_warning(read_draws(fixture("draws.csv")).warnings, "unchecked-draws"));
}

TEST_CASE("a neural model of format 1 opens whole") {
  const SavedNeural saved = load_neural(fixture("neural-1.txt"));
  CHECK_THAT(held_out_score(saved.model, read_csv(fixture("events.csv"), {.types = Want::always}).events).per_event(),
             WithinAbs(-1.2376744441769103, 1e-9));
  const Folder folder;
  save_neural(folder / "again", saved);
  CHECK(contents_of(folder / "again") == "hawkes-neural 2" + contents_of(fixture("neural-1.txt")).substr(15));
}

TEST_CASE("a checkpoint of format 1 resumes") {
  // It holds the first 20 draws of these chains.
  const Folder folder;
  const Likelihood likelihood(temporal_model, read_csv(fixture("events.csv")).events);
  SampleOptions options{.chains = 2, .draws = 30};
  options.checkpoint = checkpoint_file(folder.write("run", contents_of(fixture("checkpoint-1.bin"))));
  std::size_t first_seen = 0;
  options.progress = [&](const Progress& progress) {
    return first_seen = first_seen == 0 ? progress.total - progress.done : first_seen, true;
  };
  const Draws draws = adaptive_metropolis(likelihood, options);
  CHECK(first_seen == 20);
  CHECK(draws.size() == 60);
  CHECK_THAT(draws["time_scale"][19], WithinRel(0.5371212049344203, 1e-14));
}

TEST_CASE("a checkpoint of format 2 resumes, with its modes") {
  // It holds the first 20 draws of these chains.
  const Folder folder;
  const Draws draws = adaptive_metropolis(
      TwoBumps{}, {.chains = 2,
                   .draws = 200,
                   .checkpoint = checkpoint_file(folder.write("run", contents_of(fixture("checkpoint-2.bin"))))});
  CHECK(draws["u"][19] == 1.3467701317582339);
  const auto later = draws["u"].subspan(20, 180);
  CHECK((*std::min_element(later.begin(), later.end()) < 5 && *std::max_element(later.begin(), later.end()) > 15));
}

TEST_CASE("damaged and newer files are refused") {
  const Folder folder;
  const std::string model = contents_of(fixture("model-1.txt"));
  std::string checkpoint = contents_of(fixture("checkpoint-1.bin"));
  CHECK_ERROR(InvalidInput, "cut short", load_model(folder.write("a", model.substr(0, model.size() - 20))));
  CHECK_ERROR(InvalidInput, "format version 8", load_model(folder.write("b", "hawkes-model 8" + model.substr(14))));
  CHECK_ERROR(InvalidInput, "not that kind of file", load_neural(fixture("model-1.txt")));
  checkpoint[200] ^= 1;
  CHECK_ERROR(InvalidInput, "damaged", checkpoint_file(folder.write("c", checkpoint)));
  CHECK_ERROR(InvalidInput, ".chain", read_draws(fixture("events.csv")));
}

TEST_CASE("draws read back as they were written") {
  const Draws draws = adaptive_metropolis(Likelihood(temporal_model, temporal_events(50)), {.chains = 3, .draws = 20});
  const Folder folder;
  write_csv(folder / "draws.csv", draws);
  CHECK(contents_of(folder / "draws.csv").starts_with(".chain,.iteration,.draw,background_rate,"));
  CHECK(read_draws(folder / "draws.csv").columns == draws.columns);
  CHECK(read_draws(folder / "draws.csv").chains == 3);
}

TEST_CASE("a write that fails leaves the earlier file whole, and nothing else") {
  const Folder folder;
  const std::string path = folder.write("events.csv", "earlier");
  CHECK_ERROR(FileError, "No such file", check_writable(folder / "absent/events.csv"));
  CHECK_ERROR(FileError, "Is a directory", check_writable(folder / "."));
  // A limit on the size of files stands in for a full disk.
  rlimit before{};
  ::getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{1000, before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  ::setrlimit(RLIMIT_FSIZE, &small);
  const std::string message = error_of<FileError>([&] { write_csv(path, untidy_events(5000)); });
  ::setrlimit(RLIMIT_FSIZE, &before);
  (void)std::signal(SIGXFSZ, handler);
  CHECK_THAT(message, has("cannot write"));
  CHECK(contents_of(path) == "earlier");
  CHECK(folder.files() == 1);
}

TEST_CASE("a type that looks like a formula stays text") {
  const Folder folder;
  const Events events = simulate(exponential_types(), three_types(), {.end = 50}).events;
  write_csv(folder / "events.csv", events);
  write_csv(folder / "edges.csv", sample_network(events, {.max_lag = 1, .draws = 5}));
  for (const std::string name : {"events.csv", "edges.csv"}) {
    CHECK_THAT(contents_of(folder / name), has("\"'=c\"") && !has(",=c") && !has("\n=c"));
  }
  const Labels read = read_csv(folder / "events.csv", {.types = Want::always}).events.types();
  CHECK(std::count(read.names.begin(), read.names.end(), "=c") == 1);
}
