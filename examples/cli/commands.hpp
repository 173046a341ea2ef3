// The commands. Each returns the exit status, and throws on an error.
#pragma once

#include <string>

#include <hawkes/backends/any_backend.hpp>
#include <hawkes/simulate/simulation.hpp>

#include "arguments.hpp"

namespace cli {

class Input;
struct Run;

int run_loglik(const Input& input);
int run_fit(const Input& input);
int run_sample(const Input& input);
int run_simulate(const Input& input);
int run_forecast(const Input& input);
int run_backtest(const Input& input);
int run_report(const Input& input);
int run_score(const Input& input);
int run_residuals(const Input& input);
/// `fit`, for a family that is not linear.
int run_fit_family(const Input& input);
/// `fit` and `loglik`, for a linear model with types.
int run_multivariate(const Input& input);

int run_network(const Arguments& arguments);
int run_neural(const Arguments& arguments);
int run_magnitudes(const Arguments& arguments);
int run_devices(const Arguments& arguments);
int check_devices(const Arguments& arguments);

/// Says so at once if the exact sums of a run would take over a minute.
void note_slow_sums(const Input& input, const Run& run);
hawkes::AnyBackend opencl_backend(const Arguments& arguments);

}  // namespace cli
