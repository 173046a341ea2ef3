// hawkes neural
#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include <hawkes/io/saved_neural.hpp>
#include <hawkes/neural/train.hpp>

#include "commands.hpp"
#include "input.hpp"

namespace cli {
namespace {

hawkes::NeuralFit train(const Arguments& a, const hawkes::CsvResult& data, const hawkes::NeuralOptions& options) {
  try {
    return hawkes::train_neural(data.events, options, a.learning_rate ? hawkes::Adam(*a.learning_rate) : hawkes::Adam(),
                                make_backend(a));
  } catch (const hawkes::Divergence& error) {
    if (a.save.empty()) throw;
    hawkes::save_neural(a.save, {error.last_good->model, data.axis});
    throw hawkes::NumericalError(error.what() + ("; the last good weights are in '" + a.save + "'"));
  }
}

}  // namespace

int run_neural(const Arguments& a) {
  hawkes::CsvOptions reading = reading_options(a);
  reading.places = hawkes::Want::never;
  reading.sequences = reading.types = hawkes::Want::if_found;
  hawkes::NeuralOptions options{.seed = a.seed, .progress = progress_bar()};
  if (!a.model_file.empty()) {
    hawkes::SavedNeural saved = hawkes::load_neural(a.model_file);
    if (a.hidden && *a.hidden != saved.model.hidden())
      throw hawkes::InvalidInput("the saved model has " + std::to_string(saved.model.hidden()) + " hidden units, not " +
                                 std::to_string(*a.hidden));
    use_saved_unit(saved.axis, reading);
    options.start = std::move(saved.model);
  }
  const hawkes::CsvResult data = read_events(a, a.file, reading);
  warn_of_ignored_flags({a, data});
  reading.axis = data.axis;
  options.window = make_window(a, data.axis);
  if (!a.validation.empty()) options.validation = read_events(a, a.validation, reading).events;
  const hawkes::Events test = a.test.empty() ? hawkes::Events{} : read_events(a, a.test, reading).events;
  // A type that occurs only later still needs an intensity, and it is better to know before training.
  for (const hawkes::Events* events :
       {&data.events, options.validation ? &std::as_const(*options.validation) : &test, &test}) {
    for (const std::string& type : events->types().names) {
      if (std::find(options.types.begin(), options.types.end(), type) == options.types.end())
        options.types.push_back(type);
    }
  }
  options.hidden = a.hidden.value_or(options.hidden);
  options.epochs = a.epochs.value_or(options.epochs);
  options.batch = a.batch.value_or(options.batch);

  const Stopwatch watch;
  Json json{{"events", data.events.size()}};
  std::string text;
  std::optional<hawkes::NeuralModel> model = options.start;
  if (options.epochs > 0) {
    const hawkes::NeuralFit fit = train(a, data, options);
    warn(fit.warnings);
    double seconds = 0;
    for (const hawkes::Epoch& epoch : fit.epochs) seconds += epoch.seconds / static_cast<double>(fit.epochs.size());
    json.update({{"validation_log_likelihood_per_event", fit.validation_score},
                 {"epochs", fit.epochs.size()},
                 {"best_epoch", fit.best_epoch},
                 {"converged", fit.converged()},
                 {"seconds_per_epoch", seconds}});
    text = to_table(fit);
    model = fit.model;
  }
  if (!model) throw hawkes::InvalidInput("--epochs 0 needs --model");
  if (!a.save.empty()) hawkes::save_neural(a.save, {*model, data.axis});
  json["types"] = model->types();
  if ((!a.test.empty() || options.epochs == 0) && !interrupted()) {
    const hawkes::HeldOutScore score = a.test.empty()
                                           ? held_out_score(*model, data.events, options.window, make_backend(a))
                                           : held_out_score(*model, test, {}, make_backend(a));
    json["test_events"] = score.events;
    json["test_log_likelihood_per_event"] = score.per_event();
    text += "test score " + show(score.per_event(), 4) + " nats an event, over " + std::to_string(score.events) +
            " events\n";
  }
  json["seconds"] = watch.seconds();
  return print(a, json, text);
}

}  // namespace cli
