// Moved.
#pragma once

#include "hawkes/diagnostics/detail/recording.hpp"
