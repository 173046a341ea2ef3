// What a differentiable function of named parameters is asked for, and what it returns.
#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <string>
#include <vector>

#include "hawkes/core/error.hpp"
#include "hawkes/numeric/detail/eigen.hpp"

namespace hawkes {

/// The highest derivative that is wanted.
enum class Order { value = 0, gradient = 1, hessian = 2 };

/// The options of `derivatives`, on any likelihood.
struct DerivativeOptions {
  Order order = Order::hessian;
  /// Differentiate in the logarithm of each parameter that cannot be negative, as optimizers and samplers need.
  bool unconstrained = false;
  /// Parameters, by position, whose entries are not needed and are left unspecified. Empty means none.
  std::vector<bool> skip = {};
};

/// The gradient and Hessian are empty unless they were asked for.
struct Derivatives {
  double value = 0;
  Eigen::VectorXd gradient = {};
  Eigen::MatrixXd hessian = {};
};

/// A normal distribution for an unconstrained parameter: for its logarithm, unless it may be negative.
struct NormalPrior {
  double mean = 0;
  double sd = 1;
};

/// A part of a prior that no estimator may leave out, such as one that keeps a curve smooth. Some linear forms of the
/// unconstrained parameters are normal about 0, and their common standard deviation is learnt.
struct Penalty {
  struct Term {
    std::size_t parameter;
    double factor;
  };

  std::string name;  ///< Of the standard deviation.
  std::vector<std::vector<Term>> forms;
  /// The variance has a scaled inverse chi-squared prior. With infinite freedom it is the square of the scale. The
  /// forms of all the penalties with finite freedom must be independent of each other.
  double scale = 1;
  double freedom = std::numeric_limits<double>::infinity();
};

namespace detail {

/// The coefficient of a covariate with tiny values is large, and a search must take steps to match.
inline double step_unit(const NormalPrior& prior) { return std::max(1.0, prior.sd / 2.5); }

/// A dense Hessian of more parameters would take over 800 MB.
inline void check_hessian_size(std::size_t parameters) {
  require_between("the number of parameters in a Hessian", static_cast<double>(parameters), 0, 10000);
}

/// Changes the variable of entry k from u to v, given du/dv and d²u/dv².
inline void change_variable(Derivatives& derivatives, std::size_t k, double slope, double curvature) {
  const auto size = static_cast<std::size_t>(derivatives.hessian.rows());
  double* const hessian = derivatives.hessian.data();
  for (std::size_t l = 0; l < size; ++l) {
    hessian[k * size + l] *= slope;
    hessian[l * size + k] *= slope;
  }
  if (size > 0) hessian[k * size + k] += curvature * derivatives.gradient.data()[k];
  derivatives.gradient.data()[k] *= slope;
}

}  // namespace detail
}  // namespace hawkes
