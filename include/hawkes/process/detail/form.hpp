// What the events of a process are made of.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "hawkes/core/description.hpp"
#include "hawkes/core/detail/catalogue.hpp"
#include "hawkes/geometry/detail/measures.hpp"
#include "hawkes/kernels/marks.hpp"
#include "hawkes/numeric/detail/function.hpp"

namespace hawkes::detail {

/// An event as a process takes and makes it.
struct Birth {
  double t = 0;
  Place place;
  double mark = 0;
  /// The parent's position among the same births; -1 for none; or -2 - its position in the history.
  std::int32_t parent = -1;
  std::uint32_t generation = 0;
  Index profile = 0;  ///< Its row among the covariates of productivity that its catalogue or scenario has.
  Index type = 0;
};

/// Event `i` of a catalogue that Form::arrange made. Its `parent` is how a child would refer to it.
inline Birth birth_at(const Catalogue& events, std::size_t i) {
  return {events.t[i],
          events.has_places() ? Place{events.x[i], events.y[i]} : Place{},
          events.has_marks() ? events.mark[i] : 0,
          -2 - static_cast<std::int32_t>(events.origin[i]),
          0,
          static_cast<Index>(i),
          events.type.empty() ? 0 : events.type[i]};
}

/// The zones of a background, as those who handle its events need them.
struct Zoning {
  Function<std::vector<Index>(const Events&, const Catalogue&)> assign;  ///< For Points::zones.
  /// Gives simulated events the names of their zones, if the model reads those.
  Function<Events(const Events&)> labelled;
  Function<bool(const Place&)> covers;
};

/// It does not depend on parameter values.
struct Form {
  std::string name;
  bool spatial = false;
  bool even = true;  ///< Whether the background has no shape in space, and so needs a region.
  Marks marks = {};
  bool follows_first = false;  ///< It knows nothing of a sequence's first event, which is always history.
  bool elapsed = false;        ///< Its background counts time from an origin, which is part of a fit.
  /// Empty if the process ignores types. `typed_form` sets these two.
  std::vector<std::string> types = {};
  std::vector<Index> (*codes_among)(const Events&, std::vector<std::string>& types) = nullptr;

  std::optional<Boundary> boundary = {};  ///< No event lies outside it.
  std::vector<CovariateTerm> productivity = {};
  std::optional<Zoning> zoning = {};
  SettingSummary setting = {};
  bool drifts = false;  ///< Its forecasts allow for a level that varies more than the model says.

  [[nodiscard]] bool typed() const { return !types.empty(); }
  [[nodiscard]] std::size_t type_count() const { return std::max<std::size_t>(1, types.size()); }

  /// Gives a catalogue of these events their types, if the process has any.
  void add_types(const Events& events, Catalogue& catalogue) const {
    if (!typed()) return;
    std::vector<std::string> names = types;
    const std::vector<Index> codes = codes_among(events, names);
    for (const Index i : catalogue.origin) catalogue.type.push_back(codes[i]);
  }

  /// The events in a window and the boundary, with their covariates, their types, and their marks less the reference.
  /// Places are left to the caller.
  [[nodiscard]] Catalogue arrange(const Events& events, const Window& window, bool first_is_history) const {
    Catalogue catalogue(events, window, first_is_history, boundary);
    catalogue.covariates = columns_of(productivity, events, catalogue.origin);
    add_types(events, catalogue);
    marks.check(events.marks());
    if (marks.used()) catalogue.add_marks(events, marks.reference_for(events.marks()));
    return catalogue;
  }
};

}  // namespace hawkes::detail
