// The sentences that a report opens with.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/report/contents.hpp"
#include "hawkes/report/detail/words.hpp"

namespace hawkes::detail {

/// The lags and distances that some events could show.
struct DataRange {
  double least_lag = infinity;
  double span = 0;
  double diameter = 0;

  explicit DataRange(const FittedState& state) : span(state.end - state.start) {
    const Vector times = sorted(state.events.time());
    for (std::size_t i = 1; i < times.size(); ++i)
      least_lag = times[i] > times[i - 1] ? std::min(least_lag, times[i] - times[i - 1]) : least_lag;
    if (state.events.has_places() && !times.empty())
      diameter = std::sqrt(squared_diagonal(bounding_box(state.events.x(), state.events.y())));
  }
};

/// From the rates at the events, or else from the events that the background leaves unexplained.
inline double triggered_share(const FittedState& state, const Catalogue& events, const Clusters& clusters,
                              const Report& report) {
  double share = report.rates ? 0 : 1;
  const auto count = static_cast<double>(std::max<std::size_t>(1, events.scored));
  std::vector<bool> scored(state.events.size());
  for (const Segment& segment : events.segments) {
    for (std::size_t i = segment.scored; i < segment.end; ++i) scored[events.origin[i]] = true;
    for (std::size_t k = 0; k < clusters.streams.size() && !report.rates && segment.end_time > segment.start_time; ++k)
      share -= clusters.streams[k].law(Outlook::over(events, segment)).integral(segment.start_time, segment.end_time) /
               count;
  }
  for (std::size_t i = 0; report.rates && i < report.rates->event.size(); ++i)
    share += scored[report.rates->event[i]] ? report.rates->triggered_probability[i] / count : 0;
  return share;
}

/// Empty where it means little, as under an endless tail.
inline std::string how_many(const Report& report) {
  if (report.multivariate_fit || report.network)
    return concat(
        {" Over all the types, each generation of triggered events is about ",
         rough_number(report.network ? report.network->spectral_radius : report.multivariate_fit->spectral_radius),
         " times the size of the one before."});
  if (!report.fit || has_warning(report.warnings, "endless-tail") ||
      has_warning(report.warnings, "no-spatial-clustering"))
    return "";
  for (const char* name : {"mean_branching_ratio", "branching_ratio"}) {
    for (const std::vector<Estimate>* list : {&report.fit->estimates, &report.fit->derived_estimates}) {
      const auto found =
          std::find_if(list->begin(), list->end(), [&](const Estimate& each) { return each.name == name; });
      if (found == list->end()) continue;
      const std::string interval =
          concat({" (95% interval ", format_number(found->lower, 3),
                  found->upper < infinity ? " to " + format_number(found->upper, 3) : " upwards", ")"});
      return concat({" On average an event triggers ", format_number(found->value, 3), " others directly",
                     found->condition == Condition::estimated && found->lower < found->upper ? interval : "", "."});
    }
  }
  return "";
}

/// Of all the children's lags or squared distances. Types count by their events. Empty if there are no children.
inline Distribution children_by(const Catalogue& events, const Clusters& clusters, bool in_space) {
  Vector parents(clusters.broods.size(), clusters.form.typed() ? 0 : 1);
  for (const Index type : events.type) ++parents[type];
  Vector weights(clusters.kernels.size());
  for (std::size_t type = 0; type < parents.size(); ++type) {
    for (const Clusters::Brood& brood : clusters.broods[type]) weights[brood.kernel] += parents[type] * brood.ratio();
  }
  List<Distribution> parts;
  for (const Clusters::Kernel& kernel : clusters.kernels)
    parts.push_back(in_space ? kernel.squared_distance : kernel.lag);
  return !parts.empty() && max_norm(weights) > 0 ? mixture_of(std::move(parts), std::move(weights)) : Distribution{};
}

/// Of the children that come before the end, for which a late parent has little time.
inline std::string how_soon(const Catalogue& events, const Distribution& lags, double span, const TimeAxis& axis) {
  Vector room;  // the share of each of some parents' children
  for (const Index j : evenly_spaced(events.size, 200))
    room.push_back(lags.mass_to(segment_at(events, j)->end_time - events.t[j]));
  const auto seen_below = [&](double level) {
    return std::accumulate(room.begin(), room.end(), 0.0,
                           [&](double sum, double own) { return sum + std::min(own, level); });
  };
  const double most = max_norm(room);
  if (!(most > 0)) return "";
  const auto at = [&](double share) {
    return lags.quantile(invert(seen_below, {}, share * seen_below(most), 0, most, most / 2));
  };
  const double beyond = 1 - lags.mass_to(span);
  return concat({"Half of the triggered events come within ", in_words(at(0.5), axis),
                 " of their parent, and nine in ten within ", in_words(at(0.9), axis), ".",
                 beyond > 0.05 ? concat({" The kernel has ", share_in_words(beyond),
                                         " of an event's children beyond the length of the data."})
                               : "",
                 at(0.5) > span / 30
                     ? " Triggering that slow is hard to tell from a background that varies in place or time."
                     : ""});
}

/// Of the children within the width of the region.
inline std::string how_near(const Distribution& squared, double diameter, bool by_mark, std::string_view unit) {
  const double seen = squared.mass_to(diameter * diameter);
  const auto at = [&](double share) { return distance_in_words(std::sqrt(squared.quantile(share * seen)), unit); };
  return seen > 0 ? concat({"Half of them lie within ", at(0.5), " of their parent, and nine in ten within ", at(0.9),
                            by_mark ? ", for a parent at the reference mark." : "."})
                  : "";
}

inline std::vector<std::string> findings_of(const FittedState& state, const DataRange& range, const Report& report) {
  const Clusters* const clusters = state.process->clusters();
  if (clusters == nullptr)
    return {
        "In this model events can inhibit as well as excite, so it does not divide them into triggered ones and a "
        "background."};
  Catalogue events = clusters->form.arrange(state.events, state.options.window, state.options.condition_on_first);
  if (events.scored == 0) return {};
  if (clusters->form.spatial) events.add_places(state.events);
  std::vector<std::string> all{
      concat({"Of the ", events.scored, " events, the model takes ",
              share_in_words(triggered_share(state, events, *clusters, report)),
              " to be triggered by earlier ones, and the rest to come from the background.", how_many(report)})};
  const Distribution lags = children_by(events, *clusters, false);
  if (!lags || has_warning(report.warnings, "no-excitation")) return all;
  all.push_back(how_soon(events, lags, range.span, report.axis));
  if (clusters->form.spatial)
    all.push_back(how_near(children_by(events, *clusters, true), range.diameter, clusters->spread != 0,
                           unit_of_row("distance", report.units)));
  std::erase(all, "");
  return all;
}

/// One sentence for each reason why checks did not run.
inline std::vector<std::string> what_was_skipped(const std::vector<SkippedCheck>& skipped) {
  std::vector<std::string> sentences;
  for (std::size_t k = 0; k < skipped.size();) {
    const std::string& reason = skipped[k].reason;
    std::vector<std::string> codes;
    for (; k < skipped.size() && skipped[k].reason == reason; ++k) codes.push_back(skipped[k].code);
    sentences.push_back(concat({"Not checked (", join(codes), "): ", reason, "."}));
  }
  return sentences;
}

/// The gravest of the warnings, in a few words each.
inline std::string what_to_doubt(const Report& report, const std::vector<Warning>& warnings) {
  static constexpr std::array<std::array<std::string_view, 2>, 20> grave{
      {{"guessed-columns", "the columns were guessed"},
       {"unread-counts", "rows that seem to hold counts were read as single events"},
       {"date-line", "the places are cut in two at the date line"},
       {"not-converged", "the fit did not reach a maximum"},
       {"collapse", "the kernel collapsed onto repeated values"},
       {"no-excitation", "there is no clear sign of triggering at all"},
       {"confounded", "a map, cycle or trend that the model lacks explains some of the triggering"},
       {"no-spatial-clustering", "the events cluster in time but not in space"},
       {"endless-tail", "the kernel's tail outruns the data"},
       {"short-range", "the kernel does not fade within the range that can be seen"},
       {"explosive", "the fitted process would grow without end"},
       {"overfit", "noise alone could give much of the network"},
       {"several-modes", "another, different fit is about as good"},
       {"narrow-smoother", "the background is narrow enough to take the trigger's place"},
       {"high-rhat", "the sampler's chains disagree"},
       {"edge-effect", "many triggered events fall outside the region"},
       {"below-precision", "a scale is finer than the data were recorded"},
       {"coarse-times", "many times are tied"},
       {"flat", "the data do not determine some parameter"},
       {"boundary", "a parameter is at the end of its range"}}};
  std::vector<std::string> doubts;
  for (const auto& [code, words] : grave) {
    if (has_warning(warnings, code) && doubts.size() < 4) doubts.emplace_back(words);
  }
  if (report.residuals && report.residuals->p_value < 0.01 && report.residuals->ks_statistic > 0.01)
    doubts.push_back(concat({"the gaps between events do not follow the model (Kolmogorov-Smirnov distance ",
                             format_number(report.residuals->ks_statistic, 2), ")"}));
  if (!doubts.empty())
    return concat(
        {"What to doubt: ", join(doubts, "; "), ".", warnings.empty() ? "" : " The warnings below say more."});
  if (!report.skipped_checks.empty())
    return warnings.empty() ? "The checks were not all run, so this fit has not been cleared."
                            : "The checks were not all run; read the warnings below.";
  return warnings.empty() ? "No check raised a doubt, which does not show that events cause each other."
                          : "No check raised a grave doubt, but read the warnings below.";
}

}  // namespace hawkes::detail
