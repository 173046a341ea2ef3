// Turns the policies of a kernel into the statements that add one pair of events to the sums.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/summation/detail/block_sum.hpp"

namespace hawkes::detail::cl {

/// The statements read `lag`, `squared`, `mark` and `tilt`, and call ADD(component, term), which drops a term whose
/// `weight` is 0. They are the device's form of BlockSum, with every weight divided by exp(log_unit).
inline Recording record_pair(const PairKernel& kernel, Values values, const Request& request, double log_unit) {
  Recording recording;
  const Expression mark(recording, "mark");
  const JetLayout layout{kernel.size(), request.order};
  List<std::optional<Expression>> log(layout.components());  // L and its derivatives; empty for 0
  Expression exponent = -log_unit;
  const auto add_factor = [&](const Factor& factor, std::size_t offset, const Expression& argument) {
    const List<Expression> own = factor.trace(values.subspan(offset, factor.size), layout.order, argument);
    exponent = exponent + own[0];
    for (std::size_t k = 0; k < factor.size && layout.order >= 1; ++k) {
      log[JetLayout::first(offset + k)] = own[JetLayout::first(k)];
      for (std::size_t l = 0; l <= k && layout.order >= 2; ++l)
        log[layout.second(offset + k, offset + l)] = own[JetLayout{factor.size, 2}.second(k, l)];
    }
  };
  const std::size_t first_spatial = kernel.time.size;
  const std::size_t first_marked = first_spatial + kernel.space.size;
  add_factor(kernel.time, 0, {recording, "lag"});
  if (kernel.space) {
    const Expression squared(recording, "squared");
    add_factor(kernel.space, first_spatial,
               kernel.spread_of ? squared * exp(-kernel.spread_at(values) * mark) : squared);
  }
  if (kernel.marked()) exponent = exponent + (kernel.productivity_at(values) - kernel.spread_at(values)) * mark;
  if (kernel.tilted) exponent = exponent + Expression(recording, "tilt");
  if (kernel.productivity && layout.order >= 1) log[JetLayout::first(first_marked)] = mark;
  if (kernel.spread_of && layout.order >= 1) {
    const std::size_t spread = layout.size - 1;
    const std::size_t length = first_spatial + *kernel.spread_of;
    const auto stretch = [&](std::size_t from, std::size_t to) { log[to] = 0.5 * mark * *log[from]; };
    stretch(JetLayout::first(length), JetLayout::first(spread));
    for (std::size_t k = first_spatial; k < first_marked && layout.order >= 2; ++k)
      stretch(layout.second(length, k), layout.second(spread, k));
    if (layout.order >= 2) stretch(layout.second(spread, length), layout.second(spread, spread));
  }

  const std::string unmasked = exp(exponent).text(recording);
  recording.code += concat({"const real weight = ", kernel.sides == Sides::all ? "" : "lag <= ZERO ? ZERO : ", unmasked,
                            ";\npart[0] += weight;\n"});
  const Expression weight(recording, "weight");
  const auto add = [&](std::size_t component, const Expression& factor) {
    const std::string term = (weight * factor).text(recording);
    recording.code += concat({"ADD(", component, ", ", term, ");\n"});
  };
  for (std::size_t k = 0; k < layout.size && layout.order >= 1; ++k) {
    add(JetLayout::first(k), *log[JetLayout::first(k)]);
    for (std::size_t l = 0; l <= k && layout.order >= 2; ++l) {
      std::optional<Expression> factor = log[layout.second(k, l)];
      if (request.kind != Request::complete)
        factor = *log[JetLayout::first(k)] * *log[JetLayout::first(l)] + factor.value_or(0.0);
      if (factor) add(layout.second(k, l), *factor);
    }
  }
  return recording;
}

}  // namespace hawkes::detail::cl
