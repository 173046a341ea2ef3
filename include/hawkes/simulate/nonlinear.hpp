// Moved. This path stays for the programs that include it.
#pragma once

#include "hawkes/engine/model.hpp"
#include "hawkes/multivariate/simulate.hpp"
#include "hawkes/neural/simulate.hpp"
