// The linear model with many types, and its parameters.
#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "hawkes/core/detail/typed_catalogue.hpp"
#include "hawkes/engine/likelihood.hpp"
#include "hawkes/multivariate/detail/typed_recipe.hpp"
#include "hawkes/numeric/detail/eigen.hpp"

namespace hawkes {

/// λ_k(t, x) = background_k(t, x) + Σ weight_s(type_j, k) · κ_j · g_s(t - t_j) · f_s(x - x_j), over t_j < t and the
/// terms s. Each type has its own background, and each term its own matrix of weights. All pairs of types share the
/// kernels and the effects of marks and covariates, except that a Flexible kernel has its own shape for each pair.
/// Cheap to copy.
class MultivariateModel {
 public:
  /// With constant backgrounds, and a temporal kernel, a sum of them or Flexible.
  template <class T>
  requires(!std::same_as<T, MultivariateModel> && !std::same_as<T, detail::TypedRecipe> && !LinearModel<T> &&
           detail::CheckedTemporalTerms<T>) explicit MultivariateModel(const T& kernel,
                                                                       const TypeStructure& structure = {})
      : MultivariateModel(Model{ConstantBackground{}, kernel}, structure) {}

  /// With the background, terms, marks, covariates of productivity and boundary of a Model. Throws InvalidInput if that
  /// has a grid, a smoother, a decaying background or a law of magnitudes, or a Flexible kernel beside anything else.
  template <LinearModel M>
  explicit MultivariateModel(const M& model, const TypeStructure& structure = {})
      : MultivariateModel(with_structure(recipe_of(model, std::false_type{}), structure)) {}

  explicit MultivariateModel(detail::TypedRecipe recipe)
      : recipe_(std::make_shared<const detail::TypedRecipe>(std::move(recipe))),
        kernel_name_(name().substr(name().find('/') + 1, name().rfind('/') - name().find('/') - 1)) {}

  /// That of the linear model. A saved one tells them apart by its types.
  [[nodiscard]] std::string name() const { return recipe_->linear.name; }
  [[nodiscard]] const std::string& kernel_name() const { return kernel_name_; }
  /// Those that all pairs share, in time, in space and of the marks.
  [[nodiscard]] const std::vector<Parameter>& kernel_parameters() const { return recipe_->kernel; }
  /// Those of each type's background, beside its level.
  [[nodiscard]] const std::vector<Parameter>& shape_parameters() const { return recipe_->shapes; }
  /// The number of weights for each pair. For a flexible kernel, each is the mass of one spline.
  [[nodiscard]] std::size_t terms() const { return recipe_->terms.size(); }
  [[nodiscard]] const TypeStructure& structure() const { return recipe_->structure(); }

  friend const detail::TypedRecipe& recipe_in(const MultivariateModel& model) { return *model.recipe_; }
  /// Of the first term.
  friend detail::Distribution lags_of(const MultivariateModel& model, const Parameters& kernel) {
    return model.recipe_->lags(detail::ordered_values(model.kernel_parameters(), kernel), 0);
  }

 private:
  static detail::TypedRecipe with_structure(detail::Recipe recipe, const TypeStructure& structure) {
    if (!structure.empty()) recipe.setting.structure = structure;
    recipe.setting.summarise();
    return detail::TypedRecipe(std::move(recipe));
  }

  std::shared_ptr<const detail::TypedRecipe> recipe_;
  std::string kernel_name_;
};

/// One entry of one term's matrix. Types and terms are numbered from 0.
struct TermWeight {
  std::size_t source;
  std::size_t target;
  std::size_t term;
  double weight;
};

/// For more types than this, results leave their matrix of weights empty, and list its entries.
inline constexpr std::size_t most_dense_types = 2000;

/// The values of a model with many types. Rows and columns are in the order of `types`.
struct MultivariateParameters {
  std::vector<std::string> types;
  Eigen::VectorXd background;  ///< Events of each type in a unit of time, or the level of a background with a shape.
  Eigen::MatrixXd weights;     ///< [source, target]: the expected number of children, over all the terms.
  Parameters kernel;
  /// The weights that are not 0. Results have this if there are several terms, or over `most_dense_types` types. Beside
  /// it, `weights` must be empty or its total.
  std::vector<TermWeight> by_term = {};
  Eigen::MatrixXd shapes = {};  ///< [type, one of MultivariateModel::shape_parameters].
};

/// One term's matrix, [source, target]. Terms are numbered from 0.
HAWKES_API Eigen::MatrixXd weights_of(const MultivariateParameters& parameters, std::size_t term);

/// By name, as SavedModel and the generic estimators hold them. docs/networks.md lists the names. Throws InvalidInput
/// if a value is not allowed, if a pair that is ruled out has a weight, or if tied values differ.
HAWKES_API Parameters to_named(const MultivariateModel& model, const MultivariateParameters& parameters);

/// The inverse of to_named. Throws InvalidInput if a value is missing, unknown or outside its domain.
HAWKES_API MultivariateParameters from_named(const MultivariateModel& model, const std::vector<std::string>& types,
                                             const Parameters& named);

namespace detail {

inline Eigen::Index signed_size(std::size_t size) { return static_cast<Eigen::Index>(size); }

}  // namespace detail

}  // namespace hawkes

#ifndef HAWKES_COMPILED
#include "hawkes/multivariate/detail/model_impl.hpp"
#endif
