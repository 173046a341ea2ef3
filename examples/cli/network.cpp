// hawkes network
#include <map>
#include <string>

#include <hawkes/io/write_edges.hpp>
#include <hawkes/multivariate/network.hpp>

#include "commands.hpp"
#include "estimate.hpp"

namespace cli {

int run_network(const Arguments& a) {
  hawkes::CsvOptions reading = reading_options(a);
  reading.places = hawkes::Want::never;
  reading.types = hawkes::Want::always;
  const hawkes::CsvResult data = read_events(a, a.file, reading);
  warn_of_ignored_flags({.a = a, .data = data, .samples = true});

  const std::map<std::string, hawkes::Graph> graphs{{"empty", hawkes::Graph::empty},
                                                    {"complete", hawkes::Graph::complete},
                                                    {"erdos-renyi", hawkes::Graph::erdos_renyi},
                                                    {"blocks", hawkes::Graph::blocks},
                                                    {"latent-distance", hawkes::Graph::latent_distance}};
  if (a.blocks && a.graph != "blocks") throw hawkes::InvalidInput("--blocks needs --graph blocks");
  hawkes::NetworkOptions options{.max_lag = a.max_lag.value(),
                                 .window = make_window(a, data.axis),
                                 .warmup = a.warmup,
                                 .seed = a.seed,
                                 .progress = progress_bar(),
                                 .condition_on_first = a.condition_on_first};
  if (!a.graph.empty()) options.graph = graphs.at(a.graph);
  if (a.background == "gaussian-process") options.background = hawkes::NetworkBackground::gaussian_process;
  if (!a.origin.empty()) options.held_out_after = data.axis.parse(a.origin);
  options.priors.blocks = a.blocks.value_or(options.priors.blocks);
  options.chains = a.chains.value_or(options.chains);
  options.draws = a.draws.value_or(options.draws);

  const Stopwatch watch;
  const hawkes::NetworkPosterior network = hawkes::sample_network(data.events, options, make_backend(a));
  const double seconds = watch.seconds();
  warn(network.warnings);
  if (network.draws.size() == 0) return interrupted_status;
  Json json{{"events", network.observations},
            {"rows_skipped", data.rows_skipped},
            {"types", network.types},
            {"edge_probability", to_json(network.edge_probability)},
            {"weight", to_json(network.weight)},
            {"background", to_json(network.background)},
            {"spectral_radius", network.spectral_radius},
            {"sweeps_per_second", network.sweeps_per_second},
            {"seconds", seconds}};
  add_json(json, hawkes::summarize(network.draws));
  if (network.held_out && network.poisson_held_out) {
    json["held_out"] = {{"events", network.held_out->events},
                        {"log_likelihood_per_event", network.held_out->per_event()},
                        {"poisson_log_likelihood_per_event", network.poisson_held_out->per_event()}};
  }
  if (!a.out.empty()) hawkes::write_csv(a.out, network);
  if (!a.report.empty()) {
    hawkes::Report report = begin_report(a, data, "A network with lags up to " + show(options.max_lag));
    report.network = network;
    report.warnings = warnings_so_far();
    hawkes::write_report(a.report, report);
  }
  return print(a, json, to_table(network) + show(network.sweeps_per_second, 3) + " sweeps a second\n");
}

}  // namespace cli
