// Moved.
#pragma once

#include "hawkes/estimation/detail/search/scan.hpp"
