// Reads periods with their covariates.
#pragma once

#include <string>

#include "hawkes/backgrounds/periods.hpp"
#include "hawkes/numeric/detail/compiler.hpp"
#include "hawkes/read/read_csv.hpp"

namespace hawkes {

/// From a file with the columns `start` and `end`, in the numbers or dates of events on this axis. A column `offset` is
/// optional, and every other is a covariate. Rows may come in any order. Of `options`, only the order of dates and the
/// marks of numbers are used.
///
/// Throws InvalidInput, naming the rows, if the periods leave a gap or overlap, or if a row lacks a value.
HAWKES_API Periods read_periods(const std::string& path, const TimeAxis& axis = {}, const CsvOptions& options = {});

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/read/detail/read_periods_impl.hpp"
#endif
