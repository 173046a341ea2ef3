#include "setting.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <hawkes/geojson.hpp>
#include <string>
#include <utility>
#include <vector>

#include "reading.hpp"

namespace cli {
namespace {

hawkes::Cycle cycle_named(const std::string& period, const hawkes::TimeAxis& axis) {
  if (period == "day") return hawkes::Cycle::day(axis);
  if (period == "week") return hawkes::Cycle::week(axis);
  if (period == "year") return hawkes::Cycle::year(axis);
  hawkes::Cycle cycle{parse_number(period, "--cycle takes day, week or year, or else it")};
  // The phase is that of the file's own numbers, which may have been shifted to keep their digits.
  if (!axis.unit && axis.origin != 0 && cycle.period > 0) cycle.origin = -std::fmod(axis.number(0), cycle.period);
  return cycle;
}

std::vector<hawkes::Cycle> choose_cycles(const Arguments& a, const hawkes::CsvResult& data,
                                         const hawkes::Parameters& values, const std::vector<hawkes::Cycle>& saved) {
  std::vector<hawkes::Cycle> cycles;
  for (const std::string& text : a.cycles) {
    const std::size_t colon = text.find(':');
    const std::size_t number = cycles.size();
    hawkes::Cycle& cycle = cycles.emplace_back(cycle_named(text.substr(0, colon), data.axis));
    const std::string label = !cycle.label.empty() ? cycle.label
                              : number > 0         ? "cycle" + std::to_string(number + 1)
                                                   : "cycle";
    std::size_t named = 0;
    const auto is_named = [&](const std::string& name) {
      return values.contains(name) || values.contains(name + "_type_0");
    };
    while (is_named(label + "_sine_" + std::to_string(named + 1))) ++named;
    if (colon != std::string::npos) {
      const double count = parse_number(text.substr(colon + 1), "K in --cycle PERIOD:K");
      if (!(count >= 1 && count <= hawkes::Cycle::most_harmonics && count == std::floor(count)))
        throw hawkes::InvalidInput("--cycle " + text + " needs a whole number of harmonics from 1 to " +
                                   std::to_string(hawkes::Cycle::most_harmonics));
      cycle.harmonics = static_cast<std::size_t>(count);
    } else if (number < saved.size() && saved[number].period == cycle.period) {
      cycle = saved[number];
    } else if (named > 0 && (a.command == "loglik" || a.command == "simulate")) {
      cycle.harmonics = named;
    } else {
      cycle = hawkes::suited_to(cycle, data.events);
    }
  }
  return cycles;
}

std::string names_of(const std::vector<hawkes::Covariate>& covariates) {
  std::string names;
  for (const hawkes::Covariate& covariate : covariates)
    names += (names.empty() ? "the covariates '" : ", '") + covariate.name + (covariate.is_text() ? "' as text" : "'");
  return names.empty() ? "no covariate" : names;
}

hawkes::Zones choose_zones(const Arguments& a, const hawkes::Frame& frame) {
  hawkes::ZoneOptions options{.key = a.zone, .projection = frame.projection};
  if (!a.zone_covariates.empty()) std::erase(options.covariates.emplace(a.zone_covariates), "none");
  hawkes::Zones zones = hawkes::read_zones(a.zones, options);
  note("read " + std::to_string(zones.zones.size()) + " zones with " + names_of(zones.covariates) +
       (a.zone_covariates.empty() && !zones.covariates.empty() ? "; --zone-covariates chooses others" : ""));
  return zones;
}

}  // namespace

std::string setting_flag(const Arguments& a) {
  const std::vector<std::string> flags{"--cycle",        "--trend", "--trend-pieces", "--periods-file",
                                       "--boundary",     "--zones", "--zone",         "--zone-covariates",
                                       "--productivity", "--edges", "--tie"};
  const auto found = std::find_first_of(a.given.begin(), a.given.end(), flags.begin(), flags.end());
  return found != a.given.end() ? *found : "";
}

bool follows_calendar(const hawkes::ModelChoice& choice) {
  return !choice.cycles.empty() || choice.trend || choice.periods;
}

hawkes::Parameters covariate_references(const hawkes::ModelChoice& choice) {
  std::vector<hawkes::CovariateTerm> terms = choice.productivity;
  if (choice.periods) terms.insert(terms.end(), choice.periods->terms.begin(), choice.periods->terms.end());
  for (std::size_t k = 0; choice.zones && k < choice.zones->covariates.size(); ++k)
    terms.push_back(hawkes::CovariateTerm::of(choice.zones->covariates[k]));
  hawkes::Parameters references;
  for (const hawkes::CovariateTerm& term : terms) {
    if (term.reference != 0) references.set(term.name, term.reference);
  }
  return references;
}

void want_covariates(const Arguments& a, const hawkes::ModelChoice& choice, hawkes::CsvOptions& reading) {
  reading.covariates = a.productivity;
  for (const hawkes::CovariateTerm& term : choice.productivity)
    (term.levels.empty() ? reading.covariates : reading.text_covariates).push_back(term.name);
  const std::string zone = a.zones.empty() && a.zone.empty() && choice.zones ? choice.zones->column : a.zone;
  if (!zone.empty()) reading.text_covariates.push_back(zone);
}

void choose_setting(const Arguments& a, const hawkes::CsvResult& data, const hawkes::Parameters& values,
                    hawkes::ModelChoice& choice) {
  const hawkes::Frame& frame = data.events.frame();
  if (!a.cycles.empty()) choice.cycles = choose_cycles(a, data, values, choice.cycles);
  if (a.trend_pieces || (a.trend && !choice.trend)) choice.trend = {a.trend_pieces.value_or(hawkes::Trend{}.pieces)};
  if (!a.periods_file.empty()) {
    hawkes::Periods periods = hawkes::read_periods(a.periods_file, data.axis, reading_options(a));
    if (choice.periods) periods.terms = choice.periods->terms;
    choice.periods = std::move(periods);
    note("read " + std::to_string(choice.periods->edges.size() - 1) + " periods with " +
         names_of(choice.periods->covariates));
  }
  if (!a.edges.empty()) {
    const auto& pairs = choice.structure.pairs.emplace(hawkes::read_pairs(a.edges, a.both_ways));
    const std::vector<std::string>& seen = data.events.types().names;
    const std::size_t silent = choice.structure.types_with(seen).size() - seen.size();
    note("read " + std::to_string(pairs.size()) + " pairs" +
         (silent > 0 && !seen.empty() ? ", which add " + std::to_string(silent) + " types that have no events" : ""));
  }
  for (const std::string& tie : a.ties) {
    if (tie != "pairs" && tie != "backgrounds" && tie != "both")
      throw hawkes::InvalidInput("--tie takes pairs, backgrounds or both, not '" + tie + "'");
    choice.structure.tie_pairs = choice.structure.tie_pairs || tie != "backgrounds";
    choice.structure.tie_backgrounds = choice.structure.tie_backgrounds || tie != "pairs";
  }
  if (!a.boundary.empty()) choice.boundary = hawkes::read_geojson(a.boundary, frame.projection);
  if (!a.zones.empty()) choice.zones = choose_zones(a, frame);
  if (a.zones.empty() && (!a.zone_covariates.empty() || (!a.zone.empty() && !choice.zones)))
    throw hawkes::InvalidInput(std::string(a.zone_covariates.empty() ? "--zone" : "--zone-covariates") +
                               " needs --zones");
  if (!a.zone.empty()) choice.zones->column = a.zone;
  // A saved term keeps its levels, which this file may not all have.
  const auto same = [](const std::string& name, const hawkes::CovariateTerm& term) { return name == term.name; };
  if (!a.productivity.empty() && !std::equal(a.productivity.begin(), a.productivity.end(), choice.productivity.begin(),
                                             choice.productivity.end(), same))
    choice.productivity = hawkes::terms_of(data.events, a.productivity);
}

}  // namespace cli
