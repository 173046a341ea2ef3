// An estimate of the nonlinear model, as the checks see it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/core/detail/typed_catalogue.hpp"
#include "hawkes/diagnostics/detail/review.hpp"
#include "hawkes/neural/detail/nonlinear_process.hpp"
#include "hawkes/neural/detail/stability.hpp"

namespace hawkes::detail {

/// The background is a type's rate with no history. What an event's intensity has above that is triggered, and an
/// intensity that is inhibited is all background.
class NonlinearSubject final : public Subject {
 public:
  /// `values` are in the order of `flatten`.
  NonlinearSubject(const NonlinearModel& model, const Events& given, const TypedCatalogue& typed, Values values,
                   double log_likelihood)
      : Subject(given, typed, find_time_step(typed)),
        model_(model),
        typed_(typed),
        values_(values),
        log_likelihood_(log_likelihood) {
    types = typed.names;
    double total = 0;
    for (std::size_t a = 0; a + 1 < values.size(); ++a) total += a % column() != 0 ? std::abs(values[a]) : 0;
    terms = {{make_distribution(Exponential{}, &values.back()), {}, total}};
    mix_lags();
    further_weights = static_cast<double>(typed.types() * typed.types() - 1);
    // The weights have either sign, so they are all exactly 0 only if they were fixed there.
    has_trigger = total > 0;
    scales = {Exponential::parameters()[0]};
    scale_values = {values.back()};
  }

  [[nodiscard]] Evidence evidence() const override {
    const double poisson = poisson_log_likelihood(typed_);
    return {log_likelihood_, poisson, poisson};
  }

  [[nodiscard]] Growth growth() const override {
    return {stability_of(model_, values_, typed_.types()).least,
            "the spectral radius of the types that nothing inhibits"};
  }

  [[nodiscard]] RateSample rates(const std::vector<Index>& chosen) const override {
    RateSample sample;
    Vector by_type(typed_.types());
    std::size_t next = 0;
    for (const Segment& segment : catalogue.segments) {
      if (segment.size() == 0) continue;
      NonlinearState state(model_, values_, typed_.types(), catalogue.t[segment.begin]);
      // Events at one time do not excite each other.
      for (std::size_t added = segment.begin; next < chosen.size() && chosen[next] < segment.end; ++next) {
        const Index i = chosen[next];
        for (; catalogue.t[added] < catalogue.t[i]; ++added) state.add(birth_at(catalogue, added));
        state.rates(catalogue.t[i], by_type);
        const double intensity = by_type[type_of(i)];
        const double background = std::min(intensity, model_.transfer(values_[type_of(i) * column()]));
        sample.add(i, background, intensity - background);
      }
    }
    return sample;
  }

  /// This family's background is constant.
  [[nodiscard]] Remedy remedy_for(OptionValue part) const override { return {{"family", "linear"}, std::move(part)}; }

  void review_own_parts(const Evidence& /*evidence*/, bool /*excited*/, std::vector<Warning>& warnings) const override {
    warn_if_stepped(warnings, events, time_step);
  }

 private:
  [[nodiscard]] std::size_t column() const { return typed_.types() + 1; }

  const NonlinearModel& model_;
  const TypedCatalogue& typed_;
  Values values_;
  double log_likelihood_;
};

}  // namespace hawkes::detail
