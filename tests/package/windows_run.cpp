// For Windows, where long has 32 bits and files have a text mode: fits on several threads, and writes, replaces and
// reads files in the current folder. Standard input must hold the bytes 'a', 13, 10, 26 and 'b'.
#include <sys/stat.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <iostream>
#include <string>
#include <thread>

#include <hawkes/core/detail/typed_catalogue.hpp>
#include <hawkes/engine/likelihood.hpp>
#include <hawkes/kernels/exponential.hpp>
#include <hawkes/kernels/gaussian.hpp>
#include <hawkes/optimize/maximum_likelihood.hpp>
#include <hawkes/read/detail/text_source.hpp>
#include <hawkes/read/read_csv.hpp>
#include <hawkes/simulate/simulate.hpp>
#include <hawkes/store/saved_model.hpp>
#include <hawkes/write/write_csv.hpp>

namespace windows_run {

int failures = 0;

void expect(bool holds, const std::string& claim) {
  std::cout << (holds ? "ok: " : "FAILED: ") << claim << '\n';
  failures += holds ? 0 : 1;
}

bool is_refused(const std::string& path) {
  try {
    hawkes::check_writable(path);
  } catch (const hawkes::FileError& error) {
    std::cout << "    " << error.what() << '\n';
    return true;
  }
  return false;
}

std::ptrdiff_t count_files() { return std::distance(std::filesystem::directory_iterator("."), {}); }

void check_files() {
  using hawkes::detail::read_file;
  const std::string bytes = "a\r\n\032b";
  expect(read_file("-") == bytes, "standard input is read as bytes");
  hawkes::detail::write_file("bytes", "first\n");
  hawkes::detail::write_file("bytes", bytes);
  expect(read_file("bytes") == bytes, "a file is replaced, and holds the bytes that were written");
  const std::ptrdiff_t before = count_files();
  (hawkes::detail::OutputFile("bytes") << "never committed").flush();
  try {
    hawkes::detail::OutputFile unfinished("bytes");
    hawkes::discard_unfinished("bytes");
    unfinished.commit();
  } catch (const hawkes::FileError& error) {
    std::cout << "    " << error.what() << '\n';
  }
  expect(read_file("bytes") == bytes && count_files() == before, "a file that is dropped or discarded leaves no trace");
  hawkes::detail::write_file("NUL", "nothing");
  expect(hawkes::is_stream("NUL") && !hawkes::is_stream("bytes") && !hawkes::is_stream("new"), "NUL is a stream");
  expect(is_refused(".") && is_refused("") && is_refused("missing/file") && is_refused("a?b"), "bad paths are refused");
  ::chmod("bytes", S_IREAD);
  expect(is_refused("bytes"), "a read-only file is refused");
  ::chmod("bytes", S_IREAD | S_IWRITE);
}

void check_system() {
  const double memory = hawkes::detail::physical_memory();
  expect(memory > 1e8 && memory < 1e15, "the size of the memory is known");
  std::atomic<int> begun = 0;
  executor_of(hawkes::OpenMp{3}).for_each(3, [&](std::size_t /*task*/) {
    for (++begun; begun < 3;) std::this_thread::yield();
  });
  expect(begun == 3, hawkes::detail::concat({"three threads work at once; the default is ",
                                             hawkes::detail::describe(executor_of(hawkes::OpenMp{}))}));
}

void check_fit() {
  const hawkes::Model model{hawkes::ConstantBackground{}, hawkes::Exponential{}, hawkes::Gaussian{}};
  const hawkes::Parameters truth{
      {"background_rate", 1}, {"branching_ratio", 0.5}, {"time_scale", 0.4}, {"space_scale", 0.1}};
  const hawkes::Events simulated =
      hawkes::simulate(model, truth, {.end = 2000, .region = hawkes::Rectangle{0, 10, 0, 10}}).events;
  hawkes::write_csv("events.csv", simulated);
  const hawkes::Events events = hawkes::read_csv("events.csv").events;
  expect(events.size() > 3000 && hawkes::detail::ranges::equal(events.time(), simulated.time()),
         "events are written and read");
  hawkes::detail::write_file("dates.csv", "time\r\n1890-01-01\r\n2090-01-01\r\n");
  expect(hawkes::read_csv("dates.csv").events.time()[1] == 73049, "dates span more seconds than a long holds");

  const auto fit_on = [&](const hawkes::AnyBackend& backend) {
    return hawkes::maximum_likelihood(hawkes::Likelihood(model, events, backend, {.area = 100}),
                                      {.intervals = hawkes::Intervals::wald});
  };
  const hawkes::Fit fit = fit_on(hawkes::OpenMp{4});
  const hawkes::Fit serial = fit_on(hawkes::Serial{});
  for (const auto& [name, value] : truth) {
    expect(std::abs(fit[name].value - value) < 4 * fit[name].standard_error && fit[name].standard_error < value / 10 &&
               fit[name].value == serial[name].value,
           name + " is recovered, with the same bits on four threads as on one");
  }
  for (const hawkes::Parameters& values : {truth, fit.parameters})
    hawkes::save_model("fit.model", {.name = "constant+exponential+gaussian", .parameters = values, .area = 100});
  expect(hawkes::load_model("fit.model").parameters["time_scale"] == fit["time_scale"].value,
         "a model is saved, replaced and loaded");
}

}  // namespace windows_run

int main() {
  windows_run::check_files();
  windows_run::check_system();
  windows_run::check_fit();
  return windows_run::failures;
}
