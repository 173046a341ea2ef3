// The covariates that a stream of events supplies, matched by name to those of its current model.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/covariates.hpp"
#include "hawkes/core/table.hpp"

namespace hawkes::detail {

/// The position of a name in a list, to which it is appended if it is new.
inline std::size_t number_for(std::vector<std::string>& names, const std::string& name) {
  const auto position = static_cast<std::size_t>(std::find(names.begin(), names.end(), name) - names.begin());
  if (position == names.size()) names.push_back(name);
  return position;
}

/// A stream gives one number for each covariate, which for text is the number of its level. Covariates and levels keep
/// their numbers when the model is replaced, and the new model's others follow them.
class LiveCovariates {
 public:
  LiveCovariates() = default;

  /// Throws InvalidInput if a covariate is text in one model and numbers in the other.
  LiveCovariates(const std::vector<CovariateTerm>& terms, const LiveCovariates& earlier)
      : names_(earlier.names_), levels_(earlier.levels_) {
    std::size_t column = 0;
    for (const CovariateTerm& term : terms) {
      Use use{number_for(names_, term.name), column, term.reference};
      if (use.covariate == levels_.size()) levels_.push_back(term.levels);
      std::vector<std::string>& levels = levels_[use.covariate];
      if (levels.empty() != term.levels.empty())
        fail({"the new model takes ", in_quotes(term.name), " as ", levels.empty() ? "text" : "numbers",
              ", but the stream gives it as ", levels.empty() ? "numbers" : "text"});
      use.levels.assign(levels.size() + term.levels.size(), unknown);
      for (std::size_t k = 0; k < term.levels.size(); ++k) use.levels[number_for(levels, term.levels[k])] = k;
      use.levels.resize(levels.size());
      column += term.levels.empty() ? 1 : term.levels.size() - 1;
      uses_.push_back(use);
    }
  }

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] std::size_t size() const { return names_.size(); }

  /// The levels of a covariate of text, or null if there is none of that name.
  [[nodiscard]] const std::vector<std::string>* levels_of(std::string_view name) const {
    for (std::size_t c = 0; c < size(); ++c) {
      if (names_[c] == name && !levels_[c].empty()) return &levels_[c];
    }
    return nullptr;
  }

  /// Whether the model can use these values.
  [[nodiscard]] bool usable(std::span<const double> values) const {
    return std::all_of(uses_.begin(), uses_.end(), [&](const Use& use) { return use.takes(values[use.covariate]); });
  }

  /// Throws InvalidInput unless there is a usable value for each covariate. `of` says what they are covariates of.
  void check(std::span<const double> values, std::string_view of) const {
    if (values.size() != size())
      fail({"there are ", values.size(), " values for the covariates of ", of, ", but ",
            names_.empty() ? "the model has none" : concat({"one is needed for each of ", join(names_)})});
    for (const Use& use : uses_) {
      if (use.takes(values[use.covariate])) continue;
      fail({"the covariate ", in_quotes(names_[use.covariate]), " is ", values[use.covariate], ", but must be ",
            use.levels.empty() ? "finite and within 1e100" : "the number of a level that the model knows"});
    }
  }

  /// The linear predictor of usable values. The coefficients are in the model's own order.
  [[nodiscard]] double predictor(std::span<const double> values, std::span<const double> coefficients) const {
    double sum = 0;
    for (const Use& use : uses_) {
      const double value = values[use.covariate];
      if (use.levels.empty()) {
        sum += coefficients[use.column] * (value - use.reference);
      } else if (const std::size_t level = use.levels[static_cast<std::size_t>(value)]; level > 0) {
        sum += coefficients[use.column + level - 1];
      }
    }
    return sum;
  }

  /// The values of one of a fit's events. A covariate that the model does not use is missing.
  void read(const Events& events, std::size_t i, std::span<double> out) const {
    std::fill(out.begin(), out.end(), missing);
    for (const Use& use : uses_) {
      const Covariate& given = events.covariate(names_[use.covariate]);
      const std::vector<std::string>& levels = levels_[use.covariate];
      if (given.is_text() == levels.empty()) continue;
      out[use.covariate] =
          given.is_text()
              ? static_cast<double>(std::find(levels.begin(), levels.end(), given.labels.names[given.labels.codes[i]]) -
                                    levels.begin())
              : given.values[i];
    }
  }

 private:
  static constexpr std::size_t unknown = std::numeric_limits<std::size_t>::max();

  /// One of the model's terms.
  struct Use {
    std::size_t covariate;
    std::size_t column;  ///< Of its first coefficient.
    double reference;
    std::vector<std::size_t> levels = {};  ///< The model's number for each of the stream's levels.

    [[nodiscard]] bool takes(double value) const {
      if (levels.empty()) return std::abs(value) <= largest_value;
      return value >= 0 && value < static_cast<double>(levels.size()) && value == std::floor(value) &&
             levels[static_cast<std::size_t>(value)] != unknown;
    }
  };

  std::vector<std::string> names_;
  std::vector<std::vector<std::string>> levels_;
  std::vector<Use> uses_;
};

}  // namespace hawkes::detail
