// From the command line to events, a model and a likelihood.
#pragma once

#include <hawkes/core/resample.hpp>
#include <hawkes/engine/likelihood.hpp>
#include <hawkes/io/csv_options.hpp>
#include <hawkes/io/saved_model.hpp>
#include <optional>
#include <string>
#include <vector>

#include "arguments.hpp"
#include "effects.hpp"
#include "models.hpp"
#include "terminal.hpp"

namespace cli {

double parse_number(const std::string& text, const std::string& what);
hawkes::Parameters parse_assignments(const std::vector<std::string>& assignments);
hawkes::CsvOptions reading_options(const Arguments& arguments);
/// Makes dates count in the unit that a saved model was fitted in.
void use_saved_unit(const hawkes::TimeAxis& saved, hawkes::CsvOptions& reading);
/// Reads the file, and shows what was read and any warnings. --windows goes with the command's own FILE.
hawkes::CsvResult read_events(const Arguments& arguments, const std::string& path, const hawkes::CsvOptions& options);
hawkes::AnyBackend make_backend(const Arguments& arguments);
hawkes::Window make_window(const Arguments& arguments, const hawkes::TimeAxis& axis);

/// What the commands on linear models start from.
class Input {
 public:
  explicit Input(const Arguments& given);

  const Arguments& arguments;
  std::optional<hawkes::SavedModel> saved;
  hawkes::CsvResult data;   ///< No events if no file was given.
  hawkes::Events recorded;  ///< Those events before they were resampled.
  ModelChoice choice;
  std::optional<hawkes::Rectangle> region;
  hawkes::Precision precision;
  hawkes::Parameters values;  ///< From --model, then --fix and --set.
  hawkes::Parameters fixed;
  hawkes::Parameters initial;  ///< From --model, then --initial.
  hawkes::LikelihoodOptions options;
  hawkes::AnyBackend backend;

  [[nodiscard]] hawkes::AnyModel model() const { return make_model(choice); }
  [[nodiscard]] hawkes::Likelihood likelihood() const;
  [[nodiscard]] std::optional<double> parse_time(const std::string& text) const;
  /// Cells given as "NX,NY", over --region or else the places of the events.
  [[nodiscard]] hawkes::Grid make_grid(const std::string& cells, const hawkes::Events& events) const;
  /// The model as it would be if the file held only these events, whose extent shapes a grid.
  [[nodiscard]] ModelChoice choice_for(const hawkes::Events& events) const;
  [[nodiscard]] bool typed() const;
  [[nodiscard]] Run run() const;

  /// What every result begins with.
  [[nodiscard]] Json describe(const hawkes::Likelihood& likelihood) const;
  [[nodiscard]] std::string heading(const hawkes::Likelihood& likelihood) const;

 private:
  void choose_policies();
  void read();
  void choose_marks();
};

}  // namespace cli
