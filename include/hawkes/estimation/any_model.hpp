// A model chosen at run time.
#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/estimation/detail/family.hpp"

namespace hawkes {

/// A Model, a MultivariateModel, a NonlinearModel, a NetworkFamily or a NeuralFamily.
template <class M>
concept ModelFamily = requires(const M& model) {
  { family_of(model) } -> std::same_as<std::shared_ptr<const detail::Family>>;
};

/// Holds a model of any family, for `fit`, Fitted and backtests. One that holds a Model also goes wherever that does;
/// any other throws InvalidInput there. Cheap to copy.
class AnyModel {
 public:
  template <class M>
  requires(!std::same_as<M, AnyModel> && ModelFamily<M>) AnyModel(const M& model) : family_(family_of(model)) {}
  explicit AnyModel(std::shared_ptr<const detail::Family> family) : family_(std::move(family)) {}

  /// For a family with types, only those that all types share.
  [[nodiscard]] const std::vector<Parameter>& parameters() const { return family_->parameters; }
  /// All that a likelihood has for that many types. A network and a neural model list none.
  [[nodiscard]] std::vector<Parameter> parameters(std::size_t types) const { return family_->parameters_for(types); }
  /// For a linear model, the names of the background, temporal and spatial policies, with slashes between.
  [[nodiscard]] const std::string& name() const { return family_->form.name; }
  [[nodiscard]] bool is_spatial() const { return family_->form.spatial; }
  [[nodiscard]] bool has_types() const { return family_->typed; }
  /// Whether it has places and a background that is even over them.
  [[nodiscard]] bool uses_area() const { return family_->uses_area(); }

  template <std::same_as<AnyModel> Self>
  friend std::shared_ptr<const detail::Family> family_of(const Self& model) {
    return model.family_;
  }

 private:
  std::shared_ptr<const detail::Family> family_;
};

}  // namespace hawkes
