// A part that sums a kernel over events, as each term of the trigger does.
#pragma once

#include <memory>
#include <utility>

#include "hawkes/engine/detail/part.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/summation/detail/window_mass.hpp"

namespace hawkes::detail {

class KernelSumPart : public Part {
 public:
  KernelSumPart(std::shared_ptr<const Points> sources, const std::shared_ptr<const Points>& targets, PairKernel kernel,
                LinearMethod linear, const SumSettings& settings, Vector weights = {})
      : Part(targets->size, settings.executor.instructions),
        sum(std::move(sources), targets, std::move(kernel), linear, settings, std::move(weights)) {}

  KernelSum sum;
  /// Its integral with derivatives up to an order, where the window alone does not give that.
  Function<Vector(Values own, int order)> mass;

 protected:
  SumReport compute(Values own, const Request& request, double floor, JetArrays& out) override {
    return sum.sum(own, request, floor, out);
  }

  Vector integrate(Values own, int order) override {
    Vector total =
        mass ? mass(own, order) : WindowMass(sum.kernel(), sum.sources(), own, order, sum.settings().executor).total();
    for (double& component : total) component *= scale;
    return total;
  }
};

}  // namespace hawkes::detail
