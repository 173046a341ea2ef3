// Moved. This path stays for the programs that include it.
#pragma once

#include "hawkes/estimation/any_model.hpp"
