// The definitions behind forecast/forecast_result.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/forecast/forecast_result.hpp"

namespace hawkes {

namespace detail {

HAWKES_API void check_options(const ForecastOptions& options) {
  require_positive("horizon", options.horizon);
  require_between("periods", static_cast<double>(options.periods), 1, 1e6);
  if (options.grid)
    require_between("the number of cells in a forecast", static_cast<double>(options.grid->cells()), 1, 1e6);
  if (options.observed_until) require_finite("observed_until", *options.observed_until);
  require_between("paths", static_cast<double>(options.paths), 1, 1e9);
  require_between("max_draws", static_cast<double>(options.max_draws), 1, 1e9);
  require_between("level", options.level, 0.01, 0.9999);
  require_between("magnitudes times periods", static_cast<double>(options.magnitudes.size() * options.periods), 0, 1e6);
  for (const double magnitude : options.magnitudes) require_finite("a magnitude to forecast", magnitude);
}

HAWKES_API std::vector<std::vector<std::string>> forecast_rows(const Forecast& forecast, const TimeFormat& time) {
  std::vector<std::vector<std::string>> rows{{"events", "mean", "median",
                                              format_number(50 - 50 * forecast.level, 4) + "%",
                                              format_number(50 + 50 * forecast.level, 4) + "%"}};
  const auto add = [&](std::string label, const CountDistribution& counts) {
    const auto [lower, upper] = counts.interval(forecast.level);
    rows.push_back({std::move(label), format_fixed(counts.mean(), 1), concat({counts.quantile(0.5)}), concat({lower}),
                    concat({upper})});
  };
  for (std::size_t k = 0; k < forecast.periods.size(); ++k) {
    const double from = forecast.period_start(k);
    const double to = forecast.period_start(k + 1);
    add(forecast.own_origins ? plain_time(from) + " to " + plain_time(to) + " after each end"
                             : time(from) + " to " + time(to),
        forecast.periods[k]);
  }
  for (std::size_t k = 0; k < forecast.types.size(); ++k)
    add(concat({"type ", in_quotes(forecast.type_names[k])}), forecast.types[k]);
  constexpr std::size_t most_sequences = 20;
  for (std::size_t k = 0; k < std::min(most_sequences, forecast.sequences.size()); ++k)
    add(concat({"sequence ", in_quotes(forecast.sequence_names[k])}), forecast.sequences[k]);
  if (forecast.sequences.size() > most_sequences)
    rows.push_back({concat({"and ", forecast.sequences.size() - most_sequences, " more sequences"}), "", "", "", ""});
  if (rows.size() > 2) add("total", forecast.total);
  return rows;
}

HAWKES_API std::vector<std::vector<std::string>> magnitude_rows(const Forecast& forecast) {
  std::vector<std::vector<std::string>> rows{{"magnitude", "chance of any", "+/-", "mean count"}};
  for (const auto& [magnitude, total, cumulative] : forecast.magnitudes) {
    const double chance = total.chance_of_any();
    const auto paths = static_cast<double>(std::max<std::size_t>(total.paths(), 1));
    const auto percent = [](double share, int digits) { return format_number(100 * share, digits) + "%"; };
    const bool seen = chance > 0 && chance < 1;
    // With 95% confidence, what no path shows is rarer than 3 in their number.
    const double unseen = std::min(1.0, 3 / paths);
    rows.push_back({concat({magnitude, " or more"}),
                    seen          ? percent(chance, 3)
                    : chance == 0 ? "< " + percent(unseen, 3)
                                  : "> " + percent(1 - unseen, 6),
                    seen ? percent(std::sqrt(chance * (1 - chance) / paths), 2) : "", format_number(total.mean(), 4)});
  }
  return rows;
}

}  // namespace detail

HAWKES_API std::string to_table(const Forecast& forecast, const std::function<std::string(double)>& time) {
  return detail::concat({"forecast from ", forecast.total.paths(), " paths",
                         forecast.level_sd > 0 ? "; the background's level is uncertain by " +
                                                     detail::format_number(100 * forecast.level_sd, 2) + "% at the end"
                                               : "",
                         "\n", detail::format_table(detail::forecast_rows(forecast, time)),
                         forecast.magnitudes.empty() ? "" : detail::format_table(detail::magnitude_rows(forecast))});
}

HAWKES_API std::ostream& operator<<(std::ostream& out, const Forecast& forecast) {
  return detail::print_result(out, to_table(forecast), forecast.warnings);
}

}  // namespace hawkes
