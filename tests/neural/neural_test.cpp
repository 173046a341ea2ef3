#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include <hawkes/neural/detail/backpropagation.hpp>
#include <hawkes/neural/detail/state.hpp>

#include "support/files.hpp"
#include "support/types.hpp"

namespace {

NeuralModel random_network() {
  NeuralModel model(three_types().types, 5, 0.7);
  Random random(1);
  for (std::size_t b = 0; b < 6; ++b) {
    Eigen::MatrixXd block = model.weights(static_cast<NeuralBlock>(b));
    for (Eigen::Index e = 0; e < block.size(); ++e) block.data()[e] = 0.7 * random.normal();
    model.set_weights(static_cast<NeuralBlock>(b), block);
  }
  return model;
}

/// The training objective of whole sequences, in the model's own unit of time.
detail::Backpropagation objective(const NeuralModel& model, const Events& events, std::uint64_t seed) {
  const detail::TypedCatalogue catalogue(events, {20, 95}, model.types(), true);
  const detail::TrainingSet data(catalogue, model.time_scale(), 1000);
  std::vector<const detail::SequencePiece*> pieces{data.pieces.data(), &data.pieces[1]};
  if (pieces[0]->length < pieces[1]->length) std::swap(pieces[0], pieces[1]);
  const detail::Lstm lstm(model, best_instruction_set());
  detail::Backpropagation pass;
  pass.run(lstm, detail::Transposes(lstm), data, catalogue.type, pieces, 2, Random(seed));
  return pass;
}

/// The intensities at a lag after the last of some sorted events, straight from the equations of docs/neural.md.
Eigen::ArrayXd plain_rates(const NeuralModel& model, const Events& events, double lag) {
  const auto hidden = static_cast<Eigen::Index>(model.hidden());
  Eigen::ArrayXd h = Eigen::ArrayXd::Zero(hidden);
  Eigen::ArrayXd c = h;
  Eigen::ArrayXd target = h;
  const auto affine = [&](NeuralBlock matrix, NeuralBlock bias) {
    Eigen::ArrayXd result = model.weights(bias).transpose();
    for (Eigen::Index d = 0; d < hidden; ++d) result += h[d] * model.weights(matrix).row(d).transpose().array();
    return result;
  };
  for (std::size_t i = 0; i < events.size(); ++i) {
    const Eigen::ArrayXd x = affine(NeuralBlock::recurrent, NeuralBlock::gate_bias) +
                             model.weights(NeuralBlock::input).row(events.types().codes[i]).transpose().array();
    const double gap = (i + 1 < events.size() ? events.time()[i + 1] - events.time()[i] : lag) / model.time_scale();
    for (Eigen::Index d = 0; d < hidden; ++d) {
      const auto gate = [&](Eigen::Index g) { return 1 / (1 + std::exp(-x[g * hidden + d])); };
      const double z = std::tanh(x[5 * hidden + d]);
      target[d] = gate(3) * target[d] + gate(2) * z;
      c[d] = target[d] +
             (gate(1) * c[d] + gate(0) * z - target[d]) * std::exp(-gap * std::log1p(std::exp(x[6 * hidden + d])));
      h[d] = gate(4) * std::tanh(c[d]);
    }
  }
  Eigen::ArrayXd rates = affine(NeuralBlock::output, NeuralBlock::output_bias);
  for (Eigen::Index k = 0; k < rates.size(); ++k) {
    const double softness = std::exp(model.weights(NeuralBlock::log_softness)(0, k));
    rates[k] = softness * std::log1p(std::exp(rates[k] / softness)) / model.time_scale();
  }
  return rates;
}

Events short_history() { return Events({0.0, 0.3, 1.5, 1.6}).with_types({three_types().types, {0, 2, 1, 0}}); }
}  // namespace

TEST_CASE("the LSTM follows its equations") {
  const NeuralModel model = random_network();
  const Events history = short_history();
  detail::NeuralState state(model, best_instruction_set());
  for (std::size_t i = 0; i < history.size(); ++i)
    state.add(i > 0 ? history.time()[i] - history.time()[i - 1] : 0, history.types().codes[i]);
  for (const double lag : {0.01, 0.8, 30.0}) {
    const Eigen::ArrayXd expected = plain_rates(model, history, lag);
    CHECK(worst_difference(state.rates(lag), {expected.data(), 3}) < 1e-13);
    CHECK(std::isfinite(state.bound(0.01)));
    CHECK(state.bound(0.01) >= expected.sum());
  }
}

TEST_CASE("every block's gradient agrees with differences") {
  NeuralModel model = random_network();
  const Events events = untidy_types(60);
  const std::vector<double> gradient = objective(model, events, 1).gradient;
  const detail::NeuralLayout layout = layout_of(model);
  for (std::size_t b = 0; b < 6; ++b) {
    const auto block = static_cast<NeuralBlock>(b);
    INFO(detail::neural_block_names[b]);
    for (std::size_t e = 0; e < layout.rows(block) * layout.columns(block); ++e) {
      const std::size_t position = layout.position(block, e / layout.columns(block), e % layout.columns(block));
      double& weight = values_of(model)[position];
      weight += 1e-5;
      const double up = objective(model, events, 1).value;
      weight -= 2e-5;
      const double down = objective(model, events, 1).value;
      weight += 1e-5;
      CHECK_THAT(gradient[position], WithinAbs((up - down) / 2e-5, 1e-6));
    }
  }
}

TEST_CASE("the Monte Carlo integral's mean agrees with quadrature") {
  const NeuralModel model = random_network();
  const Events events = untidy_types(200);
  const HeldOutScore exact = held_out_score(model, events, {20, 95});
  Average estimate;
  for (std::uint64_t seed = 0; seed < 2000; ++seed) estimate.add(objective(model, events, seed).value);
  CHECK(objective(model, events, 0).arrivals == static_cast<double>(exact.events));
  CHECK(estimate.distance(exact.log_likelihood + static_cast<double>(exact.events) * std::log(model.time_scale())) < 4);
}

TEST_CASE("the predicted next event is that of simulated continuations") {
  const NeuralModel model = random_network();
  const NextEvent next = predict_next(model, short_history());
  std::array<Average, 3> found;
  for (std::uint64_t seed = 0; seed < 4000; ++seed) {
    const Events path = simulate(model, {.end = 25, .history = short_history(), .seed = seed});
    REQUIRE(!path.empty());
    found[0].add(path.time()[0]);
    found[1].add(path.time()[0] < next.median_time ? 1 : 0);
    found[2].add(path.types().codes[0] == 1 ? 1 : 0);
  }
  CHECK(found[0].distance(next.mean_time) < 4);
  CHECK(found[1].distance(0.5) < 4);
  CHECK(found[2].distance(next.type_probabilities[1]) < 4);
  CHECK_ERROR(InvalidInput, "continues a history", simulate(model, {.end = 1}));
}

TEST_CASE("on one long sequence from a linear model, the network comes close to the truth and does not beat it") {
  const NeuralFit fit = train_neural(simulate(exponential_types(), three_types(), {.end = 8000}).events,
                                     {.hidden = 16, .epochs = 40, .batch = 16, .truncation = 32});
  const Events test = simulate(exponential_types(), three_types(), {.end = 5000, .seed = 2}).events;
  const double shortfall = held_out_score(exponential_types(), three_types(), test).per_event() -
                           held_out_score(fit.model, test).per_event();
  CHECK(shortfall < 0.05);
  CHECK(shortfall > -0.002);
}

TEST_CASE("training gives the same weights for a seed, on any threads and in any unit, and they survive a file") {
  const Events hours = simulate(exponential_types(), three_types(), {.end = 300}).events;
  std::vector<double> seconds = copy_of(hours.time());
  for (double& t : seconds) t *= 3600;
  const NeuralOptions options{.hidden = 6, .epochs = 4, .truncation = 16};
  const NeuralFit fit = train_neural(hours, options, Adam(), Serial{});
  CHECK(fit.best_epoch > 0);
  CHECK(values_of(fit.model) == values_of(train_neural(hours, options, Adam(), two_threads()).model));
  const NeuralFit rescaled = train_neural(hours.with_times(seconds), options);
  CHECK(values_of(fit.model) == values_of(rescaled.model));
  CHECK_THAT(rescaled.validation_score, WithinAbs(fit.validation_score - std::log(3600), 1e-9));
  const Folder folder;
  save_neural(folder / "model", {fit.model});
  CHECK_THAT(held_out_score(load_neural(folder / "model").model, hours).log_likelihood,
             WithinAbs(held_out_score(fit.model, hours).log_likelihood, 0));
}

TEST_CASE("divergence is an error that keeps the last good weights") {
  const Events events = simulate(exponential_types(), three_types(), {.end = 300}).events;
  const NeuralFit good = train_neural(events, {.hidden = 6, .epochs = 2}, Sgd());
  std::shared_ptr<const NeuralFit> kept;
  try {
    (void)train_neural(events, {.start = good.model}, Adam(1e6));
  } catch (const Divergence& error) {
    CHECK_THAT(error.what(), has("lower the learning rate"));
    kept = error.last_good;
  }
  REQUIRE(kept);
  CHECK(values_of(kept->model) == values_of(good.model));
  CHECK_ERROR(InvalidInput, "the window is empty", train_neural(Events({1.0})));
  CHECK_ERROR(InvalidInput, "too few different times", train_neural(Events({1.0, 1.0, 2.0})));
  CHECK_ERROR(InvalidInput, "hidden units", train_neural(events, {.hidden = 0}));
  CHECK(train_neural(events, {.progress = [](const Progress& /*progress*/) { return false; }}).status ==
        FitStatus::cancelled);
}
