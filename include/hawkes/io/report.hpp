// Moved. This path stays for the programs that include it.
#pragma once

#include "hawkes/core/derivatives.hpp"
#include "hawkes/engine/model.hpp"
#include "hawkes/read/records.hpp"
#include "hawkes/report/report.hpp"
#include "hawkes/write/output_file.hpp"
