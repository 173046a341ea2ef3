// The least that a program can do with the library: one likelihood in time alone. tests/budget measures it.
#include <hawkes/engine/likelihood.hpp>
#include <hawkes/kernels/exponential.hpp>

int main() {
  const hawkes::Likelihood likelihood{hawkes::Model{hawkes::ConstantBackground{}, hawkes::Exponential{}},
                                      hawkes::Events({0.0, 1.0})};
  return likelihood({{"background_rate", 1}, {"branching_ratio", 0.5}, {"time_scale", 1}}) < 0 ? 0 : 1;
}
