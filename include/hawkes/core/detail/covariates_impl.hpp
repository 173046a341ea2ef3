// The definitions behind core/covariates.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/covariates.hpp"

namespace hawkes {

HAWKES_API CovariateTerm CovariateTerm::of(const Covariate& covariate) {
  const std::set<std::uint32_t> used(covariate.labels.codes.begin(), covariate.labels.codes.end());
  CovariateTerm term{covariate.name};
  if (const detail::Spread spread(covariate.values); std::abs(spread.mean) > 10 * spread.sd) {
    const auto [least, greatest] = std::minmax_element(covariate.values.begin(), covariate.values.end());
    term.reference = std::clamp(0.0, *least, *greatest);
  }
  for (const std::uint32_t code : used) term.levels.push_back(covariate.labels.names[code]);
  std::sort(term.levels.begin(), term.levels.end());
  if (term.levels.size() > most_levels)
    detail::fail({detail::in_quotes(term.name), " is text with ", term.levels.size(), " levels, such as ",
                  detail::in_quotes(term.levels.back()), ", and a covariate may have ", most_levels});
  return term;
}

HAWKES_API std::vector<CovariateTerm> terms_of(const Events& events, const std::vector<std::string>& names) {
  std::vector<CovariateTerm> terms;
  for (const std::string& name : names) terms.push_back(CovariateTerm::of(events.covariate(name)));
  return terms;
}

namespace detail {

HAWKES_API std::vector<std::string> coefficient_names(std::string_view prefix, const CovariateTerm& term) {
  if (term.levels.empty()) return {concat({prefix, term.name})};
  std::vector<std::string> names;
  for (std::size_t k = 1; k < term.levels.size(); ++k)
    names.push_back(concat({prefix, term.name, "_", term.levels[k]}));
  return names;
}

HAWKES_API void add_columns(const CovariateTerm& term, const Covariate& covariate,
                            std::span<const std::uint32_t> positions, Columns& columns) {
  if (!positions.empty() && covariate.is_text() == term.levels.empty())
    fail({in_quotes(term.name), " holds ", covariate.is_text() ? "text" : "numbers", ", but the model takes it as ",
          covariate.is_text() ? "numbers" : "text"});
  if (term.levels.empty()) {
    std::vector<double>& column = columns.emplace_back();
    for (const std::uint32_t i : positions) column.push_back(covariate.values[i] - term.reference);
    return;
  }
  std::vector<std::size_t> levels;
  for (const std::string& name : covariate.labels.names)
    levels.push_back(
        static_cast<std::size_t>(std::find(term.levels.begin(), term.levels.end(), name) - term.levels.begin()));
  const std::size_t first = columns.size();
  columns.resize(first + term.levels.size() - 1, std::vector<double>(positions.size()));
  for (std::size_t k = 0; k < positions.size(); ++k) {
    const std::uint32_t code = covariate.labels.codes[positions[k]];
    if (levels[code] == term.levels.size())
      fail({in_quotes(term.name), " has the level ", in_quotes(covariate.labels.names[code]),
            ", but the model knows only ", join(term.levels)});
    if (levels[code] > 0) columns[first + levels[code] - 1][k] = 1;
  }
}

HAWKES_API Columns columns_of(const std::vector<CovariateTerm>& terms, const Events& events,
                              std::span<const std::uint32_t> positions) {
  const Covariate none{};  // An empty selection needs no covariates.
  Columns columns;
  for (const CovariateTerm& term : terms)
    add_columns(term, positions.empty() ? none : events.covariate(term.name), positions, columns);
  return columns;
}

HAWKES_API std::vector<double> linear_predictor(const Columns& columns, std::span<const double> coefficients) {
  std::vector<double> sums(columns.empty() ? 0 : columns[0].size());
  for (std::size_t c = 0; c < columns.size(); ++c) {
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += coefficients[c] * columns[c][i];
  }
  return sums;
}

HAWKES_API Regressors::Regressors(const std::vector<Covariate>& covariates, std::size_t count, std::string_view things,
                                  const std::vector<CovariateTerm>& given) {
  std::vector<std::uint32_t> all(count);
  std::iota(all.begin(), all.end(), 0U);
  for (const Covariate& covariate : covariates) {
    check_covariate(covariate, count, things);
    if (covariate.name == "rate")
      fail({"the ", things, " have a covariate 'rate', but background_rate is the level; rename it"});
    const auto known = std::find_if(given.begin(), given.end(),
                                    [&](const CovariateTerm& term) { return term.name == covariate.name; });
    const CovariateTerm& term = terms.emplace_back(known != given.end() ? *known : CovariateTerm::of(covariate));
    for (const std::string& name : coefficient_names("background_", term)) names.push_back(name);
    add_columns(term, covariate, all, columns);
  }
}

}  // namespace detail

}  // namespace hawkes
