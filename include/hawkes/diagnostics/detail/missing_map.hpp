// Whether a map that a model lacks would explain what it calls excitation.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "hawkes/diagnostics/detail/confounder.hpp"
#include "hawkes/numeric/detail/list.hpp"

namespace hawkes::detail {

/// Cells are the leaves of a quadtree. Those that are empty cost nothing, since their rate is 0.
HAWKES_API void review_towns(const Scope& scope, const RateSample& sample, std::vector<Warning>& warnings);

/// A few misplaced events or distant children widen the hull, and a slow kernel then stands for the true region. That
/// is one contrast, which the many cells of a quadtree would drown. Hulls are peeled off, and the one that best parts a
/// quiet rim is tried.
HAWKES_API void review_rim(const Scope& scope, const RateSample& sample, std::vector<Warning>& warnings);

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/diagnostics/detail/missing_map_impl.hpp"
#endif
