// A Report as HTML.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/numeric/detail/eigen.hpp"
#include "hawkes/numeric/detail/function.hpp"
#include "hawkes/report/contents.hpp"
#include "hawkes/report/detail/background_plots.hpp"
#include "hawkes/report/detail/findings.hpp"
#include "hawkes/report/detail/kernel_plots.hpp"
#include "hawkes/report/detail/type_plots.hpp"

namespace hawkes::detail {

class ReportPage {
 public:
  explicit ReportPage(const Report& report) : report_(report) {}

  std::string html() {
    add_estimates();
    if (report_.draws) add_draws(*report_.draws, "Posterior");
    if (report_.network) add_draws(report_.network->draws, "Diagnostics");
    add_kernels();
    add_background();
    if (report_.rates) {
      heading("Events");
      in_both_widths([&](double width) {
        return plot_events(report_.events, *report_.rates, report_.axis, report_.x_name, report_.y_name, width);
      });
    }
    add_checks();
    std::string notes;
    for (const Warning& warning : warnings_)
      notes += concat({"<li>", escape_markup(warning.message), remedy_markup(warning.remedy), "</li>\n"});
    std::string opening;
    for (const std::string& sentence : report_.findings) opening += concat({"<p>", escape_markup(sentence), "</p>\n"});
    if (!opening.empty()) opening += concat({"<p>", escape_markup(what_to_doubt(report_, warnings_)), "</p>\n"});
    for (const std::string& sentence : what_was_skipped(report_.skipped_checks))
      opening += concat({"<p>", escape_markup(sentence), "</p>\n"});
    return concat({head, "<title>", escape_markup(report_.title), "</title>\n<style>", style,
                   "</style></head><body>\n<h1>", escape_markup(report_.title), "</h1>\n", opening,
                   "<p class=\"about\">", escape_markup(report_.description), "</p>\n",
                   notes.empty() ? "" : "<h2>Warnings</h2>\n<ul>" + notes + "</ul>\n", body_, "</body></html>\n"});
  }

 private:
  static constexpr std::string_view head =
      "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
      "<meta name=\"viewport\" content=\"width=device-width\">"
      "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">";
  static constexpr std::string_view style =
      "body{font:15px/1.45 sans-serif;color:#222;background:#fff;max-width:950px;margin:2em auto;padding:0 1em;"
      "overflow-wrap:anywhere}h2{border-bottom:1px solid #ccc;margin-top:1.6em}svg{max-width:100%;"
      "vertical-align:top}"
      ".about{color:#555;font-size:13px}ul{background:#fff6e0;padding:.7em 1em .7em 2em}.table{overflow-x:auto}"
      "table{border-collapse:collapse;margin:1em 0;font-variant-numeric:tabular-nums;white-space:nowrap}"
      "td,th{padding:.2em .7em;text-align:right;border-bottom:1px solid #e6e8eb}"
      "td:first-child,th:first-child{text-align:left}.narrow{display:none}"
      "@media(max-width:640px){.wide{display:none}.narrow{display:block}table{font-size:13px}}";

  /// Text in a plot that was shrunk to a phone's width could not be read.
  void in_both_widths(const Function<std::string(double)>& plot) {
    body_ += concat(
        {R"(<div class="wide">)", plot(wide_plot), R"(</div><div class="narrow">)", plot(narrow_plot), "</div>\n"});
  }

  void add_kernels() {
    const std::span<const PairCurve> pairs = report_.pair_curves;
    if (!report_.kernels.empty() || !report_.bands.empty() || !pairs.empty()) heading("Fitted kernels");
    for (std::size_t first = 0; first < pairs.size(); first += series_colours.size()) {
      in_both_widths([&](double width) {
        return plot_pairs(pairs.subspan(first, std::min(series_colours.size(), pairs.size() - first)),
                          first == 0 ? "The pairs with the largest weights" : "The next largest",
                          unit_name(Unit::time, {report_.axis}), width);
      });
    }
    for (std::size_t k = 0; !report_.bands.empty() && k < report_.bands[0].bands.size(); ++k)
      in_both_widths([&](double width) { return plot_band(report_, report_.bands[0].bands[k], width); });
    for (const KernelCurve& kernel : report_.kernels) body_ += plot_kernel(kernel, report_);
  }

  void add_background() {
    const std::span<const BackgroundCurve> curves = report_.background;
    if (report_.background_map || !curves.empty()) heading("Background");
    if (const auto& map = report_.background_map)
      in_both_widths([&](double width) { return plot_background(*map, report_, width); });
    for (std::size_t first = 0, end = 0; first < curves.size(); first = end) {
      while (end < curves.size() && curves[end].title == curves[first].title) ++end;
      body_ += plot_background(curves.subspan(first, end - first), report_.axis);
    }
  }

  void heading(std::string_view title) { body_ += concat({"<h2>", title, "</h2>\n"}); }
  void paragraph(std::initializer_list<Piece> text) { body_ += concat({"<p>", escape_markup(concat(text)), "</p>\n"}); }

  void table(const std::vector<std::vector<std::string>>& rows) {
    constexpr std::size_t most = 200;
    body_ += R"(<div class="table"><table>)";
    for (std::size_t r = 0; r < std::min(rows.size(), most + 1); ++r) {
      body_ += "<tr>";
      for (const std::string& cell : rows[r])
        body_ += concat({r == 0 ? "<th>" : "<td>", escape_markup(cell), r == 0 ? "</th>" : "</td>"});
      body_ += "</tr>\n";
    }
    body_ += "</table></div>\n";
    if (rows.size() > most + 1) paragraph({rows.size() - most - 1, " more rows are not shown."});
  }

  static std::string remedy_markup(const Remedy& remedy) {
    std::string text;
    for (const auto& [option, value] : remedy) {
      const bool removed = value == "false";
      const bool bare = value.empty() || value == "true" || removed;
      text += concat({removed        ? " without"
                      : text.empty() ? ""
                                     : " with",
                      " <code>", escape_markup(bare ? option : concat({option, "=", value})), "</code>"});
    }
    return text.empty() ? "" : concat({" (try", text, ")"});
  }

  void note(const std::vector<Warning>& warnings) {
    for (const Warning& warning : warnings) {
      // The report's own copy of a warning may have a remedy that suits the analysis better, or advice at its end.
      const auto copy = std::find_if(warnings_.begin(), warnings_.end(), [&](const Warning& known) {
        return known.code == warning.code &&
               (known.message.starts_with(warning.message) || warning.message.starts_with(known.message));
      });
      if (copy != warnings_.end()) {
        if (&warnings == &report_.warnings) *copy = warning;
        continue;
      }
      // A `doubtful-fit` repeats the fit's own warnings, so it is shown only if they are not.
      const auto repeated = [&](const Warning& known) {
        const auto holds = [&](const std::string& text) { return warning.message.find(text) != std::string::npos; };
        return warning.code == "doubtful-fit" &&
               (holds(known.message) || holds(concat({" ", known.code, " ("})) ||
                holds(concat({" ", known.code, ";"})) || warning.message.ends_with(concat({" ", known.code})));
      };
      if (std::none_of(warnings_.begin(), warnings_.end(), repeated)) warnings_.push_back(warning);
    }
  }

  template <class F>
  requires std::same_as<F, Fit> || std::same_as<F, MultivariateFit>
  void add_fit(const F& fit) {
    heading("Estimates");
    paragraph({"By ", fit.method, ": ", to_string(fit.status), ". Log-likelihood ", format_fixed(fit.log_likelihood, 2),
               ", AIC ", format_fixed(fit.aic, 2), ", BIC ", format_fixed(fit.bic, 2), "."});
    if constexpr (std::same_as<F, Fit>) {
      if (!fit.criteria_comparable) paragraph({"Note that ", incomparable_note, "."});
      if (const std::string intervals = describe_intervals(fit); !intervals.empty())
        paragraph({"With ", intervals, "."});
      if (fit.effective_parameters) paragraph({"With ", describe_smoothing(fit), "."});
    }
    table(with_units(fit_rows(fit), report_.units));
    note(fit.warnings);
  }

  void begin_matrices(std::size_t types, double radius) {
    heading("Who excites whom");
    paragraph({"Rows are sources and columns are targets", types > 100 ? ", for the 100 most connected types" : "",
               ". The spectral radius is ", format_number(radius, 3), "."});
  }

  void add_matrices(const std::vector<std::string>& types, const Eigen::MatrixXd& weights,
                    const Eigen::MatrixXd& probabilities) {
    Vector keys(types.size());
    for (std::size_t e = 0; e < types.size() * types.size() && types.size() > 100; ++e) {
      for (const std::size_t type : {e % types.size(), e / types.size()}) keys[type] -= weights.data()[e];
    }
    const std::vector<Index> order = order_of(keys);
    body_ += plot_matrix("Edge probability", types, probabilities, order, 1);
    body_ += plot_matrix("Weight", types, weights, order, max_norm({weights.data(), types.size() * types.size()}));
  }

  void add_estimates() {
    note(report_.warnings);
    if (!report_.summary.empty()) heading("Model"), paragraph({report_.summary});
    if (report_.fit) add_fit(*report_.fit);
    if (const auto& fit = report_.multivariate_fit) {
      add_fit(*fit);
      begin_matrices(fit->parameters.types.size(), fit->spectral_radius);
      if (const std::string edges = describe_edges(*fit); !edges.empty())
        paragraph({edges.substr(0, edges.size() - 1), "."});
      body_ += plot_weights(*fit);
    }
    if (const auto& network = report_.network) {
      begin_matrices(network->types.size(), network->spectral_radius);
      add_matrices(network->types, network->weight, network->edge_probability);
      table(edge_rows(*network));
      note(network->warnings);
    }
  }

  void add_draws(const Draws& draws, std::string_view title) {
    if (draws.size() == 0) return;
    const Summary summary = summarize(draws);
    heading(title);
    paragraph({draws.chains, " chains of ", draws.iterations, " draws", describe_trajectories(summary),
               draws.surrogate && draws.surrogate->used ? ", from an approximate surrogate." : "."});
    table(with_units(summary_rows(summary), report_.units));
    note(summary.warnings);
    // Of many parameters, the last are the trigger's.
    std::vector<std::size_t> shown;
    for (std::size_t k = draws.names.size(); k-- > 0 && shown.size() < 12;) {
      if (!is_slope(draws.names[k])) shown.insert(shown.begin(), k);
    }
    for (const std::size_t k : shown) {
      const std::string unit = unit_of_row(draws.names[k], report_.units);
      body_ += plot_trace(draws, k, unit) + plot_density(draws, k, unit);
    }
  }

  void add_checks() {
    if (report_.residuals || report_.spatial_residuals) heading("Residuals");
    if (const auto& residuals = report_.residuals) {
      paragraph({"Kolmogorov-Smirnov distance ", format_number(residuals->ks_statistic, 3), " over ",
                 residuals->gaps.size(), " gaps, p = ", format_number(residuals->p_value, 2),
                 ". Under the true model the points follow the line."});
      body_ += plot_residuals(*residuals);
      if (!residuals->by_type.empty()) table(residual_rows(*residuals));
      for (const Index k : worst_types(*residuals, 12)) {
        if (!residuals->by_type[k].gaps.empty())
          body_ += plot_residuals(residuals->by_type[k], "Gaps of " + shortened(residuals->types[k], 30));
      }
      note(residuals->warnings);
    }
    if (report_.spatial_residuals) body_ += plot_residuals(*report_.spatial_residuals, report_.x_name, report_.y_name);
    if (const auto& forecast = report_.forecast; forecast && forecast->total.paths() > 0) {
      heading("Forecast");
      in_both_widths([&](double width) { return plot_forecast(*forecast, report_.events, report_.axis, width); });
      table(forecast_rows(
          *forecast, time_format(report_.axis, forecast->horizon / static_cast<double>(forecast->periods.size()))));
      if (!forecast->magnitudes.empty()) table(magnitude_rows(*forecast));
      note(forecast->warnings);
    }
    if (const auto& backtest = report_.backtest) {
      heading("Backtest");
      paragraph({backtest->origins_scored, " origins with a horizon of ", in_words(backtest->horizon, report_.axis),
                 ". A higher log score and a lower CRPS are better."});
      table(backtest_rows(*backtest));
      in_both_widths([&](double width) { return plot_backtest(*backtest, report_.axis, width); });
      note(backtest->warnings);
    }
  }

  const Report& report_;
  std::string body_;
  std::vector<Warning> warnings_;
};

}  // namespace hawkes::detail
