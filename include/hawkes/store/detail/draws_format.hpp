// The text of stored draws, and of the description beside them. docs/files.md describes both.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/core/detail/fingerprint.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/sample/draws.hpp"
#include "hawkes/store/detail/model_format.hpp"

namespace hawkes::detail {

inline Draws decode_draws(ByteSource bytes) {
  RecordReader records(std::move(bytes));
  const List<Field>& fields = records.splitter.fields;
  if (!records.next() || fields.size() < 3 || fields[0].raw != ".chain" || fields[1].raw != ".iteration") {
    fail({"it does not begin with the columns .chain and .iteration"});
  }
  const std::size_t width = fields.size();
  const std::size_t first = fields[2].raw == ".draw" ? 3 : 2;
  Draws draws;
  for (std::size_t k = first; k < width; ++k) draws.names.push_back(fields[k].text());
  refuse_repeats("column", draws.names);
  constexpr std::size_t extra = transition_columns.size();
  const bool glided =
      draws.names.size() > extra && ranges::equal(std::span(draws.names).last(extra), transition_columns);
  if (glided) draws.names.resize(draws.names.size() - extra);
  // A file with no description does not say which columns are derived, so these are known by their names.
  const bool terms = std::find(draws.names.begin(), draws.names.end(), "branching_ratio_1") != draws.names.end();
  for (; draws.derived < draws.names.size(); ++draws.derived) {
    const std::string& name = draws.names[draws.names.size() - 1 - draws.derived];
    if (name != "mean_branching_ratio" && !name.starts_with("share_") && !name.starts_with("rate_ratio_") &&
        !name.starts_with("lag_q") && !name.starts_with("distance_q") &&
        !(name == "branching_ratio" && (terms || draws.derived > 1)))
      break;
  }
  draws.columns.resize(draws.names.size());
  std::vector<std::size_t> lengths;
  std::vector<std::string> iterations;  // of the latest chain
  for (std::string chain; records.next();) {
    if (records.splitter.blank()) continue;
    if (fields.size() != width)
      fail({"line ", records.splitter.line, " has ", fields.size(), " fields where ", width, " are expected"});
    if (std::exchange(chain, fields[0].raw) != fields[0].raw || lengths.empty()) {
      lengths.push_back(0);
      refuse_repeats("iteration", std::exchange(iterations, {}));
    }
    ++lengths.back();
    iterations.emplace_back(fields[1].raw);
    TransitionRow row{};
    for (std::size_t k = first; k < width; ++k) {
      const auto value = parse_plain(fields[k].raw);
      if (!value) fail({"line ", records.splitter.line, ": ", in_quotes(fields[k].raw), " is not a finite number"});
      const std::size_t column = k - first;
      column < draws.names.size() ? draws.columns[column].push_back(*value)
                                  : void(row[column - draws.names.size()] = *value);
    }
    if (glided) draws.transitions.push_back(transition_from(row));
  }
  refuse_repeats("iteration", iterations);
  draws.chains = lengths.size();
  draws.iterations = lengths.empty() ? 0 : lengths[0];
  for (const std::size_t length : lengths) {
    if (length != draws.iterations) fail({"its chains differ in length: ", draws.iterations, " and ", length});
  }
  return draws;
}

/// Ties a description to the draws that it was written with.
inline std::string digest_of(const Draws& draws) {
  Fingerprint print;
  for (std::size_t k = 0; k < draws.names.size(); ++k) print.add(draws.names[k]).add(draws.columns[k]);
  return std::to_string(print.value());
}

/// A saved model at the medians of the draws, which must have a description and at least one draw.
inline std::string encode_description(const Draws& draws) {
  SavedModel model = *draws.model;
  model.parameters = draws.fixed_for_types();
  model.warnings = summarize(draws).warnings;
  for (std::size_t k = 0; k + draws.derived < draws.names.size(); ++k)
    model.parameters.set(draws.names[k], quantile(sorted(draws.columns[k]), 0.5));
  return begin_model(model).text("draws_digest", digest_of(draws)).finish();
}

/// Returns false if the description is for other draws.
inline bool apply_description(std::string_view text, Draws& draws) {
  SavedModel model = decode_model(text);
  const Document in(text, model_title, model_version);
  if (!in.has("draws_digest") || in.text("draws_digest") != digest_of(draws)) return false;
  draws.derived = 0;
  for (const std::string& name : draws.names) draws.derived += model.parameters.contains(name) ? 0U : 1U;
  for (const auto& [name, value] : model.parameters) {
    if (std::find(draws.names.begin(), draws.names.end(), name) == draws.names.end()) draws.fixed.set(name, value);
  }
  // A summary judges the chains afresh.
  draws.warnings = model.warnings;
  for (const char* code : {"high-rhat", "low-ess"}) drop_warning(draws.warnings, code);
  draws.model = std::move(model);
  return true;
}

}  // namespace hawkes::detail
