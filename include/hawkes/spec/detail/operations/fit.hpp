// The operation `fit`, for every family.
#pragma once

#include <string>

#include "hawkes/spec/detail/estimate.hpp"
#include "hawkes/spec/detail/outputs.hpp"
#include "hawkes/spec/detail/scope.hpp"
#include "hawkes/write/write_edges.hpp"

namespace hawkes::detail::spec {

inline void run_fit(const Inputs& inputs) {
  const Arguments& a = inputs.a;
  Context& context = inputs.context;
  const Stopwatch watch;
  const Fitted& fitted = context.result.fitted.emplace(fit_as_asked(inputs, inputs.model(), inputs.options.window));
  const double seconds = watch.seconds();
  Record& record = begin_result(inputs, fitted, to_table(fitted));
  if (!context.options.text_only) record.update(record_of(fitted));
  record["seconds"] = seconds;
  add_skipped_checks(context, fitted);
  const Fit* const fit = fitted.result<Fit>();
  if (const auto* const moments = fitted.result<MomentFit>()) {
    context.note(concat(
        {"bins of width ", show(moments->bin_width), " after a burn-in of ", show(moments->burn_in),
         moments->time_step > 0 ? concat({", aligned with the times' steps of ", show(moments->time_step)}) : ""}));
  } else if (fit != nullptr) {
    add_sum_error(inputs, fit->sum_error);
  }
  // A network's draws and a neural model's epochs are worth keeping when they are cut short, and a search is not.
  const auto* const network = fitted.result<NetworkPosterior>();
  const bool keeps_progress = network != nullptr || inputs.families[0] == "neural";
  if (keeps_progress ? !a.save.empty() : context.writes(a.save)) save(a.save, fitted);
  if (network != nullptr && !a.out.empty()) write_csv(a.out, *network);
  if (network == nullptr && context.writes(a.out)) write_csv(a.out, *fitted.result<MultivariateFit>());
  if (context.writes(a.kernel_out)) write_kernels(inputs, fitted);
  write_parents(inputs, fitted);
  write_intensities(inputs, fitted);
  if (fit != nullptr && fit->effective_parameters && !context.cancelled())
    context.result.text += describe_range(fitted);
}

}  // namespace hawkes::detail::spec
