// A whole analysis as data: the columns, the model, the estimator and their options.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "hawkes/core/error.hpp"
#include "hawkes/spec/options.hpp"

namespace hawkes {

/// An operation and values for some of its options, all as text. `analyse` carries it out.
///
///     hawkes::Spec spec("fit", {{"file", "cases.csv"}, {"background", "map"}, {"cycle", "year"}});
class Spec {
 public:
  /// Throws InvalidInput if there is no such operation, and as `set` does.
  HAWKES_API explicit Spec(std::string operation, const std::vector<OptionValue>& values = {});

  /// Gives an option a value, in place of any that it had. Throws InvalidInput if the value does not have the option's
  /// type, or if the operation has no such option; the message then names the nearest one.
  HAWKES_API Spec& set(std::string_view option, std::string_view value = "true");
  Spec& set(std::string_view option, double value) { return set(option, detail::format_number(value)); }

  /// Follows the remedy of a warning that `analyse` gave for this Spec. A value for a list is added to that list, where
  /// a cycle replaces any cycle that it contains. The value "false" removes an option, and an empty value is skipped.
  /// Throws as `set` does, and then changes nothing.
  HAWKES_API Spec& apply(const Remedy& remedy);

  [[nodiscard]] const std::string& operation() const { return operation_; }
  /// The options that were set, in that order.
  [[nodiscard]] const std::vector<OptionValue>& values() const { return values_; }

  /// The paths of the files that the analysis will read, and of those that it will write.
  [[nodiscard]] HAWKES_API std::vector<std::string> inputs() const;
  [[nodiscard]] HAWKES_API std::vector<std::string> outputs() const;

  /// Throws FileError if an output cannot be written, is named twice, or would replace an input, such as the file
  /// behind standard input. The one exception is that `save` may replace `model`, which updates a saved model.
  HAWKES_API void check_files() const;

 private:
  std::string operation_;
  std::vector<OptionValue> values_;
};

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/spec/detail/spec_impl.hpp"
#endif
