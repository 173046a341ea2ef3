// The library with Spec, which describes a whole analysis by strings. Link hawkes::spec, or use the headers alone.
#pragma once

#include "hawkes/hawkes.hpp"
#include "hawkes/spec/analyse.hpp"
#include "hawkes/spec/analysis.hpp"
#include "hawkes/spec/capabilities.hpp"
#include "hawkes/spec/options.hpp"
#include "hawkes/spec/records.hpp"
#include "hawkes/spec/spec.hpp"
#include "hawkes/write/json.hpp"
