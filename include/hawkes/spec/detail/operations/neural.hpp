// The operation `neural`.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hawkes/neural/score.hpp"
#include "hawkes/neural/train.hpp"
#include "hawkes/spec/detail/inputs.hpp"
#include "hawkes/spec/detail/outputs.hpp"

namespace hawkes::detail::spec {

inline NeuralFit train_or_rescue(const Context& context, const CsvResult& data, const NeuralFamily& family) {
  try {
    return train_neural(data.events, family.options, Adam(family.learning_rate), context.backend());
  } catch (const Divergence& error) {
    const std::string& path = context.arguments.save;
    if (path.empty()) throw;
    save_neural(path, {error.last_good->model, data.axis});
    fail<NumericalError>({error.what(), "; the last good weights are in ", in_quotes(path)});
  }
}

inline void run_neural(Context& context) {
  const Arguments& a = context.arguments;
  CsvOptions reading = reading_options(a);
  reading.places = Want::never;
  reading.sequences = reading.types = Want::if_found;
  std::optional<Fitted>& fitted = context.result.fitted;
  if (!a.model.empty()) {
    (void)load_neural(a.model);  // refuses a model of any other family
    use_saved_unit(fitted.emplace(load_fitted(a.model)).description().axis, reading, "the saved model");
    reading.preferred = fitted->description().columns;
  }
  NeuralFamily family = neural_family(a, fitted ? fitted->result<NeuralModel>() : nullptr);
  NeuralOptions& options = family.options;
  options.progress = context.progress();
  const CsvResult data = own_events(context, reading);
  context.add_warnings(ignored_options({context, data}));
  reading.axis = data.axis;
  options.window = window_of(a, data);
  if (!a.validation.empty()) options.validation = read_events(context, a.validation, reading).events;
  const Events test = a.test.empty() ? Events{} : read_events(context, a.test, reading).events;
  // A type that occurs only later still needs an intensity, and it is better to know before training.
  for (const Events& events : {data.events, options.validation.value_or(test), test}) {
    for (const std::string& type : events.types().names) {
      if (!is_among(type, options.types)) options.types.push_back(type);
    }
  }
  const Stopwatch watch;
  Analysis& result = context.result;
  result.record["events"] = data.events.size();
  std::optional<NeuralModel> model = options.start;
  if (options.epochs > 0) {
    const NeuralFit trained = train_or_rescue(context, data, family);
    context.add_warnings(fitted.emplace(data.events, trained).warnings());
    result.record.update(record_of(trained));
    result.text = to_table(trained);
    add_skipped_checks(context, *fitted);
    model = trained.model;
  }
  if (!model) fail({"`epochs=0` needs `model`"});
  if (!a.save.empty()) save(a.save, *fitted);
  result.record["types"] = Record::list(model->types());
  if ((!a.test.empty() || options.epochs == 0) && !context.cancelled()) {
    const HeldOutScore score = a.test.empty() ? held_out_score(*model, data.events, options.window, context.backend())
                                              : held_out_score(*model, test, {}, context.backend());
    std::vector<Warning> doubts;
    warn_if_doubtful(doubts, *fitted);
    context.add_warnings(doubts);
    result.record.update({{"test_events", score.events}, {"test_log_likelihood_per_event", score.per_event()}});
    result.text +=
        concat({"test score ", show(score.per_event(), 4), " nats an event, over ", score.events, " events\n"});
  }
  result.record["seconds"] = watch.seconds();
}

}  // namespace hawkes::detail::spec
