// The library with its OpenCL backends. Link hawkes::opencl.
#pragma once

#include "hawkes/backends/opencl.hpp"
#include "hawkes/hawkes.hpp"
