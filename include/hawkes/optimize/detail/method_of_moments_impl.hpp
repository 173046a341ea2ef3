// The definitions behind optimize/method_of_moments.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>
#include <string>
#include <vector>

#include "hawkes/numeric/detail/eigen.hpp"
#include "hawkes/numeric/detail/jet.hpp"
#include "hawkes/optimize/detail/bin_moments.hpp"
#include "hawkes/optimize/detail/conclude.hpp"
#include "hawkes/optimize/method_of_moments.hpp"
#include "hawkes/time/detail/time_step.hpp"

// It must follow eigen.hpp.
#include <unsupported/Eigen/NonLinearOptimization>

namespace hawkes::detail {

/// The misfit of each moment in units of its own standard error, as Eigen's Levenberg-Marquardt wants it. The variables
/// are the free ones among log rate, logit ratio and log scale.
template <std::floating_point Real>
class MomentMisfit {
 public:
  using Column = Eigen::Matrix<Real, Eigen::Dynamic, 1>;
  using Matrix = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;
  using Dual = Jet<double, 3, 1>;
  static constexpr std::array<const char*, 3> names{"background_rate", "branching_ratio", "time_scale"};

  MomentMisfit(const Bins& bins, double width, const MomentOptions& options)
      : width_(width),
        bins_(static_cast<double>(bins.usable(options.lags))),
        observed_(options.lags + 2),
        noise_(observed_.size()) {
    const std::size_t usable = bins.usable(options.lags);
    if (usable < 40) fail({"the method of moments needs at least 40 bins, but a width of ", width, " leaves ", usable});
    // Batch means: long stretches are nearly independent, so their scatter gives the covariance of the moments.
    const double count = batches_ = std::min(200.0, std::floor(std::sqrt(static_cast<double>(usable))));
    const std::vector<Vector> batches = bins.moments(options.lags, static_cast<std::size_t>(count));
    for (const Vector& batch : batches) observed_ = plus(observed_, 1 / count, batch);
    if (!(observed_[1] > 0))
      fail({"the counts in bins of width ", width, " do not vary, so their moments say nothing"});
    for (const Vector& batch : batches) {
      const Vector d = plus(batch, -1, observed_);
      for (std::size_t k = 0; k < d.size(); ++k) {
        for (std::size_t l = 0; l < d.size(); ++l) noise_(k, l) += d[k] * d[l] / (count * (count - 1));
      }
    }
    const double ratio =
        std::clamp(1 - std::sqrt(observed_[0] / (observed_[1] + 2 * std::max(0.0, observed_[2]))), 0.05, 0.95);
    values_ = {observed_[0] / width * (1 - ratio), ratio, width * (1 - ratio)};
    for (std::size_t k = 0; k < 3; ++k) {
      options.fixed.contains(names[k]) ? void(values_[k] = options.fixed[names[k]]) : free_.push_back(k);
    }
    if (values_[1] >= 1)
      fail({"the moments exist only for a branching_ratio below 1, but it is fixed at ", values_[1]});
  }

  [[nodiscard]] int values() const { return static_cast<int>(observed_.size()); }

  int operator()(const Column& x, Column& misfit) const {
    for (int m = 0; m < values(); ++m) misfit[m] = misfit_of(x, static_cast<std::size_t>(m)).c[0];
    return 0;
  }

  int df(const Column& x, Matrix& jacobian) const {
    for (int m = 0; m < values(); ++m) {
      const Dual misfit = misfit_of(x, static_cast<std::size_t>(m));
      for (Eigen::Index k = 0; k < x.size(); ++k) jacobian(m, k) = misfit.c[1 + static_cast<std::size_t>(k)];
    }
    return 0;
  }

  /// Returns whether it converged.
  bool solve(std::size_t& iterations) {
    Column x(static_cast<Eigen::Index>(free_.size()));
    for (std::size_t i = 0; i < free_.size(); ++i) {
      const double value = values_[free_[i]];
      x.data()[i] = std::log(free_[i] == 1 ? value / (1 - value) : value);
    }
    start_ = x;
    solution_ = x;
    if (free_.empty()) return true;
    Eigen::LevenbergMarquardt<MomentMisfit, Real> solver(*this);
    solver.parameters.ftol = solver.parameters.xtol = 1e-12;
    // Unit scaling and a small first region keep a parameter that the moments hardly feel from leaping away.
    solver.useExternalScaling = true;
    solver.diag.setOnes(x.size());
    solver.parameters.factor = 1 / std::max(1.0, x.norm());
    const auto status = solver.minimize(solution_);
    iterations += static_cast<std::size_t>(solver.iter);
    const std::array<Dual, 3> found = parameters_at(solution_);
    for (std::size_t k = 0; k < 3; ++k) values_[k] = found[k].c[0];
    return status != Eigen::LevenbergMarquardtSpace::TooManyFunctionEvaluation;
  }

  [[nodiscard]] Parameters estimate() const {
    return {{names[0], values_[0]}, {names[1], values_[1]}, {names[2], values_[2]}};
  }

  [[nodiscard]] double settling_time() const { return values_[2] / (1 - values_[1]); }

  /// Half the sum of the squared scores of the moments that exceed those of a Poisson process. It stands in for the
  /// gain in log-likelihood, which coarse times hide.
  [[nodiscard]] double gain_over_poisson() const {
    const double error = observed_[0] / std::sqrt(bins_);
    double gain = 0;
    for (std::size_t m = 1; m < observed_.size(); ++m) {
      const double excess = m == 1 ? (observed_[1] - observed_[0]) / std::numbers::sqrt2 : observed_[m];
      gain += 0.5 * std::pow(std::max(0.0, excess / error), 2);
    }
    return gain;
  }

  /// Student's 97.5% quantile, by Fisher's expansion. A batch's moments have heavy tails, so its scatter is worth about
  /// half the degrees of freedom that a normal's would be.
  [[nodiscard]] double interval_quantile() const {
    const double inverse = 2 / batches_;
    return normal_975 + inverse * (2.3723 + inverse * (2.8225 + inverse * 2.5558));
  }

  /// The sandwich covariance of the logarithms of the free parameters.
  [[nodiscard]] Determined covariance(const Problem& problem) const {
    const std::size_t size = free_.size();
    std::vector<Vector> slopes(size, Vector(observed_.size()));
    for (std::size_t m = 0; m < observed_.size(); ++m) {
      const Dual misfit = misfit_of(solution_, m);
      for (std::size_t k = 0; k < size; ++k) slopes[k][m] = misfit.c[1 + k] / (free_[k] == 1 ? 1 - values_[1] : 1);
    }
    Square information(size);
    for (std::size_t k = 0; k < size; ++k) {
      for (std::size_t l = 0; l < size; ++l) information(k, l) = dot(slopes[k], slopes[l]);
    }
    Determined result = determine(problem, information);
    std::vector<Vector> influence(result.kept.size(), Vector(observed_.size()));
    for (std::size_t k = 0; k < influence.size(); ++k) {
      for (std::size_t l = 0; l < result.curved.size(); ++l)
        influence[k] = plus(influence[k], result.joint(k, l), slopes[result.curved[l]]);
      for (std::size_t m = 0; m < observed_.size(); ++m) influence[k][m] /= spread(m);
    }
    for (std::size_t k = 0; k < influence.size(); ++k) {
      for (std::size_t l = 0; l < influence.size(); ++l)
        result.covariance(k, l) = dot(influence[k], noise_.times(influence[l]));
    }
    return result;
  }

 private:
  /// The covariances share one, since a covariance's own scatter rises and falls with it, which would bias the fit.
  [[nodiscard]] double spread(std::size_t moment) const {
    const std::size_t first = std::min<std::size_t>(moment, 2);
    const std::size_t end = moment < 2 ? moment + 1 : noise_.size;
    double variance = 0;
    for (std::size_t m = first; m < end; ++m) variance += noise_(m, m) / static_cast<double>(end - first);
    return std::sqrt(variance) + 1e-9 * observed_[1];
  }

  /// Variables stay within 20 of their start, so that a search that runs off still ends on numbers.
  [[nodiscard]] std::array<Dual, 3> parameters_at(const Column& x) const {
    std::array<Dual, 3> parameters{{{{values_[0]}}, {{values_[1]}}, {{values_[2]}}}};
    for (std::size_t i = 0; i < free_.size(); ++i) {
      Dual variable{{std::clamp(x.data()[i], start_.data()[i] - 20, start_.data()[i] + 20)}};
      variable.c[1 + i] = variable.c[0] == x.data()[i] ? 1 : 0;
      parameters[free_[i]] = free_[i] == 1 ? 1.0 / (1.0 + exp(-variable)) : exp(variable);
    }
    return parameters;
  }

  [[nodiscard]] Dual misfit_of(const Column& x, std::size_t moment) const {
    const auto [rate, ratio, scale] = parameters_at(x);
    return (exponential_moment(moment, width_, rate, ratio, scale) - observed_[moment]) / spread(moment);
  }

  double width_;
  double bins_;
  double batches_ = 0;
  Vector observed_;
  Square noise_;
  std::array<double, 3> values_{};
  std::vector<std::size_t> free_;
  Column start_;
  Column solution_;
};

/// The likelihood's warnings, without those that judge by exact times.
inline std::vector<Warning> review_moments(std::vector<Warning> warnings, bool excited) {
  for (const char* code : {"no-excitation", "coarse-times", "below-precision"}) drop_warning(warnings, code);
  if (!excited) {
    warn(warnings, "no-excitation",
         {"the events show no clear self-excitation: their counts vary about as a Poisson process's do, so the "
          "trigger's parameters mean little"});
  }
  return warnings;
}

template <std::same_as<double> Real>
MomentFit fit_moments(const MomentData& data, const MomentOptions& options) {
  const auto& [erased, model, events, given_window, first_is_history] = data;
  const bool decaying = model == "decaying/exponential/none";
  if ((model != "constant/exponential/none" && !decaying) || erased.parameters().size() != (decaying ? 4U : 3U)) {
    fail(
        {"the method of moments needs a constant or decaying background, an exponential kernel, and no places or "
         "marks, but the"
         " model is ",
         model, " with ", join(names_of(erased.parameters()))});
  }
  const Problem whole(erased, options.fixed, nullptr);
  // Resampling would only blur the counts.
  const Catalogue catalogue(events.with_times(events.recorded_time()), given_window, first_is_history);
  const double found_step = find_time_step(catalogue).step;
  const double step = found_step > 0 ? found_step : events.precision().time;
  const double window = catalogue.mean_window();
  require_between("lags", static_cast<double>(options.lags), 1, 1000);
  double burn_in = options.burn_in.value_or(0);
  require_between("burn_in", burn_in, 0, catalogue.latest_end() - catalogue.earliest_start());
  if (options.bin_width) require_positive("bin_width", *options.bin_width);
  const double width = options.bin_width ? whole_steps(*options.bin_width, step)
                                         : choose_bin_width(catalogue, burn_in, options.lags, step);
  require_between("the number of bins", std::floor(catalogue.duration / width), 0, 5e8);

  std::size_t iterations = 0;
  MomentMisfit<Real> misfit(Bins(catalogue, width, burn_in, step), width, options);
  bool converged = misfit.solve(iterations);
  // Noise is fitted as well by any ratio with a long enough scale. The ratio is then given for a scale of half a bin.
  const bool excited = misfit.gain_over_poisson() > 2 + std::log(static_cast<double>(catalogue.scored));
  const bool unseen = !excited && !options.fixed.contains("time_scale") && misfit.settling_time() > 2 * width;
  if (unseen) {
    MomentOptions held = options;
    held.fixed.set("time_scale", width / 2);
    converged = (misfit = MomentMisfit<Real>(Bins(catalogue, width, burn_in, step), width, held)).solve(iterations);
  } else if (!options.burn_in) {
    burn_in = width * std::floor(std::min(5 * misfit.settling_time(), window / 4) / width);
    const Bins settled(catalogue, width, burn_in, step);
    if (settled.usable(options.lags) < 40) burn_in = 0;
    if (burn_in > 0) converged = (misfit = MomentMisfit<Real>(settled, width, options)).solve(iterations);
  }

  const Fit rest = maximise_target(erased, nullptr, {.fixed = options.fixed.with(misfit.estimate())});
  Parameters held = options.fixed;
  if (decaying) held.set("initial_rate", rest.parameters["initial_rate"]);
  Problem problem(erased, held, nullptr);
  MomentFit fit{
      make_fit(problem, problem.position_of(rest.parameters), unseen ? Determined{} : misfit.covariance(problem),
               rest.log_likelihood, misfit.interval_quantile()),
      width, burn_in, step};
  const bool held_at_zero = options.fixed.contains("branching_ratio") && options.fixed["branching_ratio"] == 0;
  fit.warnings = review_moments(rest.warnings, excited || held_at_zero);
  // What is left of the start from nothing lowers every moment. The settling time is itself too short then, so it is
  // doubled.
  const double settling = 2 * misfit.settling_time();
  const double deficit = rest.parameters["branching_ratio"] * settling * std::exp(-burn_in / settling) / window;
  if (excited && catalogue.segments.size() > 1 && deficit * std::sqrt(static_cast<double>(catalogue.scored)) > 2) {
    warn(fit.warnings, "short-windows",
         {"the moments are those of a settled process, but windows of ", format_number(window, 3),
          " are too short beside the settling time of ", format_number(settling / 2, 3),
          ", so the estimates may be too low; fit by maximum likelihood"});
  }
  if (options.bin_width && std::abs(width / *options.bin_width - 1) > 0.01) {
    warn(fit.warnings, "ignored-option",
         {"the bin width ", *options.bin_width, " is not a whole number of the times' steps of ",
          format_number(step, 6), ", so ", format_number(width, 6), " is used"});
  }
  if (whole.size() > problem.size()) {
    fit.estimates[index_of(erased.parameters(), "initial_rate")] = rest["initial_rate"];
    fit.aic += 2;
    fit.bic += std::log(static_cast<double>(erased.observations()));
  }
  Estimate& ratio = fit.estimates[index_of(erased.parameters(), "branching_ratio")];
  if (ratio.condition == Condition::flat && ratio.value < 1e-3) ratio.condition = Condition::lower_boundary;
  fit.method = std::string("method of moments");
  fit.status = converged ? FitStatus::converged : FitStatus::iteration_limit;
  fit.iterations = iterations;
  fit.evaluations = rest.evaluations;
  warn_of_conditions(fit);
  return fit;
}

#ifdef HAWKES_COMPILED
template MomentFit fit_moments<double>(const MomentData&, const MomentOptions&);
#endif

}  // namespace hawkes::detail
