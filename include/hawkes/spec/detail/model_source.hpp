// The model that the options and any saved model or draws name, as far as that is known before the events are read.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "hawkes/spec/detail/families.hpp"
#include "hawkes/spec/detail/task.hpp"
#include "hawkes/store/draws_file.hpp"
#include "hawkes/store/fitted_file.hpp"

namespace hawkes::detail::spec {

class ModelSource {
 public:
  explicit ModelSource(Context& given)
      : context(given), a(given.arguments), fixed(parse_assignments(a.fix)), initial(parse_assignments(a.initial)) {
    load();
    values = values.with(fixed).with(parse_assignments(a.set));
    choose_families();
    choose_policies();
    choose_marks();
  }

  Context& context;
  const Arguments& a;
  Parameters values;                  ///< From `model`, then `fix` and `set`.
  Parameters fixed;                   ///< From `fix`, and those that the draws were made with.
  Parameters initial;                 ///< From `model`, then `initial`.
  std::optional<SavedModel> saved;    ///< From `model`, or else the description of the draws in `posterior`.
  std::optional<Fitted> neural;       ///< From `model`, if that is a neural model.
  std::optional<Draws> draws;         ///< From `posterior`. The values of `fix` and `set` replace any draws of them.
  std::vector<std::string> families;  ///< At least one. Only a backtest has more.
  ModelChoice choice;                 ///< Its spatial kernel is empty while the events have yet to decide it.

  /// Says where `saved` came from, for a message.
  [[nodiscard]] std::string source() const { return a.model.empty() ? "the model of the draws" : "the saved model"; }

  /// Throws InvalidInput because the saved model contradicts what was asked for.
  [[noreturn]] void refuse_beside_saved(const std::string& asked) const {
    fail({source(), " is ", saved->name, ", which does not go with ", asked});
  }

 private:
  void load() {
    if (holds_neural_model(a.model)) {
      saved = neural.emplace(load_fitted(a.model)).description();
    } else if (!a.model.empty()) {
      saved = load_model(a.model);
      initial = saved->parameters.with(initial);
    }
    if (!a.posterior.empty()) {
      draws = read_draws(a.posterior);
      // The warnings that were saved with the draws reach the result within `doubtful-fit`.
      for (const Warning& warning : draws->warnings) {
        if (warning.code == "unchecked-draws") context.add_warning(warning);
      }
      if (saved && draws->model && draws->model->name != saved->name)
        fail({"the draws are for the model ", in_quotes(draws->model->name), ", but the saved model is ",
              in_quotes(saved->name)});
      if (!saved) saved = draws->model;
    }
    if (saved) values = saved->parameters;
    if (!draws) return;
    Parameters held = fixed.with(parse_assignments(a.set));
    if (draws->model && !draws->model->types.empty()) held = held.for_types(draws->model->types);
    if (a.model.empty()) fixed = draws->fixed_for_types().with(fixed);
    draws->fixed = values.with(draws->fixed_for_types()).with(held);
    for (std::size_t k = draws->names.size() - draws->derived; k-- > 0;) {
      if (!held.contains(draws->names[k])) continue;
      draws->names.erase(draws->names.begin() + static_cast<std::ptrdiff_t>(k));
      draws->columns.erase(draws->columns.begin() + static_cast<std::ptrdiff_t>(k));
    }
  }

  void choose_families() {
    const std::string first = saved ? saved->name.substr(0, saved->name.find('/')) : "";
    const std::string own = is_among(first, family_names()) ? first : "linear";
    families = a.family.empty() ? std::vector{own} : a.family;
    for (const std::string& family : families) {
      if (!is_among(family, family_names()))
        fail({"unknown family ", in_quotes(family), "; the choices are ", join(family_names())});
    }
    if (saved && families[0] != own) refuse_beside_saved(concat({"`family=", families[0], "`"}));
    const bool compares = a.is("backtest") || a.backtest;
    if (families.size() > 1 && !compares) fail({"`family` takes several names only in a backtest"});
    if (a.temporal.size() > 1 && !compares)
      fail({"`temporal` takes several kernels only in a backtest; A+B adds them"});
    if (own != "linear" && (a.is("loglik") || a.is("sample")))
      fail({in_quotes(a.operation), " is for linear models, but ", source(), " is ", saved->name, "; see 'score'"});
  }

  void choose_policies() {
    const bool stored = saved && families[0] == "linear";
    choice = stored ? choice_of(*saved) : ModelChoice{.spatial = ""};
    ModelChoice asked = choice;
    if (a.background == "gaussian-process" && !is_among("network", families))
      fail({"`background=gaussian-process` needs `family=network`"});
    if (!a.background.empty() && a.background != "gaussian-process") asked.background = a.background;
    if (!a.temporal.empty()) asked.temporal = a.temporal[0];
    if (!a.spatial.empty()) asked.spatial = a.spatial;
    if (!stored) return void(choice = asked);
    // A trigger has several spellings, so two are compared by the names of the models that they make.
    const auto trigger = [](const ModelChoice& of) { return make_model({"constant", of.temporal, of.spatial}).name(); };
    if (asked.background == choice.background && trigger(asked) == trigger(choice)) return;
    refuse_beside_saved(in_quotes(asked.background != choice.background ? asked.background
                                  : asked.temporal != choice.temporal   ? asked.temporal
                                                                        : asked.spatial));
  }

  /// Without `mark_effect`, the marks have the effects that the given values name.
  void choose_marks() {
    const Parameters named = values.with(initial);
    Marks& marks = choice.marks;
    const std::string& effect = a.mark_effect;
    marks.spread = effect.empty() ? named.contains("mark_spread") : effect != "productivity";
    // Values that name a spread alone describe a model with no productivity.
    const bool spread_alone = marks.spread && (saved || !a.set.empty());
    // An option for magnitudes adds no effect to values that name none.
    const bool asked = !a.mark.empty() || (wants_law(a) && !saved && a.set.empty());
    marks.productivity =
        effect.empty() ? named.contains("mark_productivity") || (asked && !spread_alone) : effect != "spread";
    marks.reference = saved && !a.mark_reference ? saved->mark_reference : a.mark_reference;
  }
};

}  // namespace hawkes::detail::spec
