// A report as one self-contained HTML file.
#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <vector>

#include "hawkes/forecast/forecast.hpp"
#include "hawkes/forecast/residuals.hpp"
#include "hawkes/multivariate/simulate.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/process/detail/clusters.hpp"
#include "hawkes/report/contents.hpp"

namespace hawkes {

/// The options of `make_report`.
struct ReportOptions {
  /// Without a horizon, the forecast looks a tenth of the window ahead, in 12 periods.
  ForecastOptions forecast = {};
  std::uint64_t seed = 1;  ///< For the residuals of coarse times.
  /// Other fits to the same events, such as formulas beside a flexible kernel. Their kernels are drawn over its band.
  std::vector<Fitted> beside = {};
  std::string length_unit = {};  ///< Of places that were not projected, such as "degrees".
};

namespace detail {

HAWKES_API std::vector<KernelCurve> curves_of(const List<Clusters::Kernel>& kernels);
HAWKES_API Report report_on(const Fitted& fitted, const ReportOptions& options, const Executor& executor);

}  // namespace detail

/// For each term, the temporal kernel and, if there is one, the spatial kernel, at points that are even in the
/// logarithm.
template <Simulable M>
std::vector<KernelCurve> kernel_curves(const M& model, const Parameters& parameters) {
  const detail::Clusters clusters = process_of(model, parameters);
  return detail::curves_of(clusters.kernels);
}

/// The kernels that all the types share or, if they are flexible, one for each pair that has a weight.
inline std::vector<KernelCurve> kernel_curves(const MultivariateModel& model,
                                              const MultivariateParameters& parameters) {
  return detail::curves_of(detail::typed_clusters(model, parameters).kernels);
}

/// All that a fit of any family can show: its estimates and draws, kernels, events, residuals and a forecast. A part
/// that cannot be made becomes the warning `report-part-missing`, so that the rest is not lost. Change or add to the
/// result as you like before writing it.
template <Backend Where = OpenMp>
Report make_report(const Fitted& fitted, const ReportOptions& options = {}, const Where& backend = {}) {
  return detail::report_on(fitted, options, executor_of(backend));
}

/// It loads nothing and runs no script. Long series are thinned, so its size does not grow with the number of events.
/// Throws FileError if the file cannot be written, and then leaves an earlier one whole.
HAWKES_API void write_report(const std::string& path, const Report& report);

/// The report that `make_report` gives.
template <std::same_as<Fitted> F>
void write_report(const std::string& path, const F& fitted, const ReportOptions& options = {}) {
  write_report(path, make_report(fitted, options));
}

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/report/detail/report_impl.hpp"
#endif
