// hawkes loglik
#include <algorithm>
#include <cmath>
#include <sstream>
#include <vector>

#include "commands.hpp"
#include "estimate.hpp"

namespace cli {
namespace {

/// Every parameter moves a little each time, as under a sampler, so that no cached sum serves.
double median_seconds(const hawkes::Likelihood& likelihood, const hawkes::Parameters& values, std::size_t repeats) {
  hawkes::Random random(1);
  std::vector<double> seconds;
  while (seconds.size() < repeats) {
    hawkes::Parameters moved;
    for (const auto& [name, value] : values) moved.set(name, value * (1 + 1e-4 * random.normal()));
    const Stopwatch watch;
    (void)likelihood(moved);
    seconds.push_back(watch.seconds());
  }
  std::sort(seconds.begin(), seconds.end());
  return (seconds[(repeats - 1) / 2] + seconds[repeats / 2]) / 2;
}

[[noreturn]] void explain_zero(const Input& input, const hawkes::Likelihood& likelihood) {
  const hawkes::EventRates rates = likelihood.rates(input.values);
  std::size_t k = 0;
  while (k + 1 < rates.event.size() &&
         (rates.intensity[k] > 1e-307 || input.data.events.time()[rates.event[k]] < likelihood.start()))
    ++k;
  throw hawkes::NumericalError(
      "the log-likelihood is minus infinity: the intensity is 0, or below 1e-307, at the event in row " +
      std::to_string(input.data.rows[rates.event[k]]));
}

}  // namespace

int run_loglik(const Input& input) {
  const Arguments& a = input.arguments;
  if (a.repeat == 0) throw hawkes::InvalidInput("--repeat must be at least 1, but is 0");
  const hawkes::Likelihood likelihood = input.likelihood();
  const Stopwatch watch;
  const double value = likelihood(input.values);
  const double first = watch.seconds();
  if (!std::isfinite(value)) explain_zero(input, likelihood);
  warn(likelihood.warnings());
  const hawkes::Plan methods = likelihood.plan(input.values);
  const std::string plan = (std::ostringstream() << methods).str();
  if (!a.per_event.empty())
    hawkes::write_csv(a.per_event, likelihood.rates(input.values), input.data.rows, input.data.events);
  write_intensities(input, [&] { return hawkes::Fitted(likelihood, input.values); });
  // A slow first evaluation is as good a measure as a second one, since building the index is then a small part of it.
  const double seconds =
      a.repeat == 1 && first > 5 && !methods.error ? first : median_seconds(likelihood, input.values, a.repeat);

  Json json = input.describe(likelihood);
  json["log_likelihood"] = value;
  json["seconds"] = seconds;
  json["plan"] = plan;
  add_sum_error(json, input, methods.error);
  return print(a, json,
               input.heading(likelihood) + "log-likelihood " + show(value, 15) + "\n" + show(seconds, 3) +
                   " s an evaluation; " + plan + "\n");
}

}  // namespace cli
