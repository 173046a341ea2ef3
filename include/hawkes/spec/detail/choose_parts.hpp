// From the options for cycles, trends, periods, zones, boundaries, covariates and pairs of types to a ModelChoice.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/linear/by_name.hpp"
#include "hawkes/read/read_pairs.hpp"
#include "hawkes/read/read_periods.hpp"
#include "hawkes/spec/detail/parsing.hpp"
#include "hawkes/spec/detail/reading.hpp"

namespace hawkes::detail::spec {

inline Cycle cycle_named(const std::string& period, const TimeAxis& axis) {
  if (period == "day") return Cycle::day(axis);
  if (period == "week") return Cycle::week(axis);
  if (period == "year") return Cycle::year(axis);
  Cycle cycle{parse_number(period, "`cycle` takes day, week or year, or else it")};
  // The phase is that of the file's own numbers, which may have been shifted to keep their digits.
  if (!axis.unit && axis.origin != 0 && cycle.period > 0) cycle.origin = -std::fmod(axis.number(0), cycle.period);
  return cycle;
}

/// Returns how many harmonics of the cycle with this label have a value.
inline std::size_t named_harmonics(const Parameters& values, const std::string& label) {
  const auto is_named = [&](const std::string& name) {
    return std::any_of(values.begin(), values.end(), [&](const Parameters::Entry& entry) {
      return entry.name == name || entry.name.starts_with(name + "_type_");
    });
  };
  std::size_t count = 0;
  while (is_named(concat({label, "_sine_", count + 1}))) ++count;
  return count;
}

/// The number of harmonics is the one in the option, the saved model or the given values, or else suits the events.
inline std::vector<Cycle> choose_cycles(const Arguments& a, const CsvResult& data, const Parameters& values,
                                        const std::vector<Cycle>& saved) {
  std::vector<Cycle> cycles;
  for (const std::string& text : a.cycle) {
    const std::size_t colon = text.find(':');
    const std::size_t number = cycles.size();
    Cycle& cycle = cycles.emplace_back(cycle_named(text.substr(0, colon), data.axis));
    const std::size_t named = named_harmonics(values, !cycle.label.empty() ? cycle.label
                                                      : number > 0         ? concat({"cycle", number + 1})
                                                                           : "cycle");
    if (colon != std::string::npos) {
      const double count = parse_number(text.substr(colon + 1), "K in `cycle=PERIOD:K`");
      if (!(count >= 1 && count <= Cycle::most_harmonics && count == std::floor(count)))
        fail({"`cycle=", text, "` needs a whole number of harmonics from 1 to ", Cycle::most_harmonics});
      cycle.harmonics = static_cast<std::size_t>(count);
    } else if (number < saved.size() && saved[number].period == cycle.period) {
      cycle = saved[number];
    } else if (named > 0 && (a.is("loglik") || a.is("simulate"))) {
      cycle.harmonics = named;
    } else {
      cycle = suited_to(cycle, data.events);
    }
  }
  return cycles;
}

inline std::string describe_covariates(const std::vector<Covariate>& covariates) {
  std::vector<std::string> names;
  for (const Covariate& covariate : covariates)
    names.push_back(concat({in_quotes(covariate.name), covariate.is_text() ? " as text" : ""}));
  return names.empty() ? "no covariate" : concat({"the covariates ", join(names)});
}

/// Whether a model's values depend on where time is counted from.
inline bool follows_calendar(const ModelChoice& choice) {
  return !choice.cycles.empty() || choice.trend || choice.periods;
}

/// Adds the columns that the options or a saved choice need as covariates.
inline void want_covariates(const Arguments& a, const ModelChoice& choice, CsvOptions& reading) {
  reading.covariates = a.productivity;
  for (const CovariateTerm& term : choice.productivity)
    (term.levels.empty() ? reading.covariates : reading.text_covariates).push_back(term.name);
  const std::string zone = a.zones.empty() && a.zone.empty() && choice.zones ? choice.zones->column : a.zone;
  if (!zone.empty()) reading.text_covariates.push_back(zone);
}

inline void choose_structure(Context& context, const Events& events, TypeStructure& structure) {
  const Arguments& a = context.arguments;
  if (!a.edges.empty()) {
    const auto& pairs = structure.pairs.emplace(read_pairs(a.edges, a.both_ways));
    const std::vector<std::string>& seen = events.types().names;
    const std::size_t silent = structure.types_with(seen).size() - seen.size();
    context.note(
        concat({"read ", pairs.size(), " pairs",
                silent > 0 && !seen.empty() ? concat({", which add ", silent, " types that have no events"}) : ""}));
  }
  for (const std::string& tie : a.tie) {
    if (!is_among(tie, {"pairs", "backgrounds", "both", "shapes"}))
      fail({"`tie` takes pairs, backgrounds or both, or shapes, not ", in_quotes(tie)});
    structure.tie_pairs = structure.tie_pairs || tie == "pairs" || tie == "both";
    structure.tie_backgrounds = structure.tie_backgrounds || tie == "backgrounds" || tie == "both";
    structure.tie_shapes = structure.tie_shapes || tie == "shapes";
  }
}

/// Reads the files that the options name, in the frame of the events. `values` are those given for the model.
inline void choose_parts(Context& context, const CsvResult& data, const Parameters& values, ModelChoice& choice) {
  const Arguments& a = context.arguments;
  if (!a.cycle.empty()) choice.cycles = choose_cycles(a, data, values, choice.cycles);
  if (a.trend_pieces || (a.trend && !choice.trend)) choice.trend = {a.trend_pieces.value_or(Trend{}.pieces)};
  if (!a.periods_file.empty()) {
    Periods periods = read_periods(a.periods_file, data.axis, reading_options(a));
    if (choice.periods) periods.terms = choice.periods->terms;
    context.note(
        concat({"read ", periods.edges.size() - 1, " periods with ", describe_covariates(periods.covariates)}));
    choice.periods = std::move(periods);
  }
  choose_structure(context, data.events, choice.structure);
  if (!a.boundary.empty()) choice.boundary = context.geojson().read_boundary(a, data.events.frame());
  if (!a.zones.empty()) {
    const Zones& zones = choice.zones.emplace(context.geojson().read_zones(a, data.events.frame()));
    context.note(
        concat({"read ", zones.zones.size(), " zones with ", describe_covariates(zones.covariates),
                a.zone_covariates.empty() && !zones.covariates.empty() ? "; `zone_covariates` chooses others" : ""}));
  }
  if (!a.zone.empty() && !choice.zones) fail({"`zone` needs `zones`"});
  if (!a.zone.empty()) choice.zones->column = a.zone;
  // A saved term keeps its levels, which these events may not all have.
  const auto same = [](const std::string& name, const CovariateTerm& term) { return name == term.name; };
  if (!a.productivity.empty() && !std::equal(a.productivity.begin(), a.productivity.end(), choice.productivity.begin(),
                                             choice.productivity.end(), same))
    choice.productivity = terms_of(data.events, a.productivity);
}

}  // namespace hawkes::detail::spec
