// A target's penalties as a function of its free parameters, and the scales that they learn.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/core/derivatives.hpp"
#include "hawkes/core/parameters.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/ranges.hpp"
#include "hawkes/numeric/detail/trust_region.hpp"

namespace hawkes::detail {

class Penalties {
 public:
  Penalties() = default;

  /// `free` are the positions of the variables among `all`. The others stay at `values`.
  Penalties(const std::vector<Penalty>& given, std::span<const Parameter> all, std::span<const std::size_t> free,
            std::span<const double> values) {
    for (const Penalty& penalty : given) {
      require_positive(concat({"the scale of ", penalty.name}), penalty.scale);
      require_between(concat({"the freedom of ", penalty.name}), penalty.freedom, 1e-3, -impossible);
      // A search starts rough, since a curve that has been smoothed flat may not find its features again.
      Own own{penalty.name, {}, penalty.scale, penalty.freedom, penalty.scale * (std::isinf(penalty.freedom) ? 1 : 10)};
      for (const std::vector<Penalty::Term>& terms : penalty.forms) {
        Form form;
        for (const auto& [k, factor] : terms) {
          if (k >= all.size()) fail({penalty.name, " is over parameter ", k, ", but there are ", all.size()});
          const auto variable = static_cast<std::size_t>(ranges::find(free, k) - free.begin());
          variable < free.size() ? form.terms.push_back({variable, factor})
                                 : void(form.offset += factor * unconstrain(all[k], values[k]));
        }
        if (!form.terms.empty()) own.forms.push_back(std::move(form));
      }
      if (!own.forms.empty()) each_.push_back(std::move(own));
    }
  }

  /// For sampling. Each set of forms then has a t distribution, with no variable for its scale.
  bool integrate_scales = false;

  [[nodiscard]] bool empty() const { return each_.empty(); }

  /// Those that are learnt, as they stand.
  [[nodiscard]] Parameters scales() const {
    Parameters named;
    for (const Own& own : each_) {
      if (own.is_learnt()) named.set(own.name, own.sd);
    }
    return named;
  }

  /// Given a point, the precision of a penalty's forms is a chi-squared on `freedom`, over `squares`.
  struct Spread {
    double freedom;
    double squares;
  };

  [[nodiscard]] std::size_t size() const { return each_.size(); }
  [[nodiscard]] bool is_learnt(std::size_t n) const { return each_[n].is_learnt(); }
  [[nodiscard]] Spread spread(std::size_t n, const Vector& at) const { return each_[n].spread(at); }
  /// Raises the precision of one penalty in an expansion of the second order.
  void tighten(std::size_t n, double by, Expansion& sum) const { each_[n].add(by, 2, sum); }

  /// Adds the log-density, up to a constant that depends on the scales.
  void add(int order, Expansion& sum) const {
    for (const Own& own : each_) {
      if (!integrate_scales || !own.is_learnt()) {
        own.add(1 / (own.sd * own.sd), order, sum);
        continue;
      }
      const auto [count, squares] = own.spread(sum.at);
      const double before = sum.value;
      own.add(count / squares, order, sum);  // whose curvature is that at a given scale
      sum.value = before - 0.5 * count * std::log(squares);
    }
  }

  /// How many parameters they take away from a fit with this curvature.
  [[nodiscard]] double shrinkage(const Square& curvature) const {
    const Square covariance = invert(curvature).inverse();
    double total = 0;
    for (const Own& own : each_) total += own.variance_in(covariance) / (own.sd * own.sd);
    return std::clamp(total, 0.0, static_cast<double>(curvature.size));
  }

  /// Moves the scales towards the maximum of Laplace's approximation to their marginal posterior, by the updates of
  /// Fellner and Schall on the quadratic that `top` gives. That is changed to match. Returns the greatest change in
  /// the logarithm of a scale.
  double learn(Expansion& top) {
    constexpr double most_change = 3;  // the quadratic does not hold much further
    const List<Own> before = each_;
    double change = 0;
    for (int turn = 0; turn < (top.at.size() <= 200 ? 8 : 1) && !empty(); ++turn) {
      const Cholesky factor = invert(top.curvature);
      const Square covariance = factor.inverse();
      const Vector step = factor.solve(top.gradient);
      const Vector at = plus(top.at, 1 / std::max(1.0, max_norm(step)), step);
      change = 0;
      for (std::size_t n = 0; n < each_.size(); ++n) {
        Own& own = each_[n];
        if (!own.is_learnt()) continue;
        const double seen = static_cast<double>(own.forms.size()) - own.variance_in(covariance) / (own.sd * own.sd);
        const double sd = std::clamp(std::sqrt(own.spread(at).squares / (std::max(seen, 0.0) + own.freedom)),
                                     before[n].sd / most_change, before[n].sd * most_change);
        own.add(1 / (sd * sd) - 1 / (own.sd * own.sd), 2, top);
        own.sd = sd;
        change = std::max(change, std::abs(std::log(sd / before[n].sd)));
      }
    }
    return change;
  }

 private:
  struct Form {
    std::vector<Penalty::Term> terms;
    double offset = 0;

    [[nodiscard]] double at(const Vector& point) const {
      double total = offset;
      for (const auto& [k, factor] : terms) total += factor * point[k];
      return total;
    }
  };

  struct Own {
    std::string name;
    List<Form> forms;
    double scale;
    double freedom;
    double sd;

    [[nodiscard]] bool is_learnt() const { return std::isfinite(freedom); }

    [[nodiscard]] Spread spread(const Vector& point) const {
      double total = freedom * scale * scale;
      for (const Form& form : forms) total += form.at(point) * form.at(point);
      return {static_cast<double>(forms.size()) + freedom, total};
    }

    /// Summed over the forms.
    [[nodiscard]] double variance_in(const Square& covariance) const {
      double total = 0;
      for (const Form& form : forms) {
        for (const auto& [k, a] : form.terms) {
          for (const auto& [l, b] : form.terms) total += a * b * covariance(k, l);
        }
      }
      return total;
    }

    void add(double precision, int order, Expansion& sum) const {
      for (const Form& form : forms) {
        const double value = form.at(sum.at);
        sum.value -= 0.5 * precision * value * value;
        for (const auto& [k, a] : form.terms) {
          if (order >= 1) sum.gradient[k] -= precision * value * a;
          if (order < 2) continue;
          for (const auto& [l, b] : form.terms) sum.curvature(k, l) += precision * a * b;
        }
      }
    }
  };

  /// A parameter on its boundary has no curvature, which must not spoil the rest.
  static Cholesky invert(const Square& curvature) {
    for (double shift = 1e-6;; shift *= 4) {
      if (auto factor = Cholesky::of(curvature, shift)) return std::move(*factor);
      if (std::isinf(shift)) fail<NumericalError>({"the curvature of the penalised likelihood is not finite"});
    }
  }

  List<Own> each_;
};

}  // namespace hawkes::detail
