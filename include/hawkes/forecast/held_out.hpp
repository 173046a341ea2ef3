// Moved. This path stays for the programs that include it.
#pragma once

#include "hawkes/linear/held_out.hpp"
