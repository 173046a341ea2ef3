// What a fragment of code in the docs may take as given.
#pragma once

#include <hawkes/hawkes.hpp>
#include <hawkes/spec.hpp>
#include <iomanip>
#include <iostream>
#ifdef HAWKES_HAS_OPENCL
#include <hawkes/opencl.hpp>
#endif
#ifdef HAWKES_HAS_MPI
#include <hawkes/mpi.hpp>
#endif
#ifdef HAWKES_HAS_GEOJSON
#include <hawkes/geojson.hpp>
#endif

extern const hawkes::Model<hawkes::ConstantBackground, hawkes::Exponential, hawkes::Gaussian> model;
extern const hawkes::Events events;
extern const hawkes::Likelihood likelihood;
extern const hawkes::Parameters values;
extern const hawkes::Fitted fitted;
