// What the engine asks of a term whose kernel is learnt from the events. The folder flexible/ has the answers.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "hawkes/core/derivatives.hpp"
#include "hawkes/core/events.hpp"
#include "hawkes/core/likelihood_options.hpp"
#include "hawkes/numeric/detail/list.hpp"
#include "hawkes/numeric/detail/owned.hpp"
#include "hawkes/process/detail/clusters.hpp"
#include "hawkes/summation/detail/jet_arrays.hpp"

namespace hawkes::detail {

class Engine;
class Part;
struct Binding;
struct LaterRates;
struct Recipe;
struct SumSettings;

inline constexpr std::array<std::string_view, 3> profile_names{"early", "middle", "late"};

/// Values are all those of the model.
struct FlexibleRules {
  Owned<Part> (*bind)(const Recipe&, const Binding&, std::size_t most_bytes);
  /// The term as a mixture of products of a kernel in time and one in space.
  List<Clusters::Kernel> (*kernels)(const Recipe&, Values);
  Distribution (*marginal)(const Recipe&, Values, bool in_space);
  std::vector<Penalty> (*penalties)(const Recipe&);
  /// Adds its quantiles.
  void (*derive)(const Recipe&, Values, Parameters& derived);

  // Knots are learnt in two steps. Each sets them, and `rough_fit` to values on them.
  /// Even ones over the range in which the events show excitation, beside the background as it stands.
  void (*find_range)(Recipe&, const Events&, const LikelihoodOptions&);
  /// Closer ones where the kernel of an engine on those bends.
  void (*place_knots)(Recipe&, Engine&, Values);
  /// Both, with a rough fit between.
  void (*learn)(Recipe&, const Events&, const LikelihoodOptions&);

  Vector (*start)(Engine&, const Parameters& given);
  void (*review)(Engine&, Values, bool excited, std::vector<Warning>&);
  /// As LaterRates::add. Without `places`, only for a kernel that is flexible in time.
  void (*add_later)(const Recipe&, Values, const Clusters&, const Catalogue& sources, bool places, double floor,
                    const SumSettings&, LaterRates&);
  /// The rows of ParentRow, with each pair judged by all the terms.
  void (*track_parents)(const Engine&, Values, double floor, std::uint64_t seed, JetArrays& rows);
};

}  // namespace hawkes::detail
