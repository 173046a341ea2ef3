// Many types and few events.
#include <cstddef>
#include <cstdint>

#include "support/misleading.hpp"
#include "support/types.hpp"

TEST_CASE("independent streams are flagged as overfitted, and the chosen penalty removes their edges") {
  Average radii;
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    const MultivariateLikelihood likelihood(exponential_types(),
                                            with_random_types(poisson_events(700, seed), 20, seed));
    const MultivariateFit plain = maximum_likelihood(likelihood);
    const MultivariateFit chosen = maximum_likelihood(likelihood, {.choose_l1 = true});
    INFO("seed " << seed << "\n" << plain << chosen);
    radii.add(plain.spectral_radius);
    CHECK_THAT(message_of(plain.warnings, "overfit"), has("`l1=auto`"));
    CHECK(chosen.spectral_radius < 0.15);
    CHECK(!has_warning(chosen.warnings, "overfit"));
    CHECK(has_warning(chosen.warnings, "no-excitation"));
  }
  CHECK(radii.mean() > 0.3);
}

TEST_CASE("a real network is not flagged, and the chosen penalty keeps its edges") {
  const MultivariateParameters truth = sparse_network(8);
  const Events events = simulate(exponential_types(), truth, {.end = 3000}).events;
  const MultivariateLikelihood likelihood(exponential_types(), events, Serial{}, {.types = truth.types});
  const MultivariateFit plain = maximum_likelihood(likelihood);
  const MultivariateFit chosen = maximum_likelihood(likelihood, {.choose_l1 = true});
  INFO(plain << chosen);
  CHECK((plain.warnings.empty() && chosen.warnings.empty()));
  CHECK(chosen.l1 > 0);
  CHECK_THAT(chosen.spectral_radius, WithinAbs(spectral_radius(truth.weights), 0.1));
  CHECK(((truth.weights.array() == 0) || (chosen.parameters.weights.array() > 0.05)).all());
  CHECK((chosen.parameters.weights.array() > 0).count() < (plain.parameters.weights.array() > 0).count());
  CHECK_THAT(maximum_likelihood(likelihood, {.l1 = chosen.l1}).log_likelihood, WithinRel(chosen.log_likelihood, 1e-12));
  CHECK(maximum_likelihood(MultivariateLikelihood(exponential_types(), events, two_threads(), {.types = truth.types}),
                           {.choose_l1 = true})
            .l1 == chosen.l1);
}

TEST_CASE("a penalty is chosen over several sequences, can be cancelled, and needs held-out events") {
  const MultivariateLikelihood likelihood(exponential_types(), untidy_types(300));
  CHECK(maximum_likelihood(likelihood, {.choose_l1 = true}).converged());
  std::size_t calls = 0;
  const auto once = [&](const Progress& /*progress*/) { return ++calls != 30; };
  CHECK(maximum_likelihood(likelihood, {.progress = once, .choose_l1 = true}).status == FitStatus::cancelled);
  CHECK(calls == 30);
  CHECK_ERROR(InvalidInput, "has 0 events",
              maximum_likelihood(MultivariateLikelihood(exponential_types(), temporal_events(50), {.window = {0, 100}}),
                                 {.choose_l1 = true}));
}
