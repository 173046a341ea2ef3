// A model chosen at run time.
#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "hawkes/engine/engine.hpp"
#include "hawkes/simulate/process.hpp"

namespace hawkes {

/// Holds any Model, and goes wherever one does. Cheap to copy.
class AnyModel {
 public:
  template <Background B, TemporalKernel T, SpatialKernel S>
  AnyModel(const Model<B, T, S>& model)
      : recipe_(std::make_shared<const detail::Recipe>(recipe_of(model, std::true_type{}))),
        process_([model](const Parameters& parameters) { return process_of(model, parameters); }) {}

  [[nodiscard]] const std::vector<Parameter>& parameters() const { return recipe_->map.all; }
  /// The names of the background, temporal and spatial policies, with slashes between.
  [[nodiscard]] const std::string& name() const { return recipe_->name; }
  [[nodiscard]] bool is_spatial() const { return recipe_->spatial; }

  friend detail::Recipe recipe_of(const AnyModel& model, bool /*traced*/) { return *model.recipe_; }
  friend detail::Process process_of(const AnyModel& model, const Parameters& parameters) {
    return model.process_(parameters);
  }

 private:
  std::shared_ptr<const detail::Recipe> recipe_;
  std::function<detail::Process(const Parameters&)> process_;
};

}  // namespace hawkes
