// Moved. This path stays for the programs that include it.
#pragma once

#include "hawkes/core/derivatives.hpp"
#include "hawkes/core/likelihood_options.hpp"
#include "hawkes/engine/model.hpp"
#include "hawkes/read/records.hpp"
#include "hawkes/simulate/options.hpp"
#include "hawkes/store/draws_file.hpp"
#include "hawkes/write/write_csv.hpp"
