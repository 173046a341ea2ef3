#include <cstddef>
#include <string>

#include "support/cases.hpp"

TEST_CASE("threads do not change a single bit, and instruction sets only the last ones") {
  const Events events = untidy_events(9000);
  for (const ModelChoice& choice : {ModelChoice{"smooth-time", "exponential", "gaussian", {}, {}},
                                    {"constant", "power-law", "none", {}, {}},
                                    {"constant", "weibull", "gaussian", {true, true}, {}}}) {
    const AnyModel model = make_model(choice);
    const Parameters values =
        some_values(model.parameters()).with({{"time_scale", choice.temporal == "weibull" ? 0.05 : 10}});
    const Derivatives serial = Likelihood(model, events, Serial{}).derivatives(values);
    const Derivatives parallel = Likelihood(model, events, two_threads()).derivatives(values);
    CHECK(serial.value == parallel.value);
    CHECK((serial.hessian == parallel.hessian));
    for (const InstructionSet set : runnable_instruction_sets()) {
      const Derivatives other = Likelihood(model, events, Serial{set}).derivatives(values);
      CHECK_THAT(other.value, WithinRel(serial.value, 1e-12));
      CHECK(relative_distance(other.hessian, serial.hessian) < 1e-10);
    }
  }
}

TEST_CASE("an error in a task reaches the caller") {
  const auto task = [](std::size_t k) {
    if (k >= 40) throw InvalidInput("task " + std::to_string(k));
  };
  CHECK_ERROR(InvalidInput, "task 40", executor_of(two_threads()).for_each(100, task));
  CHECK_ERROR(InvalidInput, "threads must be from 0", executor_of(OpenMp{-1}));
}
