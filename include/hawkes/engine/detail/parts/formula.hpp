// A factor of the background that is a formula in time.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>

#include "hawkes/engine/detail/part.hpp"
#include "hawkes/numeric/detail/owned.hpp"

namespace hawkes::detail {

class FormulaPart final : public Part {
 public:
  /// `cumulative` may be empty. History is not scored; it is given the rate at the window's start.
  FormulaPart(StageMaker rate, StageMaker cumulative, bool absolute, std::optional<double> elapsed_from,
              const Points& targets, Executor executor)
      : Part(targets.size, executor.instructions),
        rate_(std::move(rate)),
        cumulative_(std::move(cumulative)),
        absolute_(absolute),
        elapsed_from_(elapsed_from),
        executor_(std::move(executor)) {
    for (const Segment& segment : targets.segments) {
      const double zero = absolute ? 0 : elapsed_from.value_or(segment.start_time);
      for (std::size_t i = segment.begin; i < segment.end; ++i)
        arguments_.push_back(std::max(targets.t[i], segment.start_time) - zero);
      if (!(segment.end_time > segment.start_time)) continue;
      edges_.push_back(segment.end_time - zero), signs_.push_back(1);
      if (absolute || zero < segment.start_time) edges_.push_back(segment.start_time - zero), signs_.push_back(-1);
    }
    arguments_.resize(padded(targets.size), arguments_.empty() ? 0 : arguments_.back());
    edges_.resize(padded(edges_.size()), edges_.empty() ? 0 : edges_.back());
  }

  [[nodiscard]] bool has_integral() const override { return static_cast<bool>(cumulative_); }

  [[nodiscard]] Owned<Part> at(const std::shared_ptr<const Points>& times) override {
    auto part = make_owned<FormulaPart>(rate_, cumulative_, absolute_, elapsed_from_, *times, executor_);
    part->parameters = parameters;
    return part;
  }

 private:
  SumReport compute(Values own, const Request& request, double /*floor*/, JetArrays& out) override {
    out.reset({own.size(), request.order}, targets_);
    const Stage stage = rate_(own, request.order, instructions_);
    executor_.for_ranges(arguments_.size(), 16 * Block::most, [&](std::size_t begin, std::size_t end) {
      stage(&arguments_[begin], end - begin, out[0] + begin, out.stride());
    });
    return {{{"formula", targets_}}, false};
  }

  Vector integrate(Values own, int order) override {
    Vector mass(JetLayout{own.size(), order}.components());
    Buffer each(mass.size() * edges_.size());
    cumulative_(own, order, instructions_)(edges_.data(), edges_.size(), each.data(), edges_.size());
    for (std::size_t c = 0; c < mass.size(); ++c) mass[c] = dot(signs_, {&each[c * edges_.size()], signs_.size()});
    return mass;
  }

  StageMaker rate_;
  StageMaker cumulative_;
  bool absolute_;
  std::optional<double> elapsed_from_;
  Executor executor_;
  Vector arguments_;
  Vector edges_;  ///< The arguments at which the windows end, and at which they start unless that is 0.
  Vector signs_;
};

/// `cumulative` may be empty.
inline Law law_of_formula(const ScalarFunction& rate, const ScalarFunction& cumulative, bool absolute,
                          const Outlook& outlook) {
  const auto curve = [zero = absolute ? 0 : std::min(outlook.observed_from, outlook.elapsed_from)](
                         const ScalarFunction& formula) -> Curve {
    if (!formula) return {};
    return [formula, zero](Values times, double* out) {
      for (const double t : times) *out++ = formula(t - zero);
    };
  };
  return {1, curve(rate), curve(cumulative)};
}

}  // namespace hawkes::detail
