// Scores and residuals by the fast sums, against a process that walks through the events and against likelihoods.
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <hawkes/process/detail/process.hpp>

#include "support/types.hpp"

namespace {

void check_against_the_walk(const Fitted& fitted, const Events& events) {
  const detail::Process& process = *state_of(fitted).process;
  const detail::Executor executor = executor_of(two_threads());
  const detail::Scoring scoring = detail::scoring_of(process.form, events, {.window = {0, 100}, .area = 100}, 60);
  const detail::ScoreSums fast = process.score(scoring, executor);
  const detail::ScoreSums plain = process.Process::score(scoring, executor);
  CHECK_THAT(fast.whole, WithinRel(plain.whole, 1e-8));
  CHECK_THAT(fast.in_time, WithinRel(plain.in_time, 1e-8));
  CHECK_THAT(fast.pooled, WithinRel(plain.pooled, 1e-8));

  const detail::Scoring all = detail::scoring_of(process.form, events, {.window = {10, 100}, .area = 100}, {});
  const detail::Compensators sums = process.compensators(all.events, executor);
  const detail::Compensators walked = process.Process::compensators(all.events, executor);
  Worst worst;
  for (std::size_t type = 0; type < walked.size(); ++type) {
    for (std::size_t s = 0; s < walked[type].size(); ++s) {
      REQUIRE(sums[type][s].size() == walked[type][s].size());
      for (std::size_t i = 0; i < walked[type][s].size(); ++i)
        worst.add(std::abs(sums[type][s][i] - sums[type][s][0] - walked[type][s][i]));
    }
  }
  CHECK(worst.value() < 1e-6);
}

}  // namespace

TEST_CASE("every model's fast score and compensator are those of its process, walked event by event") {
  const Events events = untidy_events(300);
  std::vector<ModelChoice> choices = all_choices();
  choices.push_back(
      {"grid*decaying", "power-law+exponential", "gaussian+power-law", {true, true}, Grid(ten_by_ten, 2, 2)});
  for (const ModelChoice& choice : choices) {
    const AnyModel model = make_model(choice);
    INFO(model.name());
    check_against_the_walk(Fitted(model, some_values(model.parameters()), events, {.area = 100}), events);
  }
  for (const std::string kernel : {"exponential", "power-law", "weibull"}) {
    const AnyModel model = make_multivariate_model(kernel);
    Parameters values = some_values(model.parameters(3));
    check_against_the_walk(Fitted(model, values, untidy_types(300)), untidy_types(300));
  }
}

TEST_CASE("a score is a likelihood with history, and its part in time is that of the model without places") {
  const Events events = spatial_events(300);
  const Score later = score(Fitted(spatial_model, spatial_truth(), events, {.window = {0, 200}, .area = 100}), events,
                            {.window = {0, 300}});
  const Likelihood placed(spatial_model, events, {.window = {200, 300}, .area = 100});
  CHECK(later.events == placed.observations());
  CHECK_THAT(later.log_likelihood, WithinRel(placed(spatial_truth()), 1e-9));
  CHECK_THAT(later.time_score * static_cast<double>(later.events),
             WithinRel(Likelihood(temporal_model, events, {.window = {200, 300}})(temporal_truth()), 1e-9));

  const Events typed = untidy_types(300);
  const NonlinearModel nonlinear = make_nonlinear_model("softplus");
  const NonlinearLikelihood curved(nonlinear, typed, {.window = {60.5, 100}});
  const Parameters values = some_values(curved.parameters());
  CHECK_THAT(score(Fitted(curved, values), typed, {.from = 60.5, .window = {0, 100}}).log_likelihood,
             WithinRel(curved(numbers_of(values)), 1e-6));
}

TEST_CASE("a score that cannot be made says why") {
  const Events events = temporal_events(50);
  const Fitted fitted(temporal_model, temporal_truth(), events);
  CHECK_ERROR(InvalidInput, "nothing to score", score(fitted, events));
  CHECK_ERROR(InvalidInput, "nan", score(fitted, events, {.from = not_a_number}));
  CHECK_ERROR(InvalidInput, "no places", score(Fitted(spatial_model, spatial_truth(), spatial_events(9)), events));
  const Fitted silent(temporal_model, temporal_truth().with({{"background_rate", 0}}));
  CHECK_ERROR(NumericalError, "intensity of 0", score(silent, events));
}
