// The operation `sample`.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "hawkes/spec/detail/estimate.hpp"
#include "hawkes/spec/detail/outputs.hpp"
#include "hawkes/spec/detail/scope.hpp"
#include "hawkes/write/json.hpp"

namespace hawkes::detail::spec {

/// Returns a line that says which type each number in the parameters' names stands for.
inline std::string describe_type_numbers(const std::vector<std::string>& types) {
  constexpr std::size_t most = 40;
  std::string text;
  for (std::size_t k = 0; k < std::min(types.size(), most); ++k)
    text += concat({k > 0 ? ", " : "types: ", k, " is ", to_json(types[k])});
  return text.empty() ? text : text + "\n";
}

inline Draws keep_draws(const Inputs& inputs, Draws draws) {
  if (draws.size() == 0) fail<Cancelled>({"interrupted before every chain had a draw"});
  if (draws.model) draws.model->region = inputs.region;
  // The draws are written at once, since they may have taken hours.
  if (!inputs.a.out.empty()) write_csv(inputs.a.out, draws);
  return draws;
}

inline void run_sample(const Inputs& inputs) {
  Context& context = inputs.context;
  const Stopwatch watch;
  std::optional<Likelihood> plain;
  const auto draw = [&](const auto& likelihood) -> const Fitted& {
    return context.result.fitted.emplace(likelihood, keep_draws(inputs, sample_posterior(inputs, likelihood)));
  };
  const Fitted& fitted = inputs.task.typed ? draw(inputs.typed_likelihood(MultivariateModel(make_model(inputs.choice))))
                                           : draw(plain.emplace(inputs.likelihood(inputs.model())));
  const Draws& draws = *fitted.result<Draws>();
  const Summary summary = summarize(draws);
  const double seconds = watch.seconds();
  context.add_warnings(summary.warnings);
  if (!inputs.a.kernel_out.empty()) write_kernels(inputs, fitted);
  Record& record =
      begin_result(inputs, fitted,
                   concat({describe_type_numbers(fitted.description().types), to_table(summary, fitted.units()),
                           draws.transitions.empty() || context.cancelled() ? "" : describe_range(fitted),
                           draws.evaluations, " evaluations in ", show(seconds, 3), " s\n"}));
  record.update(record_of(summary));
  record.update({{"fixed", fields_of(draws.fixed)},
                 {"acceptance", Record::list(draws.acceptance)},
                 {"evaluations", draws.evaluations},
                 {"seconds", seconds}});
  const std::optional<SumError> error =
      plain && !context.cancelled() ? plain->sum_error(summary.medians) : std::nullopt;
  add_sum_error(inputs, error);
  if (error)
    context.note(concat(
        {"the draws are from far-field sums, whose rates are off by ", show(error->rms, 2), " rms at their medians"}));
  if (!draws.surrogate) return;
  record.add("surrogate", {{"used", draws.surrogate->used}, {"error", draws.surrogate->error}});
  if (draws.surrogate->used)
    context.note(concat({"the draws are from a surrogate, which was off by at most ", show(draws.surrogate->error, 2),
                         " nats where it was checked"}));
}

}  // namespace hawkes::detail::spec
