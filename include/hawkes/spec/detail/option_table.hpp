// The option table: each option's name, type, help and default, and the operations that take it. The command's flags
// are generated from it. A new option also needs a member in Arguments, and a row in capability_table.hpp or
// conditions.hpp if there is a case in which it cannot act.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "hawkes/spec/detail/arguments.hpp"

namespace hawkes::detail::spec {

struct OperationRow {
  std::string_view name;
  std::string_view description;
};

inline constexpr auto operation_table = std::to_array<OperationRow>({
    {"loglik", "The log-likelihood at given parameters"},
    {"fit", "Estimates with standard errors"},
    {"sample", "Draws from the posterior"},
    {"simulate", "A sample path up to `end`, continuing FILE if it is given"},
    {"forecast", "Counts to come, from `set`, `model`, `posterior`, or a fit made here"},
    {"score", "The log-likelihood of later events, from `set`, `model`, or a fit to the earlier ones"},
    {"residuals", "Test a model by its time-rescaled gaps, from `set`, `model`, or a fit made here"},
    {"backtest", "Compare the kernels in `temporal=A,B` and the families in `family=A,B` by rolling forecasts"},
    {"report", "Fit, check and forecast, in one HTML file"},
    {"network", "Who excites whom, by Gibbs sampling"},
    {"neural", "Train and score a neural Hawkes process"},
    {"magnitudes", "The b-value, and the magnitude of completeness"},
    {"devices", "List the OpenCL devices, or check and time them"},
});

/// Sets of operations, with one bit for each row of `operation_table`.
namespace in {

inline constexpr unsigned loglik = 1, fit = 2, sample = 4, simulate = 8, forecast = 16, score = 32, residuals = 64,
                          backtest = 128, report = 256, network = 512, neural = 1024, magnitudes = 2048, devices = 4096;
inline constexpr unsigned models = network - 1;  ///< Those that take any model.
inline constexpr unsigned sequences = models | network | neural;
inline constexpr unsigned files = sequences | magnitudes;
inline constexpr unsigned estimating = models & ~(loglik | simulate);
inline constexpr unsigned families = models & ~(loglik | sample);
inline constexpr unsigned training = families & ~simulate;
inline constexpr unsigned forecasting = forecast | backtest | report;

}  // namespace in

/// What an option is, beyond the type of its member.
namespace trait {

inline constexpr unsigned required = 1, input = 2, output = 4;
inline constexpr unsigned described = 8;  ///< A file of draws, beside which lies a description of their model.

}  // namespace trait

using Member = std::variant<std::monostate, bool Arguments::*, std::string Arguments::*, std::size_t Arguments::*,
                            std::optional<std::size_t> Arguments::*, std::optional<double> Arguments::*,
                            std::vector<std::string> Arguments::*, std::vector<std::size_t> Arguments::*,
                            std::vector<double> Arguments::*>;

/// An option has one row for each set of operations in which its meaning differs. A row with no member is the heading
/// of the rows that follow.
struct OptionRow {
  std::string_view name;
  Member member = {};
  unsigned operations = 0;
  std::string_view placeholder = {};  ///< Or the choices, with bars between.
  std::string_view help = {};         ///< The names of the built-in policies replace a first "%".
  std::string_view default_value = {};
  unsigned traits = 0;
};

#define HAWKES_OPTION(name) #name, &Arguments::name

// clang-format off
inline constexpr auto option_table = std::to_array<OptionRow>({
    {HAWKES_OPTION(file), in::files & ~in::simulate, "FILE", "Events, or - for standard input", "",
     trait::input | trait::required},
    {HAWKES_OPTION(file), in::simulate, "FILE", "Events to continue, or - for standard input", "", trait::input},
    {HAWKES_OPTION(horizon), in::forecast, "DT", "How far ahead", "", trait::required},
    {HAWKES_OPTION(horizon), in::backtest, "DT", "How far ahead each forecast looks", "", trait::required},
    {HAWKES_OPTION(out), in::report, "REPORT.html", "Where to write it", "", trait::output | trait::required},
    {HAWKES_OPTION(max_lag), in::network, "DT", "The longest delay between a parent and its child", "", trait::required},
    {HAWKES_OPTION(horizon), in::report, "DT", "Of the forecast", "a tenth of the window"},
    {HAWKES_OPTION(backtest), in::report, "", "Add a backtest of the kernels in `temporal`"},
    {HAWKES_OPTION(method), in::fit, "ml|em|moments|mode", "mode is the posterior mode", "ml"},
    {HAWKES_OPTION(method), in::simulate, "branching|thinning", "", "branching"},
    {HAWKES_OPTION(method), in::report, "sample|ml", "Whether to sample the posterior as well as fit",
     "sample; ml with types; with `model`, neither"},
    {HAWKES_OPTION(intervals), in::fit | in::report, "automatic|profile|wald", "automatic profiles where that is cheap",
     "automatic"},
    {HAWKES_OPTION(prior), in::fit, "default|paper", "For the posterior mode", "default"},
    {HAWKES_OPTION(max_iterations), in::fit, "N", "", "1000"},
    {HAWKES_OPTION(bin_width), in::fit, "DT", "For moments", "chosen from the data"},
    {HAWKES_OPTION(burn_in), in::fit, "DT", "For moments", "chosen from the data"},
    {HAWKES_OPTION(l1), in::fit, "PENALTY", "On the weights between types; auto chooses it on held-out time", "0"},
    {HAWKES_OPTION(refit), in::fit, "", "`l1` only picks the pairs, which are estimated without it"},
    {HAWKES_OPTION(repeat), in::loglik, "N", "Evaluations to time", "1"},
    {HAWKES_OPTION(replicate), in::simulate, "", "Simulate FILE's own window afresh, with a background smoothed from it"},
    {HAWKES_OPTION(mark_rate), in::simulate, "B", "Marks are the reference plus an exponential of this rate",
     "drawn from FILE"},
    {HAWKES_OPTION(origin), in::forecast, "TIME", "Forecast from here", "the end"},
    {HAWKES_OPTION(origin), in::network, "TIME", "Fit up to here, and score the later events"},
    {HAWKES_OPTION(simulate_gap), in::forecast, "", "Simulate from the end of the data to `origin`, as unobserved"},
    {HAWKES_OPTION(periods), in::forecast, "N", "Equal parts of the horizon", "1"},
    {HAWKES_OPTION(cells), in::forecast, "NX,NY", "Count in these cells too, a million at most"},
    {HAWKES_OPTION(posterior), in::forecast | in::report, "DRAWS.csv", "Draws that 'sample' wrote", "",
     trait::input | trait::described},
    {HAWKES_OPTION(magnitudes), in::forecast | in::report, "M", "Give the chance of an event of this magnitude or more"},
    {HAWKES_OPTION(from), in::score, "TIME", "Score the events after this", "all of them, with `set` or `model`"},
    {HAWKES_OPTION(first_origin), in::backtest | in::report, "TIME", "", "half way"},
    {HAWKES_OPTION(step), in::backtest | in::report, "DT", "Between origins", "the horizon"},
    {HAWKES_OPTION(paths), in::forecasting, "N", "", "1000"},
    {HAWKES_OPTION(level), in::forecasting, "P", "Of the intervals", "0.9"},
    {HAWKES_OPTION(steady_level), in::forecasting, "", "Hold the background's level still from path to path"},
    {HAWKES_OPTION(max_events), in::forecasting | in::simulate, "N", "In one path", "20000000"},
    {HAWKES_OPTION(chains), in::sample | in::report, "N", "", "4"},
    {HAWKES_OPTION(draws), in::sample | in::report, "N", "For each chain", "1000"},
    {HAWKES_OPTION(warmup), in::sample | in::report, "N", "For each chain", "100 to 1000, as needed; 400 for nuts"},
    {HAWKES_OPTION(prior), in::sample | in::report, "default|paper",
     "Scaled to the data, or standard normal on each logarithm", "default"},
    {HAWKES_OPTION(sampler), in::sample | in::report, "mixed|covariance|coordinate|surrogate|nuts",
     "surrogate is approximate, and checked", "mixed; nuts for a flexible kernel or types"},
    {HAWKES_OPTION(metric), in::sample | in::report, "automatic|diagonal|dense", "For nuts", "dense up to 300 parameters"},
    {HAWKES_OPTION(target_acceptance), in::sample | in::report, "P", "For nuts: higher takes shorter steps", "0.9"},
    {HAWKES_OPTION(max_tree_depth), in::sample | in::report, "N", "For nuts", "10"},
    {HAWKES_OPTION(target_ess), in::sample | in::report, "N", "Go on until every ESS is this large"},
    {HAWKES_OPTION(resample_every), in::sample, "N", "Resample within the precisions again after this many draws"},
    {HAWKES_OPTION(checkpoint), in::sample, "FILE", "Keep the run in this file, and resume from it", "", trait::output},
    {HAWKES_OPTION(checkpoint_seconds), in::sample, "S", "", "60"},
    {HAWKES_OPTION(set), in::loglik | in::simulate | in::forecast | in::score | in::residuals, "NAME=VALUE",
     "A parameter's value"},
    {HAWKES_OPTION(fix), in::estimating, "NAME=VALUE", "Hold a parameter fixed"},
    {HAWKES_OPTION(initial), in::estimating, "NAME=VALUE", "Start the search here", "found from the data"},
    {HAWKES_OPTION(time_precision), in::estimating, "DT", "First move each time up to this much later, at random"},
    {HAWKES_OPTION(place_precision), in::estimating, "DX", "First move each coordinate by up to half of this, at random"},
    {HAWKES_OPTION(background), in::network, "constant|gaussian-process", "", "constant"},
    {HAWKES_OPTION(validation), in::neural, "FILE", "For early stopping", "a tenth of FILE", trait::input},
    {HAWKES_OPTION(test), in::neural, "FILE", "Events to score", "", trait::input},
    {HAWKES_OPTION(model), in::neural, "MODEL", "Start from a saved model, or with `epochs=0` only score it", "",
     trait::input},
    {HAWKES_OPTION(check), in::devices, "", "Compare each device's sums with the host's, and time both"},
    {HAWKES_OPTION(devices), in::devices, "N", "Check only these"},
    {HAWKES_OPTION(precision), in::devices, "double|mixed", "Check only this", "all that a device has"},
    {HAWKES_OPTION(threads), in::devices, "N", "On the host", "all"},

    {"Writing"},
    {HAWKES_OPTION(save), in::fit | in::neural, "MODEL", "Save the model for `model`", "", trait::output},
    {HAWKES_OPTION(save), in::network, "MODEL", "Save the posterior mean for `model`", "", trait::output},
    {HAWKES_OPTION(out), in::fit | in::network, "EDGES.csv", "Write the weights between types, or a network's edges", "",
     trait::output},
    {HAWKES_OPTION(out), in::sample, "DRAWS.csv", "Write the draws, and what they are for to DRAWS.csv.model", "",
     trait::output | trait::described},
    {HAWKES_OPTION(out), in::simulate, "EVENTS.csv", "Write the events", "", trait::output},
    {HAWKES_OPTION(out), in::forecast, "OUT.csv", "Write the counts by period", "", trait::output},
    {HAWKES_OPTION(out), in::residuals, "GAPS.csv", "Write the gaps", "", trait::output},
    {HAWKES_OPTION(out), in::backtest, "OUT.csv", "Write each origin's scores", "", trait::output},
    {HAWKES_OPTION(per_event), in::loglik, "OUT.csv", "Each event's intensity", "", trait::output},
    {HAWKES_OPTION(per_event), in::fit, "OUT.csv", "Each event's background probability and parent, or parent's type", "",
     trait::output},
    {HAWKES_OPTION(kernel_out), in::fit | in::sample, "OUT.csv",
     "Write the kernels with 95% bands, or each pair's without", "", trait::output},
    {HAWKES_OPTION(intensity_out), in::loglik | in::fit, "OUT.csv", "Write each type's intensity on a grid of times", "",
     trait::output},
    {HAWKES_OPTION(intensity_points), in::loglik | in::fit, "N", "Of that grid", "1000"},
    {HAWKES_OPTION(cells_out), in::forecast, "OUT.csv",
     "Write the counts and intensity by cell; as a map, if it ends in .geojson", "", trait::output},
    {HAWKES_OPTION(catalogues_out), in::forecast, "OUT.csv", "Write every path's earthquakes, as pyCSEP reads them", "",
     trait::output},
    {HAWKES_OPTION(report), in::network, "REPORT.html", "Write a report with a heat map", "", trait::output},

    {"Reading (columns by name or number; usual names are found)"},
    {HAWKES_OPTION(time), in::files, "COL", "Times: numbers or dates; or YEAR,MONTH,DAY and so on"},
    {HAWKES_OPTION(clock), in::files, "COL", "Times of day, or a list such as hour,minute,ampm; none joins no column"},
    {HAWKES_OPTION(count), in::files, "COL", "Each row stands for this many events"},
    {HAWKES_OPTION(sequence), in::sequences, "COL", "Independent sequences"},
    {HAWKES_OPTION(type), in::sequences, "COL", "Event types, for a model with many"},
    {HAWKES_OPTION(x), in::models, "COL", "First coordinate"},
    {HAWKES_OPTION(y), in::models, "COL", "Second coordinate"},
    {HAWKES_OPTION(project), in::models, "", "Project longitude and latitude to km, keeping area"},
    {HAWKES_OPTION(mark), in::models | in::magnitudes, "COL", "Marks, such as magnitudes"},
    {HAWKES_OPTION(time_unit), in::files, "nanoseconds|microseconds|milliseconds|seconds|minutes|hours|days|weeks|months|years",
     "What dates become, counted from the earliest", "days"},
    {HAWKES_OPTION(epoch), in::files, "seconds|milliseconds|microseconds|nanoseconds|none", "Times count this unit since 1970"},
    {HAWKES_OPTION(date_order), in::files, "month-first|day-first", "For dates such as 03/04/2014"},
    {HAWKES_OPTION(delimiter), in::files, "CHAR", "A character, tab or space"},
    {HAWKES_OPTION(decimal), in::files, "point|comma|.|,", "The decimal mark"},
    {HAWKES_OPTION(no_header), in::files, "", "The first row is data"},
    {HAWKES_OPTION(start), in::files, "TIME", "Earlier events are history", "first event"},
    {HAWKES_OPTION(end), in::files, "TIME", "Later events are left out", "last event"},
    {HAWKES_OPTION(windows), in::sequences, "FILE", "Each sequence's own window: columns sequence, start, end", "",
     trait::input},
    {HAWKES_OPTION(condition_on_first), in::sequences, "", "Each sequence's first event is history"},

    {"Model"},
    {HAWKES_OPTION(background), in::models, "NAME", "% (a network's); A*B multiplies", "constant"},
    {HAWKES_OPTION(temporal), in::models, "KERNEL", "%, exponentials:K; A+B adds terms", "exponential"},
    {HAWKES_OPTION(spatial), in::models, "NAME", "%; A+B gives each term its own", "gaussian if there are places"},
    {HAWKES_OPTION(area), in::models, "A", "In the coordinates' units", "convex hull"},
    {HAWKES_OPTION(region), in::models, "X0,X1,Y0,Y1", "Of a grid, and of simulated background events; in km if projected"},
    {HAWKES_OPTION(grid), in::models, "NX,NY", "Cells of the grid background, 250,000 at most", "8,8"},
    {HAWKES_OPTION(mark_effect), in::models, "productivity|spread|both", "", "productivity"},
    {HAWKES_OPTION(mark_reference), in::models, "M", "", "least mark, or the law's threshold"},
    {HAWKES_OPTION(model), in::models, "FILE", "A model that 'fit' saved", "", trait::input},

    {"Seasons, regions and covariates"},
    {HAWKES_OPTION(cycle), in::models, "PERIOD", "A number, or with dates day, week or year; PERIOD:K has K harmonics"},
    {HAWKES_OPTION(trend), in::models, "", "A smooth trend in the background"},
    {HAWKES_OPTION(trend_pieces), in::models, "N", "Of the trend's spline", "5"},
    {HAWKES_OPTION(periods_file), in::models, "FILE", "Columns start, end, and covariates of the background", "",
     trait::input},
    {HAWKES_OPTION(boundary), in::models, "FILE.geojson", "The observed region", "", trait::input},
    {HAWKES_OPTION(zones), in::models, "FILE.geojson", "Zones, with an area, an offset and covariates as properties", "",
     trait::input},
    {HAWKES_OPTION(zone), in::models, "COL", "Each event's zone, and the property that it matches", "by place"},
    {HAWKES_OPTION(zone_covariates), in::models, "NAME", "Properties, or none", "all but names"},
    {HAWKES_OPTION(productivity), in::models, "COL", "Covariates of a parent's number of offspring: numbers or text"},

    {"Many types (with `type`)"},
    {HAWKES_OPTION(edges), in::models, "FILE",
     "Only these pairs excite: columns source, target, and a group that shares a weight", "", trait::input},
    {HAWKES_OPTION(both_ways), in::models, "", "Each row of `edges` stands for its reverse too"},
    {HAWKES_OPTION(tie), in::models, "WHAT",
     "pairs, backgrounds or both: each has one value for all; shapes: types share cycles and a trend, but not levels"},

    {"Magnitudes (any of these gives the marks a Gutenberg-Richter law)"},
    {HAWKES_OPTION(min_magnitude), in::models | in::magnitudes, "M",
     "Leave out smaller events; auto is where the catalogue is complete", "auto, or for a model the least if that is complete"},
    {HAWKES_OPTION(max_magnitude), in::models | in::magnitudes, "M", "The law's upper limit", "10"},
    {HAWKES_OPTION(magnitude_bin), in::models | in::magnitudes, "W", "The step that they are rounded to, or 0",
     "found from them"},
    {HAWKES_OPTION(b_value), in::models | in::magnitudes, "B", "", "estimated"},

    {"Other families"},
    {HAWKES_OPTION(family), in::families, "NAME", "linear, network, neural, nonlinear; a backtest takes several", "linear"},
    {HAWKES_OPTION(transfer), in::families, "NAME", "Nonlinear: softplus, softplus:SCALE, rectifier or exponential",
     "softplus"},

    {"Networks"},
    {HAWKES_OPTION(max_lag), in::training, "DT", "The longest delay between a parent and its child"},
    {HAWKES_OPTION(graph), in::training | in::network, "empty|complete|erdos-renyi|blocks|latent-distance",
     "The prior on edges", "erdos-renyi"},
    {HAWKES_OPTION(blocks), in::training | in::network, "N", "For the block prior", "3"},
    {HAWKES_OPTION(sweeps_per_draw), in::training | in::network, "N", "", "1, or up to 6 if the warm-up mixes slowly"},
    {HAWKES_OPTION(chains), (in::training | in::network) & ~in::report, "N", "", "2"},
    {HAWKES_OPTION(draws), (in::training | in::network) & ~in::report, "N", "For each chain", "500"},
    {HAWKES_OPTION(warmup), (in::training | in::network) & ~in::report, "N", "For each chain", "half the draws"},

    {"Neural models"},
    {HAWKES_OPTION(hidden), in::training | in::neural, "N", "Hidden units", "64"},
    {HAWKES_OPTION(epochs), in::training | in::neural, "N", "At most", "200"},
    {HAWKES_OPTION(batch), in::training | in::neural, "N", "Sequences in a mini-batch", "32"},
    {HAWKES_OPTION(learning_rate), in::training | in::neural, "R", "", "0.01"},

    {"Computing"},
    {HAWKES_OPTION(tolerance), in::models, "EPS", "Bound on each intensity's relative error; 0 sums all pairs", "1e-9"},
    {HAWKES_OPTION(summation), in::models, "automatic|neighbours|far-field|exact",
     "far-field is for heavy tails, and off by about 1e-4; exact never ends a fit on it", "automatic"},
    {HAWKES_OPTION(basis_memory), in::models, "MB", "The most that the sums of a flexible kernel keep", "1024"},
    {HAWKES_OPTION(backend), in::models, "serial|openmp|opencl", "", "openmp"},
    {HAWKES_OPTION(devices), in::models, "N", "OpenCL devices, as 'devices' numbers them"},
    {HAWKES_OPTION(precision), in::models, "double|mixed", "On OpenCL devices", "double"},
    {HAWKES_OPTION(device_speedup), in::models, "X", "How many times as fast as the host they sum pairs", "measured"},
    {HAWKES_OPTION(threads), in::sequences, "N", "", "all"},
    {HAWKES_OPTION(seed), in::sequences, "N", "", "1"},
});
// clang-format on

#undef HAWKES_OPTION

}  // namespace hawkes::detail::spec
