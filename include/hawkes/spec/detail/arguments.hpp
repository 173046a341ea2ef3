// The values of a Spec, each in its own type. A member that is empty was not given, and takes the library's default.
#pragma once

#include <algorithm>
#include <climits>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hawkes::detail::spec {

/// Each member but `operation` and `given` has the name of its option.
struct Arguments {
  std::string operation;
  std::string file;
  std::vector<std::string> given;  ///< The names of the options that were set.

  // Reading
  std::string time, clock, x, y, mark, sequence, type, count;
  std::string time_unit, epoch, date_order, delimiter, decimal;
  bool no_header = false;
  bool project = false;
  std::string start, end, windows;
  bool condition_on_first = false;

  // The model
  std::string model, background, spatial, mark_effect, grid, region;
  std::vector<std::string> temporal, family;
  std::string transfer;
  std::optional<double> mark_reference, area;
  std::vector<std::string> set, fix, initial;

  // Its setting
  std::vector<std::string> cycle, zone_covariates, productivity;
  std::string boundary, zones, zone, periods_file;
  bool trend = false;
  std::optional<std::size_t> trend_pieces;

  // Types
  std::string edges, intensity_out;
  std::vector<std::string> tie;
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
  std::size_t threads = 0;
  std::size_t seed = 1;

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
  bool backtest = false;

  // Networks and neural models
  std::string graph, report, validation, test;
  std::optional<double> max_lag, learning_rate;
  std::optional<std::size_t> blocks, sweeps_per_draw, hidden, epochs, batch;

  std::string out;

  [[nodiscard]] bool is(std::string_view name) const { return operation == name; }
  [[nodiscard]] int thread_count() const { return static_cast<int>(std::min<std::size_t>(threads, INT_MAX)); }
};

}  // namespace hawkes::detail::spec
