// The neural model running forward.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include "hawkes/core/score.hpp"
#include "hawkes/neural/detail/state.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/process/detail/process.hpp"
#include "hawkes/process/detail/typed_form.hpp"

namespace hawkes::detail {

inline constexpr const char* neural_name = "neural/lstm";

class NeuralProcess final : public Process {
 public:
  /// That of the quadrature on each stretch between events, for scores that are reported.
  static constexpr double fine_tolerance = 1e-7;

  explicit NeuralProcess(std::shared_ptr<const NeuralModel> model, InstructionSet instructions = best_instruction_set(),
                         double tolerance = fine_tolerance)
      : Process(typed_form(neural_name, model->types())),
        model_(std::move(model)),
        instructions_(instructions),
        tolerance_(tolerance) {
    form.follows_first = true;
  }

  [[nodiscard]] Owned<State> begin(const Outlook& /*outlook*/) const override { return make_owned<Forward>(*this); }

 private:
  class Forward final : public State {
   public:
    explicit Forward(const NeuralProcess& process)
        : process_(process), cells_(*process.model_, process.instructions_) {}

    [[nodiscard]] Owned<State> clone() const override {
      auto copy = make_owned<Forward>(process_);
      copy->cells_.assign(cells_);
      copy->last_ = last_;
      return copy;
    }

    void add(const Birth& event) override {
      cells_.add(lag(event.t), event.type);
      last_ = event.t;
    }

    void rates(double t, std::span<double> by_type) override {
      const Vector each = cells_.rates(lag(t));
      std::copy(each.begin(), each.end(), by_type.begin());
    }

    void add_integrals(double from, double to, std::span<double> by_type) override {
      cells_.integral(lag(from), lag(to), process_.tolerance_, by_type);
    }
    double bound(double t) override { return cells_.bound(lag(t)); }

   private:
    [[nodiscard]] double lag(double t) const { return t - last_.value_or(t); }

    const NeuralProcess& process_;
    NeuralState cells_;
    std::optional<double> last_;
  };

  std::shared_ptr<const NeuralModel> model_;
  InstructionSet instructions_;
  double tolerance_;
};

/// For events that were arranged with their first as history.
inline HeldOutScore score_sequences(const NeuralModel& model, const TypedCatalogue& events, double tolerance,
                                    const Executor& executor) {
  Scoring scoring{events, Vector(events.segments.size()), {}};
  // The pointer owns nothing.
  return {
      NeuralProcess({std::shared_ptr<void>(), &model}, executor.instructions, tolerance).score(scoring, executor).whole,
      events.scored};
}

}  // namespace hawkes::detail
