// The library with its MPI backend and samplers. Link hawkes::mpi.
#pragma once

#include "hawkes/hawkes.hpp"
#include "hawkes/sample/mpi_chains.hpp"
