// Moved. This path stays for the programs that include it.
#pragma once

#include "hawkes/core/derivatives.hpp"
#include "hawkes/core/likelihood_options.hpp"
#include "hawkes/core/per_event.hpp"
#include "hawkes/engine/model.hpp"
