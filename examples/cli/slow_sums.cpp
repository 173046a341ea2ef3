// The notice that exact sums would take long.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>

#include "commands.hpp"
#include "input.hpp"

namespace cli {
namespace {

std::string in_words(double seconds) {
  if (seconds < 120) return show(seconds, 2) + " s";
  if (seconds < 6000) return show(seconds / 60, 2) + " minutes";
  return seconds < 3e5 ? show(seconds / 3600, 2) + " hours" : show(seconds / 86400, seconds < 8e6 ? 2 : 5) + " days";
}

}  // namespace

void note_slow_sums(const Input& input, const Run& run) {
  constexpr double patience = 60;
  // A search takes some tens of Hessians. Finishing one takes two, and its review a value.
  constexpr double search = 20;
  constexpr double finish = 2;
  const Arguments& a = input.arguments;
  const bool far = input.options.summation == hawkes::Summation::far_field && input.options.tolerance > 0;
  const bool parents = a.command == "fit" && !a.per_event.empty();
  // A device's speed is not known before it runs.
  if (run.typed || a.backend == "opencl" || a.command == "simulate" || a.method == "moments") return;
  double values = a.command == "loglik" ? static_cast<double>(a.repeat) : a.command == "report" ? 1 : 0;
  if (run.samples)
    values += static_cast<double>(a.chains.value_or(4)) *
              (a.sampler == "surrogate" ? 25 : static_cast<double>(a.draws.value_or(1000)));
  if (a.command == "score") {
    const auto times = input.data.events.time();
    const double from = input.parse_time(a.from).value_or(-1e300);
    values += static_cast<double>(std::count_if(times.begin(), times.end(), [&](double t) { return t > from; })) /
              static_cast<double>(std::max<std::size_t>(times.size(), 1));
  }
  // All the pairs of so few events take seconds.
  if (std::pow(static_cast<double>(input.data.events.size()), 2) * (values + 4 * search) < 1e9) return;
  hawkes::LikelihoodOptions options = input.options;
  if (far) options.summation = hawkes::Summation::automatic;
  const hawkes::SumCost cost =
      hawkes::exact_cost(input.model(), input.data.events, input.initial.with(input.values), options, input.backend);
  if (parents && cost.value_seconds > patience)
    note("note: --per-event finds parents by exact sums whatever --summation says, which will take over " +
         in_words(cost.value_seconds));
  const bool smooth = cost.far_pairs > cost.pairs / 2;
  if (far && smooth) return;

  double seconds = values * cost.value_seconds;
  const double fit = (cost.searches_far ? finish : search) * cost.hessian_seconds + cost.value_seconds;
  if ((run.fits || run.backtests) && !cost.ends_exactly)
    note("note: ending a fit on exact sums would take about " + in_words(fit) +
         ", so it will end as with --summation far-field; --summation exact waits for them");
  if (((run.fits || run.backtests) && cost.ends_exactly) || run.samples) seconds += fit;
  const std::string without = input.options.tolerance == 0 ? " without --tolerance 0" : "";
  if (seconds > patience)
    note("note: exact sums will take " + std::string(run.backtests ? "many times " : "about ") + in_words(seconds) +
         (smooth ? "; --summation far-field" + without + " is far faster, with rates off by about 1e-4"
                 : "; the kernel is not smooth, so it has no far field"));
}

}  // namespace cli
