// The operation `network`.
#pragma once

#include <utility>

#include "hawkes/spec/detail/operations/report.hpp"
#include "hawkes/write/write_edges.hpp"

namespace hawkes::detail::spec {

inline void run_network(Context& context) {
  const Arguments& a = context.arguments;
  CsvOptions reading = reading_options(a);
  reading.places = Want::never;
  reading.types = Want::always;
  const CsvResult data = own_events(context, reading);
  Task task(context, data);
  task.samples = true;
  context.task = &task;
  refuse_conflicts(task);
  context.add_warnings(ignored_options(task));
  NetworkOptions options = network_options(a);
  options.window = window_of(a, data);
  options.progress = context.progress();
  options.held_out_after = parse_time(a.origin, data);
  const Stopwatch watch;
  const NetworkPosterior network = sample_network(data.events, options, context.backend());
  const double seconds = watch.seconds();
  context.add_warnings(network.warnings);
  if (network.draws.size() == 0) fail<Cancelled>({"interrupted before every chain had a draw"});
  Analysis& result = context.result;
  const Fitted& fitted = result.fitted.emplace(data.events, network);
  result.record = {
      {"events", network.observations}, {"rows_skipped", data.rows_skipped}, {"types", Record::list(network.types)}};
  result.record.update(record_of(network))["seconds"] = seconds;
  add_skipped_checks(context, fitted);
  result.text = concat({to_table(network), show(network.sweeps_per_second, 3), " sweeps a second, and ",
                        network.sweeps_per_draw, " for each draw\n"});
  if (!a.save.empty()) save(a.save, fitted);
  if (!a.out.empty()) write_csv(a.out, network);
  if (a.report.empty()) return;
  Report report = make_report(fitted, {{.paths = 200, .seed = a.seed}, a.seed}, context.backend());
  context.add_warnings(report.warnings);
  finish_report(context, data, concat({"A network with lags up to ", show(options.max_lag)}), std::move(report),
                a.report);
}

}  // namespace hawkes::detail::spec
