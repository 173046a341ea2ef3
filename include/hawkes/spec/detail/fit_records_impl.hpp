// The definitions behind spec/records.hpp, for the results of estimators.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/optimize/method_of_moments.hpp"
#include "hawkes/spec/records.hpp"

namespace hawkes {
namespace detail::spec {

HAWKES_API std::optional<double> total_of_terms(const Parameters& parameters) {
  std::optional<double> total;
  for (const auto& [name, value] : parameters) {
    if (name.starts_with("branching_ratio_")) total = total.value_or(0) + value;
  }
  return total;
}

HAWKES_API Record fields_of(const Parameters& parameters) {
  Record record = Record::no_fields();
  for (const auto& [name, value] : parameters) record.add(name, value);
  return record;
}

inline Record list_of(const double* first, Eigen::Index count) {
  return Record::list(std::span(first, static_cast<std::size_t>(count)));
}

inline Record rows_of(const Eigen::MatrixXd& matrix) {
  Record::List rows;
  for (Eigen::Index j = 0; j < matrix.rows(); ++j) {
    Record::List row;
    for (Eigen::Index k = 0; k < matrix.cols(); ++k) row.emplace_back(matrix(j, k));
    rows.emplace_back(std::move(row));
  }
  return rows;
}

/// Returns the fields that a Fit and a MultivariateFit have in common.
template <class Result>
requires std::derived_from<Result, Fit> || std::same_as<Result, MultivariateFit> Record outcome_of(const Result& fit) {
  Record::List rivals;
  for (const Rival& rival : fit.rivals)
    rivals.push_back({{"log_likelihood", rival.log_likelihood}, {"parameters", fields_of(rival.parameters)}});
  return {{"method", fit.method},
          {"status", to_string(fit.status)},
          {"converged", fit.converged()},
          {"log_likelihood", fit.log_likelihood},
          {"aic", fit.aic},
          {"bic", fit.bic},
          {"iterations", fit.iterations},
          {"evaluations", fit.evaluations},
          {"rivals", std::move(rivals)}};
}

/// Adds `intervals`, `conditions` and `profiled`, and returns the standard errors by name.
inline Record add_intervals(Record& record, const std::vector<Estimate>& estimates) {
  Record errors = Record::no_fields();
  Record intervals = errors;
  Record conditions = errors;
  Record::List profiled;
  for (const Estimate& estimate : estimates) {
    errors.add(estimate.name, estimate.standard_error);
    intervals.add(estimate.name, Record::List{estimate.lower, estimate.upper});
    conditions.add(estimate.name, to_string(estimate.condition));
    if (estimate.profiled) profiled.emplace_back(estimate.name);
  }
  record.add("intervals", std::move(intervals));
  record.add("conditions", std::move(conditions));
  record.add("profiled", std::move(profiled));
  return errors;
}

inline Record fit_record(const Fit& fit) {
  Record record = outcome_of(fit);
  record["criteria_comparable"] = fit.criteria_comparable;
  if (!fit.criteria_comparable) record["criteria_note"] = incomparable_note;
  record["parameters"] = record_of(fit.parameters);
  std::vector<Estimate> estimates = fit.estimates;
  estimates.insert(estimates.end(), fit.derived_estimates.begin(), fit.derived_estimates.end());
  Record errors = add_intervals(record, estimates);
  record["standard_errors"] = std::move(errors);
  record["derived"] = fields_of(fit.derived);
  if (fit.effective_parameters)
    record.update(
        {{"effective_parameters", *fit.effective_parameters}, {"penalty_scales", fields_of(fit.penalty_scales)}});
  if (fit.sum_error) record["sum_error"] = record_of(*fit.sum_error);
  return record;
}

/// With more types than this, a matrix for each term, or an interval for each weight, would dwarf the rest.
inline constexpr std::size_t most_listed_types = 300;

/// `absent` stands for a weight that is 0.
inline Record typed_values(const MultivariateFit& fit, const MultivariateParameters& values, const Parameters& shared,
                           const Record& absent) {
  Record record = fields_of(values.kernel.with(shared));
  record["background"] = list_of(values.background.data(), values.background.size());
  for (std::size_t b = 0; b < fit.shape_names.size(); ++b)
    record["shapes"][fit.shape_names[b]] = list_of(&values.shapes(0, signed_size(b)), values.shapes.rows());
  if (values.weights.size() == 0) return record;
  record["weights"] = rows_of(values.weights);
  const std::size_t types = values.types.size();
  if (fit.terms == 1 || types > most_listed_types) return record;
  std::vector<Record::List> rows(fit.terms * types, Record::List(types, absent));
  for (const TermWeight& entry : values.by_term) rows[entry.term * types + entry.source][entry.target] = entry.weight;
  for (std::size_t s = 0; s < fit.terms; ++s)
    record["term_weights"].push_back(Record::list(std::span(rows).subspan(s * types, types)));
  return record;
}

inline Record edges_of(const MultivariateFit& fit) {
  std::map<std::pair<std::size_t, std::size_t>, std::vector<double>> by_term;
  for (const TermWeight& entry : fit.parameters.by_term)
    by_term.try_emplace({entry.source, entry.target}, fit.terms).first->second[entry.term] = entry.weight;
  Record::List edges;
  for (const EdgeEstimate& edge : fit.edges) {
    edges.push_back({{"source", fit.parameters.types[edge.source]},
                     {"target", fit.parameters.types[edge.target]},
                     {"weight", edge.weight},
                     {"refitted", edge.refitted},
                     {"standard_error", edge.standard_error},
                     {"clear", edge.clear}});
    if (fit.terms > 1) edges.back().add("by_term", Record::list(by_term[{edge.source, edge.target}]));
  }
  return edges;
}

inline Record typed_fit_record(const MultivariateFit& fit, const Fitted& fitted) {
  Record record = outcome_of(fit);
  record["spectral_radius"] = fit.spectral_radius;
  record["parameters"] = typed_values(fit, fit.parameters, fit.shared, 0.0);
  record["standard_errors"] = typed_values(fit, fit.standard_errors, fit.shared_errors, {});
  record["edges"] = edges_of(fit);
  record.update({{"l1", fit.l1}, {"refitted", fit.refitted}, {"derived", Record::no_fields()}});
  for (const Estimate& estimate : fit.derived_estimates) {
    record["derived"].add(estimate.name, estimate.value);
    record["standard_errors"][estimate.name] = estimate.standard_error;
  }
  (void)add_intervals(record,
                      fit.parameters.types.size() > most_listed_types ? fit.derived_estimates : fitted.estimates());
  if (fit.roughness) record["roughness"] = *fit.roughness;
  return record;
}

}  // namespace detail::spec

HAWKES_API Record record_of(const Parameters& parameters) {
  Record record = detail::spec::fields_of(parameters);
  if (const auto total = detail::spec::total_of_terms(parameters)) record["branching_ratio"] = *total;
  return record;
}

HAWKES_API Record record_of(const Fitted& fitted) {
  Record record = Record::no_fields();
  if (const auto* const fit = fitted.result<Fit>()) record.update(detail::spec::fit_record(*fit));
  if (const auto* const fit = fitted.result<MomentFit>()) {
    record.update({{"bin_width", fit->bin_width}, {"burn_in", fit->burn_in}});
    if (fit->time_step > 0) record["time_step"] = fit->time_step;
  }
  if (const auto* const fit = fitted.result<MultivariateFit>())
    record.update(detail::spec::typed_fit_record(*fit, fitted));
  if (const auto* const fit = fitted.result<NetworkPosterior>()) record.update(record_of(*fit));
  if (const auto* const fit = fitted.result<NeuralFit>()) record.update(record_of(*fit));
  return record;
}

HAWKES_API Record record_of(const Summary& summary) {
  Record rows = Record::no_fields();
  for (const ParameterSummary& row : summary.rows) {
    rows.add(row.name, {{"mean", row.mean},
                        {"sd", row.sd},
                        {"median", row.median},
                        {"lower", row.lower},
                        {"upper", row.upper},
                        {"rhat", row.rhat},
                        {"ess_bulk", row.ess_bulk},
                        {"ess_tail", row.ess_tail}});
  }
  Record record{{"chains", summary.chains},
                {"draws", summary.iterations},
                {"summary", std::move(rows)},
                {"converged", summary.converged()}};
  if (summary.mean_leapfrogs > 0)
    record.add("nuts", {{"divergences", summary.divergences},
                        {"deepest_tree", summary.deepest_tree},
                        {"mean_leapfrogs", summary.mean_leapfrogs}});
  return record;
}

HAWKES_API Record record_of(const NetworkPosterior& network) {
  using namespace detail::spec;
  Record record{{"edge_probability", rows_of(network.edge_probability)},
                {"weight", rows_of(network.weight)},
                {"background", list_of(network.background.data(), network.background.size())},
                {"spectral_radius", network.spectral_radius},
                {"sweeps_per_second", network.sweeps_per_second},
                {"sweeps_per_draw", network.sweeps_per_draw}};
  record.update(record_of(summarize(network.draws)));
  if (network.held_out && network.poisson_held_out)
    record.add("held_out", {{"events", network.held_out->events},
                            {"log_likelihood_per_event", network.held_out->per_event()},
                            {"poisson_log_likelihood_per_event", network.poisson_held_out->per_event()}});
  return record;
}

HAWKES_API Record record_of(const NeuralFit& fit) {
  double seconds = 0;
  for (const Epoch& epoch : fit.epochs) seconds += epoch.seconds / static_cast<double>(fit.epochs.size());
  return {{"validation_log_likelihood_per_event", fit.validation_score},
          {"epochs", fit.epochs.size()},
          {"best_epoch", fit.best_epoch},
          {"converged", fit.converged()},
          {"seconds_per_epoch", seconds}};
}

}  // namespace hawkes
