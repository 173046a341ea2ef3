// The commands and their flags.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <iostream>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "arguments.hpp"
#include "effects.hpp"
#include "flag_list.hpp"

namespace cli {
namespace {

void add_columns(Flags& flags, Arguments& a) {
  flags.heading("Reading (columns by name or number; usual names are found)")
      .value("--time", "COL", a.time, "Times: numbers or dates; or YEAR,MONTH,DAY and so on")
      .value("--clock", "COL", a.clock, "Times of day, or a list such as hour,minute,ampm; none joins no column")
      .value("--count", "COL", a.count, "Each row stands for this many events");
}

void add_times(Flags& flags, Arguments& a) {
  const std::vector<std::string> units{"nanoseconds", "microseconds", "milliseconds", "seconds", "minutes",
                                       "hours",       "days",         "weeks",        "months",  "years"};
  flags.choice("--time-unit", a.time_unit, units, "What dates become, counted from the earliest [days]")
      .choice("--epoch", a.epoch, {"seconds", "milliseconds", "microseconds", "nanoseconds", "none"},
              "Times count this unit since 1970")
      .choice("--date-order", a.date_order, {"month-first", "day-first"}, "For dates such as 03/04/2014")
      .value("--delimiter", "CHAR", a.delimiter, "A character, tab or space")
      .choice("--decimal", a.decimal, {"point", "comma", ".", ","}, "The decimal mark")
      .flag("--no-header", a.no_header, "The first row is data")
      .value("--start", "TIME", a.start, "Earlier events are history [first event]")
      .value("--end", "TIME", a.end, "Later events are left out [last event]");
}

void add_reading(Flags& flags, Arguments& a, bool places = true) {
  add_columns(flags, a);
  flags.value("--sequence", "COL", a.sequence, "Independent sequences")
      .value("--type", "COL", a.type, "Event types, for a model with many");
  if (places) {
    flags.value("--x", "COL", a.x, "First coordinate")
        .value("--y", "COL", a.y, "Second coordinate")
        .flag("--project", a.project, "Project longitude and latitude to km, keeping area")
        .value("--mark", "COL", a.mark, "Marks, such as magnitudes");
  }
  add_times(flags, a);
  flags.value("--windows", "FILE", a.windows, "Each sequence's own window: columns sequence, start, end")
      .flag("--condition-on-first", a.condition_on_first, "Each sequence's first event is history");
}

void add_model(Flags& flags, const Choices& choices, Arguments& a) {
  std::vector<std::string> backgrounds = choices.backgrounds;
  backgrounds.emplace_back("gaussian-process");
  flags.heading("Model")
      .joined("--background", a.background, backgrounds, '*', " (a network's); A*B multiplies [constant]")
      .value("--temporal", "KERNEL", a.temporal,
             CLI::detail::join(choices.temporal, ", ") + ", exponentials:K; A+B adds terms [exponential]")
      .list()
      .joined("--spatial", a.spatial, choices.spatial, '+',
              "; A+B gives each term its own [gaussian if there are places]")
      .value("--area", "A", a.area, "In the coordinates' units [convex hull]")
      .value("--region", "X0,X1,Y0,Y1", a.region, "Of a grid, and of simulated background events; in km if projected")
      .value("--grid", "NX,NY", a.grid, "Cells of the grid background, 250,000 at most [8,8]")
      .choice("--mark-effect", a.mark_effect, {"productivity", "spread", "both"}, "[productivity]")
      .value("--mark-reference", "M", a.mark_reference, "[least mark, or the law's threshold]")
      .value("--model", "FILE", a.model_file, "A model saved by 'fit --save'");
}

void add_setting(Flags& flags, Arguments& a) {
  flags.heading("Seasons, regions and covariates")
      .value("--cycle", "PERIOD", a.cycles, "A number, or with dates day, week or year; PERIOD:K has K harmonics")
      .list()
      .flag("--trend", a.trend, "A smooth trend in the background")
      .count("--trend-pieces", a.trend_pieces, "Of the trend's spline [5]")
      .value("--periods-file", "FILE", a.periods_file, "Columns start, end, and covariates of the background")
      .value("--boundary", "FILE.geojson", a.boundary, "The observed region")
      .value("--zones", "FILE.geojson", a.zones, "Zones, with an area, an offset and covariates as properties")
      .value("--zone", "COL", a.zone, "Each event's zone, and the property that it matches [by place]")
      .value("--zone-covariates", "NAME", a.zone_covariates, "Properties, or none [all but names]")
      .list()
      .value("--productivity", "COL", a.productivity, "Covariates of a parent's number of children: numbers or text")
      .list();
}

void add_types(Flags& flags, Arguments& a) {
  flags.heading("Many types (with --type)")
      .value("--edges", "FILE", a.edges,
             "Only these pairs excite: columns source, target, and a group that shares a weight")
      .flag("--both-ways", a.both_ways, "Each row of --edges stands for its reverse too")
      .value("--tie", "WHAT", a.ties, "pairs, backgrounds or both: each has one value for all")
      .list();
}

void add_intensities(Flags& flags, Arguments& a) {
  flags.value("--intensity-out", "OUT.csv", a.intensity_out, "Write each type's intensity on a grid of times")
      .count("--intensity-points", a.intensity_points, "Of that grid [1000]");
}

void add_magnitudes(Flags& flags, Arguments& a) {
  flags.heading("Magnitudes (any of these gives the marks a Gutenberg-Richter law)")
      .value("--min-magnitude", "M", a.min_magnitude,
             "Leave out smaller events; auto is where the catalogue is complete [auto, or for a model the least if "
             "that is complete]")
      .value("--max-magnitude", "M", a.max_magnitude, "The law's upper limit [10]")
      .value("--magnitude-bin", "W", a.magnitude_bin, "The step that they are rounded to, or 0 [found from them]")
      .value("--b-value", "B", a.b_value, "[estimated]");
}

void add_network(Flags& flags, Arguments& a) {
  flags
      .choice("--graph", a.graph, {"empty", "complete", "erdos-renyi", "blocks", "latent-distance"},
              "The prior on edges [erdos-renyi]")
      .count("--blocks", a.blocks, "For the block prior [3]")
      .count("--sweeps-per-draw", a.sweeps_per_draw, "[1, or up to 6 if the warm-up mixes slowly]");
}

void add_training(Flags& flags, Arguments& a) {
  flags.count("--hidden", a.hidden, "Hidden units [64]")
      .count("--epochs", a.epochs, "At most [200]")
      .count("--batch", a.batch, "Sequences in a mini-batch [32]")
      .value("--learning-rate", "R", a.learning_rate, "[0.01]");
}

void add_sweeps(Flags& flags, Arguments& a) {
  flags.count("--chains", a.chains, "Of a network [2]")
      .count("--draws", a.draws, "For each chain [500]")
      .count("--warmup", a.warmup, "For each chain [half the draws]");
}

/// A report has flags of its own for its chains.
void add_families(Flags& flags, const std::string& command, Arguments& a) {
  flags.heading("Other families")
      .value("--family", "NAME", a.family, family_names() + "; a backtest takes several [linear]")
      .list()
      .value("--transfer", "NAME", a.transfer,
             "Nonlinear: softplus, softplus:SCALE, rectifier or exponential [softplus]");
  if (command == "simulate") return;
  flags.value("--max-lag", "DT", a.max_lag, "Network: the longest delay between a parent and its child");
  add_network(flags, a);
  if (command != "report") add_sweeps(flags, a);
  add_training(flags, a);
}

void add_computing(Flags& flags, Arguments& a, bool sums = true) {
  flags.heading("Computing");
  if (sums) {
    flags.value("--tolerance", "EPS", a.tolerance, "Bound on each intensity's relative error; 0 sums all pairs [1e-9]")
        .choice("--summation", a.summation, {"automatic", "neighbours", "far-field", "exact"},
                "far-field is for heavy tails, and off by about 1e-4; exact never ends a fit on it [automatic]")
        .value("--basis-memory", "MB", a.basis_memory, "The most that the sums of a flexible kernel keep [1024]")
        .choice("--backend", a.backend, {"serial", "openmp", "opencl"}, "[openmp]")
        .count("--devices", a.devices, "OpenCL devices, as 'hawkes devices' numbers them")
        .list()
        .choice("--precision", a.precision, {"double", "mixed"}, "On OpenCL devices [double]")
        .value("--device-speedup", "X", a.device_speedup,
               "How many times as fast as the host they sum pairs [measured]");
  }
  flags.count("--threads", a.threads, "[all]")
      .count("--seed", a.seed, "[1]")
      .flag("--json", a.json, "Print the result as JSON");
}

void add_values(Flags& flags, Arguments& a) { flags.value("--set", "NAME=VALUE", a.set, "A parameter's value").list(); }

void add_estimating(Flags& flags, Arguments& a) {
  flags.value("--fix", "NAME=VALUE", a.fix, "Hold a parameter fixed")
      .list()
      .value("--initial", "NAME=VALUE", a.initial, "Start the search here [found from the data]")
      .list()
      .value("--time-precision", "DT", a.time_precision, "First move each time up to this much later, at random")
      .value("--place-precision", "DX", a.place_precision,
             "First move each coordinate by up to half of this, at random");
}

void add_sampling(Flags& flags, Arguments& a) {
  flags.count("--chains", a.chains, "[4]")
      .count("--draws", a.draws, "For each chain [1000]")
      .count("--warmup", a.warmup, "For each chain [100 to 1000, as needed; 400 for nuts]")
      .choice("--prior", a.prior, {"default", "paper"}, "Scaled to the data, or standard normal on each logarithm")
      .choice("--sampler", a.sampler, {"mixed", "covariance", "coordinate", "surrogate", "nuts"},
              "surrogate is approximate, and checked [mixed; nuts for a flexible kernel or types]")
      .choice("--metric", a.metric, {"automatic", "diagonal", "dense"}, "For nuts [dense up to 300 parameters]")
      .value("--target-acceptance", "P", a.target_acceptance, "For nuts: higher takes shorter steps [0.9]")
      .count("--max-tree-depth", a.max_tree_depth, "For nuts [10]")
      .value("--target-ess", "N", a.target_ess, "Go on until every ESS is this large");
}

void add_forecasting(Flags& flags, Arguments& a) {
  flags.count("--paths", a.paths, "[1000]")
      .value("--level", "P", a.level, "Of the intervals [0.9]")
      .flag("--steady-level", a.steady_level, "Hold the background's level still from path to path")
      .count("--max-events", a.max_events, "In one path [20000000]");
}

void add_chances(Flags& flags, Arguments& a) {
  flags.value("--magnitudes", "M", a.magnitudes, "Give the chance of an event of this magnitude or more").list();
}

void add_origins(Flags& flags, Arguments& a) {
  flags.value("--first-origin", "TIME", a.first_origin, "[half way]")
      .value("--step", "DT", a.step, "Between origins [the horizon]");
}

Flags command_on_file(CLI::App& app, Arguments& a, const std::string& name, const std::string& description) {
  Flags flags(app, name, description);
  flags.value("FILE", "", a.file, "Events, or - for standard input");
  if (name != "simulate") flags.required();
  return flags;
}

void add_model_commands(CLI::App& app, const Choices& choices, Arguments& a) {
  std::vector<Flags> all;
  std::vector<std::string> names;
  const auto add = [&](const std::string& name, const std::string& description) -> Flags& {
    names.push_back(name);
    return all.emplace_back(command_on_file(app, a, name, description));
  };
  add_values(add("loglik", "The log-likelihood at given parameters"), a);
  all.back()
      .count("--repeat", a.repeat, "Evaluations to time [1]")
      .value("--per-event", "OUT.csv", a.per_event, "Each event's intensity");
  add_intensities(all.back(), a);

  add("fit", "Estimates with standard errors")
      .choice("--method", a.method, {"ml", "em", "moments", "mode"}, "mode is the posterior mode [ml]")
      .choice("--intervals", a.intervals, {"automatic", "profile", "wald"}, "automatic profiles where that is cheap")
      .choice("--prior", a.prior, {"default", "paper"}, "For the posterior mode")
      .value("--save", "MODEL", a.save, "Save the model for --model")
      .value("--per-event", "OUT.csv", a.per_event, "Each event's background probability and parent, or parent's type")
      .value("--kernel-out", "OUT.csv", a.kernel_out, "Write the kernels with 95% bands, or each pair's without")
      .count("--max-iterations", a.max_iterations, "[1000]")
      .value("--bin-width", "DT", a.bin_width, "For moments [chosen from the data]")
      .value("--burn-in", "DT", a.burn_in, "For moments [chosen from the data]")
      .value("--l1", "PENALTY", a.l1, "On the weights between types; auto chooses it on held-out time [0]")
      .flag("--refit", a.refit, "--l1 only picks the pairs, which are estimated without it")
      .value("--out", "EDGES.csv", a.out, "Write the weights between types, or a network's edges");
  add_intensities(all.back(), a);
  add_estimating(all.back(), a);

  add_sampling(add("sample", "Draws from the posterior"), a);
  add_estimating(all.back(), a);
  all.back()
      .count("--resample-every", a.resample_every, "Resample within the precisions again after this many draws")
      .value("--out", "DRAWS.csv", a.out, "Write the draws, and what they are for to DRAWS.csv.model")
      .value("--kernel-out", "OUT.csv", a.kernel_out, "Write the kernels with 95% bands, or each pair's without")
      .value("--checkpoint", "FILE", a.checkpoint, "Keep the run in this file, and resume from it")
      .value("--checkpoint-seconds", "S", a.checkpoint_seconds, "[60]");

  add_values(add("simulate", "A sample path up to --end, continuing FILE if it is given"), a);
  all.back()
      .value("--out", "EVENTS.csv", a.out, "Write the events")
      .choice("--method", a.method, {"branching", "thinning"}, "[branching]")
      .flag("--replicate", a.replicate, "Simulate FILE's own window afresh, with a background smoothed from it")
      .value("--mark-rate", "B", a.mark_rate,
             "Marks are the reference plus an exponential of this rate [drawn from FILE]")
      .count("--max-events", a.max_events, "[20000000]");

  add("forecast", "Counts to come, from --set, --model, --posterior, or a fit made here")
      .value("--horizon", "DT", a.horizon, "How far ahead")
      .required()
      .value("--origin", "TIME", a.origin, "Forecast from here [the end]")
      .flag("--simulate-gap", a.simulate_gap, "Simulate from the end of the data to --origin, as unobserved")
      .count("--periods", a.periods, "Equal parts of the horizon [1]")
      .value("--cells", "NX,NY", a.cells, "Count in these cells too, a million at most")
      .value("--posterior", "DRAWS.csv", a.posterior, "Draws from 'sample --out'")
      .value("--out", "OUT.csv", a.out, "Write the counts by period")
      .value("--cells-out", "OUT.csv", a.cells_out,
             "Write the counts and intensity by cell; as a map, if it ends in .geojson")
      .value("--catalogues-out", "OUT.csv", a.catalogues_out, "Write every path's earthquakes, as pyCSEP reads them");
  add_chances(all.back(), a);
  add_forecasting(all.back(), a);
  add_values(all.back(), a);
  add_estimating(all.back(), a);

  add("score", "The log-likelihood of later events, from --set, --model, or a fit to the earlier ones")
      .value("--from", "TIME", a.from, "Score the events after this [all of them, with --set or --model]");
  add_values(all.back(), a);
  add_estimating(all.back(), a);

  add("residuals", "Test a model by its time-rescaled gaps, from --set, --model, or a fit made here")
      .value("--out", "GAPS.csv", a.out, "Write the gaps");
  add_values(all.back(), a);
  add_estimating(all.back(), a);

  add("backtest", "Compare the kernels in --temporal A,B and the families in --family A,B by rolling forecasts")
      .value("--horizon", "DT", a.horizon, "How far ahead each forecast looks")
      .required()
      .value("--out", "OUT.csv", a.out, "Write each origin's scores");
  add_origins(all.back(), a);
  add_forecasting(all.back(), a);
  add_estimating(all.back(), a);

  add("report", "Fit, check and forecast, in one HTML file")
      .value("--out", "REPORT.html", a.out, "Where to write it")
      .required()
      .choice("--method", a.method, {"sample", "ml"},
              "Whether to sample the posterior as well as fit [sample; ml with types; with --model, neither]")
      .choice("--intervals", a.intervals, {"automatic", "profile", "wald"}, "automatic profiles where that is cheap")
      .value("--posterior", "DRAWS.csv", a.posterior, "Use these draws")
      .value("--horizon", "DT", a.horizon, "Of the forecast [a tenth of the window]")
      .flag("--backtest", a.with_backtest, "Add a backtest of the kernels in --temporal");
  add_chances(all.back(), a);
  add_sampling(all.back(), a);
  add_origins(all.back(), a);
  add_forecasting(all.back(), a);
  add_estimating(all.back(), a);

  for (std::size_t k = 0; k < all.size(); ++k) {
    add_reading(all[k], a);
    add_model(all[k], choices, a);
    add_setting(all[k], a);
    add_types(all[k], a);
    add_magnitudes(all[k], a);
    if (names[k] != "loglik" && names[k] != "sample") add_families(all[k], names[k], a);
    add_computing(all[k], a);
  }
}

void add_other_commands(CLI::App& app, Arguments& a) {
  Flags network = command_on_file(app, a, "network", "Who excites whom, by Gibbs sampling");
  network.value("--max-lag", "DT", a.max_lag, "The longest delay between a parent and its child").required();
  add_network(network, a);
  add_sweeps(network, a);
  network.choice("--background", a.background, {"constant", "gaussian-process"}, "[constant]")
      .value("--save", "MODEL", a.save, "Save the posterior mean for --model")
      .value("--origin", "TIME", a.origin, "Fit up to here, and score the later events")
      .value("--out", "EDGES.csv", a.out, "Write the edge list")
      .value("--report", "REPORT.html", a.report, "Write a report with a heat map");
  add_reading(network, a, false);
  add_computing(network, a, false);

  Flags neural = command_on_file(app, a, "neural", "Train and score a neural Hawkes process");
  neural.value("--validation", "FILE", a.validation, "For early stopping [a tenth of FILE]")
      .value("--test", "FILE", a.test, "Events to score")
      .value("--save", "MODEL", a.save, "Save the trained model")
      .value("--model", "MODEL", a.model_file, "Start from a saved model, or with --epochs 0 only score it");
  add_training(neural, a);
  add_reading(neural, a, false);
  add_computing(neural, a, false);

  Flags magnitudes = command_on_file(app, a, "magnitudes", "The b-value, and the magnitude of completeness");
  magnitudes.value("--mark", "COL", a.mark, "The magnitudes").flag("--json", a.json, "Print the result as JSON");
  add_magnitudes(magnitudes, a);
  add_columns(magnitudes, a);
  add_times(magnitudes, a);

  Flags(app, "devices", "List the OpenCL devices, or check and time them")
      .flag("--check", a.check, "Compare each device's sums with the host's, and time both")
      .count("--devices", a.devices, "Check only these")
      .list()
      .choice("--precision", a.precision, {"double", "mixed"}, "Check only this [all that a device has]")
      .count("--threads", a.threads, "On the host [all]")
      .flag("--json", a.json, "Print the result as JSON");
}

/// The names of a command's flags, or of those that were given.
std::vector<std::string> flags_of(const CLI::App& command, bool given) {
  std::vector<std::string> names;
  for (const CLI::Option* option : command.get_options()) {
    if (option->nonpositional() && option != command.get_help_ptr() && (!given || option->count() > 0))
      names.push_back(option->get_name());
  }
  return names;
}

}  // namespace

std::optional<int> parse(int argc, char** argv, const Choices& choices, Arguments& arguments) {
  CLI::App app("Fit, simulate and forecast Hawkes processes. 'hawkes COMMAND --help' lists a command's flags.",
               "hawkes");
  app.set_version_flag("--version", HAWKES_VERSION);
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  add_model_commands(app, choices, arguments);
  add_other_commands(app, arguments);
  for (const CLI::App* command : app.get_subcommands([](const CLI::App* /*any*/) { return true; })) {
    for (const std::string& flag : flags_of(*command, false)) {
      if (!has_rule(flag)) throw std::logic_error(flag + " has no rule in effects.cpp");
    }
  }
  try {
    app.parse(argc, argv);
    if (app.get_subcommands().empty()) throw CLI::ParseError("a command is needed", 2);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) return app.exit(error);
    std::string message = error.what();
    std::replace(message.begin(), message.end(), '\n', ' ');
    std::cerr << "hawkes: error: " << message << "; see --help\n";
    return 2;
  }
  arguments.command = app.get_subcommands().front()->get_name();
  arguments.given = flags_of(*app.get_subcommands().front(), true);
  return std::nullopt;
}

}  // namespace cli
