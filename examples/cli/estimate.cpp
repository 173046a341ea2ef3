#include "estimate.hpp"

#include <cstddef>
#include <hawkes/io/checkpoint_file.hpp>
#include <hawkes/io/read_draws.hpp>
#include <hawkes/sample/adaptive_metropolis.hpp>
#include <hawkes/sample/resampled_metropolis.hpp>
#include <hawkes/sample/surrogate_metropolis.hpp>

namespace cli {

hawkes::FitOptions fit_options(const Input& input) {
  hawkes::FitOptions options{.fixed = input.fixed, .start = input.initial, .progress = progress_bar()};
  options.max_iterations = input.arguments.max_iterations.value_or(options.max_iterations);
  if (input.arguments.intervals == "profile") options.intervals = hawkes::Intervals::profile;
  if (input.arguments.intervals == "wald") options.intervals = hawkes::Intervals::wald;
  return options;
}

hawkes::Fit converged_fit(const Input& input, const hawkes::Likelihood& likelihood) {
  hawkes::FitOptions options = fit_options(input);
  options.fixed = options.fixed.with(parse_assignments(input.arguments.set));
  options.intervals = hawkes::Intervals::wald;  // they are not shown
  hawkes::Fit fit = hawkes::maximum_likelihood(likelihood, options);
  warn(fit.warnings);
  if (!fit.converged())
    throw hawkes::NumericalError("the fit ended as " + std::string(to_string(fit.status)) +
                                 "; see it with 'hawkes fit'");
  return fit;
}

hawkes::Draws sample_posterior(const Input& input, const hawkes::Likelihood& likelihood) {
  const Arguments& a = input.arguments;
  hawkes::SampleOptions options{.warmup = a.warmup,
                                .seed = a.seed,
                                .fixed = input.fixed,
                                .start = input.initial,
                                .target_ess = a.target_ess,
                                .progress = progress_bar()};
  options.chains = a.chains.value_or(options.chains);
  options.draws = a.draws.value_or(options.draws);
  if (a.prior == "paper") options.prior = hawkes::Prior::paper();
  if (a.sampler == "covariance") options.proposal = hawkes::Proposal::covariance;
  if (a.sampler == "coordinate") options.proposal = hawkes::Proposal::coordinate;
  if (!a.checkpoint.empty()) {
    options.checkpoint =
        hawkes::checkpoint_file(a.checkpoint, a.checkpoint_seconds.value_or(options.checkpoint.seconds));
    if (options.checkpoint.resume) note("resuming from '" + a.checkpoint + "'");
  }
  if (a.resample_every) {
    if (a.sampler == "surrogate" || input.precision.time + input.precision.place == 0) {
      throw hawkes::InvalidInput("--resample-every needs --time-precision or --place-precision, and an exact sampler");
    }
    return hawkes::resampled_metropolis(likelihood, {input.precision, *a.resample_every}, options);
  }
  return a.sampler == "surrogate" ? hawkes::surrogate_metropolis(likelihood, options)
                                  : hawkes::adaptive_metropolis(likelihood, options);
}

hawkes::Draws load_posterior(const Input& input) {
  hawkes::Draws draws = hawkes::read_draws(input.arguments.posterior);
  draws.fixed = input.values;
  const hawkes::Parameters held = input.fixed.with(parse_assignments(input.arguments.set));
  for (std::size_t k = draws.names.size() - draws.derived; k-- > 0;) {
    if (!held.contains(draws.names[k])) continue;
    draws.names.erase(draws.names.begin() + static_cast<std::ptrdiff_t>(k));
    draws.columns.erase(draws.columns.begin() + static_cast<std::ptrdiff_t>(k));
  }
  return draws;
}

}  // namespace cli
