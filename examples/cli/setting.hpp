// From the flags for cycles, trends, periods, zones, boundaries and covariates to a model's choice.
#pragma once

#include <string>

#include "arguments.hpp"
#include "terminal.hpp"

namespace cli {

/// One of those flags that was given, or nothing.
std::string setting_flag(const Arguments& arguments);
/// Whether a model's values depend on where time is counted from.
bool follows_calendar(const hawkes::ModelChoice& choice);
/// Of the covariates that do not count from 0.
hawkes::Parameters covariate_references(const hawkes::ModelChoice& choice);
/// Adds the columns of the events' file that the flags or a saved choice need.
void want_covariates(const Arguments& arguments, const hawkes::ModelChoice& choice, hawkes::CsvOptions& reading);
/// Reads the files that the flags name, in the frame of the events. `values` are those given for the model.
void choose_setting(const Arguments& arguments, const hawkes::CsvResult& data, const hawkes::Parameters& values,
                    hawkes::ModelChoice& choice);

}  // namespace cli
