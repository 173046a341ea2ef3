// Reads the boundary and the zones that a Spec names.
#pragma once

#include <vector>

#include "hawkes/read/read_geojson.hpp"
#include "hawkes/spec/detail/context.hpp"

namespace hawkes::detail::spec {

inline void add_geojson(Components& components) {
  components.read_boundary = [](const Arguments& a, const Frame& frame) {
    return read_geojson(a.boundary, frame.projection);
  };
  components.read_zones = [](const Arguments& a, const Frame& frame) {
    ZoneOptions options{.key = a.zone, .projection = frame.projection};
    if (!a.zone_covariates.empty()) std::erase(options.covariates.emplace(a.zone_covariates), "none");
    return read_zones(a.zones, options);
  };
}

}  // namespace hawkes::detail::spec
