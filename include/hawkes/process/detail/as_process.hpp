// Clusters as a Process, for the calls that take a model and its parameters.
#pragma once

#include <memory>

#include "hawkes/core/parameters.hpp"
#include "hawkes/process/detail/process.hpp"

namespace hawkes::detail {

HAWKES_API std::shared_ptr<const Process> as_process(Clusters clusters);

}  // namespace hawkes::detail

#ifndef HAWKES_COMPILED
#include "hawkes/process/detail/as_process_impl.hpp"
#endif
