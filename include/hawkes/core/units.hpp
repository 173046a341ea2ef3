// The units of parameters, in words.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/frame.hpp"
#include "hawkes/core/parameters.hpp"

namespace hawkes {

/// By the name of a parameter: "days", "km" or "per day". One whose unit is not known is left out.
using Units = std::map<std::string, std::string, std::less<>>;

/// Empty unless the frame shows it: by having dates, or projected places.
HAWKES_API std::string unit_name(Unit unit, const Frame& frame);

/// With those of the quantiles that a fit derives from a flexible kernel, as "lag" and "distance", and that of the
/// backgrounds of types, as "background".
HAWKES_API Units units_of(std::span<const Parameter> parameters, const Frame& frame);

namespace detail {

/// The unit of a row of a table, by its first cell.
HAWKES_API std::string unit_of_row(std::string_view label, const Units& units);

/// Adds a last column, unless no row has a unit.
HAWKES_API std::vector<std::vector<std::string>> with_units(std::vector<std::vector<std::string>> rows,
                                                            const Units& units);

}  // namespace detail

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/core/detail/units_impl.hpp"
#endif
