// Columns that are collected as text.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "hawkes/core/detail/ordering.hpp"
#include "hawkes/core/events.hpp"
#include "hawkes/read/detail/numbers.hpp"

namespace hawkes::detail {

class LabelColumn {
 public:
  Labels labels;

  void add(const Field& field) {
    if (labels.codes.empty() || field.raw != last_) {
      last_ = field.raw;
      const auto [entry, added] = known_.try_emplace(name_of(field), static_cast<std::uint32_t>(known_.size()));
      if (added) labels.names.push_back(entry->first);
      code_ = entry->second;
    }
    labels.codes.push_back(code_);
  }

 private:
  std::unordered_map<std::string, std::uint32_t> known_;
  std::string last_;
  std::uint32_t code_ = 0;
};

/// A covariate is read as text, since only its whole column can show that it holds numbers.
class CovariateColumn {
 public:
  void add(const Field& field, std::size_t line) {
    column_.add(field);
    lines_.resize(column_.labels.names.size(), line);
  }

  /// A few words among many numbers are more likely slips than levels.
  Covariate finish(const std::string& name, bool as_text, NumberReader& numbers) {
    const std::vector<std::string>& texts = column_.labels.names;
    const auto is_word = [trial = NumberReader(numbers)](const std::string& text) mutable {
      return !parse_plain(trial.normalise(text, 1));
    };
    const auto words = static_cast<std::size_t>(std::count_if(texts.begin(), texts.end(), is_word));
    if (as_text || (words > 0 && (texts.size() < 10 || 4 * words > texts.size())))
      return {name, {}, std::move(column_.labels)};
    std::vector<double> distinct;
    for (std::size_t k = 0; k < texts.size(); ++k) {
      const auto value = parse_plain(numbers.normalise(texts[k], lines_[k]));
      if (!value || std::abs(*value) > largest_value)
        fail({"line ", lines_[k], ": ", in_quotes(texts[k]), " in column ", in_quotes(name),
              " is not a finite number, as most of its values are", separators_hint(texts[k])});
      distinct.push_back(*value);
    }
    return {name, gather(distinct, column_.labels.codes)};
  }

 private:
  LabelColumn column_;
  std::vector<std::size_t> lines_;  ///< On which each text first stands.
};

}  // namespace hawkes::detail
