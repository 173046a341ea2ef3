// The definitions behind sample/adaptive_metropolis.hpp.
#pragma once

#include "hawkes/sample/adaptive_metropolis.hpp"
#include "hawkes/sample/detail/sampler.hpp"

namespace hawkes::detail {

HAWKES_API Draws sample_exactly(const AnyTarget& target, const SampleOptions& options) {
  Problem problem(target, options.fixed, &options.prior);
  Sampler sampler(problem, options);
  return start_at_mode(sampler, problem, options) ? sampler.finish(problem) : collect(problem, {}, true);
}

}  // namespace hawkes::detail
