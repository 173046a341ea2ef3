// The hawkes command. It reads a Spec from its flags, hands it to the library, and prints the result.
#include <algorithm>
#include <csignal>
#include <exception>
#include <hawkes/spec/analyse.hpp>
#include <hawkes/write/output_file.hpp>
#include <new>
#include <string>

#include "flags.hpp"
#include "interrupt.hpp"
#include "terminal.hpp"

namespace cli {
namespace {

int run(const hawkes::Spec& spec, bool json) {
  // A name such as /dev/fd/3 is checked before the command opens descriptors of its own, which it could then mean.
  for (const std::string& path : spec.outputs()) {
    if (hawkes::is_stream(path)) hawkes::check_writable(path);
  }
  watch_for_interrupts(spec.outputs());
  hawkes::Analysis analysis = hawkes::analyse(
      spec,
      {.progress = progress_bar(), .interrupt = stop_flag(), .on_note = note, .on_warning = warn, .text_only = !json});
  print(analysis, json);
  if (spec.operation() == "devices" && analysis.record.contains("passed") && !analysis.record.at("passed").truth())
    throw hawkes::DeviceError("a device failed the check, so do not use it in that precision");
  return interrupted() ? interrupted_status : 0;
}

}  // namespace

}  // namespace cli

int main(int argc, char** argv) {
  (void)std::signal(SIGXFSZ, SIG_IGN);  // a file size limit then shows as an error on the write
  try {
    const cli::CommandLine line = cli::parse(argc, argv);
    return line.spec ? cli::run(*line.spec, line.json) : line.status;
  } catch (const std::bad_alloc&) {
    cli::note("hawkes: error: there is not enough memory");
  } catch (const std::exception& error) {
    if (cli::interrupted() && dynamic_cast<const hawkes::FileError*>(&error) == nullptr) {
      cli::note("hawkes: interrupted");
      return cli::interrupted_status;
    }
    std::string message = error.what();
    std::replace(message.begin(), message.end(), '\n', ' ');
    cli::note("hawkes: error: " + message);
  }
  return 1;
}
