// Moved. This path stays for the programs that include it.
#pragma once

#include "hawkes/time/time_axis.hpp"
