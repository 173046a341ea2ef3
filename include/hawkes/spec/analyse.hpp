// Carries out a Spec.
#pragma once

#include "hawkes/spec/analysis.hpp"
#include "hawkes/spec/detail/context.hpp"
#include "hawkes/spec/spec.hpp"

#ifdef HAWKES_HAS_GEOJSON
#include "hawkes/spec/detail/geojson_component.hpp"
#endif
#ifdef HAWKES_HAS_OPENCL
#include "hawkes/spec/detail/opencl_component.hpp"
#endif

namespace hawkes {
namespace detail::spec {

HAWKES_API Analysis analyse_with(const Spec& spec, const AnalysisOptions& options, const Components& components);
HAWKES_API AnyModel model_with(const Spec& spec, const AnalysisOptions& options, const Components& components);

/// This function and its callers are static, because each file of a program may have its own optional components.
static inline Components linked_components() {
  Components components;
#ifdef HAWKES_HAS_GEOJSON
  add_geojson(components);
#endif
#ifdef HAWKES_HAS_OPENCL
  add_opencl(components);
#endif
  return components;
}

}  // namespace detail::spec

/// Reads the files that the Spec names, runs its operation, writes its outputs and returns the result. GeoJSON files
/// need the component hawkes::geojson, and devices need hawkes::opencl.
///
/// Throws InvalidInput if a required option is missing or the capability table refuses a combination, and whatever the
/// steps throw. A forecast, score or test of residuals throws NumericalError if its own fit reaches no maximum.
static inline Analysis analyse(const Spec& spec, const AnalysisOptions& options = {}) {
  return detail::spec::analyse_with(spec, options, detail::spec::linked_components());
}

/// Returns the model that `analyse` would fit, for use with `fit`, a Likelihood or a backtest. It reads the events if
/// the Spec or the options have any, since they choose the default spatial kernel, the harmonics and a grid's extent.
/// Throws as `analyse` does.
static inline AnyModel model_of(const Spec& spec, const AnalysisOptions& options = {}) {
  return detail::spec::model_with(spec, options, detail::spec::linked_components());
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/spec/detail/analyse_impl.hpp"
#endif
