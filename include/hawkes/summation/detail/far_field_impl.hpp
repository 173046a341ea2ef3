// The definitions behind summation/detail/far_field.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "hawkes/numeric/detail/cholesky.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/summation/detail/all_pairs.hpp"
#include "hawkes/summation/detail/device_sum.hpp"
#include "hawkes/summation/detail/far/index.hpp"
#include "hawkes/summation/detail/far_field.hpp"

namespace hawkes::detail {

class ListedFarField final : public FarField {
 public:
  ListedFarField(const Points& sources, const Points& targets, const PairKernel& kernel, const Executor& executor)
      : sources_(sources),
        targets_(targets),
        kernel_(kernel),
        of_packs_(kernel),
        executor_(executor),
        alone_(executor),
        chosen_(evenly_spaced(targets.size, sample_size)),
        sampled_(targets_among(targets, chosen_)) {
    of_packs_.tilted = true;
    alone_.team = {};
  }

  bool sum(const FarPoint& point, const Request& request, JetArrays& out) override {
    if (!index_ || (!held_ && !request.retilted && moves_to(point) && !suits(point, on_its_own)))
      rebuild(point, on_its_own);
    if (!ready_for(point)) return false;
    if (executor_.team.size > 1) out.clear();
    if (executor_.devices) {
      if (!on_devices_) on_devices_ = executor_.devices->open(of_packs_);
      on_devices_->sum(ListCall{index_->groups, index_->packs(), targets_, point.values, request, typical_, versions_},
                       out);
    } else {
      sum_lists(index_->groups, index_->packs().data(), targets_,
                BlockSum(of_packs_, point.values, request, executor_.instructions), executor_, out);
    }
    if (executor_.team.size > 1) executor_.team.merge(out[0], out.bytes());
    return true;
  }

  bool hold(const FarPoint& point, bool closely) override {
    held_ = true;
    const bool was_used = index_ && index_->usable();
    const Limits limits = closely ? at_a_maximum() : in_a_search;
    if (index_ && suits(point, limits)) return false;
    rebuild(point, limits);
    return was_used || index_->usable();
  }

  void release() override {
    held_ = false;
    last_.clear();
  }

  SampledErrors errors(const FarPoint& point) override {
    if (!index_ || !ready_for(point)) return {};
    return {chosen_, plus(listed(*index_, point), -1, exact(point))};
  }

 private:
  /// A check of this many against all their sources costs a sixth of an evaluation of 100,000 events.
  static constexpr std::size_t sample_size = 400;

  /// When lists are made again. Drift is the rms change in the logarithms of the sampled rates.
  struct Limits {
    double drift;  ///< Since they were made. They may by then be far longer than they need to be.
    double error;  ///< The rms error of the sampled rates; the worst may be ten times it.
    double care;   ///< The least that they are made with.

    [[nodiscard]] double when_new() const { return 1.5 * error; }
  };
  static constexpr Limits on_its_own{0.7, 2e-4, 1};
  static constexpr Limits in_a_search{1.5, 3e-3, 1};
  static constexpr double drift_between_checks = 0.03;

  /// Derivatives in the marks' effects lose accuracy before rates do. Standard errors shrink with more events, and so
  /// must the bias. Ten times the care leaves a quarter of it, for about a sixth more memory.
  [[nodiscard]] Limits at_a_maximum() const {
    return {0.05, 2e-4, std::clamp(static_cast<double>(targets_.size) / 10000, 1.0, 30.0)};
  }

  /// Whether the point is another than at the last call.
  bool moves_to(const FarPoint& point) {
    Vector now{point.floor};
    for (const Values part : {point.values, point.tilts}) now.insert(now.end(), part.begin(), part.end());
    return std::exchange(last_, now) != now;
  }

  bool ready_for(const FarPoint& point) {
    if (!index_->usable()) return false;
    if (ranges::equal(point.tilts, tilts_)) return true;
    tilts_.clear();
    ++versions_.packs;
    if (!index_->retilt(point.tilts, executor_)) return false;
    tilts_.assign(point.tilts.begin(), point.tilts.end());
    return true;
  }

  [[nodiscard]] Vector listed(const FarIndex& index, const FarPoint& point) const {
    JetArrays out;
    out.reset({}, sampled_.size);
    sum_lists(index.sample, index.packs().data(), sampled_,
              BlockSum(of_packs_, point.values, {}, executor_.instructions), alone_, out);
    return {out[0], out[0] + sampled_.size};
  }

  [[nodiscard]] Vector exact(const FarPoint& point) const {
    return exact_sums(sources_, sampled_, kernel_, point.values, point.tilts, executor_);
  }

  /// The rms of the logarithms of the ratios, or a tenth of the worst.
  static double apart(const Vector& a, const Vector& b, double floor) {
    double squares = 0;
    double worst = 0;
    for (std::size_t k = 0; k < a.size(); ++k) {
      const double log = a[k] != b[k] ? std::log((floor + a[k]) / (floor + b[k])) : 0;
      squares += log * log / static_cast<double>(a.size());
      worst = std::max(worst, std::abs(log));
    }
    return std::max(std::sqrt(squares), worst / 10);
  }

  bool suits(const FarPoint& point, const Limits& limits) {
    if (care_ < limits.care || !ready_for(point)) return false;
    const Vector sums = listed(*index_, point);
    if (!(apart(sums, made_.sums, made_.floor) <= limits.drift)) return false;
    if (point.floor < checked_.floor || !(apart(sums, checked_.sums, point.floor) <= drift_between_checks))
      checked_ = {sums, point.floor, apart(sums, exact(point), point.floor)};
    // Lists that were no better when they were new would gain nothing.
    return checked_.error <= std::clamp(1.5 * made_.error, limits.error, limits.when_new());
  }

  /// Lists that measure badly are made again with more care, and in the end left to exact sums.
  void rebuild(const FarPoint& point, const Limits& limits) {
    for (const double care : {limits.care, 30 * limits.care, 1000 * limits.care}) {
      // Once some have failed, a trial on the sample alone is cheaper.
      const bool promising = !have_failed_ || make_lists(point, sampled_, care) <= limits.when_new();
      if (promising && make_lists(point, targets_, care) <= limits.when_new()) {
        have_failed_ = care > limits.care;
        return;
      }
      if (!index_->usable()) return;
      have_failed_ = true;
    }
    index_ = make_owned<FarIndex>();
  }

  /// Returns their error. An interrupt leaves none.
  double make_lists(const FarPoint& point, const Points& targets, double care) {
    index_.reset();
    auto index = make_owned<FarIndex>(sources_, targets, sampled_, kernel_, point.values, point.tilts, point.floor,
                                      care, executor_);
    tilts_.assign(point.tilts.begin(), point.tilts.end());
    care_ = care;
    ++versions_.lists, ++versions_.packs;
    made_ = checked_ = {{}, point.floor, infinity};
    if (index->usable()) {
      const Vector sums = listed(*index, point);
      made_ = checked_ = {sums, point.floor, apart(sums, exact(point), point.floor)};
      const double typical = sums.empty() ? 0 : quantile(sorted(sums), 0.75);
      typical_ = std::isnormal(typical) ? typical : 1;
    }
    index_ = std::move(index);
    return made_.error;
  }

  struct Check {
    Vector sums;
    double floor = 0;
    double error = 0;
  };

  const Points& sources_;
  const Points& targets_;
  PairKernel kernel_;
  PairKernel of_packs_;
  Executor executor_;
  Executor alone_;  ///< Without its team.
  std::vector<Index> chosen_;
  Points sampled_;
  Owned<FarIndex> index_;
  Owned<DeviceSum> on_devices_;
  ListCall::Versions versions_;
  Vector tilts_;  ///< That the packs have.
  Vector last_;
  double typical_ = 1;
  double care_ = 1;
  Check made_;
  Check checked_;
  bool held_ = false;
  bool have_failed_ = false;
};

HAWKES_API bool has_far_sums(const Points& points, const PairKernel& kernel, Values values) {
  return kernel.far_field != nullptr && FarIndex::takes(points, kernel, values);
}

HAWKES_API FarFieldMaker by_far_field() {
  return [](const Points& sources, const Points& targets, const PairKernel& kernel,
            const Executor& executor) -> Owned<FarField> {
    return make_owned<ListedFarField>(sources, targets, kernel, executor);
  };
}

}  // namespace hawkes::detail
