// Moved. This path stays for the programs that include it.
#pragma once

#include "hawkes/read/records.hpp"
#include "hawkes/time/time_axis.hpp"
#include "hawkes/write/output_file.hpp"
