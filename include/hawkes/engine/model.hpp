// A linear Hawkes model: a background, the kernels of its trigger, and the parameters that they name between them.
#pragma once

#include <concepts>
#include <type_traits>
#include <utility>
#include <vector>

#include "hawkes/engine/detail/compose.hpp"

namespace hawkes {

/// λ(t, x) = background(t, x) + branching_ratio · Σ κ_j · temporal(t - t_j) · spatial(x - x_j), over t_j < t.
///
/// The background may be a product, `a * b`. The temporal kernel may be a sum, `a + b`, which makes a term like the
/// above for each kernel. Each term has its own copy of the spatial kernel, or its own member of a sum of as many.
template <detail::CheckedBackground B, detail::CheckedTemporalTerms T, detail::CheckedSpatialTerms S = NoSpace>
struct Model {
  static constexpr bool is_spatial = !std::same_as<S, NoSpace>;
  static_assert(is_spatial || detail::shapes_in_space<B>() == 0,
                "hawkes: this background varies in space, so the model needs a spatial kernel");

  B background;
  T temporal;
  S spatial;
  Marks marks;

  Model(B background_policy, T temporal_policy, S spatial_policy = {}, Marks mark_effects = {})
      : background(std::move(background_policy)),
        temporal(std::move(temporal_policy)),
        spatial(std::move(spatial_policy)),
        marks(mark_effects) {}

  /// The same model where events are observed only inside a boundary. The background and each event's kernel are
  /// integrated over it, nothing is simulated outside it, and events outside it are left out with a warning.
  [[nodiscard]] Model within(const Boundary& boundary) const requires is_spatial {
    Model result = *this;
    result.additions_ = {boundary, additions_.productivity, detail::source_rules()};
    return result;
  }

  /// The same model where κ_j is multiplied by exp(productivity_NAME · the parent's covariate NAME) for each term, or
  /// for text by exp(productivity_NAME_LEVEL). `terms_of` gives the terms. branching_ratio is that of a parent with
  /// numbers of 0 and first levels.
  [[nodiscard]] Model with_productivity(std::vector<CovariateTerm> terms) const {
    Model result = *this;
    result.additions_ = {additions_.boundary, std::move(terms), detail::source_rules()};
    return result;
  }

  /// Those of the background; for each term its branching ratio, then those of its temporal and its spatial kernel; and
  /// those of the marks and the covariates. Throws InvalidInput if two have one name.
  [[nodiscard]] std::vector<Parameter> parameters() const {
    return detail::parameters_in(recipe<detail::Need::laws>());
  }

  /// For Likelihood. Policies are made ready for devices only if `Traced`.
  template <bool Traced>
  friend detail::Opaque<detail::Recipe> recipe_of(const Model& model, std::bool_constant<Traced> /*traced*/) {
    constexpr detail::Need needed = Traced ? detail::Need::devices : detail::Need::sums;
    return model.template recipe<needed>();
  }

  /// For the simulators.
  friend detail::Opaque<detail::Clusters> process_of(const Model& model, const Parameters& values) {
    return detail::clusters_at(model.template recipe<detail::Need::laws>(), values);
  }

 private:
  template <detail::Need Needed>
  [[nodiscard]] detail::Opaque<detail::Recipe> recipe() const {
    return detail::make_recipe<Needed>(background, temporal, spatial, marks, additions_);
  }

  detail::Additions additions_;
};

}  // namespace hawkes

// Programs may count on this header for these too.
#include "hawkes/backgrounds/cycle.hpp"
#include "hawkes/backgrounds/map.hpp"
#include "hawkes/backgrounds/periods.hpp"
#include "hawkes/backgrounds/trend.hpp"
#include "hawkes/backgrounds/zones.hpp"
#include "hawkes/core/derivatives.hpp"
#include "hawkes/core/description.hpp"
#include "hawkes/core/likelihood_options.hpp"
