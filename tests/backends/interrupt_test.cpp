// A backend that is stopped in the middle of its work.
#include <atomic>
#include <cstddef>
#include <string_view>
#include <vector>

#include "support/files.hpp"
#include "support/types.hpp"

TEST_CASE("an interrupted backend throws, and its likelihood is sound afterwards") {
  std::atomic<bool> stop = true;
  const Events events = spatial_events(300);
  const Likelihood likelihood(spatial_model, events, Interruptible{two_threads(), &stop});
  CHECK_ERROR(Cancelled, "interrupted", likelihood(spatial_truth()));
  CHECK_ERROR(Cancelled, "interrupted", maximum_likelihood(likelihood));
  CHECK(adaptive_metropolis(likelihood).cancelled);
  stop = false;
  CHECK(likelihood(spatial_truth()) == Likelihood(spatial_model, events)(spatial_truth()));
}

TEST_CASE("work that is interrupted within a step returns what it had finished") {
  std::atomic<bool> stop = false;
  const Interruptible backend{Serial{}, &stop};
  // The callback never cancels, so only the backend can.
  const auto stop_at = [&stop](std::string_view stage, std::size_t done) -> ProgressCallback {
    stop = false;
    return [&stop, stage, done](const Progress& progress) {
      return stop = stop || (progress.stage == stage && progress.done >= done), true;
    };
  };
  const Events events = temporal_events(200);
  const Likelihood likelihood(temporal_model, events, backend);
  const Folder folder;
  const SampleOptions plain{.chains = 1, .draws = 100, .warmup = 10};
  SampleOptions options = plain;
  options.checkpoint = checkpoint_file(folder / "run", 0);
  options.progress = stop_at("sampling", 55);
  const Draws draws = adaptive_metropolis(likelihood, options);
  CHECK((draws.cancelled && draws.size() == 45));
  stop = false;
  options.progress = {};
  options.checkpoint = checkpoint_file(folder / "run");
  CHECK(adaptive_metropolis(likelihood, options).columns == adaptive_metropolis(likelihood, plain).columns);

  const Forecast ahead =
      forecast(temporal_model, temporal_truth(), events, {.horizon = 5, .progress = stop_at("simulating", 7)}, backend);
  CHECK((ahead.cancelled && ahead.total.paths() == 7));
  const Backtest compared = backtest({{"only", temporal_model}}, events,
                                     {.horizon = 20, .paths = 5, .progress = stop_at("backtest", 2)}, backend);
  CHECK((compared.cancelled && compared.origins.size() == 2 && compared.models[0].failures == 0));
  const Events typed = simulate(exponential_types(), three_types(), {.end = 100}).events;
  const NetworkPosterior network =
      sample_network(typed, {.max_lag = 1, .warmup = 2, .progress = stop_at("sampling", 12)}, backend);
  CHECK((network.draws.cancelled && network.draws.iterations == 10));
  const NeuralFit trained = train_neural(typed, {.hidden = 4, .progress = stop_at("epoch 3", 0)}, Adam(), backend);
  CHECK((trained.status == FitStatus::cancelled && trained.epochs.size() == 2));
}
