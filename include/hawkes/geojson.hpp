// The library with its reader of GeoJSON. Link hawkes::geojson.
#pragma once

#include "hawkes/hawkes.hpp"
#include "hawkes/read/read_geojson.hpp"
