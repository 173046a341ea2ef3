// Prior distributions.
#pragma once

#include <functional>
#include <string_view>
#include <utility>
#include <vector>

#include "hawkes/optimize/target.hpp"

namespace hawkes {

/// The prior of a sampler or of `posterior_mode`.
class Prior {
 public:
  /// Of the parameters on their own scale, fixed ones included. It may return -infinity.
  using LogDensity = std::function<double(const Parameters&)>;

  /// The target's own: for a Likelihood, weakly informative and scaled to the data. Flat if it has none.
  Prior() = default;

  /// A standard normal on the logarithm of each parameter, in the data's units, or on the parameter itself if it may be
  /// negative.
  static Prior paper() {
    Prior prior;
    prior.standard_ = true;
    return prior;
  }

  /// Throws InvalidInput if the function is empty.
  static Prior custom(LogDensity log_density) {
    if (!log_density) detail::fail({"a custom prior needs a function"});
    Prior prior;
    prior.custom_ = std::move(log_density);
    return prior;
  }

  /// A copy with this normal for one unconstrained parameter. On a custom prior it is one more factor.
  [[nodiscard]] Prior with(std::string_view name, const NormalPrior& normal) const {
    detail::require_finite(detail::concat({"the prior mean of ", name}), normal.mean);
    detail::require_positive(detail::concat({"the prior sd of ", name}), normal.sd);
    Prior prior = *this;
    prior.means_.set(name, normal.mean);
    prior.sds_.set(name, normal.sd);
    return prior;
  }

  /// Whether this is the target's own prior, unchanged.
  [[nodiscard]] bool is_default() const { return !standard_ && !custom_ && means_.empty(); }

  /// Empty unless the prior is custom.
  [[nodiscard]] const LogDensity& log_density() const { return custom_; }

  /// The normal on each unconstrained parameter; an sd of 0 stands for none.
  friend std::vector<NormalPrior> normals_of(const Prior& prior, const detail::AnyTarget& target) {
    std::vector<NormalPrior> normals =
        prior.standard_ || prior.custom_ ? std::vector<NormalPrior>{} : target.default_prior();
    normals.resize(target.parameters().size(), {0, prior.standard_ ? 1.0 : 0.0});
    const Parameters sds = detail::matched(target.parameters(), prior.sds_);
    for (const auto& [name, mean] : detail::matched(target.parameters(), prior.means_))
      normals[detail::index_of(target.parameters(), name)] = {mean, sds[name]};
    return normals;
  }

 private:
  bool standard_ = false;
  LogDensity custom_;
  Parameters means_;
  Parameters sds_;
};

}  // namespace hawkes
