// hawkes neural
#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "commands.hpp"
#include "families.hpp"
#include "input.hpp"

namespace cli {
namespace {

hawkes::NeuralFit train(const Arguments& a, const hawkes::CsvResult& data, const hawkes::NeuralFamily& family) {
  try {
    return hawkes::train_neural(data.events, family.options, hawkes::Adam(family.learning_rate), make_backend(a));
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
  std::optional<hawkes::SavedNeural> saved;
  if (!a.model_file.empty()) use_saved_unit(saved.emplace(hawkes::load_neural(a.model_file)).axis, reading);
  hawkes::NeuralFamily family = neural_family(a, saved ? &saved->model : nullptr);
  hawkes::NeuralOptions& options = family.options;
  options.progress = progress_bar();
  const hawkes::CsvResult data = read_own_events(a, reading);
  warn_of_ignored_flags({a, data});
  reading.axis = data.axis;
  options.window = make_window(a, data);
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

  const Stopwatch watch;
  Json json{{"events", data.events.size()}};
  std::string text;
  std::optional<hawkes::NeuralModel> model = options.start;
  if (options.epochs > 0) {
    const hawkes::NeuralFit fit = train(a, data, family);
    warn(fit.warnings);
    add_json(json, fit);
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
