// The definitions behind write/tables.hpp.
#pragma once

#include <cstddef>
#include <vector>

#include "hawkes/write/tables.hpp"

namespace hawkes {

HAWKES_API Table table_of(const Fitted& fitted) {
  detail::TableBuilder out;
  out.cells({"parameter", "estimate", "standard_error", "lower", "upper", "condition"}).end_row();
  for (const Estimate& e : fitted.estimates())
    (out << e.name << e.value << e.standard_error << e.lower << e.upper << to_string(e.condition)).end_row();
  return out.finish();
}

HAWKES_API Table table_of(const Summary& summary) {
  detail::TableBuilder out;
  out.cells({"parameter", "mean", "sd", "median", "lower", "upper", "rhat", "ess_bulk", "ess_tail"}).end_row();
  for (const ParameterSummary& r : summary.rows)
    (out << r.name << r.mean << r.sd << r.median << r.lower << r.upper << r.rhat << r.ess_bulk << r.ess_tail).end_row();
  return out.finish();
}

HAWKES_API Table table_of(const Draws& draws) {
  detail::TableBuilder out;
  out.cells({"chain", "draw"}).end_row();
  for (std::size_t i = 0; i < draws.size(); ++i)
    (out << i / draws.iterations + 1 << i % draws.iterations + 1).end_row();
  Table table = out.finish();
  for (std::size_t k = 0; k < draws.names.size(); ++k) table.columns.push_back({draws.names[k], draws.columns.at(k)});
  return table;
}

HAWKES_API Table table_of(const Score& score) {
  detail::TableBuilder out;
  out.cells({"events", "log_likelihood", "log_likelihood_per_event", "time_score", "space_score", "type_score"})
      .end_row();
  out << score.events << score.log_likelihood << score.per_event() << score.time_score << score.space_score
      << score.type_score;
  return out.finish();
}

HAWKES_API Table table_of(const std::vector<PairCurve>& curves) {
  detail::TableBuilder out;
  out.cells({"source", "target", "lag", "rate"}).end_row();
  for (const PairCurve& curve : curves) {
    for (std::size_t n = 0; n < curve.lag.size(); ++n)
      (out << curve.source << curve.target << curve.lag[n] << curve.rate.at(n)).end_row();
  }
  return out.finish();
}

HAWKES_API Table table_of(const std::vector<KernelBand>& bands) {
  detail::TableBuilder out;
  out.cells({"axis", "at", "density", "lower", "upper"}).end_row();
  for (const KernelBand& band : bands) {
    for (std::size_t k = 0; k < detail::points_in(band); ++k)
      (out << band.axis << band.at[k] << band.density[k] << band.lower[k] << band.upper[k]).end_row();
  }
  return out.finish();
}

HAWKES_API Table table_of(const Residuals& residuals) {
  detail::TableBuilder out;
  out << "gap";
  for (std::size_t i = 0; out.end_row(), i < residuals.gaps.size(); ++i) out << residuals.gaps[i];
  return out.finish();
}

}  // namespace hawkes
