// Moved. This path stays for the programs that include it.
#pragma once

#include "hawkes/forecast/any_model.hpp"
#include "hawkes/linear/family.hpp"
