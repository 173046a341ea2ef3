// From the command line to events, a model and a likelihood.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "arguments.hpp"
#include "effects.hpp"
#include "reading.hpp"

namespace cli {

/// Whether any factor of a background is among these.
bool has_factor(const std::string& background, const std::vector<std::string>& names);

/// What a result is about.
struct Scope {
  Scope(const hawkes::Likelihood& likelihood);
  Scope(const hawkes::Fitted& fitted);

  hawkes::SavedModel model;
  hawkes::Units units;
  std::size_t events, history, left_out, outside;
  double start, end;
};

/// What the commands that take a model start from.
class Input {
 public:
  explicit Input(const Arguments& given);

  const Arguments& arguments;
  /// From --model, or else from what --posterior is for.
  std::optional<hawkes::SavedModel> saved;
  std::optional<hawkes::Fitted> neural;  ///< From --model, if that is a neural one.
  std::optional<hawkes::Draws>
      draws;  ///< From --posterior, with the values of --fix and --set in place of any draws of them.
  std::vector<std::string> families;  ///< At least one. Only a backtest has more.
  hawkes::CsvResult data;             ///< No events if no file was given.
  hawkes::Events recorded;            ///< Those events before they were resampled.
  hawkes::ModelChoice choice;
  std::optional<hawkes::MagnitudeFit> magnitudes;  ///< If the marks have a law.
  std::optional<hawkes::Rectangle> region;
  hawkes::Precision precision;
  hawkes::Parameters values;  ///< From --model, then --fix and --set.
  hawkes::Parameters fixed;
  hawkes::Parameters initial;  ///< From --model, then --initial.
  hawkes::LikelihoodOptions options;
  hawkes::AnyBackend backend;

  /// That of the first family.
  [[nodiscard]] hawkes::AnyModel model() const { return model_in(families[0], choice); }
  [[nodiscard]] hawkes::AnyModel model_in(const std::string& family, const hawkes::ModelChoice& linear) const;
  [[nodiscard]] std::vector<std::string> types() const;
  [[nodiscard]] hawkes::Likelihood likelihood() const;
  [[nodiscard]] hawkes::MultivariateLikelihood typed_likelihood(const hawkes::MultivariateModel& model) const;
  [[nodiscard]] std::optional<double> parse_time(const std::string& text) const;
  /// Cells given as "NX,NY", over --region, the boundary or else the places of the events.
  [[nodiscard]] hawkes::Grid make_grid(const std::string& cells, const hawkes::Events& events) const;
  /// The model as it would be if the file held only these events, whose extent shapes a grid.
  [[nodiscard]] hawkes::ModelChoice choice_for(const hawkes::Events& events) const;
  /// Whether the first family's model has types.
  [[nodiscard]] bool typed() const;
  [[nodiscard]] Run run() const;

  /// What every result begins with.
  [[nodiscard]] Json describe(const Scope& scope) const;
  [[nodiscard]] std::string heading(const Scope& scope) const;
  /// For messages: where `saved` came from.
  [[nodiscard]] std::string source() const;

 private:
  [[nodiscard]] bool linear_has_types() const;
  /// Whether one of its models is linear and has no types.
  [[nodiscard]] bool mixes_with_untyped() const;
  void load();
  void choose_families();
  void choose_policies();
  void choose_marks();
  void read();
  void choose_magnitudes();
  void settle_setting();
  void drop_total();
  void refuse_what_types_lack() const;
};

}  // namespace cli
