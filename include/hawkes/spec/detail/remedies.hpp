// Fits the remedy of a warning to the analysis at hand. A check knows what a model lacks. It does not know which
// options the operation has, what they hold already, or which of them go together.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/spec/detail/conditions.hpp"
#include "hawkes/spec/detail/option_lookup.hpp"
#include "hawkes/spec/spec.hpp"

namespace hawkes::detail::spec {

/// Completes one remedy for one Spec, by trying it against the option table and the capability table.
class RemedyTrial {
 public:
  /// `task` is null while the model is not known. Only the option table is consulted then.
  RemedyTrial(const Spec& spec, const Task* task, Remedy remedy)
      : spec_(spec), given_(read_arguments(spec.operation(), spec.values())), task_(task), remedy_(std::move(remedy)) {}

  /// Returns nothing if the remedy would be refused, or would have no effect.
  std::optional<Remedy> complete() {
    if (task_ != nullptr) keep_other_parts();
    // Each round that does not end the trial adds an option to the remedy.
    for (std::size_t size = 0; std::exchange(size, remedy_.size()) < remedy_.size();) {
      if (!std::all_of(remedy_.begin(), remedy_.end(), [&](const OptionValue& each) { return is_taken(each); }))
        return std::nullopt;
      if (task_ == nullptr) break;
      Arguments a = read_arguments(spec_.operation(), Spec(spec_).apply(remedy_).values());
      for (const auto& [option, value] : remedy_) {
        if (value.empty()) a.given.push_back(option);
      }
      if (!resolve_conflicts(changed_task(a))) return std::nullopt;
    }
    const auto holds_already = [&](const OptionValue& each) {
      return std::find(spec_.values().begin(), spec_.values().end(), each) != spec_.values().end();
    };
    return std::all_of(remedy_.begin(), remedy_.end(), holds_already) ? std::nullopt : std::optional(remedy_);
  }

 private:
  [[nodiscard]] std::optional<std::string> value_of(std::string_view option) const {
    for (const OptionValue& each : remedy_) {
      if (each.option == option) return each.value;
    }
    return std::nullopt;
  }

  void put(const std::string& option, const std::string& value) {
    for (OptionValue& each : remedy_) {
      if (each.option == option) return void(each.value = value);
    }
    remedy_.push_back({option, value});
  }

  /// Removes those of these options that were given. Their names have spaces between.
  void unset(std::string_view options) {
    for (const std::string& option : split(options, ' ')) {
      if (is_among(option, given_.given)) put(option, "false");
    }
  }

  /// Removes the options that give a value to a parameter whose name begins like this.
  void unset_values(std::string_view prefix) {
    for (const auto& [option, items] :
         {std::pair("fix", &given_.fix), std::pair("initial", &given_.initial), std::pair("set", &given_.set)}) {
      if (std::any_of(items->begin(), items->end(), [&](const std::string& item) { return item.starts_with(prefix); }))
        unset(option);
    }
  }

  [[nodiscard]] bool is_taken(const OptionValue& each) const {
    const OptionRow* const row = find_option(spec_.operation(), each.option);
    if (row == nullptr) return false;
    const std::vector<std::string> choices = choices_of(*row);
    return choices.empty() || each.value.empty() || each.value == "false" || is_among(each.value, choices);
  }

  /// Makes a remedy change only the part of the model that it is about.
  void keep_other_parts() {
    if (value_of("spatial") == "none") {
      unset("boundary zones zone cells cells_out catalogues_out");
      if (task_->marks.spread) put("mark_effect", "productivity");
      unset_values("space_");
      unset_values("mark_spread");
    }
    if (value_of("temporal") == "tapered-omori" && task_->terms > 1 && given_.temporal.size() == 1) {
      std::vector<std::string> terms = split(given_.temporal[0], '+');
      std::replace(terms.begin(), terms.end(), std::string("power-law"), std::string("tapered-omori"));
      put("temporal", join(terms, "+"));
    }
    // The posterior mode has its prior in place of a penalty.
    if (value_of("method") == "mode") unset("l1");
    if (value_of("l1") && given_.method == "mode") put("method", "ml");
    if (value_of("family") == "linear") make_linear();
    if (value_of("background") != "gaussian-process") keep_other_factors();
  }

  void keep_other_factors() {
    const std::optional<std::string> wanted = value_of("background");
    const bool flat = value_of("spatial") == "none";
    // Within a boundary, a smoother in space and time takes no other factor in time, but a map does.
    const bool crowded = task_->bounded && task_->has_factor("smooth-space-time") &&
                         (value_of("cycle") || value_of("trend") || value_of("trend_pieces"));
    const bool maps = !flat && (wanted == "map" || crowded);
    const std::vector<std::string> placed = policy_names().placed;
    std::vector<std::string> factors;
    for (const std::string& factor : split(task_->background, '*')) {
      const bool smoother = factor.starts_with("smooth");
      const bool goes = ((flat || maps) && is_among(factor, placed)) || (wanted == "constant" && smoother);
      if (goes && factor != "map") unset_values(smoother ? "background_" : "background_rate_");
      if (!goes && factor != "constant") factors.push_back(factor);
    }
    if (maps) factors.emplace_back("map");
    const std::string background = factors.empty() ? "constant" : join(factors, "*");
    if (background != task_->background && (wanted || flat || crowded)) return put("background", background);
    std::erase_if(remedy_,
                  [](const OptionValue& each) { return each.option == "background" && each.value != "false"; });
  }

  void make_linear() {
    put("family", "linear");
    // A backtest keeps its other candidates.
    if (given_.is("backtest")) return;
    if (given_.background == "gaussian-process" && !value_of("background")) unset("background");
    // The other families find a column of types by themselves, and read no places.
    if (given_.type.empty() && !task_->data.type.empty()) put("type", task_->data.type);
    unset_values("");
  }

  [[nodiscard]] Task changed_task(const Arguments& a) const {
    Task task(*task_, a);
    if (value_of("family")) {
      task.families = a.family;
      task.linear_has_types = task.data.events.has_types();
      task.typed = a.family[0] != "linear" || task.linear_has_types;
    }
    if (value_of("spatial") == "none") task.spatial = task.marks.spread = task.bounded = false;
    if (value_of("background")) task.background = a.background;
    task.shaped = task.shaped || value_of("cycle") || value_of("trend");
    return task;
  }

  /// Adds what the tables say that the changed task needs. Returns false if nothing would help.
  bool resolve_conflicts(const Task& task) {
    for (const CapabilityRow& row : capability_rows) {
      const CapabilityColumn* const column = column_with(Support::refused, row, task);
      if (column == nullptr) continue;
      if (is_among(task.a.method, {"em", "moments"}) && !value_of("method")) {
        put("method", "ml");
        return true;
      }
      if (task.has("linear") || value_of("family")) return false;
      make_linear();
      return true;
    }
    for (const std::string& option : task.a.given) {
      if (acts(option, task)) continue;
      if (value_of(option)) return false;
      if (acts(option, Task(*task_, given_))) unset(option);
    }
    return true;
  }

  static bool acts(const std::string& option, const Task& task) {
    const auto fails = [&](const OptionCondition& row) { return row.fails(option, task); };
    return why_ignored(option, task).empty() && std::none_of(requirements.begin(), requirements.end(), fails) &&
           std::none_of(effects.begin(), effects.end(), fails);
  }

  const Spec& spec_;
  Arguments given_;
  const Task* task_;
  Remedy remedy_;
};

/// Whether a remedy is about values that this analysis was given, so that only a new fit could follow it.
inline bool needs_new_fit(const Context& context, const Warning& warning) {
  const Arguments& a = context.arguments;
  const Task* const task = context.task;
  const bool saved = !a.model.empty() || !a.posterior.empty();
  const bool given = task != nullptr && !estimates(*task) && !task->samples;
  const auto changes = [&](std::string_view options) {
    return std::any_of(warning.remedy.begin(), warning.remedy.end(),
                       [&](const OptionValue& each) { return is_among(each.option, split(options, ' ')); });
  };
  if (warning.code == "doubtful-fit" && (given || (a.is("neural") && saved))) return true;
  if (saved && changes("project time_unit min_magnitude")) return true;
  return (saved || given) && changes("family background temporal spatial cycle trend trend_pieces boundary tie");
}

/// Returns the remedy as 'fit' or else 'sample' would take it, for the model of this analysis.
inline std::optional<Remedy> remedy_for_new_fit(const Spec& spec, const Context& context, Remedy remedy) {
  const Arguments& a = context.arguments;
  const bool own_family = a.is("network") || a.is("neural");
  if (own_family && remedy[0].option != "family") remedy.insert(remedy.begin(), {"family", a.operation});
  for (const std::string operation : {"fit", "sample"}) {
    Spec fresh(operation);
    for (const auto& [option, value] : spec.values()) {
      const bool differs = is_among(option, {"model", "out"}) || (option == "method" && !a.is(operation));
      if (!differs && find_option(operation, option) != nullptr) fresh.set(option, value);
    }
    const Arguments arguments = read_arguments(operation, fresh.values());
    std::optional<Task> task;
    if (context.task != nullptr) {
      task.emplace(*context.task, arguments);
      task->fits = operation == "fit";
      task->samples = !task->fits;
      task->backtests = false;
    }
    if (auto found = RemedyTrial(fresh, task ? &*task : nullptr, remedy).complete()) return found;
  }
  return std::nullopt;
}

/// Leaves a warning with a remedy that `Spec::apply` can follow, or with none. A remedy that only a new fit could
/// follow moves into the message.
inline void adapt_remedy(const Spec& spec, const Context& context, Warning& warning) {
  if (warning.remedy.empty()) return;
  if (!needs_new_fit(context, warning)) {
    if (auto found = RemedyTrial(spec, context.task, warning.remedy).complete())
      return void(warning.remedy = std::move(*found));
  }
  const Remedy asked = std::exchange(warning.remedy, {});
  std::optional<Remedy> later = remedy_for_new_fit(spec, context, asked);
  // The remedies of several doubts need not suit one operation, or these events.
  if (!later && warning.code == "doubtful-fit") later = asked;
  if (later) warning.message += concat({"; for a new fit, ", spell_remedy(*later)});
}

}  // namespace hawkes::detail::spec
