// What a background policy must provide, and what it may. docs/kernels.md walks through writing one.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>

#include "hawkes/kernels/concepts.hpp"

namespace hawkes {

/// A factor of a background that is a formula in the time since the window's start, and even over the area.
///
/// Required: name, parameters(), and rate(p...), which is written like a kernel's log_density and must not be negative.
/// Optional:
///   cumulative(p...)       the integral of the rate from 0, in place of quadrature
///   absolute_time = true   the formula takes the time itself, as a cycle of the calendar needs
///   shared                 an array of the names of those parameters that belong to the temporal kernel
///   unchecked = true       models take the factor without comparing its members, as `check_background` does
template <class B>
concept TimeFactor =
    std::copy_constructible<B> && detail::Named<B> && detail::NamesParameters<B> && detail::HasFormula<B, detail::Rate>;

/// A TimeFactor that has `cumulative`.
template <class B>
concept FormulaBackground = TimeFactor<B> && detail::HasFormula<B, detail::Cumulative>;

/// A factor of a background that is a known shape in space, such as a map of the population. It has no parameters.
///
/// Required: name; density(x, y), which integrates to 1 over the plane; and draw(random), which gives an {x, y} from
/// it. Both may be called from several threads.
template <class B>
concept PlaceFactor = std::copy_constructible<B> && detail::Named<B> && requires(const B& map, Random& random) {
  { map.density(0.0, 0.0) } -> std::convertible_to<double>;
  { map.draw(random) } -> std::convertible_to<std::array<double, 2>>;
};

/// A background that smooths the events themselves with the kernels `time` and `space`.
template <class B>
concept SmootherBackground = detail::Named<B> && TemporalKernel<decltype(B::time)> && SpatialKernel<decltype(B::space)>;

/// A background that is constant in time and within each of some cells.
///
/// Required: name; cells(), their number; cell(k), a Rectangle; and cell_of(x, y), which is cells() outside them all.
template <class B>
concept CellBackground = detail::Named<B> && requires(const B& background, std::size_t cell) {
  { background.cells() } -> std::same_as<std::size_t>;
  { background.cell_of(0.0, 0.0) } -> std::same_as<std::size_t>;
  background.cell(cell).area();
};

namespace detail {

template <class B>
concept Factors = requires {
  requires B::is_product;
};

/// Cycle, Trend, Periods, Zones or MapBackground, whose data a model keeps in its Setting.
template <class B>
concept SettingFactor = requires {
  requires B::in_setting;
};

template <class B>
concept PlacedSetting = SettingFactor<B> && B::placed;

}  // namespace detail

/// Any of the above; a Cycle, Trend, Periods, Zones or MapBackground; or a ProductOf them.
template <class B>
concept Background = TimeFactor<B> || PlaceFactor<B> || SmootherBackground<B> || CellBackground<B> ||
    detail::SettingFactor<B> || detail::Factors<B>;

}  // namespace hawkes
