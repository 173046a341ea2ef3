// Events, draws and per-event results as CSV. Each file is written whole or not at all.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "hawkes/core/per_event.hpp"
#include "hawkes/forecast/by_type.hpp"
#include "hawkes/forecast/kernel_bands.hpp"
#include "hawkes/forecast/uniformity.hpp"
#include "hawkes/numeric/detail/compiler.hpp"
#include "hawkes/simulate/simulation.hpp"
#include "hawkes/write/output_file.hpp"

namespace hawkes {

/// Every `write_csv` throws FileError if the file cannot be written, and then leaves an earlier one whole. Events that
/// were read from dates get a last column `date`, and projected ones `longitude` and `latitude`.
HAWKES_API void write_csv(const std::string& path, const Events& events);

/// `parent` is a row of the same file, from 1. `history_rows` are the CsvResult::rows of the history, if it was read.
HAWKES_API void write_csv(const std::string& path, const Simulation& simulation,
                          std::span<const std::size_t> history_rows = {});

/// `rows` are the CsvResult::rows of the events, if they were read from a file. With the `events` themselves,
/// their dates and degrees follow too.
HAWKES_API void write_csv(const std::string& path, const EventRates& rates, std::span<const std::size_t> rows = {},
                          const Events& events = {});

/// With the columns type, likeliest_source, which is empty for the background, and likeliest_probability.
HAWKES_API void write_csv(const std::string& path, const TypedRates& rates, std::span<const std::size_t> rows = {},
                          const Events& events = {});

/// The columns are time, type and intensity. Times are the numbers of `axis`, whose dates follow if it has them.
HAWKES_API void write_csv(const std::string& path, const Intensities& intensities, const TimeAxis& axis = {});

/// The columns are source, target, lag and rate.
HAWKES_API void write_csv(const std::string& path, const std::vector<PairCurve>& curves);

/// With several terms, a column term_K_probability follows for each.
HAWKES_API void write_csv(const std::string& path, const Parentage& parentage, std::span<const std::size_t> rows = {},
                          const Events& events = {});

/// The columns are axis, at, density, lower and upper.
HAWKES_API void write_csv(const std::string& path, const std::vector<KernelBand>& bands);

/// One column, `gap`.
HAWKES_API void write_csv(const std::string& path, const Residuals& residuals);

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/write/detail/write_csv_impl.hpp"
#endif
