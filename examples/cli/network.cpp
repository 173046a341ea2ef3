// hawkes network
#include <string>

#include "commands.hpp"
#include "estimate.hpp"
#include "families.hpp"

namespace cli {

int run_network(const Arguments& a) {
  hawkes::CsvOptions reading = reading_options(a);
  reading.places = hawkes::Want::never;
  reading.types = hawkes::Want::always;
  const hawkes::CsvResult data = read_own_events(a, reading);
  warn_of_ignored_flags({.a = a, .data = data, .samples = true});

  hawkes::NetworkOptions options = network_options(a);
  options.window = make_window(a, data);
  options.progress = progress_bar();
  if (!a.origin.empty()) options.held_out_after = data.axis.parse(a.origin);
  const Stopwatch watch;
  const hawkes::NetworkPosterior network = hawkes::sample_network(data.events, options, make_backend(a));
  const double seconds = watch.seconds();
  warn(network.warnings);
  if (network.draws.size() == 0) return interrupted_status;
  Json json{{"events", network.observations}, {"rows_skipped", data.rows_skipped}, {"types", network.types}};
  add_json(json, network);
  json["seconds"] = seconds;
  if (!a.save.empty()) hawkes::save(a.save, hawkes::Fitted(data.events, network));
  if (!a.out.empty()) hawkes::write_csv(a.out, network);
  if (!a.report.empty()) {
    hawkes::Report report =
        hawkes::make_report({data.events, network}, {{.paths = 200, .seed = a.seed}, a.seed}, make_backend(a));
    warn(report.warnings);
    label_report(a, data, "A network with lags up to " + show(options.max_lag), report);
    report.warnings = warnings_so_far();
    hawkes::write_report(a.report, report);
  }
  return print(a, json,
               to_table(network) + show(network.sweeps_per_second, 3) + " sweeps a second, and " +
                   std::to_string(network.sweeps_per_draw) + " for each draw\n");
}

}  // namespace cli
