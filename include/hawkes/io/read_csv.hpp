// Moved. This path stays for the programs that include it.
#pragma once

#include "hawkes/read/read_csv.hpp"
#include "hawkes/write/output_file.hpp"
