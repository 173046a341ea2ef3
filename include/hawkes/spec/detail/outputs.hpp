// The files and lines about a model's values that `loglik`, `fit` and `sample` share.
#pragma once

#include <cstddef>
#include <string>

#include "hawkes/spec/detail/inputs.hpp"
#include "hawkes/write/write_csv.hpp"

namespace hawkes::detail::spec {

/// Refuses a file of intensities before the fit, if the events cannot have one.
inline void check_intensities(const Inputs& inputs) {
  const Arguments& a = inputs.a;
  if (a.intensity_out.empty()) return;
  if (const std::size_t count = inputs.data.events.sequences().names.size(); count > 1)
    fail({"`intensity_out` is for one sequence, but there are ", count});
  if (a.intensity_points && (*a.intensity_points < 2 || *a.intensity_points > 100000000))
    fail({"`intensity_points` must be from 2 to 1e8, but is ", *a.intensity_points});
}

inline void write_intensities(const Inputs& inputs, const Fitted& fitted) {
  const Arguments& a = inputs.a;
  if (inputs.context.writes(a.intensity_out))
    write_csv(a.intensity_out, intensities(fitted, a.intensity_points.value_or(1000)), inputs.data.axis);
}

inline void write_kernels(const Inputs& inputs, const Fitted& fitted) {
  const std::string& path = inputs.a.kernel_out;
  inputs.task.typed ? write_csv(path, pair_curves(fitted)) : write_csv(path, kernel_bands(fitted));
}

/// With types, the file has each event's likeliest source type; without, its likeliest parent.
inline void write_parents(const Inputs& inputs, const Fitted& fitted) {
  const Arguments& a = inputs.a;
  const CsvResult& data = inputs.data;
  if (!inputs.context.writes(a.per_event)) return;
  if (inputs.task.typed) {
    write_csv(a.per_event, inputs.typed_likelihood(multivariate_model(fitted)).rates(multivariate_parameters(fitted)),
              data.rows, data.events);
  } else {
    write_csv(a.per_event, inputs.likelihood(fitted.model()).parentage(fitted.parameters(), a.seed), data.rows,
              data.events);
  }
}

/// Returns a line on where a model's flexible kernels end. It is empty if the model has none, or has a second term.
inline std::string describe_range(const Fitted& fitted) {
  const std::string name = fitted.model().name();
  if (fitted.model().has_types() || name.find(Flexible::name) == std::string::npos ||
      name.find('+') != std::string::npos)
    return "";
  const ModelChoice choice = choice_of(fitted.description());
  std::string ends;
  for (const KernelBand& band : kernel_bands(fitted)) {
    const bool in_time = band.axis == "time";
    const std::string unit = unit_name(in_time ? Unit::time : Unit::length, fitted.events().frame());
    if ((in_time ? choice.temporal : choice.spatial).starts_with(Flexible::name))
      ends += concat({ends.empty() ? "a " : " or a ", in_time ? "lag" : "distance", " of about ",
                      show(band.at.back(), 3), unit.empty() ? "" : " ", unit});
  }
  return concat({"the branching ratio counts no children beyond ", ends, ", where the kernel ends\n"});
}

/// Names the checks that could not run on a fit, so that their silence is not taken for a pass.
inline void add_skipped_checks(Context& context, const Fitted& fitted) {
  Record::List list;
  for (const SkippedCheck& check : fitted.skipped_checks()) {
    list.push_back({{"code", check.code}, {"reason", check.reason}});
    context.note(concat({"note: the check for ", check.code, " did not run: ", check.reason}));
  }
  context.result.record["skipped_checks"] = std::move(list);
}

}  // namespace hawkes::detail::spec
