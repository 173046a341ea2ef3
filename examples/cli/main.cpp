// The hawkes command: a thin shell over the library.
#include <algorithm>
#include <csignal>
#include <exception>
#include <filesystem>
#include <new>
#include <set>
#include <string>
#include <vector>

#include "commands.hpp"
#include "estimate.hpp"

namespace cli {
namespace {

/// A stream such as /dev/stdout can take several.
void refuse_shared(const std::vector<std::string>& outputs) {
  std::set<std::filesystem::path> seen;
  for (const std::string& path : outputs) {
    std::error_code unknown;
    if (hawkes::is_stream(path)) continue;
    const auto whole = std::filesystem::weakly_canonical(std::filesystem::absolute(path, unknown), unknown);
    if (!unknown && !seen.insert(whole).second) throw hawkes::FileError("'" + path + "' is given for two outputs");
  }
}

int run(const Arguments& a) {
  std::vector<std::string> outputs{a.out,        a.save,           a.per_event,  a.cells_out,    a.report,
                                   a.checkpoint, a.catalogues_out, a.kernel_out, a.intensity_out};
  if (a.command == "sample" && !a.out.empty() && !hawkes::is_stream(a.out))
    outputs.push_back(hawkes::description_path(a.out));
  std::erase(outputs, "");
  // Before the command opens descriptors of its own, which such a name could then mean.
  for (const std::string& path : outputs) {
    if (hawkes::is_stream(path)) hawkes::check_writable(path);
  }
  watch_for_interrupts(outputs);
  for (const std::string* path :
       {&a.out, &a.save, &a.per_event, &a.cells_out, &a.report, &a.catalogues_out, &a.kernel_out, &a.intensity_out}) {
    if (path->empty()) continue;
    std::error_code absent;
    for (const std::string* input : {&a.file, &a.validation, &a.test, &a.posterior, &a.windows, &a.boundary, &a.zones,
                                     &a.periods_file, &a.edges}) {
      if (std::filesystem::equivalent(*path, *input, absent))
        throw hawkes::FileError("'" + *path + "' is an input, and would be overwritten");
    }
    hawkes::check_writable(*path);
  }
  refuse_shared(outputs);
  if (a.command == "devices") return run_devices(a);
  if (a.command == "magnitudes") return run_magnitudes(a);
  if (a.command == "network") return run_network(a);
  if (a.command == "neural") return run_neural(a);
  const Input input(a);
  const Run planned = input.run();
  warn_of_ignored_flags(planned);
  check_intensities(input);
  note_slow_sums(input, planned);
  if (a.command == "report") return run_report(input);
  if (a.command == "simulate") return run_simulate(input);
  if (a.command == "forecast") return run_forecast(input);
  if (a.command == "score") return run_score(input);
  if (a.command == "residuals") return run_residuals(input);
  if (a.command == "fit" && input.families[0] != "linear") return run_fit_family(input);
  if (a.command == "sample") return run_sample(input);
  if (a.command != "backtest" && input.typed()) return run_multivariate(input);
  if (a.command == "loglik") return run_loglik(input);
  if (a.command == "fit") return run_fit(input);
  return run_backtest(input);
}

}  // namespace

}  // namespace cli

int main(int argc, char** argv) {
  (void)std::signal(SIGXFSZ, SIG_IGN);  // a file size limit then shows as an error on the write
  try {
    cli::Arguments arguments;
    const hawkes::PolicyNames names = hawkes::policy_names();
    if (const auto status = cli::parse(argc, argv, {names.backgrounds, names.temporal, names.spatial}, arguments))
      return *status;
    return cli::run(arguments);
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
