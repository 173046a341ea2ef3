// The definitions behind spec/analyse.hpp.
#pragma once

#include <string>
#include <utility>

#include "hawkes/spec/analyse.hpp"
#include "hawkes/spec/detail/operations/fit.hpp"
#include "hawkes/spec/detail/operations/loglik.hpp"
#include "hawkes/spec/detail/operations/magnitudes.hpp"
#include "hawkes/spec/detail/operations/network.hpp"
#include "hawkes/spec/detail/operations/neural.hpp"
#include "hawkes/spec/detail/operations/sample.hpp"
#include "hawkes/spec/detail/operations/score.hpp"
#include "hawkes/spec/detail/operations/simulate.hpp"
#include "hawkes/spec/detail/option_lookup.hpp"
#include "hawkes/spec/detail/remedies.hpp"
#include "hawkes/spec/detail/slow_sums.hpp"

namespace hawkes::detail::spec {

inline Arguments arguments_of(const Spec& spec, const AnalysisOptions& options) {
  Arguments arguments = read_arguments(spec.operation(), spec.values());
  if (options.events && !arguments.file.empty())
    fail({"events are given, and so is the file ", in_quotes(arguments.file)});
  return arguments;
}

inline void check_required(const Context& context) {
  const Arguments& a = context.arguments;
  const unsigned bit = operation_bit(a.operation);
  for (const OptionRow& row : option_table) {
    const bool given = row.name == "file" ? context.has_events() : is_among(row.name, a.given);
    if ((row.operations & bit) != 0 && (row.traits & trait::required) != 0 && !given)
      fail({in_quotes(a.operation), " needs ", row.name == "file" ? "a file of events" : concat({"`", row.name, "`"})});
  }
}

inline void run_operation(Context& context) {
  const Arguments& a = context.arguments;
  if (a.is("devices")) return context.opencl().run_devices(context);
  if (a.is("magnitudes")) return run_magnitudes(context);
  if (a.is("network")) return run_network(context);
  if (a.is("neural")) return run_neural(context);
  const Inputs inputs(context);
  context.add_warnings(ignored_options(inputs.task));
  check_intensities(inputs);
  note_slow_sums(inputs);
  if (a.is("loglik")) return run_loglik(inputs);
  if (a.is("fit")) return run_fit(inputs);
  if (a.is("sample")) return run_sample(inputs);
  if (a.is("simulate")) return run_simulate(inputs);
  if (a.is("forecast")) return run_forecast(inputs);
  if (a.is("score")) return run_score(inputs);
  if (a.is("residuals")) return run_residuals(inputs);
  if (a.is("backtest")) return run_backtest(inputs);
  run_report(inputs);
}

HAWKES_API Analysis analyse_with(const Spec& spec, const AnalysisOptions& options, const Components& components) {
  Context context(arguments_of(spec, options), options, components);
  check_required(context);
  spec.check_files();
  context.adapt = [&](Warning& warning) { adapt_remedy(spec, context, warning); };
  run_operation(context);
  Analysis& result = context.result;
  result.cancelled = context.cancelled();
  Record::List warnings;
  for (const Warning& warning : result.warnings) warnings.push_back(record_of(warning));
  result.record["warnings"] = std::move(warnings);
  return std::move(result);
}

HAWKES_API AnyModel model_with(const Spec& spec, const AnalysisOptions& options, const Components& components) {
  if ((operation_bit(spec.operation()) & in::models) == 0)
    fail({"the operation ", in_quotes(spec.operation()), " names no model; use 'fit'"});
  Context context(arguments_of(spec, options), options, components);
  return Inputs(context).model();
}

}  // namespace hawkes::detail::spec
