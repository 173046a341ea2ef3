// The members of Input that choose the model from the flags, and refuse what does not go with it.
#include <algorithm>
#include <string>
#include <vector>

#include "families.hpp"
#include "input.hpp"
#include "magnitudes.hpp"
#include "setting.hpp"

namespace cli {

void Input::choose_families() {
  const Arguments& a = arguments;
  const std::string first = saved ? saved->name.substr(0, saved->name.find('/')) : "";
  const std::string own = is_family(first) ? first : "linear";
  families = a.family.empty() ? std::vector{own} : a.family;
  for (const std::string& family : families) {
    if (!is_family(family))
      throw hawkes::InvalidInput("unknown family '" + family + "'; the choices are " + family_names());
  }
  if (saved && families[0] != own)
    throw hawkes::InvalidInput(source() + " is " + saved->name + ", which does not go with --family " + families[0]);
  if ((families.size() > 1 || a.temporal.size() > 1) && a.command != "backtest" && !a.with_backtest)
    throw hawkes::InvalidInput(families.size() > 1
                                   ? "--family takes several names only in a backtest"
                                   : "--temporal takes several kernels only in a backtest; A+B adds them");
  if (own != "linear" && (a.command == "loglik" || a.command == "sample"))
    throw hawkes::InvalidInput("'" + a.command + "' is for linear models, but " + source() + " is " + saved->name +
                               "; see 'hawkes score'");
}

void Input::choose_policies() {
  const Arguments& a = arguments;
  const bool linear = saved && families[0] == "linear";
  const bool networks = std::find(families.begin(), families.end(), "network") != families.end();
  choice = linear ? hawkes::choice_of(*saved) : hawkes::ModelChoice{.spatial = ""};
  hawkes::ModelChoice asked = choice;
  if (!a.background.empty() && !(networks && a.background == "gaussian-process")) asked.background = a.background;
  if (asked.background == "gaussian-process")
    throw hawkes::InvalidInput("--background gaussian-process needs --family network");
  if (!a.temporal.empty()) asked.temporal = a.temporal[0];
  if (!a.spatial.empty()) asked.spatial = a.spatial;
  if (!linear) return void(choice = asked);
  // A model has several spellings, so the trigger's are compared by the names that they make.
  const auto trigger = [](const hawkes::ModelChoice& of) {
    return hawkes::make_model({"constant", of.temporal, of.spatial}).name();
  };
  if (asked.background == choice.background && trigger(asked) == trigger(choice)) return;
  const std::string other = asked.background != choice.background ? asked.background
                            : asked.temporal != choice.temporal   ? asked.temporal
                                                                  : asked.spatial;
  throw hawkes::InvalidInput(source() + " is " + saved->name + ", which does not go with '" + other + "'");
}

void Input::choose_marks() {
  const hawkes::Parameters named = values.with(initial);
  hawkes::Marks& marks = choice.marks;
  const std::string& effect = arguments.mark_effect;
  marks.spread = effect.empty() ? named.contains("mark_spread") : effect != "productivity";
  // Values that name a spread alone describe a model with no productivity.
  const bool spread_alone = marks.spread && (saved || !arguments.set.empty());
  // Nor do values that name no effect get one from a flag for magnitudes.
  const bool asked = !arguments.mark.empty() || (wants_law(arguments) && !saved && arguments.set.empty());
  marks.productivity =
      effect.empty() ? named.contains("mark_productivity") || (asked && !spread_alone) : effect != "spread";
  marks.reference = saved && !arguments.mark_reference ? saved->mark_reference : arguments.mark_reference;
}

/// The law is that of the events that a fit would see.
void Input::choose_magnitudes() {
  if (!wants_law(arguments) && !choice.marks.law) return;
  hawkes::Window window = options.window;
  for (const std::string* end : {&arguments.origin, &arguments.from}) {
    if (const auto time = parse_time(*end)) window.end = std::min(*time, window.end.value_or(*time));
  }
  magnitudes = choose_law(arguments, saved, window, choice.marks.reference, data);
  choice.marks.law = magnitudes->law;
  if (arguments.command != "simulate") options.window = magnitudes->law.watched(recorded, options.window);
  recorded = data.events;
}

void Input::refuse_what_types_lack() const {
  const Arguments& a = arguments;
  const bool linear = families[0] == "linear";
  const auto refuse = [&](bool given, const std::string& flag) {
    if (given)
      throw hawkes::InvalidInput(flag + " does not apply to " +
                                 (linear ? "events with types" : "the " + families[0] + " family"));
  };
  const bool other = !linear && !mixes_with_untyped();
  refuse(choice.background != "constant" && other, "--background " + choice.background);
  refuse(!setting_flag(a).empty() && other, setting_flag(a));
  refuse(!a.spatial.empty() && a.spatial != "none" && !linear, "--spatial");
  refuse(wants_law(a) && !mixes_with_untyped(), "a law of magnitudes");
  refuse(choice.marks.used() && other, "--mark");
  refuse(!a.per_event.empty() && !linear, "--per-event");
  refuse(!a.kernel_out.empty() && !linear, "--kernel-out");
  refuse(a.resample_every.has_value(), "--resample-every");
  refuse(!a.posterior.empty() && !(draws->model && !draws->model->types.empty()), "--posterior");
  refuse(!a.initial.empty() && a.command != "sample" && families[0] != "nonlinear" && !mixes_with_untyped(),
         "--initial");
  refuse((!a.cells.empty() || !a.cells_out.empty()) && choice.spatial == "none", "--cells without --spatial");
  refuse(a.replicate, "--replicate");
  refuse(!a.l1.empty() && !linear, "--l1");
  refuse(a.method == "moments" || a.method == "mode" || (a.method == "sample" && families[0] != "network" && !linear) ||
             (a.method == "em" && !linear),
         "--method " + a.method);
  if (saved && saved->types.empty())
    throw hawkes::InvalidInput("the saved model has no types, so it does not go with --type");
}

}  // namespace cli
