// The command line, parsed. What is empty was not given, and takes the library's default.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace cli {

struct Arguments {
  std::string command;
  std::string file;
  std::vector<std::string> given;  ///< The flags, by name.

  // Reading
  std::string time, clock, x, y, mark, sequence, type, count;
  std::string time_unit, epoch, date_order, delimiter, decimal;
  bool no_header = false;
  bool project = false;
  std::string start, end, windows;
  bool condition_on_first = false;

  // The model
  std::string model_file, background, spatial, mark_effect, grid, region;
  std::vector<std::string> temporal, family;
  std::string transfer;
  std::optional<double> mark_reference, area;
  std::vector<std::string> set, fix, initial;

  // Its setting
  std::vector<std::string> cycles, zone_covariates, productivity;
  std::string boundary, zones, zone, periods_file;
  bool trend = false;
  std::optional<std::size_t> trend_pieces;

  // Types
  std::string edges, intensity_out;
  std::vector<std::string> ties;
  bool both_ways = false;
  bool refit = false;
  std::optional<std::size_t> intensity_points;

  // Magnitudes
  std::string min_magnitude, catalogues_out;
  std::optional<double> max_magnitude, magnitude_bin, b_value;
  std::vector<double> magnitudes;

  // Computing
  std::optional<double> tolerance, basis_memory, device_speedup;
  std::string summation, backend, precision;
  std::vector<std::size_t> devices;
  bool check = false;
  int threads = 0;
  std::uint64_t seed = 1;

  // Estimating
  std::string method, sampler, prior, checkpoint, save, per_event, intervals, l1, kernel_out, metric;
  std::optional<std::size_t> chains, draws, warmup, max_iterations, resample_every, max_tree_depth;
  std::optional<double> target_ess, checkpoint_seconds, time_precision, place_precision, bin_width, burn_in,
      target_acceptance;
  std::size_t repeat = 1;

  // Simulating and forecasting
  std::string origin, from, first_origin, posterior, cells, cells_out;
  std::optional<double> horizon, step, level, mark_rate;
  std::optional<std::size_t> periods, paths, max_events;
  bool replicate = false;
  bool simulate_gap = false;
  bool steady_level = false;
  bool with_backtest = false;

  // Networks and neural models
  std::string graph, report, validation, test;
  std::optional<double> max_lag, learning_rate;
  std::optional<std::size_t> blocks, sweeps_per_draw, hidden, epochs, batch;

  std::string out;
  bool json = false;
};

/// The names that --background, --temporal and --spatial may use, which the library knows.
struct Choices {
  std::vector<std::string> backgrounds, temporal, spatial;
};

/// Returns an exit status if there is nothing more to do: after --help, or a usage error.
std::optional<int> parse(int argc, char** argv, const Choices& choices, Arguments& arguments);

/// The names that --family takes, with commas between.
std::string family_names();

}  // namespace cli
