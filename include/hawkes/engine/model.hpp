// A linear Hawkes model: three policies, and the parameters that they name between them.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "hawkes/kernels/constant_background.hpp"
#include "hawkes/kernels/diagnostics.hpp"
#include "hawkes/kernels/marks.hpp"

namespace hawkes {
namespace detail {

/// Where each part of a model finds its parameters. A weight multiplies its part; shape parameters go to its policies.
struct ParameterMap {
  std::vector<Parameter> all;
  std::vector<std::size_t> background_weights;
  std::vector<std::size_t> background_shape;
  std::size_t ratio = 0;
  std::vector<std::size_t> trigger_shape;  ///< Temporal, spatial, productivity, spread.
  std::optional<std::size_t> spread_of;    ///< Among the spatial kernel's parameters.

  std::size_t add(Parameter parameter) {
    if (parameter.name.empty()) fail({"a policy has a parameter with no name"});
    all.push_back(std::move(parameter));
    return all.size() - 1;
  }

  void add_all(std::span<const Parameter> parameters, std::string_view prefix, std::vector<std::size_t>& positions) {
    for (Parameter parameter : parameters) {
      parameter.name.insert(0, prefix);
      positions.push_back(add(std::move(parameter)));
    }
  }

  void add_trigger(std::span<const Parameter> temporal, std::span<const Parameter> spatial, const Marks& marks) {
    ratio = add({"branching_ratio", Unit::none, Domain::non_negative, 0.5});
    add_all(temporal, "", trigger_shape);
    add_all(spatial, "", trigger_shape);
    if (marks.reference) require_finite("the reference mark", *marks.reference);
    if (marks.productivity) trigger_shape.push_back(add({"mark_productivity", Unit::per_mark, Domain::real, 0}));
    if (marks.spread) {
      const auto is_length = [](const Parameter& p) { return p.unit == Unit::length && is_logged(p); };
      if (std::count_if(spatial.begin(), spatial.end(), is_length) != 1) {
        fail({"mark_spread needs a spatial kernel with exactly one positive parameter that is a length"});
      }
      spread_of = static_cast<std::size_t>(std::find_if(spatial.begin(), spatial.end(), is_length) - spatial.begin());
      trigger_shape.push_back(add({"mark_spread", Unit::per_mark, Domain::real, 0}));
    }
    // Only the names of grid cells are many, and those differ from each other.
    for (std::size_t k = background_weights.size(); k < all.size(); ++k) {
      if (index_of(all, all[k].name) != k) fail({"two parts of the model have a parameter ", in_quotes(all[k].name)});
    }
  }
};

template <Background B>
bool is_shared(const Parameter& parameter) {
  if constexpr (requires { B::shared; })
    return std::find(B::shared.begin(), B::shared.end(), parameter.name) != B::shared.end();
  return parameter.name.empty();
}

template <Background B>
ParameterMap map_parameters(const B& background, std::span<const Parameter> temporal,
                            std::span<const Parameter> spatial, const Marks& marks) {
  ParameterMap map;
  if constexpr (std::same_as<B, ConstantBackground>) {
    map.add_all(background.parameters(), "", map.background_weights);
  } else if constexpr (SmootherBackground<B>) {
    map.background_weights = {map.add({"background_weight", Unit::none, Domain::non_negative, 0.5})};
    map.add_all(background.time.parameters(), "background_", map.background_shape);
    map.add_all(background.space.parameters(), "background_", map.background_shape);
  } else if constexpr (CellBackground<B>) {
    for (std::size_t cell = 0; cell < background.cells(); ++cell) {
      map.background_weights.push_back(map.add({concat({"background_rate_", cell}), Unit::rate, Domain::non_negative}));
    }
  } else {
    for (const Parameter& parameter : background.parameters()) {
      if (!is_shared<B>(parameter)) map.add(parameter);
    }
  }
  map.add_trigger(temporal, spatial, marks);
  if constexpr (FormulaBackground<B> && !std::same_as<B, ConstantBackground>) {
    for (const Parameter& parameter : background.parameters())
      map.background_shape.push_back(index_of(map.all, parameter.name));
  }
  return map;
}

/// A background with a shape in space needs a model in space.
template <class B>
concept NeedsPlaces = CellBackground<B> ||(SmootherBackground<B> && !std::same_as<decltype(B::space), NoSpace>);

inline std::vector<double> pick(std::span<const double> values, std::span<const std::size_t> positions) {
  std::vector<double> picked(positions.size());
  for (std::size_t k = 0; k < picked.size(); ++k) picked[k] = values[positions[k]];
  return picked;
}

}  // namespace detail

/// λ(t, x) = background(t, x) + branching_ratio · Σ κ_j · temporal(t - t_j) · spatial(x - x_j), over t_j < t.
template <detail::CheckedBackground B, detail::CheckedTemporal T, detail::CheckedSpatial S = NoSpace>
struct Model {
  static constexpr bool is_spatial = !std::same_as<S, NoSpace>;
  static_assert(is_spatial || !detail::NeedsPlaces<B>,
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

  /// Those of the background, then branching_ratio, then those of the temporal kernel, the spatial kernel and the
  /// marks.
  [[nodiscard]] std::vector<Parameter> parameters() const { return map_parameters(*this).all; }

  friend detail::ParameterMap map_parameters(const Model& model) {
    return detail::map_parameters(model.background, model.temporal.parameters(), model.spatial.parameters(),
                                  model.marks);
  }
};

}  // namespace hawkes
